//! A listener, a network that fails at random, and a server that is written for this test alone.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use omarest_channel::client::{Event, Listener, Step, Ticket};
use omarest_channel::codec::{Element, Extensions, Tree};
use omarest_channel::common::binding::Incoming;
use omarest_channel::common::client::Renewable;
use omarest_channel::common::{ResourceReference, ResponseError, WriteError};
use omarest_channel::http::{Method, Request, Response};
use omarest_channel::{AnyUri, CHANNEL, Created, Format, Server, Timestamp};

const POLL_MILLIS: u64 = 8_000;
const TIMEOUT_MILLIS: u64 = 10_000;

/// Serves as the notification, the subscription and its renewal.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "tickNotification", namespace = CHANNEL)]
pub(super) struct Tick {
    pub(super) number: Option<u64>,
    client_correlator: Option<String>,
    target: Option<String>,
    extensions: Extensions,
}

#[derive(Debug)]
struct Ticks(u64);

impl Renewable for Ticks {
    fn create(&self, server: &Server, url: &AnyUri, tag: &str, _: i32) -> Result<Request<Vec<u8>>, WriteError> {
        let subscription = Tick::new().with_number(self.0).with_client_correlator(tag).with_target(url.as_str());
        server.request(Method::POST, "subscriptions", &subscription)
    }

    fn renew(&self, server: &Server, url: &AnyUri, _: i32) -> Result<Request<Vec<u8>>, WriteError> {
        server.request(Method::PUT, url, &Tick::new())
    }

    fn read_location(&self, response: &Incoming<'_>) -> Result<AnyUri, ResponseError> {
        response.response().map(|created: Created<ResourceReference>| created.location)
    }

    fn read_lifetime(&self, response: &Incoming<'_>) -> Option<i32> {
        Some(response.document::<Tick>().ok()?.number? as i32)
    }
}

#[derive(Debug, Default)]
pub(super) struct Resource {
    correlator: String,
    expires: u64,
    /// For a subscription: its topic and its channel.
    pub(super) target: Option<(u64, u64)>,
    queue: VecDeque<(Option<u64>, String)>,
}

enum Happening {
    Arrive(Ticket, Request<Vec<u8>>),
    Answer(Ticket, Option<Response<String>>),
    Message(u64, String),
}

pub(super) struct World {
    pub(super) listener: Listener<Tick>,
    pub(super) random: fastrand::Rng,
    pub(super) now: u64,
    /// The share of requests, and of responses, that fail.
    pub(super) faults: f64,
    pub(super) lifetime_seconds: u64,
    /// Answers every request with this status and Retry-After.
    pub(super) refusal: Option<(u16, u64)>,
    pub(super) refuses_renewals: bool,
    pub(super) is_socket_mute: bool,
    pub(super) resources: BTreeMap<u64, Resource>,
    pub(super) created: u64,
    pub(super) requests: Vec<(u64, String)>,
    pub(super) published: u64,
    /// The ticks that a lost response or a vanished channel took with it.
    pub(super) lost: BTreeSet<u64>,
    pub(super) events: Vec<Event<Tick>>,
    pub(super) is_done: bool,
    server: Server,
    agenda: BTreeMap<(u64, u64), Happening>,
    scheduled: u64,
    /// The channel that is polled or connected to, and until when.
    line: Option<(Ticket, u64, Option<u64>)>,
    sockets: u64,
}

impl World {
    pub(super) fn new(seed: u64, is_socket: bool, topics: u64, lifetime_seconds: u64) -> Self {
        let listener = if is_socket { Listener::websocket } else { Listener::long_polling }("tel:+1");
        Self {
            listener: (0..topics).fold(listener, |listener, topic| listener.with_subscription(Ticks(topic))),
            random: fastrand::Rng::with_seed(seed),
            now: 0,
            faults: 0.0,
            lifetime_seconds,
            refusal: None,
            refuses_renewals: false,
            is_socket_mute: false,
            resources: BTreeMap::new(),
            created: 0,
            requests: Vec::new(),
            published: 0,
            lost: BTreeSet::new(),
            events: Vec::new(),
            is_done: false,
            server: Server::new("http://sim.example").unwrap().with_format(Format::Json),
            agenda: BTreeMap::new(),
            scheduled: 0,
            line: None,
            sockets: 0,
        }
    }

    pub(super) fn ticks(&self) -> Vec<u64> {
        self.events
            .iter()
            .filter_map(|event| if let Event::Notification(tick) = event { tick.number } else { None })
            .collect()
    }

