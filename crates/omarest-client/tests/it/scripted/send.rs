//! `send` over real connections.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use axum::body::Body;
use futures_util::future::join_all;
use futures_util::{StreamExt, stream};
use omarest_client::channel::NotificationList;
use omarest_client::channel::operations::Poll;
use omarest_client::chat::operations::{CreateGroup, CreateSession, GetAttachment, SendMessage};
use omarest_client::chat::{ChatSessionInformation, GroupChatSessionInformation, Notification, ParticipantInformation};
use omarest_client::common::codec::{Element, Extensions, Namespace};
use omarest_client::common::{Api, Created};
use omarest_client::{Backoff, Client, ErrorKind};
use serde_json::json;
use tokio::net::TcpSocket;

use super::{BUSY_PAGE, Script, created, json, page, reply};
use crate::{ALICE, BOT, client, soon};

fn hello() -> SendMessage {
    SendMessage::adhoc(ALICE, BOT, "Hello")
}

#[tokio::test]
async fn a_message_with_no_answer_or_a_gateways_page_is_sent_once_and_its_fate_is_unknown() {
    let script = Script::serve(|seen| [None, page(503)].into_iter().nth(seen.earlier).unwrap()).await;
    let hurried = client(&script.url).with_timeout(Duration::from_secs(2));
    let timed_out = hurried.send(hello()).await.unwrap_err();
    assert_eq!(
        timed_out.to_string(),
        "it is unknown whether the request took effect: no response: the time-out of 2s has passed"
    );
    let gateway = client(&script.url).send(hello()).await.unwrap_err();
    assert_eq!(gateway.response().unwrap().body(), BUSY_PAGE);
    for error in [timed_out, gateway] {
        assert_eq!((error.kind(), error.is_transient()), (ErrorKind::FateUnknown, false));
    }
    assert_eq!(script.seen("POST").len(), 2);
}

#[tokio::test]
async fn a_message_that_never_left_is_sent_when_the_server_is_back() {
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let client = client(&format!("http://{}", socket.local_addr().unwrap()));
    let impatient = client.clone().with_backoff(Backoff::new().with_patience(Duration::ZERO));
    let error = impatient.send(hello()).await.unwrap_err();
    assert_eq!((error.kind(), error.is_transient()), (ErrorKind::NoResponse, true), "{error}");

    let mut sending = Box::pin(client.send(hello()));
    tokio::time::timeout(Duration::from_millis(200), &mut sending).await.unwrap_err();
    let script = Script::serve_on(socket.listen(8).unwrap(), |_| created("messages/1"));
    assert!(sending.await.unwrap().location.as_str().ends_with("/adhoc/messages/1"));
    assert_eq!(script.seen("POST").len(), 1);
}

#[tokio::test]
async fn retry_after_is_waited_for() {
    let script = Script::serve(|seen| match seen.earlier {
        0 => reply(429, &[("retry-after", "1")], "Slow down"),
        _ => created("/m/1"),
    })
    .await;
    let started = Instant::now();
    client(&script.url).send(hello()).await.unwrap();
    assert!(started.elapsed() >= Duration::from_secs(1));
}

const SHOP: Api = Api::new("shop", "v1");

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "order", namespace = Namespace::new("shop", "urn:example:shop:1"))]
struct Order {
    client_correlator: Option<String>,
    extensions: Extensions,
}

omarest_client::common::resource! {
    struct Orders(SHOP, "/{customer}/orders") { customer: String }
    POST PlaceOrder { body order: Order; response Created<Order>; }
}

#[tokio::test]
async fn each_creation_gets_one_correlator_of_its_own_in_any_api() {
    let script = Script::serve(|seen| if seen.earlier < 2 { page(502) } else { created("made/1") }).await;
    let client = client(&script.url);
    let members = [ParticipantInformation::new(ALICE).with_is_originator(true), ParticipantInformation::new(BOT)];
    client.send(CreateGroup::new(ALICE, GroupChatSessionInformation::new().with_participant(members))).await.unwrap();
    client.send(CreateSession::invite(ChatSessionInformation::new(ALICE, BOT))).await.unwrap();
    let order = client.send(PlaceOrder::new("ada", Order::new())).await.unwrap();
    assert_eq!(order.location, format!("{}/shop/v1/ada/made/1", script.url).as_str());

    let correlator = |seen: &super::Seen| {
        seen.json().as_object().unwrap().values().next().unwrap()["clientCorrelator"].as_str().unwrap().to_owned()
    };
    let mut correlators: Vec<String> = script.seen("POST").iter().map(correlator).collect();
    assert_eq!(correlators.len(), 9);
    correlators.dedup();
    assert_eq!(correlators.len(), 3);
}

#[tokio::test]
async fn a_poll_is_sent_like_any_operation() {
    let event = json!({"notificationList": {"chatEventNotification": {"eventType": "Accepted"}}});
    let script = Script::serve(move |_| json(200, event.clone())).await;
    let client = client(&script.url).with_timeout(Duration::ZERO);
    let list: NotificationList<Notification> = client.send(Poll::new("poll/7")).await.unwrap();
    assert!(matches!(list.known().next(), Some(Notification::Event(_))));
}

