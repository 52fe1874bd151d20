//! Turns patches into segments. A sliver would be a control volume with next to no storage and
//! huge conductances, so it joins a neighbour, which takes over its connections.

use super::Segment;
use super::draft::{Draft, Grid, Joint, Patch};
use super::facet::nearest_share;
use super::groups::Groups;
use super::notices::{Change, Notices};
use crate::mesh::{NONE, Plane, Vector};
use smallvec::SmallVec;

/// The segments, and the joints between them.
pub struct Layout<'a> {
    pub grid: &'a Grid<'a>,
    pub segments: Vec<Segment>,
    /// By segment.
    pub sheets: Vec<u32>,
    /// By segment.
    pub is_barrier: Vec<bool>,
    /// By patch; `NONE` for one that only touches the mesh.
    pub segment_of: Vec<u32>,
    pub seams: Vec<Joint>,
    pub junctions: Vec<Joint>,
    pub openings: Vec<Joint>,
    seams_of: Vec<SmallVec<[u32; 4]>>,
}

impl<'a> Layout<'a> {
    /// Takes the draft's patches and joints.
    pub fn new(
        grid: &'a Grid<'a>,
        draft: &mut Draft,
        is_barrier: &dyn Fn(usize, usize, Vector) -> bool,
    ) -> Self {
        let mut patches = std::mem::take(&mut draft.patches);
        let members = merge_slivers(grid, &patches, &draft.seams).members();
        let mut groups: Vec<&[(usize, usize)]> = members.chunk_by(|a, b| a.0 == b.0).collect();
        groups.sort_by_cached_key(|group| {
            // Ranks are not negative, so their bits are in their order.
            (patches[group[0].0].fracture, patches[group[0].0].rank.to_bits())
        });
        let mut segment_of = vec![NONE; patches.len()];
        let (mut segments, mut sheets) = (Vec::with_capacity(groups.len()), Vec::new());
        for group in groups {
            if let Some(segment) = gather(grid, &mut patches, group) {
                group.iter().for_each(|&(_, patch)| segment_of[patch] = segments.len() as u32);
                sheets.push(patches[group[0].0].sheet);
                segments.push(segment);
            }
        }

        let renumber = |joints: &mut Vec<Joint>, ends: usize| {
            let mut joints = std::mem::take(joints);
            joints.retain_mut(|joint| {
                let between = &mut joint.between[..ends];
                between.iter_mut().for_each(|end| *end = segment_of[*end as usize]);
                let distinct = ends == 1 || between[0] != between[1];
                let wide = grid.mesh.dim == 2 || joint.width > 10.0 * grid.noise;
                distinct && wide && !between.contains(&NONE)
            });
            joints
        };
        let barrier = |s: &Segment| is_barrier(s.fracture as usize, s.cell as usize, s.normal);
        let mut layout = Layout {
            grid,
            is_barrier: segments.iter().map(barrier).collect(),
            seams: renumber(&mut draft.seams, 2),
            junctions: renumber(&mut draft.junctions, 2),
            openings: renumber(&mut draft.openings, 1),
            seams_of: vec![SmallVec::new(); segments.len()],
            segments,
            sheets,
            segment_of,
        };
        for (index, seam) in layout.seams.iter().enumerate() {
            seam.between.iter().for_each(|&end| layout.seams_of[end as usize].push(index as u32));
        }
        layout.report_losses(&draft.sizes, &mut draft.notices);
        layout.report_gaps(&mut draft.notices);
        layout
    }

    pub fn segment(&self, index: u32) -> &Segment {
        &self.segments[index as usize]
    }

    pub fn seams_of(&self, segment: u32) -> impl Iterator<Item = &Joint> {
        self.seams_of[segment as usize].iter().map(|&seam| &self.seams[seam as usize])
    }

    /// The mean distance from a segment's points to a joint, measured in the fracture.
    pub fn reach(&self, segment: u32, joint: &Joint) -> f64 {
        let segment = self.segment(segment);
        let [point, end] = joint.line;
        let distance = if self.grid.mesh.dim == 2 {
            let before = arc_to(&segment.shape[0], point);
            (before.powi(2) + (segment.size - before).powi(2)) / 2.0
                + segment.size * segment.distance(point)
        } else {
            let plane = Plane { point, normal: (end - point).cross(segment.normal).normalize() };
            let regions = segment.facets().map(|facet| facet.region());
            regions.map(|region| region.measure() * region.mean_distance(&plane)).sum()
        };
        (distance / segment.size).max(self.grid.noise)
    }

