use std::thread;

use serde_json::{Value, json};
use tungstenite::client::IntoClientRequest;
use tungstenite::protocol::frame::coding::CloseCode;
use tungstenite::{Message, WebSocket};

use crate::support::*;

#[test]
fn a_poll_is_woken_by_another_process_and_its_message_is_then_delivered() {
    on_each_database(|mut site| {
        site.arguments.extend(["--public-url".into(), "https://example.com".into()]);
        let site = site.with("config", "[channel]\npoll_timeout = 600");
        let (first, second) = (site.start(), site.start());
        let (callback_url, channel_url) = first.channel(BOB, "LongPolling");
        assert_eq!(first.subscribe(BOB, &callback_url).status(), 201);
        thread::scope(|scope| {
            let poll = scope.spawn(|| first.poll(&channel_url));
            first.until_metric("omarest_waiting 1");
            let message = second.say(ALICE, BOB, "Are you there?").location();
            assert!(poll.join().unwrap().text().contains("Are you there?"));
            assert_eq!(second.get(&format!("{message}/status")).json()["messageStatusReport"]["status"], "Delivered");
        });
    });
}

#[test]
fn another_server_posts_to_a_callback_url_with_no_token_and_only_the_owner_polls() {
    let site = Site::new("memory").with("tokens", TOKENS);
    let server = site.start();
    let (callback_url, channel_url) = server.bearer("bob-token").channel(BOB, "LongPolling");
    let notification = json!({"presenceNotification": {"callbackData": "from afar"}});
    assert_eq!(server.post(&path_of(&callback_url), notification.clone()).status(), 204);
    assert_eq!(server.post(&format!("{}0", path_of(&callback_url)), notification).status(), 404);
    assert_eq!(
        [server.poll(&channel_url).status(), server.bearer("alice-token").poll(&channel_url).status()],
        [401, 403]
    );
    assert!(server.bearer("bob-token").poll(&channel_url).text().contains("from afar"));
}

fn connect(server: &Client, url: &str, token: &str) -> Result<WebSocket<std::net::TcpStream>, u16> {
    let mut request = url.into_client_request().unwrap();
    request.headers_mut().insert("authorization", format!("Bearer {token}").parse().unwrap());
    let protocol = "notificationchannel-netapi-rest.openmobilealliance.org";
    request.headers_mut().insert("sec-websocket-protocol", protocol.parse().unwrap());
    match tungstenite::client(request, server.connect()) {
        Ok((socket, _)) => Ok(socket),
        Err(tungstenite::HandshakeError::Failure(tungstenite::Error::Http(response))) => {
            Err(response.status().as_u16())
        }
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn a_websocket_carries_notifications_answers_checks_and_yields_to_the_next() {
    let site = Site::new("omarest.db").with("tokens", TOKENS);
    let server = site.start();
    let (alice, bob) = (server.bearer("alice-token"), server.bearer("bob-token"));
    let (callback_url, channel_url) = bob.channel(BOB, "WebSockets");
    bob.subscribe(BOB, &callback_url);
    assert_eq!(
        ["wrong", "alice-token"].map(|token| connect(&server, &channel_url, token).err()),
        [Some(401), Some(403)]
    );

    let mut socket = connect(&server, &channel_url, "bob-token").unwrap();
    for text in ["one", "two"] {
        alice.say(ALICE, BOB, text);
        assert!(socket.read().unwrap().to_text().unwrap().contains(&format!(r#""text":"{text}""#)));
    }
    socket.send(r#"{"connCheck": {"checkInterval": 30}}"#.into()).unwrap();
    let ack: Value = serde_json::from_str(socket.read().unwrap().to_text().unwrap()).unwrap();
    assert_eq!(ack["connAck"]["channelLifetime"], "7200");

    let mut next = connect(&server, &channel_url, "bob-token").unwrap();
    let Message::Close(Some(close)) = socket.read().unwrap() else { panic!("it stays open") };
    assert_eq!((close.code, close.reason.as_str()), (CloseCode::Policy, "409"));
    next.close(None).unwrap();
    assert_eq!(next.read().unwrap(), Message::Close(None));
}

#[test]
fn ids_are_long_and_differ_between_fresh_servers() {
    let ids = [(); 2].map(|()| {
        let site = Site::new("memory");
        let server = site.start();
        let (callback_url, channel_url) = server.channel(BOB, "LongPolling");
        let urls = [
            server.say(ALICE, BOB, "Hi").location(),
            server.subscribe(BOB, &callback_url).location(),
            server.store(BOB, "text/plain", "Hi").location(),
            channel_url.trim_end_matches("/notifications").to_owned(),
            callback_url,
        ];
        urls.map(|url| url.rsplit('/').next().unwrap().to_owned())
    });
    for (first, second) in ids[0].iter().zip(&ids[1]) {
        assert!(first.bytes().zip(second.bytes()).filter(|(a, b)| a != b).count() >= 8, "{first} and {second}");
    }
}
