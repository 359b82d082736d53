//! Seeded properties over generated values and damaged input.

use std::collections::HashMap;

use instantcmr_chat::arbitrary::{Arbitrary, Unstructured};
use instantcmr_chat::auth::{Credentials, HEADER, Signer, Token};
use instantcmr_chat::operations::{GetRoom, Precondition, PutMessage, ReceiveUpdates};
use instantcmr_chat::rules::{Policy, Room};
use instantcmr_chat::{AnyDocument, Operation, PostEtag, ReadOptions, Request, Timestamp, http, serde_json};

use crate::support::{at, key, request, server, users};

fn generate<T: for<'a> Arbitrary<'a>>(seed: u64) -> T {
    let mut bytes = [0; 768];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    Unstructured::new(&bytes).arbitrary().unwrap()
}

fn damage(bytes: &[u8], seed: u64) -> Vec<u8> {
    const TELLING: &[u8] = b"\"\\{}[],:0189aefE-+. /%?&\0\xFF";
    let (mut rng, mut bytes) = (fastrand::Rng::with_seed(seed), bytes.to_vec());
    let (place, byte) = (rng.usize(..bytes.len()), TELLING[rng.usize(..TELLING.len())]);
    match rng.u8(..7) {
        0 => bytes.truncate(place),
        1 | 2 => drop(bytes.remove(place)),
        3 | 4 => bytes.insert(place, byte),
        _ => bytes[place] = byte,
    }
    bytes
}

#[test]
fn strict_reading_accepts_every_generated_document_and_gives_it_back() {
    let strict = ReadOptions::new().with_strict(true);
    for seed in 0..300 {
        let document: AnyDocument = generate(seed);
        let read = AnyDocument::read(document.name(), document.to_json(), &strict);
        assert_eq!(read, Ok(document), "seed {seed}");
    }
}

#[test]
fn whatever_is_read_from_damaged_json_reads_back_equal() {
    let (options, mut readable) = (ReadOptions::new(), 0);
    for seed in 0..800 {
        let document: AnyDocument = generate(seed);
        let bytes = damage(document.to_json().as_bytes(), seed);
        if let Ok(checked) = AnyDocument::check(document.name(), bytes, &options) {
            let again = AnyDocument::read(document.name(), checked.value.to_json(), &options);
            assert_eq!(again, Ok(checked.value), "seed {seed}");
            readable += 1;
        }
    }
    assert!((100..700).contains(&readable), "{readable}");
}

#[test]
fn every_generated_request_goes_signed_from_client_to_server() {
    let credentials = Credentials::new("kid", "secret").unwrap();
    let signer = Signer::new(credentials.clone());
    for seed in 0..500 {
        let (operation, now): (Request, Timestamp) = generate(seed);
        let mut sent = operation.to_http(&server()).unwrap();
        signer.sign(&mut sent, now, "nonce").unwrap();
        assert_eq!(credentials.verify(&sent, now).unwrap().time(), now);
        assert_eq!(Request::from_http(&sent), Ok(operation), "seed {seed}");
    }
}

#[test]
fn every_generated_response_goes_from_server_to_client() {
    fn round_trip<O: Operation<Response: for<'a> Arbitrary<'a>>>(seed: u64) {
        let result: O::Response = generate(seed);
        assert_eq!(O::read_response(O::write_response(Ok(result.clone()))), Ok(result));
    }
    for seed in 0..50 {
        round_trip::<GetRoom>(seed);
        round_trip::<PutMessage>(seed);
        round_trip::<ReceiveUpdates>(seed);
    }
}

#[test]
fn whatever_is_read_from_a_damaged_url_can_be_sent_again() {
    let mut readable = 0;
    for seed in 0..1000 {
        let mut sent = generate::<Request>(seed).to_http(&server()).unwrap();
        let Ok(uri) = http::Uri::try_from(damage(sent.uri().to_string().as_bytes(), seed)) else {
            continue;
        };
        *sent.uri_mut() = uri;
        if let Ok(operation) = Request::from_http(&sent) {
            let again = Request::from_http(&operation.to_http(&server()).unwrap());
            assert_eq!(again, Ok(operation), "seed {seed}");
            readable += 1;
        }
    }
    assert!(readable > 100, "{readable}");
}

#[test]
fn a_damaged_header_verifies_only_if_it_still_says_the_same() {
    let credentials = Credentials::new("kid", "secret").unwrap();
    let mut get = request("GET /v3/igr/room/a/b", &[], "");
    Signer::new(credentials.clone()).sign(&mut get, at(0), "nonce").unwrap();
    let token = Token::from_headers(get.headers()).unwrap();
    for seed in 0..2000 {
        let bytes = damage(token.to_header_value().as_bytes(), seed);
        if let Ok(value) = http::HeaderValue::from_bytes(&bytes) {
            get.headers_mut().insert(HEADER, value);
            let same = Token::from_headers(get.headers()).as_ref() == Ok(&token);
            assert_eq!(credentials.verify(&get, at(0)).is_ok(), same, "seed {seed}");
        }
    }
}

/// Points a generated request at the room, most often with an etag that lets it through.
fn aim(request: &mut Request, room: &Room, fresh: bool) {
    let entity = room.entity().filter(|_| fresh);
    match request {
        Request::PutRoom(put) => {
            put.room = key();
            put.precondition = Some(entity.map_or(Precondition::Absent, |room| Precondition::Matches(room.etag())));
        }
        Request::PutMessage(put) => {
            put.room = key();
            put.after = entity.map_or(put.after, |room| room.post_etag());
        }
        Request::PutDeliveryReceipt(put) => put.room = key(),
        Request::PutReadReceipt(put) => put.room = key(),
        _ => {}
    }
}

fn receipts(room: &Room) -> HashMap<&str, [Option<PostEtag>; 2]> {
    let members = room.entity().into_iter().flat_map(|room| &room.members);
    members
        .map(|member| {
            let both = [&member.delivery_receipt, &member.read_receipt];
            (member.user.as_str(), both.map(|receipt| Some(receipt.as_ref()?.etag)))
        })
        .collect()
}

#[test]
fn any_sequence_of_requests_keeps_a_rooms_invariants() {
    let etag = |room: &Room| room.entity().map_or(0, |room| room.etag().get());
    let (policy, mut changes) = (Policy::new(), HashMap::new());
    for run in 0..40 {
        let mut room = Room::new(key());
        for turn in 0..100 {
            let (fresh, mut request): (u8, Request) = generate(run * 100 + turn);
            aim(&mut request, &room, fresh > 64);
            let before = room.clone();
            let outcome = room.handle(&request, &users, &policy, at(turn * 100));
            let Some(change) = outcome.ok().and_then(|outcome| outcome.change) else {
                assert_eq!(room, before);
                continue;
            };
            *changes.entry(request.route().operation()).or_insert(0) += 1;
            assert_eq!(etag(&room), etag(&before) + 1);
            assert!(room.posts().starts_with(before.posts()));
            assert_eq!(room.posts().len(), before.posts().len() + change.posts().len());
            let earlier = receipts(&before);
            for (user, now) in receipts(&room) {
                let then = earlier.get(user).unwrap_or(&[None; 2]);
                assert!(then[0] <= now[0] && then[1] <= now[1]);
            }
        }
        // Opening a stored room checks that its posts are gapless and its members distinct.
        let stored = serde_json::to_string(&room).unwrap();
        assert_eq!(serde_json::from_str::<Room>(&stored).unwrap(), room);
    }
    assert_eq!(changes.len(), 4, "each kind of change was made: {changes:?}");
}
