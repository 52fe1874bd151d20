//! Scales a matrix so that the largest entry of every row and column is near 1.

/// The factors that were applied. A kept factor carries them, because the caller's scales change.
pub struct Equilibration {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Equilibration {
    pub fn new(size: usize) -> Self {
        Self { rows: vec![1.0; size], columns: vec![1.0; size] }
    }

    /// Scales `values`, taking `self.columns` as the natural size of each unknown.
    pub fn apply(&mut self, starts: &[usize], columns: &[u32], values: &mut [f64]) {
        let mut largest = vec![0.0; self.columns.len()];
        for (row, bounds) in starts.windows(2).enumerate() {
            let (columns, values) =
                (&columns[bounds[0]..bounds[1]], &mut values[bounds[0]..bounds[1]]);
            let mut row_largest = 0.0;
            for (value, &column) in values.iter_mut().zip(columns) {
                *value *= self.columns[column as usize];
                raise(&mut row_largest, *value);
            }
            self.rows[row] = reciprocal(row_largest);
            for (value, &column) in values.iter_mut().zip(columns) {
                *value *= self.rows[row];
                raise(&mut largest[column as usize], *value);
            }
        }
        for (scale, largest) in self.columns.iter_mut().zip(&mut largest) {
            *largest = reciprocal(*largest);
            *scale *= *largest;
        }
        for (value, &column) in values.iter_mut().zip(columns) {
            *value *= largest[column as usize];
        }
    }
}

fn raise(largest: &mut f64, value: f64) {
    *largest = if value.abs() > *largest { value.abs() } else { *largest };
}

fn reciprocal(size: f64) -> f64 {
    if size.is_normal() { size.recip() } else { 1.0 }
}
