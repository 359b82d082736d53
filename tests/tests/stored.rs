//! Whatever an application stores opens again from JSON, CBOR and both forms of MessagePack.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use omarest_codec::arbitrary::{Arbitrary, Unstructured};
use omarest_codec::serde::{Serialize, de::DeserializeOwned};
use omarest_codec::{Decimal, Document, Timestamp};
use omarest_common::Address;
use omarest_nms::rules::Mailbox;
use omarest_nms::sync::Synchronizer;
use serde_json::Value;

const CHAT_ROWS: &str = include_str!("../../crates/omarest-chat/tests/fixtures/rows-v1.json");
const MAILBOX: &str = include_str!("../../crates/omarest-nms/tests/fixtures/mailbox-v1.json");
const SYNCHRONIZER: &str = include_str!("../../crates/omarest-nms/tests/fixtures/synchronizer-v1.json");

/// The mailbox above as version 1 wrote it, with rows of five and of six values.
const COMPACT_MAILBOX: &[u8] = include_bytes!("../../crates/omarest-nms/tests/fixtures/mailbox-v1.msgpack");

fn json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap()
}

#[track_caller]
fn survives<T: Serialize + DeserializeOwned>(value: &T) {
    let mut cbor = Vec::new();
    ciborium::into_writer(value, &mut cbor).unwrap();
    let opened: [T; 4] = [
        serde_json::from_slice(&serde_json::to_vec(value).unwrap()).unwrap(),
        ciborium::from_reader(&cbor[..]).unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec_named(value).unwrap()).unwrap(),
        rmp_serde::from_read(&rmp_serde::to_vec(value).unwrap()[..]).unwrap(),
    ];
    for opened in opened {
        assert_eq!(json(&opened), json(value));
    }
}

#[track_caller]
fn stored<T: Serialize + DeserializeOwned>(text: &str, pointer: &str) -> T {
    let value = T::deserialize(serde_json::from_str::<Value>(text).unwrap().pointer(pointer).unwrap()).unwrap();
    survives(&value);
    value
}

fn generated<T: Serialize + DeserializeOwned + for<'a> Arbitrary<'a>>() {
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let bytes: Vec<u8> = (0..500).map(|_| random.u8(..)).collect();
        survives(&T::arbitrary(&mut Unstructured::new(&bytes)).unwrap());
    }
}

#[test]
fn chats_state_survives_every_format() {
    use omarest_chat::rules::*;
    stored::<Subscription>(CHAT_ROWS, "/subscription");
    stored::<Session>(CHAT_ROWS, "/session");
    stored::<Message>(CHAT_ROWS, "/message");
    stored::<Group>(CHAT_ROWS, "/group");
    stored::<GroupMessage>(CHAT_ROWS, "/group_message");
    let ended = omarest_chat::ChatEventNotification::new(omarest_chat::EventType::SessionEnded);
    survives(&Notice::new("tel:+15550100", ChatKind::Group, ended));
}

#[test]
fn the_stores_state_survives_every_format() {
    stored::<Mailbox>(MAILBOX, "");
    stored::<omarest_nms::rules::Subscription>(MAILBOX, "/subscriptions/0/1");
    stored::<omarest_nms::rules::Policy>(MAILBOX, "/policy");
    stored::<omarest_nms::BoxId>(MAILBOX, "/box_id");
    stored::<Synchronizer>(SYNCHRONIZER, "");
    stored::<omarest_nms::sync::Policy>(SYNCHRONIZER, "/policy");
}

#[test]
fn a_mailbox_that_version_1_saved_as_compact_messagepack_opens_whole() {
    let opened: Mailbox = rmp_serde::from_slice(COMPACT_MAILBOX).unwrap();
    assert_eq!(json(&opened), json(&stored::<Mailbox>(MAILBOX, "")));
}

#[test]
fn every_document_and_scalar_survives_every_format() {
    generated::<omarest_common::AnyDocument>();
    generated::<omarest_chat::AnyDocument>();
    generated::<omarest_nms::AnyDocument>();
    generated::<omarest_channel::AnyDocument<omarest_chat::Notification>>();
    generated::<omarest_common::ChargingInformation>();
    generated::<(Timestamp, Decimal, Address, omarest_nms::Flag, omarest_nms::Path)>();
}

#[test]
fn unknown_members_survive_every_format() {
    let long_key = "k".repeat(5000);
    let unknown = r#"[null, -1, 0.5, 1e400, 18446744073709551616, true, [], [[""]], {}]"#;
    let text = format!(r#"{{"chatMessage": {{"text": "", "{long_key}": {{"{long_key}": {unknown}}}}}, "beside": 1}}"#);
    survives(&omarest_chat::AnyDocument::from_json(text).unwrap());
}
