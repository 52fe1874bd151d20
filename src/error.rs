//! What can go wrong, by who can mend it.

/// Why a case could not be read or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The case, or a file that it names, is wrong. The text gives the place, the value and the cure.
    #[error("{0}")]
    Input(String),
    /// A step failed however far it was shortened. The text says when, in which equation and where.
    #[error("{0}")]
    Convergence(String),
    /// Results could not be written or read back.
    #[error("{0}")]
    Output(String),
}

impl Error {
    /// The command's exit status for this error.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Convergence(_) => 3,
            Self::Output(_) => 1,
        }
    }
}
