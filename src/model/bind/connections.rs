//! Fluxes between cells, along and out of fractures, and through the boundary.

use super::take;
use crate::assembly::{Kernel, UNUSED};
use crate::fracture::{Leg, Link, Site};
use crate::model::Model;
use crate::model::flow::{OutletKind, permeability_along, site_index};
use crate::model::fluids::SiteFluids;
use crate::model::forcing::Outside;
use crate::model::lags::Lag;
use residuals::Scalar;
use residuals::kernels::flux;
use residuals::scalar::chain;

impl Model {
    /// A segment's aperture, or a cell's permeability multiplier.
    pub(super) fn conduit_input(&self, site: usize) -> u32 {
        match self.segment_at(site) {
            Some(segment) => self.numbers.aperture.at(segment, 0),
            None => self.numbers.multiplier.at(site, 0),
        }
    }

    /// The multiplier that an input stands for, which is 1 in a case that has none.
    #[inline(always)]
    pub(super) fn multiplier<D: Scalar>(&self, input: D) -> D {
        if self.numbers.multiplier.width == 0 { D::from(1.0) } else { input }
    }

    /// The transmissibility that `of` gives for the apertures or multipliers of some sites.
    ///
    /// While Newton's method is guided, it is taken at the lagged apertures, and has a slope only
    /// in the upstream one. That slope is scaled back to the flux which the last update expected.
    pub(super) fn guided<D: Scalar, const N: usize>(
        &self,
        sites: [usize; N],
        conduits: [D; N],
        upstream: Option<usize>,
        of: impl Fn([D; N]) -> D,
    ) -> D {
        let lags =
            sites.map(|site| self.segment_at(site).and_then(|segment| self.lags.get(segment)));
        if lags.iter().all(Option::is_none) {
            return of(conduits);
        }
        let at = |aperture: fn(&Lag) -> f64, slope: f64| {
            of(std::array::from_fn(|side| match lags[side] {
                Some(lag) => chain(
                    aperture(lag),
                    &[slope * lag.slope() * f64::from(upstream == Some(side))],
                    &conduits[side..],
                ),
                None => conduits[side],
            }))
        };
        let expected = at(|lag| lag.before, 0.0).value() / at(|lag| lag.aperture, 0.0).value();
        at(|lag| lag.aperture, expected.min(1.0))
    }

    fn wire_pair(&self, sites: [usize; 2], inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        inputs.extend(sites.into_iter().flat_map(|site| self.site_inputs(site)));
        outputs.extend(sites.into_iter().flat_map(|site| self.mass_rows(site)));
    }

    /// Visits each connection's sites and its phases' mass rates, given the intermediates in `values`.
    pub(in crate::model) fn for_each_flux(
        &self,
        x: &[f64],
        values: &[f64],
        mut visit: impl FnMut([usize; 2], &[f64]),
    ) {
        self.visit_fluxes(&Faces, x, values, &mut visit);
        self.visit_fluxes(&Links, x, values, &mut visit);
    }

    fn visit_fluxes(
        &self,
        kernel: &impl Kernel<Self>,
        x: &[f64],
        values: &[f64],
        visit: &mut impl FnMut([usize; 2], &[f64]),
    ) {
        let (mut read, mut written, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for index in 0..kernel.count(self) {
            kernel.wire(self, index, &mut read, &mut written);
            let sites =
                [0, 2].map(|at| (read[at] as usize - self.numbers.site.all().start) / self.phases);
            let value = |number: u32| {
                *x.get(number as usize).or(values.get(number as usize)).unwrap_or(&0.0)
            };
            inputs.extend(read.drain(..).map(value));
            let mut rates = [0.0; 4];
            kernel.evaluate(self, index, &inputs, &mut rates[..written.len()]);
            visit(sites, &rates[..self.phases]);
            inputs.clear();
            written.clear();
        }
    }

    /// Takes each phase's flux out of the first site and puts it into the second.
    #[inline(always)]
    fn transfer<D: Scalar>(&self, outputs: &mut [D], flux: impl Fn(usize) -> D) {
        if let [out, into] = outputs {
            *out = flux(0);
            *into = -*out;
        } else {
            let (wetting, nonwetting) = (flux(0), flux(1));
            outputs.copy_from_slice(&[wetting, nonwetting, -wetting, -nonwetting]);
        }
    }
}

pub struct Faces;

impl Kernel<Model> for Faces {
    fn count(&self, model: &Model) -> usize {
        model.flow.faces.len()
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let cells = model.flow.faces[index].cells.map(|cell| cell as usize);
        model.wire_pair(cells, inputs, outputs);
        inputs.extend(cells.into_iter().flat_map(|cell| model.numbers.multiplier.of(cell)));
    }

    #[inline(always)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        index: usize,
        mut inputs: &[D],
        outputs: &mut [D],
    ) {
        let face = &model.flow.faces[index];
        let from = model.fluids_of(face.cells[0] as usize, take(&mut inputs));
        let to = model.fluids_of(face.cells[1] as usize, take(&mut inputs));
        let [first, second] = face.resistances;
        let transmissibility = match inputs {
            [a, b] => (a.recip() * first + b.recip() * second).recip(),
            _ => D::from((first + second).recip()),
        };
        model.transfer(
            outputs,
            #[inline(always)]
            |phase| flux::darcy(&from.phase(phase), &to.phase(phase), transmissibility, face.head),
        );
        if let Some(&volume) = model.forcing.smoothing.get(index).filter(|&&volume| volume > 0.0) {
            smooth(model, face.cells, volume, [from, to], outputs);
        }
    }
}

