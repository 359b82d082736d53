//! A whole Chat server in memory: the engine over a store of its own.

#[cfg(feature = "arbitrary")]
mod generate;
mod queues;

use std::fmt;

use omarest_common::codec::{AnyUri, Timestamp};
use omarest_common::engine::hooks::{Fate, Hooks, Step, time, timestamp, unavailable};
use omarest_common::engine::{Caller, OutboxPolicy};
use omarest_common::store::engine::Rows;
use omarest_common::store::{Ids, MemoryStore, Store};
use omarest_common::{Address, Delivery, HttpBody, Refusal, Scopes, Server, ServiceError, http};

use self::queues::{Letter, Order, Orders, Queues};
use super::engine::{Event, Stored};
use super::{ChatEngine, Policy, ServiceOperation};
use crate::model::Notification;
use crate::operations::SubscriptionResource;

/// A [`ChatEngine`] that keeps everything in memory and counts its ids: a small server, and a test double for clients.
///
/// Its host passes in requests ([`handle`](Self::handle) or [`handle_http`](Self::handle_http)) and the time
/// ([`advance`](Self::advance)), sends what [`next_dispatch`](Self::next_dispatch) gives, and says
/// how that went ([`acknowledge`](Self::acknowledge)).
#[derive(Clone)]
pub struct Service {
    engine: ChatEngine,
    store: MemoryStore,
    queues: Queues,
    counters: Counters,
    /// The time that it was last told.
    now: Timestamp,
}

/// A notification to POST. Give it back to [`Service::acknowledge`] afterwards.
#[derive(Debug)]
#[must_use = "the service learns of a message's delivery only from `acknowledge`"]
pub struct Dispatch {
    delivery: Delivery<Notification>,
    letter: Letter,
}

impl Dispatch {
    /// The notification and where it goes; `to_http` gives the request.
    pub fn delivery(&self) -> &Delivery<Notification> {
        &self.delivery
    }
}

/// The last number given to each kind of id. Sessions and groups share theirs.
#[derive(Clone, Copy, Debug, Default)]
struct Counters {
    subscription: u64,
    session: u64,
    message: u64,
    letter: u64,
}

impl Ids for Counters {
    fn number(&mut self) -> u128 {
        self.letter += 1;
        self.letter.into()
    }

    fn text(&mut self, kind: &str) -> String {
        let counter: &mut u64 = match kind {
            // A token is named after the session in which it was first asked for.
            "token" => return format!("sess{:03}", self.session),
            "sub" => &mut self.subscription,
            "sess" => &mut self.session,
            _ => &mut self.message,
        };
        *counter += 1;
        format!("{kind}{counter:03}")
    }
}

impl Service {
    /// A server with no state and the default [`Policy`], whose URLs lie under `server`.
    pub fn new(server: Server) -> Self {
        Self {
            engine: ChatEngine::new(server),
            store: MemoryStore::new(),
            queues: Queues::default(),
            counters: Counters::default(),
            now: Timestamp::UNIX_EPOCH,
        }
    }

