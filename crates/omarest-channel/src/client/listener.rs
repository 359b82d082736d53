//! The state machine, as the application sees it.

use std::collections::VecDeque;
use std::time::Duration;

use omarest_common::bytes::Bytes;
use omarest_common::client::Renewable;
use omarest_common::codec::Tree;
use omarest_common::{Address, AnyUri, Document, Server, Timestamp, http};

use super::channel::Channel;
use super::lease::Lease;
use super::line::Line;
use super::pacer::{Context, MIN_INTERVAL, Pacer};
use super::{Event, Lane, Policy, Step, Ticket};

/// Keeps a channel and its subscriptions alive, and hands out the notifications `N`. See the [module](super).
///
/// It creates each with a `clientCorrelator`, renews it halfway through its lifetime, makes it anew after a 404 or
/// a cancellation, and backs off after failures. It never gives up, and has nothing to save.
///
/// ```
/// use omarest_channel::client::{Listener, Step};
/// use omarest_channel::{LargePollingNotification, Server, Timestamp};
///
/// let mut listener = Listener::<LargePollingNotification>::long_polling("tel:+19585550100");
/// let step = listener.step(&Server::new("https://example.com")?, Timestamp::UNIX_EPOCH, 7 /* a random number */);
/// assert!(matches!(step, Step::Send(_, request) if request.uri().path().ends_with("/channels")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Listener<N> {
    policy: Policy,
    /// What it asks for, which follows the policy.
    channel: Option<Channel>,
    events: VecDeque<Event<N>>,
    /// The latest random number, for the waits that are settled between steps.
    random: u64,
    lanes: Lanes,
}

#[derive(Debug)]
struct Lanes {
    way: Way,
    subscriptions: Vec<Lease>,
    /// The `notifyURL` that was last reported, while all still stands.
    ready_at: Option<AnyUri>,
    stage: Stage,
}

#[derive(Debug)]
enum Way {
    Channel(Lease, Line),
    Callback(AnyUri),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Running,
    Unsubscribing,
    /// Fetching, since this time, what the channel still holds.
    Draining(Timestamp),
    Closing,
}

impl<N: Document> Listener<N> {
    /// Listens by long polling.
    pub fn long_polling(user: impl Into<Address>) -> Self {
        Self::on_channel(user.into(), false)
    }

    /// Listens on a WebSocket.
    pub fn websocket(user: impl Into<Address>) -> Self {
        Self::on_channel(user.into(), true)
    }

    /// Has no channel: it keeps subscriptions alive for a callback of the application's own.
    pub fn callback(notify_url: impl Into<AnyUri>) -> Self {
        Self::new(Way::Callback(notify_url.into()))
    }

    fn on_channel(user: Address, is_socket: bool) -> Self {
        let channel: Channel = Channel { user, is_socket, max_notifications: Policy::new().max_notifications };
        let mut line: Line = Line::default();
        line.is_socket = is_socket;
        let way: Way = Way::Channel(Lease::new(channel.clone().into(), true), line);
        Self { channel: Some(channel), ..Self::new(way) }
    }

    fn new(way: Way) -> Self {
        let lanes: Lanes = Lanes { way, subscriptions: Vec::new(), ready_at: None, stage: Stage::Running };
        Self { policy: Policy::new(), channel: None, events: VecDeque::new(), random: 0, lanes }
    }

    /// Replaces the default policy.
    #[must_use]
    pub fn with_policy(mut self, policy: Policy) -> Self {
        if let (Way::Channel(lease, _), Some(channel)) = (&mut self.lanes.way, &self.channel) {
            lease.kind = Channel { max_notifications: policy.max_notifications, ..channel.clone() }.into();
        }
        Self { policy, ..self }
    }

    /// Adds a subscription. One that keeps itself alive, as NMS's `Synchronizer` does, is not added, but given the
    /// URL of each [`Event::Ready`].
    #[must_use]
    pub fn with_subscription(mut self, subscription: impl Into<Box<dyn Renewable>>) -> Self {
        self.lanes.subscriptions.push(Lease::new(subscription.into(), false));
        self
    }

