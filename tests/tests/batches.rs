//! One unreadable item in what a client receives, and in what a server does.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use omarest_channel::operations::Poll;
use omarest_channel::{NotificationList, SocketMessage};
use omarest_chat::Notification;
use omarest_codec::{Document, Entry, ErrorKind, ReadOptions};
use omarest_common::{ApiRequest, Server};
use omarest_nms::{BulkDelete, BulkResponseList, TargetSourceRef};
use serde_json::{Value, json};

#[derive(Debug, PartialEq, Document)]
enum Received {
    Common(omarest_common::AnyDocument),
    Chat(omarest_chat::AnyDocument),
    Nms(omarest_nms::AnyDocument),
    Channel(omarest_channel::AnyDocument<Notification>),
}

const ENDED: &str = r#"{"chatEventNotification":{"eventType":"SessionEnded"}}"#;

#[test]
fn each_list_that_a_client_receives_keeps_a_faulty_item() {
    let (at, person) = (json!({"resourceURL": "/a"}), json!({"address": "tel:+15550100"}));
    let subscription = json!({"callbackReference": {"notifyURL": "/n"}});
    for (path, sound) in [
        ("versionedResourceList/resourceReference", &json!({"apiVersion": "v1", "resourceURL": "/a"})),
        ("chatSubscriptionList/chatNotificationSubscription", &subscription),
        ("groupChatSessionInformationList/groupChatSessionInformation", &at),
        ("groupChatSessionInformation/participant", &person),
        ("participantList/participant", &person),
        ("groupChatSessionInvitationNotification/participant", &person),
        ("chatParticipantStatusNotification/participant", &person),
        ("notificationChannelList/notificationChannel", &json!({"channelType": "LongPolling"})),
        ("objectList/object", &at),
        ("folderList/folder", &at),
        ("objectReferenceList/objectReference", &at),
        ("folder/objects/objectReference", &at),
        ("folder/subFolders/folderReference", &at),
        ("object/imdns/imdn", &json!({"originalTo": "tel:+15550100"})),
        ("nmsEventList/nmsEvent", &json!({"deletedObject": at})),
        ("nmsSubscriptionList/subscription", &subscription),
        ("bulkResponseList/response", &json!({"code": 200, "reason": "OK", "success": at})),
    ] {
        let items = json!([sound, "faulty", sound]);
        let mut document: Value = path.rsplit('/').fold(items, |inner, name| json!({name: inner}));
        document[path.split('/').next().unwrap()]["resourceURL"] = json!("/list");
        let from_json = Received::from_json(document.to_string()).unwrap();
        for text in [from_json.to_json(), from_json.to_xml().unwrap()] {
            let checked = ReadOptions::new().check::<Received>(&text).unwrap();
            let faults = checked.deviations.iter().filter(|it| it.kind() == omarest_codec::DeviationKind::Unreadable);
            assert_eq!(Vec::from_iter(faults.map(|it| it.path())), [format!("{path}[2]")], "{text}");
            assert_eq!(checked.value, from_json);
        }
    }
}

#[test]
fn a_request_stays_all_or_nothing() {
    let server = Server::new("https://example.com").unwrap();
    let post = |path: &str, body: Value| http::Request::post(path).body(body.to_string().into_bytes()).unwrap();
    let people = json!({"participant": [{"address": "tel:+15550101"}, {"name": "no address"}]});
    for (path, root) in [("group", "groupChatSessionInformation"), ("group/g/participants", "participantList")] {
        let request = post(&format!("/chat/v1/tel%3A%2B15550100/{path}"), json!({root: people}));
        assert!(omarest_chat::Request::from_http_with(&request, &server).unwrap_err().to_string().contains("address"));
    }
    let objects = json!({"objectList": {"object": [{}, {"flags": 7}]}});
    let request = post("/nms/v1/base/tel%3A%2B15550100/objects/operations/bulkCreation", objects);
    assert!(omarest_nms::Request::from_http_with(&request, &server).unwrap_err().to_string().contains("flags"));

    let objects = json!({"objectReference": [{"resourceURL": "/a"}, {"path": "/b"}]});
    assert!(BulkDelete::from_json(json!({"bulkDelete": {"objects": objects}}).to_string()).is_err());
    let transfer = json!({"targetRef": {"resourceURL": "/f"}, "sourceRefs": {"folders": null, "objects": objects}});
    assert!(serde_json::from_value::<TargetSourceRef>(transfer).is_err());
}

#[test]
fn an_unreadable_bulk_result_keeps_the_others_in_their_places() {
    let done = |url: &str| json!({"code": 200, "reason": "OK", "success": {"resourceURL": url}});
    let text = json!({"bulkResponseList": {"response": [{"code": "?"}, done("/b"), {"code": 500}]}}).to_string();
    let list = BulkResponseList::from_json(text).unwrap();
    let urls = Vec::from_iter(list.results().map(|result| result.ok().map(|it| it.resource_url.as_str())));
    assert_eq!(urls, [None, Some("/b"), None]);
}

fn polled(body: &str) -> Option<NotificationList<Notification>> {
    Poll::read_response(http::Response::new(body.to_owned())).ok()
}

#[test]
fn a_poll_gives_the_notifications_around_half_an_emoji() {
    let cut = r#"{"chatMessageNotification":{"senderAddress":"tel:+15550100","chatMessage":{"text":"Hi \ud83d"}}}"#;
    let body = format!(r#"{{"notificationList":[{ENDED},{cut},{ENDED}]}}"#);
    let list = polled(&body).unwrap();
    let texts =
        Vec::from_iter(list.unreadable().map(|node| node.get("chatMessage").unwrap().get("text").unwrap().text()));
    assert_eq!((list.known().count(), &texts[..]), (2, &["Hi \u{FFFD}".into()][..]));
    assert_eq!(list.to_json(), body);
}

#[test]
fn a_lone_notification_that_is_another_apis_or_unreadable_is_a_list_of_one() {
    for (body, fault) in [
        (r#"{"tideNotification":{"height":"3"}}"#, None),
        ("<t:tideNotification xmlns:t='urn:sea'><height>3</height></t:tideNotification>", None),
        (r#"{"chatEventNotification":{"callbackData":"7"}}"#, Some(ErrorKind::MissingMember)),
        (
            "<chatEventNotification><callbackData>7</callbackData></chatEventNotification>",
            Some(ErrorKind::MissingMember),
        ),
    ] {
        let list = polled(body).unwrap();
        assert!(matches!(&list.entries[..], [Entry::Unknown(node)] if node.error().map(|it| it.kind()) == fault));
        assert_eq!(SocketMessage::from_slice(body), Ok(SocketMessage::List(list)));
        let strict = ReadOptions::new().with_strict(true).read::<SocketMessage<Notification>>(body);
        assert_eq!(strict.is_ok(), fault.is_none());
    }
    assert!(matches!(SocketMessage::<Notification>::from_json(ENDED), Ok(SocketMessage::Single(_))));
    for page in ["<html><body>Bad gateway</body></html>", r#"{"fault":{"code":1}}"#, r#"{"tideNotification":{"#] {
        assert!(polled(page).is_none() && SocketMessage::<Notification>::from_slice(page).is_err());
    }
}
