//! A store in memory.
//!
//! A lookup in a large tree of byte strings spends its time following pointers to keys. So each table has a tree of
//! its own, and the keys in it stand in its nodes.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytes::Bytes;

use crate::{KeyRange, Store, StoreError, Transaction, Work};

type Table = BTreeMap<Rest, Bytes>;

/// A store in memory, which runs one transaction at a time and never fails. A clone is a snapshot.
#[derive(Default)]
pub struct MemoryStore(Mutex<Tables>);

#[derive(Clone, Default)]
struct Tables {
    /// The index of each in `tables`.
    names: BTreeMap<Box<[u8]>, usize>,
    tables: Vec<Table>,
    /// Each row that the open transaction wrote, with what it held before.
    undo: Vec<(usize, Rest, Option<Bytes>)>,
}

/// Splits a key after its first zero. Keys sort as these pairs do, since no name that has a rest begins another.
fn split(key: &[u8]) -> (&[u8], Rest) {
    let (name, rest) = key.split_at(key.iter().position(|&byte| byte == 0).map_or(key.len(), |zero| zero + 1));
    (name, Rest::new(rest))
}

/// Bytes that compare as numbers, mostly without a look at the heap.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Rest {
    /// The first bytes padded with zeros, and last their count.
    head: [u64; Self::WORDS],
    tail: Box<[u8]>,
}

impl Rest {
    const WORDS: usize = 7;
    const INLINE: usize = Self::WORDS * 8 - 1;

    fn new(bytes: &[u8]) -> Self {
        let (first, tail) = bytes.split_at(bytes.len().min(Self::INLINE));
        let mut head: [[u8; 8]; Self::WORDS] = Default::default();
        head.as_flattened_mut()[..first.len()].copy_from_slice(first);
        head.as_flattened_mut()[Self::INLINE] = first.len() as u8;
        Self { head: head.map(u64::from_be_bytes), tail: tail.into() }
    }

    fn after(&self, name: &[u8]) -> Bytes {
        let head: [[u8; 8]; Self::WORDS] = self.head.map(u64::to_be_bytes);
        let head: &[u8] = head.as_flattened();
        [name, &head[..head[Self::INLINE].into()], &self.tail].concat().into()
    }
}

impl MemoryStore {
    /// A store with no rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Every row, in order. Collecting them gives the store back.
    pub fn rows(&self) -> Vec<(Bytes, Bytes)> {
        let all = self.lock();
        let tables = all.names.iter().map(|(name, &table)| (name, &all.tables[table]));
        tables.flat_map(|(name, table)| table.iter().map(|(rest, value)| (rest.after(name), value.clone()))).collect()
    }

    fn lock(&self) -> MutexGuard<'_, Tables> {
        // A transaction that panics is undone as it unwinds.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Tables {
    fn table_to_write(&mut self, name: &[u8]) -> usize {
        self.names.get(name).copied().unwrap_or_else(|| {
            self.names.insert(name.into(), self.tables.len());
            self.tables.push(Table::new());
            self.tables.len() - 1
        })
    }
}

impl Clone for MemoryStore {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.lock().clone()))
    }
}

impl FromIterator<(Bytes, Bytes)> for MemoryStore {
    fn from_iter<I: IntoIterator<Item = (Bytes, Bytes)>>(rows: I) -> Self {
        let mut all: Tables = Tables::default();
        for (key, value) in rows {
            let (name, rest) = split(&key);
            let table: usize = all.table_to_write(name);
            all.tables[table].insert(rest, value);
        }
        Self(Mutex::new(all))
    }
}

impl fmt::Debug for MemoryStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryStore").finish_non_exhaustive()
    }
}

impl Store for MemoryStore {
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
        let mut open: Open<'_> = Open(self.lock());
        work(&mut open)?;
        open.0.undo.clear();
        Ok(())
    }
}

struct Open<'a>(MutexGuard<'a, Tables>);

impl Transaction for Open<'_> {
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        let (name, rest) = split(key);
        Ok(self.0.names.get(name).and_then(|&table| self.0.tables[table].get(&rest)).cloned())
    }

    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError> {
        let (name, rest) = split(key);
        let table: usize = self.0.table_to_write(name);
        // The first clone of a value allocates its counter. Left to a range, those come to lie between the keys that it
        // gives, and leave the heap full of holes.
        let before: Option<Bytes> = self.0.tables[table].insert(rest.clone(), value.clone());
        self.0.undo.push((table, rest, before));
        Ok(())
    }

    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError> {
        let (name, rest) = split(key);
        if let Some(&table) = self.0.names.get(name) {
            let before: Option<Bytes> = self.0.tables[table].remove(&rest);
            self.0.undo.push((table, rest, before));
        }
        Ok(())
    }

    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        let ((first, start), (last, end)) = (split(range.start), split(range.end));
        let rows = self.0.names.range::<[u8], _>((Bound::Included(first), Bound::Included(last))).flat_map(
            |(name, &table)| {
                let start: Bound<&Rest> = if **name == *first { Bound::Included(&start) } else { Bound::Unbounded };
                let end: Bound<&Rest> = if **name == *last { Bound::Excluded(&end) } else { Bound::Unbounded };
                self.0.tables[table].range((start, end)).map(|(rest, value)| (rest.after(name), value.clone()))
            },
        );
        Ok(if range.is_reversed { rows.rev().take(limit).collect() } else { rows.take(limit).collect() })
    }
}

impl Drop for Open<'_> {
    fn drop(&mut self) {
        while let Some((table, rest, before)) = self.0.undo.pop() {
            match before {
                Some(value) => self.0.tables[table].insert(rest, value),
                None => self.0.tables[table].remove(&rest),
            };
        }
        // What an everyday transaction needs is kept for the next.
        self.0.undo.shrink_to(64);
    }
}
