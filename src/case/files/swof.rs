//! Tables of relative permeability and capillary pressure: Eclipse's SWOF, or its four columns.

use super::Result;
use super::eclipse::{self, Word};
use super::table::{self, Table};
use crate::case::grammar::Bounds;
use crate::case::text::{Fault, show};

const COLUMNS: [&str; 4] = [
    "saturation",
    "wetting relative permeability",
    "nonwetting relative permeability",
    "capillary pressure",
];

/// Eclipse's systems of units, with their unit of pressure.
const SYSTEMS: [(&str, &str); 4] =
    [("METRIC", "bar"), ("FIELD", "psi"), ("LAB", "atm"), ("PVT-M", "atm")];

/// Eclipse allows far fewer rows; this bounds what `n*value` can ask for.
const MOST_VALUES: usize = 400_000;

#[derive(Clone, Default)]
pub struct SaturationTable {
    pub saturation: Vec<f64>,
    pub wetting: Vec<f64>,
    pub nonwetting: Vec<f64>,
    /// In `unit`. Empty if the file has only three columns.
    pub capillary_pressure: Vec<f64>,
    pub unit: String,
    pub unit_is_stated: bool,
}

/// A line's number and its values; `None` is a default, to be interpolated.
type Line = (usize, Vec<Option<f64>>);

/// The file's tables: at least one.
pub fn parse(text: &str) -> Result<Vec<SaturationTable>> {
    if !eclipse::has_keyword(text, &["SWOF"]) {
        return from_columns(text).map(|table| vec![table]);
    }
    let keywords =
        eclipse::keywords(text, &[&SYSTEMS.map(|(name, _)| name)[..], &["SWOF"]].concat());
    let stated = SYSTEMS.iter().find(|(name, _)| keywords.iter().any(|it| it.name == *name));
    let mut tables: Vec<SaturationTable> = Vec::new();
    for keyword in keywords.iter().filter(|keyword| keyword.name == "SWOF") {
        for record in keyword.records.iter().filter(|record| !record.is_empty()) {
            let unit = stated.unwrap_or(&SYSTEMS[0]).1;
            tables.push(checked(&lines_of(record)?, unit, stated.is_some())?);
        }
    }
    if tables.is_empty() {
        return Err(Fault::whole("has no table after SWOF"));
    }
    Ok(tables)
}

fn lines_of(record: &[Word]) -> Result<Vec<Line>> {
    let mut values = Vec::new();
    for word in record {
        let (count, value) = word.repeated()?;
        if count > MOST_VALUES - values.len() {
            return Err(Fault::at(
                word.line,
                format!("the table is past the limit of {MOST_VALUES} values"),
            ));
        }
        values.extend(std::iter::repeat_n((word.line, value), count));
    }
    if values.len() % 4 != 0 {
        let mut lines = values.chunk_by(|a, b| a.0 == b.0);
        let line = lines.find(|line| line.len() % 4 != 0).map_or(1, |line| line[0].0);
        return Err(Fault::at(line, format!("a SWOF row has four values: {}", COLUMNS.join(", "))));
    }
    Ok(values.chunks(4).map(|row| (row[0].0, row.iter().map(|it| it.1).collect())).collect())
}

fn column_of(name: &str) -> Option<usize> {
    let names: [&[&str]; 4] = [
        &["sw", "s", "saturation", "swat", "watersaturation"],
        &["krw", "wetting", "krwetting"],
        &["kro", "krow", "krn", "krnw", "krg", "nonwetting", "krnonwetting"],
        &["pc", "pcow", "pcwo", "capillarypressure", "pressure"],
    ];
    names.iter().position(|names| names.contains(&name))
}

fn from_columns(text: &str) -> Result<SaturationTable> {
    let find = |row: &table::Row, wanted: usize| {
        let mut columns =
            row.cells.iter().map(|heading| table::column(heading, column_of)).enumerate();
        columns.find_map(|(place, column)| {
            column
                .filter(|(meaning, _)| *meaning == wanted)
                .map(|(_, unit)| (place, unit.map(str::to_owned)))
        })
    };
    let table = Table::parse(text, |row| (0..3).all(|column| find(row, column).is_some()));
    table.check_widths()?;
    let width = table.rows.first().map_or(0, |row| row.cells.len());
    let (places, units): (Vec<usize>, Vec<Option<String>>) = match &table.header {
        Some(header) => (0..4).filter_map(|column| find(header, column)).unzip(),
        None if (3..=4).contains(&width)
            && table.rows.iter().all(|row| row.cells.len() <= width) =>
        {
            (0..width).map(|place| (place, None)).unzip()
        }
        None => {
            let columns = COLUMNS.join(", ");
            return Err(Fault::whole(format!(
                "has neither a SWOF keyword nor the columns {columns}"
            )));
        }
    };
    let line = |row: &table::Row| {
        let values = places.iter().map(|&place| table.number(row, place).map(Some));
        Ok((row.line, values.collect::<Result<_>>()?))
    };
    let lines: Vec<Line> = table.rows.iter().map(line).collect::<Result<_>>()?;
    let unit = units.get(3).and_then(Option::as_deref);
    checked(&lines, unit.unwrap_or("Pa"), unit.is_some())
}

fn checked(lines: &[Line], unit: &str, unit_is_stated: bool) -> Result<SaturationTable> {
    let [(_, first), _, ..] = lines else {
        return Err(Fault {
            line: lines.first().map(|it| it.0),
            message: "a table needs two rows or more".into(),
        });
    };
    let mut columns: [Vec<f64>; 4] = Default::default();
    for column in 0..first.len() {
        columns[column] = filled(lines, column, &columns[0])?;
        let mut before = f64::NEG_INFINITY;
        for ((line, _), &value) in lines.iter().zip(&columns[column]) {
            let rule = match column {
                3 => None,
                0 if value <= before => Some("it must rise from row to row"),
                _ => Bounds::Fraction.violation(value),
            };
            if let Some(rule) = rule {
                return Err(Fault::at(
                    *line,
                    format!("the {} is {}; {rule}", COLUMNS[column], show(value)),
                ));
            }
            before = value;
        }
    }
    let [saturation, wetting, nonwetting, capillary_pressure] = columns;
    let unit = unit.to_owned();
    Ok(SaturationTable {
        saturation,
        wetting,
        nonwetting,
        capillary_pressure,
        unit,
        unit_is_stated,
    })
}

/// A column, with its defaults interpolated in saturation.
fn filled(lines: &[Line], column: usize, saturation: &[f64]) -> Result<Vec<f64>> {
    let given =
        lines.iter().enumerate().filter_map(|(row, (_, values))| Some((row, values[column]?)));
    let given: Vec<(usize, f64)> = given.collect();
    let value = |(row, (line, values)): (usize, &Line)| {
        let next = given.partition_point(|&(other, _)| other < row);
        match (values[column], given[..next].last(), given.get(next)) {
            (Some(value), ..) => Ok(value),
            (None, Some(&(below, low)), Some(&(above, high))) if column > 0 => {
                let share =
                    (saturation[row] - saturation[below]) / (saturation[above] - saturation[below]);
                Ok(low + share * (high - low))
            }
            _ => Err(Fault::at(
                *line,
                format!("the {} cannot be a default here; give it", COLUMNS[column]),
            )),
        }
    };
    lines.iter().enumerate().map(value).collect()
}