    fn report_losses(&self, sizes: &[f64], notices: &mut Notices) {
        let mut kept = vec![0.0; sizes.len()];
        self.segments.iter().for_each(|segment| kept[segment.fracture as usize] += segment.size);
        for (fracture, (&size, kept)) in sizes.iter().zip(kept).enumerate() {
            if size > 0.0 && kept < (1.0 - 1e-6) * size {
                let change = if kept > 0.0 { Change::Clipped } else { Change::Outside };
                notices.add(change, fracture as u32);
            }
        }
    }

    fn report_gaps(&self, notices: &mut Notices) {
        let short_of = |segment: u32, joint: &Joint| {
            self.segment(segment).distance(joint.centre()) > 2.0 * self.grid.noise
        };
        let fracture = |segment: u32| self.segment(segment).fracture;
        for joint in self.junctions.iter().chain(&self.seams) {
            let pair = joint.between.map(fracture);
            if pair[0] != pair[1] && joint.between.iter().any(|&end| short_of(end, joint)) {
                notices.add_pair(Change::Joined, pair);
            }
        }
        for opening in self.openings.iter().filter(|opening| short_of(opening.between[0], opening))
        {
            notices.add(Change::Extended, fracture(opening.between[0]));
        }
    }
}

/// Groups each sliver with the patch of its outline that it shares its widest seam with.
fn merge_slivers(grid: &Grid, patches: &[Patch], seams: &[Joint]) -> Groups {
    let mut sizes: Vec<f64> = patches.iter().map(|patch| patch.size).collect();
    let is_sliver = |patch: usize, size: f64| size < grid.sliver(patches[patch].cell as usize);
    let mut candidates: Vec<&Joint> = (seams.iter())
        .filter(|seam| {
            let [a, b] = seam.between.map(|patch| patch as usize);
            patches[a].fracture == patches[b].fracture
                && (is_sliver(a, sizes[a]) || is_sliver(b, sizes[b]))
        })
        .collect();
    candidates.sort_by(|a, b| b.width.total_cmp(&a.width));
    let mut groups = Groups::new(patches.len());
    for seam in candidates {
        let [a, b] = seam.between.map(|patch| groups.leader(patch as usize));
        let [small, large] = if sizes[a] < sizes[b] { [a, b] } else { [b, a] };
        if small != large && is_sliver(small, sizes[small]) {
            groups.join(small, large);
            sizes[large] += sizes[small];
        }
    }
    groups
}

/// The segment that a group of patches makes, unless it has no size.
fn gather(grid: &Grid, patches: &mut [Patch], group: &[(usize, usize)]) -> Option<Segment> {
    let size: f64 = group.iter().map(|&(_, patch)| patches[patch].size).sum();
    let Patch { fracture, cell, cut, normal, .. } = patches[group[0].0];
    let least = grid.noise * grid.mesh.width(cell as usize).powi(grid.mesh.dim as i32 - 2);
    if size <= 10.0 * least {
        return None;
    }
    let mut shape = std::mem::take(&mut patches[group[0].1].shape);
    group[1..].iter().for_each(|&(_, patch)| shape.append(&mut patches[patch].shape));
    let mut segment = Segment { fracture, cell, cut, centre: Vector::ZERO, normal, size, shape };
    if grid.mesh.dim == 2 {
        let mut line = segment.shape.concat();
        line.dedup_by(|next, last| next.distance(*last) <= grid.noise);
        if line.len() < 2 {
            return None;
        }
        segment.centre = point_at(&line, size / 2.0);
        segment.shape = vec![line];
        let normals = segment.facets().map(|facet| facet.region().measure() * facet.normal);
        segment.normal = normals.sum::<Vector>().normalize_or(normal);
    } else {
        let origin = segment.shape[0][0];
        let regions = segment.facets().map(|facet| facet.region());
        let moment: Vector = regions.map(|part| part.measure() * (part.centroid() - origin)).sum();
        segment.centre = origin + moment / size;
    }
    Some(segment)
}

/// The point at a distance along a polyline.
fn point_at(line: &[Vector], mut arc: f64) -> Vector {
    for pair in line.windows(2) {
        let length = pair[0].distance(pair[1]);
        if arc <= length {
            return pair[0] + arc / length * (pair[1] - pair[0]);
        }
        arc -= length;
    }
    line[line.len() - 1]
}

/// The distance along a polyline at which it comes nearest to a point.
fn arc_to(line: &[Vector], point: Vector) -> f64 {
    let (mut start, mut nearest, mut arc) = (0.0, f64::INFINITY, 0.0);
    for pair in line.windows(2) {
        let (share, length) = (nearest_share([pair[0], pair[1]], point), pair[0].distance(pair[1]));
        let distance = pair[0].lerp(pair[1], share).distance(point);
        if distance < nearest {
            (nearest, arc) = (distance, start + share * length);
        }
        start += length;
    }
    arc
}
