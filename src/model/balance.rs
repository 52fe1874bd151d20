//! Keeps account of each phase's mass.

use super::Model;
use crate::assembly::Matrix;

/// A phase that makes up less of the fluid than this is round-off, and is judged by the whole.
const TRACE: f64 = 1e-6;

/// By phase.
#[derive(Clone, Copy, Default)]
pub struct Ledger {
    pub initial: [f64; 2],
    /// What came in, less what went out.
    pub net: [f64; 2],
    /// What came in.
    pub gross: [f64; 2],
}

/// The sums over one evaluation of the equations, by phase.
pub struct Totals {
    pub mass: [f64; 2],
    pub net_rate: [f64; 2],
    pub gross_rate: [f64; 2],
}

impl Totals {
    pub fn new(model: &Model, values: &[f64]) -> Self {
        let sum = |range, part: fn(f64) -> f64| {
            let mut sums = [0.0; 2];
            let values: &[f64] = &values[range];
            for phases in values.chunks(model.phases.max(1)) {
                sums.iter_mut().zip(phases).for_each(|(sum, &value)| *sum += part(value));
            }
            sums
        };
        Self {
            mass: sum(model.numbers.mass.all(), |mass| mass),
            net_rate: sum(model.numbers.exchange.all(), |rate| rate),
            gross_rate: sum(model.numbers.exchange.all(), |rate| rate.max(0.0)),
        }
    }

    /// In a steady state: the net rate in, over the gross rate. Rates below `least` are round-off.
    pub fn steady_error(&self, phase: usize, least: f64) -> f64 {
        let gross = self.gross_rate[0] + self.gross_rate[1];
        let scale = self.gross_rate[phase].max(TRACE * gross).max(least);
        if scale > 0.0 { -self.net_rate[phase] / scale } else { 0.0 }
    }
}

/// For each phase of each outlet and perforation, how far the last bits of its site's pressure move
/// the site's balance.
pub fn resolution(model: &Model, jacobian: Matrix, x: &[f64]) -> Vec<f64> {
    let of_site = |site| {
        let rows = model.numbers.site.slice(site);
        let pressure = rows.start;
        let slope = move |row| *jacobian.get(row, pressure).unwrap_or(&0.0);
        rows.map(move |row| (4.0 * f64::EPSILON * slope(row) * x[pressure]).abs())
    };
    model.exchange_sites().flat_map(of_site).collect()
}

/// A well in a wide-open fracture may be driven by a pressure drop of only a few bits, and so have
/// a coarse rate. Within that `resolution`, the rate is taken from the balance of mass.
pub fn refine_exchanges(model: &Model, resolution: &[f64], values: &mut [f64]) {
    if model.forcing.inverse_dt == 0.0 || resolution.is_empty() {
        return;
    }
    let (new, old) = (Totals::new(model, values), Totals::new(model, &model.accepted.values));
    let rates = &mut values[model.numbers.exchange.all()];
    for phase in 0..model.phases {
        let of_phase = (phase..resolution.len()).step_by(model.phases);
        let room = |index: usize, rate: f64| resolution[index].min(1e-3 * rate.abs());
        let all_room: f64 = of_phase.clone().map(|index| room(index, rates[index])).sum();
        let stored = (new.mass[phase] - old.mass[phase]) * model.forcing.inverse_dt;
        let share = (stored - new.net_rate[phase]) / all_room;
        if share.abs() <= 1.0 {
            of_phase.for_each(|index| rates[index] += share * room(index, rates[index]));
        }
    }
}

impl Model {
    /// The sites of the outlets and then of the perforations, in the order of their exchanges.
    pub fn exchange_sites(&self) -> impl Iterator<Item = usize> {
        let outlets = self.flow.outlets.iter().map(|outlet| outlet.site);
        outlets.chain(self.wells.perforations.iter().map(|perforation| perforation.site))
    }
}

impl Ledger {
    pub fn after(mut self, totals: &Totals, dt: f64) -> Self {
        for phase in 0..2 {
            self.net[phase] += dt * totals.net_rate[phase];
            self.gross[phase] += dt * totals.gross_rate[phase];
        }
        self
    }

    /// Mass gained less net mass that came in, over the larger of the mass in place and the mass
    /// that came in.
    pub fn error(&self, totals: &Totals, phase: usize) -> f64 {
        let unexplained = totals.mass[phase] - self.initial[phase] - self.net[phase];
        let whole = totals.mass[0] + totals.mass[1];
        let scale = totals.mass[phase].max(self.gross[phase]).max(TRACE * whole);
        if scale > 0.0 { unexplained / scale } else { 0.0 }
    }
}
