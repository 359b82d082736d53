//! The example server and client, over loopback HTTP.

#[path = "../../examples/chat_client.rs"]
#[expect(dead_code, reason = "its `main`")]
mod chat_client;
#[path = "../../examples/chat_server.rs"]
#[expect(dead_code, reason = "its `main`")]
mod chat_server;

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc::Receiver;
use std::thread;
use std::time::{Duration, Instant};

use omarest_chat::common::{CallbackReference, NotificationFormat};
use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use self::chat_client::{call, listen};
use crate::world::{ALICE, BOB, CAROL, set_status, tracked};

fn bind() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    (listener, url)
}

fn start(policy: Policy) -> Server {
    let (listener, url) = bind();
    thread::spawn(move || chat_server::serve(listener, policy).unwrap());
    Server::new(&url).unwrap()
}

fn subscribe(server: &Server, user: &str, url: &str, seconds: i32) {
    let callback = CallbackReference::new(url).with_notification_format(NotificationFormat::Json);
    let subscription = ChatNotificationSubscription::new(callback).with_duration(seconds);
    call(server, &CreateSubscription::new(user, subscription)).unwrap();
}

fn next(inbox: &Receiver<Notification>) -> Notification {
    inbox.recv_timeout(Duration::from_secs(20)).unwrap()
}

#[test]
fn the_client_converses_with_the_server_in_xml_and_json() {
    for format in [Format::Xml, Format::Json] {
        let mut lines = Vec::new();
        chat_client::converse(&start(Policy::new()).with_format(format), |line| lines.push(line)).unwrap();
        assert!(lines[0].ends_with("/oneToOne/sip%3Aecho%40example.com/adhoc/messages/msg001"));
        let expected =
            ["Alice's message: Delivered", "Alice's message: Displayed", "Alice reads \"You said: Is anybody there?\""];
        assert_eq!(lines[1..], expected);
    }
}

#[test]
fn notifications_keep_their_order_while_another_callback_hangs() {
    let server = start(Policy::new());
    let (_never_answers, dead) = bind();
    let (live, inbox) = listen().unwrap();
    subscribe(&server, BOB, &dead, 60);
    subscribe(&server, BOB, &live, 60);

    let began = Instant::now();
    for number in 0..20 {
        call(&server, &SendMessage::adhoc(ALICE, BOB, number.to_string())).unwrap();
    }
    for number in 0..20 {
        let Notification::Message(message) = next(&inbox) else { panic!() };
        assert_eq!(message.text(), Some(number.to_string().as_str()));
    }
    // Waiting for the dead callback would take five seconds a message.
    assert!(began.elapsed() < Duration::from_secs(30));
}

#[test]
fn time_outs_and_expiry_fire_with_no_request_to_prompt_them() {
    let server = start(Policy::new().with_invitation_timeout(Duration::from_millis(100)));
    let (url, inbox) = listen().unwrap();
    subscribe(&server, ALICE, &url, 60);
    call(&server, &CreateSession::invite(ChatSessionInformation::new(ALICE, BOB))).unwrap();
    assert!(matches!(next(&inbox), Notification::Event(e) if e.event_type == EventType::Unreachable));
    subscribe(&server, CAROL, &url, 1);
    assert!(matches!(next(&inbox), Notification::SubscriptionCancellation(_)));
}

#[test]
fn a_callback_that_redirects_is_not_followed_and_has_not_taken_the_message() {
    let server = start(Policy::new());
    let ((redirecting, url), (elsewhere, other_url)) = (bind(), bind());
    let (senders_url, inbox) = listen().unwrap();
    subscribe(&server, BOB, &url, 60);
    subscribe(&server, ALICE, &senders_url, 60);
    call(&server, &SendMessage::adhoc(ALICE, BOB, tracked("hi"))).unwrap();

    let mut stream = BufReader::new(redirecting.accept().unwrap().0);
    stream.skip_until(b'{').unwrap();
    let response = format!("HTTP/1.1 303 See Other\r\nLocation: {other_url}\r\nContent-Length: 0\r\n\r\n");
    stream.get_mut().write_all(response.as_bytes()).unwrap();
    stream.read_to_end(&mut Vec::new()).unwrap();

    let revoke = set_status(SessionResource::adhoc(ALICE, BOB), "msg001", MessageStatus::RevokeRequested);
    call(&server, &revoke).unwrap();
    assert!(matches!(next(&inbox), Notification::MessageStatus(n) if n.status == MessageStatus::Revoked));
    elsewhere.set_nonblocking(true).unwrap();
    assert_eq!(elsewhere.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

/// Only the test of the URL runs here; nothing is sent.
#[test]
fn only_loopback_urls_count_as_loopback() {
    let is_loopback = |url: &str| chat_server::is_loopback(&url.parse().unwrap());
    for url in ["http://127.0.0.1:1/", "http://127.9.9.9/", "http://[::1]:1/", "http://LOCALHOST/"] {
        assert!(is_loopback(url), "{url}");
    }
    for url in [
        "http://192.0.2.1/",
        "http://[2001:db8::1]/",
        "http://127.0.0.1.example/",
        "http://localhost.example/",
        "http://127.0.0.1@client.example/",
        "https://127.0.0.1/",
    ] {
        assert!(!is_loopback(url), "{url}");
    }
}