#[tokio::test]
async fn a_response_past_the_bound_is_refused_once_even_if_it_never_ends() {
    let script = Script::serve(|seen| match seen.line.as_str() {
        "GET /endless" => reply(200, &[], Body::from_stream(stream::repeat(Ok::<_, String>(vec![0; 100])))),
        line => reply(200, &[], vec![0; line[5..].parse().unwrap()]),
    })
    .await;
    let client = client(&script.url).with_max_response_bytes(1000);
    assert_eq!(client.send(GetAttachment::at("1000")).await.unwrap().size(), 1000);
    for url in ["1001", "endless"] {
        let error = soon(client.send(GetAttachment::at(url))).await.unwrap_err();
        assert_eq!(error.to_string(), "no response: the response is over the limit of 1000 bytes");
    }
    assert_eq!(script.seen("GET").len(), 3);
}

#[tokio::test]
async fn a_large_body_that_keeps_coming_outlasts_the_time_out() {
    let pieces = || {
        stream::iter(0..3).then(|index| async move {
            tokio::time::sleep(Duration::from_millis(index * 1000)).await;
            Ok::<_, String>(vec![0; 1 << 20])
        })
    };
    let script = Script::serve(move |_| reply(200, &[], Body::from_stream(pieces()))).await;
    let client = client(&script.url).with_timeout(Duration::from_secs(2));
    assert_eq!(client.send(GetAttachment::at("film")).await.unwrap().size(), 3 << 20);
}

fn refreshing(client: Client) -> (Client, Arc<AtomicU32>) {
    let count = Arc::new(AtomicU32::new(0));
    let counted = count.clone();
    let refresh =
        move || std::future::ready(Ok::<_, String>(format!("t{}", counted.fetch_add(1, Ordering::SeqCst) + 1)));
    (client.with_bearer_token("t0").unwrap().with_token_refresh(refresh), count)
}

#[tokio::test]
async fn requests_that_are_refused_together_share_one_new_token() {
    let script = Script::serve(|seen| match seen.header("authorization") {
        Some("Bearer t1") if !seen.line.ends_with("locked") => created("/m/1"),
        _ => reply(401, &[], "Token expired"),
    })
    .await;
    let (client, refreshes) = refreshing(client(&script.url));
    assert!(join_all((0..8).map(|_| client.send(hello()))).await.iter().all(Result::is_ok));
    assert_eq!(refreshes.load(Ordering::SeqCst), 1);

    let error = client.send(GetAttachment::at("locked")).await.unwrap_err();
    assert_eq!((error.kind(), error.response().unwrap().status().as_u16()), (ErrorKind::Refused, 401));
    assert_eq!(script.seen("GET /locked").len(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_refresh_that_fails_is_called_once_and_leaves_the_401_with_its_reason() {
    let calls = Arc::new(AtomicU32::new(0));
    let counted = calls.clone();
    let client = client("http://gateway.example").with_transport(|_| async {
        tokio::time::sleep(Duration::from_secs(1)).await;
        Ok(omarest_client::http::Response::builder().status(401).body(Default::default()).unwrap())
    });
    let client = client.with_token_refresh(move || {
        counted.fetch_add(1, Ordering::SeqCst);
        std::future::ready(Err("the vault is shut"))
    });
    for round in 1..=2 {
        for error in join_all((0..4).map(|_| client.send(hello()))).await.into_iter().map(Result::unwrap_err) {
            assert_eq!((error.kind(), error.is_transient()), (ErrorKind::Refused, false));
            assert!(error.to_string().ends_with("not refreshed: the vault is shut"), "{error}");
        }
        assert_eq!(calls.load(Ordering::SeqCst), round);
    }
}

#[tokio::test]
async fn a_redirection_to_another_origin_gets_no_token_and_its_401_refreshes_none() {
    let cdn = Script::serve(|seen| reply(if seen.line == "GET /open" { 200 } else { 401 }, &[], "cat")).await;
    let there = cdn.url.clone();
    let script =
        Script::serve(move |seen| reply(302, &[("location", &format!("{there}{}", &seen.line[4..]))], "")).await;
    let (client, refreshes) = refreshing(client(&script.url));
    assert_eq!(client.send(GetAttachment::at("open")).await.unwrap().size(), 3);
    let error = client.send(GetAttachment::at("closed")).await.unwrap_err().to_string();
    assert!(error.contains(&cdn.url) && error.contains("with_trusted_origin"), "{error}");
    assert!(script.seen("GET").iter().all(|seen| seen.header("authorization") == Some("Bearer t0")));
    assert_eq!(Vec::from_iter(cdn.seen("GET").iter().map(|seen| seen.header("authorization"))), [None, None]);
    assert_eq!(refreshes.load(Ordering::SeqCst), 0);
}

#[tokio::test]
async fn a_failure_of_tls_is_not_retried_and_sends_nothing() {
    let script = Script::serve(|_| created("/m/1")).await;
    let error = client(&script.url.replace("http:", "https:")).send(hello()).await.unwrap_err();
    assert_eq!((error.kind(), error.is_transient()), (ErrorKind::NoResponse, false), "{error}");
    assert!(script.seen("").is_empty());
}
