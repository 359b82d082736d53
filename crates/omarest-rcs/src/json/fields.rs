//! An object being read, from which a type takes its members.

use super::members::Kept;
use super::raw::{NULL, OBJECT, Raw, respace};
use super::value::{expect, string};
use super::{Reader, Unknown};
use crate::codec::__private::sort_by_key;
use crate::codec::DeviationKind;
use crate::{Error, ErrorKind};

pub(crate) struct Fields<'a> {
    pub(crate) offset: usize,
    entries: Vec<(String, Entry<'a>)>,
    /// It came with no members, and nothing has said that it may.
    is_void: bool,
}

enum Entry<'a> {
    Untouched(Raw<'a>),
    Opened(Fields<'a>),
}

impl<'a> Fields<'a> {
    pub(super) fn new(raw: Raw<'a>, reader: &Reader<'_>) -> Result<Self, Error> {
        expect(raw, OBJECT, reader)?;
        let (mut children, mut entries) = (raw.children(), Vec::new());
        while let (Some(key), Some(value)) = (children.next(), children.next()) {
            entries.push((string(key, reader)?, Entry::Untouched(value)));
        }
        Ok(Self { offset: raw.offset, is_void: entries.is_empty(), entries })
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|(own, _)| own == key)
    }

    /// The index of a key. `null` is taken out, since it says "not set".
    fn find(&mut self, key: &str, reader: &mut Reader<'_>) -> Result<Option<usize>, Error> {
        let mut found = self.entries.iter().enumerate().filter(|(_, (own, _))| own == key);
        match (found.next(), found.next()) {
            (_, Some((_, (_, Entry::Untouched(second))))) => {
                Err(reader.error(second.offset, ErrorKind::Invalid, format!("`{key}` occurs twice; expected it once")))
            }
            (Some((index, (_, Entry::Untouched(raw)))), _) if raw.shape() == NULL => {
                reader.deviate(
                    raw.offset,
                    DeviationKind::Null,
                    format!("`{key}` is null; expected a value, or no key"),
                );
                self.entries.remove(index);
                Ok(None)
            }
            (first, _) => Ok(first.map(|(index, _)| index)),
        }
    }

    /// The object at a path, if it is there.
    fn descend(&mut self, path: &str, reader: &mut Reader<'_>) -> Result<Option<&mut Self>, Error> {
        let (key, rest): (&str, &str) = path.split_once('/').unwrap_or((path, ""));
        reader.within(key, |reader| {
            let Some(index) = self.find(key, reader)? else { return Ok(None) };
            let entry: &mut Entry<'a> = &mut self.entries[index].1;
            if let Entry::Untouched(raw) = entry {
                *entry = Entry::Opened(Self::new(*raw, reader)?);
            }
            let Entry::Opened(inner) = entry else { return Ok(None) };
            if rest.is_empty() { Ok(Some(inner)) } else { inner.descend(rest, reader) }
        })
    }

    /// Takes out a `null` at or on the way to this path. Each side of a choice needs it, since only one is then read.
    pub(crate) fn drop_null(&mut self, path: &str, reader: &mut Reader<'_>) -> Result<(), Error> {
        let (key, rest): (&str, &str) = path.split_once('/').unwrap_or((path, ""));
        let index: Option<usize> = reader.within(key, |reader| self.find(key, reader))?;
        let is_object = |index: usize| !matches!(self.entries[index].1, Entry::Untouched(raw) if raw.shape() != OBJECT);
        if rest.is_empty() || !index.is_some_and(is_object) {
            return Ok(());
        }
        self.descend(key, reader)?.map_or(Ok(()), |inner| reader.within(key, |reader| inner.drop_null(rest, reader)))
    }

    /// Whether there is an object at this path, which may then be empty.
    pub(crate) fn open(&mut self, path: &str, reader: &mut Reader<'_>) -> Result<bool, Error> {
        Ok(self.descend(path, reader)?.map(|inner| inner.is_void = false).is_some())
    }

    /// Whether the object at this path has members that nothing has taken.
    pub(crate) fn holds_more(&mut self, path: &str, reader: &mut Reader<'_>) -> Result<bool, Error> {
        Ok(self.descend(path, reader)?.is_some_and(|inner| !inner.entries.is_empty()))
    }

    /// Takes out the value at a path, or gives the offset of the object that lacks it.
    pub(super) fn take(&mut self, path: &str, reader: &mut Reader<'_>) -> Result<Result<Raw<'a>, usize>, Error> {
        let offset: usize = self.offset;
        let (parent, key): (Option<&mut Self>, &str) = match path.rsplit_once('/') {
            Some((parent, key)) => (self.descend(parent, reader)?, key),
            None => (Some(self), path),
        };
        let Some(parent) = parent else { return Ok(Err(offset)) };
        let index: Option<usize> = reader.within(path, |reader| parent.find(key, reader))?;
        Ok(match index.map(|index| parent.entries.remove(index).1) {
            Some(Entry::Untouched(raw)) => Ok(raw),
            _ => Err(parent.offset),
        })
    }

    /// What nothing has taken.
    pub(crate) fn into_unknown(self, reader: &mut Reader<'_>) -> Unknown {
        let mut unknown: Vec<(String, Kept)> = Vec::new();
        for (key, entry) in self.entries {
            let shown: String = key.chars().take(80).flat_map(char::escape_debug).collect();
            let kept: Option<Kept> = reader.within(&shown, |reader| match entry {
                Entry::Untouched(raw) => {
                    reader.deviate(raw.offset, DeviationKind::UnknownMember, format!("unknown key `{shown}`"));
                    Some(Kept::Json(respace(raw.text, false)))
                }
                Entry::Opened(inner) => {
                    if inner.is_void {
                        reader.deviate(inner.offset, DeviationKind::Null, "the object is empty; expected its members");
                    }
                    Some(inner.into_unknown(reader)).filter(|rest| !rest.is_empty()).map(Kept::Object)
                }
            });
            unknown.extend(kept.map(|kept| (key, kept)));
        }
        // Wrappers are written in their type's order, so their order in the input must not count in equality.
        sort_by_key(&mut unknown, |(key, kept)| matches!(kept, Kept::Object(_)).then(|| key.clone()));
        Unknown(unknown)
    }
}
