//! The numbers in unknown members, which are written back and so must survive the trip.
//!
//! serde_json may miss the nearest `f64` by a bit, unless a feature is on that would change it for
//! a user's whole build. So such numbers are read again from their own text.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

/// The text of each number that serde_json hands over as an `f64`, in order. Ask for one only after
/// serde_json has read it, so that all before it is known to be well-formed.
pub(super) struct Floats<'a> {
    rest: &'a str,
}

impl<'a> Floats<'a> {
    pub(super) fn new(json: &'a str) -> Self {
        Self { rest: json }
    }

    fn next_number(&mut self) -> Option<&'a str> {
        let (mut is_quoted, mut is_escaped) = (false, false);
        let start: usize = self.rest.bytes().position(|byte| {
            is_quoted ^= byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            !is_quoted && matches!(byte, b'-' | b'0'..=b'9')
        })?;
        let from_number: &str = &self.rest[start..];
        self.rest = from_number.trim_start_matches(|c| matches!(c, '-' | '+' | '.' | 'e' | 'E' | '0'..='9'));
        Some(&from_number[..from_number.len() - self.rest.len()])
    }
}

impl<'a> Iterator for Floats<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let fits = |text: &str| text.parse::<u64>().is_ok() || text.parse::<i64>().is_ok_and(|number| number < 0);
        std::iter::from_fn(|| self.next_number()).find(|text| !fits(text))
    }
}

/// Whether one of the [`Floats`] is there only because no integer type can hold it.
pub(super) fn is_wide_integer(text: &str) -> bool {
    text != "-0" && !text.contains(['.', 'e', 'E'])
}

/// The `f64` nearest to the text, which serde_json has read as `roughly`.
pub(super) fn nearest(text: &str, roughly: f64) -> f64 {
    text.parse().ok().filter(|number: &f64| number.is_finite()).unwrap_or(roughly)
}

/// Reads JSON that has been vetted, with each fraction as its nearest `f64`.
pub(super) fn read_exactly(json: &str) -> serde_json::Result<Value> {
    Floats::new(json).deserialize(&mut serde_json::Deserializer::from_str(json))
}

impl<'de> DeserializeSeed<'de> for &mut Floats<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! keep_scalars {
    ($($method:ident($kind:ty)),*) => {$(
        fn $method<E: de::Error>(self, value: $kind) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for &mut Floats<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    keep_scalars! { visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_str(&str) }

    fn visit_unit<E: de::Error>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_f64<E: de::Error>(self, roughly: f64) -> Result<Value, E> {
        Ok(self.next().map_or(roughly, |text| nearest(text, roughly)).into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(&mut *self).transpose()).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let mut map: Map<String, Value> = Map::new();
        while let Some(key) = members.next_key()? {
            map.insert(key, members.next_value_seed(&mut *self)?);
        }
        Ok(map.into())
    }
}
