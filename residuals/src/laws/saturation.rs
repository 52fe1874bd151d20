//! What the curves of saturation share.

use crate::Scalar;
use schemars::JsonSchema;
use serde::Deserialize;

/// The saturations below which each phase cannot flow.
#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema)]
pub(super) struct Residuals {
    /// The wetting phase's residual saturation.
    #[serde(default)]
    #[schemars(range(min = 0), extend("exclusiveMaximum" = 1))]
    pub residual_wetting: f64,
    /// The nonwetting phase's residual saturation.
    #[serde(default)]
    #[schemars(range(min = 0), extend("exclusiveMaximum" = 1))]
    pub residual_nonwetting: f64,
}

impl Residuals {
    /// `(s − s_wr)/(1 − s_wr − s_nr)`, which leaves `[0, 1]` beyond the residual saturations.
    pub fn effective<D: Scalar>(&self, saturation: D) -> D {
        (saturation - self.residual_wetting) / self.mobile_range()
    }

    /// The effective saturation, kept within `[0, 1]`.
    pub fn mobile<D: Scalar>(&self, saturation: D) -> D {
        fraction(self.effective(saturation))
    }

    pub fn validate(&self) -> Result<(), String> {
        if self.mobile_range() > 0.0 {
            return Ok(());
        }
        Err(format!(
            "residual_wetting is {} and residual_nonwetting {}; their sum must be below 1",
            self.residual_wetting, self.residual_nonwetting
        ))
    }

    fn mobile_range(&self) -> f64 {
        1.0 - self.residual_wetting - self.residual_nonwetting
    }
}

/// `value` kept within `[0, 1]`.
#[inline]
pub(super) fn fraction<D: Scalar>(value: D) -> D {
    value.at_least(0.0).at_most(1.0)
}
