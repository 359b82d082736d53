//! Why a message or a stored object could not be read or written.

use std::fmt;

use omarest_common::http::StatusCode;
use omarest_common::{Refusal, exceptions};

use crate::Deviation;
use crate::codec::{self, multipart};

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A mandatory attribute, header or payload is absent.
    Missing,
    /// A value is malformed, or does not agree with another.
    Invalid,
    /// The object or folder is of another kind than the view.
    WrongKind,
    /// The input is past a limit, which the message names.
    LimitExceeded,
    /// The value holds something that its format cannot carry.
    Unwritable,
}

/// A message or its content could not be read or written. The CPM views of omarest-nms give it too.
///
/// Its `Display` names the attribute or header at fault:
///
/// ```text
/// Direction: "Sideways" is invalid: expected one of In, Out
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    name: &'static str,
    line: Option<usize>,
    message: String,
    source: Option<Source>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Source {
    Mime(multipart::Error),
    Document(codec::Error),
    Place(Deviation),
}

/// The place of a fault in an object's content, as opposed to its attributes.
pub const PAYLOAD: &str = "payload";

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, name: &'static str, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, name, line: None, message: message.into(), source: None }))
    }

    #[doc(hidden)]
    pub fn missing(name: &'static str) -> Self {
        Self::new(ErrorKind::Missing, name, "it is missing")
    }

    #[doc(hidden)]
    pub fn invalid(name: &'static str, value: &str, why: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, name, format!("{} is invalid: {why}", excerpt(value)))
    }

    #[doc(hidden)]
    pub fn unwritable(name: &'static str, value: &str, why: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unwritable, name, format!("{} cannot be written: {why}", excerpt(value)))
    }

    /// A fault at a place in a payload.
    pub(crate) fn at(kind: ErrorKind, place: Deviation) -> Self {
        let mut error = Self::new(kind, PAYLOAD, place.to_string());
        error.0.source = Some(Source::Place(place));
        error
    }

    /// For what could not be read back after writing.
    pub(crate) fn into_unwritable(mut self) -> Self {
        self.0.kind = ErrorKind::Unwritable;
        self
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The attribute or header at fault, such as `Call-Duration`, or else `payload`.
    pub fn name(&self) -> &str {
        self.0.name
    }

    /// The line of the fault, from 1, in a CPIM message or an SDP fragment.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line() {
            Some(line) => write!(f, "{}, line {line}: {}", self.name(), self.message()),
            None => write!(f, "{}: {}", self.name(), self.message()),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self.0.source.as_ref()? {
            Source::Mime(error) => Some(error),
            Source::Document(error) => Some(error),
            Source::Place(place) => Some(place),
        }
    }
}

impl From<multipart::Error> for Error {
    fn from(source: multipart::Error) -> Self {
        let kind = match source.kind() {
            multipart::ErrorKind::LimitExceeded => ErrorKind::LimitExceeded,
            multipart::ErrorKind::Unwritable => ErrorKind::Unwritable,
            _ => ErrorKind::Invalid,
        };
        let mut error = Self::new(kind, PAYLOAD, source.message());
        error.0.source = Some(Source::Mime(source));
        error
    }
}

impl From<codec::Error> for Error {
    fn from(source: codec::Error) -> Self {
        let kind = match source.kind() {
            codec::ErrorKind::LimitExceeded => ErrorKind::LimitExceeded,
            codec::ErrorKind::Unwritable => ErrorKind::Unwritable,
            _ => ErrorKind::Invalid,
        };
        let mut error = Self::new(kind, PAYLOAD, source.to_string());
        error.0.source = Some(Source::Document(source));
        error
    }
}

/// What a server answers to an upload that its view refuses.
impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let refusal = exceptions::INVALID_INPUT.refusal([&error.to_string()]);
        match error.kind() {
            ErrorKind::LimitExceeded => refusal.with_status(StatusCode::PAYLOAD_TOO_LARGE),
            _ => refusal,
        }
    }
}

/// The start of untrusted text, quoted and with its control characters escaped.
fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(72).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}
