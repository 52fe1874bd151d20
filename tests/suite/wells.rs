//! Wells: their controls, schedules, limits and paths.

use crate::trial::{Run, Trial, assert_close, assert_fields_close, largest};
use serde_json::{Value, json};
use std::f64::consts::TAU;

const RATE: &str = "well1.mass_rate_wetting";
const OIL_RATE: &str = "well1.mass_rate_nonwetting";
const PRESSURE: &str = "well1.pressure";

/// Closed, rigid and permeable, with 20 m³ of pores at 10 MPa.
fn tank() -> Trial {
    Trial::block().rigid().with(json!({
        "rock": { "permeability": 1e-13 },
        "fluids": { "wetting": { "reference_pressure": 1e7 } },
        "initial": { "pressure": 1e7 },
        "time": { "end": 100, "steps": 5 },
    }))
}

/// The same in a steady state, with one side held at the initial pressure.
fn aquifer() -> Trial {
    tank().with(json!({ "time": null, "boundaries": [{ "on": "xmax", "pressure": 1e7 }] }))
}

fn drill(trial: &Trial, well: Value) -> Trial {
    let defaults = Trial(json!({ "at": [2.5, 4.5], "radius": 0.02 }));
    trial.with(json!({ "wells": [defaults.with(well).0] }))
}

/// The case with a well in its rock, and with one in a fracture of deforming rock.
fn completions(trial: &Trial, well: &Value) -> Vec<Trial> {
    let block = Trial::block().0;
    let sides =
        [&block, &trial.0].map(|case| case["boundaries"].as_array().unwrap().clone()).concat();
    let mut fractured =
        drill(trial, well.clone()).with_traces(&json!([[[1.4, 4.1], [7.3, 6.2]]])).with(json!({
            "rock": { "elasticity": block["rock"]["elasticity"] },
            "initial": { "effective_stress": { "xx": -2e7, "yy": -2e7 } },
            "boundaries": sides,
        }));
    fractured.0["wells"][0]["fracture"] = json!("#1");
    [drill(trial, well.clone())].into_iter().chain(fractured.enrichments()).collect()
}

/// From the density law, not from the simulator's own account.
fn mass_gained(run: &Run) -> f64 {
    run.fields.pressure.iter().map(|pressure| 200.0 * ((pressure - 1e7) / 2e9).exp_m1()).sum()
}

#[test]
fn a_well_on_a_face_a_node_or_a_corner_injects_its_rate_once() {
    for at in [json!([5, 2.5]), json!([5, 2]), json!([10, 10]), json!([[5, 2], [5, 2], [0, 0]])] {
        let run = drill(&tank(), json!({ "at": at, "mass_rate": 0.1 })).run();
        assert_fields_close(&run.column(RATE), &[0.1; 5], 1e-7);
        assert_close(mass_gained(&run), 10.0, 1e-5);
    }
}

#[test]
fn a_well_outside_the_grid_or_too_wide_for_its_cell_is_refused_by_name() {
    let well =
        |at: Value, radius| json!({ "name": "north", "at": at, "radius": radius, "rate": 1e-4 });
    drill(&tank(), well(json!([10.1, 5]), 0.02)).assert_fails(2, &["north", "10.1"]);
    for trial in completions(&tank(), &well(json!([2.5, 4.5]), 0.25)) {
        trial.assert_fails(2, &["north", "radius", "0.25"]);
    }
}

#[test]
fn rate_mass_rate_and_pressure_describe_the_same_well() {
    for rate in [2e-5, -2e-5] {
        for (index, by_volume) in
            completions(&aquifer(), &json!({ "rate": rate })).iter().enumerate()
        {
            let by_volume = by_volume.run();
            assert_close(by_volume.last(RATE), 1000.0 * rate, 1e-8);
            assert_close(by_volume.last("xmax.mass_rate_wetting"), -1000.0 * rate, 1e-8);
            for control in [
                json!({ "mass_rate": 1000.0 * rate }),
                json!({ "pressure": by_volume.last(PRESSURE) }),
            ] {
                let run = completions(&aquifer(), &control)[index].run();
                assert_close(run.last(RATE), 1000.0 * rate, 1e-6);
                run.assert_like(&by_volume, 1e-6);
            }
        }
    }
}

