//! A value that may vary in space and time.

use crate::mesh::Vector;
use residuals::formula::Formula;
use std::sync::Arc;

const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];

/// A constant or a formula, with the key that gave it. Cheap to clone.
#[derive(Clone)]
pub struct Field(Arc<Source>);

struct Source {
    key: String,
    form: Form,
}

enum Form {
    Constant(f64),
    /// With the mesh's offset, since formulas are in the user's coordinates.
    Formula(Formula, Vector),
}

impl Field {
    /// A default, which no key gave.
    pub fn constant(value: f64) -> Self {
        Self::number("", value)
    }

    pub(super) fn number(key: &str, value: f64) -> Self {
        Self(Arc::new(Source { key: key.to_owned(), form: Form::Constant(value) }))
    }

    pub(super) fn formula(key: &str, text: &str, offset: Vector) -> Result<Self, String> {
        let formula = Self::parse_formula(text)?;
        let form = formula.constant().map_or(Form::Formula(formula, offset), Form::Constant);
        Ok(Self(Arc::new(Source { key: key.to_owned(), form })))
    }

    pub(super) fn parse_formula(text: &str) -> Result<Formula, String> {
        Formula::parse(text, &VARIABLES)
    }

    /// The value at a point in the mesh's coordinates.
    pub fn at(&self, point: Vector, time: f64) -> f64 {
        match &self.0.form {
            Form::Constant(value) => *value,
            Form::Formula(formula, offset) => {
                formula.eval(&(point + *offset).extend(time).to_array())
            }
        }
    }

    /// The value, if it is the same everywhere and always.
    pub fn as_constant(&self) -> Option<f64> {
        match self.0.form {
            Form::Constant(value) => Some(value),
            Form::Formula(..) => None,
        }
    }

    /// Whether the value depends on `x`, `y`, `z` or `t`.
    pub fn uses(&self, name: &str) -> bool {
        matches!(&self.0.form, Form::Formula(formula, _) if formula.uses(name))
    }

    /// The path of the key, for messages; empty for a default.
    pub fn key(&self) -> &str {
        &self.0.key
    }
}
