//! Lays planar polygons on a 3D grid.

mod hinges;
mod section;
mod sheets;

use super::cuts::up_to_junctions;
use super::draft::{Draft, Grid, Joint, OVERSHOOT, Patch};

use super::{Cut, Outline};
use crate::mesh::{NONE, Region, Vector, range};
use hinges::{Surfaces, is_hinge};
use section::{Section, covered_share, covered_stretches, edges_in_cell, in_cell};
use sheets::{Sheet, Tile};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// For each sheet, the sheets at which it stops, with whether it is on their positive side.
type Limits = BTreeMap<usize, BTreeMap<usize, bool>>;

/// One sheet in one cell. It has the index of its cut.
struct Slice<'a> {
    sheet: usize,
    cell: usize,
    section: Section,
    /// Those that come within the tolerance of the section.
    tiles: Vec<&'a Tile>,
    /// The patch of the first outline among the tiles; those of the others follow it.
    first_patch: u32,
}

impl<'a> Slice<'a> {
    /// Each patch, with its tiles.
    fn patches(&self) -> impl Iterator<Item = (u32, &[&'a Tile])> {
        (self.first_patch..).zip(self.tiles.chunk_by(|a, b| a.fracture == b.fracture))
    }

    /// The joints from another patch to those of this slice that cover a line.
    fn joints(&self, grid: &Grid, from: u32, line: [Vector; 2]) -> impl Iterator<Item = Joint> {
        self.patches().flat_map(move |(patch, tiles)| {
            let stretches = covered_stretches(grid, tiles, line).into_iter();
            stretches.map(move |stretch| Joint::along([from, patch], stretch))
        })
    }
}

pub fn lay(grid: &Grid, outlines: &[Outline]) -> Draft {
    let mut draft = Draft { sizes: vec![0.0; outlines.len()], ..Draft::default() };
    let sheets = sheets::sheets(grid, outlines, &mut draft);
    let mut layer =
        Layer { grid, sheets: &sheets, slices: Vec::new(), draft, spans: BTreeMap::new() };
    for sheet in 0..sheets.len() {
        let first = layer.slices.len();
        layer.add_slices(sheet);
        for slice in first..layer.slices.len() {
            layer.join_across_faces(slice);
            layer.join_abutting(slice);
        }
    }
    let hinges = layer.add_junctions();
    Surfaces::new(grid, &sheets, &layer.slices, &hinges).join(&mut layer.draft);
    layer.draft
}

struct Layer<'a> {
    grid: &'a Grid<'a>,
    sheets: &'a [Sheet],
    /// Sheet by sheet, and by cell in each.
    slices: Vec<Slice<'a>>,
    draft: Draft,
    /// How far the first sheet reaches to either side of the second's plane.
    spans: BTreeMap<[usize; 2], [f64; 2]>,
}

