//! `k = k₀ exp(γ (σ'_m − σ'_m0))`: David, Wong, Zhu and Zhang (1994), *Pure Appl. Geophys.* 143,
//! 425–456.

use super::{MultiplierInput, PermeabilityMultiplierLaw};
use crate::Scalar;
use crate::units::Compressibility;
use schemars::JsonSchema;
use serde::Deserialize;

/// A permeability that falls exponentially as the mean effective stress grows in compression.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct StressDependent {
    /// The fall of the permeability's logarithm for each unit of stress, such as "0.02 1/MPa".
    #[schemars(range(min = 0))]
    sensitivity: Compressibility,
}

impl PermeabilityMultiplierLaw for StressDependent {
    fn multiplier<D: Scalar>(&self, input: &MultiplierInput<D>) -> D {
        ((input.mean_stress - input.initial_mean_stress) * self.sensitivity.0).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{assert_close, law};
    use serde_json::json;

    #[test]
    fn falls_by_e_over_the_inverse_of_its_sensitivity() {
        let rock: StressDependent = law(json!({"sensitivity": "0.02 1/MPa"}));
        let compressed = MultiplierInput::new(0.2, 0.2, 0.0, -60e6, -10e6);
        assert_close(rock.multiplier(&compressed), 1.0 / std::f64::consts::E);
    }
}
