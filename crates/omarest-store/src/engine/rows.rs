//! An engine's view of a transaction.

use std::collections::BTreeMap;
use std::fmt;

use bytes::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Key;
use crate::{KeyRange, StoreError, Transaction};

/// The first byte of every value.
const VERSION: u8 = 1;

/// Rows with a format version. Each is read once, and writes are held back until [`commit`](Self::commit), so that
/// a refusal can take them back.
pub struct Rows<'a> {
    tx: &'a mut dyn Transaction,
    /// What the transaction gave.
    read: BTreeMap<Key, Option<Bytes>>,
    /// `None` is a deletion.
    written: BTreeMap<Key, Option<Bytes>>,
    /// Each write since the first mark, with the entry of `written` that it replaced.
    undo: Option<Vec<(Key, Option<Option<Bytes>>)>>,
    signals: Vec<Key>,
}

/// A point to [`roll_back`](Rows::roll_back) to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    writes: usize,
    signals: usize,
}

impl<'a> Rows<'a> {
    /// Dropping it without a commit writes nothing.
    pub fn new(tx: &'a mut dyn Transaction) -> Self {
        Self { tx, read: BTreeMap::new(), written: BTreeMap::new(), undo: None, signals: Vec::new() }
    }

    /// A row's content.
    pub fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        let value: Option<Bytes> = match self.written.get(key).or_else(|| self.read.get(key)) {
            Some(known) => known.clone(),
            None => {
                let value: Option<Bytes> = self.tx.get(key)?;
                self.read.insert(key.into(), value.clone());
                value
            }
        };
        value.map(|value| content(key, value)).transpose()
    }

    /// As [`get`](Self::get), without holding on to the row: for a payload, or a walk over many rows.
    pub fn peek(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        let known: Option<&Option<Bytes>> = self.written.get(key).or_else(|| self.read.get(key));
        known.map_or_else(|| self.tx.get(key), |known| Ok(known.clone()))?.map(|value| content(key, value)).transpose()
    }

    /// A row that [`save`](Self::save) wrote.
    pub fn load<T: DeserializeOwned>(&mut self, key: &[u8]) -> Result<Option<T>, StoreError> {
        self.get(key)?.map(|content| from_json(key, &content)).transpose()
    }

    /// Writes a row, unless a later release has written it. That costs a read if the row has not been read.
    pub fn put(&mut self, key: Key, content: &[u8]) -> Result<(), StoreError> {
        self.get(&key)?;
        self.put_unread(key, content);
        Ok(())
    }

    /// As [`put`](Self::put), as JSON.
    pub fn save(&mut self, key: Key, value: &impl Serialize) -> Result<(), StoreError> {
        self.put(key, &to_json(value)?)
    }

    /// Removes a row, unless a later release has written it. That costs a read if the row has not been read.
    pub fn delete(&mut self, key: Key) -> Result<(), StoreError> {
        if self.get(&key)?.is_some() {
            self.delete_unread(key);
        }
        Ok(())
    }

    /// Writes without a read: for a fresh key, or a row that belongs to one which was read, as an index entry does.
    pub fn put_unread(&mut self, key: Key, content: &[u8]) {
        let value: Bytes =
            if content.is_empty() { Bytes::from_static(&[VERSION]) } else { [&[VERSION], content].concat().into() };
        self.write(key, Some(value));
    }

    /// Removes without a read: for a row that a range gave, or that belongs to one which was read, as a payload does.
    pub fn delete_unread(&mut self, key: Key) {
        self.write(key, None);
    }

    fn write(&mut self, key: Key, value: Option<Bytes>) {
        match &mut self.undo {
            Some(undo) => undo.push((key.clone(), self.written.insert(key, value))),
            None => drop(self.written.insert(key, value)),
        }
    }

    /// The keys and contents of the first `limit` rows whose keys extend `prefix`.
    pub fn under(&mut self, prefix: &Key, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        self.range(KeyRange::new(prefix, &prefix.end()), limit)
    }

    /// The keys and contents of the first `limit` rows of a range.
    pub fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        let rows = self.raw_range(range, limit)?.into_iter();
        rows.map(|(key, value)| content(&key, value).map(|content| (key, content))).collect()
    }

    pub(super) fn raw_range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        let written = self.written.range::<[u8], _>(range.bounds());
        let deleted: usize = written.clone().filter(|(_, value)| value.is_none()).count();
        let mut rows: Vec<(Bytes, Bytes)> = self.tx.range(range, limit.saturating_add(deleted))?;
        if written.clone().next().is_some() {
            rows.retain(|(key, _)| !self.written.contains_key(&**key));
            rows.extend(written.filter_map(|(key, value)| Some((Bytes::copy_from_slice(key), value.clone()?))));
            rows.sort_by(|(a, _), (b, _)| if range.is_reversed { b.cmp(a) } else { a.cmp(b) });
            rows.truncate(limit);
        }
        Ok(rows)
    }

    /// As [`Transaction::signal`].
    pub fn signal(&mut self, topic: Key) {
        if !self.signals.contains(&topic) {
            self.signals.push(topic);
        }
    }

    /// The present point.
    pub fn mark(&mut self) -> Mark {
        Mark { writes: self.undo.get_or_insert_default().len(), signals: self.signals.len() }
    }

    /// Takes back what was written since a mark.
    pub fn roll_back(&mut self, mark: Mark) {
        self.signals.truncate(mark.signals);
        for (key, before) in self.undo.get_or_insert_default().drain(mark.writes..).rev() {
            match before {
                Some(value) => self.written.insert(key, value),
                None => self.written.remove(&key),
            };
        }
    }

    /// Passes the writes on to the transaction, but for those that change nothing.
    pub fn commit(self) -> Result<(), StoreError> {
        for (key, value) in self.written {
            match value {
                _ if self.read.get(&key) == Some(&value) => {}
                Some(value) => self.tx.put(&key, value)?,
                None => self.tx.delete(&key)?,
            }
        }
        self.signals.iter().for_each(|topic| self.tx.signal(topic));
        Ok(())
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("written", &self.written.keys()).finish_non_exhaustive()
    }
}

