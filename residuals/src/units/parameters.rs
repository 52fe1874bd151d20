//! Types for a law's parameters, which a case may give as an SI number or as text with a unit.

use super::{Dimension, parse_quantity};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use std::borrow::Cow;

/// The keyword under which a parameter's schema gives its SI unit.
pub const UNIT_KEYWORD: &str = "x-unit";

/// The SI value of a JSON number, or of a string with a unit.
pub fn read_quantity(value: &Value, dimension: Dimension) -> Result<f64, String> {
    match value {
        Value::String(text) => parse_quantity(text, dimension),
        _ => value.as_f64().ok_or_else(|| format!("{}, not {}", dimension.advice(), kind(value))),
    }
}

fn kind(value: &Value) -> String {
    match value {
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "an object".to_owned(),
        other => other.to_string(),
    }
}

macro_rules! parameters {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize)]
        pub struct $name(
            /// The value in SI.
            pub f64,
        );

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<S: Deserializer<'de>>(source: S) -> Result<Self, S::Error> {
                let value = Value::deserialize(source)?;
                read_quantity(&value, Dimension::$name).map(Self).map_err(S::Error::custom)
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn inline_schema() -> bool {
                true
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                let unit = Dimension::$name.si_unit();
                json_schema!({ "type": ["number", "string"], UNIT_KEYWORD: unit })
            }
        }

        impl From<$name> for f64 {
            fn from(parameter: $name) -> f64 {
                parameter.0
            }
        }
    )*};
}

parameters! {
    /// A length in m, such as `"0.1 mm"`.
    Length,
    /// A time in s, such as `"2 day"`.
    Time,
    /// A pressure, a stress or a modulus in Pa, such as `"3 MPa"`.
    Pressure,
    /// A permeability in m², such as `"100 mD"`.
    Permeability,
    /// A density in kg/m³, such as `"0.85 g/cm^3"`.
    Density,
    /// A viscosity in Pa·s, such as `"1 cP"`.
    Viscosity,
    /// A velocity in m/s, such as `"1 m/day"`.
    Velocity,
    /// An angle in radians, such as `"30 deg"`.
    Angle,
    /// A temperature in K, such as `"60 degC"`.
    Temperature,
    /// A molar mass in kg/mol, such as `"16 g/mol"`.
    MolarMass,
    /// An inverse pressure in 1/Pa, such as `"3e-6 1/psi"`.
    Compressibility,
    /// A joint's stiffness in Pa/m, such as `"10 MPa/mm"`.
    Stiffness,
}
