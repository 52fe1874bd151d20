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
            .with_rock::<rock::TransverselyIsotropic>("transversely_isotropic")
            .with_rock::<rock::DruckerPrager>("drucker_prager")
            .with_permeability_multiplier::<permeability_multiplier::KozenyCarman>("kozeny_carman")
            .with_permeability_multiplier::<permeability_multiplier::StressDependent>(
                "stress_dependent",
            )
            .with_permeability_multiplier::<permeability_multiplier::MultiplierFormula>("formula")
            .with_contact::<contact::Coulomb>("coulomb")
            .with_contact::<contact::Frictionless>("frictionless")
            .with_contact::<contact::SlipWeakening>("slip_weakening")
            .with_contact::<contact::FrictionFormula>("formula")
            .with_aperture::<aperture::Constant>("constant")
            .with_aperture::<aperture::BartonBandis>("barton_bandis")
            .with_aperture::<aperture::ApertureFormula>("formula")
            .with_relative_permeability::<relative_permeability::Corey>("corey")
            .with_relative_permeability::<relative_permeability::BrooksCorey>("brooks_corey")
            .with_relative_permeability::<relative_permeability::VanGenuchten>("van_genuchten")
            .with_relative_permeability::<relative_permeability::Table>("table")
            .with_relative_permeability::<relative_permeability::RelativePermeabilityFormula>(
                "formula",
            )
            .with_capillary_pressure::<capillary_pressure::BrooksCorey>("brooks_corey")
            .with_capillary_pressure::<capillary_pressure::VanGenuchten>("van_genuchten")
            .with_capillary_pressure::<capillary_pressure::Table>("table")
            .with_capillary_pressure::<capillary_pressure::CapillaryFormula>("formula")
            .with_density::<density::Constant>("constant")
            .with_density::<density::Exponential>("exponential")
            .with_density::<density::IdealGas>("ideal_gas")
            .with_density::<density::Table>("table")
            .with_density::<density::DensityFormula>("formula")
            .with_viscosity::<viscosity::Constant>("constant")
            .with_viscosity::<viscosity::Table>("table")
            .with_viscosity::<viscosity::ViscosityFormula>("formula")
    }
}
