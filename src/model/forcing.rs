//! What the case imposes on one step: its formulas and schedules, evaluated at the step's end.

use super::constraints::Source;
use super::fluids::{self, SiteFluids};
use super::{Model, solid};
use crate::case::{Control, Field, FlowCondition};
use crate::mesh::Vector;
use crate::solver::steps::is_before;
use residuals::kernels::flux::undrained_smoothing;
use residuals::kernels::fracture_mass::Channel;
use residuals::kernels::well::RateControl;

#[derive(Default)]
pub struct Forcing {
    /// Zero in a steady solve.
    pub inverse_dt: f64,
    /// By constraint.
    pub targets: Vec<f64>,
    /// By traction condition.
    pub tractions: Vec<f64>,
    /// By site, where there are no fluids to set it.
    pub pressure: Vec<f64>,
    /// By outlet.
    pub outside: Vec<Outside>,
    pub wells: Vec<WellForcing>,
    /// By inner face; empty when no face is undrained.
    pub smoothing: Vec<f64>,
}

pub enum Outside {
    Fluids(SiteFluids<f64>),
    /// Mass rates in, per unit area.
    Inflow([f64; 2]),
}

pub struct WellForcing {
    pub aim: Aim,
    /// Of what it injects; `None` if it only produces.
    pub saturation: Option<f64>,
    /// Of the column in the bore, from the start of the step.
    pub density: f64,
}

pub enum Aim {
    /// With the pressure of the fluid that stands in the bore.
    Shut(f64),
    Pressure(f64),
    /// With what a kilogram of each phase counts towards the rate.
    Rate(RateControl, [f64; 2]),
}

/// Evaluates fields at one time. An error is a sentence about the field.
struct Sampler<'a> {
    model: &'a Model,
    time: f64,
}

impl Sampler<'_> {
    fn at(&self, field: &Field, point: Vector) -> Result<f64, String> {
        let value = field.at(point, self.time);
        self.require(value.is_finite(), field, point, "finite").map(|()| value)
    }

    fn saturation(&self, field: &Field, point: Vector) -> Result<f64, String> {
        let value = field.at(point, self.time);
        self.require((0.0..=1.0).contains(&value), field, point, "between 0 and 1").map(|()| value)
    }

    fn require(&self, holds: bool, field: &Field, point: Vector, what: &str) -> Result<(), String> {
        if holds {
            return Ok(());
        }
        let (key, value, time) = (field.key(), field.at(point, self.time), self.time);
        let place = self.model.case.mesh.describe(point);
        Err(format!("{key} is {value} at {place} and t = {time} s; it must be {what}"))
    }
}

impl Model {
    /// The start of a run: the rock carries its loads, and nothing has moved or flowed yet.
    pub fn idle_forcing(&self) -> Result<Forcing, String> {
        let shut = |well| WellForcing {
            aim: Aim::Shut(self.static_pressure(well, &self.initial.x)),
            saturation: None,
            density: 0.0,
        };
        Ok(Forcing {
            targets: self.constraints.iter().map(|c| self.initial.x[c.unknown]).collect(),
            tractions: self.tractions(&Sampler { model: self, time: 0.0 })?,
            pressure: if self.phases == 0 { self.initial.pressure.clone() } else { Vec::new() },
            outside: self.flow.outlets.iter().map(|_| Outside::Inflow([0.0; 2])).collect(),
            wells: (0..self.wells.bores.len()).map(shut).collect(),
            ..Forcing::default()
        })
    }

    /// For a step from the accepted state that ends at `time`.
    pub fn forcing_at(&self, time: f64, inverse_dt: f64) -> Result<Forcing, String> {
        let sampler = Sampler { model: self, time };
        let targets = self.constraints.iter().map(|c| self.target(&sampler, c.unknown, c.source));
        let outside = (0..self.flow.outlets.len()).map(|outlet| self.outside(&sampler, outlet));
        let wells = (0..self.wells.bores.len()).map(|well| self.well_forcing(&sampler, well));
        let mut pressure = Vec::new();
        if self.phases == 0 {
            pressure.clone_from(&self.initial.pressure);
            for segment in 0..self.network.segments.len() {
                let site = self.case.mesh.cell_count() + segment;
                if let Some(field) = &self.fracture_of(segment).pressure {
                    pressure[site] = sampler.at(field, self.centre(site))?;
                }
            }
        }
        Ok(Forcing {
            inverse_dt,
            targets: targets.collect::<Result<_, _>>()?,
            tractions: self.tractions(&sampler)?,
            pressure,
            outside: outside.collect::<Result<_, _>>()?,
            wells: wells.collect::<Result<_, _>>()?,
            smoothing: Vec::new(),
        })
    }

