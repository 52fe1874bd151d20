//! Relative permeabilities from the case file.

use super::RelativePermeabilityLaw;
use crate::Scalar;
use crate::formula::Formula;
use crate::laws::formula_parameter::of_saturation;
use schemars::JsonSchema;
use serde::Deserialize;

/// A formula for each phase.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct RelativePermeabilityFormula {
    /// Of the wetting saturation s.
    #[serde(deserialize_with = "of_saturation")]
    #[schemars(with = "String")]
    wetting: Formula,
    /// Also of the wetting saturation s.
    #[serde(deserialize_with = "of_saturation")]
    #[schemars(with = "String")]
    nonwetting: Formula,
}

impl RelativePermeabilityLaw for RelativePermeabilityFormula {
    fn relative_permeability<D: Scalar>(&self, saturation: D) -> [D; 2] {
        [self.wetting.eval(&[saturation]), self.nonwetting.eval(&[saturation])]
    }
}
