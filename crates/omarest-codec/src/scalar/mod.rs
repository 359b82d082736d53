//! Simple types: values that are one piece of text on the wire.

use std::borrow::Cow;

mod builtin;
mod decimal;
pub(crate) mod enumeration;
mod timestamp;
mod timestamp_loose;
mod timestamp_text;
mod token;
mod value;

pub use decimal::Decimal;
pub use enumeration::Unrecognized;
pub use timestamp::Timestamp;
pub use token::{AnyUri, Token};

/// A type that is one piece of text on the wire: an element's value or an attribute's.
///
/// ```
/// use std::borrow::Cow;
/// use omarest_codec::{Scalar, ScalarError, ScalarKind};
///
/// struct Percent(u8);
///
/// impl Scalar for Percent {
///     const KIND: ScalarKind = ScalarKind::Number;
///     const EXPECTED: &'static str = "a percentage";
///
///     fn parse(text: &str) -> Result<Self, ScalarError> {
///         let value = u8::parse(text)?;
///         if value <= 100 { Ok(Self(value)) } else { Err(ScalarError::new("it is over 100")) }
///     }
///
///     fn to_text(&self) -> Cow<'_, str> {
///         self.0.to_text()
///     }
/// }
///
/// assert!(Percent::parse("101").is_err());
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a simple type",
    note = "an attribute or simple content is a string, a number, an `Enumeration` or another `Scalar`"
)]
pub trait Scalar: Sized {
    /// How the text is trimmed and quoted.
    const KIND: ScalarKind;

    /// What a valid value is, to follow "expected" in a message.
    const EXPECTED: &'static str;

    /// Whether empty text is a value of its own, as the root's path is. Otherwise an optional parameter
    /// that is empty is not set.
    const EMPTY_HAS_MEANING: bool = false;

    /// Reads the text, which is already trimmed unless the kind is [`ScalarKind::String`].
    ///
    /// # Errors
    ///
    /// If the text is no value of this type.
    fn parse(text: &str) -> Result<Self, ScalarError>;

    /// The text that [`parse`](Self::parse) reads back as this value, not escaped.
    fn to_text(&self) -> Cow<'_, str>;

    /// Whether this is a value that is kept although the schema does not allow it.
    fn deviates(&self) -> bool {
        false
    }

    /// Whether the schema allows this spelling, of a text that [`parse`](Self::parse) accepts.
    /// Strict reading refuses any other, such as `900.0` for an integer.
    fn is_well_spelt(_text: &str) -> bool {
        true
    }

    /// A valid value. The default tries arbitrary text, which suits only the loosest types.
    ///
    /// # Errors
    ///
    /// If the bytes give no valid value.
    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let text = crate::arbitrary_text(u)?;
        let text = if Self::KIND == ScalarKind::String { &text } else { crate::syntax::trim(&text) };
        let value = Self::parse(text).ok().filter(|value| !value.deviates());
        value.ok_or(arbitrary::Error::IncorrectFormat)
    }

    /// What a schema says of it. The default allows any text of its kind.
    #[cfg(feature = "schema")]
    fn simple_type() -> crate::describe::SimpleType {
        crate::describe::SimpleType::of_kind(Self::KIND)
    }

    /// Whether any other spelling than `to_text`'s is a deviation.
    #[doc(hidden)]
    const HAS_ONE_SPELLING: bool = false;

    /// Reads a number in JSON's grammar. On plain digits it must agree with `parse`.
    #[doc(hidden)]
    #[inline]
    fn parse_number(text: &str) -> Result<Self, ScalarError> {
        Self::parse(text)
    }

    /// A short cut past `to_text`, for the types that have one.
    #[doc(hidden)]
    #[inline]
    fn to_unsigned(_value: &Self) -> Option<u64> {
        None
    }

    /// Appends the text and returns true, if it is always quoted, never needs escaping and is not empty.
    #[doc(hidden)]
    #[inline]
    fn append_plain(&self, _out: &mut String) -> bool {
        false
    }
}

/// How a [`Scalar`]'s text is trimmed and quoted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ScalarKind {
    /// `xsd:string`: white space is kept, and empty is a value.
    String,
    /// A URI, an enumeration or the like: trimmed, and always quoted in JSON.
    Token,
    /// Trimmed, and quoted or not in JSON.
    Number,
    /// Trimmed, and quoted or not in JSON.
    Boolean,
    /// Trimmed and quoted. A number in its place is a deviation.
    Time,
}

/// Why a text is no value of a [`Scalar`] type.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ScalarError(Cow<'static, str>);

impl ScalarError {
    /// An error with a reason, such as "it is out of range". The reader adds the text and its place.
    pub fn new(reason: impl Into<Cow<'static, str>>) -> Self {
        Self(reason.into())
    }
}

/// Implements the standard traits that go through a scalar's text.
macro_rules! text_traits {
    ($($name:ident),*) => {$(
        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&$crate::Scalar::to_text(self))
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::ScalarError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $crate::Scalar::parse($crate::syntax::trim(text))
            }
        }

        $crate::__scalar_traits!($name);
    )*};
}

text_traits!(AnyUri, Decimal, Timestamp, Token);
