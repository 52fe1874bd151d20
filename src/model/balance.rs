//! Keeps account of each phase's mass.

use super::Model;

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
