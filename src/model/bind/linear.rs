//! Terms that are constant or linear in the unknowns.

use crate::assembly::Kernel;
use crate::model::Model;
use crate::model::solid::Target;
use residuals::Scalar;

/// Ties, springs and penalties between modes, one component at a time.
pub struct Couplings;

impl Kernel<Model> for Couplings {
    fn count(&self, model: &Model) -> usize {
        model.solid.couplings.len() * model.case.mesh.dim
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let (dim, numbers) = (model.case.mesh.dim, &model.numbers);
        let (coupling, i) = (&model.solid.couplings[index / dim], index % dim);
        inputs.extend(coupling.terms.iter().map(|&(mode, _)| numbers.jump.at(mode as usize, i)));
        outputs.push(match coupling.target {
            Target::Mode(mode) => model.rows[numbers.jump.at(mode as usize, i) as usize],
            Target::Traction(point) => numbers.traction.at(point as usize, i),
        });
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(&self, model: &Model, index: usize, inputs: &[D], outputs: &mut [D]) {
        let terms = &model.solid.couplings[index / model.case.mesh.dim].terms;
        outputs[0] = inputs.iter().zip(terms).map(|(&mode, &(_, weight))| mode * weight).sum();
    }

    fn is_affine(&self, _: &Model) -> bool {
        true
    }
}

/// `−∫ η·t̄`.
pub struct BoundaryForces;

impl Kernel<Model> for BoundaryForces {
    fn count(&self, model: &Model) -> usize {
        model.boundary_forces.len()
    }

    fn wire(&self, model: &Model, index: usize, _: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        outputs.push(model.rows[model.boundary_forces[index].unknown]);
    }

    fn evaluate<D: Scalar>(&self, model: &Model, index: usize, _: &[D], outputs: &mut [D]) {
        let force = &model.boundary_forces[index];
        outputs[0] = D::from(-force.area * model.forcing.tractions[force.traction]);
    }

    fn is_affine(&self, _: &Model) -> bool {
        true
    }
}

/// Takes the start's error of quadrature off XFEM's equations.
pub struct Offsets;

impl Kernel<Model> for Offsets {
    fn count(&self, model: &Model) -> usize {
        if model.solid.nodal.is_some() { model.numbers.jump.all().len() } else { 0 }
    }

    fn wire(&self, model: &Model, index: usize, _: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        outputs.push(model.rows[model.numbers.jump.all().start + index]);
    }

    fn evaluate<D: Scalar>(&self, model: &Model, index: usize, _: &[D], outputs: &mut [D]) {
        outputs[0] = D::from(-model.offsets.get(index).unwrap_or(&0.0));
    }

    fn is_affine(&self, _: &Model) -> bool {
        true
    }
}

/// `x − x̄ = 0`, for the unknowns whose values are given.
pub struct Constraints;

impl Kernel<Model> for Constraints {
    fn count(&self, model: &Model) -> usize {
        model.constraints.len()
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        inputs.push(model.constraints[index].unknown as u32);
        outputs.push(model.constraints[index].unknown as u32);
    }

    fn evaluate<D: Scalar>(&self, model: &Model, index: usize, inputs: &[D], outputs: &mut [D]) {
        outputs[0] = inputs[0] - model.forcing.targets[index];
    }

    fn is_affine(&self, _: &Model) -> bool {
        true
    }
}

/// Holds every unknown of flow at its initial value.
pub struct Frozen;

impl Frozen {
    fn unknown(model: &Model, index: usize) -> usize {
        model.numbers.mechanics().end + index
    }
}

impl Kernel<Model> for Frozen {
    fn count(&self, model: &Model) -> usize {
        model.numbers.sizes.unknowns - model.numbers.mechanics().end
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        inputs.push(Self::unknown(model, index) as u32);
        outputs.push(Self::unknown(model, index) as u32);
    }

    fn evaluate<D: Scalar>(&self, model: &Model, index: usize, inputs: &[D], outputs: &mut [D]) {
        outputs[0] = inputs[0] - model.initial.x[Self::unknown(model, index)];
    }

    fn is_affine(&self, _: &Model) -> bool {
        true
    }
}
