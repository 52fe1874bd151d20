//! The cuts that mechanics enriches, with what every enrichment needs to know of them.

use crate::fracture::{Cut, Network};
use crate::mesh::{Mesh, NONE, Plane, Region, Vector};
use residuals::kernels::traction::Frame;
use smallvec::SmallVec;

/// A tip's cell is cut right through or not at all, whichever is nearer the truth. The threshold
/// is just off a half, so that round-off does not decide for a tip in the middle of a cell.
const HALF: f64 = 0.499;

pub struct Passage {
    pub cell: usize,
    pub segment: u32,
    pub plane: Plane,
    pub frame: Frame,
    positive: u8,
    /// The cell's width along the normal.
    pub width: f64,
    pub centre: Vector,
    pub area: f64,
    /// Quadrature points, with weights that add up to 1.
    pub points: SmallVec<[(Vector, f64); 4]>,
    /// The passages that continue this one.
    pub neighbours: SmallVec<[usize; 6]>,
    /// The passages in this cell on which it ends, with whether it lies on their positive side.
    pub hosts: SmallVec<[(usize, bool); 1]>,
    /// The faces at which it ends inside the rock.
    pub tips: SmallVec<[u32; 2]>,
}

/// Sorted by cell.
pub struct Passages {
    pub all: Vec<Passage>,
    of_cut: Vec<u32>,
}

impl Passages {
    pub fn new(mesh: &Mesh, network: &Network) -> Self {
        let mut is_kept = vec![true; network.cuts.len()];
        // By cut, how much of the fracture has been left out beyond it.
        let mut lost = vec![0.0; network.cuts.len()];
        // Leaving out a tip's cell may bare a sliver, which then gets the same trial.
        for _ in 0..2 {
            let passages = Self::of_cuts(mesh, network, &is_kept);
            let lost_before = lost.clone();
            for (index, cut) in network.cuts.iter().enumerate() {
                let Some(passage) = passages.of_cut(index as u32).map(|p| &passages.all[p]) else {
                    continue;
                };
                let (area, section) =
                    (cut.covered * passage.area, mesh.volumes[passage.cell] / passage.width);
                let is_at_tip = cut.covered < 1.0 || !passage.tips.is_empty();
                let is_short = area + lost_before[index] < super::knob("PF_TIPMIN", HALF) * section;
                let by_old_rule = super::knob("PF_OLDTIP", 0.0) > 0.0 && cut.covered < HALF;
                if is_at_tip && is_short && passage.hosts.is_empty() || by_old_rule {
                    is_kept[index] = false;
                    cut.neighbours.iter().for_each(|&next| lost[next as usize] += area);
                }
            }
        }
        Self::of_cuts(mesh, network, &is_kept)
    }

    fn of_cuts(mesh: &Mesh, network: &Network, is_kept: &[bool]) -> Self {
        let mut of_cut = vec![NONE; network.cuts.len()];
        let kept = (0..network.cuts.len()).filter(|&cut| is_kept[cut]);
        for (passage, cut) in kept.clone().enumerate() {
            of_cut[cut] = passage as u32;
        }
        let mut passages = Self { all: Vec::new(), of_cut };
        passages.all =
            kept.map(|cut| passages.describe(mesh, network, &network.cuts[cut])).collect();
        passages
    }

    pub fn of_cut(&self, cut: u32) -> Option<usize> {
        self.of_cut.get(cut as usize).filter(|&&index| index != NONE).map(|&index| index as usize)
    }

    /// The index of a cell's first passage.
    pub fn first_in(&self, cell: usize) -> usize {
        self.all.partition_point(|passage| passage.cell < cell)
    }

    pub fn in_cell(&self, cell: usize) -> &[Passage] {
        &self.all[self.first_in(cell)..self.first_in(cell + 1)]
    }

    fn describe(&self, mesh: &Mesh, network: &Network, cut: &Cut) -> Passage {
        let cell = cut.cell as usize;
        let mut section = Region::flat(&cut.section);
        let mut hosts = SmallVec::new();
        for &(host, side) in &cut.ends_on {
            if let Some(index) = self.of_cut(host) {
                hosts.push((index, side));
                let [negative, positive] = section.split(&plane(&network.cuts[host as usize]));
                section = (if side { positive } else { negative }).unwrap_or(section);
            }
        }
        let (width, area) = (mesh.extent(cell, cut.normal), section.measure());
        let (centre, points) = if area * width > 1e-12 * mesh.volumes[cell] {
            let points = section.quadrature().into_iter().map(|(x, weight)| (x, weight / area));
            (section.centroid(), points.collect())
        } else {
            (plane(cut).point, SmallVec::from_slice(&[(plane(cut).point, 1.0)]))
        };
        let neighbours = cut.neighbours.iter().filter(|&&next| self.of_cut(next).is_some());
        let is_tip = |place: usize| {
            let on_face = (0..mesh.corners()).filter(|a| (a >> (place / 2)) & 1 == place % 2);
            let positive = on_face.filter(|a| cut.positive >> a & 1 == 1).count();
            let cells = mesh.faces[mesh.faces_of(cell)[place] as usize].cells;
            let beyond = cells[usize::from(cells[0] == cut.cell)];
            let continues = neighbours.clone().any(|&n| network.cuts[n as usize].cell == beyond);
            (1..mesh.corners() / 2).contains(&positive) && beyond != NONE && !continues
        };
        let tips = (0..2 * mesh.dim).filter(|&place| hosts.is_empty() && is_tip(place));
        Passage {
            cell,
            segment: cut.segment,
            plane: plane(cut),
            frame: frame(cut.normal),
            positive: cut.positive,
            width,
            centre,
            area,
            points,
            tips: tips.map(|place| mesh.faces_of(cell)[place]).collect(),
            neighbours: neighbours.filter_map(|&next| self.of_cut(next)).collect(),
            hosts,
        }
    }
}

impl Passage {
    pub fn is_positive(&self, corner: usize) -> bool {
        self.positive >> corner & 1 == 1
    }

    /// Whether half of the cell's nodes are on each side.
    pub fn is_even(&self, mesh: &Mesh) -> bool {
        2 * self.positive.count_ones() as usize == mesh.corners()
    }

    /// A position's coordinates along the tangents, from the centre, in cell widths.
    pub fn coordinates(&self, position: Vector) -> [f64; 2] {
        [1, 2].map(|axis| (position - self.centre).dot(self.frame[axis].into()) / self.width)
    }
}

fn plane(cut: &Cut) -> Plane {
    let point = cut.section.iter().sum::<Vector>() / cut.section.len() as f64;
    Plane { point, normal: cut.normal }
}

/// The normal, the strike and the dip; in 2D the last is z.
pub fn frame(normal: Vector) -> Frame {
    let strike = if normal.z.abs() < 0.999_999 {
        Vector::Z.cross(normal)
    } else {
        Vector::X.reject_from(normal)
    };
    let strike = strike.normalize();
    [normal, strike, normal.cross(strike)].map(|axis| axis.to_array())
}
