//! For tests: a [`suite`] that any backend must pass, and stores that count or fail.
//!
//! ```
//! use omarest_store::testing::{Counting, Flaky};
//! use omarest_store::{MemoryStore, Store};
//!
//! let counting = Counting::new(MemoryStore::new());
//! counting.transact(|tx| tx.put(b"key", "value".into()))?;
//! assert_eq!(counting.take_usage().keys_written.len(), 1);
//!
//! let flaky = Flaky::new(MemoryStore::new(), 7);
//! assert!((0..100).any(|_| flaky.transact(|tx| tx.get(b"key")).is_err()));
//! # Ok::<(), omarest_store::StoreError>(())
//! ```

mod counting;
mod flaky;
pub mod suite;

pub use self::counting::{Counting, Usage};
pub use self::flaky::Flaky;
