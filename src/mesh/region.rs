//! Convex regions, their parts on either side of a plane, and integrals over them.

use super::{Mesh, Vector, face_corners};
use glam::DMat3;
use smallvec::{SmallVec, smallvec};

/// A plane; in 2D, a line.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub point: Vector,
    /// A unit vector towards the positive side.
    pub normal: Vector,
}

impl Plane {
    /// Signed: positive on the side that the normal points to.
    pub fn distance(&self, point: Vector) -> f64 {
        (point - self.point).dot(self.normal)
    }

    /// The share of the way from `a` to `b` at which the plane parts them, if it does.
    pub fn crossing(&self, a: Vector, b: Vector) -> Option<f64> {
        let (from, to) = (self.distance(a), self.distance(b));
        ((from < 0.0 && to > 0.0) || (from > 0.0 && to < 0.0)).then(|| from / (from - to))
    }

    /// Puts the corners of a convex polygon in this plane in order, anticlockwise about the normal.
    pub fn sort_around(&self, corners: &mut [Vector]) {
        let centre = mean(corners);
        let (u, v) = self.normal.any_orthonormal_pair();
        let angle =
            |&corner: &Vector| libm::atan2((corner - centre).dot(v), (corner - centre).dot(u));
        corners.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
    }
}

/// A stretch of line, or the corners of a convex polygon in order.
type Ring = SmallVec<[Vector; 6]>;

/// A convex stretch of line, polygon or polyhedron.
#[derive(Clone, Debug)]
pub struct Region {
    /// The region's own dimension, which may be below the mesh's.
    dimension: usize,
    /// The faces of a polyhedron; otherwise the region itself.
    rings: SmallVec<[Ring; 1]>,
}

impl Mesh {
    /// A cell as a region.
    pub fn cell_region(&self, cell: usize) -> Region {
        let nodes: SmallVec<[Vector; 8]> = self.cell_points(cell).collect();
        if self.dim == 2 {
            return Region::flat(&[nodes[0], nodes[1], nodes[3], nodes[2]]);
        }
        let face = |side| face_corners(3, side).iter().map(|&corner| nodes[corner]).collect();
        Region { dimension: 3, rings: (0..6).map(face).collect() }
    }

    /// A face as a region.
    pub fn face_region(&self, face: usize) -> Region {
        let corners: Ring = self.face_nodes(face).iter().map(|&n| self.nodes[n as usize]).collect();
        Region::flat(&corners)
    }
}

impl Region {
    /// The stretch between two points, or the convex polygon with more corners, given in order.
    pub fn flat(points: &[Vector]) -> Region {
        Region { dimension: points.len().clamp(1, 3) - 1, rings: smallvec![points.into()] }
    }

    /// The ends or corners of a flat region; those of one face, for a polyhedron.
    pub fn corners(&self) -> &[Vector] {
        &self.rings[0]
    }

    fn vertices(&self) -> impl Iterator<Item = Vector> {
        self.rings.iter().flatten().copied()
    }

    /// The parts on the negative and the positive side of a plane. A sliver is kept, however thin;
    /// a region that lies in the plane is on its positive side.
    pub fn split(&self, plane: &Plane) -> [Option<Region>; 2] {
        if !self.vertices().any(|vertex| plane.distance(vertex) < 0.0) {
            return [None, Some(self.clone())];
        }
        let reversed = Plane { normal: -plane.normal, ..*plane };
        [self.behind(plane), self.behind(&reversed)]
    }

    /// The part on the negative side of a plane.
    pub fn behind(&self, plane: &Plane) -> Option<Region> {
        let [least, most] = super::range(self.vertices().map(|vertex| plane.distance(vertex)));
        if least >= 0.0 {
            return None;
        }
        if most <= 0.0 {
            return Some(self.clone());
        }
        let mut lid = Ring::new();
        let clipped = self.rings.iter().map(|ring| clip(ring, plane, &mut lid));
        let mut rings: SmallVec<[Ring; 1]> =
            clipped.filter(|ring| self.dimension < 3 || ring.len() > 2).collect();
        if self.dimension == 3 {
            plane.sort_around(&mut lid);
            rings.push(lid);
        }
        Some(Region { dimension: self.dimension, rings })
    }

