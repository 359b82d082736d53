//! A whole server over a store: rooms, feeds and nonces.

mod caller;
mod feed;
mod nonces;
mod rooms;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use http::StatusCode;
use omarest_store::engine::{Fired, Rows};
use omarest_store::{Ids, Store, StoreError, Transaction, Wait};

pub use self::caller::Caller;
use self::feed::Feed;
use super::{Outcome, Policy, Room};
use crate::model::{self, Color, CompanyId, Post, PostEtag, RoomChange, RoomKey, Timestamp, User, UserId};
use crate::operations::{Refusal, Request};

type Response = http::Response<Vec<u8>>;
type Users = dyn Fn(&CompanyId, &UserId) -> Option<User> + Send + Sync;

/// A server of any number of companies' rooms and feeds, with its state in a [`Store`].
///
/// It holds no state, so any number of threads or processes can share one store. A request costs the
/// same at any length of history. Every method can be run again after a conflict: act on a result
/// only once its transaction has committed.
///
/// ```
/// use instantcmr_chat::operations::{PutRoom, ReceiveUpdates};
/// use instantcmr_chat::rules::{Caller, RoomEngine};
/// use instantcmr_chat::store::MemoryStore;
/// use instantcmr_chat::{Operation, RoomKey, RoomUpdate, Server, Timestamp};
///
/// let (engine, store, server) = (RoomEngine::new(), MemoryStore::new(), Server::new("https://icmr.example")?);
/// let now: Timestamp = "2031-03-04T05:06:07.089Z".parse()?;
/// let serve = |request| engine.serve(&store, &request, &Caller::anyone(), now, &mut || fastrand::u128(..));
///
/// serve(PutRoom::create(RoomKey::new("acme", "yard"), RoomUpdate::new("depot", [])).to_http(&server)?);
/// let batch = ReceiveUpdates::read_response(serve(ReceiveUpdates::new("acme", "erp").to_http(&server)?))?;
/// assert!(batch.updates[0].posts()[0].payload.announcement().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct RoomEngine {
    policy: Policy,
    users: Arc<Users>,
}

/// What [`RoomEngine::advance`] did.
#[derive(Debug)]
#[non_exhaustive]
pub struct Progress {
    /// When to advance again, unless a request comes first. A time that has passed means that more is due.
    pub next: Option<Timestamp>,
    /// Why some work was left: a row that it concerns is damaged, or from a later release.
    pub skipped: Vec<StoreError>,
}

/// Why an operation stopped.
enum Failure {
    Refused(Refusal),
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

impl Default for RoomEngine {
    fn default() -> Self {
        let anybody = |_: &CompanyId, id: &UserId| Some(User::new(id, id.as_str(), Color::from_argb(0xff33_6699)));
        Self { policy: Policy::new(), users: Arc::new(anybody) }
    }
}

impl RoomEngine {
    /// An engine with the default policy, to which every user exists and is named by their id.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the policy.
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Says which users each company has. It is called inside transactions.
    #[must_use]
    pub fn with_users(self, users: impl Fn(&CompanyId, &UserId) -> Option<User> + Send + Sync + 'static) -> Self {
        Self { users: Arc::new(users), ..self }
    }

