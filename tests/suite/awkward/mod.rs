//! Input of the kinds that trip simulators up, with every enrichment.

mod grids;
mod junctions;
mod loads;
mod placement;
mod rest;
mod stepping;

use crate::trial::{PLANE_STRAIN_MODULUS, Trial};
use serde_json::{Value, json};
use std::f64::consts::PI;

/// Four metres long, through the middle of a row of cells, with its tips on faces.
fn level_trace() -> Value {
    json!([[3, 5.5], [7, 5.5]])
}

fn crossing_traces() -> Value {
    json!([[[1.2, 3.1], [8.7, 6.4]], [[3.4, 8.8], [6.6, 1.5]]])
}

/// What 1 MPa opens in a crack of this length in unbounded rock (Sneddon).
fn sneddon_volume(length: f64) -> f64 {
    2.0 * PI * 1e6 * (0.5 * length).powi(2) / PLANE_STRAIN_MODULUS
}

/// Steady flow from left to right, under 1 MPa.
fn crossflow(trial: &Trial) -> Trial {
    let inlet = trial.incompressible().and_boundary(json!({ "on": "xmin", "pressure": 1e6 }));
    inlet.and_boundary(json!({ "on": "xmax", "pressure": 0 }))
}

/// Water pumped into the first trace of stressed, oil-bearing rock, hard enough to open it.
fn stimulated(trial: &Trial) -> Trial {
    let at = &trial.0["fractures"]["traces"][0]["points"][0];
    trial.with_oil().with(json!({
        "initial": { "pressure": 1e7, "effective_stress": { "xx": -3e6, "yy": -2e6, "xy": 4e5 } },
        "wells": [{
            "fracture": "#1", "at": at, "radius": 0.01,
            "pressure": 1.8e7, "saturation": 1,
        }],
        "time": { "end": 20, "steps": 4 },
    }))
}
