//! `k ∝ φ³/(1 − φ)²`: Carman (1937), *Trans. Inst. Chem. Eng.* 15, 150–166.

use super::{MultiplierInput, PermeabilityMultiplierLaw};
use crate::Scalar;
use schemars::JsonSchema;
use serde::Deserialize;

/// Kozeny and Carman's relation to the porosity.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct KozenyCarman;

fn packing<D: Scalar>(porosity: D) -> D {
    porosity.powi(3) / (-porosity + 1.0).powi(2)
}

impl PermeabilityMultiplierLaw for KozenyCarman {
    fn multiplier<D: Scalar>(&self, input: &MultiplierInput<D>) -> D {
        // Rock that starts with no pores or no grains has nothing to scale from.
        if input.initial_porosity <= 0.0 || input.initial_porosity >= 1.0 {
            return D::from(1.0);
        }
        packing(input.porosity) / packing(input.initial_porosity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::assert_close;

    #[test]
    fn doubling_a_porosity_of_a_quarter_gives_eighteen() {
        // 2³ (0.75/0.5)².
        assert_close(
            KozenyCarman.multiplier(&MultiplierInput::new(0.5, 0.25, 0.0, 0.0, 0.0)),
            18.0,
        );
    }
}
