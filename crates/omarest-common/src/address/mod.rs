//! Addresses of users. ParlayREST Common 6.1.

mod canonical;
mod syntax;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use compact_str::CompactString;
#[cfg(feature = "arbitrary")]
use omarest_codec::arbitrary::{self, Arbitrary, Unstructured};
use omarest_codec::serde::{Deserialize, Deserializer, Serialize, Serializer};
use omarest_codec::{AnyUri, Scalar, ScalarError, ScalarKind};

use self::syntax::Pieces;

const AUTH: &str = "acr:auth";

/// The address of a user: a `tel`, `sip`, `short` or `acr` URI, or an alias in another scheme.
/// ParlayREST Common 6.1.
///
/// It keeps the text as sent, trimmed, because real traffic holds numbers with no `tel:` and worse.
/// `From` takes any text; [`FromStr`] and [`validate`](Self::validate) check it. Comparison and
/// hashing go by the [`canonical`](Self::canonical) form, so an address can be a map's key.
///
/// ```
/// use omarest_common::{Address, AddressKind};
///
/// let alice: Address = "tel:+1-958-555-0100".parse()?;
/// assert_eq!(alice.kind(), AddressKind::GlobalNumber);
/// assert_eq!(alice, Address::from("tel:+19585550100"));
/// assert_eq!(alice.as_str(), "tel:+1-958-555-0100");
/// assert!("short:12a".parse::<Address>().is_err());
/// # Ok::<(), omarest_common::AddressError>(())
/// ```
#[derive(Clone)]
pub struct Address(CompactString);

/// What sort of address an [`Address`] claims to be, whether or not it is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AddressKind {
    /// A number with `+` and a country code, with or without `tel:`.
    GlobalNumber,
    /// A `tel` URI with no `+`.
    NationalNumber,
    /// A `sip` or `sips` URI.
    Sip,
    /// A `short` URI.
    ShortCode,
    /// An `acr` URI: an Anonymous Customer Reference.
    Acr,
    /// A URI of any other scheme.
    Alias,
    /// Text with no scheme, which could be any of the above.
    Unqualified,
}

/// Why some text is not a valid [`Address`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid address: {reason}")]
pub struct AddressError {
    reason: &'static str,
}

impl Address {
    /// `acr:auth`, which stands in a URL for the user that the access token identifies.
    pub fn auth() -> Self {
        Self::from(AUTH)
    }

    /// The text as it was given, trimmed.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What sort of address this is.
    pub fn kind(&self) -> AddressKind {
        Pieces::of(&self.0).kind
    }

    /// Whether this is `acr:auth`, or `acr:Authorization` as earlier editions spell it.
    pub fn is_auth(&self) -> bool {
        self.0.eq_ignore_ascii_case(AUTH) || self.0.eq_ignore_ascii_case("acr:Authorization")
    }

    /// Whether this is a SIP URI whose user part is an anonymization token (`user=rcstk`).
    pub fn is_anonymized(&self) -> bool {
        Pieces::of(&self.0).has_sip_user_type("rcstk")
    }

    /// One spelling for all the ways to write this address.
    ///
    /// A telephone number loses its visual separators, the scheme and host are in lower case, an IPv6
    /// host has its shortest form, and a global number gains `tel:`. A name stays as it is, even with
    /// `user=phone`. Parameters are not part of an address and go, except for those that tell users
    /// apart: `ext`, `isub`, `phone-context` and `user=rcstk`.
    pub fn canonical(&self) -> Cow<'_, str> {
        if self.is_auth() { Cow::Borrowed(AUTH) } else { canonical::of(&self.0) }
    }

    /// Checks the syntax that the address's scheme demands.
    pub fn validate(&self) -> Result<(), AddressError> {
        Pieces::of(&self.0).validate().map_err(|reason| AddressError { reason })
    }
}

impl From<&str> for Address {
    #[inline]
    fn from(text: &str) -> Self {
        Self(text.trim_ascii().into())
    }
}

impl From<String> for Address {
    fn from(text: String) -> Self {
        if text.trim_ascii().len() == text.len() { Self(text.into()) } else { Self::from(&text) }
    }
}

impl From<&String> for Address {
    fn from(text: &String) -> Self {
        Self::from(text.as_str())
    }
}

impl From<&Address> for Address {
    fn from(address: &Address) -> Self {
        address.clone()
    }
}

impl From<AnyUri> for Address {
    fn from(uri: AnyUri) -> Self {
        Self::from(uri.as_str())
    }
}

impl From<&AnyUri> for Address {
    fn from(uri: &AnyUri) -> Self {
        Self::from(uri.as_str())
    }
}

impl From<&Address> for AnyUri {
    fn from(address: &Address) -> Self {
        Self::from(address.as_str())
    }
}

impl From<Address> for AnyUri {
    fn from(address: Address) -> Self {
        Self::from(address.as_str())
    }
}

impl From<Address> for String {
    fn from(address: Address) -> Self {
        address.0.into()
    }
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let address: Self = Self::from(text);
        address.validate().map(|()| address)
    }
}

impl AsRef<str> for Address {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl PartialEq for Address {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.canonical() == other.canonical()
    }
}

impl Eq for Address {}

impl PartialOrd for Address {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Address {
    fn cmp(&self, other: &Self) -> Ordering {
        self.canonical().cmp(&other.canonical())
    }
}

impl Hash for Address {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.canonical().hash(state);
    }
}

impl Serialize for Address {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Address {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}

impl Scalar for Address {
    const KIND: ScalarKind = ScalarKind::Token;
    const EXPECTED: &'static str = "an address";

    #[inline]
    fn parse(text: &str) -> Result<Self, ScalarError> {
        Ok(Self::from(text))
    }

    #[inline]
    fn to_text(&self) -> Cow<'_, str> {
        Cow::Borrowed(&self.0)
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        let number: u16 = u.int_in_range(0..=9999)?;
        let (before, after): (&str, &str) = *u.choose(&[
            ("tel:+1958555", ""),
            ("tel:+1-958-555-", ""),
            ("tel:555", ";phone-context=example.com"),
            ("short:", ""),
            ("sip:user%2F", "@example.com"),
            ("sip:+token", "@example.com;user=rcstk"),
            ("acr:pseudonym", ""),
            ("alias:a/b?c=", "&d"),
        ])?;
        Ok(Self(format!("{before}{number:04}{after}").into()))
    }

    #[cfg(feature = "schema")]
    fn simple_type() -> omarest_codec::describe::SimpleType {
        omarest_codec::AnyUri::simple_type()
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> Arbitrary<'a> for Address {
    fn arbitrary(u: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        <Self as Scalar>::arbitrary(u)
    }
}