    /// Tiles the region with simplices that share its first vertex, and visits the measure of each
    /// and its other vertices, counted from that one.
    fn for_each_simplex(&self, mut visit: impl FnMut(f64, &[Vector])) {
        let apex = self.rings[0][0];
        for ring in &self.rings {
            if self.dimension < 2 {
                let arm = ring[ring.len() - 1] - apex;
                visit(arm.length(), &[arm]);
            }
            for pair in ring[1..].windows(2) {
                let [a, b, c] = [ring[0], pair[0], pair[1]].map(|vertex| vertex - apex);
                match self.dimension {
                    2 => visit(b.cross(c).length() / 2.0, &[b, c]),
                    _ => visit(a.dot(b.cross(c)).abs() / 6.0, &[a, b, c]),
                }
            }
        }
    }

    /// Length, area or volume.
    pub fn measure(&self) -> f64 {
        let mut total = 0.0;
        self.for_each_simplex(|measure, _| total += measure);
        total
    }

    /// The centre of mass.
    pub fn centroid(&self) -> Vector {
        let (mut total, mut moment) = (0.0, Vector::ZERO);
        self.for_each_simplex(|measure, arms| {
            total += measure;
            moment += measure * arms.iter().sum::<Vector>() / (arms.len() + 1) as f64;
        });
        if total > 0.0 { self.rings[0][0] + moment / total } else { mean(&self.rings[0]) }
    }

    /// The mean over the region of the unsigned distance to a plane.
    pub fn mean_distance(&self, plane: &Plane) -> f64 {
        let parts = self.split(plane).into_iter().flatten();
        let moment: f64 = parts.map(|p| p.measure() * plane.distance(p.centroid()).abs()).sum();
        let measure = self.measure();
        if measure > 0.0 { moment / measure } else { plane.distance(self.centroid()).abs() }
    }

    /// Points and weights that integrate quadratics exactly: `2^k` for a region of dimension `k`,
    /// with the region's centroid and covariance. On a box they are the Gauss points.
    pub fn quadrature(&self) -> SmallVec<[(Vector, f64); 8]> {
        let (measure, centroid) = (self.measure(), self.centroid());
        let mut points: SmallVec<[(Vector, f64); 8]> = smallvec![(centroid, measure)];
        let mut covariance = self.covariance(centroid, measure);
        let negligible = 1e-14 * covariance.diagonal().max_element();
        for _ in 0..self.dimension {
            // One step of Cholesky's factorization, pivoted because a flat region's is singular.
            let pivot = covariance.diagonal().max_position();
            let variance = covariance.diagonal()[pivot];
            let scale = if variance > negligible { variance.sqrt().recip() } else { 0.0 };
            let column = covariance.col(pivot) * scale;
            covariance -= outer(column);
            let pairs = points.iter().map(|&(x, w)| [(x - column, w / 2.0), (x + column, w / 2.0)]);
            points = pairs.flatten().collect();
        }
        points
    }

    fn covariance(&self, centroid: Vector, total: f64) -> DMat3 {
        let apex = self.rings[0][0] - centroid;
        let mut covariance = DMat3::ZERO;
        if total > 0.0 {
            self.for_each_simplex(|measure, arms| {
                let vertices = || arms.iter().map(|&arm| apex + arm).chain([apex]);
                let moment = outer(vertices().sum()) + vertices().map(outer).sum::<DMat3>();
                covariance +=
                    moment * (measure / total / ((arms.len() + 1) * (arms.len() + 2)) as f64);
            });
        }
        covariance
    }
}

/// The part of a ring that is not in front of a plane. Its points in the plane are added to `lid`.
fn clip(ring: &[Vector], plane: &Plane, lid: &mut Ring) -> Ring {
    let mut kept = Ring::new();
    let mut add = |point: Vector, in_plane: bool| {
        kept.push(point);
        if in_plane && !lid.contains(&point) {
            lid.push(point);
        }
    };
    for (index, &point) in ring.iter().enumerate() {
        let distance = plane.distance(point);
        if distance <= 0.0 {
            add(point, distance == 0.0);
        }
        if ring.len() > 2 || index == 0 {
            // From the inner end, so that the two faces along an edge get the same point.
            let next = ring[(index + 1) % ring.len()];
            let (inner, outer) = if distance < 0.0 { (point, next) } else { (next, point) };
            if let Some(share) = plane.crossing(inner, outer) {
                add(inner + share * (outer - inner), true);
            }
        }
    }
    kept
}

fn mean(points: &[Vector]) -> Vector {
    points.iter().sum::<Vector>() / points.len() as f64
}

fn outer(v: Vector) -> DMat3 {
    DMat3::from_cols(v * v.x, v * v.y, v * v.z)
}
