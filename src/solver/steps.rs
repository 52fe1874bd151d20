//! Chooses time steps. Every tolerance here is relative, so the unit of time does not matter.

use crate::case::{Stepping, Time};

/// Times closer than this share of themselves are one time.
const SAME_TIME: f64 = 1e-12;
/// A step that has failed this often in a row is a millionth of what it was.
const MOST_FAILURES: usize = 10;
const CUT: f64 = 0.25;
/// Without a `max_step`, a run takes at least about this many steps.
const FEWEST_STEPS: f64 = 8.0;
/// Progress is judged after this many setbacks.
pub const STALLING: usize = 50;

#[derive(Clone)]
pub struct Clock {
    end: f64,
    stepping: Stepping,
    /// Report times and events, increasing, and then the end.
    landmarks: Vec<f64>,
    /// Times at which the forcing jumps, so that what the last steps showed no longer holds.
    events: Vec<f64>,
    pub state: ClockState,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClockState {
    pub time: f64,
    /// The next step, unless a landmark cuts it short.
    pub wanted: f64,
    /// Steps stay below the length that last failed; the ceiling lifts as they succeed.
    pub ceiling: f64,
}

impl Clock {
    pub fn new(time: &Time, events: Vec<f64>) -> Self {
        let mut landmarks: Vec<f64> = time.report.iter().chain(&events).copied().collect();
        landmarks.retain(|&landmark| landmark > 0.0 && is_before(landmark, time.end));
        landmarks.sort_by(f64::total_cmp);
        landmarks.push(time.end);
        let wanted = match time.stepping {
            Stepping::Equal { .. } => f64::MAX,
            Stepping::Adaptive { first_step, .. } => first_step,
        };
        let state = ClockState { time: 0.0, wanted, ceiling: f64::MAX };
        Self { end: time.end, stepping: time.stepping, landmarks, events, state }
    }

    pub fn is_finished(&self) -> bool {
        !is_before(self.state.time, self.end)
    }

    /// The share of the run that is done at `time`.
    pub fn progress(&self, time: f64) -> f64 {
        time / self.end
    }

    pub fn is_event(&self, time: f64) -> bool {
        self.events.iter().any(|&event| !is_before(event, time) && !is_before(time, event))
    }

    /// When the next step should end.
    pub fn next_time(&self) -> f64 {
        let time = self.state.time;
        let mut stop = self.landmarks.iter().copied().find(|&t| is_before(time, t));
        let longest = match self.stepping {
            Stepping::Equal { steps } => {
                let done = (time / self.end * steps as f64 * (1.0 + 2.0 * SAME_TIME)).floor();
                let tick = self.end * ((done + 1.0) / steps as f64);
                stop = stop.map(|stop| if is_before(tick, stop) { tick } else { stop });
                f64::MAX
            }
            Stepping::Adaptive { first_step, max_step } => {
                max_step.unwrap_or(first_step.max(self.end / FEWEST_STEPS))
            }
        };
        let (stop, step) = (stop.unwrap_or(self.end), self.state.wanted.min(longest));
        match (stop - time) / step {
            steps if steps <= 1.0 + 1e-9 => stop,
            // Two even steps are better than a long one and a sliver.
            steps if steps < 1.5 && time > 0.0 => time + 0.5 * (stop - time),
            _ => time + step,
        }
    }

    /// `strain` is how hard the step was: 1 is as hard as steps should be.
    ///
    /// Growth comes in a few fixed ratios, so that runs which differ in round-off, such as those
    /// of two linear solvers, take the same steps.
    pub fn accept(&mut self, time: f64, strain: f64) {
        let ClockState { time: previous, wanted, ceiling } = self.state;
        let step = time - previous;
        let wanted = match self.stepping {
            Stepping::Equal { .. } => 2.0 * wanted,
            _ if strain < 0.5 => wanted.min(4.0 * step).max(2.0 * step),
            _ if strain < 0.8 => 1.4 * step,
            _ if strain < 1.25 => step,
            _ => 0.7 * step,
        };
        let ceiling = (1.5 * ceiling).min(f64::MAX);
        self.state = ClockState { time, wanted: wanted.min(ceiling), ceiling };
        if let Stepping::Adaptive { first_step, .. } = self.stepping
            && self.is_event(time)
        {
            self.state.wanted = self.state.wanted.min(first_step);
        }
    }

