//! The engine's rooms, nonces and rows.

use std::time::Duration;

use instantcmr_chat::auth::{Credentials, HEADER, Signer};
use instantcmr_chat::operations::{AcknowledgeUpdate, GetRoom, PutMessage, PutReadReceipt, PutRoom, ReceiveUpdates};
use instantcmr_chat::rules::{Caller, Policy, Room};
use instantcmr_chat::serde_json::{self, json};
use instantcmr_chat::store::testing::{Counting, Usage};
use instantcmr_chat::store::{Bytes, MemoryStore, Store, StoreError, StoreErrorKind, Wait};
use instantcmr_chat::{NewPost, Operation, PostEtag, RoomKey};

use crate::support::{Host, HttpRequest, at, key, message, room_of, server, update, users};

const ROWS: &str = include_str!("../fixtures/engine-rows-v1.json");
const HOUR: u64 = 3_600_000;

fn host() -> Host {
    Host::new(Policy::new(), MemoryStore::new())
}

fn acme() -> Caller {
    Caller::key(Credentials::new("kid", "secret").unwrap(), "acme")
}

fn signed(operation: impl Operation, nonce: &str, millis: u64) -> HttpRequest {
    let mut request = operation.to_http(&server()).unwrap();
    Signer::new(Credentials::new("kid", "secret").unwrap()).sign(&mut request, at(millis), nonce).unwrap();
    request
}

#[test]
fn a_released_room_is_imported_whole_and_once() {
    let (host, room) = (host(), serde_json::from_str::<Room>(include_str!("../fixtures/room-v1.json")).unwrap());
    let import = |room: &Room| host.store.transact(|tx| host.engine.import(tx, room)).unwrap().is_ok();
    assert_eq!([&Room::new(key()), &room, &room_of(&["bob"])].map(import), [false, true, false]);
    assert_eq!(GetRoom::read_response(host.send(GetRoom::new(key()), 0)).ok().as_ref(), room.entity());
    let page = |after, limit| host.store.transact(|tx| host.engine.posts(tx, &key(), PostEtag::new(after), limit));
    assert_eq!(page(0, 9).unwrap(), room.posts());
    assert_eq!([(0, 1), (1, 9), (2, 9), (u64::MAX, 9)].map(|(at, most)| page(at, most).unwrap().len()), [1, 1, 0, 0]);
    assert_eq!(PutMessage::read_response(host.send(message("p1", 1), 0)).unwrap().post, room.posts()[1]);
    assert_eq!(host.send(PutRoom::edit(key(), room.entity().unwrap(), |it| it.add_member("bob")), 500).status(), 429);
}

/// What posting, repeating that post, a receipt and a page of 50 touch.
fn usage_at(posts: u64) -> [Usage; 4] {
    let (mut room, policy) = (room_of(&["ada"]), Policy::new());
    (1..posts).for_each(|after| drop(room.post(&message("p", after), &users, &policy, at(0)).unwrap()));
    let host = Host::new(policy, Counting::new(MemoryStore::new()));
    host.store.transact(|tx| host.engine.import(tx, &room)).unwrap().unwrap();
    host.store.take_usage();
    let usage = |is_done: bool| is_done.then(|| host.store.take_usage()).unwrap();
    let page = || host.store.transact(|tx| host.engine.posts(tx, &key(), PostEtag::new(posts / 2), 50)).unwrap();
    [
        usage(host.send(message("new", posts), 1).status() == 200),
        usage(host.send(message("new", posts), 2).status() == 200),
        usage(host.send(PutReadReceipt::new(key(), "ada", PostEtag::new(posts)), 3).status() == 200),
        usage(page().len() == 50),
    ]
}

#[test]
fn a_request_touches_no_more_at_100_000_posts_than_at_1_000() {
    for (short, long) in usage_at(1_000).iter().zip(&usage_at(100_000)) {
        let rows = |usage: &Usage| (usage.reads, usage.rows_read, usage.keys_written.len());
        let bytes = |usage: &Usage| usage.bytes_read + usage.bytes_written;
        println!("(reads, rows read, rows written) {:?}, bytes {} and {}", rows(long), bytes(short), bytes(long));
        assert_eq!(rows(short), rows(long));
        // The numbers in the rows have two digits more.
        assert!(bytes(long) <= bytes(short) * 103 / 100);
    }
}

