//! Finds the cells at a point, along a line and in a box.

use super::{Mesh, Plane, Region, Vector, bounding_box};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use smallvec::SmallVec;

/// The bounding boxes of the cells of a 2D mesh that is not a tensor grid.
#[derive(Clone, Debug, Default)]
pub(super) struct CellIndex(RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>);

impl CellIndex {
    pub(super) fn new(mesh: &Mesh) -> Self {
        let boxes = (0..mesh.cell_count()).map(|cell| {
            let [low, high] = bounding_box(mesh.cell_points(cell));
            let margin = mesh.margin(cell);
            GeomWithData::new(Rectangle::from_aabb(envelope([low - margin, high + margin])), cell)
        });
        Self(RTree::bulk_load(boxes.collect()))
    }
}

fn envelope([low, high]: [Vector; 2]) -> AABB<[f64; 2]> {
    AABB::from_corners([low.x, low.y], [high.x, high.y])
}

/// A point within this share of a cell's width from a face is on that face.
const ON_FACE: f64 = 1e-9;

impl Mesh {
    fn margin(&self, cell: usize) -> f64 {
        ON_FACE * self.width(cell) + self.rounding()
    }

    /// The planes of a cell's faces, in the order of `faces_of`, with their normals outwards.
    pub fn cell_planes(&self, cell: usize) -> impl Iterator<Item = Plane> {
        self.faces_of(cell).iter().map(move |&face| {
            let face = &self.faces[face as usize];
            Plane { point: face.centre, normal: face.normal_out_of(cell) }
        })
    }

    /// The cell that holds a point. Of the cells that share a face, edge or node, the last has it.
    pub fn locate(&self, point: Vector) -> Option<usize> {
        let Some(axes) = &self.axes else {
            let holds = |&cell: &usize| {
                let margin = self.margin(cell);
                self.cell_planes(cell).all(|plane| plane.distance(point) <= margin)
            };
            return self.cells_in_box([point; 2]).into_iter().rfind(holds);
        };
        axes.iter().enumerate().rev().try_fold(0, |cell, (axis, nodes)| {
            let (x, layers) = (point[axis], nodes.len() - 1);
            let layer = layer_at(nodes, x);
            let margin = ON_FACE * (nodes[layer + 1] - nodes[layer]) + self.rounding();
            let layer = layer_at(nodes, x + margin).min(layer + 1);
            (nodes[0] - margin <= x && x <= nodes[layers] + margin).then_some(cell * layers + layer)
        })
    }

    /// The cells whose bounding boxes meet a box, in increasing order.
    pub fn cells_in_box(&self, [low, high]: [Vector; 2]) -> SmallVec<[usize; 8]> {
        let mut cells = SmallVec::new();
        let Some(axes) = &self.axes else {
            let found = self.index.0.locate_in_envelope_intersecting(envelope([low, high]));
            cells.extend(found.map(|entry| entry.data));
            cells.sort_unstable();
            return cells;
        };
        if low.cmple(self.bounds[1]).all() && high.cmpge(self.bounds[0]).all() {
            let span = |axis: usize| match axes.get(axis) {
                Some(nodes) => layer_at(nodes, low[axis].next_down())..=layer_at(nodes, high[axis]),
                None => 0..=0,
            };
            let [nx, ny] = [0, 1].map(|axis| axes[axis].len() - 1);
            for row in span(2).flat_map(|k| span(1).map(move |j| nx * (j + ny * k))) {
                cells.extend(span(0).map(|i| row + i));
            }
        }
        cells
    }

    /// The cells within `margin` of a flat region, in increasing order, and a few more.
    pub fn cells_near(&self, region: Region, margin: f64) -> Vec<usize> {
        let margin = margin + self.rounding();
        let [low, high] = [self.bounds[0] - margin, self.bounds[1] + margin];
        let inside = Vector::AXES.into_iter().try_fold(region, |region, normal| {
            region
                .behind(&Plane { point: high, normal })?
                .behind(&Plane { point: low, normal: -normal })
        });
        let mut cells = Vec::new();
        let mut parts = Vec::from_iter(inside);
        let coarsest = (low.distance(high) / 64.0).max(4.0 * margin);
        while let Some(part) = parts.pop() {
            // The box of a large slanted region holds far more cells than the region meets.
            let [low, high] = bounding_box(part.corners().iter().copied());
            let (point, axis) = (low.midpoint(high), (high - low).max_position());
            let normal = Vector::AXES[axis];
            let small = self.locate(point).map_or(coarsest, |c| 4.0 * self.extent(c, normal));
            if (high - low)[axis] > small {
                parts.extend(part.split(&Plane { point, normal }).into_iter().flatten());
            } else {
                cells.extend(self.cells_in_box([low - margin, high + margin]));
            }
        }
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The cells that the line from `a` to `b` passes, in order, each with where the line enters
    /// and leaves it. A line on a face or an edge is in the cell that `locate` gives.
    pub fn cells_along(&self, a: Vector, b: Vector) -> Vec<(usize, Vector, Vector)> {
        let mut stops = vec![0.0, 1.0];
        for cell in self.cells_near(Region::flat(&[a, b]), 0.0) {
            let crossings = self.cell_planes(cell).filter_map(|plane| plane.crossing(a, b));
            stops.extend(crossings);
        }
        stops.sort_by(f64::total_cmp);
        let mut path: Vec<(usize, Vector, Vector)> = Vec::new();
        let mut entry = a;
        for exit in stops.into_iter().map(|stop| a.lerp(b, stop)) {
            match (self.locate(entry.midpoint(exit)), path.last_mut()) {
                (Some(cell), Some(last)) if last.0 == cell => last.2 = exit,
                // A line through a node or an edge only touches the cells beside it.
                (Some(cell), _) if entry.distance(exit) <= 100.0 * self.margin(cell) => continue,
                (Some(cell), _) => path.push((cell, entry, exit)),
                (None, _) => {}
            }
            entry = exit;
        }
        path
    }

    /// The node nearest to a point; the first, if several are as near.
    pub fn nearest_node(&self, point: Vector) -> usize {
        let distance = |&node: &usize| self.nodes[node].distance_squared(point);
        (0..self.nodes.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

/// The interval of an axis that holds `x`, or else the nearest.
fn layer_at(nodes: &[f64], x: f64) -> usize {
    nodes[1..nodes.len() - 1].partition_point(|&node| node <= x)
}
