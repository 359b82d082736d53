//! A walk over JSON that builds nothing: it enforces the limits before any memory is spent, refuses
//! repeated keys, and finds where members stand.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::limits::exceeded;
use super::numbers::{Floats, is_wide_integer, nearest};
use super::text::{Cursor, convert};
use super::{Limits, push_index, push_key};
use crate::error::{Error, ErrorKind, Excerpt};
use crate::model::Unreadable;

/// When any crate in a build turns on serde_json's `raw_value`, a `Value` parses the string under
/// this key as more JSON, out of sight of the limits.
const RAW_VALUE_KEY: &str = "$serde_json::private::RawValue";

/// What a walk found out about text that passed.
pub(super) struct Vetted {
    /// Whether serde_json reads some fraction as other than its nearest `f64`.
    pub(super) has_rough_number: bool,
    /// The values, with an object that has members counted three times, since it takes far more memory.
    pub(super) weight: usize,
}

/// Checks that the text is one JSON value within the limits, with no key twice in an object and no
/// integer that would lose digits.
pub(super) fn vet(text: &str, root: &str, limits: &Limits) -> Result<Vetted, Error> {
    walk(text, root, limits, &mut |_, _| {})
}

/// Gives each deviation the position of its member's key, and sorts them by it.
pub(super) fn locate(text: &str, root: &str, limits: &Limits, deviations: &mut [Error]) -> Result<(), Error> {
    let Some(longest) = deviations.iter().map(|each| each.path().len()).max() else {
        return Ok(());
    };
    let mut wanted: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, deviation) in deviations.iter().enumerate() {
        let path = deviation.path().to_owned();
        wanted.entry(path).or_default().push(index);
    }
    let mut cursor = Cursor::new(text);
    walk(text, root, limits, &mut |path, key| {
        // The length test keeps long paths inside unknown members from being hashed over and over.
        if path.len() <= longest
            && let Some(indices) = wanted.remove(path)
        {
            let quote = key.as_ptr().addr().saturating_sub(text.as_ptr().addr() + 1);
            let position = cursor.advance_to(quote);
            for index in indices {
                deviations[index].set_position(position);
            }
        }
    })?;
    deviations.sort_by_key(|each| (each.position().is_none(), each.position()));
    Ok(())
}

/// Calls `on_key` with the path of each key, and the key as a slice of `text`. A key with an escape
/// in it is no such slice, and is passed over.
fn walk(text: &str, root: &str, limits: &Limits, on_key: &mut dyn FnMut(&str, &str)) -> Result<Vetted, Error> {
    let mut scan = Scan {
        limits,
        on_key,
        path: root.to_owned(),
        depth: 0,
        values: 0,
        objects: 0,
        floats: Floats::new(text),
        has_rough_number: false,
        failure: ErrorKind::Syntax,
    };
    let mut reader = serde_json::Deserializer::from_str(text);
    let result = scan.deserialize(&mut reader).and_then(|()| reader.end());
    result.map_err(|error| convert(&error, scan.failure, text).with_path(scan.path))?;
    Ok(Vetted { has_rough_number: scan.has_rough_number, weight: scan.values + 2 * scan.objects })
}

struct Scan<'a> {
    limits: &'a Limits,
    on_key: &'a mut dyn FnMut(&str, &str),
    path: String,
    depth: usize,
    values: usize,
    objects: usize,
    floats: Floats<'a>,
    has_rough_number: bool,
    failure: ErrorKind,
}

impl Scan<'_> {
    fn fail<E: de::Error>(&mut self, kind: ErrorKind, message: impl fmt::Display) -> Result<(), E> {
        self.failure = kind;
        Err(E::custom(message))
    }

    fn count<E: de::Error>(&mut self) -> Result<(), E> {
        self.values += 1;
        match self.limits.values() {
            limit if self.values <= limit => Ok(()),
            limit => self.fail(ErrorKind::LimitExceeded, exceeded("values", limit)),
        }
    }

    fn descend<E: de::Error>(&mut self) -> Result<(), E> {
        self.depth += 1;
        match self.limits.depth() {
            limit if self.depth <= limit => self.count(),
            limit => self.fail(ErrorKind::LimitExceeded, exceeded("depth", limit)),
        }
    }
}

#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de> DeserializeSeed<'de> for &mut Scan<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! count_scalars {
    ($($method:ident($($value:ty)?)),*) => {$(
        fn $method<E: de::Error>(self $(, _: $value)?) -> Result<(), E> {
            self.count()
        }
    )*};
}

impl<'de> Visitor<'de> for &mut Scan<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    count_scalars! {
        visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_str(&str)
    }

    fn visit_f64<E: de::Error>(self, roughly: f64) -> Result<(), E> {
        if let Some(text) = self.floats.next() {
            if is_wide_integer(text) {
                let message =
                    format!("the integer {} does not fit in 64 bits, and would lose digits", Excerpt::short(text));
                return self.fail(ErrorKind::InvalidValue, message);
            }
            self.has_rough_number |= nearest(text, roughly).to_bits() != roughly.to_bits();
        }
        self.count()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.descend()?;
        let parent = self.path.len();
        for index in 0.. {
            push_index(&mut self.path, index);
            let item = items.next_element_seed(&mut *self)?;
            self.path.truncate(parent);
            if item.is_none() {
                break;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        self.descend()?;
        let parent = self.path.len();
        let mut seen = HashSet::new();
        while let Some(Key(key)) = members.next_key()? {
            push_key(&mut self.path, &key);
            if let Cow::Borrowed(key) = key {
                (self.on_key)(&self.path, key);
            }
            if key == RAW_VALUE_KEY || key == Unreadable::KEY {
                return self.fail(ErrorKind::InvalidValue, "this key is reserved");
            }
            if !seen.insert(key) {
                return self.fail(ErrorKind::DuplicateMember, "the member is given twice");
            }
            members.next_value_seed(&mut *self)?;
            self.path.truncate(parent);
        }
        self.objects += usize::from(!seen.is_empty());
        self.depth -= 1;
        Ok(())
    }
}
