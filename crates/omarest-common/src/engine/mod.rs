//! A server's behaviour over any [`store`](crate::store): the shape that Chat, NMS and the channel share.
//!
//! An [`Engine`] holds no state. Its host gives it a transaction, the time and ids, and does two things:
//!
//! | When | Call | Then |
//! |---|---|---|
//! | A request arrives | [`handle_http`](Engine::handle_http) | Send the response, once the transaction has committed |
//! | [`Progress::next`] comes, or [`OUTBOX`] is signalled | [`advance`](Engine::advance) | POST each [`Dispatch`], and [`settle`](Engine::settle) it |
//!
//! Notifications are rows, written with the change that caused them. Each is sent at least once, and in order for
//! its subscription, until [`OutboxPolicy`] gives it up.
//!
//! ```
//! use omarest_common::engine::{Dispatch, Engine};
//! use omarest_common::store::{Ids, Store, StoreError};
//! use omarest_common::Timestamp;
//!
//! /// One round of a host's worker, for any API. It says when the next is due.
//! fn work(
//!     engine: &dyn Engine,
//!     store: &impl Store,
//!     now: Timestamp,
//!     ids: &mut dyn Ids,
//!     post: impl Fn(&Dispatch) -> bool,
//! ) -> Result<Option<Timestamp>, StoreError> {
//!     let progress = store.transact(|tx| engine.advance(tx, 16, now, ids))?;
//!     for dispatch in &progress.dispatches {
//!         let was_taken = post(dispatch);
//!         store.transact(|tx| engine.settle(tx, dispatch, was_taken, now, ids))?;
//!     }
//!     Ok(if progress.dispatches.is_empty() { progress.next } else { Some(now) })
//! }
//! ```

mod caller;
#[doc(hidden)]
pub mod hooks;
mod outbox;
mod policy;

use bytes::Bytes;
use omarest_codec::Timestamp;
use omarest_store::engine::{Fired, Rows};
use omarest_store::{Ids, Store, StoreError, StoreErrorKind, Transaction};

pub use self::caller::Caller;
use self::hooks::{Fate, Hooks, Step};
pub use self::outbox::{Dispatch, OUTBOX};
pub use self::policy::OutboxPolicy;

/// Bounds the size of one transaction.
const TIMERS_AT_ONCE: usize = 32;

/// One API's server, with its state in a store. Only omarest's own crates implement it.
///
/// Every method can be run again after a conflict. Act on a result only once its transaction has committed.
pub trait Engine: Hooks {
    /// Answers a request. One that is refused has no effect.
    ///
    /// The response to a long poll can hold a [`Wait`](omarest_store::Wait).
    ///
    /// # Errors
    /// Only the store's. Roll back, and answer with [`failure_response`](Self::failure_response), as
    /// [`serve`](Self::serve) does.
    fn handle_http(
        &self,
        tx: &mut dyn Transaction,
        request: &http::Request<Bytes>,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<http::Response<Vec<u8>>, StoreError> {
        Step::run(tx, now, ids, |step| self.answer(step, request, caller))
    }

    /// Answers a request in a transaction of its own. If the store fails the answer is
    /// [`failure_response`](Self::failure_response).
    fn serve(
        &self,
        store: &dyn Store,
        request: &http::Request<Bytes>,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> http::Response<Vec<u8>> {
        let answer = (&store).transact(|tx| self.handle_http(tx, request, caller, now, ids));
        answer.unwrap_or_else(|error| self.failure_response(request, error))
    }

    /// The answer to a request whose transaction has failed: 503, with the error in its extensions for the host to
    /// log. It has SVC2001 and a `Retry-After`, unless the commit is [in doubt](StoreErrorKind::InDoubt).
    fn failure_response(&self, request: &http::Request<Bytes>, error: StoreError) -> http::Response<Vec<u8>> {
        let mut response: http::Response<Vec<u8>> = match error.kind() {
            StoreErrorKind::InDoubt => hooks::in_doubt(),
            _ => hooks::unavailable().for_request_with(request, self.server().options()).to_http(),
        };
        response.extensions_mut().insert(error);
        response
    }

    /// Lets some of what is due by `now` happen, and leases up to `max_dispatches` notifications, each the first of
    /// its subscription.
    ///
    /// Requests are answered rightly however late this is called, and any number of processes may call it.
    fn advance(
        &self,
        tx: &mut dyn Transaction,
        max_dispatches: usize,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Progress, StoreError> {
        let mut rows: Rows<'_> = Rows::new(tx);
        let timers: Fired = self.fire_timers(&mut rows, TIMERS_AT_ONCE, now, ids)?;
        let (dispatches, queues) = outbox::lease(self, &mut rows, max_dispatches, now, ids)?;
        rows.commit()?;
        Ok(Progress {
            dispatches,
            next: timers.next.into_iter().chain(queues.next).min().and_then(hooks::timestamp),
            skipped: timers.skipped.into_iter().chain(queues.skipped).collect(),
        })
    }

    /// Whether a dispatch should still be sent. It should not once its lease has lapsed, its subscription has ended
    /// or its message was revoked. For a host that holds dispatches for a while.
    fn is_wanted(
        &self,
        tx: &mut dyn Transaction,
        dispatch: &Dispatch,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<bool, StoreError> {
        Step::run(tx, now, ids, |step| outbox::is_wanted(self, step, dispatch))
    }

    /// Says whether the callback took a notification, which is to say answered with 2xx. If not, it is tried again
    /// later. Settling twice, or after another worker has taken the lease over, does nothing.
    #[doc(alias = "acknowledge")]
    fn settle(
        &self,
        tx: &mut dyn Transaction,
        dispatch: &Dispatch,
        was_taken: bool,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<(), StoreError> {
        let fate: Fate = if was_taken { Fate::Taken } else { Fate::Failed };
        Step::run(tx, now, ids, |step| outbox::settle(self, step, dispatch, fate).map(drop))
    }
}

/// What [`Engine::advance`] did.
#[derive(Debug)]
#[must_use = "the dispatches must be sent and settled"]
#[non_exhaustive]
pub struct Progress {
    /// The notifications to POST. They are for different subscriptions, so they can go at the same time.
    pub dispatches: Vec<Dispatch>,
    /// When to advance again, unless a request comes first. A time that has passed means that more is due.
    pub next: Option<Timestamp>,
    /// Why some work was left: a row that it concerns is damaged, or from a later release.
    pub skipped: Vec<StoreError>,
}
