//! A channel and its lifetime.

use omarest_common::CallbackReference;
use omarest_common::codec::{AnyUri, Element, Enumeration, Extensions, Node, Unrecognized};

use super::{CHANNEL, ChannelData};

/// A user's channels. Notification Channel 5.2.2.1.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "notificationChannelList", namespace = CHANNEL)]
#[non_exhaustive]
pub struct NotificationChannelList {
    /// The channels.
    #[oma(batch)]
    pub notification_channel: Vec<NotificationChannel>,
    /// The list's own URL.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A way for notifications to reach a client. Notification Channel 5.2.2.2.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "notificationChannel", namespace = CHANNEL, normalize = settle_type, check = mismatches, arbitrary = fit_data)]
#[non_exhaustive]
pub struct NotificationChannel {
    /// Lets the server recognise a retry of the creation.
    #[oma(not_empty)]
    pub client_correlator: Option<String>,
    /// The client's own label, returned unchanged.
    pub application_tag: Option<String>,
    /// How notifications arrive, which decides what `channel_data` may hold.
    pub channel_type: ChannelType,
    /// The settings for that type. XML names their kind with `xsi:type`. A native channel needs them.
    #[oma(xsi_type = data_type, xsi_types = DATA_TYPES)]
    pub channel_data: Option<ChannelData>,
    /// In seconds: wished for in a request, granted in a response.
    pub channel_lifetime: Option<i32>,
    /// Set by the server: the `notifyURL` to subscribe with.
    #[oma(name = "callbackURL")]
    pub callback_url: Option<AnyUri>,
    /// Set by the server: the channel's own URL.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl NotificationChannel {
    /// What to put in another API's subscription, so that its notifications come this way.
    pub fn callback_reference(&self) -> Option<CallbackReference> {
        self.callback_url.as_ref().map(CallbackReference::new)
    }

    /// The URL to [poll](crate::operations::Poll), or to open a WebSocket to.
    pub fn channel_url(&self) -> Option<&AnyUri> {
        self.channel_data.as_ref()?.channel_url.as_ref()
    }
}

const DATA_TYPES: [&str; 4] = ["LongPollingData", "OMAPushData", "WebSocketsData", "NativeChannelData"];

fn data_type(channel: &NotificationChannel) -> Option<&'static str> {
    let [long_polling, oma_push, web_sockets, native] = DATA_TYPES;
    match channel.channel_type {
        ChannelType::LongPolling => Some(long_polling),
        ChannelType::OmaPush => Some(oma_push),
        ChannelType::WebSockets => Some(web_sockets),
        ChannelType::NativeChannel => Some(native),
        ChannelType::Other(_) => None,
    }
}

/// The local part of an `xsi:type`, if this node is one.
fn named_type(node: &Node) -> Option<String> {
    let is_xsi = node.is_attribute() && node.namespace() == Some("http://www.w3.org/2001/XMLSchema-instance");
    (is_xsi && node.name() == "type").then(|| node.text().trim().rsplit(':').next().unwrap_or_default().to_owned())
}

/// An `xsi:type` that agrees with `channelType` says nothing more, and JSON must not carry it.
fn settle_type(channel: &mut NotificationChannel) {
    if let (Some(expected), Some(data)) = (data_type(channel), &mut channel.channel_data) {
        data.extensions.retain(|node| named_type(node).is_none_or(|name| name != expected));
    }
}

pub(crate) fn mismatches(channel: &NotificationChannel) -> Vec<String> {
    let Some(expected) = data_type(channel) else {
        return Vec::new();
    };
    let data: &ChannelData = &channel.channel_data.clone().unwrap_or_default();
    let mut found: Vec<String> = data.mismatches(&channel.channel_type, expected);
    if data.extensions.iter().filter_map(named_type).any(|name| name != expected) {
        found.push(format!("the xsi:type of `channelData` does not fit `channelType`; expected {expected}"));
    }
    found
}

/// How notifications arrive. Notification Channel 5.2.3.1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum ChannelType {
    /// The client keeps a request open until there are some.
    LongPolling,
    /// By OMA Push.
    #[oma(name = "OMAPush")]
    OmaPush,
    /// Over a WebSocket.
    WebSockets,
    /// By the device's own push service.
    NativeChannel,
    /// A type that this version does not know, such as `Webhooks`.
    #[oma(other)]
    Other(Unrecognized),
}

/// The time that a channel has left. Notification Channel 5.2.2.14.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "notificationChannelLifetime", namespace = CHANNEL)]
#[non_exhaustive]
pub struct NotificationChannelLifetime {
    /// In seconds. A request without it asks for the server's default.
    pub channel_lifetime: Option<i32>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

#[allow(dead_code, reason = "called only when the codec has its `arbitrary` feature")]
fn fit_data(channel: &mut NotificationChannel) {
    let needed = || (channel.channel_type == ChannelType::NativeChannel).then(ChannelData::new);
    channel.channel_data =
        channel.channel_data.take().or_else(needed).map(|data| data.fitted_to(&channel.channel_type));
}
