//! Momentum in each cell: the skeleton's stress, and the loads of pressure and weight.

use super::{claim, take};
use crate::assembly::Kernel;
use crate::mesh::Vector;
use crate::model::Model;
use crate::model::solid::Element;
use residuals::kernels::matrix_mass;
use residuals::kernels::momentum::{self, Load};
use residuals::laws::MAX_MEMORY;
use residuals::{Scalar, Tensor};

impl Model {
    /// The components of a cell's nodes, then of its first `modes` modes.
    pub(in crate::model) fn cell_unknowns(
        &self,
        cell: usize,
        modes: usize,
    ) -> impl Iterator<Item = u32> {
        let (nodes, numbers) = (self.case.mesh.cell_nodes(cell).iter(), &self.numbers);
        let modes = self.solid.element(cell).modes[..modes].iter();
        let nodal = nodes.flat_map(|&node| numbers.displacement.of(node as usize));
        nodal.chain(modes.flat_map(|&mode| numbers.jump.of(mode as usize)))
    }

    fn momentum_rows(&self, cell: usize) -> impl Iterator<Item = u32> {
        self.rows_of(self.cell_unknowns(cell, self.solid.element(cell).defects.len()))
    }
}

/// The cells whose law is linear, or the others.
pub struct Skeleton<const DIM: usize, const CORNERS: usize> {
    cells: Vec<u32>,
    is_linear: bool,
}

/// Integrals over a cell.
struct Moments<D> {
    volumetric_strain: D,
    stress: Tensor<D>,
}

impl<const DIM: usize, const CORNERS: usize> Skeleton<DIM, CORNERS> {
    pub(super) fn new(model: &Model, is_linear: bool) -> Self {
        let law = |cell: u32| model.rock_of(cell as usize).elasticity.as_ref();
        let cells = 0..model.case.mesh.cell_count() as u32;
        let cells = cells.filter(|&cell| law(cell).is_some_and(|law| law.is_linear() == is_linear));
        Self { cells: cells.collect(), is_linear }
    }

    /// Adds to the forces, to the gauges' tractions what the fit's gradient gives, and to the memory.
    #[inline(always)]
    fn integrate<D: Scalar>(
        model: &Model,
        cell: usize,
        inputs: &[[D; DIM]],
        forces: &mut [[D; DIM]],
        tractions: &mut [[D; DIM]],
        memory: &mut [D],
    ) -> Moments<D> {
        let element = model.solid.element(cell);
        let law = model.rock_of(cell).elasticity.as_ref().expect("only such cells are listed");
        let (nodes, modes) = inputs.split_first_chunk::<CORNERS>().expect("nodes come first");
        let gradients = element.gradients.as_chunks::<CORNERS>().0;
        let first_memory = model.numbers.rock_memory.all().start + model.memory_starts[cell];
        let (length, mut new) = (law.memory_len(), [0.0; MAX_MEMORY]);
        let mut moments = Moments { volumetric_strain: D::from(0.0), stress: Tensor::zero() };
        for piece in &element.pieces {
            let mut displacements = *nodes;
            for shift in &piece.shifts {
                shift.apply(&modes[shift.mode], &mut displacements[shift.corner]);
            }
            let mut nodal = [[D::from(0.0); DIM]; CORNERS];
            for point in piece.points.clone() {
                let (weight, gradients) = (element.weights[point], &gradients[point]);
                let strain = momentum::strain(&displacements, gradients);
                let old = &model.accepted.values[first_memory + point * length..][..length];
                let initial = &model.initial.effective_stress[cell];
                let stress = law.stress::<D, DIM>(&strain, initial, old, &mut new[..length]);
                momentum::add_skeleton_forces(&stress, weight, gradients, &mut nodal);
                moments.volumetric_strain += strain.trace() * weight;
                moments.stress = moments.stress + stress.map(|component| component * weight);
                for (kept, &value) in memory[point * length..][..length].iter_mut().zip(&new) {
                    *kept = D::from(value);
                }
                if !element.fit.is_empty() {
                    add_fitted(element, point, &stress, tractions);
                }
            }
            for corner in 0..CORNERS {
                (0..DIM).for_each(|i| forces[corner][i] += nodal[corner][i]);
            }
            if forces.len() > CORNERS {
                for shift in &piece.shifts {
                    shift.apply(&nodal[shift.corner], &mut forces[CORNERS + shift.mode]);
                }
            }
        }
        moments
    }
}

fn add_fitted<D: Scalar, const DIM: usize>(
    element: &Element,
    point: usize,
    stress: &Tensor<D>,
    tractions: &mut [[D; DIM]],
) {
    for (gauge, traction) in element.gauges.iter().zip(tractions) {
        let arm = gauge.at.map_or(Vector::ZERO, |at| at - element.centroid);
        let weight = arm.dot(element.fit[point].into());
        momentum::add_skeleton_forces(
            stress,
            weight,
            &[gauge.normal],
            std::slice::from_mut(traction),
        );
    }
}

