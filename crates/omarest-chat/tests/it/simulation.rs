//! Arbitrary requests over HTTP, lost notifications and waits, against what must always hold.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use omarest_chat::codec::arbitrary::Unstructured;
use omarest_chat::common::{Delivery, Options};
use omarest_chat::rules::{Policy, Service};
use omarest_chat::*;

use crate::round_trips::random_bytes;
use crate::world::*;

/// What the senders have been told of each message, by subscription, message and participant.
type Reports = BTreeMap<Vec<String>, BTreeSet<String>>;

fn check_notification(delivery: &Delivery<Notification>, reports: &mut Reports) {
    let request = delivery.to_http().unwrap();
    let read = Notification::from_http_with(&request, &Options::new().with_strict(true));
    assert_eq!(read.as_ref(), Ok(&delivery.notification));

    let links = delivery.notification.links();
    let user = |link: &common::Link| link.href.as_str().split('/').nth(6).map(str::to_owned);
    assert!(links.iter().all(|link| user(link) == user(&links[0])), "another's view: {links:?}");

    if let Notification::MessageStatus(news) = &delivery.notification {
        let told = reports.entry(links.iter().map(|link| link.href.to_string()).collect()).or_default();
        // A revocation of a forgotten or unknown message fails as often as it is asked for.
        if news.status != MessageStatus::RevokeFailed {
            assert!(!told.contains("Displayed") && !told.contains("Revoked"), "{told:?} then {news:?}");
            assert!(told.insert(news.status.to_string()), "told twice: {news:?}");
        }
    }
}

/// The service's state, less the counters that a refused request may have moved on.
fn rows(service: &Service) -> String {
    let state = format!("{service:?}");
    state[..state.rfind("counters").unwrap()].to_owned()
}

#[test]
fn the_service_keeps_its_invariants_and_in_the_end_holds_nothing() {
    let mut succeeded = BTreeSet::new();
    for seed in 0..std::env::var("SEEDS").map_or(12, |seeds| seeds.parse().unwrap()) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let policy = Policy::new()
            .with_anonymization(seed % 2 == 0)
            .with_buffer_during_setup(rng.bool())
            .with_group_ends_with_originator(rng.bool())
            .with_max_participants(rng.usize(3..=4))
            .with_max_waiting_messages(rng.usize(1..5))
            .with_idle_timeout(Duration::from_secs(600))
            .with_message_retention(Duration::from_secs(rng.u64(100..600)));
        let mut world = World::new(policy.clone(), &[]);
        let (mut under_way, mut reports) = (Vec::new(), Reports::new());

        for step in 0..250 {
            world.wait(if rng.u8(..40) == 0 { 170 } else { 1 });
            world.service.advance(world.now);
            let bytes = random_bytes(rng.u64(..), 96);
            let request = world.service.arbitrary_request(&mut Unstructured::new(&bytes)).unwrap();
            let before = (step % 8 == 0).then(|| rows(&world.service));
            let status = world.exchange(&request.to_http(&server()).unwrap()).status();
            assert!(!status.is_server_error(), "seed {seed}: {request:?}");
            if !status.is_client_error() {
                succeeded.insert(request.route().operation());
            } else if let Some(before) = before {
                assert_eq!(rows(&world.service), before, "seed {seed}: {request:?}");
            }

            while let Some(dispatch) = world.service.next_dispatch() {
                under_way.push(dispatch);
            }
            while !under_way.is_empty() && rng.u8(..4) > 0 {
                let dispatch = under_way.remove(0);
                let was_taken = rng.u8(..4) > 0 && world.service.is_wanted(&dispatch, world.now);
                if was_taken {
                    check_notification(dispatch.delivery(), &mut reports);
                }
                world.service.acknowledge(dispatch, was_taken, world.now);
            }
        }

        under_way.into_iter().for_each(|dispatch| world.service.acknowledge(dispatch, false, world.now));
        world.wait(200_000);
        world.deliveries().iter().for_each(|delivery| check_notification(delivery, &mut reports));
        assert_eq!(world.service.deadline(), None, "seed {seed}");
        // Tokens are kept for good.
        if !policy.anonymization {
            assert_eq!(rows(&world.service), rows(&Service::new(server()).with_policy(policy)), "seed {seed}");
        }
    }
    assert_eq!(succeeded.len(), Request::ROUTES.len(), "{succeeded:?}");
}
