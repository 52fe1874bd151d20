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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{assert_close, law};
    use serde_json::json;

    #[test]
    fn runs_between_its_end_points() {
        let curves: Corey = law(json!({
            "exponent": 3, "nonwetting_exponent": 1.5, "wetting_end_point": 0.4,
            "nonwetting_end_point": 0.9, "residual_wetting": 0.2, "residual_nonwetting": 0.4,
        }));
        assert_eq!(curves.relative_permeability(0.2), [0.0, 0.9]);
        assert_eq!(curves.relative_permeability(0.7), [0.4, 0.0]);
        let [wetting, nonwetting] = curves.relative_permeability(0.5);
        assert_close(wetting, 0.4 * 27.0 / 64.0);
        assert_close(nonwetting, 0.9 / 8.0);
    }
}
