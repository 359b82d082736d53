//! Reading and writing entities as JSON.

mod check;
mod limits;
mod listing;
mod scan;
pub(crate) mod spans;
mod text;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;

pub(crate) use self::check::{Check, Checker};
pub use self::limits::Limits;
pub(crate) use self::listing::{Body, Listing};
use crate::error::{Error, ErrorKind, Excerpt};

/// An entity that is the whole body of a request or a response.
///
/// The types also implement serde's traits, to sit inside your own. Reading through this trait adds
/// the [`Limits`], errors that give the path, and the keeping of [`Unreadable`](crate::Unreadable) items.
/// It cannot be implemented outside this crate.
pub trait Document: Serialize + DeserializeOwned + Check + Body {
    /// The vendor's name for the entity, such as `roomed`.
    const NAME: &'static str;

    /// Reads tolerantly, with the default limits.
    fn from_json(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        ReadOptions::new().read(bytes)
    }

    /// Writes compact JSON. Absent members are left out.
    fn to_json(&self) -> String {
        self.write(false)
    }
}

/// How to read an entity.
///
/// Tolerant reading takes `null` or an empty string for an absent member, any unambiguous time with a
/// zone, quotes or upper case in an etag, a byte-order mark, and UTF-16. It keeps unknown members,
/// unknown payload kinds, values over the API's quotas and [`Unreadable`](crate::Unreadable) items.
/// Those are deviations, as are a time in another form than RFC 3339's and an empty string for an
/// object or a list: [`check`](Self::check) lists them and strict reading refuses them.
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
            return Ok(Reader { limits: &self.limits, checks: false }.read_body(bytes.as_ref())?.value);
        }
        let checked = self.check(bytes)?;
        match checked.deviations.into_iter().next() {
            Some(deviation) => Err(deviation),
            None => Ok(checked.value),
        }
    }

    /// Reads an entity tolerantly, and lists its deviations.
    pub fn check<T: Document>(&self, bytes: impl AsRef<[u8]>) -> Result<Checked<T>, Error> {
        Reader { limits: &self.limits, checks: true }.read_body(bytes.as_ref())
    }
}

/// One reading. Unnameable outside the crate.
#[derive(Debug)]
pub struct Reader<'a> {
    limits: &'a Limits,
    /// Whether to look for deviations.
    checks: bool,
}

impl Reader<'_> {
    fn read_body<T: Document>(&self, bytes: &[u8]) -> Result<Checked<T>, Error> {
        let text = text::decode(bytes, self.limits)?;
        self.read(&text, T::NAME).or_else(|reason| T::salvage(&text, self, reason))
    }

    fn read<T: DeserializeOwned + Check>(&self, text: &str, root: &str) -> Result<Checked<T>, Error> {
        scan::vet(text, root, self.limits)?;
        self.read_vetted(text, root)
    }

    fn read_vetted<T: DeserializeOwned + Check>(&self, text: &str, root: &str) -> Result<Checked<T>, Error> {
        let mut value: T = Self::parse(text, root)?;
        let mut deviations: Vec<Error> = Vec::new();
        if self.checks {
            let source = serde_json::from_str(text).map_err(|error| text::convert(&error, ErrorKind::Syntax, text))?;
            let mut checker: Checker<'_> = Checker::new(root, &source, self.limits.deviations());
            value.check(&mut checker);
            deviations = checker.finish()?;
            scan::locate(text, root, self.limits, &mut deviations)?;
        }
        value.tidy();
        Ok(Checked { value, deviations })
    }

    fn parse<T: DeserializeOwned>(text: &str, root: &str) -> Result<T, Error> {
        let mut reader = serde_json::Deserializer::from_str(text);
        serde_path_to_error::deserialize(&mut reader).map_err(|error| {
            // serde has no other way to tell this error from the rest.
            let kind = if error.inner().to_string().starts_with("missing field") {
                ErrorKind::MissingMember
            } else {
                ErrorKind::InvalidValue
            };
            text::convert(error.inner(), kind, text).with_path(path_of(root, error.path()))
        })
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
