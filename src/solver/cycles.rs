//! Notices when Newton's method goes round in circles, and breaks them.

/// Iterations that are left alone: most solves are over by then.
const GRACE: usize = 8;
/// An update turns back when the cosine of its angle to the last is below this, and it is at least
/// half as long.
const TURNING_BACK: f64 = -0.6;
const LEAST_SHARE: f64 = 0.1;
/// The growth of the share after each update that does not turn back.
const RECOVERY: f64 = 1.4;

/// Watches the sizes of the updates, which stop falling when the iteration cycles.
pub struct Progress {
    smallest: f64,
    iterations_since: usize,
}

impl Default for Progress {
    fn default() -> Self {
        Self { smallest: f64::INFINITY, iterations_since: 0 }
    }
}

impl Progress {
    pub fn has_stalled(&mut self, size: f64) -> bool {
        if size < 0.9 * self.smallest {
            *self = Self { smallest: size, iterations_since: 0 };
        } else {
            self.iterations_since += 1;
        }
        self.iterations_since >= 4
    }
}

/// Shortens updates that undo each other. The solution of such a cycle is on a branch between its
/// ends, which full updates leap over.
pub struct Damper {
    last: Vec<f64>,
    iterations: usize,
    share: f64,
}

impl Default for Damper {
    fn default() -> Self {
        Self { last: Vec::new(), iterations: 0, share: 1.0 }
    }
}

impl Damper {
    pub fn damp(&mut self, update: &mut [f64], scales: &[f64]) {
        self.iterations += 1;
        if self.iterations <= GRACE {
            return;
        }
        let (mut product, mut now, mut before) = (0.0, 0.0, 0.0);
        for ((new, old), scale) in update.iter().zip(&self.last).zip(scales) {
            let (new, old) = (new / scale, old / scale);
            (product, now, before) = (product + new * old, now + new * new, before + old * old);
        }
        let turns_back = product < TURNING_BACK * (now * before).sqrt() && now > 0.25 * before;
        self.share = (self.share * if turns_back { 0.5 } else { RECOVERY }).clamp(LEAST_SHARE, 1.0);
        update.clone_into(&mut self.last);
        update.iter_mut().for_each(|change| *change *= self.share);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Newton's method on a rising line that is ten times as steep between −1 and 1, around its
    /// root at 0. From outside, full updates go from −9 to 9 and back for ever.
    #[test]
    fn a_cycle_over_a_steep_branch_comes_to_its_root() {
        let (mut damper, mut x) = (Damper::default(), 9.0_f64);
        for iteration in 0..GRACE + 8 {
            assert!(iteration > GRACE || x.abs() == 9.0);
            let mut update = [if x.abs() > 1.0 { -x - 9.0 * x.signum() } else { -x }];
            damper.damp(&mut update, &[1.0]);
            x += update[0];
        }
        assert!(x.abs() < 1e-12, "{x}");
    }
}
