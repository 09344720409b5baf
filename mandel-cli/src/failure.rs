//! Errors and the exit status.

use std::fmt::Display;

use mandel::Error;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) message: String,
    pub(crate) status: u8,
}

impl Failure {
    /// The command line is wrong.
    pub(crate) fn usage(message: impl Display) -> Self {
        Self { message: message.to_string(), status: 2 }
    }

    pub(crate) fn other(message: impl Display) -> Self {
        Self { message: message.to_string(), status: 1 }
    }
}

/// A wrong value in a file comes as `Error::Parse`, so an invalid one is from the command line.
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid { .. } => Self::usage(error),
            _ => Self::other(error),
        }
    }
}
