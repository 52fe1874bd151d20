//! Rough walls that leave the same gap however hard they are pressed.

use super::{ApertureInput, ApertureLaw};
use crate::Scalar;
use crate::units::Length;
use schemars::JsonSchema;
use serde::Deserialize;

/// A constant aperture when closed, plus the opening.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Constant {
    /// The hydraulic aperture of the closed fracture.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub(super) value: Length,
}

impl ApertureLaw for Constant {
    fn aperture<D: Scalar>(&self, input: &ApertureInput<D>) -> D {
        input.opening + self.value.0
    }

    fn reads_contact(&self) -> bool {
        false
    }
}
