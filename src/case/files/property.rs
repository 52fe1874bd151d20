//! A value for each cell: a list, a matrix, named columns or Eclipse text.

use super::Result;
use super::eclipse::{self, EDITS, Keyword, Word};
use super::table::{self, Row, Separator, Table};
use crate::case::text::Fault;
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq)]
pub enum Property {
    Porosity,
    Permeability,
}

/// What to find in a file.
pub struct Request<'a> {
    pub property: Property,
    /// The cells along each axis, or just their number for a mesh.
    pub counts: &'a [usize],
    /// The grid is a vertical section, whose y is Eclipse's z.
    pub section: bool,
}

#[derive(Default)]
pub struct Values {
    /// One list of a value a cell, or one for each axis, in the file's order and unit.
    pub axes: Vec<Vec<Entry>>,
    /// The unit that the file states or implies.
    pub unit: Option<String>,
    pub is_eclipse: bool,
    /// What was assumed, each to follow "with".
    pub notes: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub value: f64,
    pub line: usize,
}

const ARRAYS: [&str; 4] = ["PERMX", "PERMY", "PERMZ", "PORO"];

pub fn parse(text: &str, request: &Request) -> Result<Values> {
    if eclipse::has_keyword(text, &ARRAYS) {
        from_eclipse(text, request)
    } else {
        from_table(text, request)
    }
}

impl Request<'_> {
    fn cells(&self) -> usize {
        self.counts.iter().product()
    }

    fn expectation(&self) -> String {
        let counts: Vec<_> = self.counts.iter().map(usize::to_string).collect();
        format!(
            "{} are expected, one for each of the grid's {} cells",
            self.cells(),
            counts.join(" × ")
        )
    }

    /// Adds the count expected to a fault in one value.
    fn among_values(&self, fault: Fault) -> Fault {
        Fault {
            message: format!("{}; of finite values, {}", fault.message, self.expectation()),
            ..fault
        }
    }

    /// The entries, given as so many of each, if there is one for each cell. `end` is the line to
    /// blame when there is none at all.
    fn expand(&self, runs: &[(usize, Entry)], subject: &str, end: usize) -> Result<Vec<Entry>> {
        let (mut found, mut line) = (0_usize, end);
        for (count, entry) in runs {
            line = if found <= self.cells() { entry.line } else { line };
            found = found.saturating_add(*count);
        }
        if found != self.cells() {
            let expectation = self.expectation();
            return Err(Fault::at(
                line,
                format!("{subject} has {found} values, and {expectation}"),
            ));
        }
        Ok(runs.iter().flat_map(|&(count, entry)| std::iter::repeat_n(entry, count)).collect())
    }

    /// The axis that a column's name stands for.
    fn axis_of(&self, name: &str) -> Option<usize> {
        match self.property {
            Property::Porosity => ["porosity", "poro", "phi"].contains(&name).then_some(0),
            Property::Permeability => {
                let axis =
                    ["permeability", "perm", "k"].iter().find_map(|it| name.strip_prefix(it))?;
                [&["", "x", "xx"][..], &["y", "yy"], &["z", "zz"]]
                    .iter()
                    .position(|names| names.contains(&axis))
            }
        }
    }
}

