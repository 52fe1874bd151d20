use super::{assert_derivatives, assert_same, seeded};
use crate::Scalar;
use crate::kernels::traction::{Frame, Interface, nitsche_opening, released_slip, resolve};
use crate::laws::contact::{Coulomb, SlipWeakening};
use crate::laws::{AnyContact, ContactResponse, ContactState, MAX_MEMORY};
use crate::scalar::norm;
use ContactState::{Open, Slip, Stick};
use num_dual::Dual64;
use proptest::prelude::*;
use serde_json::{from_value, json};
use std::array::from_fn;
use std::f64::consts::TAU;

const FRICTION: f64 = 0.6;
const STIFFNESS: f64 = 1e10;
const PORE_STRESS: f64 = 8e6;
const FLUID_PRESSURE: f64 = 1.1e7;

/// A point on a fracture, at any attitude.
#[derive(Clone, Copy, Debug)]
struct Point<const DIM: usize> {
    frame: Frame,
    /// The direction of shear, along the tangents.
    rake: [f64; 2],
    /// The size of the normal traction.
    stress: f64,
}

fn points<const DIM: usize>() -> impl Strategy<Value = Point<DIM>> {
    (0.0..TAU, 0.0..TAU, 0.0..TAU, 1e7..5e7).prop_map(|(strike, tilt, rake, stress)| {
        let (tilt, rake) = if DIM == 2 {
            (0.0, [rake.cos().signum(), 0.0])
        } else {
            (tilt, [rake.cos(), rake.sin()])
        };
        let ((s, c), (up, level)) = (strike.sin_cos(), tilt.sin_cos());
        Point {
            frame: [[c * level, s * level, up], [-s, c, 0.0], [-c * up, -s * up, level]],
            rake,
            stress,
        }
    })
}

impl<const DIM: usize> Point<DIM> {
    fn vector(&self, normal: f64, shear: f64) -> [f64; DIM] {
        let [n, m_1, m_2] = self.frame;
        from_fn(|i| normal * n[i] + shear * (self.rake[0] * m_1[i] + self.rake[1] * m_2[i]))
    }

    /// With this effective traction in the rock, and this opening and slip since the last step.
    fn interface(&self, traction: [f64; 2], motion: [f64; 2]) -> Interface<'_, f64, DIM> {
        Interface {
            frame: &self.frame,
            skeleton_traction: self.vector(traction[0] + PORE_STRESS - FLUID_PRESSURE, traction[1]),
            pore_stress: PORE_STRESS,
            fluid_pressure: FLUID_PRESSURE,
            jump: self.vector(motion[0], motion[1] + 2e-3),
            old_jump: self.vector(0.0, 2e-3),
            stiffness: STIFFNESS,
        }
    }

    /// Away from the solution, as in the middle of Newton's method, and well inside each branch.
    fn check_derivatives(&self, law: &AnyContact) {
        let stress = self.stress;
        for (state, traction, motion) in [
            (Open, [2.0 * stress, 0.1 * stress], [1e-4, 1e-4]),
            (Open, [-0.75 * stress, 0.0], [stress / STIFFNESS, 1e-5]),
            (Stick, [-stress, 0.1 * stress], [1e-5, 1e-5]),
            (Stick, [-stress, 0.1 * stress], [-1e-5, -1e-5]),
            (Slip, [-stress, 1.2 * stress], [1e-5, 1e-4]),
            (Slip, [-stress, -1.2 * stress], [-1e-5, -1e-4]),
        ] {
            let at = self.interface(traction, motion);
            assert_eq!(respond(law, &at).state, state);
            let stresses = at.skeleton_traction.into_iter().chain([PORE_STRESS, FLUID_PRESSURE]);
            let mut inputs: Vec<_> = stresses.map(|value| (value, 1e7)).collect();
            inputs.extend(at.jump.map(|value| (value, 1e-3)));
            assert_derivatives(&inputs, |x| {
                let interface = Interface::<Dual64, DIM> {
                    frame: at.frame,
                    skeleton_traction: from_fn(|i| x[i]),
                    pore_stress: x[DIM],
                    fluid_pressure: x[DIM + 1],
                    jump: from_fn(|i| x[DIM + 2 + i]),
                    old_jump: at.old_jump,
                    stiffness: STIFFNESS,
                };
                let contact = respond(law, &interface);
                let [strike, dip] = released_slip(&interface.trial(), &contact);
                let gap = [nitsche_opening(&interface.trial(), &contact), strike, dip];
                let tractions = [interface.imbalance(&contact), interface.total_traction(&contact)];
                [&tractions[0][..], &tractions[1], &gap].concat()
            });
        }
    }

    /// The imbalance is zero for what Signorini and Coulomb allow, and for nothing else.
    fn check_solutions(&self) {
        let (law, stress) = (AnyContact::coulomb("contact", FRICTION), self.stress);
        let strength = FRICTION * stress;
        let imbalance = |traction, motion| {
            let interface = self.interface(traction, motion);
            norm(&interface.imbalance(&respond(&law, &interface)))
        };
        assert_same(imbalance([0.0, 0.0], [1e-3, 4e-3]), 0.0, stress);
        assert_same(imbalance([-stress, 0.99 * strength], [0.0, 0.0]), 0.0, stress);
        assert_same(imbalance([-stress, strength], [0.0, 1e-3]), 0.0, stress);
        for (wrong, traction, motion) in [
            ("tension", [stress, 0.0], [0.0, 0.0]),
            ("overlap", [-stress, 0.0], [-1e-4, 0.0]),
            ("a loaded gap", [-stress, 0.0], [1e-4, 0.0]),
            ("shear past the cone", [-stress, 1.01 * strength], [0.0, 0.0]),
            ("slip inside the cone", [-stress, 0.99 * strength], [0.0, 1e-3]),
            ("slip against the shear", [-stress, strength], [0.0, -1e-3]),
        ] {
            assert!(imbalance(traction, motion) > 1e-3 * stress, "{wrong} is in balance");
        }
    }

    /// Which side is called positive is a convention, and turns the jump and the traction round.
    fn check_reversal(&self, traction: [f64; 2], motion: [f64; 2]) {
        let (law, own) =
            (AnyContact::coulomb("contact", FRICTION), self.interface(traction, motion));
        let minus = |vector: [f64; DIM]| vector.map(|part| -part);
        let reversed = Interface {
            frame: &[self.frame[0].map(|part| -part), self.frame[2], self.frame[1]],
            skeleton_traction: minus(own.skeleton_traction),
            jump: minus(own.jump),
            old_jump: minus(own.old_jump),
            ..own
        };
        let [own, reversed] =
            [own, reversed].map(|side| side.total_traction(&respond(&law, &side)));
        (0..DIM).for_each(|i| assert_same(own[i], -reversed[i], 1e8));
    }
}