    fn tractions(&self, sampler: &Sampler) -> Result<Vec<f64>, String> {
        let (faces, given) = (&self.case.mesh.faces, self.case.boundary.tractions.iter());
        given.map(|given| sampler.at(&given.value, faces[given.face as usize].centre)).collect()
    }

    fn target(&self, sampler: &Sampler, unknown: usize, source: Source) -> Result<f64, String> {
        let given = &self.case.boundary.displacements;
        let at_node = |condition: usize, of: usize| {
            sampler.at(&given[condition].value, self.case.mesh.nodes[given[of].node as usize])
        };
        match source {
            Source::Displacement(own) => at_node(own, own),
            Source::Jump { own, opposite, step } => {
                Ok((at_node(opposite, own)? - at_node(own, own)?) / step)
            }
            Source::Pressure(segment) => {
                let field = self.fracture_of(segment).pressure.as_ref().expect("it is supplied");
                sampler.at(field, self.network.segments[segment].centre)
            }
            Source::Initial => Ok(self.initial.x[unknown]),
        }
    }

    fn outside(&self, sampler: &Sampler, outlet: usize) -> Result<Outside, String> {
        let (case, outlet) = (&self.case, &self.flow.outlets[outlet]);
        match &case.boundary.flows[outlet.condition].condition {
            FlowCondition::Pressure { pressure, saturation } => {
                let saturation = match saturation {
                    Some(field) if self.phases == 2 => sampler.saturation(field, outlet.centre)?,
                    _ => case.initial.saturation.at(outlet.centre, 0.0).clamp(0.0, 1.0),
                };
                let curves = fluids::curves(case, &self.network, outlet.site);
                let pressure = sampler.at(pressure, outlet.centre)?;
                Ok(Outside::Fluids(fluids::evaluate(case, curves, pressure, saturation)))
            }
            FlowCondition::Inflow(speeds) => {
                let mut rates = [0.0; 2];
                for (phase, density) in self.reference_densities().enumerate() {
                    rates[phase] = density * sampler.at(&speeds[phase], outlet.centre)?;
                }
                Ok(Outside::Inflow(rates))
            }
        }
    }

    fn reference_densities(&self) -> impl Iterator<Item = f64> {
        self.case.fluids.iter().flat_map(|fluids| &fluids.phases).map(|p| p.reference_density)
    }

    fn well_forcing(&self, sampler: &Sampler, well: usize) -> Result<WellForcing, String> {
        let (bore, schedule) = (&self.wells.bores[well], &self.case.wells[well].schedule);
        let begun = schedule.iter().rfind(|period| is_before(period.start, sampler.time));
        let period = begun.unwrap_or(&schedule[0]);
        let saturation = match &period.saturation {
            _ if self.phases == 1 => Some(1.0),
            Some(field) => Some(sampler.saturation(field, bore.datum)?),
            None => None,
        };
        let standing = self.static_pressure(well, &self.accepted.x);
        let (aim, injects) = match &period.control {
            Control::Shut => (Aim::Shut(standing), false),
            Control::Pressure(field) => {
                let pressure = sampler.at(field, bore.datum)?;
                (Aim::Pressure(pressure), pressure > standing)
            }
            Control::Rate { target: field, by_mass, pressure_limit } => {
                let target = sampler.at(field, bore.datum)?;
                let possible = target <= 0.0 || saturation.is_some();
                let what = "negative, unless the well has a `saturation` to inject";
                sampler.require(possible, field, bore.datum, what)?;
                let mut weights = [1.0; 2];
                for (weight, density) in weights.iter_mut().zip(self.reference_densities()) {
                    *weight = if *by_mass { 1.0 } else { density.recip() };
                }
                let limit = pressure_limit.as_ref().map(|limit| sampler.at(limit, bore.datum));
                let control = RateControl {
                    target,
                    limit: limit.transpose()?,
                    productivity: self.productivity(well, weights),
                    reversible: saturation.is_some(),
                };
                (Aim::Rate(control, weights), target > 0.0)
            }
        };
        let injected = saturation.filter(|_| injects);
        Ok(WellForcing {
            aim,
            saturation,
            density: self.bore_density(well, injected, &self.accepted.x),
        })
    }

