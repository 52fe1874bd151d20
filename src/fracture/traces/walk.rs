//! Follows a chain from cell to cell. Every choice is the exact sign of an orientation, so that
//! the cells on the two sides of a face cannot disagree about it.

use super::chain::Chain;
use crate::fracture::draft::Grid;
use crate::mesh::{NONE, Plane, Region, Vector};

/// A cell's nodes, anticlockwise. Its edge `k` runs from node `RING[k]` to the next.
pub const RING: [usize; 4] = [0, 1, 3, 2];

/// The place of each edge among the cell's faces.
pub const SIDES: [usize; 4] = [2, 1, 3, 0];

/// A point where a line crosses an edge of a cell.
#[derive(Clone, Copy)]
pub struct Gate {
    pub edge: usize,
    pub point: Vector,
    pub is_boundary: bool,
}

/// An unbroken run of a chain in one cell.
#[derive(Clone, Copy)]
pub struct Visit {
    pub cell: usize,
    pub arcs: [f64; 2],
    /// Where it enters and leaves; `None` where the chain starts or stops.
    pub gates: [Option<Gate>; 2],
}

/// Positive if `c` is to the left of the line from `a` to `b`; the sign is exact.
pub fn orient(a: Vector, b: Vector, c: Vector) -> f64 {
    let [a, b, c] = [a, b, c].map(|point| robust::Coord { x: point.x, y: point.y });
    robust::orient2d(a, b, c)
}

/// One cell's boundary.
pub struct Ring<'a> {
    grid: &'a Grid<'a>,
    cell: usize,
    nodes: [Vector; 4],
    swollen: [Vector; 4],
}

impl<'a> Ring<'a> {
    pub fn new(grid: &'a Grid<'a>, cell: usize) -> Self {
        let nodes = RING.map(|corner| grid.mesh.nodes[grid.mesh.cell_nodes(cell)[corner] as usize]);
        Ring { grid, cell, nodes, swollen: nodes.map(|node| grid.swell(node)) }
    }

    fn face(&self, edge: usize) -> u32 {
        self.grid.mesh.faces_of(self.cell)[SIDES[edge]]
    }

    /// Positive on the cell's side of an edge.
    fn depth(&self, edge: usize, point: Vector) -> f64 {
        orient(self.swollen[edge], self.swollen[(edge + 1) % 4], point)
    }

    pub fn holds(&self, point: Vector) -> bool {
        (0..4).all(|edge| self.depth(edge, point) >= 0.0)
    }

    /// Where the endless line through `a` and `b` enters the cell and leaves it, if it does.
    pub fn gates(&self, [a, b]: [Vector; 2]) -> Option<[Gate; 2]> {
        let left = self.swollen.map(|node| orient(a, b, node));
        let gate = |leaving: bool| {
            let turns =
                |&k: &usize| (left[k] < 0.0) == leaving && (left[(k + 1) % 4] < 0.0) != leaving;
            let edge = (0..4).find(turns)?;
            let next = (edge + 1) % 4;
            let share = left[edge] / (left[edge] - left[next]);
            let point = self.nodes[edge] + share * (self.nodes[next] - self.nodes[edge]);
            let is_boundary = self.grid.mesh.faces[self.face(edge) as usize].cells[1] == NONE;
            Some(Gate { edge, point, is_boundary })
        };
        Some([gate(false)?, gate(true)?])
    }

    /// How far along a line a gate is. The true face gives round sizes, unless the line is so
    /// nearly in it that only the swollen face says where they cross.
    fn distance_to(&self, gate: &Gate, start: Vector, direction: Vector) -> f64 {
        let face = &self.grid.mesh.faces[self.face(gate.edge) as usize];
        let slope = direction.dot(face.normal);
        if slope.abs() < 1e-3 {
            return (self.grid.swell(gate.point) - start).dot(direction);
        }
        -Plane { point: self.nodes[gate.edge], normal: face.normal }.distance(start) / slope
    }
}

