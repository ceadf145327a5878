//! The library's error type.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::text::printable;

/// The result of a fallible library call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done. Its text is safe to print to a terminal.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data is at fault.
    #[error(transparent)]
    Invalid(Box<Fault>),
    /// The operating system refused a read or a write.
    #[error("{}: cannot {action}: {cause}{}", printable(&path.to_string_lossy()), io_remedy(cause))]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What was tried, such as `read`.
        action: &'static str,
        /// The system's answer.
        #[source]
        cause: io::Error,
    },
    /// The settings ask for something that cannot be done.
    #[error("{}", printable(.0))]
    Settings(String),
    /// The caller's [`Progress`](crate::Progress) has asked to stop.
    #[error("the job was cancelled")]
    Cancelled,
}

/// What is wrong with a piece of data, where, and what to do about it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The file at fault. Empty for data that came from memory.
    pub path: PathBuf,
    /// Where in the file.
    pub place: Place,
    /// The code that `validate` reports for this fault, if it has one.
    pub code: Option<&'static str>,
    /// What is wrong.
    pub cause: String,
    /// What the user can do.
    pub remedy: String,
}

/// A position in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The file as a whole.
    Whole,
    /// A byte offset from the start.
    Byte(u64),
    /// A line, counted from 1.
    Line(u64),
    /// A line and a column, counted from 1.
    LineColumn(u64, u64),
}

impl Error {
    pub(crate) fn invalid(
        path: &Path,
        place: Place,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Fault {
            path: path.to_owned(),
            place,
            code: None,
            cause: cause.into(),
            remedy: remedy.into(),
        }
        .into()
    }

    pub(crate) fn settings(message: impl Into<String>) -> Self {
        Error::Settings(message.into())
    }

    /// Fails if the caller has asked to stop.
    pub(crate) fn unless_cancelled(is_cancelled: bool) -> Result<()> {
        if is_cancelled {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// An adapter for `map_err` that adds the path and the action to an I/O error.
    pub(crate) fn io<'a>(action: &'static str, path: &'a Path) -> impl Fn(io::Error) -> Self + 'a {
        move |cause| Error::Io {
            path: path.to_owned(),
            action,
            cause,
        }
    }

    /// For what went wrong in a decoder that reads a `SourceReader`. A failure of the disk comes wrapped; anything
    /// else is the decoder's complaint about the data.
    pub(crate) fn of_stream(error: io::Error, invalid: impl FnOnce(&str) -> Self) -> Self {
        error
            .downcast::<Error>()
            .unwrap_or_else(|error| invalid(&error.to_string()))
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Error::Invalid(Box::new(fault))
    }
}

impl std::error::Error for Fault {}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.as_os_str().is_empty() {
            write!(f, "{}: ", printable(&self.path.to_string_lossy()))?;
        }
        match self.place {
            Place::Whole => {}
            Place::Byte(offset) => write!(f, "at byte offset {offset}: ")?,
            Place::Line(line) => write!(f, "line {line}: ")?,
            Place::LineColumn(line, column) => write!(f, "line {line}, column {column}: ")?,
        }
        write!(f, "{}", printable(&self.cause))?;
        if let Some(code) = self.code {
            write!(f, " [{code}]")?;
        }
        if !self.remedy.is_empty() {
            write!(f, ". {}", printable(&self.remedy))?;
        }
        Ok(())
    }
}

fn io_remedy(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::NotFound => ". Check the path",
        io::ErrorKind::IsADirectory => ". Name a file",
        io::ErrorKind::NotADirectory | io::ErrorKind::AlreadyExists => {
            ". A file stands where the path needs a folder"
        }
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
            ". Check its permissions"
        }
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
            ". Free some space there, or choose another disk"
        }
        _ => "",
    }
}
