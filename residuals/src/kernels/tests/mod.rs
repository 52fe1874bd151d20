//! Each kernel's derivatives against finite differences, branch by branch, and its invariants.

mod flow;
mod momentum;
mod traction;
mod well;

use super::fluid::{Phase, Properties};
use crate::laws::capillary_pressure::BrooksCorey;
use crate::laws::{AnyCapillaryPressure, AnyDensity, AnyRelativePermeability, AnyViscosity};
use num_dual::Dual64;
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;

/// The step of the central differences, as a share of each input's scale.
const STEP: f64 = 1e-5;
/// On the change that an input's scale makes in a result, against the largest such change.
const TOLERANCE: f64 = 1e-7;

fn seeded() -> Config {
    let rng_seed = RngSeed::Fixed(7);
    Config { cases: 64, rng_seed, failure_persistence: None, ..Config::default() }
}

/// `inputs` are values, each with the scale on which the kernel is smooth around it.
#[track_caller]
fn assert_derivatives(inputs: &[(f64, f64)], kernel: impl Fn(&[Dual64]) -> Vec<Dual64>) {
    let moved = |input: usize, by: Dual64| {
        let mut x: Vec<Dual64> = inputs.iter().map(|&(value, _)| value.into()).collect();
        x[input] += by * inputs[input].1;
        kernel(&x)
    };
    let derived: Vec<_> = (0..inputs.len()).map(|i| moved(i, Dual64::new(0.0, 1.0))).collect();
    let largest = |result: usize| derived.iter().map(|by| by[result].eps.abs()).fold(0.0, f64::max);
    for input in 0..inputs.len() {
        let [below, above] = [-STEP, STEP].map(|step| moved(input, step.into()));
        for (result, dual) in derived[input].iter().enumerate() {
            let differenced = (above[result].re - below[result].re) / (2.0 * STEP);
            let round_off = 16.0 * f64::EPSILON * dual.re.abs() / STEP;
            assert!(
                (dual.eps - differenced).abs() <= TOLERANCE * largest(result) + round_off,
                "result {result} by input {input}: derived {:e}, differenced {differenced:e}",
                dual.eps,
            );
        }
    }
}

/// Agreement to round-off, among terms of the size of `scale`.
#[track_caller]
fn assert_same(actual: f64, expected: f64, scale: f64) {
    assert!((actual - expected).abs() <= 1e-12 * scale.abs(), "{actual:e} is not {expected:e}");
}

/// Compressible water and oil, with curved relative permeability and capillary pressure.
struct Fluids {
    phases: [(AnyDensity, AnyViscosity); 2],
    relative_permeability: AnyRelativePermeability,
    capillary_pressure: AnyCapillaryPressure,
}

impl Fluids {
    fn new() -> Self {
        let phase = |density, modulus, viscosity| {
            let density = AnyDensity::exponential("density", density, 0.0, modulus);
            (density, AnyViscosity::constant("viscosity", viscosity))
        };
        let curve = json!({"entry_pressure": 1e4, "lambda": 2});
        let curve: BrooksCorey = serde_json::from_value(curve).unwrap();
        Self {
            phases: [phase(1000.0, 2e9, 1e-3), phase(800.0, 1e8, 4e-3)],
            relative_permeability: AnyRelativePermeability::corey("curves", 2.5),
            capillary_pressure: AnyCapillaryPressure::new("curves", "brooks_corey", curve).unwrap(),
        }
    }

    fn at<D: crate::Scalar>(&self, pressure: D, saturation: D) -> [Phase<D>; 2] {
        let properties = Properties::new(
            pressure,
            saturation,
            self.phases.iter().map(|(density, viscosity)| (density, viscosity)),
            Some(&self.relative_permeability),
            Some(&self.capillary_pressure),
        );
        [0, 1].map(|index| properties.phase(index, pressure, saturation))
    }
}

#[test]
#[should_panic(expected = "result 0 by input 1")]
fn a_derivative_that_was_dropped_is_caught() {
    assert_derivatives(&[(2.0, 1.0), (3.0, 1.0)], |x| vec![x[0] * x[1].re]);
}
