//! A hydraulic aperture from the case file.

use super::{ApertureInput, ApertureLaw, SIGNATURE};
use crate::Scalar;
use crate::formula::Formula;
use crate::laws::formula_parameter;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

/// The whole hydraulic aperture as a formula.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct ApertureFormula {
    /// In m, of opening (0 when closed), normal_stress (effective, positive in compression) and slip.
    #[serde(deserialize_with = "read")]
    #[schemars(with = "String")]
    value: Formula,
}

fn read<'de, S: Deserializer<'de>>(source: S) -> Result<Formula, S::Error> {
    formula_parameter::read(source, &SIGNATURE.inputs)
}

impl ApertureLaw for ApertureFormula {
    fn aperture<D: Scalar>(&self, input: &ApertureInput<D>) -> D {
        self.value.eval(&[input.opening, input.normal_stress, input.slip])
    }

    fn reads_contact(&self) -> bool {
        self.value.uses("normal_stress") || self.value.uses("slip")
    }
}