    /// Says what to do next. `random` is a fresh random number, from which correlators are made too.
    pub fn step(&mut self, server: &Server, now: Timestamp, random: u64) -> Step<N> {
        self.random = random;
        let (lanes, mut cx) = self.split(server, now);
        if cx.events.is_empty()
            && let Some(step) = lanes.step(&mut cx)
        {
            return step;
        }
        let wait: Duration =
            cx.wake_at.map_or(cx.policy.subscription_duration, |time| time.saturating_duration_since(now));
        cx.events.pop_front().map_or(Step::Wait(wait), Step::Report)
    }

    /// Takes the response to a request, whatever its status.
    pub fn receive_response(
        &mut self,
        ticket: Ticket,
        server: &Server,
        response: http::Response<impl Into<Bytes>>,
        now: Timestamp,
    ) {
        self.receive(ticket, server, Some(response.map(Into::into)), now);
    }

    /// Takes note that a request got no response, or that the WebSocket which it opened has closed.
    pub fn request_failed(&mut self, ticket: Ticket, server: &Server, now: Timestamp) {
        self.receive(ticket, server, None, now);
    }

    /// Takes a message from the WebSocket.
    pub fn receive_message(&mut self, server: &Server, message: impl AsRef<[u8]>, now: Timestamp) {
        self.take_in(server, now, |lanes, cx| {
            if let Way::Channel(channel, line) = &mut lanes.way {
                channel.prove();
                line.receive_message(message.as_ref(), cx);
            }
        });
    }

    /// Takes a notification that came to the application's own [callback](Self::callback). It is the next to be
    /// reported, after any that wait.
    pub fn receive_notification(&mut self, server: &Server, notification: N, now: Timestamp) {
        self.take_in(server, now, |_, cx| cx.events.push_back(Event::Notification(notification)));
    }

    /// Sets whether to leave notifications with the server, because the application has enough to do. Everything is
    /// still renewed. While it is held, the WebSocket need not be read.
    pub fn set_held(&mut self, is_held: bool) {
        if let Way::Channel(_, line) = &mut self.lanes.way {
            line.is_held = is_held && self.lanes.stage == Stage::Running;
        }
    }

    /// Winds down: the next steps cancel the subscriptions, fetch what the channel still holds, delete it, and end
    /// with [`Step::Done`]. What cannot be deleted in three attempts is left to expire.
    pub fn stop(&mut self) {
        if self.lanes.stage == Stage::Running {
            self.lanes.stage = Stage::Unsubscribing;
            self.lanes.subscriptions.iter_mut().for_each(|lease| lease.pacer = Pacer::default());
            self.set_held(false);
        }
    }

    fn split<'a>(&'a mut self, server: &'a Server, now: Timestamp) -> (&'a mut Lanes, Context<'a, N>) {
        let Self { policy, events, random, lanes, .. } = self;
        (lanes, Context { server, policy, events, now, random: *random, wake_at: None })
    }

    fn receive(&mut self, ticket: Ticket, server: &Server, response: Option<http::Response<Bytes>>, now: Timestamp) {
        self.take_in(server, now, |lanes, cx| match (ticket.0, &mut lanes.way) {
            (Lane::Subscription(index), _) => {
                if let Some(lease) = lanes.subscriptions.get_mut(index) {
                    lease.receive(response, cx);
                }
            }
            (Lane::Channel, Way::Channel(channel, line)) => {
                let is_lifetime_gone: bool = channel.receive(response, cx);
                if is_lifetime_gone {
                    line.reopen();
                }
            }
            (Lane::Line, Way::Channel(channel, line)) => {
                let before: usize = cx.events.len();
                line.receive(response, channel, cx);
                if cx.events.range(before..).any(|event| matches!(event, Event::Trouble(_) | Event::Refused(_))) {
                    // What was lost may have been a cancellation.
                    lanes.subscriptions.iter_mut().for_each(Lease::doubt);
                }
            }
            _ => {}
        });
    }

    /// Runs `input`, and heeds any cancellation among the notifications that it brings.
    fn take_in(&mut self, server: &Server, now: Timestamp, input: impl FnOnce(&mut Lanes, &mut Context<'_, N>)) {
        let (lanes, mut cx) = self.split(server, now);
        let before: usize = cx.events.len();
        input(lanes, &mut cx);
        for cancellation in cx.events.range(before..).filter_map(cancellation) {
            let links = cancellation.root().into_iter().flat_map(|root| root.get_all("link"));
            let urls: Vec<String> = links.filter_map(|link| Some(link.get("href")?.text().into_owned())).collect();
            for lease in &mut lanes.subscriptions {
                match lease.url().is_some_and(|own| urls.iter().any(|url| id(url) == id(own.as_str()))) {
                    true => lease.lose(&cx),
                    false => lease.doubt(),
                }
            }
        }
    }
}