    /// Shortens the step that failed to reach `time`. Returns whether another try is worthwhile.
    pub fn reject(&mut self, time: f64, failures: usize) -> bool {
        let step = time - self.state.time;
        self.state.wanted = CUT * step;
        self.state.ceiling = 0.5 * step;
        failures < MOST_FAILURES && self.state.wanted > 1e3 * SAME_TIME * time
    }
}

/// Ends a run whose setbacks come between steps too short ever to finish it.
#[derive(Default)]
pub struct Watchdog {
    pub setbacks: usize,
    /// The time of the first of them.
    pub since: f64,
}

impl Watchdog {
    /// Counts a setback, and says whether the run has stalled.
    pub fn has_stalled(&mut self, clock: &Clock) -> bool {
        let now = clock.state.time;
        if self.setbacks == 0 {
            self.since = now;
        }
        self.setbacks = (self.setbacks + 1) % STALLING;
        self.setbacks == 0 && now < 1.5 * self.since && clock.progress(now - self.since) < 0.02
    }
}

pub fn is_before(a: f64, b: f64) -> bool {
    a < b - SAME_TIME * b.abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a clock to its end; the first step that would reach `hard` fails.
    fn times(time: &Time, events: Vec<f64>, mut hard: f64) -> Vec<f64> {
        let mut clock = Clock::new(time, events);
        let mut times = Vec::new();
        while !clock.is_finished() {
            let next = clock.next_time();
            if next >= hard {
                hard = f64::INFINITY;
                assert!(clock.reject(next, 1));
            } else {
                clock.accept(next, 0.0);
                times.push(next);
            }
        }
        times
    }

    #[test]
    fn equal_steps_are_counted_exactly_in_any_unit() {
        for unit in [1e-14, 1.0, 1e14] {
            for steps in [1, 3, 10, 49, 75, 1000] {
                let stepping = Stepping::Equal { steps };
                let time = Time { end: unit, stepping, report: vec![unit] };
                let times = times(&time, vec![], f64::INFINITY);
                assert_eq!((times.len(), times[steps - 1]), (steps, unit));
            }
        }
    }

    #[test]
    fn landmarks_are_hit_once_after_a_failure_just_before_them() {
        for unit in [1e-14, 1.0, 1e14] {
            let adaptive = Stepping::Adaptive { first_step: 0.3 * unit, max_step: None };
            for stepping in [Stepping::Equal { steps: 7 }, adaptive] {
                let report = vec![5.0 * unit, 10.0 * unit];
                let time = Time { end: 10.0 * unit, stepping, report };
                let times = times(&time, vec![2.5 * unit, 5.0 * unit], 4.99 * unit);
                for landmark in [2.5, 5.0, 10.0] {
                    assert_eq!(times.iter().filter(|&&t| t == landmark * unit).count(), 1);
                }
                assert!(times.windows(2).all(|pair| pair[1] - pair[0] > 0.01 * unit));
            }
        }
    }

    #[test]
    fn setbacks_stall_only_a_run_that_hardly_advances() {
        let time = Time { end: 1.0, stepping: Stepping::Equal { steps: 1 }, report: vec![] };
        // Stuck half way; creeping there; and tiny steps that still double the time.
        for (start, step, stalls) in [(0.5, 1e-6, true), (0.5, 1e-3, false), (1e-5, 1e-6, false)] {
            let (mut clock, mut watchdog) = (Clock::new(&time, vec![]), Watchdog::default());
            let stalled_at = (1..=STALLING).find(|&setback| {
                clock.accept(start + setback as f64 * step, 1.0);
                watchdog.has_stalled(&clock)
            });
            assert_eq!(stalled_at, stalls.then_some(STALLING));
        }
    }

    #[test]
    fn no_step_is_longer_than_the_limit() {
        let stepping = Stepping::Adaptive { first_step: 0.01, max_step: Some(0.07) };
        let times = times(&Time { end: 1.0, stepping, report: vec![0.5] }, vec![], 0.3);
        assert_eq!(times[0], 0.01);
        assert!(times.windows(2).all(|pair| pair[1] - pair[0] <= 0.07 * (1.0 + 1e-8)));
    }
}
