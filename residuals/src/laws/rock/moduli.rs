//! The two constants of isotropic elasticity, from whichever the case gives.

use crate::units::Pressure;
use crate::{Scalar, Tensor};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
pub(super) struct Moduli {
    /// Poisson's ratio, drained.
    #[schemars(extend("exclusiveMinimum" = -1, "exclusiveMaximum" = 0.5))]
    poisson_ratio: f64,
    /// The drained bulk modulus. Give one of the three moduli.
    #[schemars(extend("exclusiveMinimum" = 0))]
    bulk_modulus: Option<Pressure>,
    /// Young's modulus, drained.
    #[schemars(extend("exclusiveMinimum" = 0))]
    young_modulus: Option<Pressure>,
    /// The shear modulus.
    #[schemars(extend("exclusiveMinimum" = 0))]
    shear_modulus: Option<Pressure>,
}

impl Moduli {
    /// The bulk modulus `K` and the shear modulus `G`.
    pub fn bulk_and_shear(&self) -> (f64, f64) {
        let young_over_bulk = 3.0 * (1.0 - 2.0 * self.poisson_ratio);
        let young_over_shear = 2.0 * (1.0 + self.poisson_ratio);
        let young = match (self.young_modulus, self.bulk_modulus, self.shear_modulus) {
            (Some(young), ..) => young.0,
            (_, Some(bulk), _) => bulk.0 * young_over_bulk,
            (.., shear) => shear.map_or(f64::NAN, |shear| shear.0 * young_over_shear),
        };
        (young / young_over_bulk, young / young_over_shear)
    }

    /// Hooke's law, `K tr ε 1 + 2G dev ε`.
    pub fn stress<D: Scalar>(&self, strain: Tensor<D>) -> Tensor<D> {
        let (bulk, shear) = self.bulk_and_shear();
        Tensor::isotropic(strain.trace() * bulk) + strain.deviator() * D::from(2.0 * shear)
    }

    pub fn validate(&self) -> Result<(), String> {
        let moduli = [self.bulk_modulus, self.young_modulus, self.shear_modulus];
        match moduli.iter().flatten().count() {
            1 => Ok(()),
            count => Err(format!(
                "give exactly one of bulk_modulus, young_modulus and shear_modulus, not {count}"
            )),
        }
    }
}
