//! The model as Newton's method sees it.

use super::balance::{Ledger, Totals};
use super::bind::{self, Hold, Physics, STATES};
use super::forcing::{Aim, Forcing};
use super::scales::Scales;
use super::{Model, State, solid};
use crate::assembly::{Assembler, Matrix};
use crate::solver::newton::Problem;
use residuals::laws::ContactState;
use std::time::Instant;

/// The most that one iteration may change a saturation.
const SATURATION_CHOP: f64 = 0.2;
/// The error in mass that a whole run may gather, as a share of the solver's tolerance.
const MASS_BUDGET: f64 = 3e-3;

pub struct Equations {
    pub model: Model,
    pub assembler: Assembler<Model>,
    pub scales: Scales,
    pub ledger: Ledger,
    /// The share of the run that will be done at the end of this step.
    pub progress: f64,
    pub assembly_seconds: f64,
    relaxation: Vec<(u32, u32, f64)>,
    constant_terms: Vec<f64>,
    /// By contact point, the shear traction of the last linearization if it slipped there.
    slipping: Vec<Option<[f64; 2]>>,
    /// By segment, at the last linearization.
    apertures: Vec<f64>,
}

impl Equations {
    pub fn new(mut model: Model) -> Self {
        let assembler = bind::assembler(&model, Physics::All);
        let (x, values) = (model.initial.x.clone(), assembler.values().to_vec());
        model.accepted = State { x, values, ..State::default() };
        Self {
            scales: Scales::new(&model),
            constant_terms: vec![0.0; model.numbers.sizes.unknowns],
            model,
            assembler,
            ledger: Ledger::default(),
            progress: 0.0,
            assembly_seconds: 0.0,
            relaxation: Vec::new(),
            slipping: Vec::new(),
            apertures: Vec::new(),
        }
    }

    /// Sets up a solve from the accepted state.
    pub fn begin(&mut self, forcing: Forcing) {
        let model = &mut self.model;
        let inverse_dt = forcing.inverse_dt;
        model.forcing = forcing;
        model.take_fault();
        self.slipping.clear();
        self.apertures.clear();
        if inverse_dt > 0.0 && model.phases > 0 && model.deforms() {
            let x = std::mem::take(&mut model.accepted.x);
            model.refresh_fluids(&x, true);
            model.accepted.x = x;
            model.forcing.smoothing = model.undrained_smoothing(inverse_dt.recip());
        }
        let (mesh, numbers) = (&model.case.mesh, &model.numbers);
        let masses = &model.accepted.values[numbers.mass.all()];
        for (term, mass) in self.constant_terms[numbers.site.all()].iter_mut().zip(masses) {
            *term = mass * inverse_dt;
        }
        self.constant_terms[numbers.mechanics()].fill(0.0);
        for cell in (0..mesh.cell_count()).filter(|_| model.deforms()) {
            let initial = model.initial.effective_stress[cell].to_array();
            let stress = initial.iter().map(|part| part.abs()).sum::<f64>()
                + model.initial.pressure[cell].abs();
            let force = stress * mesh.volumes[cell] / mesh.width(cell);
            for unknown in model.cell_unknowns(cell, model.solid.element(cell).modes.len()) {
                self.constant_terms[unknown as usize] += force;
            }
        }
        model.constraints.iter().for_each(|given| self.constant_terms[given.unknown] = 0.0);
    }

    /// Keeps the last evaluation, which must have been at `x`, as the state to step from.
    pub fn accept(&mut self, x: &[f64]) {
        self.model.accepted.x.copy_from_slice(x);
        self.model.accepted.values.copy_from_slice(self.assembler.values());
        self.model.accepted.given_pressure.clone_from(&self.model.forcing.pressure);
    }

    pub fn totals(&self) -> Totals {
        Totals::new(&self.model, self.assembler.values())
    }

    /// A rate below which the exchanges with the outside, at `x`, are within a billion times
    /// their own round-off.
    pub fn least_rate(&self, x: &[f64]) -> f64 {
        let (jacobian, sites) = (self.assembler.jacobian(), self.model.numbers.site.all());
        let rows = jacobian.outer_iterator().skip(sites.start).take(sites.len());
        let squares =
            rows.map(|row| row.iter().map(|(j, slope)| (slope * x[j]).powi(2)).sum::<f64>());
        1e9 * f64::EPSILON * squares.sum::<f64>().sqrt()
    }

