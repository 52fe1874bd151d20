//! What it takes to write a constitutive law.
//!
//! A law is a struct of parameters with one method, generic over the [`Scalar`] number type, that
//! gives its value. The derivatives follow from that. One call on a [`Registry`](crate::Registry)
//! lets a case name it.
//!
//! ```
//! use porofrac::Registry;
//! use porofrac::laws::*;
//!
//! /// A viscosity that grows exponentially with pressure.
//! #[derive(Deserialize, JsonSchema)]
//! #[serde(crate = "porofrac::laws::serde")]
//! struct Barus {
//!     /// The viscosity at zero pressure.
//!     viscosity: Viscosity,
//!     /// The growth of its logarithm for each unit of pressure.
//!     coefficient: Compressibility,
//! }
//!
//! impl ViscosityLaw for Barus {
//!     fn viscosity<D: Scalar>(&self, pressure: D) -> D {
//!         (pressure * self.coefficient.0).exp() * self.viscosity.0
//!     }
//! }
//!
//! let registry = Registry::default().with_viscosity::<Barus>("barus");
//! let law = r#"{"model": "barus", "viscosity": "5 cP", "coefficient": "0.02 1/MPa"}"#;
//! assert!(registry.check_law(Slot::Viscosity, law)?.passed());
//! # Ok::<(), porofrac::Error>(())
//! ```
//!
//! The crates behind the two derives are exported here, so a law needs no dependency but porofrac.

pub use crate::registry::Slot;
pub use residuals::laws::{
    ApertureInput, ApertureLaw, CapillaryPressureLaw, ContactInput, ContactLaw, ContactResponse,
    ContactState, DensityLaw, FrictionLaw, LawCheck, MAX_MEMORY, Memory, MultiplierInput,
    PermeabilityMultiplierLaw, RelativePermeabilityLaw, RockInput, RockLaw, ViscosityLaw,
    find_root,
};
pub use residuals::scalar::{norm, power};
pub use residuals::units::{
    Angle, Compressibility, Density, Length, MolarMass, Permeability, Pressure, Stiffness,
    Temperature, Time, Velocity, Viscosity,
};
pub use residuals::{Scalar, Tensor};

/// Brings `exp`, `ln` and the like into scope for the numbers that [`find_root`] hands out.
pub use num_dual::DualNum as _;
#[doc(no_inline)]
pub use schemars::{self, JsonSchema};
#[doc(no_inline)]
pub use serde::{self, Deserialize};
