//! instantCMR's feed and signatures, as the vendor describes them.

use std::time::Duration;

use base64::prelude::*;
use hmac::{Hmac, KeyInit, Mac};
use omarest_client::instantcmr::auth::Credentials;
use omarest_client::instantcmr::operations::PutReadReceipt;
use omarest_client::instantcmr::{NewPost, PostEtag, RoomKey};
use omarest_client::{Backoff, Client, ErrorKind, Rooms};
use serde_json::{Value, json};

use super::{Script, Seen, json, page, reply};
use crate::{client, soon};

fn rooms(client: Client) -> Rooms {
    client.rooms(Credentials::new("kid", "key").unwrap()).unwrap()
}

/// The header for a request at `time`, from what came over the wire.
fn signature(seen: &Seen, time: Option<&str>) -> String {
    let items: Vec<&str> = seen.header("x-icmr-auth-1").unwrap().split(' ').collect();
    let start = format!("kid {} {} -", time.unwrap_or(items[1]), items[2]);
    let [length, media_type] = ["content-length", "content-type"].map(|name| seen.header(name).unwrap_or("-"));
    let mac = Hmac::<sha2::Sha256>::new_from_slice(b"key").unwrap();
    let mac = mac.chain_update(format!("{start} {} {length} {media_type}", seen.line));
    format!("{start} {}", BASE64_STANDARD.encode(mac.finalize().into_bytes()))
}

fn room() -> Value {
    let version = json!({"etag": "9e", "v": "2031-03-04T05:06:07.089Z"});
    json!({"roomxtid": "yard", "ouxtid": "depot", "ostTitle": null, "dtuCreate": version["v"], "rgboma": [],
        "rovered": {"wetagdturoom": version, "wetagdtupost": version}})
}

#[tokio::test]
async fn every_request_is_signed_as_it_is_sent_by_the_servers_clock() {
    let script = Script::serve(|seen| match seen.header("x-icmr-auth-1").unwrap() {
        header if !header.starts_with("kid 20990101.") => {
            reply(401, &[("x-icmr-auth-1", &signature(seen, Some("20990101.120000.000")))], "")
        }
        _ if seen.line.contains("/post/") && seen.earlier < 2 => page(502),
        _ if seen.line.contains("/post/") => {
            let post = json!({"roomxtid": "yard", "etag": "9f", "userxtid": "ada", "postxtid": "p",
                "dtu": "2031-03-04T05:06:07.089Z", "payp": {"k": "msg", "st": "Gate 4"}});
            reply(200, &[("etag", "\"9f\"")], post.to_string())
        }
        _ => reply(200, &[("etag", "\"9e\"")], room().to_string()),
    })
    .await;
    let (rooms, yard) = (rooms(client(&script.url)), RoomKey::new("acme", "yard"));
    rooms.post(&yard, NewPost::new("ada", "Gate 4")).await.unwrap();
    rooms.send(PutReadReceipt::new(&yard, "ada", PostEtag::new(0x9f))).await.unwrap();

    let seen = script.seen("");
    assert_eq!(seen.len(), 6, "one is skewed, and two meet the gateway");
    assert!(seen.iter().all(|seen| seen.header("x-icmr-auth-1") == Some(&signature(seen, None))));
    assert_eq!(seen[4].earlier, 2, "a post keeps its id");
    assert!(seen[2..5].iter().all(|seen| seen.header("if-match") == Some("\"9e\"")));
}

#[tokio::test]
async fn a_post_that_is_given_up_has_an_unknown_fate_only_if_it_was_sent() {
    for (failing, expected) in [("PUT", ErrorKind::FateUnknown), ("GET", ErrorKind::Refused)] {
        let script =
            Script::serve(move |seen| if seen.line.starts_with(failing) { page(502) } else { json(200, room()) }).await;
        let rooms = rooms(client(&script.url).with_backoff(Backoff::new().with_patience(Duration::ZERO)));
        let error = rooms.post(RoomKey::new("acme", "yard"), NewPost::new("ada", "Gate 4")).await.unwrap_err();
        assert_eq!(error.kind(), expected, "{error}");
    }
}

#[tokio::test]
async fn an_update_is_acknowledged_only_after_it_is_handled_and_handled_once() {
    let update = |id: &str, handle: &str| json!({"dubmid": id, "rhnd": handle, "kdubm": "chat", "odubroom": null});
    let polls = std::sync::Arc::new(std::sync::atomic::AtomicU32::new(0));
    let script = Script::serve(move |seen| {
        if seen.line.starts_with("DELETE") {
            return if seen.line.ends_with("h1") { page([502, 400][seen.earlier]) } else { reply(200, &[], "") };
        }
        match polls.fetch_add(1, std::sync::atomic::Ordering::SeqCst) {
            0..3 => page(503),
            3 => json(200, json!({"rgdubm": [update("u1", "h1"), {"dubmid": "u2", "rhnd": "h2"}]})),
            _ => json(200, json!({"rgdubm": [update("u1", "h1b"), update("u3", "h3"), update("u4", "h4")]})),
        }
    })
    .await;
    let acknowledged =
        || Vec::from_iter(script.lines("DELETE").iter().map(|line| line.rsplit('/').next().unwrap().to_owned()));
    let mut feed = rooms(client(&script.url)).feed("acme", "erp");

    assert!(soon(feed.next()).await.unwrap().unwrap_err().is_transient());
    assert_eq!(soon(feed.next()).await.unwrap().unwrap().id, "u1");
    assert!(acknowledged().is_empty());
    assert_eq!(script.seen("GET").last().unwrap().earlier, 3, "a poll keeps its recid until it is answered");
    let bad = soon(feed.next()).await.unwrap().unwrap_err();
    assert_eq!(bad.item(), Some(&br#"{"dubmid":"u2","rhnd":"h2"}"#[..]));
    assert_eq!(soon(feed.next()).await.unwrap().unwrap().id, "u3");
    assert_eq!(script.seen("GET").last().unwrap().earlier, 0);
    feed.close().await.unwrap();
    assert!(feed.next().await.is_none());
    assert_eq!(acknowledged(), ["h1", "h1", "h2", "h1b", "h3"]);
}
