//! Two-phase flow coupled to rock deformation, with fractures that cut freely through the grid
//! and open, stick or slip.

mod error;

pub mod laws;
mod registry;

mod mesh;

mod fracture;

mod case;

mod solver;

pub use case::{Case, CaseBuilder};
pub use error::Error;
pub use registry::Registry;
