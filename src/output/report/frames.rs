//! The states that the page's time slider goes through, thinned as the run goes on.

use super::View;
use super::layer::{Stack, StackBuilder};
use crate::{Fields, Simulation};
use serde::{Deserialize, Serialize};

/// With the geometry and the curves, a page stays under 15 MB.
const MOST_BYTES: usize = 9_000_000;
const MOST_FRAMES: usize = 100;

#[derive(Serialize, Deserialize)]
struct Frame {
    step: usize,
    time: f64,
    /// Whether the case asks for this time by name.
    requested: bool,
    fields: Stack,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Frames {
    frames: Vec<Frame>,
    /// Steps between captures. It grows as frames are dropped, to spare the work of packing them.
    stride: usize,
}

impl Frames {
    /// Whether the state that the simulation has reached is likely to be kept.
    pub fn wants(&self, simulation: &Simulation) -> bool {
        let step = simulation.statistics().steps;
        is_requested(simulation) || self.frames.last().is_none_or(|f| step >= f.step + self.stride)
    }

    pub fn is_up_to_date(&self, simulation: &Simulation) -> bool {
        self.frames.last().is_some_and(|last| last.step == simulation.statistics().steps)
    }

    pub fn capture(&mut self, view: &View, simulation: &Simulation, fields: &Fields) {
        let (step, time) = (simulation.statistics().steps, simulation.time());
        let mut stack = StackBuilder::default();
        view.add_fields(&mut stack, fields);
        if super::permeability_changes(simulation) {
            view.add_permeability(&mut stack, &fields.permeability);
        }
        self.push(Frame {
            step,
            time,
            requested: is_requested(simulation),
            fields: stack.finish(),
        });
    }

    /// Makes room by dropping the frames that leave the smallest gaps, but never the first or the
    /// last, and a requested one only when no other is left.
    fn push(&mut self, frame: Frame) {
        let frames = &mut self.frames;
        // A steady solve ends at the time of its start, and takes that frame's place.
        frames.retain(|earlier| earlier.time != frame.time);
        frames.push(frame);
        while frames.len() > MOST_FRAMES
            || frames.iter().map(|frame| frame.fields.bytes()).sum::<usize>() > MOST_BYTES
        {
            let gaps = frames.windows(3).map(|f| (f[1].requested, f[2].step - f[0].step));
            let Some((before, (_, gap))) = gaps.enumerate().min_by_key(|&(_, gap)| gap) else {
                break;
            };
            frames.remove(before + 1);
            self.stride = self.stride.max(gap / 2);
        }
    }

    pub fn shown(&self) -> &[impl Serialize] {
        &self.frames
    }
}

fn is_requested(simulation: &Simulation) -> bool {
    simulation.case().time.as_ref().is_some_and(|time| time.report.contains(&simulation.time()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_the_requested_times_and_an_even_spread() {
        let mut frames = Frames::default();
        for step in 0..=5000 {
            frames.push(Frame {
                step,
                time: step as f64,
                requested: step == 7,
                fields: Stack::default(),
            });
        }
        let steps: Vec<usize> = frames.frames.iter().map(|frame| frame.step).collect();
        assert_eq!(
            (steps.len(), &steps[..2], steps.last()),
            (MOST_FRAMES, &[0, 7][..], Some(&5000))
        );
        let widest = steps.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap();
        assert!(widest <= 2 * 5000 / MOST_FRAMES, "a gap of {widest} steps");
    }
}
