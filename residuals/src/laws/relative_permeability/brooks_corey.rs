//! Burdine's model on the pore sizes of Brooks and Corey (1964), *Hydraulic properties of porous
//! media*, Hydrology Paper 3, Colorado State University.

use super::RelativePermeabilityLaw;
use crate::Scalar;
use crate::laws::saturation::Residuals;
use crate::scalar::power;
use schemars::JsonSchema;
use serde::Deserialize;

/// Brooks and Corey's curves, from the pore-size index.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct BrooksCorey {
    /// The pore-size index, which is larger for more uniform pores.
    #[schemars(range(min = 0.05))]
    lambda: f64,
    #[serde(flatten)]
    residuals: Residuals,
}

impl RelativePermeabilityLaw for BrooksCorey {
    fn relative_permeability<D: Scalar>(&self, saturation: D) -> [D; 2] {
        let s = self.residuals.mobile(saturation);
        let filled_pores = power(s, 1.0 + 2.0 / self.lambda);
        [s * s * filled_pores, (-s + 1.0).powi(2) * (-filled_pores + 1.0)]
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
    fn an_index_of_two_gives_coreys_curves_of_1954() {
        // S⁴ and (1 − S)²(1 − S²), at S = 1/2.
        let curves: BrooksCorey = law(json!({"lambda": 2, "residual_wetting": 0.2}));
        let [wetting, nonwetting] = curves.relative_permeability(0.6);
        assert_close(wetting, 1.0 / 16.0);
        assert_close(nonwetting, 3.0 / 16.0);
    }
}
