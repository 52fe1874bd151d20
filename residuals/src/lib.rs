//! The physics of porofrac: residual kernels and constitutive laws, generic over the number type.
//!
//! On `f64` a kernel gives its residual; on dual numbers, its exact Jacobian block. This crate
//! knows no mesh, matrix, file or thread. It is the engine's own dependency: programs should use
//! what `porofrac` re-exports, which is what stays stable.

pub mod formula;
pub mod kernels;
pub mod laws;
pub mod scalar;
pub mod suggest;
pub mod tensor;
pub mod units;

pub use scalar::Scalar;
pub use tensor::Tensor;
