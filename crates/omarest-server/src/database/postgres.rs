//! PostgreSQL, which any number of processes can share.
//!
//! Transactions are serializable. Their writes are held back and sent with the commit, in one round trip. One that
//! keeps meeting conflicts is run alone, so that each ends.

use std::collections::BTreeMap;
use std::error::Error as _;
use std::sync::{Condvar, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::future::join;
use omarest_common::store::{KeyRange, Store, StoreError, StoreErrorKind, Transaction, Work};
use tokio::runtime::{Builder, Runtime};
use tokio_postgres::error::{Severity, SqlState};
use tokio_postgres::{AsyncMessage, Client, Row, Statement};

use super::postgres_tls::Target;
use super::{SCHEMA_VERSION, Signals, check_schema};
use crate::lock;

const CONNECTIONS: usize = 16;
/// How long a connection, a free one in the pool or an answer may take.
const TIMEOUT: Duration = Duration::from_secs(30);
const RECONNECT_DELAY: Duration = Duration::from_secs(1);
const ATTEMPTS_TOGETHER: u32 = 4;
const ATTEMPTS: u32 = 8;

// A scan of the table would lock all of it against other serializable transactions.
const SETTINGS: &str = "
    SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off; SET plan_cache_mode = force_generic_plan;
    SET statement_timeout = '30s'; SET idle_in_transaction_session_timeout = '30s';
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';";

// The lock keeps processes that start together from making the tables twice.
const SCHEMA: &str = "
    BEGIN ISOLATION LEVEL READ COMMITTED;
    SELECT pg_advisory_xact_lock(hashtext('omarest'));
    CREATE TABLE IF NOT EXISTS omarest_schema (version integer NOT NULL);
    CREATE TABLE IF NOT EXISTS omarest_rows (key bytea PRIMARY KEY, value bytea NOT NULL);";

// LOCK takes no snapshot, so a transaction that runs alone sees all that went before it.
const BEGIN_TOGETHER: &str = "BEGIN ISOLATION LEVEL SERIALIZABLE; LOCK omarest_schema IN ROW SHARE MODE";
const BEGIN_ALONE: &str = "BEGIN ISOLATION LEVEL SERIALIZABLE; LOCK omarest_schema IN EXCLUSIVE MODE";

const GET: &str = "SELECT value FROM omarest_rows WHERE key = $1";
const ASCENDING: &str = "SELECT key, value FROM omarest_rows WHERE key >= $1 AND key < $2 ORDER BY key LIMIT $3";
const DESCENDING: &str = "SELECT key, value FROM omarest_rows WHERE key >= $1 AND key < $2 ORDER BY key DESC LIMIT $3";
const WRITE: &str = "
    WITH deleted AS (DELETE FROM omarest_rows WHERE key = ANY($1)), written AS (
        INSERT INTO omarest_rows SELECT * FROM unnest($2::bytea[], $3::bytea[])
        ON CONFLICT (key) DO UPDATE SET value = excluded.value)
    SELECT pg_notify('omarest', signal) FROM unnest($4::text[]) AS signal";

pub(super) struct Postgres {
    target: Target,
    /// Begins this process's signals, which it has heard already.
    process: String,
    /// `None` is a place for a connection that is not open. The last is used first.
    idle: Mutex<Vec<Option<Connection>>>,
    returned: Condvar,
}

impl Postgres {
    pub(super) fn open(url: &str, signals: Weak<Signals>) -> Result<Self, StoreError> {
        let target: Target = Target::parse(url, TIMEOUT)?;
        let process: String = format!("{:032x}", crate::random());
        let (sender, receiver) = std::sync::mpsc::channel();
        let (own_target, own_process) = (target.clone(), process.clone());
        // The caller may be async code, in which no other runtime can block.
        std::thread::spawn(move || {
            let started = Driver::new().and_then(|driver| driver.run(migrate(&own_target)).map(|()| driver));
            _ = sender.send(started.as_ref().map(drop).map_err(StoreError::clone));
            if let Ok(driver) = started {
                driver.runtime().block_on(relay_signals(&own_target, &own_process, &signals));
            }
        });
        receiver.recv().map_err(StoreError::unavailable)??;
        let idle: Vec<Option<Connection>> = (0..CONNECTIONS).map(|_| None).collect();
        Ok(Self { target, process, idle: Mutex::new(idle), returned: Condvar::new() })
    }

    fn take(&self) -> Result<Place<'_>, StoreError> {
        let waited = self.returned.wait_timeout_while(lock(&self.idle), TIMEOUT, |idle| idle.is_empty());
        let connection = waited.unwrap_or_else(PoisonError::into_inner).0.pop();
        let connection = connection.ok_or_else(|| StoreError::unavailable("every connection is busy"))?;
        Ok(Place { pool: self, connection })
    }
}