/// Thiem's radial flow, with the sides held at its pressure.
#[test]
fn the_rate_is_that_of_radial_flow_with_any_skin_and_any_cells() {
    let sides = ["xmin", "xmax", "ymin", "ymax"];
    let radial =
        json!([{ "on": sides, "pressure": "1e7 - 1e5*ln(sqrt((x - 5)^2 + (y - 5)^2)/0.02)" }]);
    let field = aquifer().incompressible().with(json!({ "boundaries": radial }));
    for (cells, skin) in [([11, 11], 0.0), ([31, 31], 0.0), ([11, 33], 3.0), ([11, 11], -1.0)] {
        let well = json!({ "at": [5, 5], "pressure": 1e7 + 1e5 * skin, "skin": skin });
        let run = drill(&field.with(json!({ "grid": { "cells": cells } })), well).run();
        assert_close(run.last(RATE), 1000.0 * TAU * 1e-13 / 1e-3 * 1e5, 5e-3);
    }
}

#[test]
fn a_wells_pressure_is_hydrostatic_from_its_datum() {
    let column = aquifer().incompressible().with(json!({
        "gravity": [0, -10],
        "boundaries": [{ "on": "xmax", "pressure": "1e7 - 1e4*y" }],
    }));
    let run = |datum: Value, pressure: f64| {
        let at = [[2.5, 1.5], [2.5, 8.5], [2.5, 4.2]];
        drill(&column, json!({ "at": at, "datum": datum, "pressure": pressure })).run()
    };
    let flowing = run(Value::Null, 1e7 - 8.5e4 + 1e5);
    for datum in [8.5, 0.0, 300.0] {
        let balanced = 1e7 - 1e4 * datum;
        assert!(run(json!(datum), balanced).last(RATE).abs() < 1e-9 * flowing.last(RATE));
        assert_close(run(json!(datum), balanced + 1e5).last(RATE), flowing.last(RATE), 1e-8);
    }
}

#[test]
fn an_injector_gives_the_mixture_that_it_is_told_to() {
    let oily = tank()
        .with_oil()
        .with(json!({ "fluids": { "nonwetting": { "reference_pressure": 1e7 } } }));
    for saturation in [1.0, 0.25, 0.0] {
        for trial in completions(&oily, &json!({ "rate": 1e-4, "saturation": saturation })) {
            let run = trial.run();
            let volumes = [run.last(RATE) / 1000.0, run.last(OIL_RATE) / 850.0];
            assert_close(volumes[0] + volumes[1], 1e-4, 1e-6);
            // The shares are by volume in the reservoir, where oil is the more compressed.
            assert_fields_close(&volumes, &[1e-4 * saturation, 1e-4 * (1.0 - saturation)], 2e-3);
        }
    }
}

/// With quadratic curves at a saturation of 0.2, the mobilities are as 0.04/1 to 0.64/3.
#[test]
fn a_producer_takes_each_phase_by_its_mobility_and_never_injects() {
    for trial in completions(&tank().with_oil(), &json!({ "mass_rate": -0.01 })) {
        let run = trial.run();
        assert_close(run.last(RATE) + run.last(OIL_RATE), -0.01, 1e-6);
        assert_close(
            run.last(RATE) / run.last(OIL_RATE),
            1000.0 * 0.04 / (850.0 * 0.64 / 3.0),
            0.02,
        );
    }
    for trial in completions(&tank().with_oil(), &json!({ "pressure": 1.2e7 })) {
        let run = trial.run();
        assert_eq!((run.last(RATE), run.last(OIL_RATE)), (0.0, 0.0));
    }
    drill(&tank().with_oil(), json!({ "rate": 1e-4 })).assert_fails(2, &["wells[0]", "saturation"]);
}

#[test]
fn a_schedule_starts_changes_and_shuts_a_well_at_exactly_its_times() {
    let schedule = json!({ "schedule": [
        { "from": 7.3, "mass_rate": 0.1 },
        { "from": 31.1, "mass_rate": -0.05 },
        { "from": 52, "shut": true },
        { "from": 83.9, "pressure": 1.01e7 },
    ] });
    for time in [json!({ "steps": 3 }), json!({ "steps": null, "first_step": 2 })] {
        for trial in completions(&tank().with(json!({ "time": time })), &schedule) {
            let run = trial.run();
            let times = run.times();
            assert!([7.3, 31.1, 52.0, 83.9].iter().all(|event| times.contains(event)), "{times:?}");
            for ((time, rate), pressure) in
                times.into_iter().zip(run.column(RATE)).zip(run.column(PRESSURE))
            {
                match time {
                    ..=7.3 => assert_eq!(rate, 0.0),
                    ..=31.1 => assert_close(rate, 0.1, 1e-6),
                    ..=52.0 => assert_close(rate, -0.05, 1e-6),
                    ..=83.9 => assert_eq!(rate, 0.0),
                    _ => assert_eq!(pressure, 1.01e7),
                }
            }
        }
    }
}

