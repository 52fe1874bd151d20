//! Evaluates the fluid laws once for each site, and hands their results to kernels as duals.

use super::Model;
use crate::case::{Case, Curves};
use crate::fracture::Network;
use num_dual::DualSVec64;
use rayon::prelude::*;
use residuals::Scalar;
use residuals::kernels::fluid::{self, Phase, Properties};
use residuals::scalar::chain;

/// Fewer sites than this are not worth another thread.
const SITES_PER_TASK: usize = 2048;

/// A property's value, with its slopes in pressure and saturation.
#[derive(Clone, Copy, Default)]
pub struct Sloped {
    pub value: f64,
    pub slopes: [f64; 2],
}

/// The fluids of one site, in terms of a kernel's own inputs.
pub struct SiteFluids<D> {
    pub pressure: D,
    pub saturation: D,
    pub properties: Properties<D>,
}

impl<D: Scalar> SiteFluids<D> {
    #[inline(always)]
    pub fn phase(&self, index: usize) -> Phase<D> {
        self.properties.phase(index, self.pressure, self.saturation)
    }

    #[inline(always)]
    pub fn total_mobility(&self) -> D {
        self.properties.mobility[0] + self.properties.mobility[1]
    }

    /// Roughly, whether flow is from here to `other`. `head` is `g·(x − x_other)`.
    #[inline(always)]
    pub fn drives(&self, other: &SiteFluids<impl Scalar>, head: f64) -> bool {
        self.pressure.value() - other.pressure.value() >= self.properties.density[0].value() * head
    }

    #[inline(always)]
    pub fn mean_pressure(&self) -> D {
        fluid::mean_pressure(self.pressure, self.saturation, self.properties.capillary_pressure)
    }
}

impl SiteFluids<f64> {
    /// The density of what flows: the phases', weighted by mobility.
    pub fn flowing_density(&self) -> f64 {
        let Properties { density, mobility, .. } = self.properties;
        match self.total_mobility() {
            0.0 => density[0],
            total => (density[0] * mobility[0] + density[1] * mobility[1]) / total,
        }
    }
}

pub fn curves<'a>(case: &'a Case, network: &Network, site: usize) -> Option<&'a Curves> {
    match site.checked_sub(case.mesh.cell_count()) {
        None => case.rock.types[case.rock.type_of_cell[site] as usize].curves.as_ref(),
        Some(segment) => {
            case.fractures.properties[network.segments[segment].fracture as usize].curves.as_ref()
        }
    }
}

#[inline(always)]
pub fn evaluate<D: Scalar>(
    case: &Case,
    curves: Option<&Curves>,
    pressure: D,
    saturation: D,
) -> SiteFluids<D> {
    let phases = case.fluids.iter().flat_map(|fluids| &fluids.phases);
    let properties = Properties::new(
        pressure,
        saturation,
        phases.map(|phase| (&phase.density, &phase.viscosity)),
        curves.map(|curves| &curves.relative_permeability),
        curves.and_then(|curves| curves.capillary_pressure.as_ref()),
    );
    SiteFluids { pressure, saturation, properties }
}

impl Model {
    /// Must precede every assembly, with `slopes` if it takes derivatives.
    pub fn refresh_fluids(&mut self, x: &[f64], slopes: bool) {
        let (case, network, span) = (&self.case, &self.network, self.numbers.site);
        let sites = self.fluids.par_iter_mut().enumerate().with_min_len(SITES_PER_TASK);
        sites.for_each(|(site, cached)| {
            let curves = curves(case, network, site);
            let unknowns = &x[span.slice(site)];
            let (pressure, saturation) = (unknowns[0], *unknowns.get(1).unwrap_or(&1.0));
            *cached = if slopes {
                let seed = |value, lane| DualSVec64::<2>::from_re(value).derivative(lane);
                let fluids = evaluate(case, curves, seed(pressure, 0), seed(saturation, 1));
                fluids.properties.map(|dual| Sloped {
                    value: dual.re,
                    slopes: dual.eps.0.map_or([0.0; 2], |slopes| slopes.data.0[0]),
                })
            } else {
                let fluids = evaluate(case, curves, pressure, saturation);
                fluids.properties.map(|value| Sloped { value, slopes: [0.0; 2] })
            };
        });
    }

    /// The two inputs that [`Self::fluids_of`] takes.
    pub fn site_inputs(&self, site: usize) -> [u32; 2] {
        [0, 1].map(|component| self.numbers.site.at(site, component))
    }

    #[inline(always)]
    pub fn fluids_of<D: Scalar>(&self, site: usize, inputs: [D; 2]) -> SiteFluids<D> {
        let [pressure, saturation] = inputs;
        SiteFluids {
            pressure,
            saturation: if self.phases == 2 { saturation } else { D::from(1.0) },
            properties: self.fluids[site].map(
                #[inline(always)]
                |property| chain(property.value, &property.slopes, &inputs),
            ),
        }
    }

    /// The fluids of a site in any state, straight from the laws.
    pub fn fluids_in(&self, site: usize, x: &[f64]) -> SiteFluids<f64> {
        let unknowns = &x[self.numbers.site.slice(site)];
        let curves = curves(&self.case, &self.network, site);
        evaluate(&self.case, curves, unknowns[0], *unknowns.get(1).unwrap_or(&1.0))
    }

    /// The two inputs that [`Self::mean_pressure`] takes.
    pub fn pressure_inputs(&self, site: usize) -> [u32; 2] {
        let curves = curves(&self.case, &self.network, site);
        let capillary = curves.is_some_and(|curves| curves.capillary_pressure.is_some());
        [self.numbers.site.at(site, 0), self.numbers.site.at(site, if capillary { 1 } else { 2 })]
    }

    /// The pressure that the rock feels. Without fluids it is given, not solved for.
    #[inline(always)]
    pub fn mean_pressure<D: Scalar>(&self, site: usize, inputs: [D; 2]) -> D {
        if self.phases == 0 {
            D::from(self.forcing.pressure[site])
        } else {
            self.fluids_of(site, inputs).mean_pressure()
        }
    }
}
