//! The flat convex parts that fractures are made of.

use super::Segment;
use super::outline::edges;
use crate::mesh::{Plane, Region, Vector, range};

/// A straight stretch of a trace, or a convex polygon that runs anticlockwise about its normal.
#[derive(Clone, Copy)]
pub struct Facet<'a> {
    pub corners: &'a [Vector],
    pub normal: Vector,
}

/// The unit normal of a trace with this direction: to its left.
pub fn left_of(direction: Vector) -> Vector {
    Vector::Z.cross(direction).normalize_or_zero()
}

/// The share of the way along a line at which it comes nearest to a point.
pub fn nearest_share([a, b]: [Vector; 2], point: Vector) -> f64 {
    let share = (point - a).dot(b - a) / a.distance_squared(b);
    if share > 0.0 { share.min(1.0) } else { 0.0 }
}

pub fn distance_to_line([a, b]: [Vector; 2], point: Vector) -> f64 {
    a.lerp(b, nearest_share([a, b], point)).distance(point)
}

impl Facet<'_> {
    pub fn region(&self) -> Region {
        Region::flat(self.corners)
    }

    pub fn plane(&self) -> Plane {
        Plane { point: self.corners[0], normal: self.normal }
    }

    /// The planes that stand on a polygon's edges, with their normals outwards.
    pub fn rims(&self) -> impl Iterator<Item = Plane> {
        // Clipping leaves edges so short that their direction is only rounding.
        let [_, longest] = range(edges(self.corners).map(|[a, b]| a.distance_squared(b)));
        let sound =
            edges(self.corners).filter(move |[a, b]| a.distance_squared(*b) > 1e-16 * longest);
        sound.map(|[a, b]| Plane { point: a, normal: (b - a).cross(self.normal).normalize() })
    }

    pub fn distance(&self, point: Vector) -> f64 {
        if self.corners.len() > 2 && self.rims().all(|rim| rim.distance(point) < 0.0) {
            return self.plane().distance(point).abs();
        }
        range(edges(self.corners).map(|edge| distance_to_line(edge, point)))[0]
    }

    /// Where a line passes through the facet, or through its plane within `margin` of it.
    pub fn pierce(&self, [a, b]: [Vector; 2], margin: f64) -> Option<Vector> {
        let [from, to] = [a, b].map(|end| self.plane().distance(end));
        let point = ((from < 0.0) != (to < 0.0)).then(|| a.lerp(b, from / (from - to)))?;
        (self.distance(point) <= margin).then_some(point)
    }

    /// The part of a region in a polygon's plane that the polygon, grown by `margin`, covers.
    pub fn clip(&self, region: &Region, margin: f64) -> Option<Region> {
        self.rims().try_fold(region.clone(), |region, rim| {
            region.behind(&Plane { point: rim.point + margin * rim.normal, ..rim })
        })
    }

    /// The shares of the way along a line in a polygon's plane between which the polygon covers it.
    /// Only edges that run along the line reach `margin` further, so that lengths stay true.
    pub fn cover(&self, [a, b]: [Vector; 2], margin: f64) -> Option<[f64; 2]> {
        self.rims().try_fold([0.0f64, 1.0f64], |[start, end], rim| {
            let slope = (b - a).dot(rim.normal);
            let reach = if slope.abs() < 0.05 * a.distance(b) { margin } else { 0.0 };
            let room = reach - rim.distance(a);
            let [start, end] = match slope {
                0.0 => [start, if room < 0.0 { start } else { end }],
                ..0.0 => [start.max(room / slope), end],
                _ => [start, end.min(room / slope)],
            };
            (start < end).then_some([start, end])
        })
    }
}

impl Segment {
    pub(super) fn facets(&self) -> impl Iterator<Item = Facet<'_>> {
        // A polygon that lay in the plane z = 0 would have its normal along z.
        let is_trace = self.normal.z == 0.0 && self.shape[0].iter().all(|point| point.z == 0.0);
        self.shape.iter().flat_map(move |part| {
            part.windows(if is_trace { 2 } else { part.len() }).map(move |corners| {
                let normal = if is_trace { left_of(corners[1] - corners[0]) } else { self.normal };
                Facet { corners, normal }
            })
        })
    }

    pub(super) fn distance(&self, point: Vector) -> f64 {
        range(self.facets().map(|facet| facet.distance(point)))[0]
    }
}
