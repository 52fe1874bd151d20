//! An incompressible fluid.

use super::DensityLaw;
use crate::Scalar;
use crate::units::Density;
use schemars::JsonSchema;
use serde::Deserialize;

/// The same density at every pressure.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Constant {
    /// The density.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(super) value: Density,
}

impl DensityLaw for Constant {
    fn density<D: Scalar>(&self, _pressure: D) -> D {
        D::from(self.value.0)
    }
}
