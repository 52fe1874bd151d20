//! A viscosity from the case file.

use super::ViscosityLaw;
use crate::Scalar;
use crate::formula::Formula;
use crate::laws::formula_parameter::of_pressure;
use schemars::JsonSchema;
use serde::Deserialize;

/// The viscosity as a formula.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct ViscosityFormula {
    /// In Pa s, of the phase's pressure p.
    #[serde(deserialize_with = "of_pressure")]
    #[schemars(with = "String")]
    value: Formula,
}

impl ViscosityLaw for ViscosityFormula {
    fn viscosity<D: Scalar>(&self, pressure: D) -> D {
        self.value.eval(&[pressure])
    }
}
