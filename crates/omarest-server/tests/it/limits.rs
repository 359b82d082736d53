use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use omarest_server::{Database, Service};
use serde_json::json;

use crate::support::*;

fn begin_upload(server: &Client, headers: &str) -> TcpStream {
    let mut stream = server.connect();
    let head = format!("Host: localhost\r\nContent-Type: application/json\r\n{headers}");
    write!(stream, "POST /chat/v1/{ALICE}/oneToOne/{BOB}/adhoc/messages HTTP/1.1\r\n{head}\r\n\r\n").unwrap();
    stream
}

fn status_line(stream: &TcpStream) -> String {
    BufReader::new(stream).lines().next().unwrap().unwrap()
}

#[test]
fn a_body_is_bounded_in_size_and_time() {
    let site = Site::new("memory").with("config", "[limits]\nmax_body_bytes = 100\nbody_timeout = 1");
    let server = site.start();
    assert!(status_line(&begin_upload(&server, "Content-Length: 999999999999")).contains(" 413 "));
    let mut chunked = begin_upload(&server, "Transfer-Encoding: chunked");
    write!(chunked, "65\r\n{}\r\n", " ".repeat(101)).unwrap();
    assert!(status_line(&chunked).contains(" 413 "));
    assert!(status_line(&begin_upload(&server, "Content-Length: 100")).contains(" 408 "));
    assert_eq!(server.say(ALICE, BOB, "Hi").status(), 201);
}

#[test]
fn uploads_take_turns_in_memory_while_small_requests_and_downloads_pass() {
    let site = Site::new("memory").with("config", "[limits]\nmax_buffered_bytes = 100000");
    let server = site.start();
    let payload = format!("{}/payload", server.store(ALICE, "text/plain", &"x".repeat(60_000)).location());
    // The server asks for the body once it has room for it.
    let first = begin_upload(&server, "Content-Length: 90000\r\nExpect: 100-continue");
    assert!(status_line(&first).contains(" 100 "));
    let second = begin_upload(&server, "Content-Length: 90000\r\nExpect: 100-continue");
    assert_eq!([server.say(ALICE, BOB, "Hi").status(), server.get(&payload).status()], [201, 200]);
    second.set_nonblocking(true).unwrap();
    assert!(second.peek(&mut [0]).is_err(), "the second was let in beside the first");
    second.set_nonblocking(false).unwrap();

    drop(first);
    assert!(status_line(&second).contains(" 100 "));
}

