//! The model as Newton's method sees it.

use super::balance::{self, Ledger, Totals};
use super::bind::{self, Physics};
use super::forcing::{Aim, Forcing};
use super::guide::Guide;
use super::scales::Scales;
use super::{Model, State, solid};
use crate::assembly::{Assembler, Matrix};
use crate::solver::newton::Problem;
use std::time::Instant;

/// The error in mass that a whole run may gather, as a share of the solver's tolerance.
const MASS_BUDGET: f64 = 3e-3;
/// The share of its target by which a well's rate may be off, whatever the scale of its equation.
const RATE_MARGIN: f64 = 1e-3;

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
    /// See [`balance::resolution`].
    resolution: Vec<f64>,
    pub guide: Guide,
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
            resolution: Vec::new(),
            guide: Guide::default(),
        }
    }

    /// Sets up a solve from the accepted state.
    pub fn begin(&mut self, forcing: Forcing) {
        let model = &mut self.model;
        let inverse_dt = forcing.inverse_dt;
        model.forcing = forcing;
        model.take_fault();
        model.drags.clear();
        model.lags.clear();
        self.resolution.clear();
        self.guide = Guide::default();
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
        self.scales.background_stress = 0.0;
        for cell in (0..mesh.cell_count()).filter(|_| model.deforms()) {
            let initial = model.initial.effective_stress[cell].to_array();
            let parts = initial.iter().chain(&model.accepted.values[numbers.stress.slice(cell)]);
            let effective = parts.fold(0.0, |largest: f64, part| largest.max(part.abs()));
            self.scales.background_stress = self.scales.background_stress.max(effective);
            let stress = 3.0 * effective + model.initial.pressure[cell].abs();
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

    /// The residual and the exact Jacobian, with no tether.
    pub fn differentiate(&mut self, x: &[f64]) {
        self.model.refresh_fluids(x, true);
        let tether = std::mem::take(&mut self.model.tether);
        self.assembler.linearize(&self.model, x);
        self.model.tether = tether;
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
        balance::refine_exchanges(&self.model, &self.resolution, self.assembler.values_mut());
        self.assembly_seconds += started.elapsed().as_secs_f64();
    }

    fn linearize(&mut self, x: &mut [f64]) {
        let started = Instant::now();
        self.guide.linearize(&mut self.model, &mut self.assembler, x);
        self.scales.coarsen(self.guide.iterations);
        self.scales.restrain(&self.model, self.guide.iterations);
        self.relax(x);
        self.resolution = balance::resolution(&self.model, self.assembler.jacobian(), x);
        self.assembly_seconds += started.elapsed().as_secs_f64();
    }

    fn is_guided(&self) -> bool {
        self.guide.is_far || !self.model.drags.is_empty()
    }

    fn overstatement(&self) -> f64 {
        // What a fracture takes in as a whole is small beside its stale flux, and smaller still
        // beside the scale of its equations.
        let surge = self.guide.surge();
        if surge > 1.5 { 10.0 * surge } else { surge }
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
        let (model, residual) = (&self.model, self.assembler.residual());
        let share = self.scales.trusted_share(model, x, update);
        let share = share.min(self.guide.trusted_share(model, x, update));
        update.iter_mut().for_each(|change| *change *= share);
        for site in (0..model.sites()).filter(|_| model.phases == 2) {
            let (row, reach) = (model.numbers.site.at(site, 1) as usize, self.guide.reach(site));
            let (saturation, change) = (x[row], &mut update[row]);
            *change = change.clamp(-reach, reach).clamp(-saturation, 1.0 - saturation);
            // The error of an inexact solve must not make a phase appear where none has come.
            let absent =
                [(0.0, row - 1), (1.0, row)].into_iter().find(|bound| bound.0 == saturation);
            if absent.is_some_and(|(_, row)| residual[row] == 0.0) && change.abs() < 1e-5 {
                *change = 0.0;
            }
        }
        for (given, target) in model.constraints.iter().zip(&model.forcing.targets) {
            update[given.unknown] = share * (target - x[given.unknown]);
        }
    }

    fn runaway(&self, x: &[f64]) -> Option<usize> {
        let [low, high] = self.model.case.mesh.bounds();
        self.model.numbers.jump.all().find(|&unknown| x[unknown].abs() > 100.0 * low.distance(high))
    }

    fn imbalance(&self, x: &[f64]) -> f64 {
        let excess = self.model.drag_excess(x, self.assembler.values()).max(self.rate_excess(x));
        self.mass_imbalance(x).max(excess.powi(3))
    }
}

impl Equations {
    /// The worst error in a well's rate, over what is allowed. Beside a great change in pressure,
    /// a well that pumps nothing would pass in its equation's own scale.
    fn rate_excess(&self, x: &[f64]) -> f64 {
        let (model, jacobian) = (&self.model, self.assembler.jacobian());
        let wells = model.wells.bores.iter().zip(&model.forcing.wells);
        let excesses = wells.filter_map(|(bore, forcing)| {
            let Aim::Rate(control, _) = &forcing.aim else { return None };
            let row = model.numbers.well_pressure.at(bore.unknown?, 0) as usize;
            let round_off = 16.0 * f64::EPSILON * (jacobian.get(row, row)? * x[row]).abs();
            let allowed = (RATE_MARGIN * control.target.abs()).max(round_off);
            (control.target != 0.0).then(|| self.assembler.residual()[row].abs() / allowed)
        });
        excesses.fold(0.0, f64::max)
    }

    /// The error in mass, over what is left of the run's allowance.
    fn mass_imbalance(&self, x: &[f64]) -> f64 {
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
                (new.abs() - old.abs()) / (0.5 * left).max(1e-2 * budget)
            };
            (0..model.phases).map(of_phase).fold(0.0, f64::max)
        }
    }
}
