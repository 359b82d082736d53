//! The example server, driven over loopback HTTP.

#[allow(dead_code, reason = "the test starts it without its `main`")]
#[path = "../../examples/nms_client.rs"]
mod client;
#[allow(dead_code, reason = "the test starts it without its `main`")]
#[path = "../../examples/nms_server.rs"]
mod server;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::time::Duration;

use omarest_nms::operations::*;
use omarest_nms::*;

use crate::support::{alice, bytes, in_folder, last_segment};

fn start() -> Server {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let root = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || runtime.block_on(server::serve(listener)).unwrap());
    Server::new(root).unwrap()
}

fn call<O: Operation>(server: &Server, operation: O) -> O::Response {
    O::read_response(client::send(operation.to_http(server).unwrap()).unwrap()).unwrap()
}

fn subscribe(server: &Server, callback: CallbackReference) {
    call(server, CreateSubscription::new(alice(), NmsSubscription::new(callback)));
}

#[test]
fn the_example_client_mirrors_the_example_server() {
    let server: Server = start();
    call(&server, CreateObject::new(alice(), in_folder("/old")));
    let mirror = client::run(server.root()).unwrap();
    let seen: Vec<_> =
        mirror.values().map(|object| (object.attribute("Subject"), object.has_flag(&Flag::SEEN))).collect();
    assert_eq!(seen, [(None, false), (Some("Lunch"), true)]);
    assert!(call(&server, ListSubscriptions::new(alice())).subscription.is_empty());
}

#[test]
fn boxes_are_made_on_first_use_and_keep_large_payloads_apart() {
    let server: Server = start();
    for (format, box_id) in
        [(Format::Xml, BoxId::new("one", "any/thing")), (Format::Json, BoxId::new("two", "any/thing"))]
    {
        let (server, payload) = (server.clone().with_format(format), Part::new("video/mp4", bytes(3, 3 << 20)));
        let created = call(&server, CreateObject::new(&box_id, (in_folder(""), payload.clone())));
        assert_eq!(created.location, ObjectResource::new(&box_id, "o2").url(&server));
        assert!(call(&server, GetPayload::new(&box_id, "o2")) == payload);
    }
}

#[test]
fn notifications_arrive_in_order_while_another_callback_hangs() {
    let (server, hanging) = (start(), TcpListener::bind("127.0.0.1:0").unwrap());
    subscribe(&server, CallbackReference::new(format!("http://{}/", hanging.local_addr().unwrap())));
    let (callback, notifications) = client::listen().unwrap();
    subscribe(&server, callback.with_notification_format(Format::Json));
    let id: String = last_segment(call(&server, CreateObject::new(alice(), in_folder(""))).location);
    (0..19).for_each(|number| drop(call(&server, AddFlag::new(alice(), &id, number.to_string()))));
    for index in 1..=20 {
        assert_eq!(notifications.recv_timeout(Duration::from_secs(30)).unwrap().index, Some(index));
    }
}

#[test]
fn a_callback_cannot_redirect_a_notification() {
    let (server, [callback, target]) = (start(), [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()));
    subscribe(&server, CallbackReference::new(format!("http://{}/", callback.local_addr().unwrap())));
    (0..2).for_each(|_| drop(call(&server, CreateObject::new(alice(), in_folder("")))));

    let (mut first, _) = callback.accept().unwrap();
    assert!(BufReader::new(&first).lines().any(|line| line.unwrap().is_empty()));
    write!(
        first,
        "HTTP/1.1 302 Found\r\nLocation: http://{}/\r\nContent-Length: 0\r\n\r\n",
        target.local_addr().unwrap()
    )
    .unwrap();
    // The second is posted only once the first is done with.
    callback.accept().unwrap();
    target.set_nonblocking(true).unwrap();
    assert_eq!(target.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn only_loopback_hosts_count_as_loopback() {
    let is_loopback = |url: &str| server::is_loopback(&url.parse().unwrap());
    assert!(
        ["http://127.0.0.1:9/", "http://127.8.0.1/", "http://[::1]:9/", "http://localhost/"]
            .into_iter()
            .all(is_loopback)
    );
    let others = [
        "http://192.0.2.1/",
        "http://0.0.0.0/",
        "http://localhost.example.com/",
        "http://127.0.0.1@example.com/",
        "/path",
    ];
    assert!(!others.into_iter().any(is_loopback));
}
