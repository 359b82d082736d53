//! Plain JSON, as chatbots write it: no part of OMA's mapping applies.
//!
//! A type names each member by a path, so that the wrappers of the wire (`layout`, `postback`) need no types of their
//! own. What no member takes is kept under its path, digit for digit.

mod fields;
mod members;
mod raw;
mod value;

use std::borrow::Cow;

use serde::de::IgnoredAny;

pub(crate) use self::fields::Fields;
pub use self::members::Unknown;
use self::raw::Raw;
pub(crate) use self::value::{ANY, Member, Object, REQUIRED, Rule, objects, optional, required};
use crate::codec::__private::sort_by_key;
use crate::codec::{DeviationKind, Format, Position, ReadOptions, WriteOptions};
use crate::error::PAYLOAD;
use crate::{Checked, Deviation, Error, ErrorKind};

/// Each line and column costs a pass over the text, so later deviations have only their paths.
const MOST_POSITIONS: usize = 100;

/// The state of one reading.
pub(crate) struct Reader<'a> {
    text: &'a str,
    path: String,
    /// `None` unless deviations are wanted.
    found: Option<Vec<(usize, Deviation)>>,
}

impl Reader<'_> {
    /// Runs `read` with a key, a path or an `[index]` added to the path.
    fn within<T>(&mut self, step: &str, read: impl FnOnce(&mut Self) -> T) -> T {
        let length: usize = self.path.len();
        if length > 0 && !step.starts_with('[') {
            self.path.push('/');
        }
        self.path.push_str(step);
        let value: T = read(self);
        self.path.truncate(length);
        value
    }

    pub(crate) fn deviate(&mut self, offset: usize, kind: DeviationKind, message: impl Into<String>) {
        if let Some(found) = &mut self.found {
            found.push((offset, Deviation::new(kind, &*self.path, message)));
        }
    }

    pub(crate) fn error(&self, offset: usize, kind: ErrorKind, message: impl Into<String>) -> Error {
        let place = Deviation::new(DeviationKind::Constraint, &*self.path, message);
        Error::at(kind, Deviation { position: Some(Position::of(self.text, offset)), ..place })
    }
}

/// Reads a body whose object has the key `root`.
pub(crate) fn read<T: Object>(
    root: &str,
    bytes: &[u8],
    options: &ReadOptions,
    is_checking: bool,
) -> Result<Checked<T>, Error> {
    let mut value: Option<T> = None;
    let deviations: Vec<Deviation> = read_any(root, bytes, options, is_checking, &mut |fields, reader| {
        T::from_fields(fields, reader).map(|read| value = Some(read))
    })?;
    Ok(Checked { value: value.expect("reading gives a value or fails"), deviations })
}

fn read_any(
    root: &str,
    bytes: &[u8],
    options: &ReadOptions,
    is_checking: bool,
    read: &mut dyn FnMut(Fields<'_>, &mut Reader<'_>) -> Result<(), Error>,
) -> Result<Vec<Deviation>, Error> {
    let mut text: Cow<'_, str> = options.decode(bytes)?;
    // A sender that cuts a label to length may cut an emoji in two.
    let half_pair: Option<usize> = raw::replace_half_pairs(&mut text);
    // The codec applies the limits, and gives a syntax error its place.
    options.clone().with_format(Format::Json).with_charset("utf-8").with_strict(false).read_tree(&*text)?;
    serde_json::from_str::<IgnoredAny>(&text)
        .map_err(|why| Error::new(ErrorKind::Invalid, PAYLOAD, why.to_string()))?;

    let mut reader = Reader { text: &text, path: String::new(), found: is_checking.then(Vec::new) };
    if let Some(offset) = half_pair {
        reader.deviate(
            offset,
            DeviationKind::Spelling,
            "found half a surrogate pair, read as U+FFFD; expected both halves",
        );
    }
    let fields: Fields<'_> = Fields::new(Raw::whole(&text), &reader)?;
    if !fields.has(root) {
        return Err(reader.error(
            fields.offset,
            ErrorKind::Missing,
            format!("expected an object with the key `{root}`"),
        ));
    }
    read(fields, &mut reader)?;

    let (mut found, limit): (Vec<(usize, Deviation)>, usize) =
        (reader.found.unwrap_or_default(), options.limits().deviations());
    if found.len() > limit {
        let message: String = format!("the document is over the limit of {limit} deviations (deviations)");
        return Err(Error::new(ErrorKind::LimitExceeded, PAYLOAD, message));
    }
    sort_by_key(&mut found, |(offset, _)| *offset);
    for (offset, deviation) in found.iter_mut().take(MOST_POSITIONS) {
        deviation.position = Some(Position::of(&text, *offset));
    }
    Ok(found.into_iter().map(|(_, deviation)| deviation).collect())
}

pub(crate) fn write(value: &impl Object, options: &WriteOptions) -> Result<String, Error> {
    if options.format() != Format::Json {
        return Err(Error::new(ErrorKind::Unwritable, PAYLOAD, "a chatbot's JSON has no form in XML"));
    }
    let json: String = value.to_members().to_json();
    Ok(if *options == options.with_pretty(true) { raw::respace(&json, true) } else { json })
}
