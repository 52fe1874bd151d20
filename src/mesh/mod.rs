//! Cells, faces, shape functions and quadrature, for quadrilaterals and hexahedra.
//!
//! Points always have three coordinates; in 2D, z is 0 and the slab is one metre thick.

pub use glam::DVec3 as Vector;

/// Stands for a missing index.
pub const NONE: u32 = u32::MAX;

/// A conforming mesh of quadrilaterals or hexahedra.
#[derive(Clone, Debug)]
pub struct Mesh {
    /// 2 or 3.
    pub dim: usize,
    /// Add it to any position held here to get the user's coordinates. It is zero unless the
    /// mesh lies far from the origin, where map coordinates would cost digits.
    pub offset: Vector,
    pub nodes: Vec<Vector>,
    /// `2^dim` nodes a cell. Bit `k` of a node's place in its cell is its side along reference
    /// axis `k`, and the map from the reference cell `[-1, 1]^dim` has a positive determinant.
    pub connectivity: Vec<u32>,
    pub centres: Vec<Vector>,
    pub volumes: Vec<f64>,
    pub faces: Vec<Face>,
    /// `2 dim` faces a cell: the one at `2 k + side` is on that side along reference axis `k`.
    pub cell_faces: Vec<u32>,
    /// Boundary faces by name: `xmin` ... `zmax`, and a mesh file's groups.
    pub sides: Vec<(String, Vec<u32>)>,
    /// Cells by the name of a mesh file's group.
    pub regions: Vec<(String, Vec<u32>)>,
    /// Node coordinates along each of the `dim` axes, when the mesh is a tensor grid (x fastest).
    pub axes: Option<Vec<Vec<f64>>>,
}

/// An edge in 2D, a quadrilateral in 3D.
#[derive(Clone, Copy, Debug)]
pub struct Face {
    /// The second is `NONE` on the boundary.
    pub cells: [u32; 2],
    pub centre: Vector,
    /// A unit vector, out of the first cell.
    pub normal: Vector,
    pub area: f64,
}
