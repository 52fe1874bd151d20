//! From JSON, units, formulas and data files to a checked [`Case`].
//!
//! `grammar` says which keys there are. `document` parses a case and holds it to the grammar.
//! `read` gives the keys their meaning and checks them against each other, with the help of the
//! parsers in `files`. The result is in `checked`.

mod builder;
mod checked;
mod document;
mod field;
mod files;
mod grammar;
mod identity;
mod laws;
mod limits;
pub mod memory;
mod planes;
pub mod random;
mod read;
mod schema;
#[cfg(test)]
mod tests;
mod text;

pub use builder::CaseBuilder;
pub use checked::*;
pub use field::Field;
pub use schema::schema;
