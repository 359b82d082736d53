//! The stored forms. The fixtures are what version 1 wrote; they must open in every later release.

use omarest_nms::codec::serde::{Serialize, de::DeserializeOwned};
use omarest_nms::operations::*;
use omarest_nms::rules::{Mailbox, Subscription};
use omarest_nms::sync::{Change, Step, Synchronizer};
use serde_json::{Value, json};

use crate::support::*;

const MAILBOX: &str = include_str!("../fixtures/mailbox-v1.json");
const SYNCHRONIZER: &str = include_str!("../fixtures/synchronizer-v1.json");

fn value(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// Opens stored state, and checks that nothing of it is lost and that another version is refused.
fn open<T: Serialize + DeserializeOwned>(mut stored: Value) -> T {
    let opened: T = serde_json::from_value(stored.clone()).unwrap();
    assert_eq!(serde_json::to_value(&opened).unwrap(), stored);
    stored["version"] = json!(2);
    assert!(serde_json::from_value::<T>(stored).err().unwrap().to_string().contains("version"));
    opened
}

#[test]
fn a_stored_mailbox_and_synchronizer_carry_on_together() {
    let mut store = Store { mailbox: open(value(MAILBOX)), now: at(60), ..Store::new() };
    let mut sync: Synchronizer = open(value(SYNCHRONIZER));
    assert_eq!(sync.folder_path("f3"), Some("/Default/c".into()));
    assert_eq!(store.call(GetPayloadPart::new(alice(), "o4", "p2")).content().unwrap()[..], [0, 255, 13, 10]);
    assert_eq!(store.refusal(DeleteObject::new(alice(), "o6")), "403 POL0001");

    store.call(DeleteObject::new(alice(), "o4"));
    assert_eq!(store.take_events(), ["deletedObject o4", "deletedObject o5"]);
    let mut changes: Vec<Change> = Vec::new();
    while let Step::Send(request) = sync.step(&server(), at(60)).unwrap() {
        changes.extend(sync.receive_response(store.send(&request), at(60)).unwrap());
        changes.extend(store.take_sent().into_iter().flat_map(|list| sync.receive_events(list, at(60))));
    }
    assert!(
        matches!(&changes[..], [Change::ObjectRemoved { .. }, Change::ObjectRemoved { .. }, Change::ObjectAdded { id, .. }] if id == "o11"),
        "{changes:?}"
    );
}

#[test]
fn a_stored_subscription_opens_on_its_own() {
    let subscription: Subscription = open(value(MAILBOX)["subscriptions"][0][1].take());
    assert_eq!(subscription.describe("/s", at(400)).duration, Some(86_000));
}

#[test]
fn changes_deliveries_and_parts_can_be_kept() {
    use omarest_nms::*;

    fn survives<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(kept: &T) {
        assert_eq!(&serde_json::from_str::<T>(&serde_json::to_string(kept).unwrap()).unwrap(), kept);
    }
    let (mut store, mut sync) = (Store::new(), Synchronizer::new(alice(), callback()));
    let payload = Part::mixed([Part::new("image/png", bytes(1, 99)).with_filename("é.png"), Part::plain_text("x")]);
    let id: String = store.add((in_folder("/a"), payload.clone()));
    let mut changes: Vec<Change> = Vec::new();
    while let Step::Send(request) = sync.step(&server(), at(0)).unwrap() {
        changes.extend(sync.receive_response(store.send(&request), at(0)).unwrap());
    }
    let flagged = store.mailbox.handle(AddFlag::new(alice(), id, "x"), &server(), at(0)).unwrap().notifications;
    let odd = r#"<nmsEventList><nmsEvent><v:own xmlns:v="urn:v" a="1">x</v:own></nmsEvent>
        <nmsEvent><changedObject><lastModSeq>x</lastModSeq></changedObject></nmsEvent></nmsEventList>"#;
    let mut odd = NmsEventList::from_xml(odd).unwrap().with_index(2_u64);
    odd.callback_data.clone_from(&flagged[0].notification.callback_data);
    changes
        .extend([flagged[0].notification.clone(), odd].into_iter().flat_map(|list| sync.receive_events(list, at(0))));

    assert!(changes.iter().any(|change| matches!(change, Change::ObjectChanged { .. })));
    assert!(changes.iter().any(|change| matches!(change, Change::UnknownEvent(_))));
    assert!(changes.iter().any(|change| matches!(change, Change::Unreadable { item: Some(_), .. })));
    survives(&(changes, flagged, payload));
}

#[test]
fn a_policy_is_read_as_people_write_it() {
    use std::time::Duration;

    use omarest_nms::{rules, sync};

    let written = json!({"object_lifetime": 86_400, "deletion_retention": 0.5, "max_stored_bytes": 9});
    let expected = (rules::Policy::new().with_object_lifetime(Duration::from_secs(86_400)))
        .with_deletion_retention(Duration::from_millis(500))
        .with_max_stored_bytes(9);
    for form in [written, serde_json::to_value(&expected).unwrap()] {
        assert_eq!(serde_json::from_value::<rules::Policy>(form).unwrap(), expected);
    }
    let client: sync::Policy = serde_json::from_value(json!({"gap_timeout": 3})).unwrap();
    assert_eq!(client, sync::Policy::new().with_gap_timeout(Duration::from_secs(3)));
    let error = serde_json::from_value::<rules::Policy>(json!({"max_itmes": 1})).unwrap_err();
    assert!(error.to_string().contains("max_itmes"));
}

#[test]
fn a_mailbox_that_contradicts_itself_is_refused() {
    let damages: [(&str, Value); 11] = [
        ("/clock", json!(3)),
        ("/clock", json!(u64::MAX)),
        ("/horizon", json!(0)),
        ("/last_subscription", json!(0)),
        ("/validity", json!("xyz")),
        ("/folders/0/parent", json!(2)),
        ("/folders/1/parent", json!(3)),
        ("/folders/1/metadata/name", json!("a/b")),
        ("/folders/3/parent", json!(7)),
        ("/objects/0/parent", json!(7)),
        ("/objects/0/id", json!(3)),
    ];
    for (place, damage) in damages {
        let mut stored: Value = value(MAILBOX);
        *stored.pointer_mut(place).unwrap() = damage;
        let error = serde_json::from_value::<Mailbox>(stored).unwrap_err();
        assert!(error.to_string().contains("damaged"), "{place}: {error}");
    }
}

#[test]
fn a_payload_that_came_in_under_wider_limits_opens_again() {
    use omarest_nms::{Object, Part, codec::multipart::Limits};

    let note: String = "n".repeat(60_000);
    let count: usize = Limits::new().total_header_bytes() / note.len() + 1;
    let payload = Part::mixed((0..count).map(|_| Part::plain_text("x").with_header("X-Note", &note)));
    let mut mailbox = Mailbox::new(alice(), at(0));
    mailbox.handle(CreateObject::new(alice(), (Object::new(), payload)), &server(), at(0)).unwrap();

    let mailbox: Mailbox = serde_json::from_value(serde_json::to_value(&mailbox).unwrap()).unwrap();
    let mut store = Store { mailbox, ..Store::new() };
    assert_eq!(store.object("o3").payload_part.len(), count);
}