#[test]
fn a_shut_well_reads_the_pressure_that_its_injection_left() {
    let well = json!({ "mass_rate": 0.1, "schedule": [{ "from": 10, "shut": true }] });
    let rested = tank().with(json!({ "time": { "end": 1e4 } }));
    assert_close(
        drill(&rested, well).run().last(PRESSURE) - 1e7,
        2e9 * f64::ln_1p(1.0 / 2e4),
        1e-4,
    );
}

#[test]
fn a_well_keeps_its_rate_up_to_its_limit_and_then_its_pressure() {
    let long = tank().with(json!({ "time": { "end": 400, "steps": 20 } }));
    for (rate, limit, saturation) in [(0.1, 1.15e7, json!(1)), (-0.1, 0.85e7, Value::Null)] {
        let one_phase = json!({ "mass_rate": rate, "pressure_limit": limit });
        let two_phases = Trial(one_phase.clone()).with(json!({ "saturation": saturation })).0;
        for trial in
            [completions(&long, &one_phase), completions(&long.with_oil(), &two_phases)].concat()
        {
            let run = trial.run();
            let oil = if run.fields.saturation.is_empty() {
                vec![0.0; run.steps.len()]
            } else {
                run.column(OIL_RATE)
            };
            let shares: Vec<f64> =
                run.column(RATE).iter().zip(oil).map(|(water, oil)| (water + oil) / rate).collect();
            for (share, pressure) in shares.iter().zip(run.column(PRESSURE)) {
                let margin = (limit - pressure) / (limit - 1e7);
                assert!(
                    margin.min(1.0 - share).abs() < 1e-5,
                    "{share} of the rate at {pressure} Pa"
                );
            }
            assert!(shares[shares.len() - 1] < 0.9 * shares[0]);
            assert_eq!(run.simulation.statistics().failed_steps, 0);
        }
    }
}

#[test]
fn a_well_stays_idle_while_the_reservoir_is_past_its_limit() {
    for (rate, limit) in [(0.1, 0.9e7), (-0.1, 1.1e7)] {
        for trial in completions(&tank(), &json!({ "mass_rate": rate, "pressure_limit": limit })) {
            assert!(largest(&trial.run().column(RATE)) < 1e-9);
        }
    }
    for trial in
        completions(&tank().with_oil(), &json!({ "mass_rate": -0.1, "pressure_limit": 1.1e7 }))
    {
        assert_eq!(largest(&trial.run().column(OIL_RATE)), 0.0);
    }
}

#[test]
fn gas_at_a_rate_overcomes_an_entry_pressure() {
    let brine = tank().with_oil().with(json!({
        "fluids": {
            "nonwetting": { "density": 100, "viscosity": 2e-5, "bulk_modulus": 1e7 },
            "capillary_pressure": { "model": "brooks_corey", "entry_pressure": 1e4, "lambda": 2 },
        },
        "initial": { "saturation": 1 },
    }));
    for trial in completions(&brine, &json!({ "mass_rate": 1e-3, "saturation": 0 })) {
        assert_close(trial.run().last(OIL_RATE), 1e-3, 1e-6);
    }
}

/// Nothing is stored, so the producer alone sets the pressure, even while it takes nothing.
#[test]
fn an_incompressible_flood_comes_to_rest_at_the_producers_pressure() {
    let shut_in = json!([{ "from": 30, "shut": true }]);
    let stiff = tank().with_oil().incompressible().with(json!({
        "gravity": [0, -9.81],
        "fluids": { "nonwetting": { "bulk_modulus": null } },
        "wells": [
            { "at": [0.5, 0.5], "rate": 1e-3, "saturation": 1, "schedule": shut_in },
            { "at": [9.5, 9.5], "pressure": 1.2e7 },
        ],
    }));
    let run = stiff.run();
    assert_fields_close(&run.fields.pressure, &[1.2e7; 100], 0.01);
    assert_eq!(run.simulation.statistics().failed_steps, 0);
}

fn cube(open_sides: [&str; 2]) -> Trial {
    let grid = json!({ "size": [10, 10, 10], "cells": [5, 5, 5] });
    aquifer().with(json!({ "grid": grid, "boundaries": [{ "on": open_sides, "pressure": 1e7 }] }))
}

