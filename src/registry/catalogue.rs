//! The laws that come with porofrac, entered as a user enters one.

use super::Registry;
use residuals::laws::{
    aperture, capillary_pressure, contact, density, permeability_multiplier, relative_permeability,
    rock, viscosity,
};

impl Default for Registry {
    fn default() -> Self {
        Self::empty()
            .with_rock::<rock::Linear>("linear")
            .with_permeability_multiplier::<permeability_multiplier::MultiplierFormula>("formula")
            .with_contact::<contact::Coulomb>("coulomb")
            .with_contact::<contact::FrictionFormula>("formula")
            .with_aperture::<aperture::Constant>("constant")
            .with_aperture::<aperture::ApertureFormula>("formula")
            .with_relative_permeability::<relative_permeability::Corey>("corey")
            .with_relative_permeability::<relative_permeability::RelativePermeabilityFormula>(
                "formula",
            )
            .with_capillary_pressure::<capillary_pressure::CapillaryFormula>("formula")
            .with_density::<density::Constant>("constant")
            .with_density::<density::Exponential>("exponential")
            .with_density::<density::DensityFormula>("formula")
            .with_viscosity::<viscosity::Constant>("constant")
            .with_viscosity::<viscosity::ViscosityFormula>("formula")
    }
}
