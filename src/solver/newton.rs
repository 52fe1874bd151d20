//! Newton's method, with every equation judged in its own scale.

use super::cycles::{Damper, Progress};
use super::linear::{self, LinearSolver, System};
use crate::assembly::Matrix;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// How many units of round-off a residual may carry and still count as zero.
const ROUND_OFF: f64 = 16.0 * f64::EPSILON;
/// The further tests of convergence can sit at round-off too, so they give way after the
/// residual has passed this many times in a row, or twice as many for an imbalance.
const PATIENCE: usize = 4;
/// Even then, the imbalance may be only this many times what is allowed.
const LENIENCE: f64 = 1e3;
/// No iteration comes back from a scaled residual this large.
const HOPELESS: f64 = 1e30;
const LOOSEST_SOLVE: f64 = 1e-3;
const TIGHTEST_SOLVE: f64 = 1e-10;
const HALVINGS: usize = 8;

/// A system of nonlinear equations, one for each unknown.
pub trait Problem {
    /// Computes the residual.
    fn evaluate(&mut self, x: &[f64]);
    /// Computes the residual and the Jacobian. It may first move `x` off a flat spot, and may
    /// linearize another branch than the one that `x` is on.
    fn linearize(&mut self, x: &mut [f64]);
    /// Whether the last linearization was not the true one, so that a rise in the residual means little.
    fn is_guided(&self) -> bool;
    /// How many times the last linearization's residual may overstate the imbalance that matters.
    fn overstatement(&self) -> f64;
    fn residual(&self) -> &[f64];
    fn jacobian(&self) -> Matrix<'_>;
    /// See [`System::relaxation`].
    fn relaxation(&self) -> &[(u32, u32, f64)];
    /// A change in each unknown that matters as much as this solve's change so far.
    fn scales(&self, x: &[f64], scales: &mut [f64]);
    /// By equation, the size of the terms that cancel in it and that the Jacobian does not show.
    fn constant_terms(&self) -> &[f64];
    /// The size of an update against this solve's change so far.
    fn relative_size(&self, x: &[f64], update: &[f64]) -> f64;
    /// Shortens the parts of an update that go further than a linearization can be trusted.
    fn limit(&self, x: &[f64], update: &mut [f64]);
    /// The residual's error in what is conserved, over what is allowed.
    fn imbalance(&self, x: &[f64]) -> f64;
    /// An unknown that is beyond all reason, if there is one.
    fn runaway(&self, x: &[f64]) -> Option<usize>;
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub tolerance: f64,
    pub max_iterations: usize,
    /// Whether the first linear solve is likely to be the last, and so should be accurate.
    pub nearly_linear: bool,
}

pub struct Attempt {
    /// The scaled residual after each iteration.
    pub residuals: Vec<f64>,
    pub outcome: Result<(), Failure>,
}

pub enum Failure {
    /// With the worst equation.
    Unconverged {
        row: usize,
        residual: f64,
        iterations: usize,
    },
    /// The equations are met only by an unknown that has run off without bound.
    Runaway {
        row: usize,
    },
    NotFinite {
        row: usize,
    },
    Linear {
        row: usize,
        cause: linear::Failure,
    },
    Interrupted,
}

/// The residual, each equation in its scale.
#[derive(Clone, Copy)]
struct Measure {
    largest: f64,
    row: usize,
    norm: f64,
    at_round_off: bool,
}

pub struct Newton {
    pub linear: LinearSolver,
    pub linear_seconds: f64,
    column_scale: Vec<f64>,
    row_scale: Vec<f64>,
    round_off: Vec<f64>,
    update: Vec<f64>,
    work: Vec<f64>,
}

impl Newton {
    pub fn new(linear: LinearSolver, unknowns: usize) -> Self {
        let vector = || vec![0.0; unknowns];
        Self {
            linear,
            linear_seconds: 0.0,
            column_scale: vector(),
            row_scale: vector(),
            round_off: vector(),
            update: vector(),
            work: vector(),
        }
    }

    /// On success, the problem was last evaluated at the solution, which is in `x`.
    pub fn solve(
        &mut self,
        problem: &mut impl Problem,
        x: &mut [f64],
        settings: Settings,
        stop: &AtomicBool,
    ) -> Attempt {
        let mut residuals = Vec::new();
        let outcome =
            match (self.iterate(problem, x, settings, stop, &mut residuals), problem.runaway(x)) {
                (Ok(()) | Err(Failure::Unconverged { .. }), Some(row)) => {
                    Err(Failure::Runaway { row })
                }
                (outcome, _) => outcome,
            };
        Attempt { residuals, outcome }
    }

