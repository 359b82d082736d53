//! The synchronizer with items and events that it cannot read.

use std::time::Duration;

use serde_json::{Value, json};

use super::*;

impl Client {
    /// As `run`, with each JSON answer changed on its way. Errors count as changes.
    fn run_with(&mut self, spoil: impl Fn(&mut Value)) -> Vec<String> {
        let mut changes = Vec::new();
        while let Step::Send(request) = self.step() {
            let response = self.store.send(&request).map(|body| {
                let mut value: Value = serde_json::from_slice(&body).unwrap();
                spoil(&mut value);
                value.to_string().into_bytes()
            });
            changes.extend(self.receive(response).unwrap_or_else(|_| vec!["error".into()]));
        }
        changes
    }
}

fn with_objects(count: usize, batch_size: u32) -> Client {
    let policy = Policy::new().with_batch_size(batch_size).with_retry_delay(Duration::ZERO);
    let mut client = Client::new(Store::new(), policy);
    (0..count).for_each(|_| drop(client.store.add(in_folder(""))));
    client
}

fn spoil_listed(answer: &mut Value, id: &str, member: &str, value: Value) {
    let listed = answer.pointer_mut("/objectList/object").and_then(Value::as_array_mut);
    for object in listed.into_iter().flatten().filter(|it| it["resourceURL"].as_str().unwrap().ends_with(id)) {
        object[member] = value.clone();
    }
}

#[test]
fn a_listing_goes_on_past_an_unreadable_object() {
    for batch_size in [1, 2, 9] {
        let mut client = with_objects(3, batch_size);
        let mut changes = client.run_with(|answer| spoil_listed(answer, "o3", "flags", json!(7))).split_off(3);
        changes.sort();
        assert_eq!(changes, ["added o2", "added o4", "unreadable o3"]);
        assert!(client.sync.is_synchronized());
    }
}

#[test]
fn a_listing_goes_on_past_an_object_without_a_url() {
    for (batch_size, expected) in
        [(2, &["unreadable ", "added o3"][..]), (1, &["error", "error", "unreadable ", "added o3"])]
    {
        let changes =
            with_objects(2, batch_size).run_with(|answer| spoil_listed(answer, "o2", "resourceURL", Value::Null));
        assert_eq!(changes[3..], *expected);
    }
}

#[test]
fn a_null_or_empty_cursor_ends_a_listing() {
    for cursor in [Value::Null, json!("")] {
        let mut client = with_objects(1, 9);
        let changes = client.run_with(|answer| {
            for list in ["objectList", "folderList"] {
                answer.get_mut(list).into_iter().for_each(|list| list["cursor"] = cursor.clone());
            }
        });
        assert_eq!(changes, ["cleared", "changed f1", "f1 at ", "added o2"]);
    }
}

#[test]
fn an_unreadable_fetch_is_reported_once_and_clears_nothing() {
    let mut client = Client::synchronized();
    client.store.add(in_folder(""));
    client.hear_all();
    assert_eq!(client.run_with(|answer| answer["object"]["lastModSeq"] = json!(-1)), ["unreadable o3"]);
    assert!(client.sync.is_synchronized());
}

#[test]
fn an_unreadable_event_removes_nothing_and_a_change_is_fetched_instead() {
    let mut client = Client::synchronized();
    client.store.flag("o2", "x");
    let mut list: Value = serde_json::from_str(&client.store.take_sent()[0].to_json()).unwrap();
    let events = list["nmsEventList"]["nmsEvent"].as_array_mut().unwrap();
    events[0]["changedObject"]["parentFolder"] = Value::Null;
    events.push(json!({"deletedObject": {"resourceURL": object_url("o2"), "lastModSeq": "late"}}));
    events.push(json!({"deletedFolder": {"resourceURL": folder_url("f9")}, "changedObject": null, "resetBox": null}));
    let request = http::Request::post("/notify").body(list.to_string().into_bytes()).unwrap();

    assert_eq!(
        client.hear(&NmsEventList::from_http(&request).unwrap()),
        ["deleted f9", "unreadable o2", "unreadable o2"]
    );
    assert_eq!(client.run(), ["added o2"]);
    assert!(client.sync.is_synchronized());
}
