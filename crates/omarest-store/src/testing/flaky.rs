//! A store that fails and repeats transactions.

use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;

use crate::{KeyRange, Store, StoreError, StoreErrorKind, Transaction, Work};

/// Wraps a store, and breaks off one transaction in three, at one of its calls or at its commit. Half of those are
/// run again, as after a conflict, and half fail. The same seed gives the same faults.
#[derive(Debug)]
pub struct Flaky<S> {
    store: S,
    state: AtomicU64,
}

impl<S> Flaky<S> {
    /// Begins to fail.
    pub fn new(store: S, seed: u64) -> Self {
        Self { store, state: AtomicU64::new(seed) }
    }

    /// The store underneath, which does not fail.
    pub fn inner(&self) -> &S {
        &self.store
    }

    /// SplitMix64.
    fn below(&self, bound: u64) -> u64 {
        let mut bits: u64 = self.state.fetch_add(0x9E37_79B9_7F4A_7C15, Ordering::Relaxed);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (bits ^ (bits >> 31)) % bound
    }
}

impl<S: Store> Store for Flaky<S> {
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
        loop {
            let fault: StoreError = match self.below(6) {
                0 => StoreError::conflict("a planted fault"),
                1 => StoreError::unavailable("a planted fault"),
                _ => return self.store.run(work),
            };
            let calls_left: u64 = self.below(32);
            let result = self.store.run(&mut |tx| {
                work(&mut Doomed { tx, calls_left, fault: &fault })?;
                Err(fault.clone())
            });
            if !result.as_ref().is_err_and(|error| error.kind() == StoreErrorKind::Conflict) {
                return result;
            }
        }
    }
}

struct Doomed<'a> {
    tx: &'a mut dyn Transaction,
    calls_left: u64,
    fault: &'a StoreError,
}

impl Doomed<'_> {
    fn call(&mut self) -> Result<&mut dyn Transaction, StoreError> {
        self.calls_left = self.calls_left.checked_sub(1).ok_or_else(|| self.fault.clone())?;
        Ok(self.tx)
    }
}

impl Transaction for Doomed<'_> {
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        self.call()?.get(key)
    }

    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError> {
        self.call()?.put(key, value)
    }

    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError> {
        self.call()?.delete(key)
    }

    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        self.call()?.range(range, limit)
    }
}
