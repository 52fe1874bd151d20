//! A density from the case file.

use super::DensityLaw;
use crate::Scalar;
use crate::formula::Formula;
use crate::laws::formula_parameter::of_pressure;
use schemars::JsonSchema;
use serde::Deserialize;

/// The density as a formula.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct DensityFormula {
    /// In kg/m^3, of the phase's pressure p.
    #[serde(deserialize_with = "of_pressure")]
    #[schemars(with = "String")]
    value: Formula,
}

impl DensityLaw for DensityFormula {
    fn density<D: Scalar>(&self, pressure: D) -> D {
        self.value.eval(&[pressure])
    }
}
