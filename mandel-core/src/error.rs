//! The one error type of the whole library.

use std::convert::Infallible;
use std::fmt::Display;
use std::io::ErrorKind;
use std::path::PathBuf;

/// A result whose error is this library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong. Each message is complete: it names the cause and the value.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is malformed, or past one of the [`limits`](crate::limits).
    #[error("invalid {what} `{value}`: {reason}")]
    #[non_exhaustive]
    Invalid {
        /// The name of the setting.
        what: String,
        /// The value, shortened if it is long.
        value: String,
        /// What would work.
        reason: String,
    },
    /// The back end works, but cannot do this job.
    #[error("the {backend} back end does not support {feature}")]
    #[non_exhaustive]
    Unsupported {
        /// The name of the back end.
        backend: String,
        /// What it lacks.
        feature: String,
    },
    /// The back end cannot start on this machine.
    #[error("the {backend} back end is unavailable: {reason}")]
    #[non_exhaustive]
    Unavailable {
        /// The name of the back end.
        backend: String,
        /// Why, and what to install.
        reason: String,
    },
    /// A device or its driver failed.
    #[error("the {backend} back end failed: {message}")]
    #[non_exhaustive]
    Device {
        /// The name of the back end.
        backend: String,
        /// What the driver reported, with the compiler's log after a failed build.
        message: String,
        /// The driver's own error, if there is one.
        source: Option<Box<dyn std::error::Error + Send + Sync>>,
    },
    /// An allocation failed.
    #[error("not enough memory for {what} ({bytes} bytes)")]
    #[non_exhaustive]
    OutOfMemory {
        /// What the memory was for.
        what: String,
        /// The size asked for.
        bytes: u64,
    },
    /// A search has ended without a result.
    #[error("no {what} found: {reason}")]
    #[non_exhaustive]
    NotFound {
        /// What was looked for.
        what: String,
        /// Why there is none.
        reason: String,
    },
    /// [`Control::cancel`](crate::Control::cancel) or a time-out stopped the work.
    #[error("cancelled")]
    Cancelled,
    /// Reading or writing failed.
    #[error("cannot {action}: {cause}")]
    #[non_exhaustive]
    Io {
        /// What was tried, with the path if there is one.
        action: String,
        /// The operating system's error.
        #[source]
        cause: std::io::Error,
    },
    /// The content of a scene or palette file is wrong.
    #[error("{}{message}", place(path, line))]
    #[non_exhaustive]
    Parse {
        /// The file, if the text came from one.
        path: Option<PathBuf>,
        /// The line, counted from 1, if the fault has one.
        line: Option<usize>,
        /// The fault.
        message: String,
    },
}

fn place(path: &Option<PathBuf>, line: &Option<usize>) -> String {
    match (path, line) {
        (Some(path), Some(line)) => format!("{}, line {line}: ", path.display()),
        (Some(path), None) => format!("{}: ", path.display()),
        (None, Some(line)) => format!("line {line}: "),
        (None, None) => String::new(),
    }
}

impl Error {
    /// An [`Error::Invalid`]. The value is shortened and its control characters are escaped, so
    /// the message is safe to print whatever the input was.
    pub fn invalid(what: impl Display, value: impl Display, reason: impl Display) -> Self {
        const SHOWN: usize = 60;
        let text = value.to_string();
        let mut value = String::new();
        for character in text.chars().take(SHOWN) {
            if character.is_control() {
                value.extend(character.escape_default());
            } else {
                value.push(character);
            }
        }
        if text.chars().nth(SHOWN).is_some() {
            value.push_str("...");
        }
        Self::Invalid { what: what.to_string(), value, reason: reason.to_string() }
    }

    /// An [`Error::Unsupported`].
    pub fn unsupported(backend: impl Display, feature: impl Display) -> Self {
        Self::Unsupported { backend: backend.to_string(), feature: feature.to_string() }
    }

    /// An [`Error::Unavailable`].
    pub fn unavailable(backend: impl Display, reason: impl Display) -> Self {
        Self::Unavailable { backend: backend.to_string(), reason: reason.to_string() }
    }

    /// An [`Error::Device`].
    pub fn device(backend: impl Display, message: impl Display) -> Self {
        Self::Device { backend: backend.to_string(), message: message.to_string(), source: None }
    }

    /// Gives an [`Error::Device`] its [`source`](std::error::Error::source). Other errors pass through.
    #[must_use]
    pub fn with_source(
        mut self,
        cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        if let Self::Device { source, .. } = &mut self {
            *source = Some(cause.into());
        }
        self
    }

    /// An [`Error::OutOfMemory`].
    pub fn out_of_memory(what: impl Display, bytes: u64) -> Self {
        Self::OutOfMemory { what: what.to_string(), bytes }
    }

    /// An [`Error::NotFound`].
    pub fn not_found(what: impl Display, reason: impl Display) -> Self {
        Self::NotFound { what: what.to_string(), reason: reason.to_string() }
    }

    /// An [`Error::Io`]; `action` completes "cannot …".
    pub fn io(action: impl Display, cause: std::io::Error) -> Self {
        Self::Io { action: action.to_string(), cause }
    }

    /// An [`Error::Parse`] with no file yet.
    pub fn parse(line: Option<usize>, message: impl Display) -> Self {
        Self::Parse { path: None, line, message: message.to_string() }
    }

    /// Names the file in which a wrong value or a fault of syntax was found. Other errors pass
    /// through.
    #[must_use]
    pub fn in_file(self, path: impl Into<PathBuf>) -> Self {
        match self {
            Self::Parse { path: None, line, message } => {
                Self::Parse { path: Some(path.into()), line, message }
            }
            Self::Invalid { .. } => Self::parse(None, self).in_file(path),
            other => other,
        }
    }
}

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

/// An error of this library that was turned into an `io::Error` comes back as itself.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(|cause| Self::io("read or write", cause))
    }
}

/// It keeps the message, and gets the nearest kind.
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        let kind = match &error {
            Error::Invalid { .. } => ErrorKind::InvalidInput,
            Error::Parse { .. } => ErrorKind::InvalidData,
            Error::Unsupported { .. } => ErrorKind::Unsupported,
            Error::OutOfMemory { .. } => ErrorKind::OutOfMemory,
            Error::NotFound { .. } => ErrorKind::NotFound,
            Error::Io { cause, .. } => cause.kind(),
            // Not `Interrupted`, which readers and writers try again.
            Error::Cancelled | Error::Unavailable { .. } | Error::Device { .. } => ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}
