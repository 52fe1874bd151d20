//! Three dimensions, against plane strain and closed forms.

use crate::trial::{CONSTRAINED_MODULUS, Run, Trial, assert_close, assert_fields_close};
use porofrac::laws::ContactState;
use serde_json::{Value, json};

fn cube(size: f64, cells: u32) -> Trial {
    let grid = json!({ "size": [size, size, size], "cells": [cells, cells, cells] });
    Trial::block().with(json!({ "grid": grid })).and_boundary(rollers_on_z())
}

fn rollers_on_z() -> Value {
    json!({ "on": ["zmin", "zmax"], "displacement": { "z": 0 } })
}

/// A crossing and a T.
const TRACES: [[[f64; 2]; 2]; 3] =
    [[[0.0, 3.4], [8.3, 6.3]], [[3.6, 8.6], [6.4, 1.7]], [[2.075, 4.125], [1.4, 7.8]]];

/// Water enters a fracture from the left, opens it, and makes another slip. The aperture is wide
/// enough for no step to be cut, since runs with different steps cannot be compared.
fn plane_flood() -> Trial {
    let trial = Trial::block().with_oil().with_traces(&json!(TRACES)).with(json!({
        "fractures": { "aperture": 5e-4 },
        "initial": { "pressure": 1e7, "effective_stress": { "xx": -4e6, "yy": -1e6, "zz": -3e6 } },
        "time": { "end": 60, "steps": 3 },
    }));
    let inlet = trial.and_boundary(json!({ "on": "xmin", "pressure": 1.6e7, "saturation": 1 }));
    inlet.and_boundary(json!({ "on": "xmax", "pressure": 1e7 }))
}

fn assert_layers_match(solid: &Run, plane: &Run, layers: usize) {
    let (own, flat) = (&solid.fields, &plane.fields);
    let rise =
        |pressures: &[f64]| pressures.iter().map(|pressure| pressure - 1e7).collect::<Vec<_>>();
    assert_fields_close(&rise(&own.pressure), &rise(&flat.pressure.repeat(layers)), 1e-3);
    assert_fields_close(&own.saturation, &flat.saturation.repeat(layers), 1e-3);
    let [own, flat] = [own, flat].map(|fields| {
        fields.effective_stress.iter().flat_map(|stress| stress.to_array()).collect::<Vec<_>>()
    });
    assert_fields_close(&own, &flat.repeat(layers), 1e-3);
}

#[test]
fn crossing_fractures_extruded_between_rollers_give_the_plane_answer() {
    for plane in plane_flood().enrichments() {
        let flat = plane.run();
        let states = &flat.fields.fractures.state;
        assert!(states.contains(&ContactState::Open) && states.contains(&ContactState::Slip));
        for (layers, height) in [(1, 1.0), (2, 3.0)] {
            let wall = |[[a, b], [c, d]]: [[f64; 2]; 2]| {
                json!([[a, b, 0], [c, d, 0], [c, d, height], [a, b, height]])
            };
            let grid = json!({ "grid": { "size": [10, 10, height], "cells": [10, 10, layers] } });
            let solid = plane
                .with(grid)
                .with_traces(&json!(TRACES.map(wall)))
                .and_boundary(rollers_on_z())
                .run();
            assert_layers_match(&solid, &flat, layers);
            assert_close(solid.opened_volume(), height * flat.opened_volume(), 1e-3);
        }
    }
}

/// The plane `x + y + z = 1.5` meets the unit cube in a regular hexagon of side `1/√2`.
#[test]
fn a_plane_through_nodes_is_one_surface() {
    for offset in [0.0, 1e-13, 1e-9, -1e-5] {
        let reach = 1.5 + offset;
        let fractured =
            cube(1.0, 2).with_traces(&json!([[[reach, 0, 0], [0, reach, 0], [0, 0, reach]]]));
        let fed = fractured.with(json!({
            "rock": { "permeability": 1e-24 },
            "initial": { "effective_stress": { "xx": -2e7, "yy": -2e7, "zz": -2e7 } },
            "wells": [{ "fracture": "#1", "at": [1, 0.5, 0], "pressure": 1e6, "radius": 0.01 }],
            "time": { "end": 10, "steps": 2 },
        }));
        for run in fed.enrichments().iter().map(Trial::run) {
            assert_close(run.fracture_size(), 0.75 * 3f64.sqrt(), 1e-8);
            run.fields
                .fractures
                .pressure
                .iter()
                .for_each(|&pressure| assert_close(pressure, 1e6, 1e-3));
        }
    }
}