impl Store for Postgres {
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
        let mut place: Place<'_> = self.take()?;
        let (start, mut attempts): (Instant, u32) = (Instant::now(), 0);
        loop {
            // It is out of its place while in use, so a panic or a broken link closes it, which rolls back.
            let was_open: bool = place.connection.is_some();
            let connection: Connection = place.connection.take().map_or_else(|| Connection::open(&self.target), Ok)?;
            let begin: &str = if attempts < ATTEMPTS_TOGETHER { BEGIN_TOGETHER } else { BEGIN_ALONE };
            let mut tx: Open<'_> = Open::new(&connection, begin, &self.process);
            let worked: Result<(), StoreError> = work(&mut tx);
            let (may_have_committed, ended) = (worked.is_ok(), tx.end(worked.is_ok()));
            let is_conflict = |error: &StoreError| error.kind() == StoreErrorKind::Conflict;
            let is_broken: bool = ended.as_ref().is_err_and(|error| !is_conflict(error));
            place.connection = (!is_broken).then_some(connection);
            attempts += 1;
            match worked.and(ended) {
                Err(error) if is_conflict(&error) && attempts < ATTEMPTS => {}
                // The database may have restarted while this connection lay idle.
                Err(_)
                    if is_broken && was_open && !may_have_committed && attempts == 1 && start.elapsed() < TIMEOUT => {}
                result => return result,
            }
        }
    }
}

/// A place in the pool, which goes back when it is dropped.
struct Place<'a> {
    pool: &'a Postgres,
    connection: Option<Connection>,
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        lock(&self.pool.idle).push(self.connection.take());
        self.pool.returned.notify_one();
    }
}

/// Runs a connection's I/O on whichever thread uses it, so that a round trip needs no other.
struct Driver(Option<Runtime>);

impl Driver {
    fn new() -> Result<Self, StoreError> {
        Ok(Self(Some(Builder::new_current_thread().enable_all().build().map_err(StoreError::unavailable)?)))
    }

    fn runtime(&self) -> &Runtime {
        self.0.as_ref().expect("it is taken only when dropped")
    }

