//! An operation's query parameters and headers.

use std::borrow::Cow;

use http::HeaderName;
use omarest_codec::{Scalar, ScalarKind};

use super::{Incoming, Outgoing, WriteError, path};
use crate::Refusal;
use crate::exceptions::{INVALID_VALUE, MISSING_INPUT};

/// Where a parameter stands, with its name.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_enums, reason = "only the macros name it")]
pub enum Place {
    /// In the query.
    Query(&'static str),
    /// In a header.
    Header(&'static str),
}

/// An optional or repeatable parameter.
pub trait Parameter: Sized {
    /// Reads it.
    fn read(place: Place, incoming: &Incoming<'_>) -> Result<Self, Refusal>;

    /// Writes it.
    fn write(&self, place: Place, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError>;
}

impl<T: Scalar> Parameter for Vec<T> {
    fn read(place: Place, incoming: &Incoming<'_>) -> Result<Self, Refusal> {
        place.values(incoming, T::EMPTY_HAS_MEANING || T::KIND == ScalarKind::String)
    }

    fn write(&self, place: Place, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        self.iter().try_for_each(|value| place.write(value, outgoing))
    }
}

impl<T: Scalar> Parameter for Option<T> {
    fn read(place: Place, incoming: &Incoming<'_>) -> Result<Self, Refusal> {
        place.value(incoming, T::EMPTY_HAS_MEANING)
    }

    fn write(&self, place: Place, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        self.iter().try_for_each(|value| place.write(value, outgoing))
    }
}

impl Place {
    /// Reads a mandatory parameter.
    pub fn require<T: Scalar>(self, incoming: &Incoming<'_>) -> Result<T, Refusal> {
        self.value(incoming, true)?.ok_or_else(|| MISSING_INPUT.refusal(self.kind_and_name()))
    }

    fn value<T: Scalar>(self, incoming: &Incoming<'_>, is_empty_a_value: bool) -> Result<Option<T>, Refusal> {
        let mut values: Vec<T> = self.values(incoming, is_empty_a_value)?;
        if values.len() > 1 {
            return Err(self.invalid("it occurs more than once"));
        }
        Ok(values.pop())
    }

    /// Clients write a parameter that is not set as `name=`. Strict reading takes that at its word.
    fn values<T: Scalar>(self, incoming: &Incoming<'_>, is_empty_a_value: bool) -> Result<Vec<T>, Refusal> {
        let is_strict: bool = incoming.options().is_strict();
        let texts: Vec<Result<Cow<'_, str>, &str>> = match self {
            Self::Query(name) => query_values(incoming.query(), name).collect(),
            Self::Header(name) => (incoming.headers().get_all(name).iter())
                .map(|value| str::from_utf8(value.as_bytes()).map(Cow::from).or(Err("it is not UTF-8")))
                .collect(),
        };
        (texts.into_iter())
            .filter(|text| is_empty_a_value || is_strict || text.as_deref() != Ok(""))
            .map(|text| {
                let text: Cow<'_, str> = text.map_err(|reason| self.invalid(reason))?;
                let value: T = parse_scalar(&text).map_err(|reason| self.invalid(&reason))?;
                if is_strict && (value.deviates() || !T::is_well_spelt(text.trim_ascii())) {
                    return Err(self.invalid(&format!("expected {}", T::EXPECTED)));
                }
                Ok(value)
            })
            .collect()
    }

    /// Writes one value.
    pub fn write(self, value: &impl Scalar, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        match self {
            Self::Query(name) => {
                outgoing.push_query(name, &value.to_text());
                Ok(())
            }
            Self::Header(name) => {
                let name = HeaderName::try_from(name).expect("a declared header name is a token");
                outgoing.append_header(name, &value.to_text())
            }
        }
    }

    fn kind_and_name(self) -> [&'static str; 2] {
        match self {
            Self::Query(name) => ["query parameter", name],
            Self::Header(name) => ["header", name],
        }
    }

    fn invalid(self, reason: &str) -> Refusal {
        let [kind, name] = self.kind_and_name();
        INVALID_VALUE.refusal([kind, name, reason])
    }
}

/// The decoded values of a query parameter. As in documents, a name's letter case is forgiven.
pub(super) fn query_values<'a>(
    query: &'a str,
    name: &'a str,
) -> impl Iterator<Item = Result<Cow<'a, str>, &'static str>> {
    query
        .split('&')
        .map(|pair| pair.split_once('=').unwrap_or((pair, "")))
        .filter(move |(key, _)| path::decode(key).is_ok_and(|key| key.eq_ignore_ascii_case(name)))
        .map(|(_, value)| path::decode(value))
}

pub(super) fn parse_scalar<T: Scalar>(text: &str) -> Result<T, String> {
    let text: &str = if T::KIND == ScalarKind::String { text } else { text.trim_ascii() };
    T::parse(text).map_err(|error| format!("{error}; expected {}", T::EXPECTED))
}
