//! How Rust's types are read from JSON and written to it.

use std::ops::RangeInclusive;

use super::members::quoted;
use super::raw::{ARRAY, NUMBER, Raw, STRING};
use super::{Fields, Reader, Unknown};
use crate::bot::{Application, CardWidth, FontStyle, ImageAlignment, MediaHeight, Orientation, Recording, ViewMode};
use crate::codec::{DeviationKind, Scalar, ScalarError, ScalarKind};
use crate::{Error, ErrorKind};

/// What the schema asks of a member. Breaking it is a deviation.
pub(crate) struct Rule {
    is_required: bool,
    /// A string's characters, or a list's items.
    length: RangeInclusive<usize>,
}

pub(crate) const ANY: Rule = optional(0..=usize::MAX);
pub(crate) const REQUIRED: Rule = required(0..=usize::MAX);

pub(crate) const fn optional(length: RangeInclusive<usize>) -> Rule {
    Rule { is_required: false, length }
}

pub(crate) const fn required(length: RangeInclusive<usize>) -> Rule {
    Rule { is_required: true, length }
}

impl Rule {
    fn check_length(&self, length: usize, unit: &str, kind: DeviationKind, raw: Raw<'_>, reader: &mut Reader<'_>) {
        if !self.length.contains(&length) {
            let (least, most): (&usize, &usize) = (self.length.start(), self.length.end());
            reader.deviate(raw.offset, kind, format!("it has {length} {unit}; expected {least} to {most}"));
        }
    }
}

const MISSING: &str = "a mandatory member is missing";

/// A type that is a JSON object.
pub(crate) trait Object: Sized {
    fn from_fields(fields: Fields<'_>, reader: &mut Reader<'_>) -> Result<Self, Error>;
    fn to_members(&self) -> Unknown;
}

/// A type that is one JSON value.
pub(crate) trait Value: Sized {
    /// `None` for an empty string where that is no value.
    fn read(raw: Raw<'_>, rule: &Rule, reader: &mut Reader<'_>) -> Result<Option<Self>, Error>;
    fn to_json(&self) -> String;
}

/// A field of an object: a value that must be there, an `Option` or a `Vec`.
pub(crate) trait Member: Sized {
    fn take(fields: &mut Fields<'_>, path: &str, rule: &Rule, reader: &mut Reader<'_>) -> Result<Self, Error>;
    fn put(&self, path: &str, rule: &Rule, members: &mut Unknown);
}

pub(super) fn expect(raw: Raw<'_>, shape: &str, reader: &Reader<'_>) -> Result<(), Error> {
    if raw.shape() == shape {
        return Ok(());
    }
    Err(reader.error(raw.offset, ErrorKind::Invalid, format!("found {}; expected {shape}", raw.shape())))
}

pub(super) fn string(raw: Raw<'_>, reader: &Reader<'_>) -> Result<String, Error> {
    expect(raw, STRING, reader)?;
    serde_json::from_str(raw.text).map_err(|why| reader.error(raw.offset, ErrorKind::Invalid, why.to_string()))
}

/// The value at a path, or the offset at which to say that it is missing.
fn value_at<T: Value>(
    fields: &mut Fields<'_>,
    path: &str,
    rule: &Rule,
    reader: &mut Reader<'_>,
) -> Result<Result<T, usize>, Error> {
    Ok(match fields.take(path, reader)? {
        Ok(raw) => reader.within(path, |reader| T::read(raw, rule, reader))?.ok_or(raw.offset),
        Err(offset) => Err(offset),
    })
}

impl<T: Value> Member for T {
    fn take(fields: &mut Fields<'_>, path: &str, rule: &Rule, reader: &mut Reader<'_>) -> Result<Self, Error> {
        value_at(fields, path, rule, reader)?
            .map_err(|offset| reader.within(path, |reader| reader.error(offset, ErrorKind::Missing, MISSING)))
    }

    fn put(&self, path: &str, _: &Rule, members: &mut Unknown) {
        members.put(path, self.to_json());
    }
}

impl<T: Value> Member for Option<T> {
    fn take(fields: &mut Fields<'_>, path: &str, rule: &Rule, reader: &mut Reader<'_>) -> Result<Self, Error> {
        let value: Result<T, usize> = value_at(fields, path, rule, reader)?;
        if let (Err(offset), true) = (&value, rule.is_required) {
            reader.within(path, |reader| reader.deviate(*offset, DeviationKind::MissingMember, MISSING));
        }
        Ok(value.ok())
    }

    fn put(&self, path: &str, rule: &Rule, members: &mut Unknown) {
        self.iter().for_each(|value| value.put(path, rule, members));
    }
}

struct List<T>(Vec<T>);

impl<T: Value> Value for List<T> {
    fn read(raw: Raw<'_>, rule: &Rule, reader: &mut Reader<'_>) -> Result<Option<Self>, Error> {
        expect(raw, ARRAY, reader)?;
        let mut items: Vec<T> = Vec::new();
        for (item, number) in raw.children().zip(1_usize..) {
            items.extend(reader.within(&format!("[{number}]"), |reader| T::read(item, &ANY, reader))?);
        }
        rule.check_length(items.len(), "items", DeviationKind::ListBounds, raw, reader);
        Ok(Some(Self(items)))
    }

    fn to_json(&self) -> String {
        array(&self.0)
    }
}

fn array(items: &[impl Value]) -> String {
    format!("[{}]", Vec::from_iter(items.iter().map(Value::to_json)).join(","))
}

impl<T: Value> Member for Vec<T> {
    fn take(fields: &mut Fields<'_>, path: &str, rule: &Rule, reader: &mut Reader<'_>) -> Result<Self, Error> {
        Ok(<Option<List<T>> as Member>::take(fields, path, rule, reader)?.map(|list| list.0).unwrap_or_default())
    }

