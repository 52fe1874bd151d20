//! Formulas from a case file, parsed once and evaluated on any number type.

mod expression;
mod parser;
#[cfg(test)]
mod tests;

use crate::Scalar;
use expression::Expression;
use std::sync::Arc;

/// The most characters that a formula may have.
pub const MAX_LENGTH: usize = 10_000;
/// The most levels of brackets, signs and powers that a formula may nest.
pub const MAX_NESTING: usize = 64;

/// An arithmetic expression of named variables.
#[derive(Clone, Debug)]
pub struct Formula(Arc<Parsed>);

#[derive(Debug)]
struct Parsed {
    text: String,
    expression: Expression,
    used: Vec<String>,
}

impl Formula {
    /// Reads `text`. An error is several lines long: the problem, the place, and what is on offer.
    pub fn parse(text: &str, variables: &[&str]) -> Result<Self, String> {
        let (expression, used) = parser::parse(text, variables)?;
        Ok(Self(Arc::new(Parsed { text: text.to_owned(), expression, used })))
    }

    /// Its value, given those of the variables in the order that [`Formula::parse`] had them.
    pub fn eval<D: Scalar>(&self, variables: &[D]) -> D {
        self.0.expression.eval(variables)
    }

    /// Whether this variable appears in it.
    pub fn uses(&self, name: &str) -> bool {
        self.0.used.iter().any(|used| used == name)
    }

    /// Its value, if it has no variable.
    pub fn constant(&self) -> Option<f64> {
        self.0.used.is_empty().then(|| self.eval(&[]))
    }

    /// As it was written.
    pub fn text(&self) -> &str {
        &self.0.text
    }
}