impl<'a> Layer<'a> {
    fn add_slices(&mut self, index: usize) {
        let (grid, sheet) = (self.grid, &self.sheets[index]);
        let near = |tile: &'a Tile| {
            let cells = grid.mesh.cells_near(tile.region.clone(), 2.0 * grid.tolerance);
            cells.into_iter().map(move |cell| (cell, tile))
        };
        let mut candidates: Vec<(usize, &Tile)> = sheet.tiles.iter().flat_map(near).collect();
        candidates.sort_by_key(|&(cell, _)| cell);
        for same_cell in candidates.chunk_by(|a, b| a.0 == b.0) {
            let cell = same_cell[0].0;
            let Some(section) = Section::new(grid, cell, &sheet.plane) else { continue };
            let touches =
                |tile: &&Tile| tile.facet().clip(&section.region, grid.tolerance).is_some();
            let tiles: Vec<&Tile> =
                same_cell.iter().map(|&(_, tile)| tile).filter(touches).collect();
            if !tiles.is_empty() {
                let first_patch = self.draft.patches.len() as u32;
                self.add_slice(Slice { sheet: index, cell, section, tiles, first_patch });
            }
        }
    }

    /// Adds a slice's patches and its cut.
    fn add_slice(&mut self, slice: Slice<'a>) {
        let (cell, normal) = (slice.cell as u32, self.sheets[slice.sheet].plane.normal);
        for (_, tiles) in slice.patches() {
            let parts: Vec<Region> =
                tiles.iter().filter_map(|tile| in_cell(self.grid, slice.cell, tile)).collect();
            self.draft.patches.push(Patch {
                fracture: tiles[0].fracture,
                sheet: slice.sheet as u32,
                cell,
                cut: self.slices.len() as u32,
                rank: f64::from(cell),
                normal,
                size: parts.iter().map(Region::measure).sum(),
                shape: parts.iter().map(|part| part.corners().to_vec()).collect(),
            });
        }
        let size = |&patch: &u32| self.draft.patches[patch as usize].size;
        let largest =
            slice.patches().map(|(patch, _)| patch).max_by(|a, b| size(a).total_cmp(&size(b)));
        self.draft.cuts.push(Cut {
            fracture: NONE,
            cell,
            segment: largest.unwrap_or(slice.first_patch),
            normal,
            section: slice.section.corners.clone(),
            positive: slice.section.positive,
            covered: covered_share(self.grid, &slice.tiles, &slice.section.region),
            neighbours: SmallVec::new(),
            ends_on: SmallVec::new(),
        });
        self.slices.push(slice);
    }

    /// Adds a slice's openings, and its seams and neighbours in later cells. Its sheet is the last.
    fn join_across_faces(&mut self, index: usize) {
        let (grid, slice) = (self.grid, &self.slices[index]);
        for (&face, side) in grid.mesh.faces_of(slice.cell).iter().zip(slice.section.sides) {
            let Some(side) = side else { continue };
            let Some(cell) = grid.mesh.faces[face as usize].across(slice.cell) else {
                for (patch, tiles) in slice.patches() {
                    let stretches = covered_stretches(grid, tiles, side).into_iter();
                    self.draft
                        .openings
                        .extend(stretches.map(|line| Joint::along([patch, face], line)));
                }
                continue;
            };
            let Ok(later) = self.slices[index..].binary_search_by_key(&cell, |other| other.cell)
            else {
                continue;
            };
            let next = index + later;
            for (patch, tiles) in slice.patches() {
                let same = self.slices[next]
                    .patches()
                    .filter(|(_, others)| others[0].fracture == tiles[0].fracture);
                for (other, _) in same {
                    let stretches = covered_stretches(grid, tiles, side).into_iter();
                    self.draft
                        .seams
                        .extend(stretches.map(|line| Joint::along([patch, other], line)));
                }
            }
            if slice
                .tiles
                .iter()
                .any(|tile| tile.facet().clip(&Region::flat(&side), grid.tolerance).is_some())
            {
                self.draft.cuts[index].neighbours.push(next as u32);
                self.draft.cuts[next].neighbours.push(index as u32);
            }
        }
    }

    /// Adds the seams between different outlines of a sheet that share an edge in a cell.
    fn join_abutting(&mut self, index: usize) {
        let (grid, slice) = (self.grid, &self.slices[index]);
        for (patch, tiles) in slice.patches().skip(1) {
            for edge in edges_in_cell(grid, slice.cell, tiles) {
                let joints =
                    slice.joints(grid, patch, edge).filter(|joint| joint.between[1] < patch);
                self.draft.seams.extend(joints);
            }
        }
    }

    /// Joins the sheets that share a cell, and returns the hinges: where two meet edge to edge.
    fn add_junctions(&mut self) -> Limits {
        let mut by_cell: Vec<(usize, usize)> =
            self.slices.iter().map(|slice| slice.cell).zip(0..).collect();
        by_cell.sort_unstable();
        let (mut hosts, mut hinges) = (Limits::new(), Limits::new());
        for same_cell in by_cell.chunk_by(|a, b| a.0 == b.0) {
            for (count, &(_, second)) in same_cell.iter().enumerate() {
                for &(_, first) in &same_cell[..count] {
                    if self.cross(first, second) {
                        self.find_endings([first, second], &mut hosts, &mut hinges);
                    }
                }
            }
        }
        for index in 0..self.slices.len() {
            let sheet = self.slices[index].sheet;
            self.stop_at(
                index,
                [&hosts, &hinges].into_iter().filter_map(|limits| limits.get(&sheet)).flatten(),
            );
        }
        hinges
    }

    /// Records which of two slices that meet stops at the other.
    fn find_endings(&mut self, slices: [usize; 2], hosts: &mut Limits, hinges: &mut Limits) {
        let sheets = slices.map(|slice| self.slices[slice].sheet);
        let stops = [0, 1].map(|own| self.stop(slices[own], slices[1 - own]));
        let record = |limits: &mut Limits, own: usize, positive: bool| {
            limits.entry(sheets[own]).or_default().insert(sheets[1 - own], positive);
        };
        match stops {
            [Some(first), Some(second)] => {
                let sides = [first.0, second.0];
                let is_flush = first.1.max(second.1) <= self.grid.tolerance;
                if is_flush && is_hinge(sheets.map(|sheet| &self.sheets[sheet]), sides) {
                    (0..2).for_each(|own| record(hinges, own, sides[own]));
                }
            }
            [Some((positive, _)), None] | [None, Some((positive, _))] => {
                let own = usize::from(stops[0].is_none());
                self.draft.cuts[slices[own]].ends_on.push((slices[1 - own] as u32, positive));
                record(hosts, own, positive);
            }
            [None, None] => {}
        }
    }

    /// Adds the junctions of two slices in one cell, and says whether there are any.
    fn cross(&mut self, first: usize, second: usize) -> bool {
        let (grid, junctions) = (self.grid, &mut self.draft.junctions);
        let (first, second) = (&self.slices[first], &self.slices[second]);
        let before = junctions.len();
        if let Some(line) = first.section.crossed_by(&self.sheets[second.sheet].plane) {
            for (patch, tiles) in first.patches() {
                for stretch in covered_stretches(grid, tiles, line) {
                    junctions.extend(second.joints(grid, patch, stretch));
                }
            }
        }
        // At a shallow angle, the least gap puts the planes' crossing far from where the edges meet.
        for (own, other) in [(first, second), (second, first)] {
            if junctions.len() > before {
                break;
            }
            let plane = self.sheets[other.sheet].plane;
            let lies_on = |edge: &[Vector; 2]| {
                edge.iter().all(|&end| plane.distance(end).abs() <= grid.tolerance)
            };
            for (patch, tiles) in own.patches() {
                for edge in edges_in_cell(grid, own.cell, tiles).filter(lies_on) {
                    junctions.extend(other.joints(grid, patch, edge));
                }
            }
        }
        junctions.len() > before
    }

    /// If a slice's sheet stays on one side of a host's plane but for an overshoot: whether that
    /// is the positive side, and how far past the plane it reaches.
    fn stop(&mut self, own: usize, host: usize) -> Option<(bool, f64)> {
        let key = [own, host].map(|slice| self.slices[slice].sheet);
        let [sheet, host] = key.map(|sheet| &self.sheets[sheet]);
        let [below, above] = *self.spans.entry(key).or_insert_with(|| {
            let corners = sheet.tiles.iter().flat_map(|tile| tile.region.corners());
            range(corners.map(|&corner| host.plane.distance(corner)))
        });
        let sine = sheet.plane.normal.cross(host.plane.normal).length();
        let limit =
            OVERSHOOT * self.grid.mesh.width(self.slices[own].cell) * sine + self.grid.tolerance;
        let overshoot = above.min(-below);
        (overshoot < limit).then_some((above > -below, overshoot))
    }

    /// Counts a cut's cover only up to its hosts, and drops one that lies beyond them.
    fn stop_at<'b>(
        &mut self,
        index: usize,
        mut hosts: impl Iterator<Item = (&'b usize, &'b bool)>,
    ) {
        let (slice, cut) = (&self.slices[index], &self.draft.cuts[index]);
        let is_beyond = |(&host, &positive): (&usize, &bool)| {
            let mut heights =
                slice.section.region.corners().iter().map(|&x| self.sheets[host].plane.distance(x));
            heights.all(|height| (height < 0.0) == positive)
        };
        if !cut.ends_on.is_empty() {
            let part = up_to_junctions(&self.draft.cuts, cut);
            self.draft.cuts[index].covered =
                part.map_or(1.0, |part| covered_share(self.grid, &slice.tiles, &part));
        } else if hosts.any(is_beyond) {
            self.draft.cuts[index].covered = 0.0;
        }
    }
}