/// The cells that a chain passes. Its tips reach the tolerance further, so that one at the boundary
/// leaves the mesh, and one on another fracture reaches that fracture's cell.
pub fn visits(grid: &Grid, chain: &Chain) -> Vec<Visit> {
    let reach = if chain.closed { 0.0 } else { grid.tolerance };
    let mut walker = Walker { grid, visits: Vec::new(), inside: false, arc: -reach };
    let last = chain.edges.len() - 1;
    for (index, edge) in chain.edges.iter().enumerate() {
        let beyond = |is_tip: bool| if is_tip { reach } else { 0.0 };
        let (direction, before, after) =
            (edge.direction(), beyond(index == 0), beyond(index == last));
        let line = [edge.ends[0] - before * direction, edge.ends[1] + after * direction];
        if index == 0 {
            walker.start(line[0]);
        }
        let arcs = [chain.arcs[index], chain.arcs[index + 1] + after];
        walker.follow(&Stretch { line, origin: edge.ends[0], direction, arcs });
    }
    walker.visits
}

/// An edge of a chain, with its tips carried on.
struct Stretch {
    line: [Vector; 2],
    origin: Vector,
    direction: Vector,
    /// At `origin`, and at the end of the line.
    arcs: [f64; 2],
}

impl Stretch {
    fn arc_at(&self, ring: &Ring, gate: &Gate) -> f64 {
        (self.arcs[0] + ring.distance_to(gate, self.origin, self.direction)).min(self.arcs[1])
    }
}

struct Walker<'a> {
    grid: &'a Grid<'a>,
    visits: Vec<Visit>,
    /// Whether the last visit is still going on.
    inside: bool,
    arc: f64,
}

impl Walker<'_> {
    fn start(&mut self, point: Vector) {
        let near = self.grid.mesh.cells_in_box([point - self.grid.noise, point + self.grid.noise]);
        if let Some(&cell) = near.iter().find(|&&cell| Ring::new(self.grid, cell).holds(point)) {
            self.enter(cell, None);
        }
    }

    fn enter(&mut self, cell: usize, gate: Option<Gate>) {
        self.visits.push(Visit { cell, arcs: [self.arc; 2], gates: [gate, None] });
        self.inside = true;
    }

    fn follow(&mut self, stretch: &Stretch) {
        let mut entrances = None;
        loop {
            while self.inside && self.step(stretch) {}
            if self.inside {
                break;
            }
            let entrances = entrances.get_or_insert_with(|| self.entrances(stretch));
            let Some((arc, cell, gate)) = entrances.pop() else { break };
            self.arc = self.arc.max(arc);
            self.enter(cell, Some(gate));
        }
        self.arc = stretch.arcs[1];
    }

    /// Goes through the current cell, and says whether the stretch leaves it.
    fn step(&mut self, stretch: &Stretch) -> bool {
        let Some(visit) = self.visits.last_mut() else { return false };
        let ring = Ring::new(self.grid, visit.cell);
        let exit = ring.gates(stretch.line).map(|gates| gates[1]);
        let Some(gate) = exit.filter(|gate| ring.depth(gate.edge, stretch.line[1]) < 0.0) else {
            visit.arcs[1] = stretch.arcs[1];
            return false;
        };
        self.arc = self.arc.max(stretch.arc_at(&ring, &gate));
        (visit.arcs[1], visit.gates[1]) = (self.arc, Some(gate));
        self.inside = false;
        let (mesh, face) = (self.grid.mesh, ring.face(gate.edge));
        if let Some(cell) = mesh.faces[face as usize].across(visit.cell) {
            let edge = SIDES.iter().position(|&side| mesh.faces_of(cell)[side] == face);
            self.enter(cell, edge.map(|edge| Gate { edge, ..gate }));
        }
        true
    }

    /// Where a stretch comes into the mesh from outside, the first last.
    fn entrances(&self, stretch: &Stretch) -> Vec<(f64, usize, Gate)> {
        let [a, b] = stretch.line;
        let entrance = |cell: usize| {
            let ring = Ring::new(self.grid, cell);
            let gate = ring.gates(stretch.line)?[0];
            let crosses = ring.depth(gate.edge, a) < 0.0 && ring.depth(gate.edge, b) >= 0.0;
            (gate.is_boundary && crosses).then(|| (stretch.arc_at(&ring, &gate), cell, gate))
        };
        let near = self.grid.mesh.cells_near(Region::flat(&stretch.line), self.grid.noise);
        let mut entrances: Vec<_> = near.into_iter().filter_map(entrance).collect();
        entrances.sort_by(|a, b| b.0.total_cmp(&a.0));
        entrances
    }
}
