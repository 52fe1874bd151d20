//! The mass balance of one phase in one fracture segment. It is the matrix's, with the pore volume
//! and the resistances that the hydraulic aperture gives.

use crate::Scalar;

/// The gap between a fracture's walls.
#[derive(Clone, Copy, Debug)]
pub struct Channel<D> {
    /// The hydraulic aperture `w_h`.
    pub aperture: D,
    /// `k_f`.
    pub permeability: D,
}

impl<D: Scalar> Channel<D> {
    /// With the cubic law's `k_f = w_h²/12`, unless the permeability is fixed.
    #[inline(always)]
    pub fn new(aperture: D, fixed_permeability: Option<f64>) -> Self {
        let permeability = fixed_permeability.map_or(aperture * aperture / 12.0, D::from);
        Self { aperture, permeability }
    }

    /// The volume of a segment of this length or area.
    #[inline(always)]
    pub fn volume(&self, size: f64) -> D {
        self.aperture * size
    }

    /// `k_f w_h`.
    #[inline(always)]
    pub fn conductivity(&self) -> D {
        self.permeability * self.aperture
    }

    /// The resistance to flow along the fracture.
    #[inline(always)]
    pub fn resistance_along(&self, width: f64, distance: f64) -> D {
        self.conductivity().recip() * (distance / width)
    }

    /// The resistance to flow from the middle of the gap to this much wall.
    #[inline(always)]
    pub fn resistance_across(&self, area: D) -> D {
        self.aperture / (self.permeability * area * 2.0)
    }
}