fn from_table(text: &str, request: &Request) -> Result<Values> {
    let column = |heading| table::column(heading, |name| request.axis_of(name));
    let names_axis = |heading: &str| table::column(heading, |name| request.axis_of(name)).is_some();
    let is_header = |row: &Row| row.filled().any(names_axis);
    let mut table = Table::parse(text, is_header);
    if is_one_column_with_decimal_commas(&table, request) {
        table = Table::parted_by(Separator::Spaces, text, is_header);
    }

    let headings = table.header.iter().flat_map(|header| header.cells.iter().enumerate());
    let mut named: Vec<_> = headings.filter_map(|(place, it)| Some((column(it)?, place))).collect();
    named.sort_unstable();
    let unit = named.first().and_then(|((_, unit), _)| unit.map(str::to_owned));
    let mut values = Values { unit, ..Values::default() };
    let entry = |row: &Row, place: usize| match table.number(row, place) {
        Ok(value) => Ok((1, Entry { value, line: row.line })),
        Err(fault) => Err(request.among_values(fault)),
    };

    // A header may name columns, or be just the title of a list or a matrix.
    let width = table.header.as_ref().map_or(0, |header| header.cells.len());
    let fits_rows = table.rows.first().is_some_and(|row| row.cells.len() == width)
        || (table.separator != Separator::Spaces && table.rows.len() == request.cells());
    let is_matrix = table.rows.len() * width == request.cells();
    let in_columns = named.len() > 1 || (width > 1 && fits_rows && !is_matrix);
    if !in_columns {
        check_not_transposed(&table, request)?;
        let cells =
            table.rows.iter().flat_map(|row| (0..row.cells.len()).map(move |place| (row, place)));
        let runs: Vec<_> = cells.map(|(row, place)| entry(row, place)).collect::<Result<_>>()?;
        values.axes.push(request.expand(&runs, "the file", 1)?);
        return Ok(values);
    }

    table.check_widths()?;
    let line = table.header.as_ref().map_or(1, |header| header.line);
    if named[0].0.0 != 0
        || named.windows(2).any(|two| two[0].0.0 == two[1].0.0 || two[0].0.1 != two[1].0.1)
    {
        let cure = "name one column for the property, or kx, ky and kz once each, in one unit";
        return Err(Fault::at(line, format!("the header is ambiguous; {cure}")));
    }
    let mut axes = [None, None, None];
    for &((axis, _), place) in &named {
        let runs: Vec<_> = table.rows.iter().map(|row| entry(row, place)).collect::<Result<_>>()?;
        axes[axis] = Some(request.expand(&runs, "the file", line)?);
    }
    let [x, y, z] = axes;
    let y =
        y.or_else(|| if request.counts.len() < 3 { z.clone() } else { z.as_ref().and(x.clone()) });
    values.axes = [x, y, z].into_iter().flatten().collect();
    if width > named.len() {
        values
            .notes
            .push("its rows in the grid's order, whatever its other columns say".to_owned());
    }
    Ok(values)
}

/// `0,25` on each line is one value or two; the number of cells tells which.
fn is_one_column_with_decimal_commas(table: &Table, request: &Request) -> bool {
    let digits =
        |cell: &str| cell.trim_start_matches(['-', '+']).bytes().all(|it| it.is_ascii_digit());
    let could_be = |row: &Row| match &row.cells[..] {
        [whole, fraction] => digits(whole) && !fraction.contains('.'),
        cells => cells.len() == 1,
    };
    table.separator == Separator::Mark(b',')
        && table.header.as_ref().is_none_or(|header| header.cells.len() == 1)
        && table.rows.iter().all(could_be)
        && 4 * table.rows.len() > 3 * request.cells()
}

fn check_not_transposed(table: &Table, request: &Request) -> Result<()> {
    match (request.counts, &table.rows[..]) {
        (&[nx, ny], rows @ [first, ..])
            if nx != ny
                && nx.min(ny) > 1
                && rows.len() == nx
                && rows.iter().all(|row| row.cells.len() == ny) =>
        {
            let message = format!(
                "the matrix has {nx} rows of {ny}, and the grid has {ny} rows of {nx} cells; \
                 transpose it, or if x does run fastest, write one value a line"
            );
            Err(Fault::at(first.line, message))
        }
        _ => Ok(()),
    }
}

/// Keywords that change the flow in Eclipse, and not here.
const MODIFIERS: [&str; 8] =
    ["ACTNUM", "NTG", "MULTX", "MULTY", "MULTZ", "MULTPV", "MULTFLT", "INCLUDE"];
const PARTIAL_EDITS: [&str; 5] = ["OPERATE", "MULTIREG", "ADDREG", "EQUALREG", "COPYREG"];

/// Those of `names` that begin a line.
fn unread<'a>(text: &str, names: &[&'a str]) -> Vec<&'a str> {
    let mut found = Vec::new();
    for word in text.lines().filter_map(|line| line.split_whitespace().next()) {
        let name =
            names.iter().find(|name| word.eq_ignore_ascii_case(name) && !found.contains(*name));
        found.extend(name);
    }
    found
}

