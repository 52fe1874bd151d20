//! Solves that have no time step to shorten, and what is tried when Newton's method fails on them.

use super::Simulation;
use crate::solver::newton::{Failure, Problem};
use std::sync::atomic::AtomicBool;

/// One solve stands for a whole run, and the last digits cost little.
const TIGHTENING: f64 = 1e-3;
const MOST_PSEUDO_STEPS: usize = 400;

impl Simulation {
    /// Solves the equations as they are set up. Returns whether it finished, or why it failed.
    pub(super) fn solve_at_once(
        &mut self,
        x: &mut [f64],
        stop: &AtomicBool,
    ) -> Result<bool, String> {
        let mut settings = self.settings(true);
        settings.tolerance *= TIGHTENING;
        // Every contact must find its state within this one solve.
        settings.max_iterations *= 2;
        match self.iterate(x, settings, stop) {
            Ok(()) => Ok(true),
            Err(Failure::Interrupted) => Ok(false),
            Err(failure) => Err(self.equations.model.explain(&failure)),
        }
    }

    /// Returns whether it finished, or why it failed.
    pub(super) fn solve_steady(&mut self, stop: &AtomicBool) -> Result<bool, String> {
        let phases = self.equations.model.phases;
        // Without storage, nothing fixes the saturation of fluid that does not flow.
        if phases < 2 {
            self.equations.begin(self.equations.model.forcing_at(0.0, 0.0)?);
            let mut x = self.equations.model.accepted.x.clone();
            match self.solve_at_once(&mut x, stop) {
                Ok(true) => {
                    self.equations.accept(&x);
                    return Ok(true);
                }
                Err(_) if phases == 1 => self.count_failure(),
                unfinished => return unfinished,
            }
        }
        let before = (self.equations.model.accepted.clone(), self.equations.ledger);
        let finished = self.march_to_steady(stop);
        if finished != Ok(true) {
            (self.equations.model.accepted, self.equations.ledger) = before;
        }
        finished
    }

    /// Takes ever longer steps, with the conditions of time 0, until nothing is stored any more.
    fn march_to_steady(&mut self, stop: &AtomicBool) -> Result<bool, String> {
        let equations = &mut self.equations;
        let mut x = equations.model.accepted.x.clone();
        equations.begin(equations.model.forcing_at(0.0, 0.0)?);
        equations.evaluate(&x);
        let unbalanced: f64 =
            equations.residual()[equations.model.numbers.site.all()].iter().map(|r| r.abs()).sum();
        let turnover = equations.totals().mass.iter().sum::<f64>() / unbalanced;
        let mut dt = if turnover.is_normal() { 1e-3 * turnover } else { 1.0 };
        let (mut why, mut calm_steps) = ("the flow did not settle".to_string(), 0);
        for _ in 0..MOST_PSEUDO_STEPS {
            self.equations.begin(self.equations.model.forcing_at(0.0, dt.recip())?);
            x.copy_from_slice(&self.equations.model.accepted.x);
            self.equations.guide.is_far = true;
            match self.iterate(&mut x, self.settings(false), stop) {
                Ok(()) => {}
                Err(Failure::Interrupted) => return Ok(false),
                Err(failure) => {
                    why = self.equations.model.explain(&failure);
                    self.count_failure();
                    dt *= 0.2;
                    continue;
                }
            }
            let equations = &mut self.equations;
            let change: Vec<f64> =
                x.iter().zip(&equations.model.accepted.x).map(|(a, b)| a - b).collect();
            let saturations = change[equations.model.numbers.site.all()].chunks_exact(2);
            let moved = saturations
                .filter(|_| equations.model.phases == 2)
                .any(|site| site[1].abs() > 1e-5);
            let (totals, least) = (equations.totals(), equations.least_rate(&x));
            let stores =
                (0..equations.model.phases).any(|p| totals.steady_error(p, least).abs() > 2e-9);
            equations.ledger = equations.ledger.after(&totals, dt);
            equations.accept(&x);
            calm_steps = if moved || stores { 0 } else { calm_steps + 1 };
            // A slow process shows only in a longer step, so one calm step proves little.
            if calm_steps == 6 {
                return Ok(true);
            }
            dt *= 4.0;
        }
        Err(why)
    }
}
