//! A capillary pressure from the case file.

use super::CapillaryPressureLaw;
use crate::Scalar;
use crate::formula::Formula;
use crate::laws::formula_parameter::of_saturation;
use schemars::JsonSchema;
use serde::Deserialize;

/// The capillary pressure as a formula.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct CapillaryFormula {
    /// In Pa, of the wetting saturation s.
    #[serde(deserialize_with = "of_saturation")]
    #[schemars(with = "String")]
    value: Formula,
}

impl CapillaryPressureLaw for CapillaryFormula {
    fn capillary_pressure<D: Scalar>(&self, saturation: D) -> D {
        self.value.eval(&[saturation])
    }
}
