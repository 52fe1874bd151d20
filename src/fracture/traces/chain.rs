//! Joins strands that meet end to end into chains, which mechanics sees as single fractures.

use crate::fracture::draft::{Grid, SHARPEST_TURN};
use crate::fracture::groups::Boxes;
use crate::fracture::notices::{Change, Notices};
use crate::mesh::Vector;

/// A straight stretch of a trace.
#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [Vector; 2],
    pub fracture: u32,
    /// How far along the user's polyline each end is, counted in vertices.
    pub places: [f64; 2],
}

impl Edge {
    pub fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    pub fn direction(&self) -> Vector {
        (self.ends[1] - self.ends[0]).normalize()
    }

    pub fn place_at(&self, share: f64) -> f64 {
        (self.places[0] + share * (self.places[1] - self.places[0])).abs()
    }

    fn reversed(&self) -> Edge {
        Edge {
            ends: [self.ends[1], self.ends[0]],
            places: [self.places[1], self.places[0]],
            ..*self
        }
    }
}

/// A polyline made of one or more traces. Its positive side is on its left.
pub struct Chain {
    pub edges: Vec<Edge>,
    /// The arc length at each vertex.
    pub arcs: Vec<f64>,
    pub closed: bool,
}

impl Chain {
    /// Closes the gaps between edges, by moving the end of the longer, which turns it least.
    fn new(mut edges: Vec<Edge>, closed: bool) -> Chain {
        for before in 0..edges.len() - usize::from(!closed) {
            let after = (before + 1) % edges.len();
            if edges[before].length() > edges[after].length() {
                edges[before].ends[1] = edges[after].ends[0];
            } else {
                edges[after].ends[0] = edges[before].ends[1];
            }
        }
        edges.retain(|edge| edge.length() > 0.0);
        let mut arcs = vec![0.0];
        edges.iter().for_each(|edge| arcs.push(arcs[arcs.len() - 1] + edge.length()));
        Chain { edges, arcs, closed }
    }

    pub fn length(&self) -> f64 {
        self.arcs[self.edges.len()]
    }

    /// On a loop, the same place in the first round.
    pub fn wrap(&self, arc: f64) -> f64 {
        if self.closed && arc > self.length() { arc - self.length() } else { arc }
    }

    pub fn edge_at(&self, arc: f64) -> usize {
        let arc = self.wrap(arc);
        self.arcs[1..self.edges.len()].partition_point(|&vertex| vertex <= arc)
    }

    /// Beyond a tip, the point on the last edge carried on.
    pub fn point_at(&self, arc: f64) -> Vector {
        let index = self.edge_at(arc);
        let edge = &self.edges[index];
        edge.ends[0] + (self.wrap(arc) - self.arcs[index]) * edge.direction()
    }
}

/// `seals` says whether an edge is a barrier at its end.
pub fn join(
    grid: &Grid,
    strands: Vec<Vec<Edge>>,
    seals: &dyn Fn(&Edge) -> bool,
    notices: &mut Notices,
) -> Vec<Chain> {
    let partners = pair_ends(grid, &strands, seals, notices);
    let mut used = vec![false; strands.len()];
    let mut chains = Vec::with_capacity(strands.len());
    for strand in 0..strands.len() {
        if used[strand] {
            continue;
        }
        // Back to a free end, or once round a loop.
        let mut start = 2 * strand;
        while let Some(previous) = partners[start].filter(|previous| previous / 2 != strand) {
            start = previous ^ 1;
        }
        let (mut edges, mut entry) = (Vec::new(), Some(start));
        while let Some(end) = entry.filter(|end| !used[end / 2]) {
            used[end / 2] = true;
            match end % 2 {
                0 => edges.extend(&strands[end / 2]),
                _ => edges.extend(strands[end / 2].iter().rev().map(Edge::reversed)),
            }
            entry = partners[end ^ 1];
        }
        chains.push(Chain::new(edges, entry.is_some()));
    }
    chains.retain(|chain| !chain.edges.is_empty());
    chains
}

/// The end that continues each end, where strand `s` starts at end `2 s` and stops at `2 s + 1`.
/// Of several that meet at a point, pairs of barriers go first, so that no joint leaks; then
/// the straightest.
fn pair_ends(
    grid: &Grid,
    strands: &[Vec<Edge>],
    seals: &dyn Fn(&Edge) -> bool,
    notices: &mut Notices,
) -> Vec<Option<usize>> {
    let outwards = strands.iter().flat_map(|edges| [edges[0].reversed(), edges[edges.len() - 1]]);
    let ends: Vec<Edge> = outwards.collect();
    let gap = |[a, b]: [usize; 2]| ends[a].ends[1].distance(ends[b].ends[1]);
    let straightness = |[a, b]: [usize; 2]| -ends[a].direction().dot(ends[b].direction());
    let mut pairs =
        Boxes::new(2, ends.iter().map(|end| [end.ends[1]]), grid.tolerance / 2.0).pairs();
    pairs.retain(|&[a, b]| {
        let can_turn = if a / 2 == b / 2 {
            let length: f64 = strands[a / 2].iter().map(Edge::length).sum();
            strands[a / 2].len() > 2 && length > 10.0 * grid.tolerance
        } else {
            straightness([a, b]) > SHARPEST_TURN
        };
        // A trace shorter than the tolerance is near its neighbour with both of its ends.
        let is_nearer_end = gap([a, b]) <= gap([a ^ 1, b]).min(gap([a, b ^ 1]));
        can_turn && gap([a, b]) <= grid.tolerance && (is_nearer_end || a / 2 == b / 2)
    });
    pairs.sort_by(|&a, &b| straightness(b).total_cmp(&straightness(a)));
    pairs.sort_by_cached_key(|pair| !pair.iter().all(|&end| seals(&ends[end])));
    let mut partners = vec![None; ends.len()];
    for [a, b] in pairs {
        if partners[a].is_none() && partners[b].is_none() {
            (partners[a], partners[b]) = (Some(b), Some(a));
            if gap([a, b]) > grid.noise {
                notices.add_pair(Change::Joined, [ends[a].fracture, ends[b].fracture]);
            }
        }
    }
    partners
}
