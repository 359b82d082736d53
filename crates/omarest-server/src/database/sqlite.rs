//! SQLite, with one connection that writes.

use std::fs::OpenOptions;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use bytes::Bytes;
use omarest_common::store::{KeyRange, Store, StoreError, Transaction, Work};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Params, TransactionBehavior};

use super::{SCHEMA_VERSION, Signals, check_schema};
use crate::lock;

const APPLICATION_ID: i32 = i32::from_be_bytes(*b"omar");
/// How long to wait for another process that is writing.
const BUSY_TIMEOUT: Duration = Duration::from_secs(10);
/// How often to look for other processes' signals, since SQLite cannot announce them.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

// With WITHOUT ROWID, a search would read the whole of each payload whose key it compares.
const SCHEMA: &str = "
    CREATE TABLE omarest_rows (key BLOB NOT NULL PRIMARY KEY, value BLOB NOT NULL) STRICT;
    CREATE TABLE omarest_signals (id INTEGER PRIMARY KEY, process INTEGER NOT NULL, topic BLOB NOT NULL) STRICT;";

pub(super) struct Sqlite {
    /// Reads other processes' signals. It is closed before the writer, since only the last connection to close moves
    /// the log into the file.
    reader: Arc<Mutex<Option<Connection>>>,
    writer: Mutex<Connection>,
    /// Marks this process's signals.
    process: i64,
}

/// An open transaction of SQLite's, which can hold several of ours. Dropping it rolls it back.
pub(super) struct Batch<'a> {
    connection: MutexGuard<'a, Connection>,
    process: i64,
}

impl Sqlite {
    pub(super) fn open(path: &Path, signals: Weak<Signals>) -> Result<Self, StoreError> {
        create_privately(path).map_err(StoreError::unavailable)?;
        let mut connection: Connection = connect(path).map_err(StoreError::unavailable)?;
        let version: Option<i32> = migrate(&mut connection).map_err(StoreError::unavailable)?;
        check_schema(version.ok_or_else(|| StoreError::unavailable("the file is another application's database"))?)?;
        let process: i64 = crate::random() as i64;
        let reader: Connection = connect(path).map_err(StoreError::unavailable)?;
        let last = reader.query_row("SELECT coalesce(max(id), 0) FROM omarest_signals", (), |row| row.get(0));
        let last: i64 = last.map_err(StoreError::unavailable)?;
        let reader: Arc<Mutex<Option<Connection>>> = Arc::new(Some(reader).into());
        let own_reader: Arc<Mutex<Option<Connection>>> = Arc::clone(&reader);
        std::thread::spawn(move || relay_signals(&own_reader, process, last, &signals));
        Ok(Self { reader, writer: Mutex::new(connection), process })
    }

    pub(super) fn begin(&self) -> Result<Batch<'_>, StoreError> {
        let batch: Batch<'_> = Batch { connection: lock(&self.writer), process: self.process };
        batch.execute("BEGIN IMMEDIATE", ()).map(|()| batch)
    }
}

impl Drop for Sqlite {
    fn drop(&mut self) {
        lock(&self.reader).take();
    }
}

/// It will hold people's messages. SQLite gives its other files the same mode.
fn create_privately(path: &Path) -> std::io::Result<()> {
    let mut options: OpenOptions = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // Closing a file that exists would release the locks that this process holds on it.
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}

fn connect(path: &Path) -> rusqlite::Result<Connection> {
    // With `./` in front, a name such as `:memory:` is a file like any other.
    let flags: OpenFlags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection: Connection = Connection::open_with_flags(Path::new(".").join(path), flags)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.execute_batch(
        "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA temp_store = MEMORY;
         PRAGMA cache_size = -16384; PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 67108864;",
    )?;
    Ok(connection)
}

/// Returns the version that the tables had, or `None` if they are not ours.
fn migrate(connection: &mut Connection) -> rusqlite::Result<Option<i32>> {
    let tx = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let version: i32 = tx.pragma_query_value(None, "user_version", |row| row.get(0))?;
    let application: i32 = tx.pragma_query_value(None, "application_id", |row| row.get(0))?;
    if application != APPLICATION_ID && version <= SCHEMA_VERSION {
        if tx.query_row("SELECT count(*) > 0 FROM sqlite_schema", (), |row| row.get(0))? {
            return Ok(None);
        }
        tx.execute_batch(SCHEMA)?;
        tx.pragma_update(None, "application_id", APPLICATION_ID)?;
        tx.pragma_update(None, "user_version", SCHEMA_VERSION)?;
    }
    tx.commit()?;
    // Changing the mode does not wait for a process that is starting at the same moment.
    let start = std::time::Instant::now();
    loop {
        match connection.pragma_update(None, "journal_mode", "WAL") {
            Err(error) if is_busy(&error) && start.elapsed() < BUSY_TIMEOUT => std::thread::yield_now(),
            result => return result.map(|()| Some(version)),
        }
    }
}