    fn run<T>(&self, future: impl Future<Output = Result<T, StoreError>>) -> Result<T, StoreError> {
        let result = self.runtime().block_on(async { tokio::time::timeout(TIMEOUT, future).await });
        result.map_err(|_| StoreError::unavailable("PostgreSQL does not answer"))?
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        // An ordinary drop panics in async code.
        self.0.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

struct Connection {
    client: Client,
    get: Statement,
    ascending: Statement,
    descending: Statement,
    write: Statement,
    driver: Driver,
}

impl Connection {
    fn open(target: &Target) -> Result<Self, StoreError> {
        let driver: Driver = Driver::new()?;
        let (client, (get, ascending, descending, write)) = driver.run(async {
            let client: Client = connect(target).await?;
            client.batch_execute(SETTINGS).await.map_err(failure)?;
            let prepare = |sql: &'static str| client.prepare(sql);
            let statements = tokio::try_join!(prepare(GET), prepare(ASCENDING), prepare(DESCENDING), prepare(WRITE));
            Ok((client, statements.map_err(failure)?))
        })?;
        Ok(Self { client, get, ascending, descending, write, driver })
    }
}

async fn connect(target: &Target) -> Result<Client, StoreError> {
    let (client, link) = target.config.connect(target.tls.clone()).await.map_err(failure)?;
    tokio::spawn(link);
    Ok(client)
}

async fn migrate(target: &Target) -> Result<(), StoreError> {
    let client: Client = connect(target).await?;
    client.batch_execute(SCHEMA).await.map_err(failure)?;
    match client.query_opt("SELECT version FROM omarest_schema", &[]).await.map_err(failure)? {
        Some(row) => check_schema(row.try_get(0).map_err(failure)?)?,
        None => {
            _ = client.execute("INSERT INTO omarest_schema VALUES ($1)", &[&SCHEMA_VERSION]).await.map_err(failure)?
        }
    }
    client.batch_execute("COMMIT").await.map_err(failure)
}

async fn relay_signals(target: &Target, process: &str, signals: &Weak<Signals>) {
    let wake = |topic: Option<&[u8]>| match (signals.upgrade(), topic) {
        (Some(signals), Some(topic)) => signals.wake(topic),
        (Some(signals), None) => signals.wake_all(),
        (None, _) => {}
    };
    let listen = async || -> Result<(), tokio_postgres::Error> {
        let (client, mut link) = target.config.connect(target.tls.clone()).await?;
        let relay = async {
            while let Some(message) = std::future::poll_fn(|cx| link.poll_message(cx)).await {
                if let AsyncMessage::Notification(signal) = message?
                    && let Some((_, topic)) = signal.payload().split_once(' ').filter(|(from, _)| *from != process)
                {
                    wake(Some(&Vec::from_iter(percent_encoding::percent_decode_str(topic))));
                }
            }
            Ok(())
        };
        // Whatever was signalled before this point was missed.
        tokio::try_join!(relay, async { client.batch_execute("LISTEN omarest").await.map(|()| wake(None)) }).map(drop)
    };
    let forever = async {
        loop {
            if let Err(error) = listen().await {
                tracing::debug!(error = %failure(error), "cannot hear other processes' signals");
            }
            tokio::time::sleep(RECONNECT_DELAY).await;
        }
    };
    let closed = async {
        while signals.strong_count() > 0 {
            tokio::time::sleep(RECONNECT_DELAY).await;
        }
    };
    tokio::select! { _ = forever => {}, () = closed => {} }
}

/// Leaves out a message's detail, which can quote a row.
fn failure(error: tokio_postgres::Error) -> StoreError {
    match (error.as_db_error(), error.source()) {
        (Some(db), _) if [SqlState::T_R_SERIALIZATION_FAILURE, SqlState::T_R_DEADLOCK_DETECTED].contains(db.code()) => {
            StoreError::conflict(db.message())
        }
        (Some(db), _) => StoreError::unavailable(db.message()),
        (None, Some(cause)) => StoreError::unavailable(format!("{error}: {cause}")),
        (None, None) => StoreError::unavailable(error),
    }
}

struct Open<'a> {
    connection: &'a Connection,
    /// It is sent with the first statement.
    begin: Option<&'a str>,
    process: &'a str,
    /// `None` is a deletion.
    writes: BTreeMap<Vec<u8>, Option<Bytes>>,
    signals: Vec<String>,
    /// The first error, after which PostgreSQL would take a commit for a rollback.
    failed: Option<StoreError>,
    has_written: bool,
    /// Whether that error was the database's answer to a statement, and not the end of the link.
    was_refused: bool,
}

impl<'a> Open<'a> {
    fn new(connection: &'a Connection, begin: &'a str, process: &'a str) -> Self {
        let (writes, signals, failed, has_written, was_refused) = Default::default();
        Self { connection, begin: Some(begin), process, writes, signals, failed, has_written, was_refused }
    }