    fn productivity(&self, well: usize, weights: [f64; 2]) -> f64 {
        let of_one = |perforation: &super::wells::Perforation| {
            let fluids = self.fluids_in(perforation.site, &self.accepted.x);
            let conductivity = self.segment_at(perforation.site).map_or(1.0, |segment| {
                let aperture = self.accepted.value(self.numbers.aperture.at(segment, 0));
                Channel::new(aperture, self.fracture_of(segment).permeability).conductivity()
            });
            let mobility = fluids.total_mobility() * fluids.flowing_density();
            perforation.index * conductivity * mobility * weights[0]
        };
        self.wells.perforations_of(well).iter().map(of_one).sum()
    }

    /// The bore holds what it injects, of this saturation, or else what flows in the reservoir.
    fn bore_density(&self, well: usize, injected: Option<f64>, x: &[f64]) -> f64 {
        let perforations = self.wells.perforations_of(well);
        let densities = perforations.iter().map(|perforation| {
            let fluids = self.fluids_in(perforation.site, x);
            let [wetting, nonwetting] = fluids.properties.density;
            injected.map_or(fluids.flowing_density(), |s| s * wetting + (1.0 - s) * nonwetting)
        });
        densities.sum::<f64>() / perforations.len() as f64
    }

    /// What a well would read at its datum if it were shut.
    pub fn static_pressure(&self, well: usize, x: &[f64]) -> f64 {
        let (density, perforations) =
            (self.bore_density(well, None, x), self.wells.perforations_of(well));
        let pressure = |site| x[self.numbers.site.at(site, 0) as usize];
        let readings = perforations.iter().map(|p| pressure(p.site) - density * p.head);
        readings.sum::<f64>() / perforations.len() as f64
    }

    /// Needs the fluids' slopes in the accepted state.
    pub fn undrained_smoothing(&self, dt: f64) -> Vec<f64> {
        let (mesh, x) = (&self.case.mesh, &self.accepted.x);
        let of_cell = |cell: usize| {
            let (pores, fluids) = (&self.flow.pores[cell], &self.fluids[cell]);
            let wetting = *x[self.numbers.site.slice(cell)].get(1).unwrap_or(&1.0);
            let shares = fluids.density.iter().zip([wetting, 1.0 - wetting]).take(self.phases);
            let fluid: f64 = shares.map(|(density, s)| s * density.slopes[0] / density.value).sum();
            let compliance = pores.biot.powi(2) / solid::modulus(&self.case, cell);
            let storage = pores.porosity * fluid + pores.inverse_biot_modulus;
            (compliance, storage, fluids.mobility[0].value + fluids.mobility[1].value)
        };
        let cells: Vec<_> = (0..mesh.cell_count()).map(of_cell).collect();
        // Where either cell drains there is none, so none leaks from a reservoir into its seal.
        let of_face = |face: &super::flow::InnerFace| {
            let [first, second] = [0, 1].map(|side| {
                let cell = face.cells[side] as usize;
                let (compliance, storage, mobility) = cells[cell];
                let drainage = dt * mobility / (2.0 * face.resistances[side]);
                undrained_smoothing(mesh.volumes[cell], compliance, storage, drainage)
            });
            first.min(second)
        };
        let smoothing: Vec<f64> = self.flow.faces.iter().map(of_face).collect();
        if smoothing.iter().any(|&volume| volume > 0.0) { smoothing } else { Vec::new() }
    }
}
