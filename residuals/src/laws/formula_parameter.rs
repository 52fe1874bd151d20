//! A formula as the parameter of a law.

use crate::formula::Formula;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

/// Reads a formula of these variables. A number is a formula too.
pub(super) fn read<'de, S: Deserializer<'de>>(
    source: S,
    variables: &[&str],
) -> Result<Formula, S::Error> {
    match Value::deserialize(source)? {
        Value::String(text) => Formula::parse(&text, variables),
        Value::Number(number) => Formula::parse(&number.to_string(), variables),
        _ => Err(format!("a formula of {} is needed here, in quotes", variables.join(", "))),
    }
    .map_err(S::Error::custom)
}

/// Reads a formula of the wetting saturation.
pub(super) fn of_saturation<'de, S: Deserializer<'de>>(source: S) -> Result<Formula, S::Error> {
    read(source, &["s"])
}

/// Reads a formula of a phase's pressure.
pub(super) fn of_pressure<'de, S: Deserializer<'de>>(source: S) -> Result<Formula, S::Error> {
    read(source, &["p"])
}
