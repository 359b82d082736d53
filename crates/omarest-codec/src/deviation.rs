//! What tolerant reading accepts and strict reading refuses.

use std::fmt;

use crate::Position;
use crate::error::describe;

/// A way in which a readable document departs from its schema.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deviation {
    pub(crate) kind: DeviationKind,
    pub(crate) path: String,
    pub(crate) position: Position,
    pub(crate) message: String,
}

/// The class of a [`Deviation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeviationKind {
    /// The root is in another namespace or none, or a child is qualified.
    Namespace,
    /// An XML element is out of order, or a list is interleaved with other members.
    Order,
    /// A list's JSON key occurs more than once.
    RepeatedKey,
    /// A single member is in a JSON array.
    ArrayOfOne,
    /// A JSON number or boolean stands for a string.
    UnquotedString,
    /// White space precedes the XML declaration.
    SpaceBeforeDeclaration,
    /// A name or an enumeration value is in another letter case, or is a known alias.
    Spelling,
    /// An element, an attribute or a key is not in the schema.
    UnknownMember,
    /// A value is not one that its type lists.
    UnknownValue,
    /// A time is a number of seconds or milliseconds since 1970.
    EpochTime,
    /// A mandatory member that real senders omit is absent.
    MissingMember,
    /// A list is longer or shorter than its bounds.
    ListBounds,
    /// An absent member is written as `null` or as empty.
    Null,
    /// Members that are each valid do not go together.
    Constraint,
    /// A value is clear, but not written as its schema says, such as `900.0` for an integer or
    /// `+0100` for an offset.
    Notation,
    /// The bytes are UTF-8, and are labelled as something else.
    Encoding,
    /// An item of a list cannot be read, and is kept [with its error](crate::Node::error).
    Unreadable,
}

impl Deviation {
    /// The class of the deviation.
    pub fn kind(&self) -> DeviationKind {
        self.kind
    }

    /// The way from the root to the deviation, as in [`Error::path`](crate::Error::path).
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Where the deviation is in the input.
    pub fn position(&self) -> &Position {
        &self.position
    }

    /// What was found and what was expected, without the path and the position.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Deviation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(f, &self.path, Some(&self.position), &self.message)
    }
}

/// A value with the deviations met in reading it, from [`ReadOptions::check`](crate::ReadOptions::check).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked<T> {
    /// What tolerant reading gives.
    pub value: T,
    /// Every deviation, in the order of the input.
    pub deviations: Vec<Deviation>,
}