fn is_busy(error: &rusqlite::Error) -> bool {
    error.sqlite_error_code() == Some(rusqlite::ErrorCode::DatabaseBusy)
}

fn relay_signals(reader: &Mutex<Option<Connection>>, process: i64, mut last: i64, signals: &Weak<Signals>) {
    while let Some(signals) = signals.upgrade() {
        let mut relay = || -> rusqlite::Result<()> {
            let reader = lock(reader);
            let Some(reader) = &*reader else { return Ok(()) };
            let mut query = reader.prepare_cached("SELECT * FROM omarest_signals WHERE id > ?1 ORDER BY id")?;
            for row in query.query_map([last], |row| <(i64, i64, Vec<u8>)>::try_from(row))? {
                let (id, sender, topic) = row?;
                if id > last + 1 {
                    signals.wake_all();
                } else if sender != process {
                    signals.wake(&topic);
                }
                last = id;
            }
            Ok(())
        };
        if let Err(error) = relay() {
            tracing::debug!(%error, "cannot read other processes' signals");
        }
        drop(signals);
        std::thread::sleep(SIGNAL_INTERVAL);
    }
}

impl Store for Sqlite {
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
        let mut batch: Batch<'_> = self.begin()?;
        work(&mut batch)?;
        batch.commit()
    }
}

impl Batch<'_> {
    fn execute(&self, sql: &str, parameters: impl Params) -> Result<(), StoreError> {
        let statement = self.connection.prepare_cached(sql);
        statement.and_then(|mut statement| statement.execute(parameters)).map(drop).map_err(StoreError::unavailable)
    }

    /// A write outside the batch, which an error may have rolled back, would be committed on its own.
    fn write(&self, sql: &str, parameters: impl Params) -> Result<(), StoreError> {
        if self.connection.is_autocommit() {
            return Err(StoreError::unavailable("the transaction was rolled back"));
        }
        self.execute(sql, parameters)
    }

    /// Begins work that can be undone alone.
    pub(super) fn mark(&self) -> Result<(), StoreError> {
        self.write("SAVEPOINT work", ())
    }

    pub(super) fn end_mark(&self, is_kept: bool) -> Result<(), StoreError> {
        if !is_kept {
            self.execute("ROLLBACK TO work", ())?;
        }
        self.execute("RELEASE work", ())
    }

    pub(super) fn commit(self) -> Result<(), StoreError> {
        self.execute("COMMIT", ())
    }
}

impl Drop for Batch<'_> {
    fn drop(&mut self) {
        if !self.connection.is_autocommit()
            && let Err(error) = self.execute("ROLLBACK", ())
        {
            tracing::error!(%error, "cannot roll back");
        }
    }
}

impl Transaction for Batch<'_> {
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        let query = self.connection.prepare_cached("SELECT value FROM omarest_rows WHERE key = ?1");
        let value = query.and_then(|mut query| query.query_row([key], |row| row.get::<_, Vec<u8>>(0)).optional());
        Ok(value.map_err(StoreError::unavailable)?.map(Bytes::from))
    }

    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError> {
        self.write("INSERT INTO omarest_rows VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2", (key, &*value))
    }

    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError> {
        self.write("DELETE FROM omarest_rows WHERE key = ?1", [key])
    }

    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        let sql: &str = match range.is_reversed {
            false => "SELECT key, value FROM omarest_rows WHERE key >= ?1 AND key < ?2 ORDER BY key",
            true => "SELECT key, value FROM omarest_rows WHERE key >= ?1 AND key < ?2 ORDER BY key DESC",
        };
        let read = || -> rusqlite::Result<Vec<(Bytes, Bytes)>> {
            let mut query = self.connection.prepare_cached(sql)?;
            let rows = query.query_map([range.start, range.end], |row| <(Vec<u8>, Vec<u8>)>::try_from(row))?;
            rows.take(limit).map(|row| row.map(|(key, value)| (key.into(), value.into()))).collect()
        };
        read().map_err(StoreError::unavailable)
    }

    fn signal(&mut self, topic: &[u8]) {
        // A reader that falls further behind than the table reaches sees a gap, and wakes everybody.
        let result: Result<(), StoreError> = self
            .write("INSERT INTO omarest_signals (process, topic) VALUES (?1, ?2)", (self.process, topic))
            .and_then(|()| self.write("DELETE FROM omarest_signals WHERE id <= last_insert_rowid() - 1000", ()));
        if let Err(error) = result {
            tracing::debug!(%error, "cannot signal other processes");
        }
    }
}
