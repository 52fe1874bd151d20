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

/// `curve` of an effective saturation in `[0, 1]`, with its last thousandth replaced by the chord
/// to `at_one`. Van Genuchten's curves end vertically, where Newton's method would cycle.
pub(super) fn with_straight_end<D: Scalar>(s: D, at_one: f64, curve: impl Fn(D) -> D) -> D {
    const JOINT: f64 = 0.999;
    if s.value() <= JOINT {
        return curve(s);
    }
    (curve(D::from(JOINT)) - at_one) * (-s + 1.0) / (1.0 - JOINT) + at_one
}

/// The parameter `n` of van Genuchten's curves.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
pub(super) struct VanGenuchtenShape {
    /// Van Genuchten's n, which is larger for more uniform pores. His m is 1 - 1/n.
    #[schemars(range(min = 1.05))]
    pub n: f64,
}

impl VanGenuchtenShape {
    pub fn m(&self) -> f64 {
        1.0 - 1.0 / self.n
    }
}
