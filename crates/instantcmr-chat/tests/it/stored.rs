//! The formats that users store. The fixtures are never to change.

use std::time::Duration;

use instantcmr_chat::arbitrary::Unstructured;
use instantcmr_chat::operations::PutReadReceipt;
use instantcmr_chat::rules::{Backoff, Policy, PostLoop, Room};
use instantcmr_chat::serde_json::{self, Value, json};
use instantcmr_chat::{AnyDocument, ClientLoop, Document, FeedBatch, NewPost, PostEtag, Step};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::{FEED, at, key, message, response, room_of, serve, server, users};

const ROOM: &str = include_str!("../fixtures/room-v1.json");
const POST_LOOP: &str = include_str!("../fixtures/post-loop-v1.json");

fn altered_room(pointer: &str, value: Value) -> Result<Room, serde_json::Error> {
    let mut stored: Value = serde_json::from_str(ROOM).unwrap();
    *stored.pointer_mut(pointer).unwrap() = value;
    serde_json::from_value(stored)
}

#[test]
fn a_version_1_room_opens_whole() {
    let mut room = room_of(&["ada"]);
    room.post(&message("p1", 1), &users, &Policy::new(), at(0)).unwrap();
    room.mark_read(&PutReadReceipt::new(key(), "ada", PostEtag::new(2)), at(0)).unwrap();
    assert_eq!(serde_json::from_str::<Room>(ROOM).unwrap(), room);
    assert_eq!(json!(room), serde_json::from_str::<Value>(ROOM).unwrap());
}

#[test]
fn a_version_1_post_loop_opens_whole_in_each_of_its_states() {
    let fresh = PostLoop::new(key(), "p1", NewPost::new("ada", "hello"));
    let mut posting = fresh.clone().with_latest(PostEtag::new(1));
    let mut states = vec![fresh];
    posting.step(&server(), at(0), 0).unwrap();
    states.push(posting.clone());
    posting.receive_response(response(429, &[("retry-after", "2")], ""), at(0)).unwrap();
    states.push(posting.clone());
    let wait = posting.step(&server(), at(0), 0).unwrap();
    assert!(matches!(wait, Step::Wait(wait) if wait == Duration::from_millis(2200)));
    states.push(posting.clone());
    let Step::Send(put) = posting.step(&server(), at(2200), 0).unwrap() else {
        panic!("the wait is over");
    };
    posting.receive_response(serve(&mut room_of(&["ada"]), &put, at(0)), at(2200)).unwrap();
    states.push(posting);

    assert_eq!(serde_json::from_str::<Vec<PostLoop>>(POST_LOOP).unwrap(), states);
    assert_eq!(json!(states), serde_json::from_str::<Value>(POST_LOOP).unwrap());
}

#[test]
fn an_unknown_version_is_a_clear_error() {
    let newer = POST_LOOP.replace("\"version\": 1", "\"version\": 2");
    for error in
        [altered_room("/version", json!(2)).unwrap_err(), serde_json::from_str::<Vec<PostLoop>>(&newer).unwrap_err()]
    {
        assert!(error.to_string().contains("has version 2"), "{error}");
    }
}

#[test]
fn an_inconsistent_room_does_not_open() {
    let ada = json!(room_of(&["ada"]).entity().unwrap().members[0]);
    for (pointer, value) in [
        ("/posts/1/etag", json!("3")),
        ("/posts", json!([])),
        ("/entity", json!(null)),
        ("/entity/rovered/wetagdtupost/etag", json!("ffffffffffffffff")),
        ("/entity/rgboma", json!([ada, ada])),
        ("/key/id", json!("elsewhere")),
    ] {
        let error = altered_room(pointer, value).unwrap_err();
        assert!(error.to_string().starts_with("the stored"), "{error}");
    }
}

#[test]
fn a_room_at_the_last_etag_refuses_and_stays_as_it_is() {
    let last = json!("ffffffffffffffff");
    let mut room = altered_room("/entity/rovered/wetagdturoom/etag", last).unwrap();
    let before = room.clone();
    let refusal = room.post(&message("p2", 2), &users, &Policy::new(), at(0)).unwrap_err();
    assert_eq!((refusal.status().as_u16(), room), (500, before));
}

fn assert_survives_every_format<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(value: &T) {
    let mut cbor = Vec::new();
    ciborium::into_writer(value, &mut cbor).unwrap();
    assert_eq!(&ciborium::from_reader::<T, _>(&cbor[..]).unwrap(), value);
    for packed in [rmp_serde::to_vec(value), rmp_serde::to_vec_named(value)] {
        assert_eq!(&rmp_serde::from_slice::<T>(&packed.unwrap()).unwrap(), value);
    }
    assert_eq!(&serde_json::from_value::<T>(json!(value)).unwrap(), value);
}

#[test]
fn every_stored_type_survives_json_cbor_and_both_forms_of_messagepack() {
    assert_survives_every_format(&serde_json::from_str::<Room>(ROOM).unwrap());
    assert_survives_every_format(&Room::new(key()));
    assert_survives_every_format(&serde_json::from_str::<Vec<PostLoop>>(POST_LOOP).unwrap());
    assert_survives_every_format(&Backoff::new());
    assert_survives_every_format(&Policy::new().with_endpoints(["erp"]));
    let faulty = FeedBatch::from_json(FEED.replace("Gate 4", "\\udc00")).unwrap();
    assert_survives_every_format(&(faulty.unreadable[0].error().clone(), faulty));
    for seed in 0..200 {
        let mut bytes = [0; 768];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        match Unstructured::new(&bytes).arbitrary().unwrap() {
            AnyDocument::Room(entity) => assert_survives_every_format(&entity),
            AnyDocument::RoomUpdate(entity) => assert_survives_every_format(&entity),
            AnyDocument::NewPost(entity) => assert_survives_every_format(&entity),
            AnyDocument::Post(entity) => assert_survives_every_format(&entity),
            AnyDocument::RoomDelta(entity) => assert_survives_every_format(&entity),
            AnyDocument::FeedUpdate(entity) => assert_survives_every_format(&entity),
            AnyDocument::FeedBatch(entity) => assert_survives_every_format(&entity),
            other => panic!("{} is not tested", other.name()),
        }
    }
}

#[test]
fn an_empty_text_opens_as_it_was_saved() {
    let saved = ROOM.replace("\"usermeta\": {}", r#""usermeta": {"ostVoicePhone": ""}"#);
    let room: Room = serde_json::from_str(&saved).unwrap();
    assert_eq!(json!(room), serde_json::from_str::<Value>(&saved).unwrap());
}
