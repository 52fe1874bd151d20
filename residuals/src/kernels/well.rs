//! Peaceman wells: the flow through a perforation, and the equation that sets a well's pressure.

use super::fluid::Phase;
use crate::Scalar;
use std::f64::consts::TAU;

/// The radius at which steady radial flow has the cell's pressure (Peaceman, 1983), from the
/// cell's widths and permeabilities across the well.
pub fn equivalent_radius(widths: [f64; 2], permeability: [f64; 2]) -> f64 {
    let ratio = (permeability[1] / permeability[0]).sqrt();
    let spread = (ratio * widths[0].powi(2) + widths[1].powi(2) / ratio).sqrt();
    0.28 * spread / (ratio.sqrt() + ratio.sqrt().recip())
}

/// The well index per unit of permeability times thickness. `None` where the well is too wide for
/// its cell, which would make the index negative.
pub fn radial_factor(equivalent_radius: f64, radius: f64, skin: f64) -> Option<f64> {
    let resistance = (equivalent_radius / radius).ln() + skin;
    (resistance > 0.0).then(|| TAU / resistance)
}

/// One phase in the bore, at a perforation.
pub struct Bore<D> {
    /// At the perforation's height.
    pub pressure: D,
    /// The phase's density times its share of the injected volume. `None`: the well only produces.
    pub injected_density: Option<D>,
}

/// One phase's mass rate into the reservoir. Injected fluid must displace whatever is there, so
/// it meets the total mobility.
#[inline(always)]
pub fn inflow<D: Scalar>(bore: &Bore<D>, phase: &Phase<D>, total_mobility: D, index: D) -> D {
    let overpressure = bore.pressure - phase.pressure;
    match bore.injected_density {
        Some(density) if overpressure.value() >= 0.0 => {
            density * total_mobility * index * overpressure
        }
        _ => phase.density * phase.mobility * index * overpressure.at_most(0.0),
    }
}

/// A well held to a rate, positive in.
pub struct RateControl {
    /// In the unit of the rate.
    pub target: f64,
    /// A ceiling on the pressure while it injects, a floor while it produces.
    pub limit: Option<f64>,
    /// Rate per unit pressure. It only makes the branches comparable; the solution ignores it.
    pub productivity: f64,
    /// Whether the perforations would let the flow reverse.
    pub reversible: bool,
}

impl RateControl {
    /// Zero when the well meets its target within the limit, or sits at the limit short of its
    /// target, or has stopped because the reservoir itself is past the limit.
    pub fn residual<D: Scalar>(&self, rate: D, pressure: D) -> D {
        let excess = rate - self.target;
        let Some(limit) = self.limit else { return excess };
        let past_limit = (pressure - limit) * self.productivity;
        let beyond = |a: D, b: D| (a.value() - b.value()) * self.target.signum() > 0.0;
        let binding = if beyond(past_limit, excess) { past_limit } else { excess };
        if self.reversible && beyond(binding, rate) { rate } else { binding }
    }
}
