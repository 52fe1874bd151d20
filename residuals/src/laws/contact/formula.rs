//! A friction coefficient from the case file.

use super::FrictionLaw;
use crate::Scalar;
use crate::formula::Formula;
use crate::laws::formula_parameter;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

/// Friction whose coefficient is a formula.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct FrictionFormula {
    /// The coefficient, of normal_stress (effective, positive in compression) and slip (the total
    /// distance slid).
    #[serde(deserialize_with = "read")]
    #[schemars(with = "String")]
    value: Formula,
}

fn read<'de, S: Deserializer<'de>>(source: S) -> Result<Formula, S::Error> {
    formula_parameter::read(source, &["normal_stress", "slip"])
}

impl FrictionLaw for FrictionFormula {
    fn strength<D: Scalar>(&self, normal_stress: D, slip: D) -> D {
        // Coefficients such as Barton's hold the logarithm of the stress, which has no value at 0.
        const LEAST_STRESS: f64 = 1e-6;
        let coefficient = self.value.eval(&[normal_stress.at_least(LEAST_STRESS), slip]);
        coefficient * normal_stress
    }

    fn reads_slip(&self) -> bool {
        self.value.uses("slip")
    }

    fn validate(&self) -> Result<(), String> {
        match self.value.constant() {
            Some(friction) if !(0.0..f64::INFINITY).contains(&friction) => {
                Err(format!("the friction coefficient is {friction}; it must be at least 0"))
            }
            _ => Ok(()),
        }
    }
}
