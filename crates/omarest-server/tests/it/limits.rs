use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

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
fn uploads_take_turns_in_memory_while_small_requests_pass() {
    let site = Site::new("memory").with("config", "[limits]\nmax_buffered_bytes = 100000");
    let server = site.start();
    let payload = format!("{}/payload", server.store(ALICE, "text/plain", &"x".repeat(60_000)).location());
    // The server asks for the body once it has room for it.
    let first = begin_upload(&server, "Content-Length: 90000\r\nExpect: 100-continue");
    assert!(status_line(&first).contains(" 100 "));
    let second = begin_upload(&server, "Content-Length: 90000\r\nExpect: 100-continue");
    assert_eq!([server.say(ALICE, BOB, "Hi").status(), server.get(&payload).status()], [201, 503]);
    second.set_nonblocking(true).unwrap();
    assert!(second.peek(&mut [0]).is_err(), "the second was let in beside the first");
    second.set_nonblocking(false).unwrap();

    drop(first);
    assert!(status_line(&second).contains(" 100 "));
    drop(second);
    until("the download", || server.get(&payload).text().len() == 60_000);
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
