//! A store that says what was touched.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use bytes::Bytes;

use crate::{KeyRange, Store, StoreError, Transaction, Work};

/// Wraps a store, and records what its transactions touch.
#[derive(Debug, Default)]
pub struct Counting<S> {
    store: S,
    usage: Mutex<Usage>,
}

/// What transactions touched.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Calls of `get` and `range`, each a round trip to a database.
    pub reads: usize,
    /// The rows that they gave.
    pub rows_read: usize,
    /// The size of those rows' values.
    pub bytes_read: usize,
    /// The keys that were put or deleted.
    pub keys_written: BTreeSet<Bytes>,
    /// The size of the values that were put.
    pub bytes_written: usize,
    /// The topics that were signalled.
    pub signals: BTreeSet<Bytes>,
}

impl<S> Counting<S> {
    /// Begins to count.
    pub fn new(store: S) -> Self {
        Self { store, usage: Mutex::default() }
    }

    /// What was touched since the last call.
    pub fn take_usage(&self) -> Usage {
        std::mem::take(&mut self.usage.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<S: Store> Store for Counting<S> {
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
        let mut usage = self.usage.lock().unwrap_or_else(PoisonError::into_inner);
        self.store.run(&mut |tx| work(&mut Counted { tx, usage: &mut usage }))
    }
}

struct Counted<'a> {
    tx: &'a mut dyn Transaction,
    usage: &'a mut Usage,
}

impl Counted<'_> {
    fn read<'v>(&mut self, values: impl ExactSizeIterator<Item = &'v Bytes>) {
        self.usage.reads += 1;
        self.usage.rows_read += values.len();
        self.usage.bytes_read += values.map(Bytes::len).sum::<usize>();
    }
}

impl Transaction for Counted<'_> {
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        self.tx.get(key).inspect(|value| self.read(value.iter()))
    }

    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError> {
        self.usage.keys_written.insert(Bytes::copy_from_slice(key));
        self.usage.bytes_written += value.len();
        self.tx.put(key, value)
    }

    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError> {
        self.usage.keys_written.insert(Bytes::copy_from_slice(key));
        self.tx.delete(key)
    }

    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        self.tx.range(range, limit).inspect(|rows| self.read(rows.iter().map(|(_, value)| value)))
    }

    fn signal(&mut self, topic: &[u8]) {
        self.usage.signals.insert(Bytes::copy_from_slice(topic));
        self.tx.signal(topic);
    }
}