    /// Gives each subscription to `topic` whose channel lives a tick of its own, and says how many that were.
    pub(super) fn publish(&mut self, topic: u64) -> usize {
        let targets = self.resources.values().filter_map(|own| own.target).filter(|(own, _)| *own == topic);
        let channels: Vec<u64> = targets.map(|(_, id)| id).filter(|id| self.resources.contains_key(id)).collect();
        for channel in &channels {
            self.published += 1;
            let tick = format!(r#"{{"tickNotification": {{"number": {}}}}}"#, self.published);
            self.resources.get_mut(channel).unwrap().queue.push_back((Some(self.published), tick));
        }
        channels.len()
    }

    /// Ends a resource. A subscription's channel is told.
    pub(super) fn end(&mut self, id: u64) {
        let Some(ended) = self.remove(id) else { return };
        if let Some(channel) = ended.target.and_then(|(_, channel)| self.resources.get_mut(&channel)) {
            let link = format!(r#"{{"rel": "Subscription", "href": "http://inner.example/r/{id}"}}"#);
            channel
                .queue
                .push_back((None, format!(r#"{{"tickSubscriptionCancellationNotification": {{"link": {link}}}}}"#)));
        }
    }

    pub(super) fn remove(&mut self, id: u64) -> Option<Resource> {
        let ended = self.resources.remove(&id)?;
        self.lost.extend(ended.queue.iter().filter_map(|(number, _)| *number));
        Some(ended)
    }

    pub(super) fn run(&mut self, millis: u64) {
        let end = self.now + millis;
        while self.now < end && !self.is_done {
            let expired: Vec<u64> =
                self.resources.iter().filter(|(_, own)| own.expires <= self.now).map(|(id, _)| *id).collect();
            expired.into_iter().for_each(|id| self.end(id));
            self.serve_line();
            let wake = self.now + self.step();
            let expiry = self.resources.values().map(|own| own.expires).chain(self.line.and_then(|line| line.2));
            let next = expiry.chain([wake, end]).min().unwrap();
            match self.agenda.first_entry().filter(|first| first.key().0 <= next).map(|first| first.remove_entry()) {
                Some(((time, _), happening)) => {
                    self.now = time;
                    self.happen(happening);
                }
                None => self.now = next,
            }
        }
    }

    fn time(&self) -> Timestamp {
        Timestamp::UNIX_EPOCH.saturating_add(Duration::from_millis(self.now))
    }

    /// Does what the listener says, and gives its wait.
    fn step(&mut self) -> u64 {
        for _ in 0..1000 {
            match self.listener.step(&self.server, self.time(), self.random.u64(..)) {
                Step::Send(ticket, request) | Step::Connect(ticket, request) => {
                    self.requests.push((self.now, format!("{} {}", request.method(), request.uri().path())));
                    if ticket.is_long_lived() {
                        (self.line, self.sockets) = (None, self.sockets + 1);
                    }
                    match self.fails() {
                        true => self.lose(ticket),
                        false => self.later(20, Happening::Arrive(ticket, request)),
                    }
                }
                Step::Write(text) if text.contains("connCheck") && !self.is_socket_mute => {
                    self.later(20, Happening::Message(self.sockets, r#"{"connAck": null}"#.into()));
                }
                Step::Write(_) => {}
                Step::Report(event) => self.events.push(event),
                Step::Wait(duration) => return duration.as_nanos().div_ceil(1_000_000).try_into().unwrap(),
                Step::Done => {
                    self.is_done = true;
                    return 0;
                }
            }
        }
        panic!("the listener never waits");
    }

    fn fails(&mut self) -> bool {
        self.random.f64() < self.faults
    }

    fn later(&mut self, millis: u64, happening: Happening) {
        self.scheduled += 1;
        self.agenda.insert((self.now + millis, self.scheduled), happening);
    }

    /// A time-out, a broken connection, or a gateway's page.
    fn lose(&mut self, ticket: Ticket) {
        match self.random.u8(..4) {
            0 => self.later(TIMEOUT_MILLIS, Happening::Answer(ticket, None)),
            1 => self.later(20, Happening::Answer(ticket, Some(response(503, "<html>Busy".into())))),
            _ => self.later(20, Happening::Answer(ticket, None)),
        }
    }

    /// Says whether it will arrive.
    fn answer(&mut self, ticket: Ticket, response: Response<String>) -> bool {
        let fails = self.fails();
        if fails {
            self.lose(ticket)
        } else {
            self.later(20, Happening::Answer(ticket, Some(response)))
        }
        !fails
    }

    fn happen(&mut self, happening: Happening) {
        let now = self.time();
        match happening {
            Happening::Arrive(ticket, request) => self.serve(ticket, &request),
            Happening::Answer(ticket, Some(response)) => {
                self.listener.receive_response(ticket, &self.server, response, now)
            }
            Happening::Answer(ticket, None) => self.listener.request_failed(ticket, &self.server, now),
            Happening::Message(socket, text) if socket == self.sockets => {
                self.listener.receive_message(&self.server, text, now)
            }
            Happening::Message(_, text) => {
                let tree = Tree::from_json(text).unwrap();
                self.lost
                    .extend(tree.root().unwrap().get("number").map(|number| number.text().parse::<u64>().unwrap()));
            }
        }
    }

    fn serve(&mut self, ticket: Ticket, request: &Request<Vec<u8>>) {
        let segments: Vec<&str> = request.uri().path().split('/').skip(1).collect();
        let id = segments.get(1).and_then(|id| id.parse::<u64>().ok());
        let (seconds, expires) = (self.lifetime_seconds, self.now + self.lifetime_seconds * 1000);
        let answer = match (request.method().as_str(), id.map(|id| (id, self.resources.get_mut(&id)))) {
            _ if self.refusal.is_some() => {
                let (status, seconds) = self.refusal.unwrap();
                Response::builder().status(status).header("retry-after", seconds).body(String::new()).unwrap()
            }
            (_, None) => self.create(request),
            (_, Some((_, None))) => response(404, String::new()),
            (method, Some((id, Some(channel)))) if segments[0] == "line" => {
                channel.expires = channel.expires.max(expires);
                if method == "POST" {
                    self.line = Some((ticket, id, Some(self.now + POLL_MILLIS.min(seconds * 500))));
                } else if self.answer(ticket, response(101, String::new())) {
                    self.line = Some((ticket, id, None));
                }
                return;
            }
            ("DELETE", Some((id, _))) => {
                self.remove(id);
                response(204, String::new())
            }
            ("PUT", _) if self.refuses_renewals => response(403, String::new()),
            ("PUT", Some((_, Some(own)))) => {
                own.expires = expires;
                response(
                    200,
                    match own.target {
                        Some(_) => format!(r#"{{"tickNotification": {{"number": {seconds}}}}}"#),
                        None => format!(r#"{{"notificationChannelLifetime": {{"channelLifetime": {seconds}}}}}"#),
                    },
                )
            }
            (_, Some((id, _))) => response(200, self.describe(id)),
        };
        self.answer(ticket, answer);
    }

    fn create(&mut self, request: &Request<Vec<u8>>) -> Response<String> {
        let tree = Tree::from_json(request.body()).unwrap();
        let member = |name| tree.root().unwrap().get(name).map(|node| node.text().into_owned());
        let correlator = member("clientCorrelator").unwrap();
        let earlier = self.resources.iter().find(|(_, own)| own.correlator == correlator).map(|(id, _)| *id);
        let id = earlier.unwrap_or_else(|| {
            let target = member("target").map(|url| (member("number").unwrap().parse().unwrap(), url.parse().unwrap()));
            let expires = self.now + self.lifetime_seconds * 1000;
            self.created += 1;
            self.resources.insert(self.created, Resource { correlator, expires, target, queue: VecDeque::new() });
            self.created
        });
        let body = match self.resources[&id].target.is_some() || self.random.bool() {
            true => format!(r#"{{"resourceReference": {{"resourceURL": "/r/{id}"}}}}"#),
            false => self.describe(id),
        };
        let status = if earlier.is_some() { 200 } else { 201 };
        Response::builder().status(status).header("location", format!("/r/{id}")).body(body).unwrap()
    }

    fn describe(&self, id: u64) -> String {
        let left = (self.resources[&id].expires.saturating_sub(self.now)) / 1000;
        match self.resources[&id].target {
            Some(_) => format!(r#"{{"tickNotification": {{"number": {left}}}}}"#),
            None => format!(
                r#"{{"notificationChannel": {{"channelType": "LongPolling", "channelLifetime": {left},
                    "channelData": {{"channelURL": "http://line.example/line/{id}"}}, "callbackURL": "{id}"}}}}"#
            ),
        }
    }

    fn serve_line(&mut self) {
        let Some((ticket, id, until)) = self.line else { return };
        let batch: Option<Vec<_>> =
            self.resources.get_mut(&id).map(|own| own.queue.drain(..own.queue.len().min(10)).collect());
        match (batch, until) {
            (None, None) => self.later(20, Happening::Answer(ticket, None)),
            (None, Some(_)) => drop(self.answer(ticket, response(404, String::new()))),
            (Some(batch), None) => {
                batch.into_iter().for_each(|(_, text)| self.later(20, Happening::Message(self.sockets, text)));
                if self.random.f64() >= self.faults / 10.0 {
                    return;
                }
                self.later(20, Happening::Answer(ticket, None));
            }
            (Some(batch), Some(until)) if batch.is_empty() && self.now < until => return,
            (Some(batch), Some(_)) => {
                let texts: Vec<&str> = batch.iter().map(|(_, text)| text.as_str()).collect();
                if !self.answer(ticket, response(200, format!(r#"{{"notificationList": [{}]}}"#, texts.join(",")))) {
                    self.lost.extend(batch.iter().filter_map(|(number, _)| *number));
                }
            }
        }
        self.line = None;
    }
}

fn response(status: u16, body: String) -> Response<String> {
    Response::builder().status(status).body(body).unwrap()
}
