//! Open enumerations.

use std::fmt;

use crate::schema::answers_to;
use crate::syntax::trim;

/// A value that an enumeration does not list.
///
/// Only the enumeration's `From<&str>` makes one, so it never spells a listed value. A later
/// version may list more: to test for a value that is unlisted today, compare `as_str`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unrecognized(Box<str>);

impl Unrecognized {
    /// The value as sent, trimmed.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Unrecognized {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// What the derive says about an enumeration.
#[doc(hidden)]
pub trait Enumeration: Sized {
    /// Each value's spelling and its aliases.
    const VALUES: &'static [(&'static str, &'static [&'static str])];

    /// Finds a value by its exact spelling.
    fn listed(text: &str) -> Option<Self>;

    fn other(value: Unrecognized) -> Self;
}

/// The value that `text` stands for in any letter case, or else the text itself.
#[inline]
pub fn from_text<T: Enumeration>(text: &str) -> T {
    T::listed(text).unwrap_or_else(|| {
        let text = trim(text);
        let listed = T::VALUES.iter().find(|(name, aliases)| answers_to(name, aliases, text));
        listed.and_then(|(name, _)| T::listed(name)).unwrap_or_else(|| T::other(Unrecognized(text.into())))
    })
}

/// As [`from_text`], but empty text is no value.
#[inline]
pub fn parse<T: Enumeration>(text: &str) -> Result<T, crate::ScalarError> {
    if text.is_empty() { Err(crate::ScalarError::new("it is empty")) } else { Ok(from_text(text)) }
}
