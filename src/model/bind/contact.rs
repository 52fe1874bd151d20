//! The traction balance and the opening, at each contact point.

use super::{claim, take};
use crate::assembly::Kernel;
use crate::model::Model;
use crate::model::solid::{ContactPoint, TipGap};
use residuals::Scalar;
use residuals::kernels::momentum::{Load, TestIntegral};
use residuals::kernels::traction::{self, Interface};
use residuals::laws::{ContactState, MAX_MEMORY};
use residuals::scalar::norm;

/// A state is tallied as its place here.
pub const STATES: [ContactState; 3] = [ContactState::Stick, ContactState::Slip, ContactState::Open];

/// The share of the tether that a slipping point gets, whose normal stiffness already holds much.
const SLIP_TETHER: f64 = 1e-3;

/// Overrides the contact law at one point.
#[derive(Clone, Copy, PartialEq)]
pub enum Hold {
    Free,
    /// It bears any shear.
    Stuck,
    /// It bears any traction, as uncut rock would.
    Welded,
}

impl ContactPoint {
    fn unknowns(&self, model: &Model) -> impl Iterator<Item = u32> {
        self.terms.iter().flat_map(|&(mode, _)| model.numbers.jump.of(mode as usize))
    }

    /// The jump, from the modes in the order of the terms.
    #[inline(always)]
    fn jump<D: Scalar, const DIM: usize>(&self, modes: &[D]) -> [D; DIM] {
        let mut jump = [D::from(0.0); DIM];
        for (mode, &(_, weight)) in modes.as_chunks::<DIM>().0.iter().zip(&self.terms) {
            (0..DIM).for_each(|i| jump[i] += mode[i] * weight);
        }
        jump
    }
}

pub struct Contact<const DIM: usize>;

impl<const DIM: usize> Kernel<Model> for Contact<DIM> {
    fn count(&self, model: &Model) -> usize {
        model.solid.points.len()
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let (point, numbers) = (&model.solid.points[index], &model.numbers);
        inputs.extend(numbers.traction.of(index));
        inputs.extend(model.pressure_inputs(point.cell as usize));
        inputs.extend(model.pressure_inputs(model.case.mesh.cell_count() + point.segment as usize));
        inputs.extend(point.unknowns(model));
        outputs.extend(model.rows_of(point.unknowns(model)));
        let opening = if model.solid.nodal.is_some() { 0 } else { usize::MAX };
        outputs.extend([opening, 1, 2].map(|part| numbers.gap.at(index, part)));
        let tallies = [numbers.contact, numbers.separation, numbers.contact_memory];
        outputs.extend(tallies.iter().flat_map(|span| span.of(index)));
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        index: usize,
        mut inputs: &[D],
        mut outputs: &mut [D],
    ) {
        let point = &model.solid.points[index];
        let (cell, segment) = (point.cell as usize, point.segment as usize);
        let old_slip =
            [1, 2].map(|axis| model.accepted.value(model.numbers.separation.at(index, axis)));
        let [_, strike, dip] = point.frame;
        let skeleton_traction = take(&mut inputs);
        let mut interface = Interface::<D, DIM> {
            frame: &point.frame,
            skeleton_traction,
            pore_stress: model.mean_pressure(cell, take(&mut inputs)) * model.rock_of(cell).biot,
            fluid_pressure: model
                .mean_pressure(model.case.mesh.cell_count() + segment, take(&mut inputs)),
            jump: point.jump(inputs),
            old_jump: std::array::from_fn(|i| old_slip[0] * strike[i] + old_slip[1] * dip[i]),
            stiffness: point.stiffness,
        };
        if point.ligament > 0.0 {
            interface.bridge(point.ligament);
        }
        if let Some(drag) = model.drags.get(index) {
            interface.drag(drag.stiffness, drag.anchor);
        }
        let (trial, mut memory) = (interface.trial(), [0.0; MAX_MEMORY]);
        let old = &model.accepted.values[model.numbers.contact_memory.slice(index)];
        let mut contact = model.fracture_of(segment).contact.traction(&trial, old, &mut memory);
        match model.holds.get(index).unwrap_or(&Hold::Free) {
            Hold::Free => {}
            Hold::Stuck => {
                (contact.shear, contact.state) = (trial.trial_shear, ContactState::Stick)
            }
            Hold::Welded => {
                (contact.normal, contact.shear) = (trial.trial_normal, trial.trial_shear)
            }
        }

        let is_galerkin = model.solid.nodal.is_some();
        let mut traction = if is_galerkin {
            let total = interface.total_traction(&contact);
            std::array::from_fn(|i| {
                total[i] + (skeleton_traction[i] - interface.skeleton_traction[i])
            })
        } else {
            interface.imbalance(&contact)
        };
        if contact.state != ContactState::Stick {
            let tether =
                model.tether * if contact.state == ContactState::Open { 1.0 } else { SLIP_TETHER };
            for (traction, jump) in traction.iter_mut().zip(interface.jump) {
                *traction += (jump - jump.value()) * (tether * point.stiffness);
            }
        }
        for &test in &point.tests {
            for (row, traction) in claim(&mut outputs, DIM).iter_mut().zip(traction) {
                *row = traction * test;
            }
        }
        let opening =
            if is_galerkin { traction::nitsche_opening(&trial, &contact) } else { trial.opening };
        let released = traction::released_slip(&trial, &contact);
        let slip =
            [0, 1].map(|axis| released[axis] * f64::from(!point.terms.is_empty()) + old_slip[axis]);
        claim(&mut outputs, 3).copy_from_slice(&[opening, -contact.normal, norm(&slip)]);
        let state = STATES.iter().position(|&state| state == contact.state).unwrap_or(0);
        let tallies = [contact.normal, contact.shear[0], contact.shear[1], D::from(state as f64)];
        claim(&mut outputs, 4).copy_from_slice(&tallies);
        claim(&mut outputs, 3).copy_from_slice(&[opening, slip[0], slip[1]]);
        outputs.iter_mut().zip(memory).for_each(|(kept, value)| *kept = D::from(value));
    }
}

