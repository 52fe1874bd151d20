//! The state that a case starts from.

use super::{Model, fluids};
use crate::mesh::Vector;
use residuals::Tensor;

/// The hydrostatic profile is integrated in steps of at most this many metres.
const LONGEST_RISE: f64 = 10.0;

#[derive(Default)]
pub struct Initial {
    /// The unknowns.
    pub x: Vec<f64>,
    /// The wetting phase's, by site.
    pub pressure: Vec<f64>,
    /// Weighted by saturation, by cell; empty without fluids.
    pub mean_pressure: Vec<f64>,
    /// By cell; empty in rigid rock.
    pub effective_stress: Vec<Tensor<f64>>,
}

impl Initial {
    pub fn new(model: &Model) -> Self {
        let (given, numbers) = (&model.case.initial, &model.numbers);
        let saturation = |site| given.saturation.at(model.centre(site), 0.0);
        let pressure = match given.datum {
            Some(datum) if model.phases > 0 && model.case.gravity != Vector::ZERO => {
                hydrostatic(model, datum, saturation)
            }
            _ => {
                (0..model.sites()).map(|site| given.pressure.at(model.centre(site), 0.0)).collect()
            }
        };
        let mut x = vec![0.0; numbers.sizes.unknowns];
        for site in 0..model.sites() {
            let values = [pressure[site], saturation(site)];
            x[numbers.site.slice(site)].copy_from_slice(&values[..model.phases]);
        }
        for (well, bore) in model.wells.bores.iter().enumerate() {
            if let Some(unknown) = bore.unknown {
                x[numbers.well_pressure.at(unknown, 0) as usize] = model.static_pressure(well, &x);
            }
        }
        let mut initial = Self { x, pressure, ..Self::default() };
        for (cell, &centre) in model.case.mesh.centres.iter().enumerate() {
            if model.phases > 0 {
                initial.mean_pressure.push(model.fluids_in(cell, &initial.x).mean_pressure());
            }
            if model.deforms() {
                let components =
                    given.effective_stress.each_ref().map(|field| field.at(centre, 0.0));
                initial.effective_stress.push(Tensor::from_array(components));
            }
        }
        initial
    }
}

/// Integrates `dp = ρ g·dx` from the datum, upwards and downwards, through the sites in order.
fn hydrostatic(model: &Model, datum: Vector, saturation: impl Fn(usize) -> f64) -> Vec<f64> {
    let (case, given) = (&model.case, &model.case.initial.pressure);
    let (down, gravity) = case.gravity.normalize_and_length();
    let mut sites: Vec<(f64, usize)> =
        (0..model.sites()).map(|site| (down.dot(model.centre(site) - datum), site)).collect();
    sites.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    let gradient = |site: usize, pressure: f64| {
        let curves = fluids::curves(case, &model.network, site);
        let fluids = fluids::evaluate(case, curves, pressure, saturation(site));
        // With capillarity both phases can rest at once, each under its own weight.
        let capillary = curves.is_some_and(|curves| curves.capillary_pressure.is_some());
        let wetting = fluids.phase(0);
        let rests = capillary && wetting.mobility > 0.0;
        gravity * if rests { wetting.density } else { fluids.flowing_density() }
    };
    let at_datum = given.at(datum, 0.0);
    let mut pressures = vec![0.0; sites.len()];
    for below in [false, true] {
        let (mut reached, mut pressure, mut last) = (0.0, at_datum, None);
        for &(depth, site) in sites.iter().filter(|(depth, _)| (*depth >= 0.0) == below) {
            let steps = ((depth - reached).abs() / LONGEST_RISE).ceil().clamp(1.0, 1000.0);
            let half = 0.5 * (depth - reached) / steps;
            // Each site's fluid fills the half of the way that is nearer to it.
            for owner in [last.unwrap_or(site), site] {
                for _ in 0..steps as usize {
                    let middle = pressure + 0.5 * half * gradient(owner, pressure);
                    pressure += half * gradient(owner, middle);
                }
            }
            let level = given.at(model.centre(site) - depth * down, 0.0);
            pressures[site] = pressure + (level - at_datum);
            (reached, last) = (depth, Some(site));
        }
    }
    pressures
}
