//! A client's side of a channel: keeping it and its subscriptions alive. Notification Channel 5.3.
//!
//! A [`Listener`] says what to do, and the application owns the sockets, the clock and the random numbers:
//!
//! | When | Call |
//! |---|---|
//! | At the start, and after any other call | [`step`](Listener::step), until it says to wait |
//! | A response has come | [`receive_response`](Listener::receive_response) |
//! | No response will come, or the WebSocket has closed | [`request_failed`](Listener::request_failed) |
//! | A message has come on the WebSocket | [`receive_message`](Listener::receive_message) |
//! | A notification has come to your own callback | [`receive_notification`](Listener::receive_notification) |
//!
//! `omarest-client` does all that, and gives the notifications as a stream.

mod channel;
mod lease;
mod line;
mod listener;
mod pacer;
mod policy;

use std::time::Duration;

use omarest_common::client::LoopError;
use omarest_common::codec::{self, Node};
use omarest_common::{AnyUri, http};

pub use self::listener::Listener;
pub use self::policy::Policy;

/// What the application does next.
#[derive(Clone, Debug)]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step<N> {
    /// Send this request, and go on stepping while it is under way.
    Send(Ticket, http::Request<Vec<u8>>),
    /// Open a WebSocket with this request, to which the handshake's own headers are to be added, and pass on the
    /// response: 101 or a refusal. Its URL has `http` for `ws`. Any earlier WebSocket is to be closed.
    Connect(Ticket, http::Request<Vec<u8>>),
    /// Send this text on the WebSocket.
    Write(String),
    /// Tell the user.
    Report(Event<N>),
    /// Wait this long, or until something is received.
    Wait(Duration),
    /// After [`Listener::stop`]: all has been given up. Drop any poll or WebSocket.
    Done,
}

/// Names a request while it is under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket(Lane);

impl Ticket {
    /// Whether the request is a poll, which needs a long time-out, or opens a WebSocket.
    pub fn is_long_lived(self) -> bool {
        self.0 == Lane::Line
    }
}

/// Each has one request under way at most, so that a poll or a stalled request holds up no renewal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Lane {
    Channel,
    Line,
    Subscription(usize),
}

/// What a [`Listener`] has to tell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event<N> {
    /// Every subscription stands, with this `notifyURL`. It comes again whenever something was made anew.
    Ready(AnyUri),
    /// A notification.
    Notification(N),
    /// A notification as it was sent: another API's, or one whose [`error`](Node::error) says why it cannot be read.
    Untyped(Node),
    /// A WebSocket's message that is no document of the channel's, and what is wrong with it.
    Garbled(Vec<u8>, codec::Error),
    /// A request failed, or the channel was lost. That is being mended, but notifications may have been lost.
    Trouble(LoopError),
    /// The server has refused the same request three times in a row, or three channels in a row were gone before they
    /// had worked. The listener keeps trying.
    Refused(LoopError),
}
