//! The integration tests, in one binary so that they link once.

mod command;
mod flow_benchmarks;
mod input;
mod program;
mod resume;
