//! The laws that a case may name.

mod catalogue;
mod describe;
mod parameters;
mod shelf;
#[cfg(test)]
mod tests;

use crate::Error;
use residuals::laws::{
    AnyAperture, AnyCapillaryPressure, AnyContact, AnyDensity, AnyPermeabilityMultiplier,
    AnyRelativePermeability, AnyRock, AnyViscosity, ApertureLaw, CapillaryPressureLaw, ContactLaw,
    DensityLaw, LawCheck, PermeabilityMultiplierLaw, RelativePermeabilityLaw, RockLaw,
    ViscosityLaw,
};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
use shelf::{Model, Shelf};

/// Why a law could not be read.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{key}: {message}")]
pub(crate) struct LawError {
    /// The path of the law, or of its parameter at fault.
    pub key: String,
    pub message: String,
}

impl LawError {
    fn new(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self { key: key.into(), message: message.into() }
    }
}

/// Declares each slot once: its name, its key in a case, its trait, its wrapper and its methods.
macro_rules! slots {
    ($($slot:ident, $key:literal, $law:ident, $any:ident, $read:ident, $add:ident;)*) => {
        /// A place in a case that a law fills.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Slot {
            $(#[doc = concat!("`", $key, "`")] $slot,)*
        }

        impl Slot {
            pub(crate) const ALL: &[Self] = &[$(Self::$slot),*];

            /// Where a case gives this law.
            pub(crate) fn key(self) -> &'static str {
                match self {
                    $(Self::$slot => $key,)*
                }
            }
        }

        /// The laws that a case may name. The default holds the catalogue.
        ///
        /// A law's parameters are read by its `Deserialize`. Their names, doc comments, units and
        /// ranges come from its `JsonSchema`, and are checked before it is built.
        #[derive(Clone)]
        pub struct Registry {
            $($read: Shelf<$any>,)*
        }

        impl Registry {
            fn empty() -> Self {
                Self { $($read: Shelf::default(),)* }
            }

            fn models(&self, slot: Slot) -> Vec<&Model> {
                match slot {
                    $(Slot::$slot => self.$read.models().collect(),)*
                }
            }

            /// Compares one law's derivatives with finite differences, at a few hundred inputs of
            /// the sizes that reservoirs have. `law` is its JSON, as a case would give it.
            ///
            /// ```
            /// use porofrac::{Registry, laws::Slot};
            ///
            /// let law = r#"{"model": "formula", "value": "1e-3 * exp(p / 1e8)"}"#;
            /// let check = Registry::default().check_law(Slot::Viscosity, law)?;
            /// assert!(check.passed(), "{check}");
            /// # Ok::<(), porofrac::Error>(())
            /// ```
            pub fn check_law(&self, slot: Slot, law: &str) -> Result<LawCheck, Error> {
                let key = slot.key();
                let law = serde_json::from_str(law)
                    .map_err(|why| Error::Input(format!("{key}: the law is not JSON: {why}")))?;
                let check = match slot {
                    $(Slot::$slot => self.$read(key, &law).map(|law| law.check()),)*
                };
                check.map_err(|error| Error::Input(error.to_string()))
            }

            $(
                #[doc = concat!("Offers `L` for `", $key, "` as the model `name`,")]
                /// in place of any law of that name.
                pub fn $add<L: $law + DeserializeOwned + JsonSchema>(mut self, name: &str) -> Self {
                    self.$read.add(Model::of::<L>(name), |key, model, given| {
                        let law: L = parameters::deserialize(key, given)?;
                        $any::new(key, model, law).map_err(|why| LawError::new(key, why))
                    });
                    self
                }

                pub(crate) fn $read(&self, key: &str, law: &Value) -> Result<$any, LawError> {
                    self.$read.read(key, law)
                }
            )*
        }
    };
}

slots! {
    Rock, "rock.elasticity", RockLaw, AnyRock, rock, with_rock;
    PermeabilityMultiplier, "rock.permeability_multiplier", PermeabilityMultiplierLaw,
        AnyPermeabilityMultiplier, permeability_multiplier, with_permeability_multiplier;
    Contact, "fractures.contact", ContactLaw, AnyContact, contact, with_contact;
    Aperture, "fractures.aperture", ApertureLaw, AnyAperture, aperture, with_aperture;
    RelativePermeability, "fluids.relative_permeability", RelativePermeabilityLaw,
        AnyRelativePermeability, relative_permeability, with_relative_permeability;
    CapillaryPressure, "fluids.capillary_pressure", CapillaryPressureLaw,
        AnyCapillaryPressure, capillary_pressure, with_capillary_pressure;
    Density, "fluids.*.density", DensityLaw, AnyDensity, density, with_density;
    Viscosity, "fluids.*.viscosity", ViscosityLaw, AnyViscosity, viscosity, with_viscosity;
}
