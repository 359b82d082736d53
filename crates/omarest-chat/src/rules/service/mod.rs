//! A whole Chat server in memory, made of the state machines.

mod dispatch;
#[cfg(feature = "arbitrary")]
mod generate;
mod groups;
mod messages;
mod outbox;
mod sessions;
mod subscriptions;
mod timers;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use omarest_common::codec::Timestamp;
use omarest_common::{Address, Server};

pub use self::dispatch::ServiceOperation;
use self::messages::StoredMessage;
pub use self::outbox::Dispatch;
use self::outbox::Parcel;
use self::sessions::StoredSession;
use self::timers::{Row, Timers};
use super::{Context, Group, Policy, Subscription};

/// A Chat server that keeps everything in memory: the reference for how the state machines fit
/// together, and a test double for clients.
///
/// All its users are its own, so it plays the network too. A message is `Delivered` once one of its
/// receiver's callbacks has taken it. Until then it is `Sent`, can be revoked, and is offered again
/// whenever the receiver creates or refreshes a subscription.
///
/// Its host passes in requests ([`handle`](Self::handle) or [`handle_http`](Self::handle_http)) and the time
/// ([`advance`](Self::advance)), sends what [`next_dispatch`](Self::next_dispatch) gives, and says
/// how that went ([`acknowledge`](Self::acknowledge)).
#[derive(Clone, Debug)]
pub struct Service {
    server: Server,
    policy: Policy,
    subscriptions: BTreeMap<Address, Vec<Subscription>>,
    /// The members of each list, by its owner and id.
    lists: BTreeMap<(Address, String), BTreeSet<Address>>,
    /// The other way round: the lists that each user is on.
    listed: BTreeMap<Address, BTreeSet<(Address, String)>>,
    sessions: BTreeMap<String, StoredSession>,
    groups: BTreeMap<String, Group>,
    /// The ids of the groups that each user is in.
    groups_of: BTreeMap<Address, BTreeSet<String>>,
    /// Ids by originator and client correlator.
    session_tags: BTreeMap<(Address, String), String>,
    group_tags: BTreeMap<(Address, String), String>,
    messages: BTreeMap<String, StoredMessage>,
    /// The messages that have not reached each user yet, by their numbers.
    parcels: BTreeMap<Address, BTreeMap<u64, Parcel>>,
    outbox: VecDeque<outbox::Queued>,
    timers: Timers,
    counters: Counters,
}

/// The last number given to each kind of id. Sessions and groups share theirs.
#[derive(Clone, Debug, Default)]
struct Counters {
    subscription: u64,
    session: u64,
    message: u64,
    /// Of every message stored, whoever named it.
    stored: u64,
}

fn next_id(prefix: &str, counter: &mut u64) -> String {
    *counter += 1;
    format!("{prefix}{counter:03}")
}

/// Borrows only the two fields, so that rows can be changed meanwhile.
macro_rules! context {
    ($service:expr, $now:expr) => {
        $crate::rules::Context::new(&$service.server, &$service.policy, $now)
    };
}
use context;

impl Service {
    /// A server with no state and the default [`Policy`], whose URLs lie under `server`.
    pub fn new(server: Server) -> Self {
        Self {
            server,
            policy: Policy::new(),
            subscriptions: BTreeMap::new(),
            lists: BTreeMap::new(),
            listed: BTreeMap::new(),
            sessions: BTreeMap::new(),
            groups: BTreeMap::new(),
            groups_of: BTreeMap::new(),
            session_tags: BTreeMap::new(),
            group_tags: BTreeMap::new(),
            messages: BTreeMap::new(),
            parcels: BTreeMap::new(),
            outbox: VecDeque::new(),
            timers: Timers::default(),
            counters: Counters::default(),
        }
    }

    /// Sets the provider's choices.
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// The provider's choices.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// The root of its URLs, and how it reads and writes.
    pub fn server(&self) -> &Server {
        &self.server
    }

    /// Lets everything happen that is due by `now`, in order: time-outs, expiry and forgetting.
    /// Handling a request does this first.
    pub fn advance(&mut self, now: Timestamp) {
        while let Some((due, row)) = self.timers.pop(now) {
            match row {
                Row::Subscription(resource) => self.advance_subscription(&resource, due),
                Row::Session(id) => self.advance_session(&id, due),
                Row::Group(id) => self.advance_group(&id, due),
                Row::Message(id) => self.advance_message(&id, due),
            }
        }
    }

    /// When to [`advance`](Self::advance) next. `None` if the service holds nothing that can end.
    pub fn deadline(&self) -> Option<Timestamp> {
        self.timers.first()
    }

    fn context(&self, now: Timestamp) -> Context<'_> {
        context!(self, now)
    }
}

/// The key under which a creation with a client correlator is remembered.
fn tag(user: &Address, correlator: Option<&str>) -> Option<(Address, String)> {
    correlator.map(|correlator| (user.clone(), correlator.to_owned()))
}

/// Takes a value out of an index, and its key with it if that was the last.
fn unindex<K: Ord, V: Ord>(index: &mut BTreeMap<K, BTreeSet<V>>, key: &K, value: &V) {
    if let Some(values) = index.get_mut(key) {
        values.remove(value);
        if values.is_empty() {
            index.remove(key);
        }
    }
}
