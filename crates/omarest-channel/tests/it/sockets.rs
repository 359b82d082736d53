//! The server's side of a WebSocket.

use omarest_channel::operations::{DeleteChannel, GetLifetime};
use omarest_channel::rules::{Socket, SocketStep};
use omarest_channel::store::Store;
use omarest_channel::*;

use crate::host::*;

pub(crate) fn socket_channel(lifetime: i32) -> NotificationChannel {
    let data = ChannelData::new().with_max_notifications(2);
    NotificationChannel::new(ChannelType::WebSockets).with_channel_data(data).with_channel_lifetime(lifetime)
}

impl<S: Store> Host<S> {
    pub(crate) fn open(&mut self, url: &str) -> Result<Socket, u16> {
        let request = http::Request::get(url).body(()).unwrap();
        let opened =
            self.store.transact(|tx| self.engine.open_socket(tx, &request, &self.caller, self.now, &mut self.ids));
        opened.map_err(|_| 503_u16)?.map_err(|refusal| refusal.status().as_u16())
    }

    /// A frame, `wait SECONDS`, `close STATUS` or `fail`.
    pub(crate) fn step(&mut self, socket: &Socket, frame: Option<&str>) -> String {
        let step = self.store.transact(|tx| match frame {
            Some(frame) => self.engine.receive_frame(tx, socket, frame.as_bytes(), self.now, &mut self.ids),
            None => self.engine.next_frame(tx, socket, self.now, &mut self.ids),
        });
        match step {
            Ok(SocketStep::Send(frame)) => frame,
            Ok(SocketStep::Wait(wait)) => format!("wait {}", wait.timeout().as_secs()),
            Ok(SocketStep::Close(refusal)) => format!("close {}", refusal.status().as_u16()),
            Err(_) => "fail".into(),
        }
    }
}

fn connect(host: &mut Host, lifetime: i32) -> (NotificationChannel, Socket) {
    let channel = host.create(socket_channel(lifetime));
    let socket = host.open(channel.channel_url().unwrap().as_str()).unwrap();
    (channel, socket)
}

fn left(host: &mut Host, channel: &NotificationChannel) -> i32 {
    host.send(GetLifetime::new(ADA, resource(channel).channel_id)).unwrap().channel_lifetime.unwrap()
}

#[test]
fn notifications_go_out_in_lists_and_in_the_format_that_they_came_in() {
    let mut host = host(|_| ());
    let (channel, socket) = connect(&mut host, 600);
    assert!(channel.channel_url().unwrap().as_str().starts_with("wss://example.com/api/"));
    for body in [note("a"), note("b"), note("c"), "<n><text>d</text></n>".into()] {
        host.post(&channel, body);
    }
    let frames = [(); 3].map(|()| host.step(&socket, None));
    assert_eq!(frames.each_ref().map(|frame| texts(frame.as_bytes()).concat()), ["ab", "c", "d"]);
    assert_eq!(frames.map(Format::detect), [Format::Json, Format::Json, Format::Xml].map(Some));
    assert_eq!(host.step(&socket, None), "wait 30");
}

#[test]
fn a_clients_check_is_answered_in_its_format_and_renews_the_channel() {
    let mut host = host(|policy| policy.check_interval = Default::default());
    let (channel, socket) = connect(&mut host, 600);
    assert_eq!(host.at(500).step(&socket, Some(r#"{"connAck":null}"#)), "wait 100");
    let ack = host.step(&socket, Some(&ConnCheck::new().to_xml().unwrap()));
    assert_eq!(ConnAck::from_xml(ack).unwrap().channel_lifetime, Some(600));
    assert_eq!(left(&mut host, &channel), 600);
    assert_eq!([host.step(&socket, Some("hello")), host.at(1100).step(&socket, None)], ["close 400", "close 404"]);
}

#[test]
fn the_servers_checks_renew_the_channel_when_answered_and_close_the_socket_when_not() {
    let mut host = host(|_| ());
    let (channel, socket) = connect(&mut host, 600);
    let check = ConnCheck::new().with_check_interval(30).with_new_channel_lifetime(600).to_json();
    assert_eq!((host.at(30).step(&socket, None), left(&mut host, &channel)), (check.clone(), 570));
    assert_eq!(host.at(31).step(&socket, Some(r#"{"connAck":null}"#)), "wait 29");
    assert_eq!(left(&mut host, &channel), 600);
    assert_eq!(
        [60, 90, 120, 150].map(|second| host.at(second).step(&socket, None)),
        [&check, &check, &check, "close 408"]
    );

    let (_, brief) = connect(&mut host, 4);
    assert_eq!(host.step(&brief, None), "wait 2");
}

#[test]
fn a_new_connection_replaces_the_old_and_renews_the_channel() {
    let mut host = host(|_| ());
    let (channel, old) = connect(&mut host, 600);
    let new = host.at(20).open(channel.channel_url().unwrap().as_str()).unwrap();
    host.post(&channel, note("a"));
    assert_eq!((host.step(&old, None), left(&mut host, &channel)), ("close 409".into(), 600));
    assert_eq!(texts(host.step(&new, None).as_bytes()), ["a"]);
    host.send(DeleteChannel::new(ADA, resource(&channel).channel_id)).unwrap();
    assert_eq!(host.step(&new, None), "close 404");
}

#[test]
fn each_type_of_channel_has_only_its_own_url_and_only_for_its_owner() {
    let mut host = host(|_| ());
    let (socket, polled) = (host.create(socket_channel(600)), host.create(polling(1, 0)));
    let url = |channel: &NotificationChannel, last| format!("{}/{last}", channel.resource_url.as_ref().unwrap());
    assert_eq!(host.open(&url(&polled, "ws")), Err(404));
    assert_eq!(host.serve(http::Request::post(url(&socket, "notifications")).body("").unwrap()).status(), 404);
    let plain = http::Request::get(url(&socket, "ws")).body("").unwrap();
    assert!(host.engine.is_socket(&plain) && host.serve(plain).status() == 426);
    host.caller = engine::Caller::user("tel:+19585550101");
    assert_eq!(host.open(&url(&socket, "ws")), Err(403));
}
