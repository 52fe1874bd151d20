//! Parsers of the data files that a case can name. They take text, and know nothing of the case.

mod eclipse;
pub mod gmsh;
mod numbers;
pub mod property;
pub mod swof;
mod table;
pub mod traces;

use super::text::Fault;

type Result<T> = std::result::Result<T, Fault>;
