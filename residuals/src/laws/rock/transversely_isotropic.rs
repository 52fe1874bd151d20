//! Elasticity about one axis of symmetry, in the invariant form of Spencer (1984), *Continuum
//! Theory of the Mechanics of Fibre-Reinforced Composites*, which needs no rotation.

use super::{RockInput, RockLaw};
use crate::laws::Memory;
use crate::scalar::norm;
use crate::units::Pressure;
use crate::{Scalar, Tensor};
use schemars::JsonSchema;
use serde::Deserialize;
use std::array::from_fn;

/// Linear elasticity of layered rock, which is isotropic in the plane of its bedding.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct TransverselyIsotropic {
    /// The normal to the bedding, of any length: two components, or three.
    #[schemars(length(min = 2, max = 3))]
    axis: Vec<f64>,
    /// Young's modulus along the bedding.
    #[schemars(extend("exclusiveMinimum" = 0))]
    young_modulus: Pressure,
    /// Poisson's ratio within the bedding.
    #[schemars(extend("exclusiveMinimum" = -1, "exclusiveMaximum" = 1))]
    poisson_ratio: f64,
    /// Young's modulus along the axis.
    #[schemars(extend("exclusiveMinimum" = 0))]
    axial_young_modulus: Pressure,
    /// The contraction along the bedding over the extension along the axis, under axial stress.
    axial_poisson_ratio: f64,
    /// The shear modulus in planes that hold the axis.
    #[schemars(extend("exclusiveMinimum" = 0))]
    axial_shear_modulus: Pressure,
}

impl TransverselyIsotropic {
    /// `1 − ν − 2ν'² E/E'`, which is positive for a stable material.
    fn stability(&self) -> f64 {
        let contrast = self.young_modulus.0 / self.axial_young_modulus.0;
        1.0 - self.poisson_ratio - 2.0 * self.axial_poisson_ratio.powi(2) * contrast
    }
}

/// `a⊗b + b⊗a`.
fn dyad<D: Scalar>(a: [f64; 3], b: [D; 3]) -> Tensor<D> {
    let pairs = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)];
    Tensor::from_array(pairs.map(|(i, j)| b[j] * a[i] + b[i] * a[j]))
}

impl RockLaw for TransverselyIsotropic {
    fn stress<D: Scalar>(&self, input: &RockInput<D>, _: &mut Memory) -> Tensor<D> {
        let (young, stability) = (self.young_modulus.0, self.stability());
        let shear = young / (2.0 * (1.0 + self.poisson_ratio));
        let extra_shear = self.axial_shear_modulus.0 - shear;
        let c_12 = young / (2.0 * stability) - shear;
        let c_13 = young * self.axial_poisson_ratio / stability;
        let c_33 = self.axial_young_modulus.0 * (1.0 - self.poisson_ratio) / stability;
        let alpha = c_13 - c_12;
        let beta = c_33 - c_12 - 2.0 * (alpha + shear) - 4.0 * extra_shear;

        let a: [f64; 3] = from_fn(|i| self.axis.get(i).map_or(0.0, |c| c / norm(&self.axis)));
        let strain = input.strain;
        let strain_a: [D; 3] = from_fn(|i| (0..3).map(|j| strain.at(i, j) * a[j]).sum());
        let axial: D = (0..3).map(|i| strain_a[i] * a[i]).sum();
        input.initial_stress
            + Tensor::isotropic(strain.trace() * c_12 + axial * alpha)
            + strain * D::from(2.0 * shear)
            + dyad(a, a.map(D::from)) * ((strain.trace() * alpha + axial * beta) * 0.5)
            + dyad(a, strain_a) * D::from(2.0 * extra_shear)
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn validate(&self) -> Result<(), String> {
        if !matches!(self.axis.len(), 2 | 3) || !norm(&self.axis).is_normal() {
            return Err("axis must have two or three components, not all zero".to_owned());
        }
        match self.stability() {
            stability if stability > 0.0 => Ok(()),
            stability => Err(format!(
                "no stable rock has these constants: 1 - poisson_ratio - 2 axial_poisson_ratio^2 \
                 young_modulus / axial_young_modulus is {stability:.3}, and must be above 0"
            )),
        }
    }
}
