//! How a command ends.

use crate::ProblemError;

/// What every command's `run` returns.
pub type Outcome = Result<Status, Error>;

/// How a command that ran ended. The value is the exit code, and a later one is worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Everything asked for is proved, or done.
    Success = 0,
    /// Not proved, not found, or rejected.
    NotProved = 1,
    /// The problem file or the command line is wrong, or a file cannot be read or written.
    BadInput = 2,
}

/// What stops a command with [`Status::BadInput`]. It goes to standard error.
#[derive(Debug)]
pub struct Error(pub String);

#[cfg(feature = "full")]
impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl From<ProblemError> for Error {
    fn from(error: ProblemError) -> Self {
        Self(error.to_string())
    }
}
