//! A fracture as the user gave it.

use crate::mesh::{Plane, Vector, bounding_box, range};

/// A fracture as the user gave it: a polyline in 2D, a planar polygon in 3D.
#[derive(Clone, Debug)]
pub struct Outline {
    pub name: String,
    pub points: Vec<Vector>,
}

/// The corners of a polygon may stray from its plane by this share of its size, which allows for
/// coordinates typed with four digits.
const FLATNESS: f64 = 1e-3;

impl Outline {
    /// Checks that a 3D outline is a flat polygon with an area, whose edges do not cross.
    ///
    /// The message continues a sentence that starts with the fracture's name.
    pub fn check_planar(&self) -> Result<(), String> {
        let ring = self.ring();
        let spread = widest_triangle(&ring).ok_or(
            "has no area; a fracture in 3D needs three or more corners that are not on one line",
        )?;
        let plane = mean_plane(&ring).map_or(spread, |(plane, _)| plane);
        let [below, above] = range(ring.iter().map(|&corner| plane.distance(corner)));
        let stray = above.max(-below);
        if stray > FLATNESS * size(&ring) {
            return Err(format!(
                "is not planar: its corners lie up to {stray:.3e} m off their mean plane; move \
                 them onto one plane, or give it as several flat polygons"
            ));
        }
        if crosses_itself(&ring, plane.normal) {
            return Err("has edges that cross; list its corners in order around it".to_owned());
        }
        Ok(())
    }

    /// A polygon's corners, without repeats.
    pub(super) fn ring(&self) -> Vec<Vector> {
        let mut ring = self.points.clone();
        ring.dedup();
        if ring.len() > 1 && ring.first() == ring.last() {
            ring.pop();
        }
        ring
    }
}

/// A polygon's mean plane, about whose normal it runs anticlockwise, and its area, if it has one.
pub(super) fn mean_plane(ring: &[Vector]) -> Option<(Plane, f64)> {
    let first = *ring.first()?;
    let point = first + ring.iter().map(|&x| x - first).sum::<Vector>() / ring.len() as f64;
    let area: Vector = edges(ring).map(|[a, b]| (a - first).cross(b - first) / 2.0).sum();
    let has_area = area.length() > 1e-12 * size(ring).powi(2);
    has_area.then(|| (Plane { point, normal: area.normalize() }, area.length()))
}

/// The edges around a polygon.
pub(super) fn edges(ring: &[Vector]) -> impl Iterator<Item = [Vector; 2]> + Clone {
    (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]])
}

fn size(ring: &[Vector]) -> f64 {
    let [low, high] = bounding_box(ring.iter().copied());
    low.distance(high)
}

/// The plane of three corners that lie far apart, unless all are on one line.
fn widest_triangle(ring: &[Vector]) -> Option<Plane> {
    let point = *ring.first()?;
    let longer = |a: &Vector, b: &Vector| a.length_squared().total_cmp(&b.length_squared());
    let arm = ring.iter().map(|&corner| corner - point).max_by(longer)?;
    let area = ring.iter().map(|&corner| arm.cross(corner - point)).max_by(longer)?;
    (area.length() > 1e-10 * arm.length_squared())
        .then(|| Plane { point, normal: area.normalize() })
}

fn crosses_itself(ring: &[Vector], normal: Vector) -> bool {
    let axis = normal.abs().max_position();
    let flat = |point: Vector| robust::Coord { x: point[(axis + 1) % 3], y: point[(axis + 2) % 3] };
    let parts = |[a, b]: [Vector; 2], ends: [Vector; 2]| {
        let [from, to] = ends.map(|end| robust::orient2d(flat(a), flat(b), flat(end)));
        from * to < 0.0
    };
    edges(ring).enumerate().any(|(index, edge)| {
        edges(ring).take(index).any(|other| parts(edge, other) && parts(other, edge))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(points: &[[f64; 3]]) -> Result<(), String> {
        let points = points.iter().copied().map(Vector::from).collect();
        Outline { name: String::new(), points }.check_planar()
    }

    #[test]
    fn only_flat_simple_polygons_pass() {
        let [a, b, c, d] = [[0.0, 0.0, 0.0], [1.0, 0.0, 1.0], [1.0, 1.0, 1.0], [0.0, 1.0, 0.0]];
        assert_eq!(check(&[a, b, c, d, a]), Ok(()));
        assert_eq!(check(&[a, b, [0.3, 0.3, 0.3], d]), Ok(()));
        assert!(check(&[a, b, c, [0.0, 1.0, 0.1]]).unwrap_err().contains("not planar"));
        assert!(check(&[a, b, d, c]).unwrap_err().contains("edges that cross"));
        assert!(check(&[a, b, [2.0, 0.0, 2.0]]).unwrap_err().contains("no area"));
        assert!(check(&[]).unwrap_err().contains("no area"));
    }
}
