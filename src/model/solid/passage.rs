//! The cuts that mechanics enriches, with what every enrichment needs to know of them.

use crate::fracture::{Cut, Network, Segment};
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
    /// With `trims_slivers`, a tip that only nicks a cell's corner is left out too. EFEM's one jump
    /// would part that corner from the whole cell, and so lengthen the fracture by a cell.
    pub fn new(mesh: &Mesh, network: &Network, trims_slivers: bool) -> Self {
        let mut is_kept: Vec<bool> = network.cuts.iter().map(|cut| cut.covered >= HALF).collect();
        let passages = Self::of_cuts(mesh, network, &is_kept);
        if !trims_slivers {
            return passages;
        }
        let left_out = |&next: &u32| {
            let cut = &network.cuts[next as usize];
            if cut.covered >= HALF {
                0.0
            } else {
                cut.covered * Region::flat(&cut.section).measure()
            }
        };
        for (index, cut) in network.cuts.iter().enumerate() {
            if let Some(passage) = passages.of_cut(index as u32).map(|p| &passages.all[p]) {
                let lost =
                    cut.covered * passage.area + cut.neighbours.iter().map(left_out).sum::<f64>();
                let section = mesh.volumes[passage.cell] / passage.width;
                is_kept[index] = passage.tips.is_empty() || lost >= HALF * section;
            }
        }
        Self::of_cuts(mesh, network, &is_kept)
    }

    /// The passage that gives a segment its jump, and the share of the jump that it gets. Beyond the
    /// last passage of a tip, the jump falls as the square root of the distance to the tip.
    pub fn serving(
        &self,
        mesh: &Mesh,
        network: &Network,
        segment: &Segment,
    ) -> Option<(usize, f64)> {
        if let Some(own) = self.of_cut(segment.cut) {
            return Some((own, 1.0));
        }
        let around = |cut: &u32| &network.cuts[*cut as usize].neighbours;
        let near = &network.cuts.get(segment.cut as usize)?.neighbours;
        let candidates =
            near.iter().chain(near.iter().flat_map(around)).filter_map(|&cut| self.of_cut(cut));
        let way = |&passage: &usize| self.all[passage].centre - segment.centre;
        let nearest = candidates.min_by(|a, b| way(a).length().total_cmp(&way(b).length()))?;
        let cell = segment.cell as usize;
        let exits = mesh.faces_of(cell).iter().filter_map(|&face| {
            let face = &mesh.faces[face as usize];
            let normal = face.normal_out_of(cell);
            let speed = normal.dot(way(&nearest));
            (speed > 1e-6 * way(&nearest).length())
                .then(|| normal.dot(face.centre - segment.centre) / speed)
        });
        let inside = exits.fold(1.0, f64::min).max(0.0);
        Some((nearest, (inside / (1.0 + inside)).sqrt()))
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

    /// Whether the cell is about as long as it is wide, in the plane across the fracture's dip.
    pub fn is_compact(&self, mesh: &Mesh) -> bool {
        let aspect = mesh.extent(self.cell, self.frame[1].into()) / self.width;
        let edges = mesh.faces_of(self.cell).iter().map(|&face| &mesh.faces[face as usize]);
        let across = edges.filter(|face| face.normal.dot(self.frame[2].into()).abs() < 0.999);
        let (least, most) =
            across.fold((f64::MAX, 0.0f64), |(a, b), face| (a.min(face.area), b.max(face.area)));
        let _ = aspect;
        most < super::knob("PF_ASPECT", 1.7) * least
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
