//! A webhook in an axum router, posted to by hand.

use std::time::Duration;

use axum::Router;
use omarest_client::transport::reqwest;
use omarest_client::{Messages, Webhook};
use tokio::net::TcpListener;
use tokio::task::JoinHandle;

use super::Script;
use super::bot::{gateway, text};
use crate::{BOT, client, soon, until};

async fn hooked() -> (Messages, String, Script) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let webhook = Webhook::new(format!("http://{}/hook?tenant=7", listener.local_addr().unwrap())).unwrap();
    tokio::spawn(axum::serve(listener, Router::new().route_service("/hook", webhook.clone())).into_future());
    let gateway = gateway(String::new()).await;
    let client = client(&format!("{}/cpaas", gateway.url)).with_max_response_bytes(10_000);
    let messages = client.chat(BOT).via(&webhook).messages().await.unwrap();
    let subscription = gateway.seen("POST")[0].json();
    let url = subscription["chatNotificationSubscription"]["callbackReference"]["notifyURL"].as_str().unwrap();
    (messages, url.to_owned(), gateway)
}

fn post(url: &str, content_type: &str, body: impl ToString) -> JoinHandle<u16> {
    let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
    let request = http.post(url).header("content-type", content_type).body(body.to_string());
    tokio::spawn(async { soon(request.send()).await.unwrap().status().as_u16() })
}

fn post_json(url: &str, body: impl ToString) -> JoinHandle<u16> {
    post(url, "application/json", body)
}

/// The stream holds the item, as its `Debug` shows, and the sender still has no answer.
async fn expect_unanswered(messages: &Messages, answer: &mut JoinHandle<u16>, waiting: usize) {
    until(async || format!("{messages:?}").contains(&format!("waiting: {waiting}"))).await;
    tokio::time::timeout(Duration::from_millis(100), answer).await.unwrap_err();
}

#[tokio::test]
async fn a_notification_is_answered_only_once_it_is_taken_and_with_503_if_it_never_is() {
    let (mut messages, url, gateway) = hooked().await;
    let mut first = post_json(&url, text("m1", "one"));
    expect_unanswered(&messages, &mut first, 2).await;
    assert_eq!(messages.next().await.unwrap().unwrap().text(), Some("one"));
    assert_eq!(first.await.unwrap(), 204);

    let mut second = post_json(&url, text("m2", "two"));
    expect_unanswered(&messages, &mut second, 1).await;
    drop(messages);
    assert_eq!(second.await.unwrap(), 503);
    until(async || gateway.lines("DELETE").len() == 1).await;
    until(async || post_json(&url, text("m3", "three")).await.unwrap() == 403).await;
}

#[tokio::test]
async fn a_request_without_the_secret_or_past_the_bound_never_reaches_the_stream() {
    let (mut messages, url, _gateway) = hooked().await;
    let (bare, secret) = url.split_once("&secret=").unwrap();
    for wrong in [bare.into(), format!("{bare}&secret="), format!("{bare}&secret={}", &secret[1..]), format!("{url}0")]
    {
        assert_eq!(post_json(&wrong, text("m1", "forged")).await.unwrap(), 403, "{wrong}");
    }
    assert_eq!(post_json(&url, text("m2", &"x".repeat(10_000))).await.unwrap(), 413);
    messages.close().await;
    assert!(messages.next().await.is_none());
}

#[tokio::test]
async fn a_bad_notification_is_reported_and_holds_up_none_and_attached_media_is_kept() {
    let (messages, url, _gateway) = hooked().await;
    let (tell, mut told) = tokio::sync::mpsc::unbounded_channel();
    let mut messages = messages.on_trouble(move |error| tell.send(error).unwrap());
    let form = "--b\r\nContent-Disposition: form-data; name=\"root-fields\"\r\nContent-Type: application/xml\r\n\r\n\
        <c:multimediaChatMessageNotification xmlns:c=\"urn:oma:xml:rest:netapi:chat:1\"><senderAddress>tel:+1\
        </senderAddress><message><text>Look</text></message></c:multimediaChatMessageNotification>\r\n\
        --b\r\nContent-Disposition: form-data; name=\"attachments\"\r\nContent-Type: image/gif\r\n\r\nGIF89a\r\n--b--";
    let posting = async {
        assert_eq!(post_json(&url, "{\"cut").await.unwrap(), 204);
        assert_eq!(post(&url, "multipart/form-data; boundary=b", form).await.unwrap(), 204);
    };
    let message = tokio::join!(posting, soon(messages.next())).1.unwrap().unwrap();
    assert_eq!((message.text(), message.attached()[0].size()), (Some("Look"), 6));
    assert_eq!(told.try_recv().unwrap().item(), Some(&b"{\"cut"[..]));
}
