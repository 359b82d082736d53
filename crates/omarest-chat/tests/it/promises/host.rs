//! The server under test.

use omarest_chat::common::Delivery;
use omarest_chat::common::exceptions::SERVICE_ERROR;
use omarest_chat::engine::{self, Caller, Engine, OutboxPolicy};
use omarest_chat::operations::SubscriptionResource;
use omarest_chat::rules::{ChatEngine, Dispatch, Policy, Service, ServiceOperation};
use omarest_chat::store::testing::Flaky;
use omarest_chat::store::{Ids, MemoryStore, Store, StoreError, StoreErrorKind, Transaction};
use omarest_chat::{CallbackReference, Notification, Notify, Refusal, Server, Timestamp};

pub(crate) trait Host {
    /// A notification that has been handed out.
    type Post;

    fn call<O: ServiceOperation>(&mut self, operation: O, now: Timestamp) -> Result<O::Response, Refusal>;
    fn set_list(&mut self, owner: &str, list: &str, member: &str, now: Timestamp);
    fn cancel(&mut self, subscription: &SubscriptionResource, now: Timestamp);
    fn next_post(&mut self, now: Timestamp) -> Option<(Self::Post, Delivery<Notification>)>;
    fn is_wanted(&mut self, post: &Self::Post, now: Timestamp) -> bool;
    fn acknowledge(&mut self, post: Self::Post, was_taken: bool, now: Timestamp);
    /// Whether nothing is left to send or to expire.
    fn is_at_rest(&mut self) -> bool;
}

impl Host for Service {
    type Post = Dispatch;

    fn call<O: ServiceOperation>(&mut self, operation: O, now: Timestamp) -> Result<O::Response, Refusal> {
        self.handle(operation, now)
    }

    fn set_list(&mut self, owner: &str, list: &str, member: &str, _: Timestamp) {
        Service::set_list(self, owner, list, [member]);
    }

    fn cancel(&mut self, subscription: &SubscriptionResource, now: Timestamp) {
        self.cancel_subscription(subscription, SERVICE_ERROR.details(["cancelled"]), now);
    }

    fn next_post(&mut self, now: Timestamp) -> Option<(Dispatch, Delivery<Notification>)> {
        self.advance(now);
        let dispatch = self.next_dispatch()?;
        let delivery = dispatch.delivery().clone();
        Some((dispatch, delivery))
    }

    fn is_wanted(&mut self, post: &Dispatch, now: Timestamp) -> bool {
        Service::is_wanted(self, post, now)
    }

    fn acknowledge(&mut self, post: Dispatch, was_taken: bool, now: Timestamp) {
        Service::acknowledge(self, post, was_taken, now);
    }

    fn is_at_rest(&mut self) -> bool {
        self.deadline().is_none()
    }
}

/// The engine on a store that fails and repeats transactions. What fails is tried again, so any effect that a broken
/// transaction had is doubled. Timers fire only when notifications are asked for, so requests often find them late.
pub(crate) struct OnFlakyStore {
    engine: ChatEngine,
    store: Flaky<MemoryStore>,
    random: fastrand::Rng,
    leased: Vec<engine::Dispatch>,
}

impl OnFlakyStore {
    pub(crate) fn new(server: Server, policy: Policy, seed: u64) -> Self {
        let mut outbox = OutboxPolicy::new();
        outbox.max_queued = [outbox.max_queued, 1, outbox.max_queued, 3][(seed % 4) as usize];
        let engine = ChatEngine::new(server).with_policy(policy).with_outbox_policy(outbox);
        let store = Flaky::new(MemoryStore::new(), seed);
        Self { engine, store, random: fastrand::Rng::with_seed(seed), leased: Vec::new() }
    }

    fn insist<T>(
        &mut self,
        mut work: impl FnMut(&ChatEngine, &mut dyn Transaction, &mut dyn Ids) -> Result<T, StoreError>,
    ) -> T {
        loop {
            match self.store.transact(|tx| work(&self.engine, tx, &mut || self.random.u128(..))) {
                Ok(value) => return value,
                Err(error) => assert_eq!(error.kind(), StoreErrorKind::Unavailable, "{error}"),
            }
        }
    }
}

impl Host for OnFlakyStore {
    type Post = engine::Dispatch;

    fn call<O: ServiceOperation>(&mut self, operation: O, now: Timestamp) -> Result<O::Response, Refusal> {
        self.insist(|engine, tx, ids| engine.handle(tx, &operation, &Caller::anyone(), now, ids))
    }

    fn set_list(&mut self, owner: &str, list: &str, member: &str, now: Timestamp) {
        self.insist(|engine, tx, ids| engine.set_list(tx, owner, list, [member], now, ids));
    }

    fn cancel(&mut self, subscription: &SubscriptionResource, now: Timestamp) {
        let reason = || SERVICE_ERROR.details(["cancelled"]);
        self.insist(|engine, tx, ids| engine.cancel_subscription(tx, subscription, reason(), now, ids));
    }

    fn next_post(&mut self, now: Timestamp) -> Option<(engine::Dispatch, Delivery<Notification>)> {
        while self.leased.is_empty() {
            let progress = self.insist(|engine, tx, ids| engine.advance(tx, 8, now, ids));
            assert!(progress.skipped.is_empty(), "{:?}", progress.skipped);
            self.leased = progress.dispatches;
            if progress.next.is_none_or(|next| next > now) {
                break;
            }
        }
        let dispatch = self.leased.pop()?;
        let notification = Notification::from_http(dispatch.request()).unwrap();
        let mut callback = CallbackReference::new(dispatch.request().uri().to_string());
        callback.callback_data = notification.callback_data().map(str::to_owned);
        Some((dispatch, Delivery::new(callback, notification)))
    }

    fn is_wanted(&mut self, post: &engine::Dispatch, now: Timestamp) -> bool {
        self.insist(|engine, tx, ids| engine.is_wanted(tx, post, now, ids))
    }

    fn acknowledge(&mut self, post: engine::Dispatch, was_taken: bool, now: Timestamp) {
        self.insist(|engine, tx, ids| engine.settle(tx, &post, was_taken, now, ids));
    }

    /// Lists and tokens last, and so does the charge for a token.
    fn is_at_rest(&mut self) -> bool {
        let rows = self.store.inner().rows();
        let count = |table: &str| rows.iter().filter(|(key, _)| key.starts_with(table.as_bytes())).count();
        let lasting = count("chat.list") + count("chat.member") + count("chat.token");
        rows.len() == lasting + count("chat.usage") && count("chat.usage") <= count("chat.token_user")
    }
}
