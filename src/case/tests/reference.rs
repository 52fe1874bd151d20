//! Public files, untouched, from the folder that POROFRAC_REFERENCE_DATA names.

use super::{BASE, CUBE, TWO_PHASES, assert_close, with};
use crate::Case;
use std::path::Path;

fn read(key: &str, file: &str, overrides: &[&str]) -> Case {
    let folder = std::env::var("POROFRAC_REFERENCE_DATA").expect("POROFRAC_REFERENCE_DATA is set");
    let path = Path::new(&folder).join(file);
    let builder =
        Case::json(BASE).set_text("fractures.traces=[]").set_text("rock.permeability=null");
    let builder = builder.set(key, path.to_str().unwrap());
    let case = with(builder, overrides).unwrap();
    println!("{file}: {:#?}", case.warnings());
    case
}

const TIGHT: &str = "rock.permeability=1e-15";

/// The counts are those of the files' lines, ids or features, with each part of a MultiLineString.
#[test]
#[ignore = "needs the reference data"]
fn reference_trace_files_load() {
    for (file, count) in [
        ("outcrops/KB11_traces.geojson", 707),
        ("outcrops/hastholmen_traces.geojson", 516),
        ("outcrops/fracpaq_102.txt", 471),
        ("outcrops/fracpaq_Souter_All.txt", 2792),
        ("outcrops/Algeroyna_1to100.csv", 65),
        ("flow2d/complex_fractures.csv", 10),
        ("flow2d/hydrocoin_fractures.csv", 2),
        ("flow2d/regular_fractures.csv", 6),
        ("flow2d/sotra_fractures.csv", 63),
    ] {
        let case = read("fractures.file", file, &[TIGHT, r#"grid={"fit": true, "cells": [9, 9]}"#]);
        assert_eq!(case.fractures.outlines.len(), count, "{file}");
    }
    let case =
        read("fractures.file", "flow3d/case2_fractures.csv", &[&CUBE[..], &[TIGHT]].concat());
    assert_eq!(case.fractures.outlines.len(), 9);
}

/// The expected values are read off the files.
#[test]
#[ignore = "needs the reference data"]
fn reference_eclipse_files_load() {
    let case =
        read("rock.permeability.file", "reservoir/PERM_SPE10MODEL1.INC", &["grid.cells=[100, 20]"]);
    assert_close(case.rock.permeability[1900].x, 69.449 * 9.869_233e-16);
    assert_close(case.rock.permeability[99].y, 26.544 * 9.869_233e-16);
    let cube = [&CUBE[..], &["grid.cells=[10, 10, 3]"]].concat();
    let case = read("rock.permeability.file", "reservoir/SPE1CASE2_2P.DATA", &cube);
    assert_close(case.rock.permeability[0].z, 200.0 * 9.869_233e-16);

    for (file, expected) in [
        ("reservoir/SCAL_NORNE.INC", [0.01927, 0.24177]),
        ("reservoir/SPE10_MODEL2.DATA", [0.0278, 0.6944]),
        ("reservoir/SPE1CASE2_2P.DATA", [4.183_884e-7, 0.98]),
    ] {
        let case =
            read("fluids.relative_permeability.file", file, &[TIGHT, TWO_PHASES[0], TWO_PHASES[1]]);
        let curves = case.rock.types[0].curves.as_ref().unwrap();
        let found = curves.relative_permeability.relative_permeability(0.3);
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected));
    }
}
