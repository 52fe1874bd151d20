//! Groups polygons that touch in one plane into sheets of convex tiles that do not overlap.

use crate::fracture::Outline;
use crate::fracture::draft::{Draft, Grid};
use crate::fracture::facet::Facet;
use crate::fracture::groups::{Boxes, Groups, compare, standard_order};
use crate::fracture::notices::Change;
use crate::fracture::outline::{edges, mean_plane};
use crate::mesh::{Plane, Region, Vector, range};

/// One flat fracture, as mechanics sees it.
pub struct Sheet {
    pub plane: Plane,
    /// Those of one outline follow each other.
    pub tiles: Vec<Tile>,
}

/// A convex part of an outline.
pub struct Tile {
    pub fracture: u32,
    pub region: Region,
    normal: Vector,
}

impl Tile {
    pub fn facet(&self) -> Facet<'_> {
        Facet { corners: self.region.corners(), normal: self.normal }
    }
}

struct Polygon {
    fracture: u32,
    ring: Vec<Vector>,
    plane: Plane,
    area: f64,
}

pub fn sheets(grid: &Grid, outlines: &[Outline], draft: &mut Draft) -> Vec<Sheet> {
    let rings: Vec<Vec<Vector>> = outlines.iter().map(standard_ring).collect();
    let mut polygons = Vec::new();
    for index in standard_order(outlines, &rings) {
        let (fracture, ring) = (index as u32, rings[index].clone());
        match mean_plane(&ring) {
            Some((plane, area)) => polygons.push(Polygon { fracture, ring, plane, area }),
            None => draft.notices.add(Change::Empty, fracture),
        }
    }
    // The larger polygon gives the plane, and keeps a shared part.
    polygons.sort_by(|a, b| b.area.total_cmp(&a.area));

    let mut groups = Groups::new(polygons.len());
    for [a, b] in
        Boxes::new(3, polygons.iter().map(|polygon| &polygon.ring), grid.tolerance).pairs()
    {
        let [a, b] = [a, b].map(|polygon| groups.leader(polygon));
        let (large, small) = (&polygons[a.min(b)], &polygons[a.max(b)]);
        let gap = |&corner: &Vector| {
            large.plane.distance(corner - small.plane.distance(corner) * small.plane.normal)
        };
        let is_parallel = large.plane.normal.cross(small.plane.normal).length() < 0.05;
        if is_parallel && small.ring.iter().all(|corner| gap(corner).abs() <= grid.tolerance) {
            groups.join(a.max(b), a.min(b));
        }
    }
    let sheet = |members: &[(usize, usize)]| {
        let mut sheet = Sheet { plane: polygons[members[0].0].plane, tiles: Vec::new() };
        members.iter().for_each(|&(_, polygon)| sheet.add(grid, &polygons[polygon], draft));
        sheet
    };
    groups.members().chunk_by(|a, b| a.0 == b.0).map(sheet).collect()
}

/// An outline's corners from the least, towards the lesser of its two neighbours.
fn standard_ring(outline: &Outline) -> Vec<Vector> {
    let mut ring = outline.ring();
    let least = (0..ring.len()).min_by(|&a, &b| compare(&ring[a..=a], &ring[b..=b]));
    ring.rotate_left(least.unwrap_or(0));
    if ring.len() > 2 && compare(&ring[ring.len() - 1..], &ring[1..2]).is_lt() {
        ring[1..].reverse();
    }
    ring
}

impl Sheet {
    /// Adds what a polygon covers that the sheet does not yet.
    fn add(&mut self, grid: &Grid, polygon: &Polygon, draft: &mut Draft) {
        let (normal, fracture) = (self.plane.normal, polygon.fracture);
        let flat = polygon.ring.iter().map(|&corner| corner - self.plane.distance(corner) * normal);
        let mut ring: Vec<Vector> = flat.collect();
        if polygon.plane.normal.dot(normal) < 0.0 {
            ring.reverse();
        }
        let mut parts = convex_parts(&ring, normal, grid.noise);
        for tile in &self.tiles {
            let mut outside = Vec::new();
            for part in parts {
                let shared = tile.facet().clip(&part, 0.0);
                if shared.is_none_or(|shared| thickness(&shared) <= grid.noise) {
                    outside.push(part);
                    continue;
                }
                draft.notices.add_pair(Change::Merged, [fracture, tile.fracture]);
                let mut rest = Some(part);
                for rim in tile.facet().rims() {
                    let [inner, outer] = rest.map_or([None, None], |rest| rest.split(&rim));
                    outside.extend(outer.filter(|outer| thickness(outer) > grid.tolerance / 4.0));
                    rest = inner;
                }
            }
            parts = outside;
        }
        draft.sizes[fracture as usize] = parts.iter().map(Region::measure).sum();
        self.tiles.extend(parts.into_iter().map(|region| Tile { fracture, region, normal }));
    }
}

/// The width of a thin convex polygon.
fn thickness(region: &Region) -> f64 {
    let perimeter: f64 = edges(region.corners()).map(|[a, b]| a.distance(b)).sum();
    if perimeter > 0.0 { 2.0 * region.measure() / perimeter } else { 0.0 }
}

/// A polygon that runs anticlockwise about `normal`, whole if it is convex, or else as trapezoids
/// between parallel lines through its corners.
fn convex_parts(ring: &[Vector], normal: Vector, noise: f64) -> Vec<Region> {
    let whole = Facet { corners: ring, normal };
    if whole.rims().all(|rim| range(ring.iter().map(|&corner| rim.distance(corner)))[1] <= noise) {
        return vec![whole.region()];
    }
    let across = (ring[1] - ring[0]).normalize_or(normal.any_orthonormal_vector());
    let up = normal.cross(across);
    let level = |point: Vector| (point - ring[0]).dot(across);
    let mut levels: Vec<f64> = ring.iter().copied().map(level).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|next, last| *next - *last <= noise);

    let mut parts = Vec::new();
    for slab in levels.windows(2) {
        let middle = slab[0].midpoint(slab[1]);
        let spanning = edges(ring).filter(|&[a, b]| (level(a) < middle) != (level(b) < middle));
        let within = |[a, b]: [Vector; 2]| {
            [slab[0], slab[1]]
                .map(|at| a.lerp(b, ((at - level(a)) / (level(b) - level(a))).clamp(0.0, 1.0)))
        };
        let mut sides: Vec<[Vector; 2]> = spanning.map(within).collect();
        let height = |side: &[Vector; 2]| (side[0] + side[1]).dot(up);
        sides.sort_by(|a, b| height(a).total_cmp(&height(b)));
        let trapezoids =
            sides.chunks_exact(2).map(|s| Region::flat(&[s[0][0], s[0][1], s[1][1], s[1][0]]));
        parts.extend(trapezoids.filter(|part| thickness(part) > 0.0));
    }
    parts
}
