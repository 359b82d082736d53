//! A bot on a gateway that answers with references, relative locations, nulls and HTML, and polls on another origin.

use std::sync::{Arc, Mutex};

use axum::Router;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::http::HeaderMap;
use axum::response::Response;
use omarest_client::channel::client::Policy;
use omarest_client::common::Format;
use omarest_client::{Client, ErrorKind, Server, Via};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::mpsc;

use super::{Script, Seen, created, json, page, reply};
use crate::{BOT, client, hasty, soon, until};

const CHANNELS: &str = "/cpaas/notificationchannel/v1/sip:bot@example.com/channels";
const CHAT: &str = "/cpaas/chat/v1/sip:bot@example.com";

pub(super) async fn gateway(channel_url: String) -> Script {
    Script::serve(move |seen| gateway_answer(seen, &channel_url)).await
}

fn gateway_answer(seen: &Seen, channel_url: &str) -> Option<Response> {
    let (method, path) = seen.line.split_once(' ').unwrap();
    match (method, path.strip_prefix(CHANNELS), path.strip_prefix(CHAT)) {
        ("POST", Some(""), _) => created(&format!("channels/c{}", seen.earlier)),
        ("GET", Some(id), _) => json(
            200,
            json!({"notificationChannel": {
                "clientCorrelator": null, "applicationTag": null, "channelType": "LongPolling", "x-connCheckRole": "client",
                "channelData": {"type": "nc:LongPollingData", "channelURL": format!("{channel_url}{id}"), "maxWaitTime": null},
                "channelLifetime": "3600", "callbackURL": format!("opaque-{}", &id[1..]), "resourceURL": path,
            }}),
        ),
        ("POST", _, Some("/subscriptions")) => created(&format!("subscriptions/s{}", seen.earlier)),
        ("POST", _, Some(_)) => created("messages/r1"),
        ("PUT" | "DELETE", ..) => reply(204, &[], ""),
        _ => page(405),
    }
}

pub(super) fn text(id: &str, text: &str) -> Value {
    json!({"chatMessageNotification": {
        "callbackData": null, "senderAddress": "+19585550100", "senderName": null, "dateTime": 1_700_000_000_000_u64,
        "chatMessage": {"text": text, "reportRequest": "Displayed", "x-type": "text"},
        "link": [
            {"rel": "chatSessionInformation", "href": format!("{CHAT}/oneToOne/alice/adhoc")},
            {"rel": "chatMessage", "href": format!("{CHAT}/oneToOne/alice/adhoc/messages/{id}")},
        ],
    }})
}

fn list(entries: Value) -> Option<Response> {
    json(200, json!({"notificationList": entries}))
}

