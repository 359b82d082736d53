//! What goes wrong in reading or writing a document.

use std::fmt;

use crate::Position;
use crate::schema::{Member, Place};

/// A document could not be read, or a value could not be written.
///
/// Its `Display` gives the path, the line and column, and what was expected:
///
/// ```text
/// chatMessage/text, line 3, column 3: `text` occurs twice; expected it once
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    path: String,
    position: Option<Position>,
    message: String,
    missing: Vec<&'static str>,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is empty, is not well-formed, has a DOCTYPE, or goes on after the document.
    Syntax,
    /// The encoding is unknown, or the bytes are invalid in it.
    Encoding,
    /// The root is not one that the requested type has.
    UnknownRoot,
    /// A mandatory member is absent.
    MissingMember,
    /// A single member occurs twice.
    DuplicateMember,
    /// Two branches of a choice are present.
    ConflictingChoice,
    /// A value does not fit its type.
    InvalidValue,
    /// Strict reading met a [`Deviation`](crate::Deviation).
    Deviation,
    /// The input is past one of the [`Limits`](crate::Limits).
    LimitExceeded,
    /// The value holds a character, a name or a shape that XML cannot.
    Unwritable,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            path: String::new(),
            position: None,
            message: message.into(),
            missing: Vec::new(),
        }))
    }

    pub(crate) fn at(mut self, path: String, position: Option<Position>) -> Self {
        self.0.path = path;
        self.0.position = position;
        self
    }

    pub(crate) fn lacking(mut self, member: &Member) -> Self {
        match member.place {
            Place::Choice(branches) => return branches.iter().fold(self, Self::lacking),
            Place::Text => {}
            _ => self.0.missing.push(member.name),
        }
        self
    }

    /// Puts a step before the path, as a writer unwinds. `index` counts from 1; 0 is none.
    #[cold]
    pub(crate) fn within(mut self, name: &str, index: usize) -> Self {
        let mut path = String::new();
        push_step(&mut path, name, index);
        if !self.0.path.is_empty() {
            path.push('/');
            path.push_str(&self.0.path);
        }
        self.0.path = path;
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The way from the root to the fault, such as `participantList/participant[2]/status`.
    ///
    /// Indexes count from 1. The path is empty for a fault outside the root.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// Where the fault is in the input, if there was one.
    pub fn position(&self) -> Option<&Position> {
        self.0.position.as_ref()
    }

    /// What is wrong and what was expected, without the path and the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// For [`MissingMember`](ErrorKind::MissingMember), the name that the element at the [`path`](Self::path) lacks,
    /// or that of each branch of a choice. There is none if it lacks its text.
    pub fn missing_members(&self) -> impl Iterator<Item = &str> {
        self.0.missing.iter().copied()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(f, self.path(), self.position(), self.message())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Error").field(&self.kind()).field(&self.to_string()).finish()
    }
}

impl std::error::Error for Error {}

/// Writes a fault after its place.
pub fn describe(f: &mut fmt::Formatter<'_>, path: &str, position: Option<&Position>, message: &str) -> fmt::Result {
    match (path, position) {
        ("", None) => f.write_str(message),
        ("", Some(position)) => write!(f, "{position}: {message}"),
        (path, None) => write!(f, "{path}: {message}"),
        (path, Some(position)) => write!(f, "{path}, {position}: {message}"),
    }
}

pub(crate) fn push_step(path: &mut String, name: &str, index: usize) {
    if !path.is_empty() {
        path.push('/');
    }
    path.push_str(&Shown(name).to_string());
    if index > 0 {
        path.push_str(&format!("[{index}]"));
    }
}

/// Text from the input, made fit for a message: short, and with nothing that steers a terminal.
pub(crate) struct Shown<'a>(pub(crate) &'a str);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 80;
        let mut characters = self.0.chars();
        for character in characters.by_ref().take(LONGEST) {
            if steers_terminal(character) {
                write!(f, "{}", character.escape_default())?;
            } else {
                write!(f, "{character}")?;
            }
        }
        if characters.next().is_some() { f.write_str("…") } else { Ok(()) }
    }
}

/// Controls, and the marks that break a line or change its direction.
pub fn steers_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
