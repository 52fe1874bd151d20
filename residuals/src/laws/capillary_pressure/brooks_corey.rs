//! `p_c = p_e S^(−1/λ)`: Brooks and Corey (1964), *Hydraulic properties of porous media*, Hydrology
//! Paper 3, Colorado State University.

use super::CapillaryPressureLaw;
use super::unbounded::{Domain, UnboundedCurve};
use crate::Scalar;
use crate::units::Pressure;
use schemars::JsonSchema;
use serde::Deserialize;

/// Brooks and Corey's power law, with an entry pressure.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct BrooksCorey {
    /// The capillary pressure at which the nonwetting phase enters.
    #[schemars(extend("exclusiveMinimum" = 0))]
    entry_pressure: Pressure,
    /// The pore-size index, which is larger for more uniform pores.
    #[schemars(range(min = 0.05))]
    lambda: f64,
    #[serde(flatten)]
    domain: Domain,
}

impl UnboundedCurve for BrooksCorey {
    fn at<D: Scalar>(&self, s: D) -> D {
        s.powf(-1.0 / self.lambda) * self.entry_pressure.0
    }
}

impl CapillaryPressureLaw for BrooksCorey {
    fn capillary_pressure<D: Scalar>(&self, saturation: D) -> D {
        self.domain.evaluate(self, saturation)
    }

    fn validate(&self) -> Result<(), String> {
        self.domain.residuals.validate()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{assert_close, law};
    use serde_json::json;

    #[test]
    fn follows_the_power_law_and_then_its_tangent() {
        let curve: BrooksCorey =
            law(json!({"entry_pressure": "10 kPa", "lambda": 2, "residual_wetting": 0.2}));
        assert_close(curve.capillary_pressure(1.0), 1e4);
        assert_close(curve.capillary_pressure(0.4), 2e4);
        // At S = 0.01 the curve is 10 p_e, and its slope is −500 p_e.
        assert_close(curve.capillary_pressure(0.2), 15e4);
        assert_close(curve.capillary_pressure(0.0), 140e4);
    }
}
