//! Flow through perforations, and the equation for the pressure of each well that is held to a rate.

use super::take;
use crate::assembly::{Kernel, UNUSED};
use crate::model::Model;
use crate::model::forcing::Aim;
use crate::model::lags::Lag;
use residuals::Scalar;
use residuals::kernels::fluid::phase_saturation;
use residuals::kernels::well::{self, Bore};

/// In the Jacobian only, a closed perforation keeps this share of its slope. Without it,
/// incompressible fluid that only such wells drain would have no pressure level.
const SEEPAGE: f64 = 1e-8;

pub struct Perforations;

impl Kernel<Model> for Perforations {
    fn count(&self, model: &Model) -> usize {
        model.wells.perforations.len()
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let (perforation, numbers) = (&model.wells.perforations[index], &model.numbers);
        let unknown = model.wells.bores[perforation.well].unknown;
        inputs.extend(model.site_inputs(perforation.site));
        inputs.push(model.conduit_input(perforation.site));
        inputs.push(unknown.map_or(UNUSED, |well| numbers.well_pressure.at(well, 0)));
        outputs.extend(model.mass_rows(perforation.site));
        outputs.extend(numbers.exchange.of(model.flow.outlets.len() + index));
        outputs.push(unknown.map_or(UNUSED, |well| numbers.well_rate.at(well, 0)));
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        index: usize,
        mut inputs: &[D],
        outputs: &mut [D],
    ) {
        let perforation = &model.wells.perforations[index];
        let forcing = &model.forcing.wells[perforation.well];
        let fluids = model.fluids_of(perforation.site, take(&mut inputs));
        let [conduit, unknown_pressure] = take(&mut inputs);
        let (pressure, weights) = match forcing.aim {
            Aim::Shut(_) => return,
            Aim::Pressure(pressure) => (D::from(pressure), [0.0; 2]),
            Aim::Rate(_, weights) => (unknown_pressure, weights),
        };
        let pressure = pressure + forcing.density * perforation.head;
        let upstream = (pressure.value() < fluids.pressure.value()).then_some(0);
        let conductivity = |[conduit]: [D; 1]| match model.segment_at(perforation.site) {
            Some(segment) => model.channel(segment, conduit).conductivity(),
            None => model.multiplier(conduit),
        };
        // A given rate cannot swing, and a held conductivity would only falsify its pressure.
        let well_index = match forcing.aim {
            Aim::Rate(..) if model.lags.first().is_some_and(Lag::is_held) => {
                conductivity([conduit])
            }
            _ => model.guided([perforation.site], [conduit], upstream, conductivity),
        } * perforation.index;
        let seepage = if model.tether > 0.0 { SEEPAGE } else { 0.0 };
        for index in 0..model.phases {
            let phase = fluids.phase(index);
            let bore = Bore {
                pressure,
                injected_density: forcing
                    .saturation
                    .map(|s| phase.density * phase_saturation(index, s)),
            };
            let inflow = well::inflow(&bore, &phase, fluids.total_mobility(), well_index);
            let overpressure = pressure - phase.pressure;
            let slope = (phase.density * phase.mobility * well_index).value() * seepage;
            let inflow = inflow + (overpressure - overpressure.value()) * slope;
            outputs[index] = -inflow;
            outputs[model.phases + index] = inflow;
            outputs[2 * model.phases] += inflow * weights[index];
        }
    }
}

pub struct Controls {
    wells: Vec<usize>,
}

impl Controls {
    pub(super) fn new(model: &Model) -> Self {
        let bores = &model.wells.bores;
        Self { wells: (0..bores.len()).filter(|&well| bores[well].unknown.is_some()).collect() }
    }
}

impl Kernel<Model> for Controls {
    fn count(&self, _: &Model) -> usize {
        self.wells.len()
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let pressure = model.numbers.well_pressure.at(index, 0);
        inputs.extend([pressure, model.numbers.well_rate.at(index, 0)]);
        outputs.push(pressure);
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        index: usize,
        mut inputs: &[D],
        outputs: &mut [D],
    ) {
        let [pressure, rate] = take(&mut inputs);
        outputs[0] = match &model.forcing.wells[self.wells[index]].aim {
            Aim::Shut(target) | Aim::Pressure(target) => pressure - *target,
            Aim::Rate(control, _) => control.residual(rate, pressure),
        };
    }
}
