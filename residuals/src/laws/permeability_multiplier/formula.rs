//! A permeability multiplier from the case file.

use super::{MultiplierInput, PermeabilityMultiplierLaw};
use crate::Scalar;
use crate::formula::Formula;
use crate::laws::formula_parameter;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

/// The factor on the permeability as a formula.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct MultiplierFormula {
    /// Of porosity, initial_porosity, p, mean_stress (effective, positive in tension) and
    /// initial_mean_stress.
    #[serde(deserialize_with = "read")]
    #[schemars(with = "String")]
    value: Formula,
}

fn read<'de, S: Deserializer<'de>>(source: S) -> Result<Formula, S::Error> {
    let variables = ["porosity", "initial_porosity", "p", "mean_stress", "initial_mean_stress"];
    formula_parameter::read(source, &variables)
}

impl PermeabilityMultiplierLaw for MultiplierFormula {
    fn multiplier<D: Scalar>(&self, input: &MultiplierInput<D>) -> D {
        self.value.eval(&[
            input.porosity,
            input.initial_porosity.into(),
            input.pressure,
            input.mean_stress,
            input.initial_mean_stress.into(),
        ])
    }
}
