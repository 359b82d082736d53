//! The value of From, To and cc (RFC 3862 section 4.1).

use std::fmt;

use omarest_common::Address;

use super::escape::{escape, quote, unescape, unquote};
use super::header::is_token;
use crate::macros::setters;

/// An address with an optional name. `Display` gives it as a header holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// The name to show.
    pub name: Option<String>,
    /// A URI, or the bare number that some stores write.
    pub address: Address,
}

impl Identity {
    /// An address with no name.
    pub fn new(address: impl Into<Address>) -> Self {
        Self { name: None, address: address.into() }
    }

    /// The identity that hides a party, as both are hidden in a 1-1 chat.
    pub fn anonymous() -> Self {
        Self::new("sip:anonymous@anonymous.invalid")
    }

    setters! { with_name => name: Option<String>, }

    /// Reads a value that still has its escapes. One that has no `<URI>` is all address.
    #[doc(hidden)]
    pub fn parse(value: &str) -> Self {
        let (name, rest) = match unquote(value) {
            Some((name, rest)) => (Some(name), rest.trim_ascii_start()),
            None => {
                let (name, rest) = value.split_at(value.find('<').unwrap_or(0));
                (Some(unescape(name.trim_ascii())).filter(|name| !name.is_empty()), rest)
            }
        };
        match rest.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
            Some(uri) => Self { name, address: unescape(uri).into() },
            None => Self::new(unescape(value)),
        }
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) if name.split(' ').all(is_token) => write!(f, "{name} ")?,
            // The grammar has no space after a quoted name.
            Some(name) => f.write_str(&quote(name))?,
            None => {}
        }
        write!(f, "<{}>", escape(self.address.as_str()))
    }
}

impl<A: Into<Address>> From<A> for Identity {
    fn from(address: A) -> Self {
        Self::new(address)
    }
}