    /// Sends the beginning and the writes that are held back, and then `last`, without waiting between them.
    fn send<T>(&mut self, last: impl Future<Output = Result<T, tokio_postgres::Error>>) -> Result<T, StoreError> {
        self.failed.clone().map_or(Ok(()), Err)?;
        let Connection { client, write, driver, .. } = self.connection;
        let (begin, writes) = (self.begin.take(), std::mem::take(&mut self.writes));
        let signals: Vec<String> = std::mem::take(&mut self.signals);
        self.has_written |= !writes.is_empty();
        let (mut deleted, mut keys, mut values) = (Vec::<&[u8]>::new(), Vec::<&[u8]>::new(), Vec::<&[u8]>::new());
        for (key, value) in &writes {
            if value.is_some() { &mut keys } else { &mut deleted }.push(key);
            values.extend(value.as_deref());
        }
        let begin = async { if let Some(sql) = begin { client.batch_execute(sql).await } else { Ok(()) } };
        let flush = async {
            match writes.is_empty() && signals.is_empty() {
                true => Ok(0),
                false => client.execute(write, &[&deleted, &keys, &values, &signals]).await,
            }
        };
        // `join` polls in order, and each statement is sent when it is first polled.
        let result: Result<T, StoreError> = driver.run(async {
            let ((begun, flushed), last) = join(join(begin, flush), last).await;
            let result: Result<T, tokio_postgres::Error> = begun.and(flushed).and(last);
            let severity = result.as_ref().err().and_then(|error| error.as_db_error()?.parsed_severity());
            self.was_refused = severity == Some(Severity::Error);
            result.map_err(failure)
        });
        result.inspect_err(|error| self.failed = Some(error.clone()))
    }

    fn end(mut self, is_kept: bool) -> Result<(), StoreError> {
        let Connection { client, driver, .. } = self.connection;
        if is_kept && self.failed.is_none() {
            // Unless the database itself has refused, the commit may have reached it.
            let committed: Result<(), StoreError> = self.send(client.batch_execute("COMMIT"));
            return committed.map_err(|error| match error.kind() {
                StoreErrorKind::Unavailable if self.has_written && !self.was_refused => StoreError::in_doubt(error),
                _ => error,
            });
        }
        // With no link there is nobody to ask.
        self.failed.clone().filter(|_| !self.was_refused).map_or(Ok(()), Err)?;
        if self.begin.is_none() {
            driver.run(async { client.batch_execute("ROLLBACK").await.map_err(failure) })?;
        }
        self.failed.filter(|_| is_kept).map_or(Ok(()), Err)
    }
}

impl Transaction for Open<'_> {
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        let Connection { client, get, .. } = self.connection;
        self.send(client.query_opt(get, &[&key]))?.map(|row| column(&row, 0)).transpose()
    }

    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError> {
        self.writes.insert(key.to_vec(), Some(value));
        Ok(())
    }

    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError> {
        self.writes.insert(key.to_vec(), None);
        Ok(())
    }

    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        let Connection { client, ascending, descending, .. } = self.connection;
        let statement: &Statement = if range.is_reversed { descending } else { ascending };
        let limit: i64 = limit.try_into().unwrap_or(i64::MAX);
        let rows: Vec<Row> = self.send(client.query(statement, &[&range.start, &range.end, &limit]))?;
        rows.iter().map(|row| Ok((column(row, 0)?, column(row, 1)?))).collect()
    }

    fn signal(&mut self, topic: &[u8]) {
        let topic = percent_encoding::percent_encode(topic, percent_encoding::NON_ALPHANUMERIC);
        self.signals.push(format!("{} {topic}", self.process));
    }
}

fn column(row: &Row, index: usize) -> Result<Bytes, StoreError> {
    row.try_get::<_, Vec<u8>>(index).map(Bytes::from).map_err(failure)
}
