//! A diagonal block of the matrix, with the factor of what it held when it was last factored.

use super::equilibration::Equilibration;
use super::fronts::Tree;
use super::multifrontal::Factor;
use super::{Matrix, Part, Structure, System, saved, vectors};

const ABSENT: u32 = u32::MAX;

/// Work is counted in rough nanoseconds of one desktop core. Only the ratios matter.
mod work {
    pub const FLOP_BYTE: f64 = 0.0025;
    pub const FRONT_BYTE: f64 = 0.25;
    pub const GATHERED_ENTRY: f64 = 14.0;
    pub const SWEPT_BYTE: f64 = 0.06;
    pub const MULTIPLIED_ENTRY: f64 = 1.0;
    pub const UNKNOWN: f64 = 25.0;
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Precision {
    Single = 4,
    Double = 8,
}

enum Numbers {
    Single(Factor<f32>),
    Double(Factor<f64>),
}

pub struct Block {
    /// In increasing order.
    pub unknowns: Vec<u32>,
    /// Whether [`System::relaxation`] is added to it.
    relaxed: bool,
    local: Vec<u32>,
    /// For each row of the whole matrix, the run of entries that holds the block's columns.
    spans: Vec<[u32; 2]>,
    /// The block in compressed rows, as it was last factored.
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
    scales: Equilibration,
    tree: Tree,
    numbers: Option<Numbers>,
    ordered: Vec<f64>,
    work: Vec<f64>,
}

impl Block {
    pub fn new(pattern: Matrix, structure: &Structure, parts: &[Part], relaxed: bool) -> Self {
        let is_member = |unknown: &u32| parts.contains(&structure.part[*unknown as usize]);
        let unknowns: Vec<u32> = (0..pattern.rows() as u32).filter(is_member).collect();
        let mut local = vec![ABSENT; pattern.rows()];
        (0..).zip(&unknowns).for_each(|(index, &unknown)| local[unknown as usize] = index);

        let (mut spans, mut starts, mut columns) = (Vec::new(), vec![0], Vec::new());
        for (row, bounds) in pattern.proper_indptr().windows(2).enumerate() {
            let all = pattern.indices()[bounds[0]..bounds[1]].iter().map(|&c| local[c as usize]);
            let first = all.clone().position(|column| column != ABSENT).unwrap_or(0);
            let end = all.clone().rposition(|column| column != ABSENT).map_or(0, |last| last + 1);
            spans.push([first, end].map(|offset| (bounds[0] + offset) as u32));
            if local[row] != ABSENT {
                columns.extend(all.filter(|&column| column != ABSENT));
                starts.push(columns.len());
            }
        }
        columns.shrink_to_fit();
        let (size, values) = (unknowns.len(), vec![0.0; columns.len()]);
        let matrix = Matrix::new((size, size), &starts, &columns, &values);
        let tree = Tree::new(matrix, &unknowns, structure);
        let (ordered, work) = (vec![0.0; size], vec![0.0; tree.totals().work]);
        let scales = Equilibration::new(size);
        Self {
            unknowns,
            relaxed,
            local,
            spans,
            starts,
            columns,
            values,
            scales,
            tree,
            numbers: None,
            ordered,
            work,
        }
    }

    /// That of the live factor, if there is one.
    pub fn precision(&self) -> Option<Precision> {
        self.numbers.as_ref().map(|numbers| match numbers {
            Numbers::Single(_) => Precision::Single,
            Numbers::Double(_) => Precision::Double,
        })
    }

    /// The most that it takes, with fronts open on a few threads.
    pub fn bytes(&self, precision: Precision) -> usize {
        let totals = self.tree.totals();
        let tables = 24 * self.values.len() + 4 * self.tree.borders.len() + 64 * self.local.len();
        tables + precision as usize * (totals.stored() + 2 * totals.peak)
    }

    pub fn factoring_work(&self, precision: Precision) -> f64 {
        let totals = self.tree.totals();
        let per_byte = work::FLOP_BYTE * totals.flops + work::FRONT_BYTE * totals.area as f64;
        per_byte * f64::from(precision as u8) + work::GATHERED_ENTRY * self.values.len() as f64
    }

    /// Of one solve and one product.
    pub fn iteration_work(&self, precision: Precision) -> f64 {
        work::SWEPT_BYTE * (precision as usize * self.tree.totals().stored()) as f64
            + work::MULTIPLIED_ENTRY * self.values.len() as f64
            + work::UNKNOWN * self.local.len() as f64
    }

