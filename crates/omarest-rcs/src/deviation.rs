//! What reading accepts although the format does not.

use std::fmt;

use crate::codec::{self, DeviationKind, Position};

/// A way in which readable input departs from its format.
///
/// It is also the [`source`](std::error::Error::source) of an [`Error`](crate::Error) in chatbot JSON, where it gives
/// the place.
#[derive(Clone, PartialEq, Eq)]
pub struct Deviation {
    pub(crate) kind: DeviationKind,
    pub(crate) path: String,
    pub(crate) position: Option<Position>,
    pub(crate) message: String,
}

impl Deviation {
    pub(crate) fn new(kind: DeviationKind, path: impl Into<String>, message: impl Into<String>) -> Self {
        Self { kind, path: path.into(), position: None, message: message.into() }
    }

    /// The class of the deviation.
    pub fn kind(&self) -> DeviationKind {
        self.kind
    }

    /// The header, or the way from the root such as `suggestions[2]/reply/displayText`. Indexes count from 1.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The line and column, where they are known.
    pub fn position(&self) -> Option<&Position> {
        self.position.as_ref()
    }

    /// What was found and what was expected, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl From<&codec::Deviation> for Deviation {
    fn from(found: &codec::Deviation) -> Self {
        Self { position: Some(found.position().clone()), ..Self::new(found.kind(), found.path(), found.message()) }
    }
}

impl fmt::Display for Deviation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        codec::__private::describe_fault(f, self.path(), self.position(), self.message())
    }
}

/// Leaves out the position's excerpt of the input, which may hold a file's key.
impl fmt::Debug for Deviation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Deviation").field(&self.kind).field(&self.to_string()).finish()
    }
}

impl std::error::Error for Deviation {}

/// A value with the deviations met in reading it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked<T> {
    /// What tolerant reading gives.
    pub value: T,
    /// Every deviation.
    pub deviations: Vec<Deviation>,
}
