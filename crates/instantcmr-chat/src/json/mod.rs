//! Reading and writing entities as JSON.

mod check;
mod limits;
mod numbers;
mod scan;
mod text;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;

pub(crate) use self::check::{Check, Checker};
pub use self::limits::Limits;
use crate::error::{Error, ErrorKind, Excerpt};

/// An entity that is the whole body of a request or a response.
///
/// The types also implement serde's traits, to sit inside your own. Reading through this trait adds
/// the [`Limits`], and errors that give the path. It cannot be implemented outside this crate.
pub trait Document: Serialize + DeserializeOwned + Check {
    /// The vendor's name for the entity, such as `roomed`.
    const NAME: &'static str;

    /// Reads tolerantly, with the default limits.
    fn from_json(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        ReadOptions::new().read(bytes)
    }

    /// Writes compact JSON. Absent members are left out.
    fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every key of an entity is a string")
    }
}

/// How to read an entity.
///
/// Tolerant reading takes `null` for an absent member, any offset in a time, quotes or upper case in
/// an etag, a byte-order mark, and UTF-16. It keeps unknown members, unknown payload kinds and
/// values over the API's quotas, which are deviations: [`check`](Self::check) lists them and strict
/// reading refuses them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    strict: bool,
    limits: Limits,
}

/// An entity, and the ways in which it deviates from the vendor's documentation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked<T> {
    /// The entity, as tolerant reading gives it.
    pub value: T,
    /// The deviations, in the order of the input.
    pub deviations: Vec<Error>,
}

impl<T> Checked<T> {
    pub(crate) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Checked<U> {
        Checked { value: convert(self.value), deviations: self.deviations }
    }
}

impl ReadOptions {
    /// Tolerant reading with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether [`read`](Self::read) refuses a deviation.
    #[must_use]
    pub fn with_strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Replaces the limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Reads an entity.
    pub fn read<T: Document>(&self, bytes: impl AsRef<[u8]>) -> Result<T, Error> {
        if !self.strict {
            return self.parse(&text::decode(bytes.as_ref(), &self.limits)?);
        }
        let checked = self.check(bytes)?;
        match checked.deviations.into_iter().next() {
            Some(deviation) => Err(deviation),
            None => Ok(checked.value),
        }
    }

    /// Reads an entity tolerantly, and lists its deviations.
    pub fn check<T: Document>(&self, bytes: impl AsRef<[u8]>) -> Result<Checked<T>, Error> {
        let text = text::decode(bytes.as_ref(), &self.limits)?;
        let value: T = self.parse(&text)?;
        let mut checker = Checker::new(T::NAME, self.limits.deviations());
        value.check(&mut checker);
        let mut deviations = checker.finish()?;
        scan::locate(&text, T::NAME, &self.limits, &mut deviations)?;
        Ok(Checked { value, deviations })
    }

    fn parse<T: Document>(&self, text: &str) -> Result<T, Error> {
        let vetted = scan::vet(text, T::NAME, &self.limits)?;
        let mut reader = serde_json::Deserializer::from_str(text);
        let value: T = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
            // serde has no other way to tell this error from the rest.
            let kind = if error.inner().to_string().starts_with("missing field") {
                ErrorKind::MissingMember
            } else {
                ErrorKind::InvalidValue
            };
            text::convert(error.inner(), kind, text).with_path(path_of(T::NAME, error.path()))
        })?;
        // The text was read first all the same, since only that gives an error its position.
        if vetted.has_rough_number {
            let exact = numbers::read_exactly(text).and_then(T::deserialize);
            return exact.map_err(|error| text::convert(&error, ErrorKind::InvalidValue, text));
        }
        Ok(value)
    }
}

fn path_of(root: &str, path: &serde_path_to_error::Path) -> String {
    let mut text = root.to_owned();
    for segment in path {
        match segment {
            Segment::Seq { index } => push_index(&mut text, *index),
            Segment::Map { key } => push_key(&mut text, key),
            Segment::Enum { .. } | Segment::Unknown => {}
        }
    }
    text
}

fn push_key(path: &mut String, key: &str) {
    path.push('/');
    match Excerpt::short(key) {
        excerpt if excerpt.is_verbatim() => path.push_str(key),
        excerpt => push(path, format_args!("{excerpt}")),
    }
}

fn push_index(path: &mut String, index: usize) {
    push(path, format_args!("[{}]", index + 1));
}

fn push(path: &mut String, step: std::fmt::Arguments<'_>) {
    std::fmt::Write::write_fmt(path, step).expect("a String takes any text");
}
