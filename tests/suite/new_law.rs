//! The example that adds a law, built as a user's crate is: with porofrac as its only dependency.

use crate::program::{Desk, Reply};
use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;

const EXAMPLE: &str = include_str!("../../examples/new_law.rs");

#[test]
fn the_page_shows_the_whole_example_in_thirty_lines() {
    assert!(include_str!("../../docs/adding-a-law.md").contains(EXAMPLE));
    assert!(EXAMPLE.lines().count() <= 30);
}

/// Compiles the example against the library that cargo has just built beside this test.
fn compile(desk: &Desk) -> PathBuf {
    let built = std::env::current_exe().unwrap().parent().unwrap().to_owned();
    let is_library = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with("libporofrac-") && name.ends_with(".rlib")
    };
    let libraries = built.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(is_library);
    let library = libraries.max_by_key(|path| path.metadata().unwrap().modified().unwrap());

    let beside_cargo = Path::new(env!("CARGO")).with_file_name(format!("rustc{EXE_SUFFIX}"));
    let rustc = if beside_cargo.exists() { beside_cargo } else { "rustc".into() };
    let program = desk.path(&format!("new_law{EXE_SUFFIX}"));
    desk.write("main.rs", EXAMPLE);
    let mut command = Command::new(rustc);
    command.args(["--edition=2024", "-Dwarnings", "-o"]).arg(&program).arg(desk.path("main.rs"));
    command.arg(format!("--extern=porofrac={}", library.unwrap().display()));
    command.arg(format!("-Ldependency={}", built.display()));
    Reply::from(command.output().unwrap()).expect(0, &[]);
    program
}

#[test]
fn a_separate_crate_gets_the_whole_command_with_its_law() {
    let desk = Desk::new();
    let program = compile(&desk);
    let call = |arguments: &[&str]| {
        Reply::from(
            Command::new(&program).current_dir(desk.path("")).args(arguments).output().unwrap(),
        )
    };
    for listing in ["models", "schema"] {
        assert!(call(&[listing]).expect(0, &[]).out.contains("closing_stress"));
    }

    let law = r#"fractures.aperture={"model": "exponential", "aperture": "0.2 mm", "closing_stress": "20 MPa"}"#;
    call(&["check-jacobian", "case.json", "--set", law]).expect(0, &[]);
    call(&["check", "case.json", "--set", &law.replace("20 MPa", "20 mm")])
        .expect(2, &["fractures.aperture.closing_stress", "a pressure is needed"]);
    call(&["run", "case.json", "--out", "out", "--set", law]).expect(0, &[]);

    let table = desk.table("out/fractures.csv");
    let [aperture, traction, opening] =
        ["hydraulic_aperture", "effective_traction_normal", "opening"]
            .map(|name| table.numbers(name));
    assert!(traction.iter().any(|&traction| traction < -1e5));
    for i in 0..aperture.len() {
        let expected = 2e-4 * (traction[i] / 20e6).exp() + opening[i].max(0.0);
        assert!((aperture[i] / expected - 1.0).abs() < 1e-6, "{} is not {expected}", aperture[i]);
    }
}