impl<const DIM: usize, const CORNERS: usize> Kernel<Model> for Skeleton<DIM, CORNERS> {
    fn count(&self, _: &Model) -> usize {
        self.cells.len()
    }

    fn wire(&self, model: &Model, instance: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let (cell, numbers) = (self.cells[instance] as usize, &model.numbers);
        let element = model.solid.element(cell);
        inputs.extend(model.cell_unknowns(cell, element.modes.len()));
        outputs.extend(model.momentum_rows(cell));
        outputs.extend(element.gauges.iter().flat_map(|g| numbers.traction.of(g.point as usize)));
        outputs.extend([numbers.volumetric_strain.at(cell, 0), numbers.mean_stress.at(cell, 0)]);
        outputs.extend(numbers.stress.of(cell));
        let memory = model.memory_starts[cell]..model.memory_starts[cell + 1];
        outputs.extend(memory.map(|place| numbers.rock_memory.at(place, 0)));
    }

    #[inline(always)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        instance: usize,
        inputs: &[D],
        mut outputs: &mut [D],
    ) {
        let cell = self.cells[instance] as usize;
        let element = model.solid.element(cell);
        let forces = claim(&mut outputs, DIM * element.tests.len()).as_chunks_mut::<DIM>().0;
        let tractions = claim(&mut outputs, DIM * element.gauges.len()).as_chunks_mut::<DIM>().0;
        let (means, stress) = claim(&mut outputs, 2 + 2 * DIM).split_at_mut(2);
        let sums = Self::integrate(model, cell, inputs.as_chunks().0, forces, tractions, outputs);

        let inverse_volume = element.volume.recip();
        let mean = sums.stress.map(|component| component * inverse_volume);
        momentum::add_skeleton_forces(&mean, -1.0, &element.defects, &mut forces[CORNERS..]);
        for (gauge, traction) in element.gauges.iter().zip(tractions) {
            momentum::add_skeleton_forces(
                &mean,
                1.0,
                &[gauge.normal],
                std::slice::from_mut(traction),
            );
        }
        means.copy_from_slice(&[sums.volumetric_strain * inverse_volume, mean.trace() / 3.0]);
        stress.copy_from_slice(&mean.to_array()[..2 * DIM]);
    }

    fn is_affine(&self, _: &Model) -> bool {
        self.is_linear
    }
}

pub struct Loads {
    /// Whether the fluids' weight counts, which depends on every unknown of the cell.
    weighs_fluids: bool,
}

impl Loads {
    pub(super) fn new(model: &Model) -> Self {
        Self { weighs_fluids: model.phases > 0 && model.case.gravity != Vector::ZERO }
    }
}

impl Kernel<Model> for Loads {
    fn count(&self, model: &Model) -> usize {
        model.case.mesh.cell_count()
    }

    fn wire(&self, model: &Model, cell: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        if self.weighs_fluids {
            inputs.extend(model.pore_inputs(cell));
        } else {
            inputs.extend(model.pressure_inputs(cell));
        }
        outputs.extend(model.momentum_rows(cell));
    }

    #[inline(always)]
    fn evaluate<D: Scalar>(&self, model: &Model, cell: usize, mut inputs: &[D], outputs: &mut [D]) {
        let (rock, mut fluid_mass) = (model.rock_of(cell), D::from(0.0));
        let unknowns = take(&mut inputs);
        if self.weighs_fluids {
            let fluids = model.fluids_of(cell, unknowns);
            let porosity = model.porosity(cell, &fluids, inputs[0]);
            for phase in 0..model.phases {
                fluid_mass += matrix_mass::mass(&fluids.phase(phase), porosity);
            }
        }
        let porosity = model.case.rock.porosity[cell];
        let load = Load {
            pore_stress: model.mean_pressure(cell, unknowns) * rock.biot,
            density: momentum::mixture_density(rock.grain_density, porosity, fluid_mass),
        };
        let (gravity, tests) = (model.case.gravity.to_array(), &model.solid.element(cell).tests);
        for (forces, test) in outputs.chunks_exact_mut(model.case.mesh.dim).zip(tests) {
            for (component, force) in forces.iter_mut().enumerate() {
                *force = load.force(test, &gravity, component);
            }
        }
    }

    fn is_affine(&self, model: &Model) -> bool {
        let mut curves = model.case.rock.types.iter().flat_map(|rock| &rock.curves);
        !self.weighs_fluids && curves.all(|curves| curves.capillary_pressure.is_none())
    }
}
