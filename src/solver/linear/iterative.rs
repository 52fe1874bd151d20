//! The block solver: GMRES, and the ladder that it climbs when it stalls.
//!
//! The rungs are fresh factors; double precision; one factor of the whole matrix; and the direct
//! solver, which alone may take a pivot from anywhere.

use super::direct::Direct;
use super::krylov::Krylov;
use super::preconditioner::{Layout, Preconditioner};
use super::{Counts, Failure, Goal, Matrix, Memory, Structure, System, saved};

/// A factor of the whole matrix costs about this many times those of its blocks.
const WHOLE_PRICE: f64 = 4.0;
/// Iterations that a rung is given at least and at most.
const BUDGET: (f64, f64) = (30.0, 400.0);
/// Solves with the whole factor before the blocks are first tried again. It doubles each time.
const FIRST_STAY: usize = 8;

pub struct Iterative {
    structure: Structure,
    memory: Memory,
    /// The layout that it starts with, and comes down to.
    home: Layout,
    /// Solves until it comes down.
    stay_left: usize,
    next_stay: usize,
    /// `None` between layouts, so that two never take memory together.
    preconditioner: Option<Preconditioner>,
    /// Restored factors wait here for the next solve, as their layout may need its pattern.
    pending: Vec<saved::Entry>,
    krylov: Krylov,
}

impl Iterative {
    pub fn new(
        home: Layout,
        pattern: Matrix,
        structure: Structure,
        memory: Memory,
    ) -> Result<Self, String> {
        let preconditioner = Some(Preconditioner::new(home, pattern, &structure, memory)?);
        let krylov = Krylov::new(structure.part.clone());
        let pending = Vec::new();
        Ok(Self {
            structure,
            memory,
            home,
            stay_left: 0,
            next_stay: FIRST_STAY,
            preconditioner,
            pending,
            krylov,
        })
    }

    pub fn solve(
        &mut self,
        system: &System,
        goal: &Goal,
        solution: &mut [f64],
        counts: &mut Counts,
    ) -> Result<(), Failure> {
        let layout = self.next_layout();
        self.stay_left = self.stay_left.saturating_sub(1);
        if self.attempt(layout, system, goal, solution, counts)? {
            return Ok(());
        }
        if layout == Layout::Split && self.attempt(Layout::Whole, system, goal, solution, counts)? {
            (self.stay_left, self.next_stay) = (self.next_stay, self.next_stay.saturating_mul(2));
            return Ok(());
        }
        self.preconditioner = None;
        let mut direct =
            Direct::new(system.matrix, &self.structure, self.memory).map_err(stalled)?;
        direct.solve(system, goal, solution, counts)
    }

    /// Climbs the rungs within one layout, and says whether the goal was met.
    fn attempt(
        &mut self,
        layout: Layout,
        system: &System,
        goal: &Goal,
        solution: &mut [f64],
        counts: &mut Counts,
    ) -> Result<bool, Failure> {
        self.preconditioner.take_if(|preconditioner| preconditioner.layout != layout);
        let preconditioner = match &mut self.preconditioner {
            Some(preconditioner) => preconditioner,
            none => none.insert(
                Preconditioner::new(layout, system.matrix, &self.structure, self.memory)
                    .map_err(stalled)?,
            ),
        };
        if !self.pending.is_empty() {
            preconditioner.restore(&std::mem::take(&mut self.pending));
        }
        preconditioner.begin(system, counts);
        let budget = match layout {
            Layout::Split => (WHOLE_PRICE * preconditioner.total_price()).clamp(BUDGET.0, BUDGET.1),
            Layout::Whole => BUDGET.0,
        };
        loop {
            if self.krylov.iterate(preconditioner, system, goal, budget as usize, solution, counts)
            {
                return Ok(true);
            } else if !system.matrix.data().iter().all(|value| value.is_finite()) {
                self.preconditioner = None;
                return Err(Failure::Singular);
            } else if !preconditioner.refresh(system, counts)
                && !preconditioner.sharpen(system, counts)
            {
                return Ok(false);
            }
        }
    }

    fn next_layout(&self) -> Layout {
        if self.stay_left > 0 { Layout::Whole } else { self.home }
    }

    pub fn save(&self, saved: &mut Vec<saved::Entry>) {
        saved.push(saved::entry("ladder", [self.stay_left as f64, self.next_stay as f64]));
        match &self.preconditioner {
            _ if !self.pending.is_empty() => saved.extend_from_slice(&self.pending),
            Some(live) if live.layout == self.next_layout() => live.save(saved),
            _ => {}
        }
    }

    pub fn restore(&mut self, saved: &[saved::Entry]) {
        let ladder = saved::array(saved, "ladder").unwrap_or([0.0, FIRST_STAY as f64]);
        [self.stay_left, self.next_stay] = ladder.map(|solves| solves as usize);
        let is_of_a_block = |(key, _): &&saved::Entry| key.starts_with("linear.block");
        self.pending = saved.iter().filter(is_of_a_block).cloned().collect();
        if self.pending.is_empty() {
            self.preconditioner = None;
        }
    }
}

fn stalled(shortage: String) -> Failure {
    Failure::TooLarge(format!("the linear iteration stalled; to go on, {shortage}"))
}
