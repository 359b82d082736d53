//! The two sequence numbers of a room.

use std::fmt;
use std::str::FromStr;

use http::HeaderValue;

use crate::error::{Error, Excerpt};

macro_rules! etag {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        ///
        /// It is ordered as a number and written in lower-case hexadecimal. It is read in either
        /// case, with or without quotes or `W/`.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u64);

        impl $name {
            /// The etag with this sequence number.
            pub const fn new(number: u64) -> Self {
                Self(number)
            }

            /// The sequence number.
            pub const fn get(self) -> u64 {
                self.0
            }

            /// The next etag, or `None` after `ffffffffffffffff`.
            pub fn successor(self) -> Option<Self> {
                self.0.checked_add(1).map(Self)
            }

            /// The quoted form, for `ETag` and `If-Match`.
            pub fn to_header_value(self) -> HeaderValue {
                HeaderValue::try_from(format!("\"{self}\""))
                    .expect("a header can hold quotes and hexadecimal digits")
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                parse(text).map(Self)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::LowerHex::fmt(&self.0, f)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({:#x})", stringify!($name), self.0)
            }
        }

        impl crate::json::Check for $name {}

        #[cfg(feature = "schema")]
        described_as!($name, {"type": "string", "pattern": "^[0-9a-fA-F]{1,16}$"});

        serde_as_text!($name);
    };
}

etag! {
    /// The version of a room. Every change advances it, posts and receipts included.
    #[doc(alias = "etagroom")]
    RoomEtag
}

etag! {
    /// The place of a post in its room.
    #[doc(alias = "etagpost")]
    PostEtag
}

fn parse(text: &str) -> Result<u64, Error> {
    let tag = text.trim_ascii();
    let tag = tag.strip_prefix("W/").unwrap_or(tag);
    let unquoted = tag.strip_prefix('"').and_then(|tag| tag.strip_suffix('"'));
    hexadecimal(unquoted.unwrap_or(tag)).ok_or_else(|| {
        let text = Excerpt::short(text);
        Error::invalid(format!("`{text}` is not an etag, expected a hexadecimal number of at most 64 bits"))
    })
}

/// `from_str_radix` alone would take a sign.
pub(super) fn hexadecimal(digits: &str) -> Option<u64> {
    let number = u64::from_str_radix(digits, 16).ok();
    number.filter(|_| !digits.starts_with('+'))
}
