//! The one error type.

use std::{fmt::Display, io, path::Path};

/// Why a call failed. Its `Display` text names the cause.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: Kind,
    message: String,
}

/// The ways to fail, one for each exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The request cannot be served as it stands.
    Usage,
    /// The work failed, or something was found wrong.
    Failed,
    /// The user asked to stop.
    Interrupted,
    /// Whoever read our output has gone.
    ClosedPipe,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(kind: Kind, message: impl Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::new(Kind::Usage, message)
    }

    pub(crate) fn failed(message: impl Display) -> Self {
        Self::new(Kind::Failed, message)
    }

    /// "cannot `action` `path`: `cause`".
    pub(crate) fn file(action: &str, path: &Path, cause: impl Display) -> Self {
        Self::failed(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// The same error, with the place where it arose in front.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    /// A failure to write results to standard output.
    pub(crate) fn output(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::new(Kind::ClosedPipe, cause),
            _ => Self::failed(format!("cannot write the output: {cause}")),
        }
    }
}
