//! A parameter sweep: how friction decides when a pressurised fault starts to slip, and how far.
//!
//! Run it with `cargo run --release --example sweep`.

use porofrac::{Case, Error, Simulation};
use serde_json::json;

fn main() -> Result<(), Error> {
    let fault = json!({
        "grid": { "size": [100, 100], "cells": [40, 40] },
        "rock": { "elasticity": { "model": "linear", "young_modulus": "20 GPa", "poisson_ratio": 0.25 } },
        "fractures": { "traces": [{ "points": [[31, 39], [69, 61]], "pressure": "1e5 * t" }] },
        "initial": { "effective_stress": { "xx": "-20 MPa", "yy": "-10 MPa" } },
        "boundaries": [{ "on": ["xmin", "xmax", "ymin", "ymax"], "displacement": { "x": 0, "y": 0 } }],
        "time": { "end": 100, "steps": 20 }
    });

    println!("friction  first slip (MPa)  largest slip (mm)");
    for friction in [0.4, 0.6, 0.8, 1.0] {
        let case = Case::json(fault.to_string())
            .set("fractures.contact", json!({ "model": "coulomb", "friction": friction }))
            .build()?;
        let mut simulation = Simulation::new(case)?;
        let (mut onset, mut slip) = (None, 0.0);
        while !simulation.is_finished() {
            simulation.step()?;
            let fractures = simulation.fields().fractures;
            slip = fractures.slip.into_iter().fold(0.0, f64::max);
            if slip > 1e-6 {
                onset.get_or_insert(fractures.pressure[0]);
            }
        }
        let onset = onset.map_or("none".into(), |pressure| format!("{:.1}", pressure / 1e6));
        println!("{friction:8}  {onset:>16}  {:17.2}", slip * 1e3);
    }
    Ok(())
}
