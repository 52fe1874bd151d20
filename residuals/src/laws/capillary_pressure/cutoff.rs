//! Keeps a capillary curve finite at the residual saturation, where its formula is infinite.

use crate::Scalar;
use num_dual::{Dual64, first_derivative};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct Cutoff {
    /// The effective saturation below which the curve follows its tangent.
    #[schemars(range(min = 1e-6, max = 0.5))]
    cutoff: f64,
}

impl Default for Cutoff {
    fn default() -> Self {
        Self { cutoff: 0.01 }
    }
}

impl Cutoff {
    /// The tangent to `curve` at the cutoff, if the effective saturation `s` is below it.
    pub fn tangent<D: Scalar>(&self, s: D, curve: impl Fn(Dual64) -> Dual64) -> Option<D> {
        (s.value() < self.cutoff).then(|| {
            let (value, slope) = first_derivative(curve, self.cutoff);
            (s - self.cutoff) * slope + value
        })
    }
}