fn respond<D: Scalar, const DIM: usize>(
    law: &AnyContact,
    at: &Interface<D, DIM>,
) -> ContactResponse<D> {
    law.traction(&at.trial(), &[1e-4; MAX_MEMORY], &mut [0.0; MAX_MEMORY])
}

fn laws() -> [AnyContact; 3] {
    let rough = json!({"cohesion": "0.5 MPa", "dilation_angle": "5 deg"});
    let weakening = json!({"peak_friction": 0.7, "residual_friction": 0.4, "critical_slip": 0.05});
    [
        AnyContact::coulomb("contact", FRICTION),
        AnyContact::new("contact", "rough", from_value::<Coulomb>(rough).unwrap()).unwrap(),
        AnyContact::new("contact", "weakening", from_value::<SlipWeakening>(weakening).unwrap())
            .unwrap(),
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn traction_has_exact_derivatives_when_open_stuck_and_slipping(
        flat in points::<2>(), solid in points::<3>(),
    ) {
        for law in laws() {
            flat.check_derivatives(&law);
            solid.check_derivatives(&law);
        }
    }

    #[test]
    fn only_admissible_contact_is_in_balance(flat in points::<2>(), solid in points::<3>()) {
        flat.check_solutions();
        solid.check_solutions();
    }

    #[test]
    fn the_side_that_is_called_positive_does_not_matter(
        flat in points::<2>(), solid in points::<3>(),
        traction in [-5e7..1e7, -3e7..3e7], motion in [-1e-3..1e-3, -1e-3..1e-3],
    ) {
        flat.check_reversal(traction, motion);
        solid.check_reversal(traction, motion);
    }

    #[test]
    fn sliding_in_any_direction_lies_on_the_round_cone(point in points::<3>()) {
        let interface = point.interface([-point.stress, point.stress], [0.0, 1e-3]);
        let contact = respond(&laws()[0], &interface);
        let [normal, shear @ ..] = resolve(&point.frame, interface.total_traction(&contact));
        assert_same(normal, -point.stress - FLUID_PRESSURE, 1e8);
        (0..2).for_each(|i| assert_same(shear[i], FRICTION * point.stress * point.rake[i], 1e8));
    }

    #[test]
    fn fluid_gets_the_gap_of_an_open_fracture_and_none_of_a_closed_one(
        point in points::<3>(), gap in 1e-6..5e-4,
    ) {
        for (normal, expected) in [(0.0, gap), (-point.stress, 0.0)] {
            let interface = point.interface([normal, 0.0], [gap, 0.0]);
            let contact = respond(&laws()[0], &interface);
            assert_same(nitsche_opening(&interface.trial(), &contact), expected, 1e-2);
        }
    }
}

/// Every run starts here, where the norms of the slip and of the shear have no slope.
#[test]
fn derivatives_are_finite_at_rest() {
    let moving = Dual64::new(0.0, 1.0);
    let interface = Interface {
        frame: &[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        skeleton_traction: [moving; 3],
        pore_stress: moving,
        fluid_pressure: moving,
        jump: [moving; 3],
        old_jump: [0.0; 3],
        stiffness: STIFFNESS,
    };
    let contact = respond(&laws()[0], &interface);
    assert_eq!(contact.state, Stick);
    let slip = norm(&released_slip(&interface.trial(), &contact));
    assert!(interface.imbalance(&contact).iter().chain([&slip]).all(|r| r.eps.is_finite()));
}