/// EFEM's contact is exact, so its opening needs only the jump, which keeps the flow's rows short.
pub struct Openings<const DIM: usize>;

impl<const DIM: usize> Kernel<Model> for Openings<DIM> {
    fn count(&self, model: &Model) -> usize {
        if model.phases > 0 && model.solid.nodal.is_none() { model.solid.points.len() } else { 0 }
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        inputs.extend(model.solid.points[index].unknowns(model));
        outputs.push(model.numbers.gap.at(index, 0));
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(&self, model: &Model, index: usize, inputs: &[D], outputs: &mut [D]) {
        let point = &model.solid.points[index];
        [outputs[0], _, _] = traction::resolve::<D, DIM>(&point.frame, point.jump(inputs));
    }

    fn is_affine(&self, _: &Model) -> bool {
        true
    }
}

/// See [`TipGap`].
pub struct TipGaps;

impl TipGaps {
    fn all(model: &Model) -> &[TipGap] {
        model.solid.nodal.as_ref().map_or(&[], |nodal| &nodal.tip_gaps)
    }
}

impl Kernel<Model> for TipGaps {
    fn count(&self, model: &Model) -> usize {
        Self::all(model).len()
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let gap = &Self::all(model)[index];
        inputs.extend(model.pressure_inputs(gap.cell));
        inputs.extend(model.pressure_inputs(model.case.mesh.cell_count() + gap.segment));
        outputs.extend(model.rows_of(model.numbers.jump.of(gap.mode)));
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        index: usize,
        mut inputs: &[D],
        outputs: &mut [D],
    ) {
        let gap = &Self::all(model)[index];
        let [in_rock, in_fracture] = [gap.cell, model.case.mesh.cell_count() + gap.segment]
            .map(|site| model.mean_pressure(site, take(&mut inputs)));
        let load = Load { pore_stress: in_fracture - in_rock, density: D::from(0.0) };
        let test = TestIntegral { value: 0.0, gradient: gap.area.to_array() };
        outputs
            .iter_mut()
            .enumerate()
            .for_each(|(i, force)| *force = load.force(&test, &[0.0; 3], i));
    }
}
