//! A message store with a carrier's habits: numbers as strings, names in any case, nulls and relative links.

use futures_util::StreamExt;
use omarest_client::nms::sync::Change;
use omarest_client::nms::{BoxId, Object, SearchCriterion, SelectionCriteria};
use omarest_client::{Error, ErrorKind, Mailbox, Webhook};
use serde_json::{Value, json};

use super::{Script, json, page, reply};
use crate::{ALICE, client, soon};

const BOX: &str = "/nms/v1/ums/tel:+19585550100";

fn mailbox(script: &Script) -> Mailbox {
    client(&script.url).mailbox(BoxId::new("ums", ALICE))
}

fn object(id: &str, attributes: &[(&str, &str)]) -> Value {
    let attributes = Vec::from_iter(attributes.iter().map(|(name, value)| json!({"name": name, "value": value})));
    json!({"resourceURL": format!("{BOX}/objects/{id}"), "attributes": {"attribute": attributes}, "flags": null, "lastModSeq": "7"})
}

/// Each object's id, or the kind of error in its place.
async fn search(script: &Script, selection: SelectionCriteria) -> Vec<Result<String, ErrorKind>> {
    let id = |object: Object| object.resource_url.unwrap().as_str().rsplit('/').next().unwrap().to_owned();
    let found = mailbox(script).search(selection).map(|item| item.map(id).map_err(|error: Error| error.kind()));
    soon(found.collect()).await
}

#[tokio::test]
async fn a_search_follows_the_cursor_past_an_outage_an_empty_batch_and_a_bad_item() {
    let script = Script::serve(|seen| {
        let (objects, cursor) = match seen.json()["selectionCriteria"]["fromCursor"].as_str() {
            None => (object("a", &[]), json!("c1")),
            Some("c1") if seen.earlier == 1 => return page(504),
            Some("c1") => (Value::Null, json!("c2")),
            _ => (json!([object("b", &[]), {"resourceURL": "bad", "lastModSeq": "seven"}]), Value::Null),
        };
        json(200, json!({"objectList": {"object": objects, "cursor": cursor}}))
    })
    .await;
    let found = search(&script, SelectionCriteria::new(2)).await;
    assert_eq!(found, [Ok("a".into()), Ok("b".into()), Err(ErrorKind::Unreadable)]);
}

#[tokio::test]
async fn a_cursor_that_does_not_advance_ends_a_search_with_an_error() {
    let script = Script::serve(|_| json(200, json!({"objectList": {"cursor": "same"}}))).await;
    assert_eq!(search(&script, SelectionCriteria::new(2)).await, [Err(ErrorKind::Unreadable)]);
}

#[tokio::test]
async fn empty_batches_end_a_search_with_an_error_if_their_cursors_go_round_or_never_end() {
    for (period, requests) in [(2, 3), (usize::MAX, 1000)] {
        let cursor = move |seen: &super::Seen| json!({"objectList": {"cursor": format!("c{}", seen.earlier % period)}});
        let script = Script::serve(move |seen| json(200, cursor(seen))).await;
        assert_eq!(search(&script, SelectionCriteria::new(2)).await, [Err(ErrorKind::Unreadable)]);
        assert_eq!(script.seen("POST").len(), requests);
    }
}

#[tokio::test]
async fn changes_ask_for_the_clients_lifetime_with_a_saved_state_too() {
    let script = Script::serve(|_| page(403)).await;
    let (webhook, mut saved) = (Webhook::new("http://127.0.0.1/unused").unwrap(), None);
    for seconds in [70, 80] {
        let policy = omarest_client::channel::client::Policy::new()
            .with_subscription_duration(std::time::Duration::from_secs(seconds));
        let mailbox = client(&script.url).with_listener_policy(policy).mailbox(BoxId::new("ums", ALICE)).via(&webhook);
        let mut changes = mailbox.changes(saved).await.unwrap();
        let error = soon(changes.next()).await.unwrap().unwrap_err().to_string();
        assert!(error.starts_with("POST http://") && error.contains("/subscriptions: "), "{error}");
        assert_eq!(script.seen("POST").last().unwrap().json()["nmsSubscription"]["duration"], seconds);
        saved = Some(changes.state().clone());
    }
}

#[tokio::test]
async fn references_are_fetched_unless_they_are_of_vanished_objects() {
    let script = Script::serve(|seen| match seen.line.rsplit('/').next().unwrap() {
        "search" => {
            let references = ["gone", "a"].map(|id| json!({"resourceURL": format!("{BOX}/objects/{id}")}));
            json(200, json!({"objectReferenceList": {"objectReference": references}}))
        }
        "gone" => page(404),
        id => json(200, json!({"object": object(id, &[])})),
    })
    .await;
    assert_eq!(search(&script, SelectionCriteria::new(2)).await, [Ok("a".into())]);
    let vanished = SelectionCriteria::new(2).with_search_criteria(SearchCriterion::vanished_objects());
    assert_eq!(search(&script, vanished).await, [Ok("gone".into()), Ok("a".into())]);
}

