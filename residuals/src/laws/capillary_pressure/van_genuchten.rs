//! `p_c = p₀ (S^(−1/m) − 1)^(1/n)`: van Genuchten (1980), *Soil Sci. Soc. Am. J.* 44, 892–898.

use super::CapillaryPressureLaw;
use super::unbounded::{Domain, UnboundedCurve};
use crate::Scalar;
use crate::laws::saturation::{VanGenuchtenShape, with_straight_end};
use crate::units::Pressure;
use schemars::JsonSchema;
use serde::Deserialize;

/// Van Genuchten's curve, which falls to zero at full saturation.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct VanGenuchten {
    /// The inverse of van Genuchten's alpha, as a pressure.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pressure_scale: Pressure,
    #[serde(flatten)]
    shape: VanGenuchtenShape,
    #[serde(flatten)]
    domain: Domain,
}

impl UnboundedCurve for VanGenuchten {
    fn at<D: Scalar>(&self, s: D) -> D {
        let (m, n) = (self.shape.m(), self.shape.n);
        let relative = |s: D| (s.powf(-1.0 / m) - 1.0).powf(1.0 / n);
        with_straight_end(s, 0.0, relative) * self.pressure_scale.0
    }
}

impl CapillaryPressureLaw for VanGenuchten {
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
    fn inverts_the_retention_curve() {
        let curve: VanGenuchten = law(json!({"pressure_scale": 5e3, "n": 3}));
        for pressure in [1e3, 5e3, 2e4] {
            let saturation = (1.0 + f64::powi(pressure / 5e3, 3)).powf(-2.0 / 3.0);
            assert_close(curve.capillary_pressure(saturation), pressure);
        }
        assert_eq!(curve.capillary_pressure(1.0), 0.0);
        assert!(curve.capillary_pressure(0.0_f64).is_finite());
    }
}