    fn put(&self, path: &str, rule: &Rule, members: &mut Unknown) {
        if rule.is_required || !self.is_empty() {
            members.put(path, array(self));
        }
    }
}

impl<T: Object> Value for T {
    fn read(raw: Raw<'_>, _: &Rule, reader: &mut Reader<'_>) -> Result<Option<Self>, Error> {
        T::from_fields(Fields::new(raw, reader)?, reader).map(Some)
    }

    fn to_json(&self) -> String {
        self.to_members().to_json()
    }
}

/// Reads a string or a number, whichever way it is quoted.
fn scalar<T: Scalar>(raw: Raw<'_>, rule: &Rule, reader: &mut Reader<'_>) -> Result<Option<T>, Error> {
    let mut value: Option<T> = None;
    any_scalar(raw, rule, (T::KIND, T::EXPECTED), reader, &mut |text| {
        let parsed: &T = value.insert(T::parse(text)?);
        Ok((parsed.to_text().into_owned(), parsed.deviates()))
    })?;
    Ok(value)
}

/// Keeps a value, and gives its own text and whether it deviates.
type Parse<'r> = &'r mut dyn FnMut(&str) -> Result<(String, bool), ScalarError>;

fn any_scalar(
    raw: Raw<'_>,
    rule: &Rule,
    (kind, expected): (ScalarKind, &str),
    reader: &mut Reader<'_>,
    parse: Parse<'_>,
) -> Result<(), Error> {
    let own_shape: &str = if kind == ScalarKind::Number { NUMBER } else { STRING };
    let text: String = match raw.shape() {
        STRING => string(raw, reader)?,
        NUMBER => raw.text.to_owned(),
        _ => return expect(raw, own_shape, reader),
    };
    let text: &str = if kind == ScalarKind::String { &text } else { text.trim_ascii() };
    if text.is_empty() && kind != ScalarKind::String {
        reader.deviate(raw.offset, DeviationKind::Null, format!("the string is empty; expected {expected}"));
        return Ok(());
    }
    let refuse = |why: &dyn std::fmt::Display| {
        reader.error(raw.offset, ErrorKind::Invalid, format!("{why}; expected {expected}"))
    };
    let (own, deviates): (String, bool) = parse(text).map_err(|why| refuse(&why))?;
    if own_shape == NUMBER && !own.parse::<f64>().is_ok_and(f64::is_finite) {
        return Err(refuse(&"it is not finite"));
    }
    if raw.shape() != own_shape {
        let kind: DeviationKind =
            if own_shape == STRING { DeviationKind::UnquotedString } else { DeviationKind::Spelling };
        reader.deviate(raw.offset, kind, format!("found {}; expected {own_shape}", raw.shape()));
    }
    if deviates {
        reader.deviate(raw.offset, DeviationKind::UnknownValue, format!("unknown value; expected {expected}"));
    } else if own_shape == STRING && own != text {
        reader.deviate(raw.offset, DeviationKind::Spelling, format!("it is misspelt; expected `{own}`"));
    }
    rule.check_length(text.chars().count(), "characters", DeviationKind::Constraint, raw, reader);
    Ok(())
}

macro_rules! scalars {
    ($($name:ty),*) => {$(
        impl Value for $name {
            fn read(raw: Raw<'_>, rule: &Rule, reader: &mut Reader<'_>) -> Result<Option<Self>, Error> {
                scalar(raw, rule, reader)
            }

            fn to_json(&self) -> String {
                let text = self.to_text();
                let is_number: bool = Self::KIND == ScalarKind::Number && text.parse::<f64>().is_ok_and(f64::is_finite);
                if is_number { text.into_owned() } else { quoted(&text) }
            }
        }
    )*};
}

scalars!(String, u64, f64, crate::TimeText);
scalars!(Application, CardWidth, FontStyle, ImageAlignment, MediaHeight, Orientation, Recording, ViewMode);

/// Declares structs that are objects. Each field gives its path below `in`, and its [`Rule`]. `check` names a method
/// that finds what is wrong between fields.
macro_rules! objects {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident in $base:literal $(check $check:ident)? {
            $($(#[$doc:meta])* $field:ident: $type:ty = $path:literal, $rule:expr;)*
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$doc])* #[doc = concat!("\n\nOn the wire: `", $path, "`.")] pub $field: $type,)*
            /// Members that this version does not know.
            pub unknown: $crate::json::Unknown,
        }

        impl $crate::json::Object for $name {
            fn from_fields(
                mut fields: $crate::json::Fields<'_>,
                reader: &mut $crate::json::Reader<'_>,
            ) -> Result<Self, $crate::Error> {
                let _offset: usize = fields.offset;
                $base.strip_suffix('/').map(|base| fields.open(base, reader)).transpose()?;
                let value = Self {
                    $($field: $crate::json::Member::take(&mut fields, concat!($base, $path), &$rule, reader)?,)*
                    unknown: fields.into_unknown(reader),
                };
                $(if let Some(fault) = value.$check() {
                    reader.deviate(_offset, $crate::codec::DeviationKind::Constraint, fault);
                })?
                Ok(value)
            }

            fn to_members(&self) -> $crate::json::Unknown {
                let mut members = $crate::json::Unknown::default();
                $base.strip_suffix('/').into_iter().for_each(|base| members.open(base));
                $($crate::json::Member::put(&self.$field, concat!($base, $path), &$rule, &mut members);)*
                members.merge(&self.unknown);
                members
            }
        }
    )*};
}

pub(crate) use objects;
