//! Linear slip weakening: Ida (1972), *J. Geophys. Res.* 77, 3796–3805, and Andrews (1976),
//! *J. Geophys. Res.* 81, 5679–5687.

use super::FrictionLaw;
use crate::Scalar;
use crate::units::Length;
use schemars::JsonSchema;
use serde::Deserialize;

/// Friction that falls linearly with the distance slid, to a residual value.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct SlipWeakening {
    /// The friction coefficient before any slip.
    #[schemars(range(min = 0))]
    peak_friction: f64,
    /// The coefficient from the critical slip on.
    #[schemars(range(min = 0))]
    residual_friction: f64,
    /// The distance over which it falls.
    #[schemars(extend("exclusiveMinimum" = 0))]
    critical_slip: Length,
}

impl FrictionLaw for SlipWeakening {
    fn strength<D: Scalar>(&self, normal_stress: D, slip: D) -> D {
        let wear = (slip / self.critical_slip.0).at_most(1.0);
        (wear * (self.residual_friction - self.peak_friction) + self.peak_friction) * normal_stress
    }

    fn validate(&self) -> Result<(), String> {
        let Self { peak_friction: peak, residual_friction: residual, .. } = self;
        if residual <= peak {
            return Ok(());
        }
        Err(format!("residual_friction is {residual}; it must not exceed peak_friction, {peak}"))
    }
}