#[tokio::test]
async fn a_bot_answers_through_outages_bad_items_a_cancellation_and_a_lost_channel() {
    let polls = Script::serve(|seen| match (seen.line.as_str(), seen.earlier) {
        ("POST /c0", 0) => page(502),
        ("POST /c0", 1) => list(Value::Null),
        ("POST /c0", 2) => page(200),
        ("POST /c0", 3) => list(json!([
            {"chatMessageNotification": {"senderAddress": "+1", "dateTime": "soon", "chatMessage": {"text": "bad"}}},
            {"messageNotification": {"text": "of a draft"}},
            {"chatMessageNotification": {"senderAddress": "+1", "isComposing": {"status": "active"}}},
            text("m1", "one"),
            text("m1", "one"),
        ])),
        ("POST /c0", 4) => json(200, text("m2", "two")),
        ("POST /c0", _) => page(404),
        (_, 0) => list(json!({"chatSessionInvitationNotification": {
            "originatorAddress": "+19585550100", "tParticipantAddress": BOT, "initialMessage": {"text": "three"},
            "link": {"rel": "ChatSessionInformation", "href": format!("{CHAT}/oneToOne/alice/s9")},
        }})),
        _ => None,
    })
    .await;
    let gateway = gateway(polls.url.clone()).await;
    let server = Server::new(format!("{}/cpaas", gateway.url)).unwrap().with_trusted_origin(&polls.url).unwrap();
    let client = hasty(Client::from(server.with_format(Format::Json))).with_bearer_token("t").unwrap();

    let troubles = Arc::new(Mutex::new(Vec::new()));
    let told = troubles.clone();
    let mut messages =
        client.chat(BOT).messages().await.unwrap().on_trouble(move |error| told.lock().unwrap().push(error));
    for expected in ["one", "two", "three"] {
        let message = soon(messages.next()).await.unwrap().unwrap();
        assert_eq!((message.text(), message.sender().unwrap().as_str()), (Some(expected), "+19585550100"));
        client.send(message.reply(expected).unwrap()).await.unwrap();
    }
    until(async || gateway.seen(&format!("POST {CHAT}/subscriptions")).len() == 2).await;
    messages.close().await;
    assert!(messages.next().await.is_none());

    let troubles = troubles.lock().unwrap();
    let statuses = troubles.iter().filter_map(|error| Some(error.response()?.status().as_u16()));
    assert_eq!(Vec::from_iter(statuses), [502, 200, 404]);
    let items = Vec::from_iter(troubles.iter().filter_map(|error| error.item()).map(String::from_utf8_lossy));
    assert!(matches!(&items[..], [bad, draft] if bad.contains("soon") && draft.contains("of a draft")), "{items:?}");

    let mut reports = gateway.lines(&format!("PUT {CHAT}/oneToOne/alice/adhoc"));
    reports.sort();
    assert_eq!(reports, ["m1", "m2"].map(|id| format!("PUT {CHAT}/oneToOne/alice/adhoc/messages/{id}/status")));
    let in_session = Vec::from_iter(gateway.lines("").into_iter().filter(|line| line.contains("/s9/")));
    assert_eq!(
        in_session,
        [format!("PUT {CHAT}/oneToOne/alice/s9/status"), format!("POST {CHAT}/oneToOne/alice/s9/messages")]
    );

    let subscriptions = gateway.seen(&format!("POST {CHAT}/subscriptions"));
    let notify_url =
        |seen: &Seen| seen.json()["chatNotificationSubscription"]["callbackReference"]["notifyURL"].clone();
    assert_eq!(Vec::from_iter(subscriptions.iter().map(notify_url)), ["opaque-c0", "opaque-c1"]);
    let mut deleted = Vec::from_iter(gateway.lines("DELETE").iter().map(|line| line[line.len() - 2..].to_owned()));
    deleted.sort();
    assert_eq!(deleted, ["c0", "c1", "s0", "s1"]);
    assert!(polls.seen("").iter().all(|seen| seen.header("authorization") == Some("Bearer t")));
}

#[tokio::test]
async fn a_cancelled_subscription_is_made_anew_and_an_untrusted_origin_is_polled_without_the_token() {
    let polls = Script::serve(|seen| {
        let link = json!({"rel": "ChatNotificationSubscription", "href": "https://inner.example/subscriptions/s0"});
        list(json!([{"chatSubscriptionCancellationNotification": {"link": link}}])).filter(|_| seen.earlier == 0)
    })
    .await;
    let gateway = gateway(polls.url.clone()).await;
    let client = client(&format!("{}/cpaas", gateway.url)).with_bearer_token("t").unwrap();
    let notifications = client.chat(BOT).notifications().await.unwrap();
    until(async || gateway.seen(&format!("POST {CHAT}/subscriptions")).len() == 2).await;
    assert_eq!(polls.seen("")[0].header("authorization"), None);

    drop(notifications);
    until(async || gateway.lines("DELETE").len() == 3).await;
}

