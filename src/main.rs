//! The `porofrac` command, with the built-in laws.

fn main() -> std::process::ExitCode {
    porofrac::main_with(porofrac::Registry::default())
}
