//! The server of a simulation. Each method puts the notifications that follow into `network`.

use omarest_nms::common::Delivery;
use omarest_nms::rules::{Mailbox, MailboxOperation};
use omarest_nms::store::MemoryStore;
use omarest_nms::store::testing::Flaky;
use omarest_nms::*;

use crate::engine::Host;
use crate::support::*;

type Network = Vec<NmsEventList>;

pub(super) enum Backend {
    Mailbox(Mailbox),
    /// The engine and its outbox, over a store that fails and repeats transactions.
    Flaky(Host<Flaky<MemoryStore>>),
}

fn post(deliveries: Vec<Delivery<NmsEventList>>, network: &mut Network) {
    network.extend(deliveries.into_iter().map(|delivery| delivery.notification));
}

impl Host<Flaky<MemoryStore>> {
    fn then_post<T>(&mut self, now: Timestamp, network: &mut Network, work: impl FnOnce(&mut Self) -> T) -> T {
        self.now = now;
        let result: T = work(self);
        network.extend(self.drain());
        result
    }
}

impl Backend {
    pub(super) fn new(mailbox: Mailbox, seed_of_faults: Option<u64>) -> Self {
        match seed_of_faults {
            Some(seed) => Self::Flaky(Host::flaky(&mailbox, seed)),
            None => Self::Mailbox(mailbox),
        }
    }

    pub(super) fn handle<O: MailboxOperation + Clone>(
        &mut self,
        operation: O,
        now: Timestamp,
        network: &mut Network,
    ) -> Option<O::Response> {
        match self {
            Self::Flaky(host) => host.then_post(now, network, |host| host.handle(operation).ok()),
            Self::Mailbox(mailbox) => mailbox.handle(operation, &server(), now).ok().map(|outcome| {
                post(outcome.notifications, network);
                outcome.response
            }),
        }
    }

    pub(super) fn send(
        &mut self,
        request: &http::Request<Vec<u8>>,
        now: Timestamp,
        network: &mut Network,
    ) -> http::Response<Vec<u8>> {
        match self {
            Self::Flaky(host) => host.then_post(now, network, |host| host.send(request)),
            Self::Mailbox(mailbox) => {
                let outcome = mailbox.handle_http(request, &server(), now);
                post(outcome.notifications, network);
                outcome.response
            }
        }
    }

    pub(super) fn expire(&mut self, object: &str, now: Timestamp, network: &mut Network) {
        match self {
            Self::Flaky(host) => host.then_post(now, network, |host| {
                drop(host.run(|engine, tx, now, ids| engine.expire_object(tx, &alice(), object, now, ids)));
            }),
            Self::Mailbox(mailbox) => post(mailbox.expire_object(object, &server(), now).unwrap_or_default(), network),
        }
    }

    pub(super) fn reset(&mut self, now: Timestamp, network: &mut Network) {
        match self {
            Self::Flaky(host) => {
                host.then_post(now, network, |host| {
                    host.run(|engine, tx, now, ids| engine.reset(tx, &alice(), now, ids))
                });
            }
            Self::Mailbox(mailbox) => post(mailbox.reset(&server(), now), network),
        }
    }

    pub(super) fn has_each_effect_once(&self) -> bool {
        match self {
            Self::Flaky(host) => host.equals_its_twin(),
            Self::Mailbox(_) => true,
        }
    }
}
