//! Signorini's conditions alone: the walls neither pull on each other nor pass through.

use super::{ContactInput, ContactLaw, ContactResponse, ContactState};
use crate::Scalar;
use crate::laws::Memory;
use schemars::JsonSchema;
use serde::Deserialize;

/// Walls that bear compression and no shear.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Frictionless;

impl ContactLaw for Frictionless {
    fn traction<D: Scalar>(&self, input: &ContactInput<D>, _: &mut Memory) -> ContactResponse<D> {
        if input.trial_normal.value() > 0.0 {
            return ContactResponse::open();
        }
        ContactResponse::new(input.trial_normal, [D::from(0.0); 2], ContactState::Slip)
    }
}