    pub fn factor(&mut self, system: &System, precision: Precision) {
        let (columns, values) = (system.matrix.indices(), system.matrix.data());
        let spans = self.unknowns.iter().map(|&row| self.spans[row as usize]);
        let (kept, mut next) = (&mut self.values, 0);
        for entry in spans.flat_map(|[first, end]| first as usize..end as usize) {
            if self.local[columns[entry] as usize] != ABSENT {
                kept[next] = values[entry];
                next += 1;
            }
        }
        for &(row, column, value) in self.relaxation(system) {
            let (row, column) = (self.local[row as usize] as usize, self.local[column as usize]);
            let offset = self.columns[self.starts[row]..].iter().position(|&c| c == column);
            self.values[self.starts[row] + offset.expect("inside the pattern")] += value;
        }
        for (scale, &unknown) in self.scales.columns.iter_mut().zip(&self.unknowns) {
            *scale = system.column_scale[unknown as usize];
        }
        self.scales.apply(&self.starts, &self.columns, &mut self.values);
        self.factor_kept_values(precision);
    }

    fn factor_kept_values(&mut self, precision: Precision) {
        if self.precision() != Some(precision) {
            self.numbers = None;
        }
        let numbers = self.numbers.get_or_insert_with(|| match precision {
            Precision::Single => Numbers::Single(Factor::default()),
            Precision::Double => Numbers::Double(Factor::default()),
        });
        match numbers {
            Numbers::Single(factor) => factor.compute(&self.tree, &self.values),
            Numbers::Double(factor) => factor.compute(&self.tree, &self.values),
        }
    }

    pub fn relaxation<'a>(&self, system: &System<'a>) -> &'a [(u32, u32, f64)] {
        if self.relaxed { system.relaxation } else { &[] }
    }

    /// Reads and writes only the block's own entries of two unscaled vectors of full length.
    pub fn solve(&mut self, rhs: &[f64], solution: &mut [f64]) {
        let rows = self.tree.order.iter().map(|&row| row as usize);
        for (value, row) in self.ordered.iter_mut().zip(rows.clone()) {
            *value = rhs[self.unknowns[row] as usize] * self.scales.rows[row];
        }
        match self.numbers.as_ref().expect("factored before the first solve") {
            Numbers::Single(factor) => factor.solve(&self.tree, &mut self.ordered, &mut self.work),
            Numbers::Double(factor) => factor.solve(&self.tree, &mut self.ordered, &mut self.work),
        }
        for (value, row) in self.ordered.iter().zip(rows) {
            solution[self.unknowns[row] as usize] = value * self.scales.columns[row];
        }
    }

    /// `product = matrix · x`, for an `x` that is zero outside the block.
    pub fn multiply(&self, matrix: Matrix, x: &[f64], product: &mut [f64]) {
        let span = |row: usize| self.spans[row][0] as usize..self.spans[row][1] as usize;
        vectors::multiply(matrix, span, x, product);
    }

    /// Saves what the live factor was made from.
    pub fn save(&self, name: &str, saved: &mut Vec<saved::Entry>) {
        let bytes = self.precision().map_or(0, |precision| precision as u8);
        saved.push(saved::entry(&format!("{name}.precision"), [f64::from(bytes)]));
        if self.numbers.is_some() {
            saved.push(saved::entry(&format!("{name}.values"), &*self.values));
            saved.push(saved::entry(&format!("{name}.rows"), &*self.scales.rows));
            saved.push(saved::entry(&format!("{name}.columns"), &*self.scales.columns));
        }
    }

    /// Gives `None`, and keeps no factor, if what was saved does not fit.
    pub fn restore(&mut self, name: &str, saved: &[saved::Entry]) -> Option<()> {
        self.numbers = None;
        let [bytes] = saved::array(saved, &format!("{name}.precision"))?;
        for precision in [Precision::Single, Precision::Double] {
            if bytes == f64::from(precision as u8) {
                let Equilibration { rows, columns } = &mut self.scales;
                let lists = [("values", &mut self.values), ("rows", rows), ("columns", columns)];
                for (key, list) in lists {
                    let kept = saved::slice(saved, &format!("{name}.{key}"), list.len())?;
                    list.copy_from_slice(kept);
                }
                self.factor_kept_values(precision);
            }
        }
        Some(())
    }
}
