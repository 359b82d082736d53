//! A whole Chat server over any store, made of the state machines.
//!
//! Each module here owns some tables, and lists them at its top.

mod backlog;
mod dispatch;
mod event;
mod groups;
mod letters;
mod lists;
mod media;
mod messages;
mod parcels;
mod quota;
mod receipts;
mod sessions;
mod subscriptions;
mod tokens;

use omarest_common::bytes::Bytes;
use omarest_common::codec::{AnyUri, Format, Timestamp};
use omarest_common::engine::hooks::{self, Fate, Hooks, Step};
use omarest_common::engine::{Caller, Engine, OutboxPolicy};
use omarest_common::store::engine::Key;
use omarest_common::store::{Ids, StoreError, Transaction};
use omarest_common::{Address, Refusal, Server, ServiceError, http};

pub use self::dispatch::ServiceOperation;
pub(super) use self::event::{Event, Stored};
pub(super) use self::letters::Sink;
#[cfg(feature = "arbitrary")]
pub(super) use self::messages::AnyMessage;
use super::Policy;
use crate::operations::SubscriptionResource;

/// A Chat server whose state is in a [`store`](crate::store). Its host drives it as an [`Engine`].
///
/// All its users are its own, so it plays the network too. A message is `Delivered` once one of its receiver's
/// callbacks has taken it. Until then it is `Sent`, can be revoked, and goes to any subscription that the receiver
/// makes, as does an invitation that is still open.
///
/// Anonymization tokens are among the [`Ids`] that the host gives, and are kept for good.
///
/// ```
/// use omarest_chat::engine::Caller;
/// use omarest_chat::operations::SendMessage;
/// use omarest_chat::rules::ChatEngine;
/// use omarest_chat::store::{MemoryStore, Store};
/// use omarest_chat::{Server, Timestamp};
///
/// let (engine, store) = (ChatEngine::new(Server::new("https://example.com")?), MemoryStore::new());
/// let (alice, now) = (Caller::user("tel:+19585550100"), Timestamp::UNIX_EPOCH);
/// let mut ids = || fastrand::u128(..); // A server needs a cryptographic generator.
///
/// let send = SendMessage::adhoc("tel:+19585550100", "tel:+19585550101", "Hi");
/// let created = store.transact(|tx| engine.handle(tx, &send, &alice, now, &mut ids))??;
/// assert!(created.location.as_str().contains("/adhoc/messages/"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ChatEngine {
    server: Server,
    policy: Policy,
    outbox_policy: OutboxPolicy,
}

impl ChatEngine {
    /// An engine with the default policies, whose URLs lie under `server`.
    pub fn new(server: Server) -> Self {
        Self { server, policy: Policy::new(), outbox_policy: OutboxPolicy::new() }
    }

    /// Sets the provider's choices.
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Sets how hard it tries to notify. A message or an invitation that is still waiting is tried until it expires,
    /// however many attempts that takes.
    #[must_use]
    pub fn with_outbox_policy(self, outbox_policy: OutboxPolicy) -> Self {
        Self { outbox_policy, ..self }
    }

    /// The provider's choices.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// As [`Engine::handle_http`], for a typed operation.
    ///
    /// # Errors
    /// The store's, and inside that what a server would answer with.
    pub fn handle<O: ServiceOperation>(
        &self,
        tx: &mut dyn Transaction,
        operation: &O,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<O::Response, Refusal>, StoreError> {
        Step::run(tx, now, ids, |step| self.event(step, |event| event.handle(operation, caller)))
    }

    /// Sets who is on one of `owner`'s lists, such as the bots of a bot platform. The owner may act for them, and
    /// those of its subscriptions that name the list as their `listId` get their notifications. Chat 5.2.2.2 leaves
    /// the keeping of lists outside the API.
    ///
    /// # Errors
    /// The store's.
    pub fn set_list(
        &self,
        tx: &mut dyn Transaction,
        owner: impl Into<Address>,
        list_id: impl Into<AnyUri>,
        members: impl IntoIterator<Item = impl Into<Address>>,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<(), StoreError> {
        let (owner, list_id): (Address, AnyUri) = (owner.into(), list_id.into());
        let members: Vec<Address> = members.into_iter().map(Into::into).collect();
        Step::run(tx, now, ids, |step| self.event(step, |event| event.set_list(&owner, &list_id, &members)))
    }

    /// Ends a subscription for a reason of the provider's, and tells the subscriber. Returns whether there was one.
    ///
    /// # Errors
    /// The store's.
    pub fn cancel_subscription(
        &self,
        tx: &mut dyn Transaction,
        resource: &SubscriptionResource,
        reason: ServiceError,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<bool, StoreError> {
        Step::run(tx, now, ids, |step| self.event(step, |event| event.cancel_subscription(resource, reason)))
    }

    fn event<T>(&self, step: &mut Step<'_, '_>, work: impl FnOnce(&mut Event<'_, '_, '_>) -> T) -> T {
        work(&mut Event::new(self, step, &mut Outbox(self)))
    }
}

impl Engine for ChatEngine {}

impl Hooks for ChatEngine {
    fn name(&self) -> &'static str {
        "chat"
    }

    fn server(&self) -> &Server {
        &self.server
    }

    fn outbox_policy(&self) -> &OutboxPolicy {
        &self.outbox_policy
    }

    fn answer(
        &self,
        step: &mut Step<'_, '_>,
        request: &http::Request<Bytes>,
        caller: &Caller,
    ) -> Stored<http::Response<Vec<u8>>> {
        self.event(step, |event| event.answer(request, caller))
    }

    fn fire(&self, step: &mut Step<'_, '_>, _: Timestamp, content: &[u8]) -> Stored<()> {
        self.event(step, |event| event.fire(content))
    }

    fn render(&self, step: &mut Step<'_, '_>, letter: &[u8]) -> Stored<Option<http::Request<Vec<u8>>>> {
        let delivery = self.event(step, |event| event.render(letter))?;
        // A notifyURL that is no HTTP URL never takes anything. A message then waits for a better subscription.
        Ok(delivery.and_then(|delivery| delivery.to_http_with(self.server.options()).ok()))
    }

    fn note(&self, step: &mut Step<'_, '_>, letter: &[u8], fate: Fate) -> Stored<()> {
        self.event(step, |event| event.note(letter, fate))
    }

    fn convert(&self, notification: &[u8], to: Format) -> Option<String> {
        hooks::convert::<crate::Notification>(notification, to)
    }

    fn outlasts_attempts(&self, step: &mut Step<'_, '_>, letter: &[u8]) -> Stored<bool> {
        self.event(step, |event| event.is_awaited(letter))
    }
}

/// The queues that are rows.
struct Outbox<'a>(&'a ChatEngine);

impl Sink for Outbox<'_> {
    fn push(&mut self, step: &mut Step<'_, '_>, queue: Key, letter: Vec<u8>) -> Stored<bool> {
        hooks::push(self.0, step, &queue, &letter)
    }

    fn is_failing(&mut self, step: &mut Step<'_, '_>, queue: Key) -> Stored<bool> {
        hooks::is_failing(self.0, step, &queue)
    }

    fn hasten(&mut self, step: &mut Step<'_, '_>, queue: Key) -> Stored<()> {
        hooks::hasten(self.0, step, &queue)
    }

    fn close(&mut self, step: &mut Step<'_, '_>, queue: Key) -> Stored<()> {
        self.hasten(step, queue)
    }

    fn take_back(&mut self) {}
}
