//! A message store's behaviour over the rows of any store, and over memory.

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod bulk;
mod call;
mod dispatch;
mod events;
mod flags;
mod folders;
mod hooks;
mod letter;
mod mailbox;
mod names;
mod objects;
mod rows;
mod saved;
mod search;
mod store;
mod stored;
mod subscriptions;
mod tables;
mod timers;
mod transfer;
mod upload;
mod walk;

use self::call::{Call, Post};
pub use self::dispatch::MailboxOperation;
pub use self::mailbox::{Mailbox, Outcome};
use self::rows::{Cause, Secret};
use super::Policy;
use crate::codec::Timestamp;
use crate::common::exceptions::{ACCESS_DENIED, INVALID_INPUT};
use crate::common::{Refusal, Server};
use crate::engine::hooks::{Failure, Step};
use crate::engine::{Caller, OutboxPolicy};
use crate::http::StatusCode;
use crate::operations::{BoxId, Request};
use crate::store::{Ids, StoreError, Transaction};

/// A message store with CPM's rules, for any number of boxes in any [`Store`](crate::store::Store).
///
/// It holds no state, and is driven as any [`Engine`](crate::engine::Engine) is. A box is made by
/// the first request to it that succeeds. Each method gives the store's failure outside and the
/// refusal inside; a refusal changes nothing.
///
/// ```
/// use omarest_nms::engine::Caller;
/// use omarest_nms::operations::CreateObject;
/// use omarest_nms::rules::NmsEngine;
/// use omarest_nms::store::{MemoryStore, Store};
/// use omarest_nms::{BoxId, Object, Server};
///
/// let (engine, store) = (NmsEngine::new(Server::new("https://example.com")?), MemoryStore::new());
/// let now = "2030-01-01T00:00:00Z".parse()?;
/// // A server draws these from a cryptographic generator.
/// let mut ids = || fastrand::u128(..);
///
/// let create = CreateObject::new(BoxId::new("base", "acr:auth"), Object::new());
/// let alice = Caller::user("tel:+12025550100");
/// let created = store.transact(|tx| engine.handle(tx, &create, &alice, now, &mut ids))??;
/// assert!(created.location.as_str().starts_with("https://example.com/nms/v1/base/tel%3A%2B12025550100/objects/"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct NmsEngine {
    server: Server,
    policy: Policy,
    outbox_policy: OutboxPolicy,
}

impl NmsEngine {
    /// With the default policies. URLs start with `server`'s root, which is not stored.
    pub fn new(server: Server) -> Self {
        Self { server, policy: Policy::new(), outbox_policy: OutboxPolicy::new() }
    }

    /// Sets the provider's choices, which also hold for what is stored already.
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Sets how hard it tries to notify. A full queue loses nothing: its changes follow when it has room.
    #[must_use]
    pub fn with_outbox_policy(self, outbox_policy: OutboxPolicy) -> Self {
        Self { outbox_policy, ..self }
    }

