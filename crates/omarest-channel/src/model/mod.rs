//! The documents. Notification Channel 5.2.

mod channel;
mod channel_data;
pub mod exceptions;
mod list;
mod socket;

use omarest_common::codec::{Document, Namespace};

pub(crate) use self::channel::mismatches;
pub use self::channel::{ChannelType, NotificationChannel, NotificationChannelLifetime, NotificationChannelList};
pub use self::channel_data::{ChannelData, LargeDataPolling, NativeChannelSubType};
pub use self::list::{LargePollingNotification, LongPollingRequestParameters, NotificationList};
pub use self::socket::{ConnAck, ConnCheck, SocketMessage, WEBSOCKET_SUBPROTOCOL};

/// The API's namespace. Notification Channel 5.2.1.
pub const CHANNEL: Namespace = Namespace::new("nc", "urn:oma:xml:rest:netapi:notificationchannel:1");

/// Any document of this API, where a list carries the notifications `N`.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum AnyDocument<N: Document> {
    /// `notificationChannelList`
    NotificationChannelList(NotificationChannelList),
    /// `notificationChannel`
    NotificationChannel(NotificationChannel),
    /// `notificationList`
    NotificationList(NotificationList<N>),
    /// `largePollingNotification`
    LargePollingNotification(LargePollingNotification),
    /// `longPollingRequestParameters`
    LongPollingRequestParameters(LongPollingRequestParameters),
    /// `connCheck`
    ConnCheck(ConnCheck),
    /// `connAck`
    ConnAck(ConnAck),
    /// `notificationChannelLifetime`
    NotificationChannelLifetime(NotificationChannelLifetime),
}
