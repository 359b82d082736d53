//! A visitor for serde_json that builds nothing and adds what it lacks: limits that hold before any
//! memory is spent, the refusal of repeated keys and wide integers, and the places of members.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::limits::exceeded;
use super::spans::Floats;
use super::text::{Cursor, convert};
use super::{Limits, push_index, push_key};
use crate::error::{Error, ErrorKind, Excerpt};
use crate::model::Unreadable;

/// When any crate in a build turns on serde_json's `raw_value`, a `Value` parses the string under
/// this key as more JSON, out of sight of the limits.
const RAW_VALUE_KEY: &str = "$serde_json::private::RawValue";

/// Checks that the text is one JSON value within the limits, with no key twice in an object and no
/// integer that would lose digits. Gives its weight: its values, with an object that has members
/// counted three times, since it takes far more memory.
pub(super) fn vet(text: &str, root: &str, limits: &Limits) -> Result<usize, Error> {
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
fn walk(text: &str, root: &str, limits: &Limits, on_key: &mut dyn FnMut(&str, &str)) -> Result<usize, Error> {
    let mut scan = Scan {
        limits,
        on_key,
        path: root.to_owned(),
        depth: 0,
        values: 0,
        objects: 0,
        floats: Floats(text),
        failure: ErrorKind::Syntax,
    };
    let mut reader = serde_json::Deserializer::from_str(text);
    let result = scan.deserialize(&mut reader).and_then(|()| reader.end());
    result.map_err(|error| convert(&error, scan.failure, text).with_path(scan.path))?;
    Ok(scan.values + 2 * scan.objects)
}

struct Scan<'a> {
    limits: &'a Limits,
    on_key: &'a mut dyn FnMut(&str, &str),
    path: String,
    depth: usize,
    values: usize,
    objects: usize,
    floats: Floats<'a>,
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

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<(), E> {
        if let Some(text) = self.floats.next().filter(|text| *text != "-0" && !text.contains(['.', 'e', 'E'])) {
            let message =
                format!("the integer {} does not fit in 64 bits, and would lose digits", Excerpt::short(text));
            return self.fail(ErrorKind::InvalidValue, message);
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