    /// A point that slips one way in one iteration and back in the next has passed through
    /// sticking, which may be the answer. Linearizing it there keeps friction from cycling.
    fn hold_reversals(&mut self) {
        let now = self.slips();
        let holds = self.slipping.iter().zip(now).map(|pair| match pair {
            (Some(a), Some(b)) if a[0] * b[0] + a[1] * b[1] < 0.0 => Hold::Stuck,
            _ => Hold::Free,
        });
        self.model.holds = holds.collect();
    }

    /// Where the last update changed an aperture much, the cubic law has raised the flux far beyond
    /// what that update was solved for, while the pressure gradient has yet to give way. The flux's
    /// slope in the aperture is then scaled back to the flux that was expected, as Newton's method
    /// would do by itself if fluxes were unknowns. The scale tends to 1 quadratically.
    fn distrust_apertures(&mut self) {
        let now = &self.assembler.values()[self.model.numbers.aperture.all()];
        let trust = self.apertures.iter().zip(now).map(|(before, now)| {
            let ratio = now / before;
            ((3.0 * ratio - 2.0) / ratio.powi(3)).max(0.0).powf(solid::knob("PF_TRUST", 1.0))
        });
        self.model.trust = trust.collect();
    }

    /// The residual and the exact Jacobian, unless a hold or distrust is in force.
    pub fn differentiate(&mut self, x: &[f64]) {
        self.model.refresh_fluids(x, true);
        self.assembler.linearize(&self.model, x);
    }

    fn slips(&self) -> Vec<Option<[f64; 2]>> {
        let tallies = self.assembler.values()[self.model.numbers.contact.all()].as_chunks().0;
        let slip = |&[_, first, second, state]: &[f64; 4]| {
            (STATES[state as usize] == ContactState::Slip).then_some([first, second])
        };
        tallies.iter().map(slip).collect()
    }

    /// A well that only produces has no slope in its pressure while all its perforations are
    /// closed, so it is put just where the first of them opens.
    fn open_producers(&self, x: &mut [f64]) {
        let model = &self.model;
        for (well, forcing) in model.forcing.wells.iter().enumerate() {
            let (Aim::Rate(control, _), None) = (&forcing.aim, forcing.saturation) else {
                continue;
            };
            let mut threshold = f64::NEG_INFINITY;
            for perforation in model.wells.perforations_of(well) {
                let fluids = model.fluids_in(perforation.site, x);
                for phase in [0, 1].map(|i| fluids.phase(i)).iter().filter(|p| p.mobility > 0.0) {
                    threshold = threshold.max(phase.pressure - forcing.density * perforation.head);
                }
            }
            let threshold = (threshold * (1.0 - 1e-14 * threshold.signum()))
                .max(control.limit.unwrap_or(f64::MIN));
            let unknown = model.wells.bores[well].unknown.expect("a rate well has one");
            let pressure = &mut x[model.numbers.well_pressure.at(unknown, 0) as usize];
            *pressure = pressure.min(threshold);
        }
    }

    /// The fixed-stress term: the mass that a cell would take in per unit pressure if its mean
    /// stress stayed as it is.
    fn relax(&mut self, x: &[f64]) {
        let model = &self.model;
        self.relaxation.clear();
        if model.phases == 0 || !model.deforms() || model.origin.is_none() {
            return;
        }
        let (mesh, sites) = (&model.case.mesh, model.numbers.site);
        for cell in 0..mesh.cell_count() {
            let swelling = model.flow.pores[cell].biot.powi(2)
                / solid::bulk_modulus(&model.case, cell, mesh.dim);
            let rate = swelling * mesh.volumes[cell] * model.forcing.inverse_dt;
            let fluids = model.fluids_of(
                cell,
                model.site_inputs(cell).map(|i| *x.get(i as usize).unwrap_or(&1.0)),
            );
            for (index, row) in sites.of(cell).enumerate() {
                let mass = residuals::kernels::matrix_mass::mass(&fluids.phase(index), rate);
                self.relaxation.push((row, sites.at(cell, 0), mass));
            }
        }
    }
}

