//! What can be wrong with an entity, or with a value that goes into a request.

use std::fmt;

use serde::{Deserialize, Serialize};

/// An entity that cannot be read, a deviation in one that can, or a value that cannot be sent.
///
/// The text is safe to print: what it quotes from the input is shortened, with control characters
/// escaped.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    path: String,
    position: Option<Position>,
    message: String,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is not one well-formed JSON value.
    Syntax,
    /// The bytes are neither UTF-8 nor UTF-16.
    Encoding,
    /// No entity has the name that was asked for.
    UnknownRoot,
    /// A mandatory member is absent.
    MissingMember,
    /// An object has the same key twice.
    DuplicateMember,
    /// A value has the wrong type or form.
    InvalidValue,
    /// Tolerant reading keeps this, and strict reading refuses it.
    Deviation,
    /// One of the API's quotas, or one of the reader's [`Limits`](crate::Limits), is exceeded.
    LimitExceeded,
}

/// A place in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The offset in bytes, in the text as UTF-8 with no byte-order mark.
    pub offset: usize,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, path: String::new(), position: None, message: message.into() }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidValue, message)
    }

    pub(crate) fn with_path(mut self, path: impl Into<String>) -> Self {
        self.0.path = path.into();
        self
    }

    pub(crate) fn set_position(&mut self, position: Position) {
        self.0.position = Some(position);
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The member concerned in wire names, such as `roomeu/rgboma[2]/fMuted`, or an empty string.
    /// Lists count from 1.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// The place in the input, when there was an input.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }

    /// What is wrong, without the path and the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path().is_empty() {
            write!(f, "{}: ", self.path())?;
        }
        f.write_str(self.message())?;
        match self.position() {
            Some(position) => write!(f, " at {position}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// Somebody else's text in a message: cut short, and unable to drive a terminal or forge a log line.
pub(crate) struct Excerpt<'a> {
    text: &'a str,
    characters: usize,
}

impl<'a> Excerpt<'a> {
    /// For a name or a value.
    pub(crate) fn short(text: &'a str) -> Self {
        let characters = 64;
        Self { text, characters }
    }

    /// For a sentence.
    pub(crate) fn long(text: &'a str) -> Self {
        let characters = 240;
        Self { text, characters }
    }

    /// Whether the text can be copied as it is, which spares nearly every key the formatter.
    pub(crate) fn is_verbatim(&self) -> bool {
        self.text.len() <= self.characters && self.text.bytes().all(|byte| byte.is_ascii_graphic())
    }
}

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rest = self.text.chars();
        for character in rest.by_ref().take(self.characters) {
            match character {
                ' '..='~' => fmt::Write::write_char(f, character)?,
                _ => write!(f, "{}", character.escape_debug())?,
            }
        }
        match rest.next() {
            Some(_) => f.write_str("…"),
            None => Ok(()),
        }
    }
}
