//! Puts outlines in an order of their own, finds things that lie near each other, and groups them.

use super::Outline;
use crate::mesh::{Vector, bounding_box};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::cmp::Ordering;

/// Compares two lists of points, coordinate by coordinate.
pub fn compare(a: &[Vector], b: &[Vector]) -> Ordering {
    let [a, b] = [a, b].map(|points| points.iter().flat_map(|point| point.to_array()));
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// The indices of the outlines by their points, which the caller has put in a standard order.
/// Working in this order makes every tie fall the same way, however the user listed them.
pub fn standard_order(outlines: &[Outline], points: &[Vec<Vector>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..outlines.len()).collect();
    order.sort_by(|&a, &b| {
        compare(&points[a], &points[b]).then_with(|| outlines[a].name.cmp(&outlines[b].name))
    });
    order
}

/// The bounding boxes of some shapes, each grown by a margin.
pub struct Boxes {
    dim: usize,
    tree: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
}

impl Boxes {
    pub fn new(
        dim: usize,
        shapes: impl Iterator<Item = impl AsRef<[Vector]>>,
        margin: f64,
    ) -> Boxes {
        let entries = shapes.enumerate().map(|(index, shape)| {
            GeomWithData::new(Rectangle::from_aabb(envelope(dim, shape.as_ref(), margin)), index)
        });
        Boxes { dim, tree: RTree::bulk_load(entries.collect()) }
    }

    /// The shapes whose boxes meet the box around some points, in no particular order.
    pub fn near(&self, points: &[Vector], margin: f64) -> impl Iterator<Item = usize> + use<'_> {
        self.tree
            .locate_in_envelope_intersecting(envelope(self.dim, points, margin))
            .map(|entry| entry.data)
    }

    /// Every two shapes whose boxes meet, in increasing order.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        let meeting = self.tree.intersection_candidates_with_other_tree(&self.tree);
        let mut pairs: Vec<_> =
            meeting.map(|(a, b)| [a.data, b.data]).filter(|[a, b]| a < b).collect();
        pairs.sort_unstable();
        pairs
    }
}

fn envelope(dim: usize, points: &[Vector], margin: f64) -> AABB<[f64; 3]> {
    // The tree sorts along every axis, and one with nothing to sort by would scatter neighbours.
    let [low, high] =
        bounding_box(points.iter().map(|&x| if dim == 2 { x.with_z(x.y) } else { x }));
    AABB::from_corners((low - margin).to_array(), (high + margin).to_array())
}

/// Disjoint sets, each with a leader.
pub struct Groups(Vec<usize>);

impl Groups {
    pub fn new(count: usize) -> Groups {
        Groups((0..count).collect())
    }

    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// Puts the group of `member` under the leader of `host`.
    pub fn join(&mut self, member: usize, host: usize) {
        let [member, host] = [member, host].map(|index| self.leader(index));
        self.0[member] = host;
    }

    /// Every member with its leader, as `(leader, member)`, sorted.
    pub fn members(mut self) -> Vec<(usize, usize)> {
        let mut members: Vec<_> =
            (0..self.0.len()).map(|index| (self.leader(index), index)).collect();
        members.sort_unstable();
        members
    }
}
