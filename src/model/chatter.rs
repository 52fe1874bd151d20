//! Calms contact points that keep changing state within one solve.
//!
//! Where slip unloads a point's normal traction faster than its shear, as in a wedge between
//! crossing fractures, Coulomb's law has no solution nearby, however short the step. Such a point
//! is given a drag. At first its anchor follows the iterates, so that the point runs on, as it would
//! in a sudden slip, and no equation changes. Once the point keeps its state the anchor stays, and
//! the little traction that the drag still carries is released in the next step.

use super::Model;
use super::bind::Hold;

/// A point gets a drag when it has changed state this often, and twice as much each further time.
const CHANGES: i32 = 4;
/// The first drag, as a share of the contact stiffness.
const FIRST_DRAG: f64 = 0.1;
/// For how many iterations after a change the anchor follows.
const FOLLOWING: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Drag {
    pub stiffness: f64,
    /// The jump at which it carries nothing.
    pub anchor: [f64; 3],
}

#[derive(Clone, Copy)]
struct Watch {
    state: f64,
    changes: i32,
    calm_iterations: usize,
}

#[derive(Default)]
pub struct Chatter {
    points: Vec<Watch>,
}

impl Chatter {
    /// Notes the states in `values`, which are those at `x`. Changes count only if `is_telling`.
    pub fn watch(&mut self, model: &mut Model, x: &[f64], values: &[f64], is_telling: bool) {
        let states = values[model.numbers.contact.all()].chunks(4).map(|tally| tally[3]);
        if self.points.is_empty() {
            self.points.extend(states.map(|state| Watch { state, changes: 0, calm_iterations: 0 }));
            return;
        }
        for (index, (watch, state)) in self.points.iter_mut().zip(states).enumerate() {
            let has_changed = std::mem::replace(&mut watch.state, state) != state
                || model.holds[index] == Hold::Stuck;
            watch.changes += i32::from(has_changed && is_telling);
            watch.calm_iterations =
                if has_changed || !is_telling { 0 } else { watch.calm_iterations + 1 };
            if watch.changes >= CHANGES && watch.calm_iterations <= FOLLOWING {
                let share = FIRST_DRAG * 2f64.powi((watch.changes - CHANGES) / 2);
                let stiffness = share * model.solid.points[index].stiffness;
                model.drags.resize(model.solid.points.len(), Drag::default());
                model.drags[index] = Drag { stiffness, anchor: model.jump_at(index, x) };
            }
        }
    }
}

impl Model {
    fn jump_at(&self, point: usize, x: &[f64]) -> [f64; 3] {
        let mut jump = [0.0; 3];
        for &(mode, weight) in &self.solid.points[point].terms {
            let components = &x[self.numbers.jump.slice(mode as usize)];
            jump.iter_mut().zip(components).for_each(|(sum, part)| *sum += weight * part);
        }
        jump
    }

    /// The point whose drag carries the most traction in the accepted state, and that traction.
    pub fn largest_drag(&self) -> Option<(usize, f64)> {
        let tractions = self.drags.iter().enumerate().map(|(point, drag)| {
            let jump = glam::DVec3::from(self.jump_at(point, &self.accepted.x));
            (point, drag.stiffness * jump.distance(drag.anchor.into()))
        });
        tractions.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