fn along(trial: &Trial, path: Value) -> Run {
    drill(trial, json!({ "at": null, "path": path, "pressure": 1.1e7 })).run()
}

#[test]
fn a_path_through_a_slab_along_any_axis_is_the_plane_well_for_each_metre() {
    let sides = json!([{ "on": ["xmin", "xmax"], "pressure": 1e7 }]);
    let plane = aquifer().with(json!({ "grid": { "cells": [5, 5] }, "boundaries": sides }));
    let per_metre = drill(&plane, json!({ "at": [3, 5], "pressure": 1.1e7 })).run().last(RATE);
    for (sides, path) in [
        (["xmin", "xmax"], json!([[3, 5, 0], [3, 5, 10]])),
        (["xmin", "xmax"], json!([[3, 5, 10], [3, 5, 6], [3, 5, 2.7], [3, 5, 0]])),
        (["xmin", "xmax"], json!([[3, 0, 5], [3, 10, 5]])),
        (["zmin", "zmax"], json!([[0, 5, 3], [10, 5, 3]])),
        // Along the edges of cells, it is open to one row of them.
        (["xmin", "xmax"], json!([[3, 4, 0], [3, 4, 10]])),
    ] {
        let is_on_a_face = path[0][1] == 4;
        assert_close(
            along(&cube(sides), path).last(RATE),
            10.0 * per_metre,
            if is_on_a_face { 0.02 } else { 1e-8 },
        );
    }
}

#[test]
fn a_slanted_path_gives_the_same_rate_from_either_end_and_through_nodes() {
    let trial = cube(["xmin", "xmax"]);
    let through_nodes = along(&trial, json!([[2, 2, 2], [8, 8, 8]])).last(RATE);
    assert_close(along(&trial, json!([[8, 8, 8], [2, 2, 2]])).last(RATE), through_nodes, 1e-9);
    assert_close(
        along(&trial, json!([[2, 2.001, 2], [8, 8.001, 7.999]])).last(RATE),
        through_nodes,
        1e-2,
    );
}

#[test]
fn a_path_feeds_the_fracture_that_it_crosses_once() {
    let level = json!([[[0, 0, 4.5], [10, 0, 4.5], [10, 10, 4.5], [0, 10, 4.5]]]);
    let tight = cube(["xmin", "xmax"])
        .with_traces(&level)
        .with(json!({ "rock": { "permeability": 1e-22 } }));
    let direct =
        drill(&tight, json!({ "fracture": "#1", "at": [5, 5, 4.5], "pressure": 1.1e7 })).run();
    for path in [json!([[5, 5, 1], [5, 5, 9]]), json!([[5, 5, 1], [5, 5, 4.5], [5, 5, 9]])] {
        assert_close(along(&tight, path).last(RATE), direct.last(RATE), 1e-6);
    }
}

/// In the end the saturation is everywhere that at which the water's share of the flow is the
/// injected one: `s²/1 = (1 − s)²/4` for a half.
#[test]
fn a_steady_flood_of_two_phases_reaches_the_saturation_of_its_fractional_flow() {
    let stiff = json!({ "nonwetting": { "bulk_modulus": null, "viscosity": 4e-3 } });
    let oily = aquifer().with_oil().incompressible().with(json!({ "fluids": stiff }));
    for trial in completions(&oily, &json!({ "rate": 1e-4, "saturation": 0.5 })) {
        let run = trial.run();
        assert_fields_close(&run.fields.saturation, &[1.0 / 3.0; 100], 1e-4);
        assert_close(run.last("xmax.mass_rate_wetting"), -0.05, 1e-6);
        assert_close(run.last("xmax.mass_rate_nonwetting"), -0.0425, 1e-6);
    }
}

#[test]
fn a_steady_flood_of_water_alone_leaves_only_residual_oil() {
    let curves = json!({ "model": "corey", "residual_wetting": 0.1, "residual_nonwetting": 0.25 });
    let oily = aquifer().with_oil().with(json!({ "fluids": { "relative_permeability": curves } }));
    for trial in completions(&oily, &json!({ "pressure": 1.1e7, "saturation": 1 })) {
        let run = trial.run();
        assert_fields_close(&run.fields.saturation, &[0.75; 100], 1e-2);
        assert_close(run.last("xmax.mass_rate_wetting"), -run.last(RATE), 1e-6);
    }
}
