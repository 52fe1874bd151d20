//! Linear solves, Newton's method and time steps. It knows no physics.

pub mod linear;
