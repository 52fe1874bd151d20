//! Makes polygons that meet edge to edge at an angle one bent fracture for mechanics.
//!
//! In a cell that holds a bend, the places where the bent surface crosses the cell's edges decide
//! the sides of the nodes, and one flat cut through them replaces those of the polygons. Where no
//! flat cut can part the nodes that way, each polygon keeps its own, and ends there in a tip.

use super::section::Section;
use super::sheets::Sheet;
use super::{Limits, Slice};
use crate::fracture::Cut;
use crate::fracture::draft::{Draft, Grid, SHARPEST_TURN};
use crate::fracture::outline::mean_plane;
use crate::mesh::{NONE, Plane, Vector, range};
use std::collections::BTreeMap;

/// The sheets of a mesh, grouped into surfaces by their hinges.
pub struct Surfaces<'a> {
    grid: &'a Grid<'a>,
    sheets: &'a [Sheet],
    slices: &'a [Slice<'a>],
    hinges: &'a Limits,
    /// Each hinged sheet's surface, and whether its positive side is the surface's negative one.
    places: BTreeMap<usize, (usize, bool)>,
}

/// Whether two sheets that meet edge to edge continue each other, given the side of the other that
/// each is on.
pub fn is_hinge(sheets: [&Sheet; 2], sides: [bool; 2]) -> bool {
    let cosine = sheets[0].plane.normal.dot(sheets[1].plane.normal);
    (if sides[0] == sides[1] { cosine } else { -cosine }) > SHARPEST_TURN
}

impl<'a> Surfaces<'a> {
    pub fn new(
        grid: &'a Grid<'a>,
        sheets: &'a [Sheet],
        slices: &'a [Slice<'a>],
        hinges: &'a Limits,
    ) -> Self {
        let mut places = BTreeMap::new();
        for &surface in hinges.keys() {
            let mut waiting = vec![(surface, false)];
            while let Some((sheet, flipped)) = waiting.pop() {
                if places.contains_key(&sheet) {
                    continue;
                }
                places.insert(sheet, (surface, flipped));
                // Two sheets face the same way if both are in front of the other, or both behind.
                let agrees = |(&other, &side): (&usize, &bool)| {
                    (other, flipped != (side != hinges[&other][&sheet]))
                };
                waiting.extend(hinges[&sheet].iter().map(agrees));
            }
        }
        Surfaces { grid, sheets, slices, hinges, places }
    }

    fn is_flipped(&self, slice: usize) -> bool {
        self.places.get(&self.slices[slice].sheet).is_some_and(|place| place.1)
    }

    pub fn join(&self, draft: &mut Draft) {
        let mut in_cell = BTreeMap::<(usize, usize), Vec<usize>>::new();
        for (index, (slice, cut)) in self.slices.iter().zip(&mut draft.cuts).enumerate() {
            cut.ends_on
                .iter_mut()
                .for_each(|(host, side)| *side ^= self.is_flipped(*host as usize));
            if self.is_flipped(index) {
                (cut.normal, cut.positive) = (-cut.normal, !cut.positive);
                cut.section.reverse();
            }
            if let Some(&(surface, _)) = self.places.get(&slice.sheet) {
                in_cell.entry((surface, slice.cell)).or_default().push(index);
            }
        }

        let mut heirs: Vec<u32> = (0..draft.cuts.len() as u32).collect();
        let mut bends = Vec::new();
        for (&key, members) in in_cell.iter().filter(|(_, members)| members.len() > 1) {
            if let Some(heir) = self.merge(members, &mut draft.cuts) {
                members.iter().for_each(|&member| heirs[member] = heir);
                bends.push((key, members));
            }
        }
        let merged: Vec<usize> = bends.iter().flat_map(|bend| bend.1).copied().collect();
        detach(&merged, &mut heirs, &mut draft.cuts);
        for &((surface, cell), members) in &bends {
            let faces = self
                .grid
                .mesh
                .faces_of(cell)
                .iter()
                .map(|&face| &self.grid.mesh.faces[face as usize]);
            let beyond = faces.enumerate().filter_map(|(side, face)| {
                Some((side, in_cell.get(&(surface, face.across(cell)?))?))
            });
            for (side, others) in beyond {
                members.iter().for_each(|&own| attach(&mut draft.cuts, own, side, others));
            }
        }
        draft.patches.iter_mut().for_each(|patch| patch.cut = heirs[patch.cut as usize]);
        for cut in &mut draft.cuts {
            cut.ends_on.iter_mut().for_each(|(host, _)| *host = heirs[*host as usize]);
            let cell_of = |host: u32| self.slices.get(host as usize).map(|slice| slice.cell as u32);
            cut.ends_on.retain(|(host, _)| cell_of(*host) == Some(cut.cell));
            cut.ends_on.sort_unstable();
            cut.ends_on.dedup();
        }
    }

    /// Replaces the cuts of a surface in one cell by the one that it returns, or by `NONE` if the
    /// surface only pokes into the cell and turns back.
    fn merge(&self, members: &[usize], cuts: &mut [Cut]) -> Option<u32> {
        let crossings: Vec<([usize; 2], Vector)> =
            members.iter().flat_map(|&slice| self.crossings(slice)).collect();
        let net = |[from, to]: [usize; 2]| {
            let count =
                |edge| crossings.iter().filter(|crossing| crossing.0 == edge).count() as i32;
            count([from, to]) - count([to, from])
        };
        // A node's level is the net number of rises on the way to it, which no path may change.
        let mut levels = [0; 8];
        for node in 1..8 {
            levels[node] = levels[node & (node - 1)] + net([node & (node - 1), node]);
        }
        let lowest = levels.into_iter().min()?;
        if levels.iter().any(|&level| level > lowest + 1)
            || Section::edges().any(|(from, to, _)| levels[to] - levels[from] != net([from, to]))
        {
            return None;
        }
        let positive: u8 = (0..8).map(|node| u8::from(levels[node] > lowest) << node).sum();
        let heir = members
            .iter()
            .copied()
            .max_by(|&a, &b| self.covered_area(a, cuts).total_cmp(&self.covered_area(b, cuts)))?;
        let ends_on = members.iter().flat_map(|&member| cuts[member].ends_on.clone()).collect();
        let mut flat = None;
        if positive != 0 {
            let corners =
                crossings.iter().filter(|crossing| net(crossing.0) > 0).map(|crossing| crossing.1);
            flat = Some(self.flat_cut(self.slices[heir].cell, positive, corners.collect())?);
        }
        members.iter().for_each(|&member| cuts[member].covered = 0.0);
        let Some((normal, section)) = flat else { return Some(NONE) };
        cuts[heir] = Cut {
            normal,
            section: section.corners,
            positive,
            covered: 1.0,
            ends_on,
            ..cuts[heir].clone()
        };
        Some(heir as u32)
    }

    fn covered_area(&self, slice: usize, cuts: &[Cut]) -> f64 {
        cuts[slice].covered * self.slices[slice].section.region.measure()
    }

    /// Where a slice really crosses its cell's edges, each from its negative node to its positive.
    fn crossings(&self, index: usize) -> impl Iterator<Item = ([usize; 2], Vector)> {
        let slice = &self.slices[index];
        let is_real = move |point: Vector| {
            let is_before = |(&other, &side): (&usize, &bool)| {
                (self.sheets[other].plane.distance(point) >= 0.0) == side
            };
            slice.tiles.iter().any(|tile| tile.facet().distance(point) <= self.grid.tolerance)
                && self.hinges[&slice.sheet].iter().all(is_before)
        };
        let oriented = move |&([from, to], point): &([usize; 2], Vector)| {
            (if self.is_flipped(index) { [to, from] } else { [from, to] }, point)
        };
        slice.section.crossings.iter().filter(move |crossing| is_real(crossing.1)).map(oriented)
    }

    /// The plane nearest to some points on a cell's edges that parts its nodes as given.
    fn flat_cut(
        &self,
        cell: usize,
        positive: u8,
        mut corners: Vec<Vector>,
    ) -> Option<(Vector, Section)> {
        let nodes =
            || self.grid.mesh.cell_points(cell).map(|node| self.grid.swell(node)).enumerate();
        let side = |wanted: u8| {
            nodes().filter(move |(node, _)| positive >> node & 1 == wanted).map(|(_, x)| x)
        };
        let middle = |wanted: u8| side(wanted).sum::<Vector>() / side(wanted).count() as f64;
        let rough = Plane { point: corners[0], normal: (middle(1) - middle(0)).try_normalize()? };
        rough.sort_around(&mut corners);
        let (mut plane, _) = mean_plane(&corners)?;
        let [below, above] = [0, 1]
            .map(|wanted| range(side(wanted).map(|x| plane.distance(x)))[1 - usize::from(wanted)]);
        if below >= 0.0 || above < 0.0 {
            plane.point += plane.normal * below.midpoint(above);
        }
        let section =
            Section::new(self.grid, cell, &plane).filter(|section| section.positive == positive)?;
        Some((plane.normal, section))
    }
}

