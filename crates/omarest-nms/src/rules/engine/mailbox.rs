//! A whole box in memory.

use std::fmt;

use super::call::{Call, not_found, outcome};
use super::dispatch::{MailboxOperation, Performer, respond};
use super::rows::Cause;
use super::timers::Alarm;
use crate::codec::Timestamp;
use crate::common::{ApiRequest, Delivery, HttpBody, Refusal, Server};
use crate::engine::hooks::Failure;
use crate::http;
use crate::model::NmsEventList;
use crate::operations::{BoxId, Request};
use crate::rules::Policy;
use crate::store::engine::Rows;
use crate::store::{MemoryStore, Store, StoreError};

const SOUND: &str = "a store in memory does not fail, and holds only rows that were written to be read";

/// A box that answers every NMS operation, with CPM's rules: a reference for servers, and a test
/// double for clients. It is the logic of [`NmsEngine`](super::NmsEngine) over a store in memory, with
/// plain ids, and gives notifications to its caller.
///
/// It has one root, never reuses an id, and never changes an object's content. A refused request
/// changes nothing. Its serde form holds everything, payloads and policy included.
///
/// ```
/// use omarest_nms::operations::{AddFlag, CreateObject, GetObject, ObjectResource};
/// use omarest_nms::{BoxId, Flag, Object, Path, Resource, Server, rules::Mailbox};
///
/// let (server, now) = (Server::new("https://example.com")?, "2030-01-01T00:00:00Z".parse()?);
/// let alice = BoxId::new("base", "tel:+12025550100");
/// let mut mailbox = Mailbox::new(&alice, now);
///
/// let object = Object::new().with_parent(Path::from("/inbox"));
/// let created = mailbox.handle(CreateObject::new(&alice, object), &server, now)?.response;
/// let id = ObjectResource::from_url(&created.location)?.object_id;
/// mailbox.handle(AddFlag::new(&alice, &id, Flag::SEEN), &server, now)?;
///
/// let stored = mailbox.handle(GetObject::new(&alice, &id), &server, now)?.response;
/// assert!(stored.has_flag(&Flag::SEEN));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Mailbox {
    pub(super) box_id: BoxId,
    pub(super) policy: Policy,
    pub(super) store: MemoryStore,
}

/// What a request led to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome<R> {
    /// The answer.
    pub response: R,
    /// What to post to subscribers, in this order, after answering.
    pub notifications: Vec<Delivery<NmsEventList>>,
}

impl Mailbox {
    /// A box with nothing but its root folder, and the default policy.
    pub fn new(box_id: impl Into<BoxId>, now: Timestamp) -> Self {
        let mailbox = Self { box_id: box_id.into(), policy: Policy::default(), store: MemoryStore::new() };
        mailbox.surely(now, |call| call.create(0));
        mailbox
    }

    /// Sets the policy for what happens from here on.
    #[must_use]
    pub fn with_policy(mut self, policy: Policy) -> Self {
        self.policy = policy;
        self
    }

    /// The box's name in URLs. A request for any other box is answered with 404.
    pub fn box_id(&self) -> &BoxId {
        &self.box_id
    }

    /// The provider's choices.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// Carries out an operation. URLs in the results start with `server`'s root.
    ///
    /// # Errors
    /// What a server would answer with. The box is then unchanged.
    pub fn handle<O: MailboxOperation>(
        &mut self,
        operation: O,
        server: &Server,
        now: Timestamp,
    ) -> Result<Outcome<O::Response>, Refusal> {
        operation.check()?;
        if *O::addressed_box(&operation) != self.box_id {
            return Err(not_found());
        }
        self.change(server, now, |call| O::run_in(operation, call))
    }

    /// Answers an HTTP request, as a server with only this box would.
    pub fn handle_http(
        &mut self,
        http_request: &http::Request<impl HttpBody>,
        server: &Server,
        now: Timestamp,
    ) -> Outcome<http::Response<Vec<u8>>> {
        match Request::from_http_with(http_request, server) {
            Ok(request) => self.handle_request(request, http_request, server, now),
            Err(refusal) => Outcome { response: refusal.to_http(), notifications: Vec::new() },
        }
    }

    /// Answers a request that was read from `http_request`, in the format that it asks for.
    /// A server reads the request first to authorize it and to find [its box](Request::box_id).
    pub fn handle_request(
        &mut self,
        request: Request,
        http_request: &http::Request<impl HttpBody>,
        server: &Server,
        now: Timestamp,
    ) -> Outcome<http::Response<Vec<u8>>> {
        let mut exchange = Exchange { mailbox: self, server, now, notifications: Vec::new() };
        let response = respond(&mut exchange, request, http_request, server.options()).expect(SOUND);
        Outcome { response, notifications: exchange.notifications }
    }