    /// Sets the provider's choices.
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { engine: self.engine.with_policy(policy), ..self }
    }

    /// The provider's choices.
    pub fn policy(&self) -> &Policy {
        self.engine.policy()
    }

    /// The root of its URLs, and how it reads and writes.
    pub fn server(&self) -> &Server {
        self.engine.server()
    }

    /// Carries out an operation with no authentication: anybody may act for any user, and `acr:auth` is refused.
    ///
    /// # Errors
    /// What a server would answer with.
    pub fn handle<O: ServiceOperation>(&mut self, operation: O, now: Timestamp) -> Result<O::Response, Refusal> {
        self.advance(now);
        self.act(|event| event.handle(&operation, &Caller::anyone())).unwrap_or_else(|| Err(unavailable()))
    }

    /// As [`handle`](Self::handle), from an HTTP request to its response.
    pub fn handle_http(&mut self, request: &http::Request<impl HttpBody>, now: Timestamp) -> http::Response<Vec<u8>> {
        self.answer(request, &Caller::anyone(), now)
    }

    /// Answers an HTTP request whose access token, which the caller has checked, belongs to `owner` and grants
    /// `granted`. The owner may act for itself, also as `acr:auth`, and for the members of its
    /// [lists](Self::set_list).
    pub fn handle_http_authorized(
        &mut self,
        request: &http::Request<impl HttpBody>,
        owner: &Address,
        granted: &Scopes,
        now: Timestamp,
    ) -> http::Response<Vec<u8>> {
        self.answer(request, &Caller::user(owner).with_scopes(granted.clone()), now)
    }

    /// As [`ChatEngine::set_list`].
    pub fn set_list(
        &mut self,
        owner: impl Into<Address>,
        list_id: impl Into<AnyUri>,
        members: impl IntoIterator<Item = impl Into<Address>>,
    ) {
        let (owner, list_id): (Address, AnyUri) = (owner.into(), list_id.into());
        let members: Vec<Address> = members.into_iter().map(Into::into).collect();
        self.act(|event| event.set_list(&owner, &list_id, &members));
    }

    /// Ends a subscription for a reason of the provider's, and tells the subscriber. Returns
    /// whether there was one.
    pub fn cancel_subscription(
        &mut self,
        resource: &SubscriptionResource,
        reason: ServiceError,
        now: Timestamp,
    ) -> bool {
        self.advance(now);
        self.act(|event| event.cancel_subscription(resource, reason.clone())) == Some(true)
    }

    /// Lets everything happen that is due by `now`, in order: time-outs, expiry, forgetting and further attempts.
    /// Handling a request does this first.
    pub fn advance(&mut self, now: Timestamp) {
        self.now = now;
        self.transact(|engine, step, orders| {
            let ids: &mut dyn Ids = step.ids;
            engine.timers().run(step.rows, time(now), usize::MAX, |rows, _, timer| {
                Event::new(engine, &mut Step { rows, now, ids }, orders).fire(&timer)
            })
        });
        self.queues.advance(now);
    }

    /// When to [`advance`](Self::advance) next. `None` if the service holds nothing that can end.
    pub fn deadline(&self) -> Option<Timestamp> {
        let timer = self.store.transact(|tx| self.engine.timers().first(&mut Rows::new(tx)));
        timer.ok().flatten().and_then(timestamp).into_iter().chain(self.queues.deadline()).min()
    }

    /// The next notification to send. Keep the order among those for one callback, and if one has had to wait, ask
    /// whether it [is still wanted](Self::is_wanted).
    pub fn next_dispatch(&mut self) -> Option<Dispatch> {
        loop {
            let letter: Letter = self.queues.hand_out()?;
            if let Some(delivery) = self.render(&letter, self.now) {
                self.note(&letter.content, Fate::Leased);
                return Some(Dispatch { delivery, letter });
            }
            self.queues.finish(&letter);
            self.note(&letter.content, Fate::Dropped);
        }
    }

    /// Whether a dispatch should be sent now. It should not if its subscription has ended, its message is being
    /// revoked or has expired, or an earlier one for its subscription has failed and must go first.
    /// [Acknowledge](Self::acknowledge) it then as not taken.
    pub fn is_wanted(&self, dispatch: &Dispatch, now: Timestamp) -> bool {
        !self.queues.is_halted(&dispatch.letter) && self.render(&dispatch.letter, now).is_some()
    }

    /// Says whether a callback took a notification, which is to say answered it with 2xx. This may
    /// give rise to more notifications.
    ///
    /// One that was not taken comes again, before the later ones for its subscription: after a delay, as the default
    /// [`OutboxPolicy`] has it, or when the subscription is refreshed.
    pub fn acknowledge(&mut self, dispatch: Dispatch, was_taken: bool, now: Timestamp) {
        self.advance(now);
        let letter: Letter = dispatch.letter;
        self.note(&letter.content, if was_taken { Fate::Taken } else { Fate::Failed });
        if was_taken {
            self.queues.finish(&letter);
        } else if self.deserves_another_attempt(&letter) {
            self.queues.put_back(letter, self.engine.outbox_policy(), now);
        } else {
            self.queues.finish(&letter);
            self.note(&letter.content, Fate::Dropped);
        }
        self.queues.advance(now);
    }

    /// Takes every notification as if each callback had answered 204, until none is left. For
    /// tests, which then need no callbacks.
    pub fn deliver_all(&mut self, now: Timestamp) -> Vec<Delivery<Notification>> {
        self.advance(now);
        let mut deliveries = Vec::new();
        while let Some(dispatch) = self.next_dispatch() {
            deliveries.push(dispatch.delivery().clone());
            self.acknowledge(dispatch, true, now);
        }
        deliveries
    }

    fn answer(
        &mut self,
        request: &http::Request<impl HttpBody>,
        caller: &Caller,
        now: Timestamp,
    ) -> http::Response<Vec<u8>> {
        self.advance(now);
        let response: Option<http::Response<Vec<u8>>> = self.act(|event| event.answer(request, caller));
        response.unwrap_or_else(|| unavailable().for_request_with(request, self.server().options()).to_http())
    }

    fn deserves_another_attempt(&self, letter: &Letter) -> bool {
        let has_attempts: bool = letter.failures + 1 < self.engine.outbox_policy().max_attempts;
        self.render(letter, self.now).is_some()
            && (has_attempts || self.look(self.now, |event| event.is_awaited(&letter.content)) == Some(true))
    }

    fn render(&self, letter: &Letter, now: Timestamp) -> Option<Delivery<Notification>> {
        self.look(now, |event| event.render(&letter.content))?
    }

    fn note(&mut self, letter: &[u8], fate: Fate) {
        self.act(|event| event.note(letter, fate));
    }

    /// An event that changes nothing.
    fn look<T>(&self, now: Timestamp, mut work: impl FnMut(&mut Event<'_, '_, '_>) -> Stored<T>) -> Option<T> {
        let (mut ids, mut orders): (Counters, Orders<'_>) = (self.counters, self.orders());
        let result: Stored<T> = self.store.transact(|tx| {
            let step: &mut Step<'_, '_> = &mut Step { rows: &mut Rows::new(tx), now, ids: &mut ids };
            work(&mut Event::new(&self.engine, step, &mut orders))
        });
        result.ok()
    }

    fn act<T>(&mut self, mut work: impl FnMut(&mut Event<'_, '_, '_>) -> Stored<T>) -> Option<T> {
        self.transact(|engine, step, orders| work(&mut Event::new(engine, step, orders)))
    }

    /// Memory does not fail, so `None` means a document that is nested too deep to be stored.
    fn transact<T>(
        &mut self,
        mut work: impl FnMut(&ChatEngine, &mut Step<'_, '_>, &mut Orders<'_>) -> Stored<T>,
    ) -> Option<T> {
        let (mut ids, mut orders): (Counters, Orders<'_>) = (self.counters, self.orders());
        let result: Stored<T> =
            self.store.transact(|tx| Step::run(tx, self.now, &mut ids, |step| work(&self.engine, step, &mut orders)));
        let (result, orders): (T, Vec<Order>) = (result.ok()?, orders.orders);
        self.counters = ids;
        let carry_out = |order: Order| self.queues.carry_out(order, &mut self.counters.letter, self.now);
        let dropped: Vec<Vec<u8>> = orders.into_iter().flat_map(carry_out).collect();
        dropped.iter().for_each(|letter| self.note(letter, Fate::Dropped));
        Some(result)
    }

    fn orders(&self) -> Orders<'_> {
        let policy: &OutboxPolicy = self.engine.outbox_policy();
        Orders { queues: &self.queues, policy, orders: Vec::new() }
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Service").field("engine", &self.engine).field("rows", &self.store.rows()))
            .field("queues", &self.queues)
            .field("counters", &self.counters)
            .field("now", &self.now)
            .finish()
    }
}