#[test]
fn requests_about_different_rooms_write_no_common_row() {
    let host = Host::new(Policy::new(), Counting::new(MemoryStore::new()));
    let written = ["yard", "gate"].map(|room| {
        host.create(room, 0);
        host.store.take_usage();
        let key = RoomKey::new("acme", room);
        let post = PutMessage::new(&key, "p", PostEtag::new(1), NewPost::new("ada", "hello"));
        let receipt = PutReadReceipt::new(&key, "ada", PostEtag::new(2));
        for request in [signed(post, &format!("{room}-1"), 0), signed(receipt, &format!("{room}-2"), 0)] {
            assert_eq!(host.serve(&request, &acme(), 0).status(), 200);
        }
        host.store.take_usage().keys_written
    });
    assert!(written[0].len() > 4 && written[0].is_disjoint(&written[1]));
}

#[test]
fn quotas_refuse_rooms_and_posts_with_no_effect_and_let_receipts_through() {
    let mut host = Host::new(Policy::new().with_max_rooms(1).with_max_room_bytes(2_000), MemoryStore::new());
    host.create("yard", 0);
    let latest = (1..).find(|after| host.send(message("p", *after), 0).status() != 200).unwrap();
    assert!((5..20).contains(&latest), "{latest}");
    let before = host.store.rows();
    for (response, words) in [(host.create("gate", 0), "1 rooms"), (host.send(message("p", latest), 0), "2000 bytes")] {
        assert!(response.status() == 400 && String::from_utf8_lossy(response.body()).contains(words));
    }
    assert_eq!(host.store.rows(), before);
    assert_eq!(host.send(PutRoom::create(RoomKey::new("rival", "gate"), update(&[])), 0).status(), 200);

    host.engine = host.engine.with_policy(Policy::new().with_max_room_bytes(0));
    assert_eq!(host.send(PutReadReceipt::new(key(), "ada", PostEtag::new(latest)), 0).status(), 200);
}

#[test]
fn a_key_reaches_only_its_company_and_only_with_a_good_signature() {
    let host = host();
    let status = |request: &HttpRequest| host.serve(request, &acme(), 0).status().as_u16();
    let mut altered = signed(GetRoom::new(key()), "n1", 0);
    *altered.uri_mut() = "/v3/igr/room/acme/gate".parse().unwrap();
    assert_eq!([&altered, &GetRoom::new(key()).to_http(&server()).unwrap()].map(status), [401, 401]);
    assert!(host.store.rows().is_empty());
    assert_eq!(status(&signed(GetRoom::new(key()), "n1", 0)), 404);
    assert_eq!(status(&signed(GetRoom::new(RoomKey::new("rival", "yard")), "n2", 0)), 403);
    assert_eq!(status(&signed(ReceiveUpdates::new("rival", "erp"), "n3", 0)), 403);

    assert!(Caller::find(altered.headers(), |id| (id == "kid").then(acme)).is_ok());
    assert_eq!(Caller::find(altered.headers(), |_| None).unwrap_err().status(), 401);
}

#[test]
fn a_nonce_passes_once_even_if_its_request_was_refused_and_a_waiting_poll_goes_on() {
    let host = host();
    let post = signed(message("p", 1), "n1", 0);
    assert_eq!(host.serve(&post, &acme(), 0).status(), 404);
    let mut poll = signed(ReceiveUpdates::new("acme", "erp"), "n2", 0);
    let wait = host.serve(&poll, &acme(), 0).extensions().get::<Wait>().cloned().unwrap();
    host.create("yard", 1);
    assert_eq!([&post, &poll].map(|request| host.serve(request, &acme(), 2).status()), [401, 401]);
    poll.extensions_mut().insert(wait);
    assert_eq!(ReceiveUpdates::read_response(host.serve(&poll, &acme(), 2)).unwrap().updates.len(), 1);
}