    fn iterate(
        &mut self,
        problem: &mut impl Problem,
        x: &mut [f64],
        settings: Settings,
        stop: &AtomicBool,
        residuals: &mut Vec<f64>,
    ) -> Result<(), Failure> {
        let tightest = (0.03 * settings.tolerance).clamp(TIGHTEST_SOLVE, LOOSEST_SOLVE);

        let mut forcing = if settings.nearly_linear { tightest } else { LOOSEST_SOLVE };
        let mut passes = 0;
        let (mut progress, mut damper) = (Progress::default(), Damper::default());
        loop {
            if stop.load(Relaxed) {
                return Err(Failure::Interrupted);
            }
            problem.linearize(x);
            self.rescale(problem, x);
            let before = self.measure(problem.residual())?;
            if before.at_round_off && residuals.is_empty() {
                return Ok(());
            }
            self.find_update(problem, (forcing / problem.overstatement()).max(TIGHTEST_SOLVE))
                .map_err(|cause| Failure::Linear { row: before.row, cause })?;
            let size = problem.relative_size(x, &self.update);
            problem.limit(x, &mut self.update);
            // Once the residual passes, updates are small, and their turns are noise.
            if passes == 0 {
                damper.damp(&mut self.update, &self.column_scale);
            }
            if problem.is_guided() {
                progress = Progress::default();
            }
            let cautious = progress.has_stalled(size);
            let contraction = self.advance(problem, x, before, cautious)?;

            self.rescale(problem, x);
            let after = self.measure(problem.residual())?;
            residuals.push(after.largest);
            passes = if after.largest <= settings.tolerance { passes + 1 } else { 0 };
            let error = size * contraction.min(1.0);
            let imbalance = problem.imbalance(x);
            let is_accurate = error <= 10.0 * settings.tolerance || after.at_round_off;
            let is_last = residuals.len() >= settings.max_iterations;
            let patience = if imbalance <= 1.0 { PATIENCE } else { 2 * PATIENCE };
            let is_good_enough =
                (passes >= patience || passes > 1 && is_last) && imbalance <= LENIENCE;
            if is_good_enough || passes > 0 && is_accurate && imbalance <= 1.0 {
                return Ok(());
            }
            if is_last || passes >= 3 * PATIENCE || after.largest > HOPELESS {
                let (row, residual, iterations) = (after.row, after.largest, residuals.len());
                return Err(Failure::Unconverged { row, residual, iterations });
            }
            // Solve as exactly as the next iteration can use, and no more than the last one needs.
            let missing = (error / settings.tolerance).max(after.largest / settings.tolerance);
            let enough = 0.01 / missing.max(imbalance).max(1.0);
            forcing = (0.1 * contraction.powi(2)).max(enough).clamp(tightest, LOOSEST_SOLVE);
        }
    }

    /// An equation's scale is what the unknowns' own scales would do to it.
    fn rescale(&mut self, problem: &impl Problem, x: &[f64]) {
        problem.scales(x, &mut self.column_scale);
        let jacobian = problem.jacobian();
        for (row, entries) in jacobian.outer_iterator().enumerate() {
            let (mut scale, mut terms) = (0.0, problem.constant_terms()[row]);
            for (&column, slope) in entries.indices().iter().zip(entries.data()) {
                scale += slope.abs() * self.column_scale[column as usize];
                terms += (slope * x[column as usize]).abs();
            }
            self.row_scale[row] = if scale == 0.0 { 1.0 } else { scale.recip() };
            self.round_off[row] = ROUND_OFF * terms;
        }
    }

    fn measure(&self, residual: &[f64]) -> Result<Measure, Failure> {
        let mut measure = Measure { largest: 0.0, row: 0, norm: 0.0, at_round_off: true };
        for (row, value) in residual.iter().map(|value| value.abs()).enumerate() {
            let scaled = value * self.row_scale[row];
            if !scaled.is_finite() {
                return Err(Failure::NotFinite { row });
            }
            measure.norm += scaled * scaled;
            if value > self.round_off[row] {
                measure.at_round_off = false;
                if scaled > measure.largest {
                    (measure.largest, measure.row) = (scaled, row);
                }
            }
        }
        measure.norm = measure.norm.sqrt();
        Ok(measure)
    }

    fn find_update(&mut self, problem: &impl Problem, forcing: f64) -> Result<(), linear::Failure> {
        let started = Instant::now();
        for (rhs, residual) in self.work.iter_mut().zip(problem.residual()) {
            *rhs = -residual;
        }
        let system = System {
            matrix: problem.jacobian(),
            row_scale: &self.row_scale,
            column_scale: &self.column_scale,
            relaxation: problem.relaxation(),
        };
        let result = self.linear.solve(&system, &self.work, forcing, &mut self.update);
        self.linear_seconds += started.elapsed().as_secs_f64();
        result
    }

    /// Moves `x` along the update, and returns the new residual over the old one.
    ///
    /// On the way to a solution the residual often rises, as contacts and upwind directions
    /// switch, so the search asks for a decrease only when the iteration is `cautious`.
    fn advance(
        &mut self,
        problem: &mut impl Problem,
        x: &mut [f64],
        before: Measure,
        cautious: bool,
    ) -> Result<f64, Failure> {
        self.work.copy_from_slice(x);
        let mut halvings = 0;
        loop {
            let length = 0.5f64.powi(halvings as i32);
            for ((x, start), update) in x.iter_mut().zip(&self.work).zip(&self.update) {
                *x = start + length * update;
            }
            problem.evaluate(x);
            match self.measure(problem.residual()) {
                Ok(after) if !cautious || after.norm < before.norm || halvings >= 2 => {
                    return Ok(after.norm / before.norm.max(f64::MIN_POSITIVE));
                }
                Err(failure) if halvings == HALVINGS => return Err(failure),
                _ => halvings += 1,
            }
        }
    }
}
