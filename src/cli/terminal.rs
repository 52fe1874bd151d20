//! Printing that survives a closed pipe, where `println!` would panic.

use crate::Error;
use std::fmt::Display;
use std::io::{self, Write};

/// Prints what was asked for on standard output. A reader that has seen enough is no error.
pub fn print(line: impl Display) -> Result<(), Error> {
    match writeln!(io::stdout(), "{}", printable(line)) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Output(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints progress, a warning or an error on standard error.
pub fn note(line: impl Display) {
    // There is nowhere left to report a failure, and it must not stop a run.
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

/// Messages quote names from files, which must not steer the terminal.
fn printable(line: impl Display) -> String {
    line.to_string().replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}
