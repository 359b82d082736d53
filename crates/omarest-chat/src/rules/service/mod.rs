//! A whole Chat server in memory, made of the state machines.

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
use omarest_common::{Address, ApiRequest, HttpBody, Refusal, Scopes, Server, http};

use self::messages::StoredMessage;
pub use self::outbox::Dispatch;
use self::outbox::Parcel;
use self::sessions::StoredSession;
use self::timers::{Row, Timers};
use super::refusals::denied;
use super::{Context, Group, Policy, Subscription};
use crate::operations::{self, Request, scopes};

/// A Chat server that keeps everything in memory: the reference for how the state machines fit
/// together, and a test double for clients.
///
/// All its users are its own, so it plays the network too. A message is `Delivered` once one of its
/// receiver's callbacks has taken it. Until then it is `Sent`, can be revoked, and is offered again
/// whenever the receiver creates or refreshes a subscription.
///
/// Its host passes in requests ([`handle`](Self::handle)) and the time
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
    /// A server with no state, whose URLs lie under `server`.
    pub fn new(server: Server, policy: Policy) -> Self {
        Self {
            server,
            policy,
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

    /// Answers a request with no authentication: anybody may act for any user, and `acr:auth` is
    /// refused.
    pub fn handle(&mut self, request: &http::Request<impl HttpBody>, now: Timestamp) -> http::Response<Vec<u8>> {
        self.answer(request, None, &Scopes::from(scopes::ALL), now)
    }

    /// Answers a request whose access token, which the caller has checked, belongs to `owner` and
    /// grants `granted`. The owner may act for itself, also as `acr:auth`, and for the members of
    /// its [lists](Self::set_list).
    pub fn handle_authorized(
        &mut self,
        request: &http::Request<impl HttpBody>,
        owner: &Address,
        granted: &Scopes,
        now: Timestamp,
    ) -> http::Response<Vec<u8>> {
        self.answer(request, Some(owner), granted, now)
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

    fn answer(
        &mut self,
        http_request: &http::Request<impl HttpBody>,
        owner: Option<&Address>,
        granted: &Scopes,
        now: Timestamp,
    ) -> http::Response<Vec<u8>> {
        self.advance(now);
        let request = match self.admit(http_request, owner, granted) {
            Ok(request) => request,
            Err(refusal) => return refusal.for_request(http_request).to_http(),
        };
        macro_rules! route {
            ($($operation:ident => $method:ident $(with $extra:expr)?,)*) => {
                match request {
                    $(Request::$operation(request) => {
                        let result = self.$method(&request, $($extra,)? now);
                        let options = self.server.options();
                        operations::$operation::write_response_with(http_request, result, options)
                    })*
                }
            };
        }
        route! {
            ListSubscriptions => list_subscriptions,
            CreateSubscription => create_subscription with granted,
            GetSubscription => get_subscription,
            DeleteSubscription => delete_subscription,
            GetSubscriptionDuration => get_duration,
            SetSubscriptionDuration => set_duration,
            CreateSession => create_session,
            GetSession => get_session,
            DeleteSession => delete_session,
            AcceptSession => accept_session,
            ExtendSession => extend_session,
            SendMessage => send_message,
            GetMessageStatus => get_message_status,
            SetMessageStatus => set_message_status,
            GetAttachment => get_attachment,
            ListGroups => list_groups,
            CreateGroup => create_group,
            GetGroup => get_group,
            DeleteGroup => delete_group,
            ListParticipants => list_participants,
            AddParticipants => add_participants,
            GetParticipant => get_participant,
            DeleteParticipant => delete_participant,
            AcceptGroup => accept_group,
            SendGroupMessage => send_group_message,
            GetGroupMessageStatus => get_group_message_status,
            SetGroupMessageStatus => set_group_message_status,
            GetGroupAttachment => get_group_attachment,
        }
    }

    fn admit(
        &self,
        http_request: &http::Request<impl HttpBody>,
        owner: Option<&Address>,
        granted: &Scopes,
    ) -> Result<Request, Refusal> {
        let mut request = Request::from_http_with(http_request, &self.server)?;
        request.authorize(granted)?;
        request.resolve_auth(owner)?;
        let user = request.user().ok_or_else(denied)?;
        if owner.is_some_and(|owner| !self.representatives(&user).contains(owner)) {
            return Err(denied());
        }
        Ok(request)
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
