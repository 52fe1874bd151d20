use super::{Fluids, assert_derivatives, assert_same, seeded};
use crate::Scalar;
use crate::kernels::fluid::phase_saturation;
use crate::kernels::well::{Bore, RateControl, equivalent_radius, inflow, radial_factor};
use proptest::prelude::*;
use std::f64::consts::TAU;

const INDEX: f64 = 1e-12;
const LIMIT: f64 = 2e7;
const PRODUCTIVITY: f64 = 1e-9;

/// Both phases' rates, from the bore's pressure, the cell's pressure and saturation, and the index.
fn inflows<D: Scalar>(fluids: &Fluids, x: &[D], injected: Option<f64>) -> [D; 2] {
    let phases = fluids.at(x[1], x[2]);
    [0, 1].map(|i| {
        let injected_density = injected.map(|s| phases[i].density * phase_saturation(i, s));
        let bore = Bore { pressure: x[0], injected_density };
        inflow(&bore, &phases[i], phases[0].mobility + phases[1].mobility, x[3])
    })
}

fn control(target: f64, limit: Option<f64>) -> RateControl {
    RateControl { target, limit, productivity: PRODUCTIVITY, reversible: true }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_perforation_has_exact_derivatives_injecting_producing_and_closed(
        p in 1e7..4e7, s in 0.05..0.95, difference in 2e5..5e6f64,
    ) {
        let fluids = Fluids::new();
        for (rise, injected, direction) in [
            (difference, Some(0.7), 1.0),
            (-difference, Some(0.7), -1.0),
            (-difference, None, -1.0),
            (difference, None, 0.0),
        ] {
            let inputs = [(p + rise, 1e6), (p, 1e6), (s, 0.1), (INDEX, INDEX)];
            assert_derivatives(&inputs, |x| inflows(&fluids, x, injected).to_vec());
            for rate in inflows(&fluids, &inputs.map(|(value, _)| value), injected) {
                prop_assert_eq!(rate.partial_cmp(&0.0), f64::partial_cmp(&direction, &0.0));
            }
        }
    }

    #[test]
    fn water_can_be_injected_where_there_is_none(p in 1e7..4e7) {
        let [water, oil] = inflows(&Fluids::new(), &[p + 5e6, p, 0.0, INDEX], Some(1.0));
        prop_assert!(water > 0.0 && oil == 0.0);
    }

    /// An injector has a positive `sign`, and a producer a negative one.
    #[test]
    fn each_branch_of_a_rate_control_has_its_solution_and_exact_derivatives(
        size in 1e-3..1e-2, margin in 1e6..5e6, sign in prop::sample::select(&[-1.0, 1.0][..]),
    ) {
        let (target, margin): (f64, f64) = (sign * size, sign * margin);
        for (limit, rate, pressure) in [
            (None, target, LIMIT + margin),
            (Some(LIMIT), target, LIMIT - margin),
            (Some(LIMIT), 0.5 * target, LIMIT),
            (Some(LIMIT), 0.0, LIMIT + margin),
        ] {
            let control = control(target, limit);
            prop_assert_eq!(control.residual(rate, pressure), 0.0);
            let inputs = [(rate + 0.01 * target, size), (pressure + 0.01 * margin, 1e6)];
            assert_derivatives(&inputs, |x| vec![control.residual(x[0], x[1])]);
        }
        for (wrong, rate, pressure) in [
            ("past the limit", target, LIMIT + margin),
            ("past the target", 2.0 * target, LIMIT),
            ("short of both", 0.5 * target, LIMIT - margin),
            ("flowing backwards", -0.5 * target, LIMIT),
        ] {
            let residual = control(target, Some(LIMIT)).residual(rate, pressure);
            prop_assert!(residual.abs() > 0.05 * size, "a well {} is a solution", wrong);
        }
    }

    /// Stretching the axes by `1/√k` makes rock isotropic, and the bore an ellipse.
    #[test]
    fn anisotropy_acts_as_a_stretch(widths in [0.1..50.0, 0.1..50.0], stretch in 0.1..10.0) {
        let anisotropic = equivalent_radius(widths, [1.0, f64::powi(stretch, 2)]);
        let stretched = equivalent_radius([widths[0], widths[1] / stretch], [1.0, 1.0]);
        assert_same(anisotropic * 0.5 * (1.0 + stretch.recip()), stretched, stretched);
    }
}

/// Peaceman (1983) gives `0.14 √(Δx² + Δy²)`, about a fifth of a square cell.
#[test]
fn the_index_is_that_of_radial_flow_and_a_wide_well_has_none() {
    let radius = equivalent_radius([3.0, 4.0], [1e-13; 2]);
    assert_same(radius, 0.7, 1.0);
    assert_same(radial_factor(radius, 0.1, 2.0).unwrap(), TAU / (7f64.ln() + 2.0), 1.0);
    assert_eq!(radial_factor(radius, 0.8, 0.0), None);
    assert_eq!(radial_factor(radius, 0.1, -2.0), None);
}
