//! Finds the barriers that a path between two control volumes crosses.

use super::Site;
use super::facet::Facet;
use super::groups::Boxes;
use super::segments::Layout;
use crate::mesh::{Plane, Vector, range};

/// The facets of every barrier.
pub struct Walls<'a> {
    layout: &'a Layout<'a>,
    facets: Vec<(u32, Facet<'a>)>,
    boxes: Boxes,
    /// A wall reaches this far beyond its edges, which closes the gaps within the tolerance.
    margin: f64,
}

/// A place where a path crosses a barrier.
#[derive(Clone, Copy)]
pub struct Hit {
    pub segment: u32,
    pub point: Vector,
    pub normal: Vector,
    /// 0 at the start of the path, 1 at its bend and 2 at its end.
    pub progress: f64,
    /// Whether the path passes to the positive side.
    rising: bool,
    /// How far beyond the wall's edge it passes.
    miss: f64,
}

impl<'a> Walls<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let barriers = (0..).zip(&layout.segments).filter(|&(s, _)| layout.is_barrier[s as usize]);
        let facets: Vec<_> =
            barriers.flat_map(|(s, segment)| segment.facets().map(move |f| (s, f))).collect();
        let margin = 2.0 * layout.grid.tolerance;
        let boxes = Boxes::new(facets.iter().map(|(_, facet)| facet.corners), margin);
        Walls { layout, facets, boxes, margin }
    }

    /// Moves a point inwards by more than the margin. A centre that lies on a barrier, or in line
    /// with its edge, is then clearly on one side, and on the same side for every path.
    pub fn nudge(&self, point: Vector) -> Vector {
        let step = Vector::new(2.71, 1.73, if self.layout.grid.mesh.dim == 3 { 2.19 } else { 0.0 });
        point + self.margin * step * (self.layout.grid.pivot - point).signum()
    }

    /// The nudged centre of a control volume.
    pub fn centre(&self, site: Site) -> Vector {
        self.nudge(match site {
            Site::Cell(cell) => self.layout.grid.mesh.centres[cell as usize],
            Site::Segment(segment) => self.layout.segment(segment).centre,
        })
    }

    fn sheet(&self, segment: u32) -> u32 {
        self.layout.sheets[segment as usize]
    }

    /// The crossings of a nudged path through rock, in order.
    pub fn hits(&self, path: [Vector; 3]) -> Vec<Hit> {
        let mut found = Vec::new();
        for (segment, facet) in self.boxes.near(&path, 0.0).map(|index| self.facets[index]) {
            for (start, line) in [(0.0, [path[0], path[1]]), (1.0, [path[1], path[2]])] {
                found.extend(facet.pierce(line, self.margin).map(|point| Hit {
                    segment,
                    point,
                    normal: facet.normal,
                    progress: start + line[0].distance(point) / line[0].distance(line[1]),
                    rising: facet.normal.dot(line[1] - line[0]) > 0.0,
                    miss: facet.distance(point),
                }));
            }
        }
        let key = |hit: &Hit| {
            (
                hit.progress,
                self.sheet(hit.segment),
                self.layout.segment(hit.segment).centre.to_array(),
            )
        };
        found.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        self.net(found)
    }

    /// Counts a crossing at the edge between two facets once, and a step across and back not at all.
    fn net(&self, found: Vec<Hit>) -> Vec<Hit> {
        let mut distinct: Vec<Hit> = Vec::new();
        for hit in found {
            let last = distinct
                .iter_mut()
                .rfind(|last| self.sheet(last.segment) == self.sheet(hit.segment));
            match last.filter(|last| last.rising == hit.rising) {
                Some(last) if last.point.distance(hit.point) < 4.0 * self.margin => {
                    if hit.miss < last.miss - self.layout.grid.noise {
                        *last = hit;
                    }
                }
                _ => distinct.push(hit),
            }
        }
        let mut net: Vec<Hit> = Vec::new();
        for hit in distinct {
            let undoes = |last: &mut Hit| {
                self.sheet(last.segment) == self.sheet(hit.segment)
                    && last.rising != hit.rising
                    && last.normal.dot(hit.normal) > 1.0 - 1e-9
            };
            if net.pop_if(undoes).is_none() {
                net.push(hit);
            }
        }
        net
    }

    /// The crossings of a nudged path that serves these segments. A barrier does not obstruct
    /// itself, nor a fracture that it only ends on.
    pub fn hits_along(&self, path: [Vector; 3], segments: &[u32]) -> Vec<Hit> {
        let mut hits = self.hits(path);
        hits.retain(|hit| {
            let own = |&s: &u32| {
                self.layout.is_barrier[s as usize] && self.sheet(s) == self.sheet(hit.segment)
            };
            let facets = segments.iter().flat_map(|&segment| self.layout.segment(segment).facets());
            let nearest =
                facets.min_by(|a, b| a.distance(hit.point).total_cmp(&b.distance(hit.point)));
            !segments.iter().any(own)
                && nearest.is_none_or(|facet| self.straddles(hit, &facet.plane()))
        });
        hits
    }

    /// Whether the barrier at a hit goes on to both sides of a plane, as far as there is rock.
    fn straddles(&self, hit: &Hit, plane: &Plane) -> bool {
        let near =
            self.boxes.near(&[hit.point], 20.0 * self.margin).map(|index| self.facets[index]);
        let same = near.filter(|&(segment, _)| self.sheet(segment) == self.sheet(hit.segment));
        let corners = same.flat_map(|(_, facet)| facet.corners);
        let [below, above] = range(corners.map(|&corner| plane.distance(corner)));
        let foot = hit.point - plane.distance(hit.point) * plane.normal;
        let is_outside = |side: f64| {
            self.layout.grid.mesh.locate(foot + side * self.margin * plane.normal).is_none()
        };
        (below < -self.margin || is_outside(-1.0)) && (above > self.margin || is_outside(1.0))
    }
}