/// Between rollers each half is in uniaxial strain, so the gap is `p H/(λ + 2G)` everywhere.
#[test]
fn a_plane_on_or_between_faces_opens_evenly() {
    for z in [5.0, 5.0 + 1e-6, 3.3] {
        let level = json!([[[0, 0, z], [10, 0, z], [10, 10, z], [0, 10, z]]]);
        for run in cube(10.0, 4).with_traces(&level).inflated().enrichments().iter().map(Trial::run)
        {
            assert_close(run.fracture_size(), 100.0, 1e-12);
            assert_fields_close(
                &run.fields.fractures.opening,
                &[1e7 / CONSTRAINED_MODULUS; 16],
                1e-4,
            );
        }
    }
}

/// Simple shear across a level fault, under 10 MPa. It bears `μ σ` whatever the direction, and
/// slips by the rest of the offset: `d − μ σ H/G`.
#[test]
fn friction_in_any_direction_lies_on_the_round_cone() {
    let (strength, slip) = (0.6 * 1e7, 0.02 - 0.6 * 1e7 * 10.0 / 4e9);
    for degrees in [0.0, 30.0, 45.0, 200.0] {
        let (y, x) = f64::to_radians(degrees).sin_cos();
        let level = json!([[[0, 0, 4.2], [10, 0, 4.2], [10, 10, 4.2], [0, 10, 4.2]]]);
        let sheared = cube(10.0, 3).with_traces(&level).dry().with(json!({
            "initial": { "effective_stress": { "zz": -1e7 } },
            "boundaries": [
                { "on": "zmin", "displacement": { "x": 0, "y": 0, "z": 0 } },
                { "on": "zmax", "displacement": { "x": 0.02 * x, "y": 0.02 * y, "z": 0 } },
                { "on": ["xmin", "xmax", "ymin", "ymax"], "displacement": { "z": 0 } },
            ],
        }));
        for Run { fields, .. } in sheared.enrichments().iter().map(Trial::run) {
            assert_eq!(fields.fractures.state, [ContactState::Slip; 9]);
            assert_fields_close(&fields.fractures.effective_traction_shear, &[strength; 9], 1e-4);
            assert_fields_close(&fields.fractures.slip, &[slip; 9], 1e-4);
            let stress = fields.effective_stress[0];
            assert_fields_close(&[stress.xz, stress.yz], &[strength * x, strength * y], 1e-4);
        }
    }
}

/// Three discs that cross one another, in oil-bearing rock under stress.
fn discs() -> Trial {
    let disc = |centre: [f64; 3], strike, dip| {
        json!({
            "centre": centre, "radius": 3.4, "strike": strike, "dip": dip,
        })
    };
    let traces = [
        disc([5.1, 4.8, 5.2], 20, 15),
        disc([4.6, 5.3, 4.9], 75, 80),
        disc([5.5, 5.0, 4.4], 190, 55),
    ];
    cube(10.0, 5).with_oil().with(json!({
        "fractures": { "traces": traces },
        "initial": { "pressure": 1e7, "effective_stress": { "xx": -4e6, "yy": -3e6, "zz": -2e6 } },
        "time": { "end": 20, "steps": 2 },
    }))
}

#[test]
fn crossing_discs_in_balance_stay_at_rest() {
    for run in discs().enrichments().iter().map(Trial::run) {
        assert!(run.fields.displacement.as_flattened().iter().all(|u| u.abs() < 1e-12));
    }
}

#[test]
fn injection_opens_crossing_discs_and_the_jacobian_is_exact() {
    let well =
        json!({ "path": [[4.2, 4.1, 9], [5.7, 5.6, 2]], "pressure": 1.8e7, "saturation": 1 });
    for trial in discs().with(json!({ "wells": [well] })).enrichments() {
        let mut run = trial.run();
        assert!(run.fields.fractures.state.contains(&ContactState::Open));
        let check = run.simulation.check_jacobian().unwrap();
        assert!(check.passed && check.open > 0 && check.stick > 0 && check.slip > 0, "{check}");
    }
}
