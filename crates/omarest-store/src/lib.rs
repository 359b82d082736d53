//! The seam between omarest's engines and any database: ordered keys and values, in transactions.
//!
//! An engine holds no state. It answers one request inside one transaction of a [`Store`], which decides nothing
//! about any protocol.
//!
//! ```
//! use omarest_store::{MemoryStore, Store};
//!
//! let store = MemoryStore::new();
//! store.transact(|tx| tx.put(b"greeting", "Hello".into()))?;
//! assert_eq!(store.transact(|tx| tx.get(b"greeting"))?, Some("Hello".into()));
//! # Ok::<(), omarest_store::StoreError>(())
//! ```
//!
//! To bring your own database, implement [`Store`] and [`Transaction`], and run [`store_suite!`] on it.

#[doc(hidden)]
pub mod engine;
mod error;
mod host;
mod memory;
pub mod testing;
mod transaction;

pub use bytes::Bytes;

pub use self::error::{StoreError, StoreErrorKind};
pub use self::host::{Ids, Wait};
pub use self::memory::MemoryStore;
pub use self::transaction::{KeyRange, MAX_KEY_BYTES, Store, Transaction, Work};
