//! Power laws of the effective saturation, after Corey (1954), *Producers Monthly* 19(1), 38–41.

use super::RelativePermeabilityLaw;
use crate::Scalar;
use crate::laws::saturation::Residuals;
use crate::scalar::power;
use schemars::JsonSchema;
use serde::Deserialize;

/// Corey's power laws, with residual saturations and end points.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Corey {
    /// The exponent of both curves.
    #[schemars(range(min = 1))]
    exponent: f64,
    /// The exponent of the wetting curve, if it differs.
    #[schemars(range(min = 1))]
    wetting_exponent: Option<f64>,
    /// The exponent of the nonwetting curve, if it differs.
    #[schemars(range(min = 1))]
    nonwetting_exponent: Option<f64>,
    /// The wetting curve's value where the other phase is residual.
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    wetting_end_point: f64,
    /// The nonwetting curve's value where the other phase is residual.
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    nonwetting_end_point: f64,
    #[serde(flatten)]
    residuals: Residuals,
}

impl Corey {
    pub(super) fn with_exponent(exponent: f64) -> Self {
        Self {
            exponent,
            wetting_exponent: None,
            nonwetting_exponent: None,
            wetting_end_point: 1.0,
            nonwetting_end_point: 1.0,
            residuals: Residuals::default(),
        }
    }
}

impl Default for Corey {
    fn default() -> Self {
        Self::with_exponent(2.0)
    }
}

impl RelativePermeabilityLaw for Corey {
    fn relative_permeability<D: Scalar>(&self, saturation: D) -> [D; 2] {
        let s = self.residuals.mobile(saturation);
        let wetting = power(s, self.wetting_exponent.unwrap_or(self.exponent));
        let nonwetting = power(-s + 1.0, self.nonwetting_exponent.unwrap_or(self.exponent));
        [wetting * self.wetting_end_point, nonwetting * self.nonwetting_end_point]
    }

    fn validate(&self) -> Result<(), String> {
        self.residuals.validate()
    }
}
