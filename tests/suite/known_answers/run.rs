//! Runs a case to its end, and measures errors.

use porofrac::{Case, CaseBuilder, Fields, Record, Simulation};
use serde_json::Value;
use std::path::{Path, PathBuf};

pub const ENRICHMENTS: [&str; 3] = ["efem0", "efem1", "xfem"];

pub fn cases_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("cases")
}

pub fn shipped(name: &str) -> CaseBuilder {
    Case::file(cases_folder().join(name).with_extension("json"))
}

/// A case that the manual runs, but that is not shipped.
pub fn unshipped(name: &str) -> CaseBuilder {
    Case::file(format!("{}/verification/cases/{name}.json", env!("CARGO_MANIFEST_DIR")))
}

pub fn inline(case: Value) -> CaseBuilder {
    Case::json(case.to_string())
}

pub fn simulation(case: CaseBuilder) -> Simulation {
    case.build().and_then(Simulation::new).unwrap_or_else(|error| panic!("{error}"))
}

/// A finished simulation.
pub struct Run {
    pub simulation: Simulation,
    /// The start, and every step.
    pub history: Vec<Record>,
    /// The state after the first step.
    pub first: Fields,
    pub last: Fields,
}

impl Run {
    /// Also checks that every phase's mass balances to 1e-8 after every step.
    pub fn new(case: CaseBuilder) -> Self {
        let mut simulation = simulation(case);
        let mut history = vec![simulation.start().unwrap().clone()];
        let mut first = None;
        while !simulation.is_finished() {
            let record = simulation.step().unwrap_or_else(|error| panic!("{error}")).clone();
            let errors = &record.mass_balance_error;
            assert!(errors.iter().all(|e| e.abs() < 1e-8), "{errors:?} at t = {}", record.time);
            history.push(record);
            first.get_or_insert_with(|| simulation.fields());
        }
        Self { history, first: first.unwrap(), last: simulation.fields(), simulation }
    }

    pub fn with_enrichment(case: CaseBuilder, enrichment: &str) -> Self {
        Self::new(case.set("fractures.enrichment", enrichment))
    }

    /// A column of the history.
    pub fn series(&self, name: &str) -> Vec<f64> {
        let value = |record: &Record| record.values.iter().find(|(n, _)| n == name).map(|v| v.1);
        let column = self.history.iter().map(value).collect::<Option<_>>();
        column.unwrap_or_else(|| panic!("the history has no {name}"))
    }

    pub fn last_value(&self, name: &str) -> f64 {
        *self.series(name).last().unwrap()
    }

    /// The relative L2 error of values by segment, weighted by the segments' sizes.
    pub fn segment_error(&self, values: &[f64], exact: impl Fn([f64; 3]) -> f64) -> f64 {
        let (centres, sizes) = (self.simulation.segment_centres(), self.simulation.segment_sizes());
        let (mut error, mut norm) = (0.0, 0.0);
        for (segment, (centre, size)) in centres.into_iter().zip(sizes).enumerate() {
            error += size * (values[segment] - exact(centre)).powi(2);
            norm += size * exact(centre).powi(2);
        }
        (error / norm).sqrt()
    }

    /// The computed value less the exact one, by cell.
    pub fn cell_errors(&self, values: &[f64], exact: impl Fn([f64; 3]) -> f64) -> Vec<f64> {
        let centres = self.simulation.cell_centres().into_iter().enumerate();
        centres.map(|(cell, centre)| values[cell] - exact(centre)).collect()
    }

    /// The vertical displacements of the highest nodes, in 2D.
    pub fn surface(&self) -> Vec<f64> {
        let nodes = self.simulation.node_positions();
        let top = nodes.last().unwrap()[1];
        let moved = nodes.iter().zip(&self.last.displacement);
        moved.filter(|(node, _)| node[1] == top).map(|(_, u)| u[1]).collect()
    }
}

/// The largest magnitude; NaN if there are no values, or one is NaN.
pub fn largest(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[track_caller]
pub fn assert_near(what: &str, computed: f64, expected: f64, tolerance: f64) {
    let error = (computed / expected - 1.0).abs();
    assert!(error <= tolerance, "{what} is {computed:e}, not {expected:e} within {tolerance:e}");
}

#[track_caller]
pub fn assert_below(what: &str, value: f64, limit: f64) {
    assert!(value <= limit, "{what} is {value:e}, above {limit:e}");
}
