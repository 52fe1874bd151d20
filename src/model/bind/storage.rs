//! What each cell and segment holds, and the properties that deformation changes.

use super::take;
use crate::assembly::Kernel;
use crate::model::Model;
use crate::model::fluids::SiteFluids;
use residuals::Scalar;
use residuals::kernels::fracture_mass::Channel;
use residuals::kernels::matrix_mass::{accumulation, mass};
use residuals::laws::{ApertureInput, MultiplierInput};

impl Model {
    /// A cell's pressure, saturation and volumetric strain.
    pub(super) fn pore_inputs(&self, cell: usize) -> [u32; 3] {
        let [pressure, saturation] = self.site_inputs(cell);
        [pressure, saturation, self.numbers.volumetric_strain.at(cell, 0)]
    }

    /// The case's porosity is that of the start, so it stays as given while the rock settles.
    #[inline(always)]
    pub(in crate::model) fn porosity<D: Scalar>(
        &self,
        cell: usize,
        fluids: &SiteFluids<D>,
        strain: D,
    ) -> D {
        let pores = &self.flow.pores[cell];
        match &self.origin {
            Some(origin) if self.deforms() => pores.porosity(
                strain - origin.volumetric_strain[cell],
                fluids.mean_pressure() - self.initial.mean_pressure[cell],
            ),
            _ => D::from(pores.porosity),
        }
    }

    #[inline(always)]
    pub(super) fn channel<D: Scalar>(&self, segment: usize, aperture: D) -> Channel<D> {
        Channel::new(aperture, self.fracture_of(segment).permeability)
    }

    fn storage_outputs(&self, site: usize) -> impl Iterator<Item = u32> {
        self.mass_rows(site).chain(self.numbers.mass.of(site))
    }

    #[inline(always)]
    fn store<D: Scalar>(&self, site: usize, fluids: &SiteFluids<D>, volume: D, outputs: &mut [D]) {
        let old = &self.accepted.values[self.numbers.mass.slice(site)];
        for (phase, &old_mass) in old.iter().enumerate() {
            let mass = mass(&fluids.phase(phase), volume);
            outputs[phase] = accumulation(mass, old_mass, self.forcing.inverse_dt);
            outputs[self.phases + phase] = mass;
        }
    }
}

pub struct MatrixStorage;

impl Kernel<Model> for MatrixStorage {
    fn count(&self, model: &Model) -> usize {
        model.case.mesh.cell_count()
    }

    fn wire(&self, model: &Model, cell: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        inputs.extend(model.pore_inputs(cell));
        outputs.extend(model.storage_outputs(cell));
    }

    #[inline(always)]
    fn evaluate<D: Scalar>(&self, model: &Model, cell: usize, mut inputs: &[D], outputs: &mut [D]) {
        let fluids = model.fluids_of(cell, take(&mut inputs));
        let volume = model.porosity(cell, &fluids, inputs[0]) * model.case.mesh.volumes[cell];
        model.store(cell, &fluids, volume, outputs);
    }
}

pub struct FractureStorage;

impl Kernel<Model> for FractureStorage {
    fn count(&self, model: &Model) -> usize {
        model.network.segments.len()
    }

    fn wire(&self, model: &Model, segment: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let site = model.case.mesh.cell_count() + segment;
        inputs.extend(model.site_inputs(site));
        inputs.push(model.numbers.aperture.at(segment, 0));
        outputs.extend(model.storage_outputs(site));
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        segment: usize,
        mut inputs: &[D],
        outputs: &mut [D],
    ) {
        let site = model.case.mesh.cell_count() + segment;
        let fluids = model.fluids_of(site, take(&mut inputs));
        let volume = model.channel(segment, inputs[0]).volume(model.network.segments[segment].size);
        model.store(site, &fluids, volume, outputs);
    }
}

/// Each segment's hydraulic aperture, from the mean gap at its contact points.
pub struct Aperture;

impl Kernel<Model> for Aperture {
    fn count(&self, model: &Model) -> usize {
        model.network.segments.len()
    }

    fn wire(&self, model: &Model, segment: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let points = model.solid.points_of_segment.get(segment).cloned().unwrap_or_default();
        inputs.extend(points.flat_map(|point| model.numbers.gap.of(point)));
        outputs.push(model.numbers.aperture.at(segment, 0));
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(&self, model: &Model, segment: usize, inputs: &[D], outputs: &mut [D]) {
        let points = model.solid.points_of_segment.get(segment).cloned().unwrap_or_default();
        let mut mean = [D::from(0.0); 3];
        for (point, gap) in
            model.solid.points[points].iter().zip(inputs.chunks(model.numbers.gap.width))
        {
            mean.iter_mut().zip(gap).for_each(|(sum, &part)| *sum += part * point.share);
        }
        let [opening, normal_stress, slip] = mean;
        let law = model.fracture_of(segment).aperture.as_ref().expect("fluids need an aperture");
        let taper = *model.solid.tapers.get(segment).unwrap_or(&1.0);
        outputs[0] =
            law.aperture(&ApertureInput::new(opening * taper, normal_stress, slip * taper));
    }
}

/// The factor on each cell's permeability, in cases that have a law for it.
pub struct Multiplier;

impl Kernel<Model> for Multiplier {
    fn count(&self, model: &Model) -> usize {
        model.numbers.multiplier.all().len()
    }

    fn wire(&self, model: &Model, cell: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        if model.rock_of(cell).permeability_multiplier.is_some() {
            inputs.extend(model.pore_inputs(cell));
            inputs.push(model.numbers.mean_stress.at(cell, 0));
        }
        outputs.push(model.numbers.multiplier.at(cell, 0));
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(&self, model: &Model, cell: usize, mut inputs: &[D], outputs: &mut [D]) {
        outputs[0] =
            model.rock_of(cell).permeability_multiplier.as_ref().map_or(D::from(1.0), |law| {
                let fluids = model.fluids_of(cell, take(&mut inputs));
                let [strain, mean_stress] = take(&mut inputs);
                let at_start =
                    model.origin.as_ref().and_then(|origin| origin.mean_stress.get(cell));
                law.multiplier(&MultiplierInput::new(
                    model.porosity(cell, &fluids, strain),
                    model.flow.pores[cell].porosity,
                    fluids.pressure,
                    mean_stress,
                    at_start.copied().unwrap_or(mean_stress.value()),
                ))
            });
    }
}
