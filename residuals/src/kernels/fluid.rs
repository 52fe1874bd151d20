//! The fluids in one control volume.

use crate::Scalar;
use crate::laws::{AnyCapillaryPressure, AnyDensity, AnyRelativePermeability, AnyViscosity};

/// One phase in one control volume.
#[derive(Clone, Copy, Debug)]
pub struct Phase<D> {
    /// Its own pressure, capillarity included.
    pub pressure: D,
    /// Its share of the pores.
    pub saturation: D,
    /// Mass over volume.
    pub density: D,
    /// `k_r / μ`.
    pub mobility: D,
}

/// What the laws give for one control volume, wetting phase first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Properties<D> {
    /// The nonwetting pressure less the wetting one.
    pub capillary_pressure: D,
    /// At each phase's own pressure.
    pub density: [D; 2],
    /// `k_r / μ`.
    pub mobility: [D; 2],
}

impl<D: Copy> Properties<D> {
    /// Applies `f` to every property.
    #[inline(always)]
    pub fn map<E>(&self, f: impl Fn(D) -> E) -> Properties<E> {
        Properties {
            capillary_pressure: f(self.capillary_pressure),
            density: [f(self.density[0]), f(self.density[1])],
            mobility: [f(self.mobility[0]), f(self.mobility[1])],
        }
    }
}

impl<D: Scalar> Properties<D> {
    /// Evaluates each law once, at the wetting phase's pressure and saturation.
    #[inline(always)]
    pub fn new<'a>(
        pressure: D,
        saturation: D,
        phases: impl Iterator<Item = (&'a AnyDensity, &'a AnyViscosity)>,
        relative_permeability: Option<&AnyRelativePermeability>,
        capillary_pressure: Option<&AnyCapillaryPressure>,
    ) -> Self {
        let zero = D::from(0.0);
        let capillary_pressure =
            capillary_pressure.map_or(zero, |law| law.capillary_pressure(saturation));
        let relative = relative_permeability
            .map_or([D::from(1.0), zero], |law| law.relative_permeability(saturation));
        let mut properties = Self { capillary_pressure, density: [zero; 2], mobility: [zero; 2] };
        for (index, (density, viscosity)) in phases.enumerate() {
            let own_pressure = phase_pressure(index, pressure, capillary_pressure);
            properties.density[index] = density.density(own_pressure);
            properties.mobility[index] = relative[index] / viscosity.viscosity(own_pressure);
        }
        properties
    }

    /// The wetting phase for `index` 0, the nonwetting one for 1.
    #[inline(always)]
    pub fn phase(&self, index: usize, pressure: D, saturation: D) -> Phase<D> {
        Phase {
            pressure: phase_pressure(index, pressure, self.capillary_pressure),
            saturation: phase_saturation(index, saturation),
            density: self.density[index],
            mobility: self.mobility[index],
        }
    }
}

/// A phase's pressure, from the wetting phase's.
#[inline(always)]
pub fn phase_pressure<D: Scalar>(index: usize, wetting: D, capillary_pressure: D) -> D {
    if index == 0 { wetting } else { wetting + capillary_pressure }
}

/// A phase's saturation, from the wetting phase's.
#[inline(always)]
pub fn phase_saturation<D: Scalar>(index: usize, wetting: D) -> D {
    if index == 0 { wetting } else { -wetting + 1.0 }
}

/// The saturation-weighted pressure, which is what the rock feels.
#[inline(always)]
pub fn mean_pressure<D: Scalar>(pressure: D, saturation: D, capillary_pressure: D) -> D {
    pressure + phase_saturation(1, saturation) * capillary_pressure
}