    /// The provider's choices.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// Answers a request in a transaction of its own. If the store fails the answer is
    /// [`failure_response`](Self::failure_response).
    pub fn serve(
        &self,
        store: &dyn Store,
        request: &http::Request<impl AsRef<[u8]>>,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Response {
        let answer = (&store).transact(|tx| self.handle_http(tx, request, caller, now, ids));
        answer.unwrap_or_else(|error| self.failure_response(error))
    }

    /// The answer to a request whose transaction has failed: 503, with the error in its extensions for the host to
    /// log. It has a `Retry-After` even if the commit is in doubt, since every request of this API can be repeated.
    pub fn failure_response(&self, error: StoreError) -> Response {
        let refusal: Refusal = Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the service is unavailable");
        let mut response: Response = refusal.with_retry_after(Duration::from_secs(1)).to_http();
        response.extensions_mut().insert(error);
        response
    }

    /// Checks a request's signature and nonce if the caller has a key, and answers it. A request that
    /// is refused uses up its nonce, and has no other effect.
    ///
    /// The response to a poll that found nothing holds a [`Wait`].
    ///
    /// # Errors
    /// Only the store's. Roll back, and answer with [`failure_response`](Self::failure_response), as
    /// [`serve`](Self::serve) does.
    pub fn handle_http(
        &self,
        tx: &mut dyn Transaction,
        request: &http::Request<impl AsRef<[u8]>>,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Response, StoreError> {
        let wait: Option<&Wait> = request.extensions().get();
        let mut rows: Rows<'_> = Rows::new(tx);
        let admitted: Result<(), Refusal> = match caller.credentials() {
            // A poll that goes on waiting was admitted when it began.
            Some(credentials) if wait.is_none() => nonces::admit(&mut rows, credentials, request, now)?,
            _ => Ok(()),
        };
        let result: Result<Response, Refusal> = match admitted.and_then(|()| Request::from_http(request)) {
            Ok(request) => attempt(&mut rows, |rows| self.apply(rows, &request, wait, caller, now, ids))?,
            Err(refusal) => Err(refusal),
        };
        rows.commit()?;
        Ok(result.unwrap_or_else(|refusal| refusal.to_http()))
    }

    /// As [`handle_http`](Self::handle_http) for a request that has been read, and so has no signature
    /// to check.
    pub fn handle(
        &self,
        tx: &mut dyn Transaction,
        request: &Request,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<Response, Refusal>, StoreError> {
        run(tx, |rows| self.apply(rows, request, None, caller, now, ids))
    }

    /// Forgets some of the nonces that can no longer be replayed. Requests are answered rightly however
    /// late this is called.
    pub fn advance(&self, tx: &mut dyn Transaction, now: Timestamp) -> Result<Progress, StoreError> {
        let mut rows: Rows<'_> = Rows::new(tx);
        let Fired { next, skipped, .. } = nonces::forget(&mut rows, now)?;
        rows.commit()?;
        Ok(Progress { next: next.and_then(|time| time.try_into().ok()), skipped })
    }

    /// Up to `limit` of a room's posts, oldest first, from the one that follows `after`.
    pub fn posts(
        &self,
        tx: &mut dyn Transaction,
        room: &RoomKey,
        after: PostEtag,
        limit: usize,
    ) -> Result<Vec<Post>, StoreError> {
        rooms::page(&mut Rows::new(tx), room, after, limit)
    }

    /// As [`Room::refresh_user`], and tells the feeds.
    pub fn refresh_user(
        &self,
        tx: &mut dyn Transaction,
        room: &RoomKey,
        user: &User,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<(), Refusal>, StoreError> {
        let refresh = |room: &mut Room| Ok(Outcome { response: (), change: room.refresh_user(user, now)? });
        run(tx, |rows| self.in_room(rows, room, None, now, ids, refresh))
    }

    /// Copies a room with its history into the store, whatever the quotas and without telling the feeds.
    /// It is refused with 409 if the store has that room, and with 404 if the room was never created.
    pub fn import(&self, tx: &mut dyn Transaction, room: &Room) -> Result<Result<(), Refusal>, StoreError> {
        run(tx, |rows| rooms::import(rows, room))
    }

    fn apply(
        &self,
        rows: &mut Rows<'_>,
        request: &Request,
        wait: Option<&Wait>,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Response, Failure> {
        let company: &CompanyId = request.company();
        caller.check_company(company)?;
        let key: &RoomKey = match request {
            Request::ReceiveUpdates(poll) => {
                let feed: Feed<'_> = Feed::named(&self.policy, company, &poll.endpoint)?;
                return Ok(feed.receive(rows, poll.receive_id.as_ref(), wait, now, ids)?);
            }
            Request::AcknowledgeUpdate(done) => {
                return Feed::named(&self.policy, company, &done.endpoint)?.acknowledge(rows, &done.handle, now);
            }
            other => other.room().expect("only the feed's calls have no room"),
        };
        let users = |id: &UserId| (self.users)(company, id);
        self.in_room(rows, key, Some(request), now, ids, |room| room.handle(request, &users, &self.policy, now))
    }

    /// Applies [`Room`]'s rules to a room's head, and to the one post that a request may be a repeat of.
    fn in_room<T>(
        &self,
        rows: &mut Rows<'_>,
        key: &RoomKey,
        request: Option<&Request>,
        now: Timestamp,
        ids: &mut dyn Ids,
        rule: impl FnOnce(&mut Room) -> Result<Outcome<T>, Refusal>,
    ) -> Result<T, Failure> {
        // Receipts take little room, and a full room must still be readable.
        let (after, is_exempt): (Option<PostEtag>, bool) = match request {
            Some(Request::PutMessage(put)) => (Some(put.after), false),
            Some(Request::PutRoom(_)) => (None, false),
            _ => (None, true),
        };
        let mut opened: rooms::Opened = rooms::open(rows, key, after)?;
        let outcome: Outcome<T> = rule(&mut opened.room)?;
        let change: Option<&RoomChange> = outcome.change.as_ref();
        if let Some((change, version)) = change.zip(opened.room.entity().map(model::Room::etag)) {
            opened.save(rows, &self.policy, is_exempt)?;
            for feed in Feed::all(&self.policy, &key.company) {
                feed.publish(rows, &key.id, version, change, now, ids)?;
            }
        }
        Ok(outcome.response)
    }
}

impl fmt::Debug for RoomEngine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RoomEngine").field("policy", &self.policy).finish_non_exhaustive()
    }
}

/// Does some work whose writes are taken back if it is refused.
fn attempt<T>(
    rows: &mut Rows<'_>,
    work: impl FnOnce(&mut Rows<'_>) -> Result<T, Failure>,
) -> Result<Result<T, Refusal>, StoreError> {
    let mark = rows.mark();
    match work(rows) {
        Ok(value) => Ok(Ok(value)),
        Err(Failure::Store(error)) => Err(error),
        Err(Failure::Refused(refusal)) => {
            rows.roll_back(mark);
            Ok(Err(refusal))
        }
    }
}

fn run<T>(
    tx: &mut dyn Transaction,
    work: impl FnOnce(&mut Rows<'_>) -> Result<T, Failure>,
) -> Result<Result<T, Refusal>, StoreError> {
    let mut rows: Rows<'_> = Rows::new(tx);
    let result: Result<T, Refusal> = attempt(&mut rows, work)?;
    rows.commit().map(|()| result)
}