#[test]
fn a_forgotten_nonce_cannot_be_renewed_through_the_servers_time() {
    let host = host();
    let advance = |millis| host.store.transact(|tx| host.engine.advance(tx, at(millis))).unwrap().next;
    let mut get = signed(GetRoom::new(key()), "n1", 0);
    assert_eq!(host.serve(&get, &acme(), 0).status(), 404);
    assert_eq!((advance(0), advance(HOUR)), (Some(at(HOUR / 2)), None));
    assert!(host.store.rows().is_empty());

    let renewed = host.serve(&get, &acme(), HOUR).headers()[HEADER].clone();
    get.headers_mut().insert(HEADER, renewed);
    advance(HOUR + HOUR / 4);
    assert_eq!(host.serve(&get, &acme(), HOUR + HOUR / 4).body(), b"the nonce has been used\n");
}

/// A room with a post and a nonce, and both of its updates delivered.
fn busy_host() -> Host {
    let host = host();
    host.create("yard", 0);
    host.serve(&signed(message("p1", 1), "n1", 1), &acme(), 1);
    host.send(ReceiveUpdates::new("acme", "erp").with_receive_id("r1"), 2);
    host
}

#[test]
fn a_row_from_a_later_release_is_a_503_and_is_never_overwritten() {
    let rows = busy_host().store.rows();
    let handle = format!("{:032x}", 2);
    for (table, request) in [
        ("icmr.room", signed(message("p2", 2), "n2", 0)),
        ("icmr.post", signed(message("p1", 1), "n2", 0)),
        ("icmr.company", signed(PutRoom::create(RoomKey::new("acme", "gate"), update(&[])), "n2", 0)),
        ("icmr.nonce", signed(GetRoom::new(key()), "n1", 0)),
        ("icmr.lane", signed(message("p2", 2), "n2", 0)),
        ("icmr.ready", signed(ReceiveUpdates::new("acme", "erp"), "n2", 0)),
        ("icmr.update", signed(ReceiveUpdates::new("acme", "erp"), "n2", 0)),
        ("icmr.poll", signed(ReceiveUpdates::new("acme", "erp").with_receive_id("r1"), "n2", 0)),
        ("icmr.handle", signed(AcknowledgeUpdate::new("acme", "erp", handle), "n2", 0)),
    ] {
        let later = rows.iter().map(|(key, value)| match key.starts_with(table.as_bytes()) {
            true => (key.clone(), Bytes::from([&[2], &value[1..]].concat())),
            false => (key.clone(), value.clone()),
        });
        let host = Host::new(Policy::new(), later.clone().collect::<MemoryStore>());
        let response = host.serve(&request, &acme(), 200_000);
        assert_eq!(response.status(), 503, "{table}");
        assert_eq!(response.extensions().get::<StoreError>().unwrap().kind(), StoreErrorKind::LaterVersion);
        assert_eq!(host.store.rows(), later.collect::<Vec<_>>());
    }
}

#[test]
fn version_1_rows_open_whole() {
    // Each character of the fixture is one byte.
    let bytes = |text: String| text.chars().map(|byte| u8::try_from(byte).unwrap()).collect::<Bytes>();
    let rows = serde_json::from_str::<Vec<(String, String)>>(ROWS).unwrap().into_iter();
    let host = Host::new(Policy::new(), rows.map(|(key, value)| (bytes(key), bytes(value))).collect::<MemoryStore>());
    assert_eq!(host.store.rows(), busy_host().store.rows());

    let batch = host.send(ReceiveUpdates::new("acme", "erp").with_receive_id("r1"), 3);
    let update = ReceiveUpdates::read_response(batch).unwrap().updates.remove(1);
    assert_eq!(update.posts()[0].payload.text(), Some("hello"));
    assert_eq!(host.send(AcknowledgeUpdate::new("acme", "erp", update.handle), 4).status(), 200);
}

#[test]
fn a_policy_takes_seconds_and_defaults_and_refuses_unknown_fields() {
    let read = serde_json::from_value::<Policy>;
    let expected = Policy::new().with_poll_timeout(Duration::from_millis(500)).with_max_rooms(3);
    assert_eq!(read(json!({"poll_timeout": 0.5, "max_rooms": 3})).unwrap(), expected);
    assert!(read(json!({"max_room": 3})).unwrap_err().to_string().contains("max_room"));
}
