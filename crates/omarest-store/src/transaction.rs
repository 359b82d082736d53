//! The two traits that a backend implements.

use std::sync::Arc;

use bytes::Bytes;

use crate::StoreError;

/// The longest key that a backend must take. Engines shorten what users choose, so that it fits.
pub const MAX_KEY_BYTES: usize = 2_048;

/// A view of all rows in which nobody else's changes appear, and one's own do at once.
///
/// Keys are ordered as unsigned bytes. A value may be empty, or as large as the largest payload.
pub trait Transaction {
    /// The value of a row.
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError>;

    /// Adds a row, or replaces its value.
    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError>;

    /// Removes a row, if it is there.
    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError>;

    /// The first `limit` rows of a range, in its order. Fewer mean that there are no more.
    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError>;

    /// Says that whoever [waits](crate::Wait) on `topic` should look again once this transaction has committed.
    ///
    /// It is a hint: without it, a waiting request is answered when its time is up.
    fn signal(&mut self, topic: &[u8]) {
        let _ = topic;
    }
}

/// What a transaction does. See [`Store::run`].
pub type Work<'a> = dyn FnMut(&mut dyn Transaction) -> Result<(), StoreError> + 'a;

/// A database of ordered rows.
pub trait Store {
    /// Runs `work` in a serializable transaction.
    ///
    /// If this returns `Ok`, all that the last run of `work` wrote is durable. If `work` fails or panics, none of it
    /// is kept. After a [conflict](StoreError::conflict), a store discards the writes and runs `work` again.
    ///
    /// # Errors
    /// That of `work`, or the store's own.
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError>;

    /// As [`run`](Self::run), for work that has a result. It may run more than once, so act on the result only.
    fn transact<T>(&self, mut work: impl FnMut(&mut dyn Transaction) -> Result<T, StoreError>) -> Result<T, StoreError>
    where
        Self: Sized,
    {
        let mut result: Option<T> = None;
        self.run(&mut |tx| work(tx).map(|value| result = Some(value)))?;
        result.ok_or_else(|| StoreError::unavailable("the store reported success without running the transaction"))
    }
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<S: Store + ?Sized> Store for $pointer {
            fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
                S::run(self, work)
            }
        }
    )*};
}

pointers!(&S, Box<S>, Arc<S>);

/// The keys from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyRange<'a> {
    /// The least key.
    pub start: &'a [u8],
    /// The least key beyond the range. It is never less than `start`.
    pub end: &'a [u8],
    /// Whether rows are wanted from the greatest key down.
    pub is_reversed: bool,
}

impl<'a> KeyRange<'a> {
    /// In ascending order. The range is empty if `end` is not after `start`.
    pub fn new(start: &'a [u8], end: &'a [u8]) -> Self {
        Self { start, end: end.max(start), is_reversed: false }
    }

    /// The same keys in the other order.
    #[must_use]
    pub fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    pub(crate) fn bounds(self) -> (std::ops::Bound<&'a [u8]>, std::ops::Bound<&'a [u8]>) {
        (std::ops::Bound::Included(self.start), std::ops::Bound::Excluded(self.end))
    }
}
