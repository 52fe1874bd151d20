//! Gives each cut its segment, drops those that part nothing, and sorts the rest by cell.

use super::Cut;
use super::notices::{Change, Notices};
use super::segments::Layout;
use crate::mesh::{NONE, Plane, Region};

/// A tip that covers less of its cell than this has only come within the tolerance of it.
const LEAST_COVERED: f64 = 0.01;

/// The final cuts. It also renumbers the cuts that the segments refer to.
pub fn finish(layout: &mut Layout, mut cuts: Vec<Cut>, notices: &mut Notices) -> Vec<Cut> {
    find_segments(layout, &mut cuts);
    let mut kept = Vec::with_capacity(cuts.len());
    for (index, cut) in cuts.iter_mut().enumerate() {
        if cut.segment == NONE || cut.covered < LEAST_COVERED {
            continue;
        }
        cut.fracture = layout.segment(cut.segment).fracture;
        if lies_on_boundary(layout, cut) {
            notices.add(Change::OnBoundary, cut.fracture);
        } else {
            kept.push((cut.cell, index));
        }
    }
    kept.sort_unstable();

    let mut new_index = vec![NONE; cuts.len()];
    kept.iter().enumerate().for_each(|(new, &(_, old))| new_index[old] = new as u32);
    let renumber = |cut: &mut u32| {
        *cut = new_index.get(*cut as usize).copied().unwrap_or(NONE);
        *cut != NONE
    };
    for segment in &mut layout.segments {
        renumber(&mut segment.cut);
    }
    let finished = kept.iter().map(|&(_, old)| {
        let mut cut = cuts[old].clone();
        cut.neighbours.retain(renumber);
        cut.ends_on.retain(|(host, _)| renumber(host));
        cut
    });
    finished.collect()
}

/// Replaces each cut's patch by its segment, or else by the segment of a neighbouring cut.
fn find_segments(layout: &Layout, cuts: &mut [Cut]) {
    cuts.iter_mut().for_each(|cut| cut.segment = layout.segment_of[cut.segment as usize]);
    let mut orphans: Vec<usize> = (0..cuts.len()).filter(|&c| cuts[c].segment == NONE).collect();
    loop {
        let before = orphans.len();
        orphans.retain(|&orphan| {
            let mut nearby = cuts[orphan].neighbours.iter().map(|&c| cuts[c as usize].segment);
            cuts[orphan].segment = nearby.find(|&segment| segment != NONE).unwrap_or(NONE);
            cuts[orphan].segment == NONE
        });
        if orphans.len() == before {
            return;
        }
    }
}

/// Such a cut would set loose a skin of rock with no thickness.
fn lies_on_boundary(layout: &Layout, cut: &Cut) -> bool {
    let (mesh, tolerance) = (layout.grid.mesh, layout.grid.tolerance);
    let faces = mesh.faces_of(cut.cell as usize).iter().map(|&face| &mesh.faces[face as usize]);
    faces.filter(|face| face.cells[1] == NONE).any(|face| {
        let side = Plane { point: face.centre, normal: face.normal };
        face.normal.dot(cut.normal).abs() > 1.0 - 1e-6
            && cut.section.iter().all(|&corner| side.distance(corner) > -tolerance)
    })
}

/// The part of a cut's section on its own side of the cuts that it ends on.
pub fn up_to_junctions(cuts: &[Cut], cut: &Cut) -> Option<Region> {
    cut.ends_on.iter().try_fold(Region::flat(&cut.section), |section, &(host, positive)| {
        let host = &cuts[host as usize];
        let normal = if positive { -host.normal } else { host.normal };
        section.behind(&Plane { point: host.section[0], normal })
    })
}
