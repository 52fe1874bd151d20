//! The balance equations, each stated once for one cell, point or connection.
//!
//! Tension is positive. A fracture's normal `n` points to its positive side, and its jump is
//! `w = u⁺ − u⁻`. A residual is what is out of balance: a force, or a mass rate.

pub mod fluid;
pub mod flux;
pub mod fracture_mass;
pub mod matrix_mass;
pub mod momentum;
pub mod traction;
pub mod well;

#[cfg(test)]
mod tests;
