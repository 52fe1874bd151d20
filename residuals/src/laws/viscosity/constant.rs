//! A viscosity that does not change.

use super::ViscosityLaw;
use crate::Scalar;
use crate::units::Viscosity;
use schemars::JsonSchema;
use serde::Deserialize;

/// The same viscosity at every pressure.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Constant {
    /// The viscosity.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(super) value: Viscosity,
}

impl ViscosityLaw for Constant {
    fn viscosity<D: Scalar>(&self, _pressure: D) -> D {
        D::from(self.value.0)
    }
}
