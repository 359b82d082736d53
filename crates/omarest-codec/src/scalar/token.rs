//! Text that is kept as sent, less the white space around it.

use std::borrow::{Borrow, Cow};

use compact_str::CompactString;
use url::Url;

use super::{Scalar, ScalarError, ScalarKind};
use crate::syntax::trim;

macro_rules! trimmed_text {
    ($(#[$doc:meta])* $name:ident($text:ty), $expected:literal $(, $item:item)*) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name($text);

        impl $name {
            /// The text.
            #[inline]
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl Scalar for $name {
            const KIND: ScalarKind = ScalarKind::Token;
            const EXPECTED: &'static str = $expected;

            #[inline]
            fn parse(text: &str) -> Result<Self, ScalarError> {
                Ok(text.into())
            }

            #[inline]
            fn to_text(&self) -> Cow<'_, str> {
                Cow::Borrowed(&self.0)
            }

            $($item)*
        }

        impl From<&str> for $name {
            #[inline]
            fn from(text: &str) -> Self {
                Self(trim(text).into())
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                if trim(&text).len() == text.len() { Self(text.into()) } else { text.as_str().into() }
            }
        }

        impl From<&String> for $name {
            fn from(text: &String) -> Self {
                text.as_str().into()
            }
        }

        impl From<&$name> for $name {
            fn from(value: &$name) -> Self {
                value.clone()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.0.into()
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                &self.0
            }
        }

        impl Borrow<str> for $name {
            fn borrow(&self) -> &str {
                &self.0
            }
        }

        impl PartialEq<str> for $name {
            fn eq(&self, other: &str) -> bool {
                self.as_str() == other
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.as_str() == *other
            }
        }
    };
}

trimmed_text! {
    /// A string from an open set, such as a link's `rel`, without the white space around it.
    Token(CompactString), "a string"
}

trimmed_text! {
    /// `xsd:anyURI`: the text as sent, trimmed.
    ///
    /// Real resource URLs are relative, opaque or slightly wrong, so it is parsed only on request.
    ///
    /// ```
    /// # use omarest_codec::{AnyUri, url::Url};
    /// let uri = AnyUri::from(" /chat/v1/alice/subscriptions/7\n");
    /// let url = uri.resolve(&Url::parse("https://example.com/chat/v1")?)?;
    /// assert_eq!(url.as_str(), "https://example.com/chat/v1/alice/subscriptions/7");
    /// # Ok::<(), omarest_codec::url::ParseError>(())
    /// ```
    AnyUri(Box<str>), "a URI",

    /// XML Schema lets any character stand in a URI, but these only in their places.
    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        Ok(crate::arbitrary_text(u)?.replace(['%', '[', ']', '#', ':', '@'], "-").into())
    },

    #[cfg(feature = "schema")]
    fn simple_type() -> crate::describe::SimpleType {
        crate::describe::SimpleType(crate::describe::simple::Simple::Uri)
    }
}

impl AnyUri {
    /// Parses the text as an absolute URL.
    ///
    /// # Errors
    ///
    /// If it is relative, or no URL.
    pub fn to_url(&self) -> Result<Url, url::ParseError> {
        Url::parse(&self.0)
    }

    /// Parses the text as a URL that may be relative to `base`.
    ///
    /// # Errors
    ///
    /// If it is no URL.
    pub fn resolve(&self, base: &Url) -> Result<Url, url::ParseError> {
        base.join(&self.0)
    }
}

impl From<Url> for AnyUri {
    fn from(url: Url) -> Self {
        String::from(url).into()
    }
}

impl From<&Url> for AnyUri {
    fn from(url: &Url) -> Self {
        url.as_str().into()
    }
}
