//! Cuts traces into segments for flow and cuts for mechanics, and connects them.

mod outline;

pub use outline::Outline;

use crate::mesh::Vector;
use smallvec::SmallVec;

/// Fractures cut by a mesh.
#[derive(Clone, Debug, Default)]
pub struct Network {
    /// Fracture by fracture, and in order along each trace.
    pub segments: Vec<Segment>,
    /// Sorted by cell.
    pub cuts: Vec<Cut>,
    /// Every flow connection that involves a segment.
    pub links: Vec<Link>,
    pub mouths: Vec<Mouth>,
    /// Faces whose two cells are no longer connected directly, because a barrier lies between
    /// their centres. `links` carry the flow instead.
    pub sealed_faces: Vec<u32>,
    /// What was merged, clipped, moved or left out.
    pub warnings: Vec<String>,
}

/// A control volume of fracture flow: the part of one fracture in one cell, with its true size.
#[derive(Clone, Debug)]
pub struct Segment {
    /// Index of the outline.
    pub fracture: u32,
    pub cell: u32,
    /// The cut that gives the segment its jump, or `NONE`. It may be in a neighbouring cell.
    pub cut: u32,
    pub centre: Vector,
    pub normal: Vector,
    /// Length or area.
    pub size: f64,
    /// For drawing: a polyline in 2D, convex polygons in 3D.
    pub shape: Vec<Vec<Vector>>,
}

/// One fracture's passage through one cell, as mechanics sees it: a plane that parts the nodes.
///
/// Neighbouring cuts of a fracture agree on the side of every node that they share, so a fracture
/// that touches a cell only at a node or along an edge may still cut it, with next to no area.
#[derive(Clone, Debug)]
pub struct Cut {
    pub fracture: u32,
    pub cell: u32,
    /// The segment whose fluid presses on this cut: its own, or the nearest if it has none.
    pub segment: u32,
    /// A unit vector towards the positive side, the same side all along the fracture.
    pub normal: Vector,
    /// Where the plane meets the cell, carried on past a tip to the cell's boundary: two ends in
    /// 2D, a convex polygon in 3D. It is not shortened at a junction.
    pub section: SmallVec<[Vector; 6]>,
    /// Bit `a` is set when the cell's node `a` is on the positive side. Both sides have a node.
    pub positive: u8,
    /// The share of the section, up to any junction, that the fracture really covers: below 1 only
    /// at a tip.
    pub covered: f64,
    /// The cuts of this fracture that continue this one across the cell's faces.
    pub neighbours: SmallVec<[u32; 6]>,
    /// Cuts in this cell on which this fracture ends, each with whether it lies on their positive side.
    pub ends_on: SmallVec<[(u32, bool); 1]>,
}

/// A control volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Site {
    Cell(u32),
    Segment(u32),
}

/// A two-point connection: a leg in each site and maybe rock between them, in series.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub sites: [Site; 2],
    pub legs: [Leg; 2],
    pub rock: [Option<RockLeg>; 2],
}

/// The part of a link inside a fracture, of hydraulic aperture `w` and permeability `k`.
#[derive(Clone, Copy, Debug)]
pub enum Leg {
    /// The site is a cell.
    None,
    /// In the fracture's plane: conductance `k w width / distance`.
    Along { width: f64, distance: f64 },
    /// From the middle of the fracture to its wall: conductance `k area / (w / 2)`.
    Across { area: f64 },
    /// The same, where the other site, a fracture, abuts this wall: the area is `width` times
    /// that fracture's aperture.
    AcrossToMouth { width: f64 },
}

/// The part of a link in rock: conductance `(n·κn) area / distance`, with the cell's permeability.
#[derive(Clone, Copy, Debug)]
pub struct RockLeg {
    pub cell: u32,
    pub direction: Vector,
    pub area: f64,
    pub distance: f64,
}

/// Where a fracture reaches the boundary.
#[derive(Clone, Copy, Debug)]
pub struct Mouth {
    pub segment: u32,
    pub face: u32,
    pub centre: Vector,
    /// 1 in 2D; the length of the opening in 3D.
    pub width: f64,
    /// From the segment's centre, in its plane.
    pub distance: f64,
}
