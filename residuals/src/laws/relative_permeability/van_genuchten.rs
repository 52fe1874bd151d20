//! Mualem's model on the pore sizes of van Genuchten (1980), *Soil Sci. Soc. Am. J.* 44, 892–898.
//! The nonwetting curve is from Parker, Lenhard and Kuppusamy (1987), *Water Resour. Res.* 23, 618–624.

use super::RelativePermeabilityLaw;
use crate::Scalar;
use crate::laws::saturation::{Residuals, VanGenuchtenShape, with_straight_end};
use crate::scalar::power;
use schemars::JsonSchema;
use serde::Deserialize;

/// The curves of van Genuchten and Mualem.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct VanGenuchten {
    #[serde(flatten)]
    shape: VanGenuchtenShape,
    #[serde(flatten)]
    residuals: Residuals,
}

impl RelativePermeabilityLaw for VanGenuchten {
    fn relative_permeability<D: Scalar>(&self, saturation: D) -> [D; 2] {
        let (s, m) = (self.residuals.mobile(saturation), self.shape.m());
        let drained_pores = |s: D| power(-power(s, 1.0 / m) + 1.0, m);
        [
            with_straight_end(s, 1.0, |s| power(s, 0.5) * (-drained_pores(s) + 1.0).powi(2)),
            with_straight_end(s, 0.0, |s| power(-s + 1.0, 0.5) * drained_pores(s).powi(2)),
        ]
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
    fn matches_the_closed_form_for_n_of_two() {
        // With m = 1/2 and S = 0.6, (1 − S²)^m is 0.8.
        let curves: VanGenuchten = law(json!({"n": 2}));
        let [wetting, nonwetting] = curves.relative_permeability(0.6);
        assert_close(wetting, 0.6_f64.sqrt() * 0.04);
        assert_close(nonwetting, 0.4_f64.sqrt() * 0.64);
        assert_eq!(curves.relative_permeability(0.0), [0.0, 1.0]);
        assert_eq!(curves.relative_permeability(1.0), [1.0, 0.0]);
    }
}
