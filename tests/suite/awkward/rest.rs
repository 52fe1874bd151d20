//! A case that starts in balance stays at rest.

use crate::trial::{Run, Trial, assert_close, assert_fields_close, largest};
use serde_json::{Value, json};

/// A column 100 m high with its water table at the top, and ten steps in which nothing is done.
fn column(traces: &Value) -> Trial {
    Trial::block().with_traces(traces).with(json!({
        "grid": { "size": [40, 100], "cells": [8, 20] },
        "gravity": [0, -9.81],
        "rock": { "grain_density": 2650 },
        "fluids": { "wetting": { "bulk_modulus": null } },
        "initial": { "pressure": 0, "datum": 100 },
        "boundaries": [
            { "on": ["xmin", "xmax"], "displacement": { "x": 0 } },
            { "on": "ymin", "displacement": { "y": 0 } },
            { "on": "ymax", "pressure": 0 },
        ],
        "time": { "end": "10 day", "steps": 10 },
    }))
}

/// One slanted fracture; then a crossing, a T, a kink and one that reaches two sides.
fn networks() -> [Value; 2] {
    let slanted = json!([[8, 30], [33, 66]]);
    let others = [
        json!([[6, 61], [35, 42]]),
        json!([[13, 37.2], [21, 24], [34, 21]]),
        json!([[0, 72], [27, 100]]),
    ];
    [json!([slanted]), [slanted].into_iter().chain(others).collect()]
}

#[track_caller]
fn assert_at_rest(run: &Run, reach: f64) {
    let moved = largest(run.fields.displacement.as_flattened());
    assert!(moved < reach, "the rock moved by {moved:e} m");
    assert!(largest(&run.fields.fractures.slip) < reach);
    assert_eq!(run.simulation.statistics().failed_steps, 0);
}

#[track_caller]
fn assert_hydrostatic(run: &Run) {
    let heads: Vec<_> =
        run.simulation.segment_centres().iter().map(|x| 9810.0 * (100.0 - x[1])).collect();
    assert_fields_close(&run.fields.fractures.pressure, &heads, 1e-9);
    assert!(largest(&run.column("ymax.mass_rate_wetting")) < 1e-12);
}

#[test]
fn an_equilibrated_column_stays_at_rest() {
    for traces in networks() {
        for friction in [0.6, 0.2] {
            let settled = column(&traces).with(json!({
                "initial": { "equilibrate": true },
                "fractures": { "contact": { "model": "coulomb", "friction": friction } },
            }));
            for run in settled.enrichments().iter().map(Trial::run) {
                assert_at_rest(&run, 1e-9);
                assert_hydrostatic(&run);
            }
        }
    }
}

/// The effective stress is the buoyant weight, `(1 − φ)(ρ_s − ρ_w) g` for each metre of depth.
#[test]
fn a_column_that_is_given_its_geostatic_stress_stays_at_rest() {
    let stress = |ratio: f64| format!("-{ratio}*0.8*1650*9.81*(100 - y)");
    let initial =
        json!({ "effective_stress": { "xx": stress(0.7), "yy": stress(1.0), "zz": stress(0.7) } });
    for traces in networks() {
        for trial in column(&traces).with(json!({ "initial": initial })).enrichments() {
            let run = trial.run();
            assert_at_rest(&run, 1e-8);
            assert_hydrostatic(&run);
        }
    }
}

#[test]
fn two_phases_under_a_uniform_stress_with_shear_stay_at_rest() {
    let [_, traces] = networks();
    let stressed = column(&traces).with_oil().with(json!({
        "gravity": null,
        "rock": { "biot": 0.8, "grain_density": null },
        "initial": {
            "pressure": 2e7, "datum": null,
            "effective_stress": { "xx": -3e7, "yy": -4e7, "xy": 3e6 },
        },
        "boundaries": [
            { "on": ["xmin", "ymin"], "displacement": { "x": 0, "y": 0 } },
            { "on": "xmax", "traction": { "x": -4.6e7, "y": 3e6 } },
            { "on": "ymax", "traction": { "x": 3e6, "y": -5.6e7 } },
        ],
    }));
    for equilibrate in [false, true] {
        for trial in
            stressed.with(json!({ "initial": { "equilibrate": equilibrate } })).enrichments()
        {
            let run = trial.run();
            assert_at_rest(&run, 1e-8);
            run.fields.fractures.pressure.iter().for_each(|&p| assert_close(p, 2e7, 1e-9));
        }
    }
}

#[test]
fn a_steady_solve_after_equilibration_moves_nothing() {
    for traces in networks() {
        let settled = column(&traces).dry().with(json!({
            "initial": { "pressure": null, "datum": null, "equilibrate": true },
            "time": null,
        }));
        settled.enrichments().iter().for_each(|trial| assert_at_rest(&trial.run(), 1e-9));
    }
}