#[tokio::test]
async fn opening_fails_on_a_refusal_and_leaves_no_channel() {
    let polls = Script::serve(|_| None).await;
    let script = Script::serve(move |seen| match seen.line.contains("/subscriptions") {
        true => json(403, json!({"requestError": {"policyException": {"messageId": "POL2003", "text": "No"}, "serviceException": null}})),
        false => gateway_answer(seen, &polls.url),
    })
    .await;
    let error = client(&format!("{}/cpaas", script.url)).chat(BOT).messages().await.unwrap_err();
    assert!(error.is(&omarest_client::common::exceptions::ACCESS_DENIED) && !error.is_transient(), "{error}");
    until(async || script.lines("DELETE") == [format!("DELETE {CHANNELS}/c0")]).await;
}

#[tokio::test]
async fn a_slow_reader_leaves_notifications_with_the_server() {
    let polls = Script::serve(|seen| list(text(&seen.earlier.to_string(), "more"))).await;
    let gateway = gateway(polls.url.clone()).await;
    let client =
        client(&format!("{}/cpaas", gateway.url)).with_listener_policy(Policy::new().with_max_notifications(1));
    let mut notifications = client.chat(BOT).notifications().await.unwrap();
    assert_eq!(gateway.seen("POST")[0].json()["notificationChannel"]["channelData"]["maxNotifications"], "1");
    until(async || polls.seen("").len() >= 15).await;
    // The renewal comes a quarter of a second after the subscription, by when unchecked polls would be hundreds.
    until(async || !gateway.seen("PUT").is_empty()).await;
    assert!(polls.seen("").len() <= 16, "{}", polls.seen("").len());
    for _ in 0..40 {
        soon(notifications.next()).await.unwrap().unwrap();
    }
}

#[tokio::test]
async fn a_websocket_is_checked_reopened_and_read_past_a_bad_message() {
    let (opened, mut sockets) = mpsc::unbounded_channel::<(HeaderMap, WebSocket)>();
    let upgrade = async move |headers: HeaderMap, upgrade: WebSocketUpgrade| {
        upgrade.on_upgrade(async move |socket| opened.send((headers, socket)).unwrap())
    };
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(axum::serve(listener, Router::new().fallback(upgrade)).into_future());
    let gateway = gateway(format!("ws://{address}")).await;
    let server = Server::new(format!("{}/cpaas", gateway.url)).unwrap().with_format(Format::Json);
    let client = hasty(server.with_trusted_origin(format!("http://{address}")).unwrap().into());
    let chat = client.with_bearer_token("t").unwrap().chat(BOT).via(Via::WebSocket);
    let mut notifications = chat.notifications().await.unwrap();

    let (headers, mut socket) = soon(sockets.recv()).await.unwrap();
    assert_eq!(headers["sec-websocket-protocol"], "notificationchannel-netapi-rest.openmobilealliance.org");
    assert_eq!(headers["authorization"], "Bearer t");
    let check = json!({"connCheck": {"checkInterval": "30"}}).to_string();
    for message in [text("m1", "one").to_string(), "{\"cut".into(), check] {
        socket.send(Message::text(message)).await.unwrap();
    }
    assert!(soon(socket.recv()).await.unwrap().unwrap().to_text().unwrap().starts_with("{\"connAck\""));
    drop(socket);
    let (_, mut socket) = soon(sockets.recv()).await.unwrap();
    socket.send(Message::text(json!({"notificationList": [text("m2", "two")]}).to_string())).await.unwrap();

    assert!(soon(notifications.next()).await.unwrap().is_ok());
    assert_eq!(soon(notifications.next()).await.unwrap().unwrap_err().item(), Some(&b"{\"cut"[..]));
    let outage = soon(notifications.next()).await.unwrap().unwrap_err();
    assert_eq!((outage.kind(), outage.is_transient()), (ErrorKind::NoResponse, true));
    assert!(soon(notifications.next()).await.unwrap().is_ok());
}