    /// Lets time pass: expires objects that have outlived [`Policy::object_lifetime`], and forgets
    /// ended subscriptions and old deletions. Call it now and then. NMS 5.1.7.
    pub fn advance(&mut self, server: &Server, now: Timestamp) -> Vec<Delivery<NmsEventList>> {
        let expire = |call: &mut Call<'_, '_>| {
            while call.ring(Alarm::Expire, usize::MAX)? {}
            Ok(())
        };
        self.change(server, now, expire).expect(SOUND).notifications
    }

    /// Removes an object as the server's own act, whatever CPM's guards say. NMS 5.1.7.
    ///
    /// # Errors
    /// 404 if there is no such object.
    pub fn expire_object(
        &mut self,
        object_id: &str,
        server: &Server,
        now: Timestamp,
    ) -> Result<Vec<Delivery<NmsEventList>>, Refusal> {
        Ok(self.change(server, now, |call| call.expire_object(object_id))?.notifications)
    }

    /// Removes a folder and all that it holds as the server's own act. NMS 5.1.7.
    ///
    /// # Errors
    /// 404 if there is no such folder, and 403 for the root or a reserved one.
    pub fn expire_folder(
        &mut self,
        folder_id: &str,
        server: &Server,
        now: Timestamp,
    ) -> Result<Vec<Delivery<NmsEventList>>, Refusal> {
        Ok(self.change(server, now, |call| call.remove_folder(folder_id, Cause::Expiry))?.notifications)
    }

    /// Empties the box and gives it a new root. Subscribers get one `resetBox` event, and so does
    /// whoever comes with an earlier restart token. NMS 5.1.4.2.1.
    pub fn reset(&mut self, server: &Server, now: Timestamp) -> Vec<Delivery<NmsEventList>> {
        self.change(server, now, |call| Ok(call.reset()?)).expect(SOUND).notifications
    }

    /// Does some work and notifies what it changed. Nobody runs timers here, so it also tidies up.
    fn change<T>(
        &mut self,
        server: &Server,
        now: Timestamp,
        work: impl FnOnce(&mut Call<'_, '_>) -> Result<T, Failure>,
    ) -> Result<Outcome<T>, Refusal> {
        self.transact(Some(server), now, |call| {
            let response: T = work(call)?;
            call.notify_all()?;
            call.ring(Alarm::Unsubscribe, usize::MAX)?;
            call.ring(Alarm::Forget, usize::MAX)?;
            Ok(response)
        })
    }

    /// Does some work that nothing refuses.
    pub(super) fn surely<T>(&self, now: Timestamp, work: impl FnOnce(&mut Call<'_, '_>) -> Result<T, StoreError>) -> T {
        self.transact(None, now, |call| Ok(work(call)?)).expect(SOUND).response
    }

    pub(super) fn transact<T>(
        &self,
        server: Option<&Server>,
        now: Timestamp,
        work: impl FnOnce(&mut Call<'_, '_>) -> Result<T, Failure>,
    ) -> Result<Outcome<T>, Refusal> {
        let mut work = Some(work);
        let result = self.store.transact(|tx| {
            let work = work.take().expect("a store in memory runs a transaction once");
            let mut rows: Rows<'_> = Rows::new(tx);
            let mut call: Call<'_, '_> = Call::open(&mut rows, &self.box_id, &self.policy, now)?;
            call.server = server;
            let result = outcome(work(&mut call))?.map(|response| Outcome { response, notifications: call.close() });
            if result.is_ok() {
                rows.commit()?;
            }
            Ok(result)
        });
        result.expect(SOUND)
    }
}

impl fmt::Debug for Mailbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mailbox").field("box_id", &self.box_id).field("policy", &self.policy).finish_non_exhaustive()
    }
}

/// One HTTP request's dealings with a mailbox.
struct Exchange<'a> {
    mailbox: &'a mut Mailbox,
    server: &'a Server,
    now: Timestamp,
    notifications: Vec<Delivery<NmsEventList>>,
}

impl Performer for Exchange<'_> {
    fn perform<O: MailboxOperation>(&mut self, operation: O) -> Result<Result<O::Response, Refusal>, StoreError> {
        Ok(self.mailbox.handle(operation, self.server, self.now).map(|outcome| {
            self.notifications = outcome.notifications;
            outcome.response
        }))
    }
}
