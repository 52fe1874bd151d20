//! `ρ = p M / (R T)`, with the gas constant of the SI.

use super::DensityLaw;
use crate::Scalar;
use crate::units::{MolarMass, Temperature};
use schemars::JsonSchema;
use serde::Deserialize;

/// In J/(mol·K).
const GAS_CONSTANT: f64 = 8.314_462_618_153_24;

/// An ideal gas at a constant temperature. Pressures must be absolute.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct IdealGas {
    /// The mass of a mole, such as "16.04 g/mol" for methane.
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    molar_mass: MolarMass,
    /// The temperature.
    #[schemars(extend("exclusiveMinimum" = 0))]
    temperature: Temperature,
}

impl DensityLaw for IdealGas {
    fn density<D: Scalar>(&self, pressure: D) -> D {
        pressure * (self.molar_mass.0 / (GAS_CONSTANT * self.temperature.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{assert_close, law};
    use serde_json::json;

    #[test]
    fn a_mole_fills_the_standard_molar_volume() {
        // CODATA 2018: 22.413 969 54... L/mol at 0 °C and 1 atm.
        let gas: IdealGas = law(json!({"molar_mass": "28 g/mol", "temperature": "0 degC"}));
        assert_close(0.028 / gas.density(101_325.0), 22.413_969_545e-3);
    }
}
