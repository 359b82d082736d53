//! A store in memory.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytes::Bytes;

use crate::{KeyRange, Store, StoreError, Transaction, Work};

type Map = BTreeMap<Bytes, Bytes>;

/// A store in memory, which runs one transaction at a time and never fails. A clone is a snapshot.
#[derive(Default)]
pub struct MemoryStore(Mutex<Map>);

impl MemoryStore {
    /// A store with no rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Every row, in order. Collecting them gives the store back.
    pub fn rows(&self) -> Vec<(Bytes, Bytes)> {
        self.lock().iter().map(|(key, value)| (key.clone(), value.clone())).collect()
    }

    fn lock(&self) -> MutexGuard<'_, Map> {
        // A transaction that panics is undone as it unwinds.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for MemoryStore {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.lock().clone()))
    }
}

impl FromIterator<(Bytes, Bytes)> for MemoryStore {
    fn from_iter<I: IntoIterator<Item = (Bytes, Bytes)>>(rows: I) -> Self {
        Self(Mutex::new(rows.into_iter().collect()))
    }
}

impl fmt::Debug for MemoryStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryStore").finish_non_exhaustive()
    }
}

impl Store for MemoryStore {
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
        let mut open: Open<'_> = Open { rows: self.lock(), undo: Vec::new() };
        work(&mut open)?;
        open.undo.clear();
        Ok(())
    }
}

struct Open<'a> {
    rows: MutexGuard<'a, Map>,
    /// Each key that was written, with what it held before.
    undo: Vec<(Bytes, Option<Bytes>)>,
}

impl Transaction for Open<'_> {
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        Ok(self.rows.get(key).cloned())
    }

    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError> {
        let key: Bytes = Bytes::copy_from_slice(key);
        self.undo.push((key.clone(), self.rows.insert(key, value)));
        Ok(())
    }

    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError> {
        self.undo.extend(self.rows.remove_entry(key).map(|(key, value)| (key, Some(value))));
        Ok(())
    }

    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        let rows = self.rows.range::<[u8], _>(range.bounds()).map(|(key, value)| (key.clone(), value.clone()));
        Ok(if range.is_reversed { rows.rev().take(limit).collect() } else { rows.take(limit).collect() })
    }
}

impl Drop for Open<'_> {
    fn drop(&mut self) {
        while let Some((key, before)) = self.undo.pop() {
            match before {
                Some(value) => self.rows.insert(key, value),
                None => self.rows.remove(&key),
            };
        }
    }
}
