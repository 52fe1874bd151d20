//! The hyperbolic closure `σ V_m / (K_n V_m + σ)` of Bandis, Lumsden and Barton (1983), *Int. J.
//! Rock Mech. Min. Sci.* 20, 249–268.

use super::{ApertureInput, ApertureLaw};
use crate::Scalar;
use crate::suggest::readable;
use crate::units::{Length, Stiffness};
use schemars::JsonSchema;
use serde::Deserialize;

/// Barton and Bandis's joint, which narrows and stiffens under effective normal stress.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct BartonBandis {
    /// The hydraulic aperture of the closed fracture under no stress.
    #[schemars(extend("exclusiveMinimum" = 0))]
    aperture: Length,
    /// How much of it an unlimited stress closes.
    #[schemars(extend("exclusiveMinimum" = 0))]
    max_closure: Length,
    /// The normal stiffness under no stress.
    #[schemars(extend("exclusiveMinimum" = 0))]
    normal_stiffness: Stiffness,
}

impl ApertureLaw for BartonBandis {
    fn aperture<D: Scalar>(&self, input: &ApertureInput<D>) -> D {
        let (stress, limit) = (input.normal_stress, self.max_closure.0);
        let closure = stress * limit / (stress + self.normal_stiffness.0 * limit);
        input.opening - closure + self.aperture.0
    }

    fn validate(&self) -> Result<(), String> {
        if self.max_closure <= self.aperture {
            return Ok(());
        }
        let [closure, aperture] = [self.max_closure.0, self.aperture.0].map(readable);
        Err(format!("max_closure is {closure} m; it must not exceed the aperture, {aperture} m"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{assert_close, law};
    use serde_json::json;

    #[test]
    fn closes_halfway_under_its_stiffness_times_the_closure() {
        let joint: BartonBandis = law(json!({
            "aperture": "0.5 mm", "max_closure": "0.4 mm", "normal_stiffness": "10 MPa/mm",
        }));
        let at = |opening, stress| joint.aperture(&ApertureInput::new(opening, stress, 0.0));
        assert_close(at(0.0, 4e6), 0.3e-3);
        assert_close(at(0.0, 1e20), 0.1e-3);
        assert_close(at(1e-3, 0.0), 1.5e-3);
    }
}