    /// The provider's choices.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// Carries out an operation. A caller's token reaches the boxes whose id is its owner's address.
    pub fn handle<O: MailboxOperation>(
        &self,
        tx: &mut dyn Transaction,
        operation: &O,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<O::Response, Refusal>, StoreError> {
        let mut admission: Result<(), Refusal> = Ok(());
        let operation: O = O::edit_as_request(operation, &mut |request| admission = admit(request, caller));
        match admission.and_then(|()| operation.check()) {
            Ok(()) => Step::run(tx, now, ids, |step| self.perform(step, operation)),
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    /// As [`Mailbox::expire_object`].
    pub fn expire_object(
        &self,
        tx: &mut dyn Transaction,
        box_id: &BoxId,
        object_id: &str,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<(), Refusal>, StoreError> {
        Step::run(tx, now, ids, |step| self.in_box(step, box_id, |call| call.expire_object(object_id)))
    }

    /// As [`Mailbox::expire_folder`].
    pub fn expire_folder(
        &self,
        tx: &mut dyn Transaction,
        box_id: &BoxId,
        folder_id: &str,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<(), Refusal>, StoreError> {
        Step::run(tx, now, ids, |step| self.in_box(step, box_id, |call| call.remove_folder(folder_id, Cause::Expiry)))
    }

    /// As [`Mailbox::reset`].
    pub fn reset(
        &self,
        tx: &mut dyn Transaction,
        box_id: &BoxId,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<(), StoreError> {
        Step::run(tx, now, ids, |step| self.in_box(step, box_id, |call| Ok(call.reset()?)).map(drop))
    }

    /// Copies a mailbox into the store, without its policy. Its ids, cursors, restart tokens and
    /// subscriptions stay valid. It is refused with 409 if the store has that box.
    pub fn import(
        &self,
        tx: &mut dyn Transaction,
        mailbox: &Mailbox,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<(), Refusal>, StoreError> {
        if Step::run(tx, now, ids, |step| Ok(self.open(step, mailbox.box_id())?.exists()))? {
            return Ok(Err(INVALID_INPUT.refusal(["boxId, which is in use"]).with_status(StatusCode::CONFLICT)));
        }
        mailbox.store.rows().into_iter().try_for_each(|(key, value)| tx.put(&key, value))?;
        Step::run(tx, now, ids, |step| self.in_box(step, mailbox.box_id(), |_| Ok(())))
    }

    fn perform<O: MailboxOperation>(
        &self,
        step: &mut Step<'_, '_>,
        operation: O,
    ) -> Result<Result<O::Response, Refusal>, StoreError> {
        let box_id: BoxId = O::addressed_box(&operation).clone();
        self.in_box(step, &box_id, |call| O::run_in(operation, call))
    }

    /// Does some work in a box that is made if need be, and notifies what it changed.
    fn in_box<T>(
        &self,
        step: &mut Step<'_, '_>,
        box_id: &BoxId,
        work: impl FnOnce(&mut Call<'_, '_>) -> Result<T, Failure>,
    ) -> Result<Result<T, Refusal>, StoreError> {
        let (mut work, mut value) = (Some(work), None);
        let done: Result<(), Refusal> = self.in_any_box(step, box_id, &mut |call| {
            value = work.take().map(|work| work(call)).transpose()?;
            Ok(())
        })?;
        Ok(done.map(|()| value.expect("the work has been done")))
    }

    /// As [`in_box`](Self::in_box), but compiled once.
    fn in_any_box(
        &self,
        step: &mut Step<'_, '_>,
        box_id: &BoxId,
        work: &mut dyn FnMut(&mut Call<'_, '_>) -> Result<(), Failure>,
    ) -> Result<Result<(), Refusal>, StoreError> {
        step.attempt(|step| {
            let mut call: Call<'_, '_> = self.open(step, box_id)?;
            if let (None, Post::Outbox(_, ids)) = (call.head.secret, &mut call.post) {
                // The salt can be read from a restart token, so it is drawn apart from the key.
                let (key, salt): (u128, u64) = (ids.number(), ids.number() as u64);
                let (after_item, after_subscription) = (call.head.clock, call.head.last_subscription);
                call.head.secret = Some(Secret { key, after_item, after_subscription });
                if !call.exists() {
                    call.count_box()?;
                    call.create(salt)?;
                }
            }
            call.server = Some(&self.server);
            work(&mut call)?;
            call.server = None;
            call.notify_all()?;
            call.close();
            Ok(())
        })
    }

    fn open<'a, 'tx>(&'a self, step: &'a mut Step<'_, 'tx>, box_id: &BoxId) -> Result<Call<'a, 'tx>, StoreError> {
        let mut call: Call<'a, 'tx> = Call::open(step.rows, box_id, &self.policy, step.now)?;
        call.post = Post::Outbox(self, step.ids);
        Ok(call)
    }
}

fn admit(request: &mut Request, caller: &Caller) -> Result<(), Refusal> {
    caller.admit(request)?;
    match caller.owner() {
        Some(owner) if *owner != request.box_id().id => Err(ACCESS_DENIED.refusal([])),
        _ => Ok(()),
    }
}