fn from_eclipse(text: &str, request: &Request) -> Result<Values> {
    let (own, unit) = match request.property {
        Property::Porosity => (&ARRAYS[3..], None),
        Property::Permeability => (&ARRAYS[..3], Some("mD".to_owned())),
    };
    let mut arrays: HashMap<String, Vec<Entry>> = HashMap::new();
    let (mut given, mut in_box) = (HashMap::new(), false);
    for keyword in eclipse::keywords(text, &[own, &EDITS, &["BOX", "ENDBOX"]].concat()) {
        let Keyword { name, line, records } = &keyword;
        if name.ends_with("BOX") {
            in_box = name == "BOX";
        } else if EDITS.contains(&name.as_str()) {
            for record in records {
                edit(name, record, in_box, own, &mut arrays, request)?;
            }
        } else if let Some(first) = given.insert(name.clone(), *line) {
            let cure =
                match unread(text, &PARTIAL_EDITS).first().copied().or(in_box.then_some("BOX")) {
                    Some(edit) => format!("{edit} is not supported, so give the whole array once"),
                    None => "keep one".to_owned(),
                };
            return Err(Fault::at(
                *line,
                format!("{name} is given twice, first on line {first}; {cure}"),
            ));
        } else {
            arrays.insert(name.clone(), array(&keyword, request)?);
        }
    }

    let Some(first) = arrays.remove(own[0]) else {
        return Err(Fault::whole(format!("has no {} keyword; INCLUDE is not followed", own[0])));
    };
    let mut values = Values { axes: vec![first], unit, is_eclipse: true, notes: Vec::new() };
    let skipped = unread(text, &[&MODIFIERS[..], &PARTIAL_EDITS].concat());
    if !skipped.is_empty() {
        values
            .notes
            .push(format!("no effect from {}, which porofrac does not read", skipped.join(", ")));
    }
    let others: &[(&str, &str)] = match (request.property, request.counts.len()) {
        (Property::Porosity, _) => &[],
        (_, 3) => &[("ky", "PERMY"), ("kz", "PERMZ")],
        _ if request.section => &[("ky", "PERMZ")],
        _ => &[("ky", "PERMY")],
    };
    for (axis, name) in others {
        let found = arrays.remove(*name);
        match found {
            None => values.notes.push(format!("{axis} from PERMX, since there is no {name}")),
            Some(_) if request.section => {
                values.notes.push("ky from PERMZ, as in a vertical section".into())
            }
            Some(_) => {}
        }
        values.axes.push(found.unwrap_or_else(|| values.axes[0].clone()));
    }
    Ok(values)
}

fn array(keyword: &Keyword, request: &Request) -> Result<Vec<Entry>> {
    let run = |word: &Word| match word.repeated() {
        Ok((count, Some(value))) => Ok((count, Entry { value, line: word.line })),
        Ok(_) => Err(Fault::at(
            word.line,
            format!("{} has no default; give a value after the *", keyword.name),
        )),
        Err(fault) => Err(request.among_values(fault)),
    };
    let runs: Vec<_> = keyword.records.iter().flatten().map(run).collect::<Result<_>>()?;
    request.expand(&runs, &keyword.name, keyword.line)
}

/// Applies one record of COPY, MULTIPLY, ADD or EQUALS, if it changes one of the `own` arrays.
fn edit(
    operation: &str,
    record: &[Word],
    in_box: bool,
    own: &[&str],
    arrays: &mut HashMap<String, Vec<Entry>>,
    request: &Request,
) -> Result<()> {
    let [first, second, limits @ ..] = record else { return Ok(()) };
    let target = if operation == "COPY" { second } else { first }.text.to_ascii_uppercase();
    if !own.contains(&target.as_str()) {
        return Ok(());
    }
    let refuse = |problem: &str| Fault::at(first.line, format!("{operation} {problem}"));
    if in_box || limits.iter().any(|limit| !limit.text.ends_with('*')) {
        return Err(refuse("on part of the grid is not supported; use regions in the case"));
    }
    let source = arrays.get(&first.text.to_ascii_uppercase());
    let source = source.ok_or_else(|| refuse(&format!("needs {} before it", first.text)));
    let edited = if operation == "COPY" {
        source?.clone()
    } else {
        let operand = second.repeated()?.1.ok_or_else(|| refuse("needs a number"))?;
        let entry = |value| Entry { value, line: first.line };
        match operation {
            "EQUALS" => vec![entry(operand); request.cells()],
            "ADD" => source?.iter().map(|old| entry(old.value + operand)).collect(),
            _ => source?.iter().map(|old| Entry { value: old.value * operand, ..*old }).collect(),
        }
    };
    arrays.insert(target, edited);
    Ok(())
}
