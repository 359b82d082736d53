//! The values of Content-Type and Content-Disposition.

use std::fmt;

use super::parameters::Parameterized;

/// A media type with its parameters, such as `text/plain; charset=utf-8` (RFC 2045 section 5).
///
/// Any text converts to one, since senders put curly quotes, trailing semicolons and worse in this
/// header. Parameter values are held decoded (RFC 2231), and of a repeated parameter the first
/// counts. `Display` keeps the type's letter case, which equality ignores, and quotes or encodes
/// each value as it needs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MediaType(pub(super) Parameterized);

impl MediaType {
    /// The type and subtype in lower case, such as `text/plain`.
    pub fn essence(&self) -> &str {
        &self.0.main
    }

    /// The `charset` parameter, unless it is empty.
    pub fn charset(&self) -> Option<&str> {
        self.parameter("charset").filter(|charset| !charset.is_empty())
    }

    /// Whether the type is `multipart`.
    pub fn is_multipart(&self) -> bool {
        self.essence().starts_with("multipart/")
    }
}

impl From<mime::Mime> for MediaType {
    fn from(mime: mime::Mime) -> Self {
        mime.as_ref().into()
    }
}

/// How a part is meant to be shown, such as `attachment; filename="a.png"` (RFC 2183).
///
/// It is read and written in the same way as a [`MediaType`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Disposition(pub(super) Parameterized);

impl Disposition {
    /// The disposition type in lower case, such as `attachment`, `inline` or `form-data`.
    pub fn kind(&self) -> &str {
        &self.0.main
    }
}

macro_rules! with_parameters {
    ($name:ident) => {
        impl $name {
            /// The decoded value of a parameter, whatever the letter case of its name.
            pub fn parameter(&self, name: &str) -> Option<&str> {
                self.0.get(name)
            }

            /// The parameters in order, with their names in lower case.
            pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
                self.0.iter()
            }

            /// Sets a parameter. The value may be any text.
            #[must_use]
            pub fn with_parameter(mut self, name: &str, value: impl Into<String>) -> Self {
                self.0.set(name, value.into());
                self
            }

            /// Removes a parameter.
            #[must_use]
            pub fn without_parameter(mut self, name: &str) -> Self {
                self.0.remove(name);
                self
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self(Parameterized::parse(text))
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                text.as_str().into()
            }
        }

        impl From<&String> for $name {
            fn from(text: &String) -> Self {
                text.as_str().into()
            }
        }

        impl std::str::FromStr for $name {
            type Err = std::convert::Infallible;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Ok(text.into())
            }
        }

        impl From<&$name> for $name {
            fn from(value: &$name) -> Self {
                value.clone()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

with_parameters!(MediaType);
with_parameters!(Disposition);
