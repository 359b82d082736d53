//! Where the server keeps its state.

mod batches;
mod postgres;
mod postgres_tls;
mod signals;
mod sqlite;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use omarest_common::store::{KeyRange, MemoryStore, Store, StoreError, Transaction, Work};
use tokio::sync::Semaphore;

use self::batches::Batches;
use self::postgres::Postgres;
pub(crate) use self::signals::Listener;
use self::signals::Signals;
use self::sqlite::Sqlite;

/// The version of the tables. Rows have one of their own.
const SCHEMA_VERSION: i32 = 1;

/// Bounds the threads that wait for a database, and the memory that their transactions hold.
const TRANSACTIONS_AT_ONCE: usize = 64;

/// A [`Store`], and the requests that wait for changes in it. Clones share both.
///
/// ```
/// use omarest_server::Database;
///
/// let database = Database::open("memory")?;
/// # Ok::<(), omarest_server::store::StoreError>(())
/// ```
///
/// Its transactions block, so async code runs them in `spawn_blocking`.
#[derive(Clone)]
pub struct Database {
    store: Arc<dyn Store + Send + Sync>,
    signals: Arc<Signals>,
    runner: Runner,
}

/// Where the transactions of async code run.
#[derive(Clone)]
enum Runner {
    /// For the store in memory, whose transactions take less time than a change of threads.
    InPlace,
    Batches(Arc<Batches>),
    /// Each on a thread of its own, once it has a permit.
    Threads(Arc<Semaphore>),
}

impl Database {
    /// Opens `memory`, a `postgres://` URL, or else the path of an SQLite file, and makes its tables if need be.
    ///
    /// # Errors
    /// If it cannot be reached, or a later release has written it.
    pub fn open(location: impl AsRef<Path>) -> Result<Self, StoreError> {
        let path: &Path = location.as_ref();
        let location: &str = &path.to_string_lossy();
        let signals: Arc<Signals> = Arc::default();
        let database: Self = match location.split_once("://") {
            Some(("postgres" | "postgresql", _)) => Self::new(Postgres::open(location, Arc::downgrade(&signals))?),
            Some((scheme, _)) => {
                let problem = format!("`{scheme}://` is not known; give a file's path, `memory` or a postgres:// URL");
                return Err(StoreError::unavailable(problem));
            }
            // It would become a file with a password in its name.
            None if ["postgres:", "postgresql:", "host=", "dbname=", "password="]
                .iter()
                .any(|it| location.contains(it)) =>
            {
                return Err(StoreError::unavailable("give PostgreSQL as a URL that begins with postgres://"));
            }
            None if location == "memory" => Self { runner: Runner::InPlace, ..Self::new(MemoryStore::new()) },
            None => {
                let store: Arc<Sqlite> = Arc::new(Sqlite::open(path, Arc::downgrade(&signals))?);
                let runner: Runner = Runner::Batches(Arc::new(Batches::new(Arc::clone(&store), Arc::clone(&signals))));
                return Ok(Self { store, signals, runner });
            }
        };
        Ok(Self { signals, ..database })
    }

    /// A store of your own. If several processes share it, pass its [signals](Transaction::signal) on to each one's
    /// [`wake`](Self::wake).
    pub fn new(store: impl Store + Send + Sync + 'static) -> Self {
        let turns: Semaphore = Semaphore::new(TRANSACTIONS_AT_ONCE);
        Self { store: Arc::new(store), signals: Arc::default(), runner: Runner::Threads(Arc::new(turns)) }
    }

    /// Has the requests that wait on a topic look again.
    pub fn wake(&self, topic: &[u8]) {
        self.signals.wake(topic);
    }

    pub(crate) fn listen(&self, topic: Bytes) -> Listener {
        self.signals.listen(topic)
    }

    /// A transaction from async code. Once begun, it ends even if the future is dropped.
    pub(crate) async fn spawn<T: Send + 'static>(
        &self,
        work: impl FnMut(&mut dyn Transaction) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, StoreError> {
        let turns: &Arc<Semaphore> = match &self.runner {
            Runner::InPlace => return self.transact(work),
            Runner::Batches(batches) => return batches.run(work).await,
            Runner::Threads(turns) => turns,
        };
        let turn = Arc::clone(turns).acquire_owned().await.map_err(StoreError::unavailable)?;
        let database: Self = self.clone();
        let task = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            database.transact(work)
        });
        task.await.map_err(StoreError::unavailable)?
    }
}

impl Store for Database {
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
        let mut topics: Vec<Vec<u8>> = Vec::new();
        self.store.run(&mut |tx| {
            topics.clear();
            work(&mut Overheard { tx, topics: &mut topics })
        })?;
        topics.iter().for_each(|topic| self.wake(topic));
        Ok(())
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").finish_non_exhaustive()
    }
}

/// A transaction whose signals this process hears directly.
struct Overheard<'a> {
    tx: &'a mut dyn Transaction,
    topics: &'a mut Vec<Vec<u8>>,
}

impl Transaction for Overheard<'_> {
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        self.tx.get(key)
    }

    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError> {
        self.tx.put(key, value)
    }

    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError> {
        self.tx.delete(key)
    }

    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        self.tx.range(range, limit)
    }

    fn signal(&mut self, topic: &[u8]) {
        self.topics.push(topic.to_vec());
        // Each process sends what it wrote itself, and looks for what others left at its own pace.
        if topic != omarest_common::engine::OUTBOX {
            self.tx.signal(topic);
        }
    }
}

fn check_schema(version: i32) -> Result<(), StoreError> {
    if version > SCHEMA_VERSION {
        let problem = format!("its tables have version {version}, and this release reads version {SCHEMA_VERSION}");
        return Err(StoreError::later_version(problem));
    }
    Ok(())
}
