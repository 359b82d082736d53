//! Rows written by version 1 open whole, for good.

use std::fmt::Debug;

use omarest_chat::codec::serde::Serialize;
use omarest_chat::codec::serde::de::DeserializeOwned;
use omarest_chat::common::Scopes;
use omarest_chat::operations::*;
use omarest_chat::rules::{Context, Group, Policy, Session, Subscription};
use omarest_chat::*;
use serde_json::Value;

use crate::world::*;

fn opens_whole<T: Serialize + DeserializeOwned + PartialEq + Debug>(name: &str, row: &T) {
    let fixtures: Value = serde_json::from_str(include_str!("../fixtures/rows-v1.json")).unwrap();
    let mut stored = fixtures[name].clone();
    assert_eq!(&serde_json::from_str::<T>(&stored.to_string()).unwrap(), row, "{name}");
    assert_eq!(serde_json::to_value(row).unwrap(), stored, "{name}");

    stored["version"] = 2.into();
    let error = serde_json::from_value::<T>(stored).unwrap_err();
    assert!(error.to_string().contains("version"), "{error}");
}

#[test]
fn a_subscription_opens_whole() {
    let (server, policy) = (server(), Policy::new());
    let cx = Context::new(&server, &policy, start());
    let wanted = subscription(BOB).with_list_id("sip:bots@example.com").with_client_correlator("c1");
    let request = CreateSubscription::new(BOB, wanted.with_duration(60));
    let (row, _) = Subscription::create(&request, "sub001", &Scopes::from(scopes::GROUP), cx).unwrap();
    opens_whole("subscription", &row);
}

#[test]
fn sessions_and_their_messages_open_whole() {
    let (server, policy) = (server(), Policy::new().with_buffer_during_setup(true));
    let cx = Context::new(&server, &policy, start());
    let information = ChatSessionInformation::new(ALICE, BOB)
        .with_originator_name("Alice")
        .with_anonymization(AnonymizationFlag::TokenLink);
    let token = Some("sip:t1@example.com;user=rcstk".into());
    let (mut row, ..) = Session::create(&CreateSession::invite(information), "sess001", token, cx).unwrap();
    let (message, _) = row.send(&SendMessage::new(session(ALICE, BOB), tracked("hi")), "m1", cx).unwrap();
    drop(row.extend(&extend(session(ALICE, BOB), CAROL), "g1", cx).unwrap());
    opens_whole("session", &row);
    opens_whole("message", &message);
}

#[test]
fn groups_and_their_messages_open_whole() {
    let (server, policy) = (server(), Policy::new());
    let cx = Context::new(&server, &policy, start());
    let create = CreateGroup::new(ALICE, group_of(&[BOB, CAROL, DAVE]).with_is_closed(true));
    let (mut row, _) = Group::create(&create, "sess001", cx).unwrap();
    drop(row.accept(&accept_group(BOB, BOB), cx).unwrap());
    drop(row.remove(&DeleteParticipant::new(group(ALICE), DAVE), cx).unwrap());
    let (mut message, _) = row.send(&SendGroupMessage::new(group(ALICE), tracked("hi")), "m1", cx).unwrap();
    drop(message.update(&BOB.into(), MessageStatus::Delivered, cx));
    opens_whole("group", &row);
    opens_whole("group_message", &message);
}
