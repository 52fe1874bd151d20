//! Steers Newton's method while it is far from the solution. Nothing here changes the residual, so
//! nothing here changes the answer; near the solution the Jacobian is the exact one.

use super::Model;
use super::bind::{Hold, STATES};
use super::forcing::Aim;
use super::solid::knob;
use crate::assembly::Assembler;
use residuals::laws::ContactState;

/// The iteration is far from the solution while an update changes an aperture by this share...
const FAR_APERTURE: f64 = 0.2;
/// ...or a saturation by this much.
const FAR_SATURATION: f64 = 0.1;

/// What the last linearization of this solve saw.
#[derive(Default)]
pub struct Guide {
    /// Set it before a solve whose first guess is poor.
    pub is_far: bool,
    /// By contact point, the shear traction if it slipped.
    slips: Vec<Option<[f64; 2]>>,
    apertures: Vec<f64>,
    saturations: Vec<f64>,
    has_begun: bool,
}

impl Guide {
    /// After the first call, the assembler must have been evaluated at `x`.
    pub fn linearize(
        &mut self,
        model: &mut Model,
        assembler: &mut Assembler<Model>,
        x: &mut [f64],
    ) {
        open_producers(model, x);
        let values = assembler.values();
        model.holds = self.reversals(model, values);
        let apertures = values[model.numbers.aperture.all()].iter().zip(&self.apertures);
        let growth: Vec<f64> = apertures.map(|(now, before)| now / before).collect();
        if self.has_begun {
            let mut shifts =
                saturations(model, x).zip(&self.saturations).map(|(now, before)| now - before);
            let (far_aperture, far_saturation) =
                (knob("PF_FARW", FAR_APERTURE), knob("PF_FARS", FAR_SATURATION));
            self.is_far = growth.iter().any(|ratio| ratio.ln().abs() > far_aperture)
                || shifts.any(|shift| shift.abs() > far_saturation);
        }
        self.differentiate(model, assembler, x, &growth);
        if model.phases == 2 && model.forcing.inverse_dt > 0.0 && knob("PF_SWEEP", 1.0) > 0.0 {
            let moved = model.sweep_saturations(x, assembler.values(), assembler.jacobian());
            if std::env::var_os("PF_TRACE").is_some() {
                eprint!("  sweep {moved:.1e}");
            }
            if moved > 0.0 {
                self.is_far |= moved > knob("PF_FARS", FAR_SATURATION);
                self.differentiate(model, assembler, x, &growth);
            }
        }
        if std::env::var_os("PF_TRACE").is_some() {
            let states = assembler.values()[model.numbers.contact.all()].chunks(4).fold(
                [0; 3],
                |mut n, t| {
                    n[t[3] as usize] += 1;
                    n
                },
            );
            eprint!(
                "  far {} grow {:.1e} {states:?} held {}",
                self.is_far as u8,
                growth.iter().fold(0.0f64, |a, b| a.max(b.ln().abs())),
                model.holds.iter().filter(|h| **h == Hold::Stuck).count()
            );
        }
        model.holds.clear();
        model.trust.clear();
        self.slips = slips(model, assembler.values()).collect();
        self.apertures = assembler.values()[model.numbers.aperture.all()].to_vec();
        self.saturations = saturations(model, x).collect();
        self.has_begun = true;
    }

    /// A flux's slopes in aperture and in total mobility are proportional to a pressure gradient
    /// that, far from the solution, is about to give way. They can then turn the pressure
    /// equation's diagonal negative, and send the update the wrong way. So they are left out,
    /// apart from the upstream aperture's, which steadies it. That one is scaled back to the flux
    /// that the last update expected, which the cubic law may have far outrun.
    fn differentiate(
        &self,
        model: &mut Model,
        assembler: &mut Assembler<Model>,
        x: &[f64],
        growth: &[f64],
    ) {
        model.refresh_fluids(x, true);
        if self.is_far {
            let trust = |segment| {
                let ratio = *growth.get(segment).unwrap_or(&1.0);
                ((3.0 * ratio - 2.0) / f64::powi(ratio, 3)).max(0.0)
            };
            let (up, power) = (knob("PF_UP", 1.0), knob("PF_TRUST", 1.0));
            model.trust =
                (0..model.network.segments.len()).map(trust).map(|t| up * t.powf(power)).collect();
            for [wetting, other] in model.fluids.iter_mut().map(|fluids| &mut fluids.mobility) {
                let total = (wetting.value + other.value).max(f64::MIN_POSITIVE);
                let relative_slope = (wetting.slopes[1] + other.slopes[1]) / total;
                wetting.slopes[1] -= relative_slope * wetting.value;
                other.slopes[1] -= relative_slope * other.value;
            }
        }
        assembler.linearize(model, x);
    }

    /// A point that slips one way in one iteration and back in the next has passed through
    /// sticking, which may be the answer. Linearizing it there keeps friction from cycling.
    fn reversals(&self, model: &Model, values: &[f64]) -> Vec<Hold> {
        let holds = self.slips.iter().zip(slips(model, values)).map(|pair| match pair {
            (Some(a), Some(b)) if a[0] * b[0] + a[1] * b[1] < 0.0 => Hold::Stuck,
            _ => Hold::Free,
        });
        holds.collect()
    }
}

fn saturations(model: &Model, x: &[f64]) -> impl Iterator<Item = f64> {
    let sites = x[model.numbers.site.all()].chunks(model.phases.max(1));
    sites.filter_map(|site| site.get(1).copied())
}

fn slips(model: &Model, values: &[f64]) -> impl Iterator<Item = Option<[f64; 2]>> {
    let tallies = values[model.numbers.contact.all()].as_chunks().0;
    tallies.iter().map(|&[_, first, second, state]| {
        (STATES[state as usize] == ContactState::Slip).then_some([first, second])
    })
}

/// A well that only produces has no slope in its pressure while all its perforations are closed,
/// so it is put just where the first of them opens.
fn open_producers(model: &Model, x: &mut [f64]) {
    for (well, forcing) in model.forcing.wells.iter().enumerate() {
        let (Aim::Rate(control, _), None) = (&forcing.aim, forcing.saturation) else { continue };
        let mut threshold = f64::NEG_INFINITY;
        for perforation in model.wells.perforations_of(well) {
            let fluids = model.fluids_in(perforation.site, x);
            for phase in [0, 1].map(|i| fluids.phase(i)).iter().filter(|p| p.mobility > 0.0) {
                threshold = threshold.max(phase.pressure - forcing.density * perforation.head);
            }
        }
        let threshold =
            (threshold - 1e-14 * threshold.abs()).max(control.limit.unwrap_or(f64::MIN));
        let unknown = model.wells.bores[well].unknown.expect("a rate well has one");
        let pressure = &mut x[model.numbers.well_pressure.at(unknown, 0) as usize];
        *pressure = pressure.min(threshold);
    }
}
