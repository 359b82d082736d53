//! Several addresses in one element.

use std::borrow::Cow;
use std::fmt;

use omarest_common::Address;

#[cfg(feature = "arbitrary")]
use crate::codec::arbitrary::{self, Arbitrary, Unstructured};
use crate::codec::{Scalar, ScalarError, ScalarKind, Token};

/// The text of `invited-participants`: addresses joined by `;`, kept as it was sent.
///
/// A semicolon also starts a URI's parameters, so one separates only where a new address begins.
/// Commas, which older clients write, separate too.
///
/// ```
/// # use omarest_nms::cpm::payload::AddressList;
/// let list = AddressList::from("sip:+15550100@example.com;user=phone;tel:+15550101");
/// assert_eq!(list.addresses()[1].as_str(), "tel:+15550101");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AddressList(Token);

impl AddressList {
    /// The text.
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    /// The addresses in order, without any angle brackets or names around them.
    pub fn addresses(&self) -> Vec<Address> {
        split(self.as_str()).into_iter().map(|item| in_brackets(item).unwrap_or(item).into()).collect()
    }
}

fn in_brackets(item: &str) -> Option<&str> {
    Some(item.strip_suffix('>')?.rsplit_once('<')?.1)
}

fn split(list: &str) -> Vec<&str> {
    let mut items = Vec::new();
    let (mut start, mut closer, mut is_uri) = (0, None, false);
    for (at, c) in list.char_indices() {
        match (closer, c) {
            (Some(expected), _) => closer = Some(expected).filter(|&expected| expected != c),
            (None, '<') => closer = Some('>'),
            (None, '"') => closer = Some('"'),
            (None, ':') => is_uri = true,
            (None, ';') if is_uri && is_parameter(&list[at + 1..]) => {}
            (None, ';' | ',') => {
                items.push(list[start..at].trim());
                (start, is_uri) = (at + 1, false);
            }
            _ => {}
        }
    }
    items.push(list[start..].trim());
    items.retain(|item| !item.is_empty());
    items
}

/// Whether the text after a semicolon starts with a name that is not a URI's scheme.
fn is_parameter(text: &str) -> bool {
    let after_name = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "+-._".contains(c));
    text.starts_with(|c: char| c.is_ascii_alphabetic()) && !after_name.starts_with([':', ' ', '<'])
}

impl<A: Into<Address>> FromIterator<A> for AddressList {
    /// An address that would not be read back as one is put in angle brackets.
    fn from_iter<I: IntoIterator<Item = A>>(addresses: I) -> Self {
        let items = addresses.into_iter().map(|address| {
            let text = address.into().as_str().replace('<', "%3C").replace('>', "%3E").replace('"', "%22");
            if split(&text) == [&text] && !is_parameter(&text) { text } else { format!("<{text}>") }
        });
        Self(Vec::from_iter(items).join(";").into())
    }
}

impl<A: Into<Address>, const N: usize> From<[A; N]> for AddressList {
    fn from(addresses: [A; N]) -> Self {
        Self::from_iter(addresses)
    }
}

impl From<&str> for AddressList {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for AddressList {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl fmt::Display for AddressList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Scalar for AddressList {
    const KIND: ScalarKind = ScalarKind::Token;
    const EXPECTED: &'static str = "addresses joined by semicolons";

    fn parse(text: &str) -> Result<Self, ScalarError> {
        Ok(text.into())
    }

    fn to_text(&self) -> Cow<'_, str> {
        self.as_str().into()
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        (0..u.int_in_range(1..=3)?).map(|_| <Address as Arbitrary>::arbitrary(u)).collect()
    }
}
