//! A whole box in memory.

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod bulk;
mod call;
mod compact;
mod dispatch;
mod events;
mod flags;
mod folders;
mod objects;
mod rows;
mod search;
mod store;
mod stored;
mod subscriptions;
mod transfer;

use std::collections::BTreeMap;

pub use dispatch::MailboxOperation;

use self::call::{Call, Kind};
use self::rows::Cause;
use self::store::Store;
use super::{Policy, Subscription};
use crate::codec::Timestamp;
use crate::common::{Delivery, Refusal, Server};
use crate::fingerprint::fingerprint;
use crate::model::NmsEventList;
use crate::operations::BoxId;

/// A box that answers every NMS operation, with CPM's rules: a reference for servers, and a test
/// double for clients.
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
#[derive(Clone, Debug)]
pub struct Mailbox {
    box_id: BoxId,
    policy: Policy,
    /// Stands in every restart token, so that one from another box or an earlier life is noticed.
    validity: u64,
    store: Store,
    subscriptions: BTreeMap<u64, Subscription>,
    last_subscription: u64,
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
        let box_id: BoxId = box_id.into();
        Self {
            validity: fingerprint(&format!("{}/{}/{now}", box_id.store_name, box_id.id)),
            box_id,
            policy: Policy::default(),
            store: Store::new(0, now),
            subscriptions: BTreeMap::new(),
            last_subscription: 0,
        }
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

    /// Lets time pass: expires objects that have outlived [`Policy::object_lifetime`], and forgets
    /// ended subscriptions and old deletions. Call it now and then. NMS 5.1.7.
    pub fn advance(&mut self, server: &Server, now: Timestamp) -> Vec<Delivery<NmsEventList>> {
        let mut call = Call::new(self, server, now);
        call.expire_old_objects();
        call.finish()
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
        let call = Call::new(self, server, now);
        let id = call.addressed(Kind::Object, object_id)?;
        call.mailbox.store.remove_object(id, Cause::Expiry, now);
        Ok(call.finish())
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
        let mut call = Call::new(self, server, now);
        call.remove_folder(folder_id, Cause::Expiry)?;
        Ok(call.finish())
    }

    /// Empties the box and gives it a new root. Subscribers get one `resetBox` event, and so does
    /// whoever comes with an earlier restart token. NMS 5.1.4.2.1.
    pub fn reset(&mut self, server: &Server, now: Timestamp) -> Vec<Delivery<NmsEventList>> {
        let call = Call::new(self, server, now);
        call.mailbox.store = Store::new(call.mailbox.store.clock, now);
        call.finish()
    }
}
