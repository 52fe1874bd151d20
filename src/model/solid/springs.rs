//! Keeps EFEM's local problems well posed.
//!
//! A jump must relieve the traction on its own cut. That fails where a cell holds several
//! fractures, since they all act on one mean stress, and where a long or nearly incompressible cell
//! is cut at a corner. There each jump is joined by springs to its neighbours along the fracture,
//! just stiff enough to mend the cell. They carry no force while the jump varies linearly.

use super::element::{Across, Step};
use super::passage::{Passage, Passages};
use super::{Coupling, Solid, Target, Terms, knob, stiffness};
use crate::case::Case;
use crate::mesh::Vector;
use nalgebra::DMatrix;
use residuals::Tensor;
use residuals::kernels::momentum;
use smallvec::smallvec;
use std::ops::Range;

pub(super) fn add(
    solid: &mut Solid,
    case: &Case,
    passages: &Passages,
    constants: &[u32],
    points: &[Range<usize>],
) {
    let mut index = 0;
    for in_cell in passages.all.chunk_by(|a, b| a.cell == b.cell) {
        let spring = missing_stiffness(case, in_cell, index);
        for passage in in_cell {
            let shear = 0.5 * stiffness(case, passage.cell)[3][3] / passage.width;
            let corner = if passage.is_even(&case.mesh) {
                0.0
            } else {
                knob("PF_TIPK", 0.0) * shear * passage.tips.len() as f64
            };
            let spring = if passage.is_even(&case.mesh) && in_cell.len() == 1 {
                spring * knob("PF_EVEN", 1.0)
            } else {
                spring
            }
            .max(0.0);
            if spring + corner > 0.0 {
                let mut terms: Terms = smallvec![(constants[index], -corner)];
                terms[0].1 -= spring * passage.tips.len() as f64 * knob("PF_TIP", 1.0);
                for &next in &passage.neighbours {
                    let distance = passage.centre.distance(passages.all[next].centre);
                    let weight = spring * 0.5 / (distance / passage.width).max(0.2);
                    terms.push((constants[next], weight));
                    terms[0].1 -= weight;
                }
                for point in points[index].clone() {
                    solid.points[point].stiffness += spring;
                    let target = Target::Traction(point as u32);
                    solid.couplings.push(Coupling { target, terms: terms.clone() });
                }
            }
            index += 1;
        }
    }
}

/// What must be added to every jump's stiffness for the cell's constant modes to be positive
/// definite, with a margin.
fn missing_stiffness(case: &Case, passages: &[Passage], first: usize) -> f64 {
    let (mesh, cell) = (&case.mesh, passages[0].cell);
    let (dim, stiffness) = (mesh.dim, stiffness(case, cell));
    let shape = mesh.shape_at(cell, mesh.centres[cell]);
    let ramps = passages.iter().enumerate().map(|(place, passage)| {
        let hosts = passage.hosts.iter().map(|&(host, side)| (host - first, side)).collect();
        let step = Step { across: Across::Passage(place), hosts };
        (0..mesh.corners()).map(|a| step.at_corner(passages, a) * shape.gradients[a]).sum()
    });
    let ramps: Vec<Vector> = ramps.collect();
    // Scaling the balances changes no solution, and this scaling makes them nearly symmetric.
    let weight = |k: usize| ramps[k].length().max(0.1 / passages[k].width).sqrt();
    let size = passages.len() * dim;
    let relief = DMatrix::from_fn(size, size, |row, column| {
        let (cut, mode) = (row / dim, column / dim);
        let jump = Vector::AXES[column % dim].to_array();
        let strain = momentum::strain::<f64, 3>(&[jump], &[ramps[mode].to_array()]).to_array();
        let stress = stiffness.map(|row| row.iter().zip(strain).map(|(c, e)| c * e).sum::<f64>());
        let traction =
            momentum::dot::<f64, 3>(&Tensor::from_array(stress), &passages[cut].frame[0]);
        traction[row % dim] * weight(cut) / weight(mode)
    });
    let softest = (0.5 * (&relief + relief.transpose())).symmetric_eigenvalues().min();
    let shear_modulus = 0.5 * stiffness[3][3];
    let width = passages.iter().map(|passage| passage.width).sum::<f64>() / passages.len() as f64;
    knob("PF_MARGIN", 0.2) * shear_modulus / width - softest * knob("PF_SOFT", 1.0)
}
