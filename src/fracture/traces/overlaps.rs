//! Breaks traces into strands that do not overlap. The longer trace keeps a shared part.

use super::chain::Edge;
use crate::fracture::Outline;
use crate::fracture::draft::Grid;
use crate::fracture::groups::{Boxes, compare, standard_order};
use crate::fracture::notices::{Change, Notices};
use crate::mesh::Vector;

/// Edges at a wider angle than this, in radians, cross and do not overlap.
const PARALLEL: f64 = 0.05;

/// Unbroken runs of edges, in an order and direction that depend only on their geometry.
pub fn strands(grid: &Grid, outlines: &[Outline], notices: &mut Notices) -> Vec<Vec<Edge>> {
    let edges = standard_edges(grid, outlines, notices);
    let mut lengths = vec![0.0; outlines.len()];
    edges.iter().for_each(|edge| lengths[edge.fracture as usize] += edge.length());

    let mut covered: Vec<(usize, [f64; 2])> = Vec::new();
    for [a, b] in Boxes::new(2, edges.iter().map(|edge| edge.ends), grid.tolerance / 2.0).pairs() {
        let [first, second] = [a, b].map(|edge| lengths[edges[edge].fracture as usize]);
        let [loser, keeper] = if second > first { [a, b] } else { [b, a] };
        if let Some(span) = overlap(grid, &edges[loser], &edges[keeper]) {
            notices.add_pair(Change::Merged, [edges[loser].fracture, edges[keeper].fracture]);
            covered.push((loser, span));
        }
    }
    covered.sort_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));

    let mut kept = Vec::with_capacity(edges.len());
    let mut covered = covered.into_iter().peekable();
    for (index, edge) in edges.iter().enumerate() {
        let mut start = 0.0;
        while let Some((_, [from, to])) = covered.next_if(|(loser, _)| *loser == index) {
            kept.extend(remnant(grid, edge, [start, from]));
            start = to.max(start);
        }
        kept.extend(if start == 0.0 { Some(*edge) } else { remnant(grid, edge, [start, 1.0]) });
    }
    let unbroken = |a: &Edge, b: &Edge| a.fracture == b.fracture && a.ends[1] == b.ends[0];
    kept.chunk_by(unbroken).map(<[Edge]>::to_vec).collect()
}

/// What is left of an edge between two overlaps, if it is more than the tolerance.
fn remnant(grid: &Grid, edge: &Edge, [from, to]: [f64; 2]) -> Option<Edge> {
    let point =
        |share| if share == 1.0 { edge.ends[1] } else { edge.ends[0].lerp(edge.ends[1], share) };
    ((to - from) * edge.length() > grid.tolerance).then(|| Edge {
        ends: [from, to].map(point),
        places: [from, to].map(|share| edge.place_at(share)),
        ..*edge
    })
}

fn standard_edges(grid: &Grid, outlines: &[Outline], notices: &mut Notices) -> Vec<Edge> {
    let standard = |outline: &Outline| {
        let forward: Vec<Vector> = outline.points.iter().map(|point| point.with_z(0.0)).collect();
        let backward: Vec<Vector> = forward.iter().rev().copied().collect();
        let reversed = compare(&backward, &forward).is_lt();
        let mut points = if reversed { backward } else { forward };
        points.dedup_by(|next, last| next.distance(*last) <= 10.0 * grid.noise);
        (points, reversed)
    };
    let (points, reversed): (Vec<_>, Vec<_>) = outlines.iter().map(standard).unzip();
    let mut edges = Vec::new();
    for index in standard_order(outlines, &points) {
        let (points, fracture) = (&points[index], index as u32);
        if points.len() < 2 {
            notices.add(Change::Empty, fracture);
        }
        let place = |k: usize| if reversed[index] { points.len() - 1 - k } else { k } as f64;
        edges.extend(points.windows(2).enumerate().map(|(k, pair)| Edge {
            ends: [pair[0], pair[1]],
            fracture,
            places: [place(k), place(k + 1)],
        }));
    }
    edges
}

/// The shares of the way along `edge` between which `other` lies on it.
fn overlap(grid: &Grid, edge: &Edge, other: &Edge) -> Option<[f64; 2]> {
    let (direction, length) = (edge.direction(), edge.length());
    if direction.cross(other.direction()).z.abs() > PARALLEL {
        return None;
    }
    let [a, b] = other.ends.map(|end| (end - edge.ends[0]).dot(direction));
    let span = [a.min(b).max(0.0), a.max(b).min(length)];
    let gap =
        |arc: f64| (edge.ends[0] + arc * direction - other.ends[0]).cross(other.direction()).z;
    let is_close = span.iter().all(|&arc| gap(arc).abs() <= grid.tolerance);
    // Edges that merely meet end to end may overlap by as much as their gap lets them.
    let least = (2.0 * PARALLEL * grid.tolerance).min(length / 2.0);
    (is_close && span[1] - span[0] > least).then(|| span.map(|arc| arc / length))
}
