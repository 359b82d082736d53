//! Why a MIME entity could not be read or written.

use std::fmt;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A header or the layout of the parts is malformed.
    Syntax,
    /// A multipart ends before its closing delimiter.
    Truncated,
    /// Content is not valid in its transfer encoding or character set.
    Encoding,
    /// The input is past one of the [`Limits`](super::Limits).
    LimitExceeded,
    /// The value holds something that MIME cannot carry, such as a line break in a header.
    Unwritable,
}

/// A MIME entity could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    offset: Option<usize>,
}

impl Error {
    /// An error for a format that is built on MIME to report.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), offset: None }
    }

    pub(super) fn at(mut self, offset: usize) -> Self {
        self.offset = Some(offset);
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// How many bytes into the input the fault lies, for an error in reading.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        match self.offset {
            Some(offset) => write!(f, " at byte {offset}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// Quotes the start of untrusted text for a message, with its control characters escaped.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(72) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}
