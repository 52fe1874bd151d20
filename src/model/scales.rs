//! The sizes by which unknowns are judged. They follow what changes in a step, so that a small
//! change on a large background is solved as well as a large one, in any units.

use super::forcing::Aim;
use super::{Model, solid};

/// Changes below this share of the background stress or pressure need not be resolved further.
const FAINTEST: f64 = 1e-5;
/// Pressure moves by some of any change in stress, so it is judged by at least this much of it.
const COUPLING: f64 = 1e-2;

/// One update may change a fracture's pressure by this share of the modulus, or twice as much as
/// pressure has changed so far.
const LARGEST_RISE: f64 = 5e-3;

#[derive(Default)]
pub struct Scales {
    /// By unknown of mechanics: the displacement across its cell that one pascal makes.
    pub compliance: Vec<f64>,
    /// The same across the whole mesh.
    reach: f64,
    /// The largest modulus.
    stiffest: f64,
    /// The largest component of the effective stress, initial or accepted.
    pub background_stress: f64,
    faintest: f64,
    /// 1 at first. It shrinks the bound on a rise in a fracture's pressure.
    boldness: f64,
}

/// The largest magnitudes in a vector of unknowns.
struct Extremes {
    displacement: f64,
    pressure: f64,
    saturation: f64,
}

impl Model {
    fn extremes(&self, value: impl Fn(usize) -> f64) -> Extremes {
        let largest = |unknowns: &mut dyn Iterator<Item = usize>| {
            unknowns.fold(0.0, |largest: f64, unknown| largest.max(value(unknown).abs()))
        };
        let (sites, stride) = (self.numbers.site.all(), self.phases.max(1));
        Extremes {
            displacement: largest(&mut self.numbers.mechanics()),
            pressure: largest(&mut sites.clone().step_by(stride)),
            saturation: if stride == 2 { largest(&mut sites.skip(1).step_by(2)) } else { 0.0 },
        }
    }
}

impl Scales {
    pub fn new(model: &Model) -> Self {
        if !model.deforms() {
            return Self { faintest: FAINTEST, boldness: 1.0, ..Self::default() };
        }
        let (mesh, numbers) = (&model.case.mesh, &model.numbers);
        let of_cell = |cell: usize| mesh.width(cell) / solid::modulus(&model.case, cell);
        let mut compliance = vec![f64::INFINITY; numbers.mechanics().end];
        let mut stiffest: f64 = 0.0;
        for cell in 0..mesh.cell_count() {
            let own = of_cell(cell);
            for &node in mesh.cell_nodes(cell) {
                for shared in &mut compliance[numbers.displacement.slice(node as usize)] {
                    *shared = shared.min(own);
                }
            }
            stiffest = stiffest.max(solid::modulus(&model.case, cell));
        }
        for (mode, &cell) in model.solid.cell_of_mode.iter().enumerate() {
            compliance[numbers.jump.slice(mode)].fill(of_cell(cell as usize));
        }
        let [low, high] = mesh.bounds();
        let reach = (high - low).max_element() / stiffest;
        Self {
            compliance,
            reach,
            stiffest,
            background_stress: 0.0,
            faintest: FAINTEST,
            boldness: 1.0,
        }
    }

    /// Contacts that carry next to nothing can flicker for ever over a few parts in a billion of the
    /// background. So a solve that drags on is judged more and more by the background itself.
    pub fn coarsen(&mut self, iterations: usize) {
        self.faintest = (FAINTEST * 2f64.powf(iterations as f64 - 10.0)).clamp(FAINTEST, 0.1);
    }

    /// A fracture that is pumped at a given rate can leap between wide open and shut for ever, over
    /// the pressure that just opens it. So the leaps get shorter as a solve drags on.
    pub fn restrain(&mut self, model: &Model, iterations: usize) {
        let is_pumped = model.wells.perforations.iter().any(|perforation| {
            matches!(model.forcing.wells[perforation.well].aim, Aim::Rate(..))
                && model.segment_at(perforation.site).is_some()
        });
        let late = if is_pumped { iterations.saturating_sub(5) } else { 0 };
        self.boldness = 0.7f64.powf(late as f64);
    }

    /// The share of an update to take. A closed fracture has so little storage that fluid pumped
    /// into it seems to need an enormous pressure, when far less would open it.
    pub fn trusted_share(&self, model: &Model, x: &[f64], update: &[f64]) -> f64 {
        let pressures = model.numbers.site.all().step_by(model.phases.max(1));
        let in_fractures = pressures.skip(model.case.mesh.cell_count());
        let rise = in_fractures.map(|unknown| update[unknown].abs()).fold(0.0, f64::max);
        let (_, so_far) = self.changes(model, |unknown| x[unknown]);
        let allowed = (LARGEST_RISE * self.stiffest * self.boldness)
            .max((0.2 + 1.8 * self.boldness) * so_far);
        if model.deforms() && rise > allowed { allowed / rise } else { 1.0 }
    }

    /// The changes in stress and in pressure from the accepted state to `x`.
    fn changes(&self, model: &Model, x: impl Fn(usize) -> f64) -> (f64, f64) {
        let change = model.extremes(|unknown| x(unknown) - model.accepted.x[unknown]);
        let pressure = change.pressure.max(self.faintest * model.extremes(&x).pressure);
        let strained = if model.deforms() { change.displacement / self.reach } else { 0.0 };
        match strained.max(pressure).max(self.faintest * self.background_stress) {
            0.0 => (1.0, 1.0),
            stress => (stress, pressure.max(COUPLING * stress)),
        }
    }

    pub fn fill(&self, model: &Model, x: &[f64], scales: &mut [f64]) {
        let (stress, pressure) = self.changes(model, |unknown| x[unknown]);
        let (mechanics, flow) = scales.split_at_mut(self.compliance.len());
        mechanics.iter_mut().zip(&self.compliance).for_each(|(scale, c)| *scale = stress * c);
        flow.fill(pressure);
        for well in model.numbers.well_pressure.all() {
            scales[well] = pressure.max((x[well] - model.accepted.x[well]).abs());
        }
        if model.phases == 2 {
            scales[model.numbers.site.all()].iter_mut().skip(1).step_by(2).for_each(|s| *s = 1.0);
        }
    }

    pub fn relative_size(&self, model: &Model, x: &[f64], update: &[f64]) -> f64 {
        let (stress, pressure) = self.changes(model, |unknown| x[unknown] + update[unknown]);
        let size = model.extremes(|unknown| update[unknown]);
        let moved = if model.deforms() { size.displacement / (stress * self.reach) } else { 0.0 };
        moved.max(size.pressure / pressure).max(size.saturation)
    }
}
