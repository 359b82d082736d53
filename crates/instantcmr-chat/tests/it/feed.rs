//! The engine's queue of updates.

use std::time::Duration;

use instantcmr_chat::operations::{AcknowledgeUpdate, ReceiveUpdates};
use instantcmr_chat::rules::{Caller, Policy};
use instantcmr_chat::store::testing::Counting;
use instantcmr_chat::store::{MemoryStore, Store, Wait};
use instantcmr_chat::{FeedUpdate, Operation, ReadOptions, User};

use crate::support::{Host, at, key, message, server};

fn poll() -> ReceiveUpdates {
    ReceiveUpdates::new("acme", "erp")
}

fn receive(host: &Host<impl Store>, poll: ReceiveUpdates, millis: u64) -> Vec<FeedUpdate> {
    ReceiveUpdates::read_response_with(host.send(poll, millis), &ReadOptions::new().with_strict(true)).unwrap().updates
}

fn acknowledge(host: &Host<impl Store>, update: &FeedUpdate, millis: u64) -> u16 {
    host.send(AcknowledgeUpdate::new("acme", "erp", &update.handle), millis).status().as_u16()
}

/// Each update's room and version.
fn names(updates: &[FeedUpdate]) -> Vec<String> {
    let rooms = updates.iter().map(|update| update.room.clone().unwrap().after.unwrap());
    rooms.map(|room| format!("{} {}", room.id, room.version.room.etag.get())).collect()
}

fn host() -> Host {
    let host = Host::new(Policy::new(), MemoryStore::new());
    host.create("yard", 0);
    host
}

#[test]
fn a_batch_has_ten_updates_and_a_room_waits_until_all_of_its_own_are_acknowledged() {
    let host = host();
    (1..=11).for_each(|after| drop(host.send(message("p", after), 1)));
    host.create("gate", 2);
    let first = receive(&host, poll(), 3);
    assert_eq!(names(&first), (1..=10).map(|version| format!("yard {version}")).collect::<Vec<_>>());
    assert!(first[1..].iter().all(|update| acknowledge(&host, update, 4) == 200));
    assert_eq!(names(&receive(&host, poll(), 5)), ["gate 1"]);
    assert_eq!(acknowledge(&host, &first[0], 6), 200);
    assert_eq!(names(&receive(&host, poll(), 7)), ["yard 11", "yard 12"]);
}

#[test]
fn an_update_comes_again_with_the_same_id_and_only_its_newest_handle_counts() {
    let host = host();
    let first = receive(&host, poll(), 0).remove(0);
    assert!(receive(&host, poll(), 179_999).is_empty());
    let again = receive(&host, poll(), 180_000).remove(0);
    assert_eq!((&again.id, &again.room), (&first.id, &first.room));
    assert_eq!([&first, &again, &again].map(|update| acknowledge(&host, update, 999_000)), [400, 200, 400]);
    assert!(receive(&host, poll(), 2_000_000).is_empty());
}

#[test]
fn a_repeated_receive_id_gives_the_same_batch_and_restarts_its_time() {
    let host = host();
    host.create("gate", 1);
    let first = receive(&host, poll().with_receive_id("r1"), 2);
    assert_eq!(names(&first), ["yard 1", "gate 1"]);
    host.create("dock", 3);
    assert_eq!(receive(&host, poll().with_receive_id("r1"), 100_000), first);
    assert_eq!(names(&receive(&host, poll().with_receive_id("r2"), 200_000)), ["dock 1"]);
    assert_eq!(receive(&host, poll().with_receive_id("r3"), 280_000).len(), 2);
    assert!(receive(&host, poll().with_receive_id("r1"), 280_000).is_empty());
}

#[test]
fn each_endpoint_and_company_has_its_own_queue_and_handles() {
    let host = Host::new(Policy::new().with_endpoints(["erp", "crm"]), MemoryStore::new());
    host.create("yard", 0);
    let (erp, crm) = (receive(&host, poll(), 0), receive(&host, ReceiveUpdates::new("acme", "crm"), 0));
    assert_eq!(names(&erp), names(&crm));
    assert_eq!((acknowledge(&host, &crm[0], 0), acknowledge(&host, &erp[0], 0)), (400, 200));
    assert!(receive(&host, ReceiveUpdates::new("rival", "crm"), 999_000).is_empty());
    assert_eq!(host.send(ReceiveUpdates::new("acme", "hr"), 0).status(), 404);
    assert_eq!(host.send(AcknowledgeUpdate::new("acme", "hr", &crm[0].handle), 0).status(), 404);
}

#[test]
fn an_idle_poll_writes_nothing_and_waits_for_a_signal_a_redelivery_or_its_end() {
    let host = Host::new(Policy::new(), Counting::new(MemoryStore::new()));
    let ask = |wait: Option<&Wait>, millis| {
        let mut request = poll().to_http(&server()).unwrap();
        wait.map(|wait| request.extensions_mut().insert(wait.clone()));
        host.serve(&request, &Caller::anyone(), millis).extensions().get::<Wait>().cloned()
    };
    let wait = ask(None, 0).unwrap();
    assert_eq!(wait.timeout(), Duration::from_secs(30));
    assert_eq!(ask(Some(&wait), 20_000).unwrap().timeout(), Duration::from_secs(10));
    assert_eq!(ask(Some(&wait), 30_000), None);
    assert!(host.store.take_usage().keys_written.is_empty());

    host.create("yard", 40_000);
    assert!(host.store.take_usage().signals.contains(wait.topic()));
    let taken = receive(&host, poll(), 40_000);
    assert_eq!(ask(None, 215_000).unwrap().timeout(), Duration::from_secs(5));
    host.send(message("p", 1), 216_000);
    assert!(host.store.take_usage().signals.is_empty());
    acknowledge(&host, &taken[0], 217_000);
    assert!(host.store.take_usage().signals.contains(wait.topic()));
}

#[test]
fn a_full_backlog_refuses_changes_until_it_is_acknowledged() {
    let host = Host::new(Policy::new().with_max_backlog_bytes(100), MemoryStore::new());
    host.create("yard", 0);
    let before = host.store.rows();
    assert_eq!(host.send(message("p", 1), 0).status(), 429);
    assert_eq!(host.store.rows(), before);
    acknowledge(&host, &receive(&host, poll(), 0)[0], 0);
    assert_eq!(host.send(message("p", 1), 0).status(), 200);
}

#[test]
fn a_users_new_name_reaches_the_feed() {
    let (host, ada) = (host(), User::new("ada", "Ada L.", "ff000000"));
    host.store.transact(|tx| host.engine.refresh_user(tx, &key(), &ada, at(1), &mut || 999)).unwrap().unwrap();
    let change = receive(&host, poll(), 2).remove(1).room.unwrap();
    assert_eq!(change.after.unwrap().members[0].name, "Ada L.");
}