impl Lanes {
    fn step<N>(&mut self, cx: &mut Context<'_, N>) -> Option<Step<N>> {
        let notify_url: Option<AnyUri> = match &self.way {
            _ if self.stage != Stage::Running => None,
            Way::Channel(channel, _) => channel.endpoints().map(|endpoints| endpoints.callback_url.clone()),
            Way::Callback(url) => Some(url.clone()),
        };
        // Between two channels the subscriptions wait, to be replaced or found still good.
        if notify_url.is_some() || self.stage != Stage::Running {
            for (index, lease) in self.subscriptions.iter_mut().enumerate() {
                if let Some(request) = lease.step(notify_url.as_ref(), cx) {
                    self.ready_at = self.ready_at.take().filter(|_| lease.url().is_some());
                    return Some(Step::Send(Ticket(Lane::Subscription(index)), request));
                }
            }
        }
        let ready_at = notify_url.filter(|url| self.subscriptions.iter().all(|lease| lease.notifies(url)));
        if std::mem::replace(&mut self.ready_at, ready_at.clone()) != ready_at {
            cx.events.extend(ready_at.map(Event::Ready));
        }
        if self.stage == Stage::Unsubscribing && self.subscriptions.iter().all(Lease::is_clear) {
            self.stage = Stage::Draining(cx.now);
        }
        let Way::Channel(channel, line) = &mut self.way else {
            return (matches!(self.stage, Stage::Draining(_)) && cx.events.is_empty()).then_some(Step::Done);
        };
        if self.stage != Stage::Closing
            && let Some(step) = line.step(channel, cx)
        {
            return Some(step);
        }
        if let Stage::Draining(since) = self.stage {
            let quiet_since: Timestamp = line.active_at.map_or(since, |active_at| active_at.max(since));
            if !line.is_in_use() || cx.has_come(quiet_since.saturating_add(MIN_INTERVAL)) {
                (self.stage, channel.pacer) = (Stage::Closing, Pacer::default());
            }
        }
        // A channel notifies no URL, so any will do for wanting one.
        let wanted: Option<AnyUri> = match self.stage {
            Stage::Closing => None,
            Stage::Running => Some("".into()),
            _ if channel.url().is_some() => Some("".into()),
            _ => return None,
        };
        if let Some(request) = channel.step(wanted.as_ref(), cx) {
            return Some(Step::Send(Ticket(Lane::Channel), request));
        }
        (self.stage == Stage::Closing && channel.is_clear() && cx.events.is_empty()).then_some(Step::Done)
    }
}

/// Each of OMA's APIs has a notification of its own for the end of a subscription, and all are named alike.
fn cancellation<N: Document>(event: &Event<N>) -> Option<Tree> {
    let is_cancellation = |name: &str| name.ends_with("ancellationNotification");
    match event {
        Event::Notification(known) if is_cancellation(known.root().name()) => Tree::from_json(known.to_json()).ok(),
        Event::Untyped(node) if is_cancellation(node.name()) => Some(Tree::new(node.clone())),
        _ => None,
    }
}

/// Only a URL's last segment is compared, since servers spell the rest in several ways.
fn id(url: &str) -> Option<&str> {
    url.split(['?', '#']).next()?.trim().trim_end_matches('/').rsplit('/').next()
}
