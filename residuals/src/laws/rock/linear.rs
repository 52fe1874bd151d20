//! Hooke's law.

use super::moduli::Moduli;
use super::{RockInput, RockLaw};
use crate::laws::Memory;
use crate::{Scalar, Tensor};
use schemars::JsonSchema;
use serde::Deserialize;

/// Isotropic linear elasticity.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Linear {
    #[serde(flatten)]
    moduli: Moduli,
}

impl RockLaw for Linear {
    fn stress<D: Scalar>(&self, input: &RockInput<D>, _: &mut Memory) -> Tensor<D> {
        input.initial_stress + self.moduli.stress(input.strain)
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn validate(&self) -> Result<(), String> {
        self.moduli.validate()
    }
}