/// Only the table is named, since the rest of a key can be an address or a secret id.
pub(super) fn describe(key: &[u8]) -> String {
    format!("a row of `{}`", key.split(|&byte| byte == 0).next().unwrap_or_default().escape_ascii())
}

pub(super) fn content(key: &[u8], mut value: Bytes) -> Result<Bytes, StoreError> {
    match value.first() {
        Some(&VERSION) => {
            bytes::Buf::advance(&mut value, 1);
            Ok(value)
        }
        Some(0) | None => Err(StoreError::corrupt(format!("{} has no format version", describe(key)))),
        Some(later) => Err(StoreError::later_version(format!(
            "{} has format version {later}, and this release reads version {VERSION}",
            describe(key)
        ))),
    }
}

/// The content of a row as JSON.
pub fn to_json(value: &impl Serialize) -> Result<Vec<u8>, StoreError> {
    serde_json::to_vec(value).map_err(StoreError::corrupt)
}

/// Reads what [`to_json`] wrote. `key` is for the error.
pub fn from_json<T: DeserializeOwned>(key: &[u8], content: &[u8]) -> Result<T, StoreError> {
    let mut reader = serde_json::Deserializer::from_slice(content);
    // A document within the codec's limit on depth can be past serde_json's, and what was accepted must load.
    reader.disable_recursion_limit();
    // serde's own message can quote what a user wrote, and this one is logged.
    T::deserialize(&mut reader)
        .and_then(|value| reader.end().map(|()| value))
        .map_err(|error| StoreError::corrupt(format!("{} is unreadable at byte {}", describe(key), error.column())))
}