#[inline(never)]
fn smooth<D: Scalar>(
    model: &Model,
    cells: [u32; 2],
    volume: f64,
    [from, to]: [SiteFluids<D>; 2],
    outputs: &mut [D],
) {
    let old = cells.map(|cell| model.accepted.x[model.numbers.site.at(cell as usize, 0) as usize]);
    let change = (from.pressure - old[0]) - (to.pressure - old[1]);
    let rate = change * (volume * model.forcing.inverse_dt);
    let donor = if rate.value() >= 0.0 { from } else { to };
    for phase in 0..model.phases {
        let flux = flux::smoothing(&donor.phase(phase), donor.total_mobility(), rate);
        outputs[phase] += flux;
        outputs[model.phases + phase] -= flux;
    }
}

/// Every connection that involves a fracture.
pub struct Links;

impl Links {
    fn resistance<D: Scalar>(
        model: &Model,
        link: &Link,
        apertures: [D; 2],
        multipliers: [D; 2],
    ) -> D {
        let mut sum = D::from(0.0);
        for side in 0..2 {
            if let Site::Segment(segment) = link.sites[side] {
                let channel = model.channel(segment as usize, apertures[side]);
                sum += match link.legs[side] {
                    Leg::None => D::from(0.0),
                    Leg::Along { width, distance } => channel.resistance_along(width, distance),
                    Leg::Across { area } => channel.resistance_across(D::from(area)),
                    Leg::AcrossToMouth { width } => {
                        channel.resistance_across(apertures[1 - side] * width)
                    }
                };
            }
            if let Some(rock) = link.rock[side] {
                let permeability =
                    permeability_along(&model.case, rock.cell as usize, rock.direction);
                let resistance = flux::rock_resistance(permeability, rock.area, rock.distance);
                sum += model.multiplier(multipliers[side]).recip() * resistance;
            }
        }
        sum
    }
}

impl Kernel<Model> for Links {
    fn count(&self, model: &Model) -> usize {
        model.network.links.len()
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let (link, numbers) = (&model.network.links[index], &model.numbers);
        model.wire_pair(link.sites.map(|site| site_index(&model.case, site)), inputs, outputs);
        inputs.extend(link.sites.map(|site| match site {
            Site::Segment(segment) => numbers.aperture.at(segment as usize, 0),
            Site::Cell(_) => UNUSED,
        }));
        inputs.extend(
            link.rock.map(|r| r.map_or(UNUSED, |r| numbers.multiplier.at(r.cell as usize, 0))),
        );
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        index: usize,
        mut inputs: &[D],
        outputs: &mut [D],
    ) {
        let link = &model.network.links[index];
        let sites = link.sites.map(|site| site_index(&model.case, site));
        let [from, to] = sites.map(|site| model.fluids_of(site, take(&mut inputs)));
        let head = model.case.gravity.dot(model.centre(sites[0]) - model.centre(sites[1]));
        let (apertures, multipliers) = (take(&mut inputs), take(&mut inputs));
        let upstream = Some(usize::from(!from.drives(&to, head)));
        let transmissibility = model.guided(sites, apertures, upstream, |apertures| {
            Self::resistance(model, link, apertures, multipliers).recip()
        });
        model.transfer(outputs, |phase| {
            flux::darcy(&from.phase(phase), &to.phase(phase), transmissibility, head)
        });
    }
}

pub struct Outlets;

impl Kernel<Model> for Outlets {
    fn count(&self, model: &Model) -> usize {
        model.flow.outlets.len()
    }

    fn wire(&self, model: &Model, index: usize, inputs: &mut Vec<u32>, outputs: &mut Vec<u32>) {
        let site = model.flow.outlets[index].site;
        inputs.extend(model.site_inputs(site));
        inputs.push(model.conduit_input(site));
        outputs.extend(model.mass_rows(site).chain(model.numbers.exchange.of(index)));
    }

    #[inline(never)]
    fn evaluate<D: Scalar>(
        &self,
        model: &Model,
        index: usize,
        mut inputs: &[D],
        outputs: &mut [D],
    ) {
        let outlet = &model.flow.outlets[index];
        let inside = model.fluids_of(outlet.site, take(&mut inputs));
        let head = model.case.gravity.dot(model.centre(outlet.site) - outlet.centre);
        let channel =
            |aperture| model.channel(outlet.site - model.case.mesh.cell_count(), aperture);
        match &model.forcing.outside[index] {
            Outside::Inflow(rates) => {
                let upstream = (rates[0] + rates[1] < 0.0).then_some(0);
                let area = model.guided([outlet.site], [inputs[0]], upstream, |[aperture]| {
                    match outlet.kind {
                        OutletKind::Face { area, .. } | OutletKind::Wall { area, .. } => {
                            D::from(area)
                        }
                        OutletKind::Mouth { width, .. } => aperture * width,
                    }
                });
                model.transfer(outputs, |phase| area * -rates[phase]);
            }
            Outside::Fluids(outside) => {
                let upstream = inside.drives(outside, head).then_some(0);
                let transmissibility =
                    model.guided([outlet.site], [inputs[0]], upstream, |[conduit]| {
                        match outlet.kind {
                            OutletKind::Face { resistance, .. } => {
                                model.multiplier(conduit) / resistance
                            }
                            OutletKind::Mouth { width, distance } => {
                                channel(conduit).resistance_along(width, distance).recip()
                            }
                            OutletKind::Wall { area, resistance } => {
                                (channel(conduit).resistance_across(D::from(area)) + resistance)
                                    .recip()
                            }
                        }
                    });
                let (pressure, saturation) =
                    (D::from(outside.pressure), D::from(outside.saturation));
                model.transfer(outputs, |phase| {
                    let outside =
                        outside.properties.map(D::from).phase(phase, pressure, saturation);
                    flux::darcy(&inside.phase(phase), &outside, transmissibility, head)
                });
            }
        }
    }
}
