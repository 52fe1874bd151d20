//! Fractures under load, and those that reach a loaded or a fixed side.

use super::{crossing_traces, level_trace, stimulated};
use crate::trial::{
    CONSTRAINED_MODULUS, PLANE_STRAIN_MODULUS, Trial, assert_close, assert_fields_close, largest,
};
use porofrac::laws::ContactState;
use serde_json::json;

fn pressed(load: f64) -> Trial {
    Trial::block().with(json!({ "boundaries": [
        { "on": ["xmin", "xmax"], "displacement": { "x": 0 } },
        { "on": "ymin", "displacement": { "y": 0 } },
        { "on": "ymax", "traction": { "y": -load } },
    ] }))
}

#[test]
fn a_heavy_load_does_not_close_the_hydraulic_aperture() {
    let drained = pressed(5e7).and_boundary(json!({ "on": "ymax", "pressure": 0 }));
    let timed = drained.with(json!({ "time": { "end": 1e5, "first_step": 10 } }));
    for run in timed.with_traces(&json!([level_trace()])).enrichments().iter().map(Trial::run) {
        let fractures = &run.fields.fractures;
        assert_fields_close(&fractures.hydraulic_aperture, &[1e-4; 4], 1e-6);
        assert_fields_close(&fractures.effective_traction_normal, &[-5e7; 4], 1e-4);
    }
}

/// With `σ_xx = σ_yy/3`, no plane has a ratio of shear to normal stress above 0.58.
#[test]
fn stuck_fractures_that_reach_loaded_and_fixed_sides_are_invisible() {
    let dry = pressed(1e7).dry();
    let uncut = dry.run();
    assert_close(
        largest(uncut.fields.displacement.as_flattened()),
        1e8 / CONSTRAINED_MODULUS,
        1e-9,
    );
    for traces in [
        json!([[[4.3, 10], [6.1, 5.2]]]),
        json!([[[3.4, 0], [6.7, 10]], [[0, 6.2], [10, 3.3]]]),
        json!([[[0, 0], [10, 10]], [[5, 10], [5, 6]]]),
        json!([[[0, 9.6], [0.7, 10]], [[2, 9.999], [8, 9.999]]]),
    ] {
        for run in dry.with_traces(&traces).enrichments().iter().map(Trial::run) {
            run.assert_like(&uncut, 1e-6);
            assert!(run.fields.fractures.state.iter().all(|&state| state == ContactState::Stick));
        }
    }
}

/// Between rollers each half is in uniaxial strain, so the gap is `p H/(λ + 2G)` everywhere.
#[test]
fn a_fracture_from_side_to_side_opens_evenly() {
    for y in [5.5, 5.0, 0.3] {
        for trial in
            Trial::block().with_traces(&json!([[[0, y], [10, y]]])).inflated().enrichments()
        {
            let expected = [1e7 / CONSTRAINED_MODULUS; 10];
            assert_fields_close(&trial.run().fields.fractures.opening, &expected, 1e-4);
        }
    }
}

/// A side on rollers is a mirror, up to the one-sided slope of the jump in the last cell.
#[test]
fn a_fracture_that_reaches_rollers_is_half_of_one_twice_as_long() {
    for trial in Trial::block().inflated().enrichments() {
        let half = trial.with_traces(&json!([[[0, 5.5], [4, 5.5]]])).run();
        let doubled =
            json!({ "grid": { "origin": [-10, 0], "size": [20, 10], "cells": [20, 10] } });
        let whole = trial.with(doubled).with_traces(&json!([[[-4, 5.5], [4, 5.5]]])).run();
        assert_fields_close(
            &half.fields.fractures.opening,
            &whole.fields.fractures.opening[4..],
            1e-2,
        );
    }
}

/// The mouth of an edge crack in a half-plane opens by `1.454 × 4 p a/E'` (Tada, Paris and Irwin).
/// A constant jump in each of twenty cells is right to about a tenth.
#[test]
fn a_fracture_that_reaches_a_free_side_gapes_there() {
    let fine = (0..=24).map(|i| f64::from(i) / 20.0).chain([1.4, 1.8, 2.6, 4.0, 7.0, 13.0, 25.0]);
    let depths: Vec<f64> = fine.collect();
    let across: Vec<f64> =
        depths.iter().rev().map(|x| -x - 0.05).chain(depths.iter().copied()).collect();
    let half_plane = Trial::block().inflated().with(json!({
        "grid": { "size": null, "cells": null, "x": across, "y": depths },
        "boundaries": [{ "on": "ymax", "displacement": { "x": 0, "y": 0 } }],
    }));
    let trials = half_plane.with_traces(&json!([[[-0.02, 0], [-0.02, 1]]])).enrichments();
    for (trial, tolerance) in trials.iter().zip([0.12, 0.04, 0.04]) {
        assert_close(
            trial.run().fields.fractures.opening[0],
            1.454 * 4e6 / PLANE_STRAIN_MODULUS,
            tolerance,
        );
    }
}

#[test]
fn a_load_that_friction_cannot_hold_is_a_failure_and_not_a_result() {
    let sliding = Trial::block().with_traces(&json!([[[0, 1.3], [10, 8.6]]])).dry().with(json!({
        "fractures": { "contact": { "model": "coulomb", "friction": 0.3 } },
        "boundaries": [
            { "on": "ymin", "displacement": { "x": 0, "y": 0 } },
            { "on": "ymax", "traction": { "y": -1e6 } },
        ],
    }));
    for trial in sliding.enrichments() {
        trial.assert_fails(3, &[]);
    }
}

/// Neither rock nor water can give way, so all that is injected is in the fractures.
#[test]
fn tight_rock_and_hairline_fractures_take_a_rate_by_opening() {
    let pumped = pressed(1.6e7).incompressible().with_traces(&crossing_traces()).with(json!({
        "rock": { "permeability": 1e-25 },
        "fractures": { "aperture": 1e-6 },
        "initial": { "pressure": 1e7, "effective_stress": { "xx": -3e6, "yy": -6e6 } },
        "wells": [{ "fracture": "#1", "at": [2, 3.4], "rate": 1e-6, "radius": 0.01 }],
        "time": { "end": 1e4, "first_step": 10 },
    }));
    for trial in pumped.enrichments() {
        assert_close(trial.run().opened_volume(), 0.01, 0.02);
    }
}

/// Water that cannot leave or shrink bears the whole load, so contact sits on its switch.
#[test]
fn undrained_rock_passes_a_load_to_the_water_in_its_fractures() {
    let sudden = json!({ "rock": { "permeability": 1e-20 }, "time": { "end": 1, "steps": 3 } });
    for load in [1e7, -1e6] {
        for trial in pressed(load)
            .incompressible()
            .with_traces(&crossing_traces())
            .with(sudden.clone())
            .enrichments()
        {
            trial.run().fields.fractures.pressure.iter().for_each(|&p| assert_close(p, load, 1e-5));
        }
    }
}

#[test]
fn fractures_open_and_slip_in_nearly_incompressible_rock() {
    let rubbery = json!({ "rock": { "elasticity": { "poisson_ratio": 0.49 } } });
    for trial in
        stimulated(&Trial::block().with(rubbery).with_traces(&crossing_traces())).enrichments()
    {
        assert!(trial.run().fields.fractures.state.contains(&ContactState::Open));
    }
}