/// Takes merged cuts from their old neighbours. One with no heir passes its patches to a neighbour's.
fn detach(merged: &[usize], heirs: &mut [u32], cuts: &mut [Cut]) {
    let heir = |&cut: &usize| {
        let candidates =
            [cut].into_iter().chain(cuts[cut].neighbours.iter().map(|&next| next as usize));
        candidates.map(|candidate| heirs[candidate]).find(|&heir| heir != NONE).unwrap_or(NONE)
    };
    let found: Vec<u32> = merged.iter().map(heir).collect();
    for (&cut, heir) in merged.iter().zip(found) {
        heirs[cut] = heir;
        for neighbour in std::mem::take(&mut cuts[cut].neighbours) {
            cuts[neighbour as usize].neighbours.retain(|other| *other as usize != cut);
        }
    }
}

/// Makes a cut the neighbour of those, beyond one of its cell's faces, that part that face as it does.
fn attach(cuts: &mut [Cut], own: usize, side: usize, others: &[usize]) {
    let on_face = |cut: &Cut, side: usize| {
        let nodes = (0..8).filter(|node| node >> (side / 2) & 1 == side % 2);
        nodes.fold(0, |bits, node| 2 * bits + (cut.positive >> node & 1))
    };
    let pattern = on_face(&cuts[own], side);
    for &other in others {
        let is_new = !cuts[own].neighbours.contains(&(other as u32));
        let both_cut = cuts[own].covered > 0.0 && cuts[other].covered > 0.0;
        if is_new
            && both_cut
            && (1..15).contains(&pattern)
            && on_face(&cuts[other], side ^ 1) == pattern
        {
            cuts[own].neighbours.push(other as u32);
            cuts[other].neighbours.push(own as u32);
        }
    }
}
