//! The whole `porofrac` command, with one more aperture law.

use porofrac::{Registry, laws::*};

/// A joint that closes exponentially under stress.
#[derive(Deserialize, JsonSchema)]
#[serde(crate = "porofrac::laws::serde")]
struct Exponential {
    /// The aperture under no stress.
    #[schemars(range(min = 1e-9))]
    aperture: Length,
    /// The stress that closes it by a factor of e.
    #[schemars(range(min = 1))]
    closing_stress: Pressure,
}

impl ApertureLaw for Exponential {
    fn aperture<D: Scalar>(&self, input: &ApertureInput<D>) -> D {
        (-input.normal_stress / self.closing_stress.0).exp() * self.aperture.0 + input.opening
    }
}

fn main() -> std::process::ExitCode {
    porofrac::main_with(Registry::default().with_aperture::<Exponential>("exponential"))
}