#[test]
fn a_silent_connection_is_closed_and_the_next_then_has_its_place() {
    let site = Site::new("memory").with("config", "[limits]\nmax_connections = 1\nidle_timeout = 1");
    let server = site.start();
    let mut silent = server.connect();
    assert_eq!(server.get("/health").status(), 200);
    silent.set_nonblocking(true).unwrap();
    assert_eq!(silent.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_poll_past_the_bound_gets_503_and_one_that_hangs_up_frees_its_place() {
    let site = Site::new("memory").with("config", "[limits]\nmax_waiting = 1\n[channel]\npoll_timeout = 600");
    let server = site.start();
    let [first, second] = [ALICE, BOB].map(|user| server.channel(user, "LongPolling").1);
    let mut waiting = server.connect();
    write!(waiting, "POST {} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n", path_of(&first)).unwrap();
    server.until_metric("omarest_waiting 1");
    assert_eq!(server.poll(&second).status(), 503);
    drop(waiting);
    server.until_metric("omarest_waiting 0");
}

#[test]
fn a_user_past_the_rate_gets_429_whichever_token_is_used_and_others_go_on() {
    let site = Site::new("memory")
        .with("tokens", TOKENS)
        .with("config", "[limits]\nrequests_per_second = 1\nrequest_burst = 3");
    let server = site.start();
    let mut answers =
        ["alice-token", "chat-token"].iter().cycle().take(200).map(|token| server.bearer(token).say(ALICE, BOB, "Hi"));
    assert!(answers.by_ref().take(3).all(|answer| answer.status() == 201));
    let refused = answers.find(|answer| answer.status() != 201).unwrap();
    assert_eq!((refused.status(), refused.header("retry-after")), (429, "1"));
    assert_eq!(refused.json()["requestError"]["policyException"]["messageId"], "POL2005");
    assert_eq!(server.bearer("bob-token").say(BOB, ALICE, "Hi").status(), 201);
}

#[test]
fn a_callback_that_hangs_holds_up_no_other() {
    let site = Site::new("memory").with("config", "[outbox]\nlease = 900");
    let (server, inbox) = (site.start(), Inbox::new());
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.subscribe(BOB, &format!("http://{}/", silent.local_addr().unwrap()));
    server.subscribe(BOB, &inbox.url);
    let texts: Vec<String> = (0..20).map(|number| number.to_string()).collect();
    texts.iter().for_each(|text| _ = server.say(ALICE, BOB, text));
    until("all twenty, in order", || inbox.texts() == texts);
}

#[test]
fn neither_one_user_nor_strangers_can_take_all_the_room() {
    let site = Site::new("memory").with("tokens", TOKENS).with("config", "[limits]\nmax_buffered_bytes = 400000");
    let server = site.start();
    let head = "Content-Length: 90000\r\nExpect: 100-continue";
    let stranger = || {
        let mut stream = server.connect();
        write!(stream, "POST /notificationchannel/v1/callbacks/guess HTTP/1.1\r\nHost: x\r\n{head}\r\n\r\n").unwrap();
        stream
    };
    let alice = || begin_upload(&server, &format!("Authorization: Bearer alice-token\r\n{head}"));
    let admitted = [stranger(), alice()];
    assert!(admitted.iter().all(|stream| status_line(stream).contains(" 100 ")));
    let waiting: Vec<_> = (0..4).flat_map(|_| [stranger(), alice()]).collect();
    assert_eq!(server.bearer("bob-token").store(BOB, "text/plain", &"x".repeat(150_000)).status(), 201);
    for stream in waiting {
        stream.set_nonblocking(true).unwrap();
        assert!(stream.peek(&mut [0]).is_err(), "a second was let in");
    }
}

#[test]
fn a_response_waits_for_room_and_one_that_finds_none_has_no_effect() {
    let config = "[limits]\nmax_buffered_bytes = 100000\nbody_timeout = 2";
    let site = Site::new("omarest.db").with("config", config);
    let (server, large) = (site.start(), "x".repeat(60_000));
    let payload = format!("{}/payload", server.store(ALICE, "text/plain", &large).location());
    std::thread::scope(|scope| {
        let downloads: Vec<_> = (0..8).map(|_| scope.spawn(|| server.get(&payload).text())).collect();
        assert!(downloads.into_iter().all(|download| download.join().unwrap() == large));
    });

    // A response holds its room until its body is dropped.
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let builder = Service::builder(Database::open("memory").unwrap(), "http://localhost");
        let service = builder.with_config(config.parse().unwrap()).start().await.unwrap();
        let create = async |correlator: &str| {
            let group =
                json!({"participant": [{"address": "tel:+1555"}], "subject": large, "clientCorrelator": correlator});
            let request =
                http::Request::post(format!("/chat/v1/{ALICE}/group")).header("content-type", "application/json");
            let request = request.body(json!({"groupChatSessionInformation": group}).to_string()).unwrap();
            tower_service::Service::call(&mut service.clone(), request).await.unwrap()
        };
        let unread = create("first").await;
        assert_eq!([unread.status(), create("second").await.status()], [201, 503]);
        drop(unread);
        assert_eq!(create("second").await.status(), 201, "it would be 200 for a repeat");
    });
}

#[test]
fn callbacks_that_hang_give_their_places_up_when_all_are_taken() {
    rlimit::increase_nofile_limit(4_096).unwrap();
    let site = Site::new("memory").with("config", "[outbox]\nlease = 900");
    let (server, inbox) = (site.start(), Inbox::new());
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    for user in (0..22).map(|number| format!("tel%3A%2B19585551{number:03}")) {
        (0..50).for_each(|_| _ = server.subscribe(&user, &format!("http://{}/", silent.local_addr().unwrap())));
        server.say(ALICE, &user, "Hi");
    }
    server.subscribe(BOB, &inbox.url);
    server.say(ALICE, BOB, "Through");
    until("Bob's message", || inbox.texts() == ["Through"]);
}

#[test]
fn a_callback_url_has_a_rate_too() {
    let site = Site::new("memory")
        .with("tokens", TOKENS)
        .with("config", "[limits]\nrequests_per_second = 1\nrequest_burst = 3");
    let server = site.start();
    let callback = path_of(&server.bearer("bob-token").channel(BOB, "LongPolling").0);
    let mut statuses = (0..200).map(|_| server.post(&callback, json!({"presenceNotification": {}})).status());
    assert_eq!((statuses.next(), statuses.find(|status| *status != 204)), (Some(204), Some(429)));
}
