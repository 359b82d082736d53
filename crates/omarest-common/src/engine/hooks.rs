//! What each API's engine supplies, and what it is given to work with. Not part of the API.
//!
//! A *letter* is a notification as its engine stores it: bytes that hold no server root, and that nobody else
//! reads. The outbox asks the engine to [`render`](Hooks::render) it just before each attempt, so nothing is ever
//! withdrawn from a queue: a letter whose subscription has ended, or whose message was revoked, renders as `None`.

use std::fmt::Debug;

use bytes::Bytes;
use http::header::{HeaderValue, RETRY_AFTER};
use omarest_codec::{Document, Format, Timestamp, WriteOptions};
use omarest_store::engine::{Fired, Key, Rows, Time, Timers};
use omarest_store::{Ids, StoreError, Transaction};

pub use super::outbox::{hand_over, hasten, is_failing, postpone, push};
use super::{Caller, OutboxPolicy};
use crate::exceptions::NO_RESOURCES;
use crate::{Refusal, Server};

/// The part of an [`Engine`](super::Engine) that differs between APIs.
pub trait Hooks: Debug + Send + Sync {
    /// Sets its timers and queues apart from other engines', such as `chat`. It is stored.
    fn name(&self) -> &'static str;

    /// The root of its URLs, and how it reads and writes.
    fn server(&self) -> &Server;

    /// How hard it tries to notify.
    fn outbox_policy(&self) -> &OutboxPolicy;

    /// Answers a request, usually through [`Step::attempt`]. It must not read the timers, which all users share, and
    /// must be right when they are late.
    fn answer(
        &self,
        step: &mut Step<'_, '_>,
        request: &http::Request<Bytes>,
        caller: &Caller,
    ) -> Result<http::Response<Vec<u8>>, StoreError>;

    /// A timer has come, and its row is gone. `step.now` is the present, which can be later than `due`.
    fn fire(&self, step: &mut Step<'_, '_>, due: Timestamp, content: &[u8]) -> Result<(), StoreError>;

    /// The POST for a letter, or `None` if it is not wanted any more. It writes nothing.
    fn render(&self, step: &mut Step<'_, '_>, letter: &[u8]) -> Result<Option<http::Request<Vec<u8>>>, StoreError>;

    /// Hears what became of a letter.
    fn note(&self, step: &mut Step<'_, '_>, letter: &[u8], fate: Fate) -> Result<(), StoreError> {
        let _ = (step, letter, fate);
        Ok(())
    }

    /// Whether a letter that has used up its attempts is to be tried on. Something else must then end it.
    fn outlasts_attempts(&self, step: &mut Step<'_, '_>, letter: &[u8]) -> Result<bool, StoreError> {
        let _ = (step, letter);
        Ok(false)
    }

    /// A notification in the other format, for a channel whose poll asks for that, usually through [`convert`].
    /// `None` if it is another API's, or that format cannot hold it.
    fn convert(&self, notification: &[u8], to: Format) -> Option<String> {
        let _ = (notification, to);
        None
    }

    /// Its timers.
    fn timers(&self) -> Timers {
        Timers::new(Key::new("timer").text(self.name()))
    }

    /// Fires up to `limit` timers that are due.
    fn fire_timers(
        &self,
        rows: &mut Rows<'_>,
        limit: usize,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Fired, StoreError> {
        self.timers().run(rows, time(now), limit, |rows, due, content| {
            self.fire(&mut Step { rows, now, ids }, timestamp(due).unwrap_or(now), &content)
        })
    }
}

/// What happens to a letter. Each `Leased` is followed by one `Taken`, `Failed` or `HandedOver`, even if its worker
/// crashes. The last is always `Taken` or `Dropped`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::exhaustive_enums, reason = "every engine must deal with a new fate")]
pub enum Fate {
    /// A POST of it is under way.
    Leased,
    /// That POST failed, or its lease lapsed.
    Failed,
    /// In place of that POST it was put into one of the server's own channels, whose engine renders it when a poll
    /// comes and notes the rest.
    HandedOver,
    /// The subscriber has it.
    Taken,
    /// It was not wanted, or was given up.
    Dropped,
}

/// One event: its rows, its time and its ids.
#[expect(clippy::exhaustive_structs, reason = "engines take it apart")]
pub struct Step<'a, 'tx> {
    /// The rows.
    pub rows: &'a mut Rows<'tx>,
    /// The time.
    pub now: Timestamp,
    /// The host's ids.
    pub ids: &'a mut dyn Ids,
}

impl Step<'_, '_> {
    /// Does some work in a transaction, and passes its writes on.
    pub fn run<T>(
        tx: &mut dyn Transaction,
        now: Timestamp,
        ids: &mut dyn Ids,
        work: impl FnOnce(&mut Step<'_, '_>) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let mut rows: Rows<'_> = Rows::new(tx);
        let result: T = work(&mut Step { rows: &mut rows, now, ids })?;
        rows.commit().map(|()| result)
    }

    /// Does some work whose writes are taken back if it is refused.
    pub fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<Result<T, Refusal>, StoreError> {
        let mark = self.rows.mark();
        match work(self) {
            Ok(value) => Ok(Ok(value)),
            Err(Failure::Store(error)) => Err(error),
            Err(Failure::Refused(refusal)) => {
                self.rows.roll_back(mark);
                Ok(Err(refusal))
            }
        }
    }
}

impl Debug for Step<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Step").field("rows", &self.rows).field("now", &self.now).finish_non_exhaustive()
    }
}

/// Why an operation stopped.
#[derive(Debug)]
#[expect(clippy::exhaustive_enums, reason = "the request is at fault or the store is")]
pub enum Failure {
    /// The answer.
    Refused(Refusal),
    /// The store's error.
    Store(StoreError),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

/// [`Hooks::convert`] for an API whose notifications are `N`.
pub fn convert<N: Document>(notification: &[u8], to: Format) -> Option<String> {
    WriteOptions::new(to).write(&N::from_slice(notification).ok()?).ok()
}

/// A time as timers have it.
pub fn time(timestamp: Timestamp) -> Time {
    timestamp.to_datetime().to_utc()
}

/// The other way round. `None` beyond the years that a [`Timestamp`] has.
pub fn timestamp(time: Time) -> Option<Timestamp> {
    Timestamp::try_from(time).ok()
}

/// The answer when the store has failed: 503 with SVC2001. The cause is for the operator, so the client is not told.
pub fn unavailable() -> Refusal {
    NO_RESOURCES.refusal([]).with_header(RETRY_AFTER, HeaderValue::from_static("1"))
}

/// The answer when a commit is [in doubt](omarest_store::StoreErrorKind::InDoubt): a bare 503, as a gateway gives. A
/// `Retry-After` or an exception would tell the client that nothing was done.
pub fn in_doubt() -> http::Response<Vec<u8>> {
    let mut response: http::Response<Vec<u8>> = http::Response::default();
    *response.status_mut() = http::StatusCode::SERVICE_UNAVAILABLE;
    response
}