#[tokio::test]
async fn a_conversation_is_in_the_order_of_its_dates_and_fetches_no_media() {
    let script = Script::serve(|seen| match seen.line.split_once(BOX).map_or(&*seen.line, |(_, rest)| rest) {
        "/folders/operations/pathToId?path=/Default/c1" => {
            json(200, json!({"reference": {"resourceURL": format!("{BOX}/folders/f1"), "path": null}}))
        }
        "/objects/operations/search" => {
            let message = |id, context, date| {
                object(
                    id,
                    &[("message-context", context), ("Direction", "IN"), ("from", "19585550101"), ("date", date)],
                )
            };
            let mut mms = message("mms", "multimedia-message", "2030-01-01T10:00:00-0500");
            mms["payloadURL"] = json!("whole");
            mms["payloadPart"] = json!([
                {"contentType": "image/jpeg", "size": "9000000", "href": "parts/1"},
                {"contentType": "Text/Plain; charset=ISO-8859-1", "size": "4", "href": "parts/2"},
            ]);
            let mut sms = message("sms", "pager-message", "2030-01-01T14:00:00Z");
            sms["attributes"]["attribute"]
                .as_array_mut()
                .unwrap()
                .push(json!({"name": "textcontent", "value": ["Lunch?"]}));
            let receipt = message("imdn", "imdn-message", "2030-01-01T14:30:00Z");
            json(200, json!({"objectList": {"object": [mms, receipt, sms]}}))
        }
        "GET /parts/2" => reply(200, &[("content-type", "text/plain; charset=ISO-8859-1")], &b"Caf\xe9"[..]),
        _ => page(404),
    })
    .await;
    let conversation = mailbox(&script).conversation("c1").await.unwrap().map(|message| {
        let message = message.unwrap();
        format!("{} {} {}", message.time.unwrap().unix_seconds(), message.sender.unwrap(), message.text.unwrap())
    });
    assert_eq!(
        conversation.collect::<Vec<_>>().await,
        ["1893506400 19585550101 Lunch?", "1893510000 19585550101 Café"]
    );
    assert_eq!(mailbox(&script).conversation("c2").await.unwrap_err().response().unwrap().status(), 404);
}

#[tokio::test]
async fn changes_start_over_when_their_state_is_refused_and_call_only_a_refusal_after_that_lasting() {
    let script = Script::serve(|seen| match seen.line.strip_prefix(&format!("POST {BOX}")) {
        Some("/subscriptions") if seen.body.contains("restartToken") => page(400),
        Some("/subscriptions") if seen.earlier > 4 => page(403),
        Some("/subscriptions") => {
            let granted =
                json!({"callbackReference": {"notifyURL": "x"}, "index": "0", "restartToken": 17, "filter": null});
            reply(201, &[("location", "subscriptions/s1")], json!({"nmsSubscription": granted}).to_string())
        }
        Some("/folders/operations/search") => json(200, json!({"folderList": null})),
        Some(_) => json(200, json!({"objectList": {"object": object("a", &[]), "cursor": null}})),
        None => reply(204, &[], ""),
    })
    .await;
    let mailbox = mailbox(&script).via(Webhook::new("http://127.0.0.1/unused").unwrap());
    let mut saved = None;
    for expected_errors in [0, 3] {
        let (mut changes, mut errors, mut all) = (mailbox.changes(saved).await.unwrap(), 0, Vec::new());
        while let Some(batch) = soon(changes.next()).await {
            match batch {
                Ok(batch) => {
                    all.extend(batch.changes);
                    if batch.is_caught_up {
                        changes.close().await;
                    }
                }
                Err(error) => errors += u32::from(error.is_transient()),
            }
        }
        assert!(matches!(all[..], [Change::Cleared, Change::ObjectAdded { .. }]), "{all:?}");
        assert_eq!(errors, expected_errors);
        saved = Some(serde_json::from_value(json!(changes.state())).unwrap());
    }
    assert_eq!(script.lines("DELETE")[0], format!("DELETE {BOX}/subscriptions/s1"));

    let refused = mailbox.changes(None).await.unwrap().map(|batch| batch.unwrap_err().is_transient());
    assert_eq!(soon(refused.take(6).collect::<Vec<_>>()).await, [true, true, true, true, true, false]);
}
