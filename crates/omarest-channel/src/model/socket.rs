//! The messages on a WebSocket. Notification Channel Appendix I.

use omarest_common::codec::{Document, Element, Extensions};

use super::{CHANNEL, NotificationList};

/// The value of `Sec-WebSocket-Protocol`. Notification Channel I.2.
pub const WEBSOCKET_SUBPROTOCOL: &str = "notificationchannel-netapi-rest.openmobilealliance.org";

/// A message on a channel's WebSocket, which carries the notifications `N`.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum SocketMessage<N: Document> {
    /// Notifications in a list. A lone one that is another API's or unreadable is a list of one.
    #[oma(takes = is_notification)]
    List(NotificationList<N>),
    /// To be answered with a [`ConnAck`].
    Check(ConnCheck),
    /// The answer to a [`ConnCheck`].
    Ack(ConnAck),
    /// One notification outside a list.
    Single(N),
}

/// A gateway's page or fault can come in a notification's place, so only a root that is named as
/// OMA's notifications are is taken for one.
fn is_notification(root: &str) -> bool {
    root.ends_with("Notification") || root.ends_with("EventList")
}

/// Asks whether the other side is still there. Notification Channel 5.2.2.11.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "connCheck", namespace = CHANNEL)]
#[non_exhaustive]
pub struct ConnCheck {
    /// The seconds until the sender's next check.
    pub check_interval: Option<i32>,
    /// From the server only: the lifetime in seconds that an answer earns.
    pub new_channel_lifetime: Option<i32>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// Answers a [`ConnCheck`]. Notification Channel 5.2.2.12.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "connAck", namespace = CHANNEL)]
#[non_exhaustive]
pub struct ConnAck {
    /// From the server only: the channel's new lifetime in seconds.
    pub channel_lifetime: Option<i32>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
