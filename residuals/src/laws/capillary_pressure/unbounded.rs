//! Keeps a capillary curve finite at the residual saturation, where its formula is infinite.

use crate::Scalar;
use crate::laws::saturation::Residuals;
use num_dual::first_derivative;
use schemars::JsonSchema;
use serde::Deserialize;

/// A curve that grows without bound as the effective saturation falls to zero.
pub(super) trait UnboundedCurve {
    /// The capillary pressure at an effective saturation in `(0, 1]`.
    fn at<D: Scalar>(&self, s: D) -> D;
}

/// The saturations over which such a curve is followed.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
pub(super) struct Domain {
    #[serde(flatten)]
    pub residuals: Residuals,
    /// The effective saturation below which the curve follows its tangent.
    #[serde(default = "default_cutoff")]
    #[schemars(range(min = 1e-6, max = 0.5))]
    cutoff: f64,
}

fn default_cutoff() -> f64 {
    0.01
}

impl Domain {
    pub fn evaluate<D: Scalar>(&self, curve: &impl UnboundedCurve, saturation: D) -> D {
        let s = self.residuals.effective(saturation).at_most(1.0);
        if s.value() >= self.cutoff {
            return curve.at(s);
        }
        let (value, slope) = first_derivative(|s| curve.at(s), self.cutoff);
        (s - self.cutoff) * slope + value
    }
}