#[tokio::test]
async fn polls_that_always_get_404_become_a_lasting_error_that_names_them() {
    let polls = Script::serve(|_| page(404)).await;
    let gateway = gateway(polls.url.clone()).await;
    let failing = async { client(&format!("{}/cpaas", gateway.url)).chat(BOT).messages().await?.next().await.unwrap() };
    let error = soon(failing).await.unwrap_err();
    assert_eq!((error.kind(), error.is_transient()), (ErrorKind::Refused, false));
    assert!(error.to_string().starts_with(&format!("the poll at {}: the answer was 404", polls.url)), "{error}");
    assert_eq!(gateway.seen("POST")[0].json()["notificationChannel"]["channelLifetime"], "60");
}

#[tokio::test]
async fn a_poll_that_is_refused_for_want_of_a_withheld_token_says_so() {
    let polls = Script::serve(|_| page(401)).await;
    let client = client(&format!("{}/cpaas", gateway(polls.url.clone()).await.url)).with_bearer_token("t").unwrap();
    let error = soon(async { client.chat(BOT).messages().await?.next().await.unwrap() }).await.unwrap_err().to_string();
    assert!(error.contains(&format!("since {} is not", polls.url)) && error.contains("with_trusted_origin"), "{error}");
}

#[tokio::test]
async fn a_stream_follows_a_redirection_as_send_does_and_names_one_that_it_does_not() {
    let polls = Script::serve(|seen| match seen.line.as_str() {
        "POST /moved" => list(text("m1", "one")).filter(|_| seen.earlier == 0),
        _ => reply(308, &[("location", "moved")], ""),
    })
    .await;
    let gateway = gateway(polls.url.clone()).await;
    for status in [307, 302] {
        let there = gateway.url.clone();
        let front = Script::serve(move |seen| {
            reply(status, &[("location", &format!("{there}{}", seen.line.split_once(' ').unwrap().1))], "")
        })
        .await;
        let client = client(&format!("{}/cpaas", front.url)).with_bearer_token("t").unwrap();
        match (status, soon(client.chat(BOT).messages()).await) {
            (307, opened) => assert_eq!(soon(opened.unwrap().next()).await.unwrap().unwrap().text(), Some("one")),
            (_, opened) => {
                let error = opened.unwrap_err().to_string();
                assert!(error.starts_with(&format!("POST {}/cpaas/notificationchannel", front.url)), "{error}");
                assert!(error.contains(&format!("redirection to \"{}{CHANNELS}", gateway.url)), "{error}");
            }
        }
    }
    assert!(gateway.seen("").iter().all(|seen| seen.header("authorization").is_none()));
}

#[tokio::test(start_paused = true)]
async fn a_subscription_with_no_known_lifetime_and_no_renewal_is_not_replaced_at_once() {
    use omarest_client::http::{Request, Response};
    use omarest_client::transport::Bytes;

    for (status, is_readable) in [(405, true), (501, true), (405, false)] {
        let made = Arc::new(Mutex::new(0));
        let counted = made.clone();
        let client = client("http://gateway.example").with_transport(move |request: Request<Bytes>| {
            let endless =
                json!({"chatNotificationSubscription": {"callbackReference": {"notifyURL": "x"}, "duration": 0}});
            let (status, body) = match request.method().as_str() {
                "POST" => (201, json!({"resourceReference": {"resourceURL": "http://gateway.example/s"}}).to_string()),
                "GET" if is_readable => (200, endless.to_string()),
                _ => (status, String::new()),
            };
            *counted.lock().unwrap() += u32::from(status == 201);
            let head = Response::builder().status(status).header("content-type", "application/json");
            std::future::ready(Ok(head.body(Bytes::from(body)).unwrap()))
        });
        let webhook = omarest_client::Webhook::new("http://127.0.0.1/unused").unwrap();
        let _notifications = client.chat(BOT).via(&webhook).notifications().await.unwrap();
        for expected in [1, 2] {
            tokio::time::sleep(std::time::Duration::from_secs(240)).await;
            assert_eq!(*made.lock().unwrap(), expected, "{status}, {is_readable}");
        }
    }
}