impl Problem for Equations {
    fn evaluate(&mut self, x: &[f64]) {
        let started = Instant::now();
        self.model.refresh_fluids(x, false);
        self.assembler.evaluate(&self.model, x);
        self.assembly_seconds += started.elapsed().as_secs_f64();
    }

    fn linearize(&mut self, x: &mut [f64]) {
        let started = Instant::now();
        self.open_producers(x);
        self.hold_reversals();
        self.distrust_apertures();
        self.differentiate(x);
        if self.model.phases == 2 && self.model.forcing.inverse_dt > 0.0 && solid::knob("PF_SWEEP", 1.0) > 0.0 {
            let (values, jacobian) = (self.assembler.values(), self.assembler.jacobian());
            let moved = self.model.sweep_saturations(x, values, jacobian);
            if std::env::var_os("PF_TRACE").is_some() { eprint!("  sweep {moved:.1e} trust {:.2}", self.model.trust.iter().fold(1.0f64, |a, b| a.min(*b))); }
            if moved > 0.0 {
                self.differentiate(x);
            }
        }
        self.model.holds.clear();
        self.model.trust.clear();
        self.slipping = self.slips();
        self.apertures = self.assembler.values()[self.model.numbers.aperture.all()].to_vec();
        self.relax(x);
        self.assembly_seconds += started.elapsed().as_secs_f64();
    }

    fn residual(&self) -> &[f64] {
        self.assembler.residual()
    }

    fn jacobian(&self) -> Matrix<'_> {
        self.assembler.jacobian()
    }

    fn relaxation(&self) -> &[(u32, u32, f64)] {
        &self.relaxation
    }

    fn scales(&self, x: &[f64], scales: &mut [f64]) {
        self.scales.fill(&self.model, x, scales);
    }

    fn constant_terms(&self) -> &[f64] {
        &self.constant_terms
    }

    fn relative_size(&self, x: &[f64], update: &[f64]) -> f64 {
        self.scales.relative_size(&self.model, x, update)
    }

    fn limit(&self, x: &[f64], update: &mut [f64]) {
        let chop = solid::knob("PF_CHOP", SATURATION_CHOP);
        let (model, residual) = (&self.model, self.assembler.residual());
        for row in model.numbers.site.all().skip(1).step_by(2).filter(|_| model.phases == 2) {
            let (saturation, change) = (x[row], &mut update[row]);
            *change = change
                .clamp(-SATURATION_CHOP, SATURATION_CHOP)
                .clamp(-saturation, 1.0 - saturation);
            // The error of an inexact solve must not make a phase appear where none has come.
            let absent =
                [(0.0, row - 1), (1.0, row)].into_iter().find(|bound| bound.0 == saturation);
            if absent.is_some_and(|(_, row)| residual[row] == 0.0) && change.abs() < 1e-5 {
                *change = 0.0;
            }
        }
        for (given, target) in model.constraints.iter().zip(&model.forcing.targets) {
            update[given.unknown] = target - x[given.unknown];
        }
    }

    fn imbalance(&self, x: &[f64]) -> f64 {
        let (model, totals) = (&self.model, self.totals());
        let budget = MASS_BUDGET * model.case.solver.tolerance;
        if model.phases == 0 || model.origin.is_none() {
            0.0
        } else if model.forcing.inverse_dt == 0.0 {
            let least = self.least_rate(x);
            (0..model.phases)
                .map(|p| totals.steady_error(p, least).abs() / budget)
                .fold(0.0, f64::max)
        } else {
            let ledger = self.ledger.after(&totals, model.forcing.inverse_dt.recip());
            let before = Totals::new(model, &model.accepted.values);
            let of_phase = |phase| {
                let (old, new) = (self.ledger.error(&before, phase), ledger.error(&totals, phase));
                let left = budget * (0.2 + 0.8 * self.progress) - old.abs();
                (new.abs() - old.abs()) / (0.5 * left).max(1e-4 * budget)
            };
            (0..model.phases).map(of_phase).fold(0.0, f64::max)
        }
    }
}
