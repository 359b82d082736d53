//! The task that does what a `Listener` says.

use std::collections::HashMap;
use std::future::pending;
use std::time::Duration;

use omarest_channel::client::{Event, Listener, Step, Ticket};
use omarest_common::binding::Incoming;
use omarest_common::bytes::Bytes;
use omarest_common::client::LoopError;
use omarest_common::codec::multipart::Part;
use omarest_common::http::Response;
use omarest_common::{BodyError, Document};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use super::socket::Socket;
use super::webhook::{Post, Posts};
use super::{Demand, Item, Receipt};
use crate::error::{Remark, origin, request_line};
use crate::host::random;
use crate::transport::TransportError;
use crate::{Client, Error};

/// What waits here is lost if the process dies, so little is fetched ahead.
const MAX_WAITING: u64 = 16;

type Answer = Result<(Response<Bytes>, Option<Socket>), TransportError>;

/// What is known of the request that the listener reports next.
#[derive(Default)]
struct Ended {
    name: Option<String>,
    /// Why it got no response.
    lost: Option<TransportError>,
    remark: Option<Remark>,
}

pub(super) struct Driver<N> {
    client: Client,
    listener: Listener<N>,
    requests: JoinSet<(Ticket, Answer)>,
    socket: Option<(Ticket, Socket)>,
    posts: Option<Posts>,
    /// What came with the posted notification that the listener reports next.
    posted: Option<(Vec<Part>, Receipt)>,
    /// What to call the latest request under each ticket.
    names: HashMap<Ticket, String>,
    ended: Ended,
    outlet: mpsc::UnboundedSender<(Item<N>, Receipt)>,
    handed: u64,
    was_last_an_outage: bool,
    demand: watch::Receiver<Demand>,
    /// Until the stream is open: whom to tell, and since when they wait.
    opening: Option<(oneshot::Sender<Result<(), Error>>, Instant)>,
    closing_since: Option<Instant>,
}

