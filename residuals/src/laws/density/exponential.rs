//! The integral of `dρ/ρ = dp/K`, which defines a constant bulk modulus `K`.

use super::DensityLaw;
use crate::Scalar;
use crate::units::{Density, Pressure};
use schemars::JsonSchema;
use serde::Deserialize;

/// A liquid of constant bulk modulus.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Exponential {
    /// The density at this law's reference pressure.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(super) density: Density,
    /// The inverse of the compressibility.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(super) bulk_modulus: Pressure,
    /// The pressure at which the density is given.
    #[serde(default)]
    pub(super) reference_pressure: Pressure,
}

impl DensityLaw for Exponential {
    fn density<D: Scalar>(&self, pressure: D) -> D {
        ((pressure - self.reference_pressure.0) / self.bulk_modulus.0).exp() * self.density.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{assert_close, law};
    use serde_json::json;

    #[test]
    fn grows_by_e_over_one_bulk_modulus() {
        let water: Exponential =
            law(json!({"density": 1000, "bulk_modulus": "2 GPa", "reference_pressure": "1 GPa"}));
        assert_close(water.density(1e9), 1000.0);
        assert_close(water.density(3e9), 1000.0 * std::f64::consts::E);
    }
}