impl<N: Document + Send + 'static> Driver<N> {
    pub(super) fn new(
        client: Client,
        listener: Listener<N>,
        posts: Option<Posts>,
        outlet: mpsc::UnboundedSender<(Item<N>, Receipt)>,
        demand: watch::Receiver<Demand>,
        opening: oneshot::Sender<Result<(), Error>>,
    ) -> Self {
        Self {
            client,
            listener,
            requests: JoinSet::new(),
            socket: None,
            posts,
            posted: None,
            names: HashMap::new(),
            ended: Ended::default(),
            outlet,
            handed: 0,
            was_last_an_outage: false,
            demand,
            opening: Some((opening, Instant::now())),
            closing_since: None,
        }
    }

    pub(super) async fn run(mut self) {
        loop {
            if self.demand.borrow_and_update().is_closing || self.demand.has_changed().is_err() {
                self.closing_since.get_or_insert_with(Instant::now);
                self.listener.stop();
            }
            self.listener.set_held(self.is_full());
            let step: Step<N> = self.listener.step(&self.client.server(), self.client.now(), random());
            if !matches!(step, Step::Report(_)) {
                self.ended = Ended::default();
            }
            match step {
                Step::Send(ticket, request) => {
                    // A channelURL's path may be all that it takes to read the channel.
                    let name: String = match ticket.is_long_lived() {
                        true => format!("the poll at {}", origin(request.uri())),
                        false => request_line(&request),
                    };
                    self.names.insert(ticket, name);
                    let client: Client = self.client.clone();
                    self.requests.spawn(async move {
                        let outcome = client.follow(request, ticket.is_long_lived()).await;
                        (ticket, outcome.map(|response| (response, None)))
                    });
                }
                Step::Connect(ticket, request) => {
                    let client: Client = self.client.clone();
                    self.names.insert(ticket, format!("the WebSocket at {}", origin(request.uri())));
                    self.socket = None;
                    self.requests.spawn(async move { (ticket, Socket::open(&client, request).await) });
                }
                Step::Write(text) => {
                    if let Some((ticket, socket)) = &mut self.socket
                        && let (ticket, Err(error)) = (*ticket, socket.write(text, self.client.timeout).await)
                    {
                        self.receive(ticket, Err(error));
                    }
                }
                Step::Report(event) => self.report(event),
                Step::Wait(duration) => {
                    let left = self.closing_since.map(|since| self.client.timeout.saturating_sub(since.elapsed()));
                    if left == Some(Duration::ZERO) {
                        return;
                    }
                    self.wait(duration.min(left.unwrap_or(Duration::MAX))).await;
                }
                Step::Done => return,
            }
        }
    }

    fn is_full(&self) -> bool {
        self.handed - self.demand.borrow().taken >= MAX_WAITING && self.closing_since.is_none()
    }

    async fn wait(&mut self, duration: Duration) {
        let has_room: bool = !self.is_full();
        let (socket, posts) = (self.socket.as_mut().filter(|_| has_room), self.posts.as_mut().filter(|_| has_room));
        let message = async {
            let Some((ticket, socket)) = socket else { return pending().await };
            (*ticket, socket.read().await)
        };
        tokio::select! {
            Some(joined) = self.requests.join_next() => match joined {
                Ok((ticket, answer)) => self.receive(ticket, answer),
                Err(error) => match error.try_into_panic() {
                    Ok(panic) => std::panic::resume_unwind(panic),
                    // The runtime is shutting down, and drops this task next.
                    Err(_) => pending().await,
                },
            },
            (ticket, message) = message => match message {
                Ok(message) => self.listener.receive_message(&self.client.server(), message, self.client.now()),
                Err(error) => self.receive(ticket, Err(error)),
            },
            Some(post) = async { posts?.next().await } => self.receive_post(post),
            _ = self.demand.changed(), if self.closing_since.is_none() => {}
            () = sleep(duration) => {}
        }
    }

    fn receive(&mut self, ticket: Ticket, answer: Answer) {
        let (server, now) = (self.client.server(), self.client.now());
        self.socket.take_if(|(opened_by, _)| *opened_by == ticket);
        self.ended.name = self.names.get(&ticket).cloned();
        match answer {
            Ok((response, socket)) => {
                self.ended.remark = Remark::on(&response);
                self.socket = socket.map(|socket| (ticket, socket)).or(self.socket.take());
                self.listener.receive_response(ticket, &server, response, now);
            }
            Err(error) => {
                self.ended.lost = Some(error);
                self.listener.request_failed(ticket, &server, now);
            }
        }
    }

    fn receive_post(&mut self, Post { request, receipt }: Post) {
        let server = self.client.server();
        let incoming: Incoming<'_> = Incoming::from_request(&request, server.options());
        let read: Result<(N, Vec<Part>), BodyError> = match incoming.is_multipart() {
            true => incoming.form().map(|(notification, form)| (notification, form.into_attachments())),
            false => incoming.document().map(|notification| (notification, Vec::new())),
        };
        match read {
            Ok((notification, attached)) => {
                self.posted = Some((attached, receipt));
                self.listener.receive_notification(&server, notification, self.client.now());
            }
            // It is acknowledged like any other. Refused, it would come again and hold up those behind it.
            Err(error) => self.hand(Item::Error(Error::bad_item(error, request.into_body())), receipt),
        }
    }

    fn report(&mut self, event: Event<N>) {
        let item: Item<N> = match event {
            Event::Ready(notify_url) => {
                self.open(Ok(()));
                Item::Ready(notify_url)
            }
            Event::Notification(notification) => {
                let (attached, receipt) = self.posted.take().unwrap_or_default();
                return self.hand(Item::Notification(notification, attached), receipt);
            }
            Event::Untyped(node) => Item::Error(Error::of_node(&node)),
            Event::Garbled(message, error) => Item::Error(Error::bad_item(error, message)),
            Event::Trouble(error) => return self.fail(error, true),
            Event::Refused(error) => return self.fail(error, false),
            _ => return,
        };
        self.hand(item, Receipt::default());
    }

    fn fail(&mut self, error: LoopError, is_transient: bool) {
        let Ended { name, lost, remark } = std::mem::take(&mut self.ended);
        let is_transient: bool = is_transient && !lost.as_ref().is_some_and(TransportError::is_lasting);
        let error: Error =
            Error::of_loop(error, lost).with_transient(is_transient).with_request(name).with_remark(remark);
        match &self.opening {
            Some((_, since)) if is_transient && since.elapsed() < self.client.backoff.patience => {}
            Some(_) => self.open(Err(error)),
            // One report stands for all that nobody has had time to read, so that an outage fills no memory.
            None if self.is_full() && self.was_last_an_outage => {}
            None => {
                self.hand(Item::Error(error), Receipt::default());
                self.was_last_an_outage = true;
            }
        }
    }

    fn open(&mut self, result: Result<(), Error>) {
        // Whoever stopped waiting has dropped the stream, which closes it.
        let _ = self.opening.take().map(|(opening, _)| opening.send(result));
    }

    fn hand(&mut self, item: Item<N>, receipt: Receipt) {
        (self.handed, self.was_last_an_outage) = (self.handed + 1, false);
        let _ = self.outlet.send((item, receipt));
    }
}
