//! The settings of each type of channel.

use omarest_common::codec::{AnyUri, Element, Enumeration, Extensions, Unrecognized};

use super::ChannelType;

/// A channel's settings. Notification Channel 5.2.2.5 to 5.2.2.7, 5.2.2.10 and 5.2.2.13.
///
/// One type holds all four kinds, because JSON does not name the kind and the `channelType` that
/// implies it may come later or be unknown. A member that does not belong to the channel's type is
/// a deviation, and [`CreateChannel`](crate::operations::CreateChannel) does not send one.
///
/// | Kind | Members |
/// |---|---|
/// | LongPollingData | `channel_url`, `max_notifications`, `max_wait_time` |
/// | OMAPushData | `app_id`, `max_notifications`, `large_data_polling` |
/// | WebSocketsData | `channel_url`, `max_notifications` |
/// | NativeChannelData | `channel_sub_type` and `registration_token` (mandatory), `channel_sub_type_version`, `max_notifications`, `large_data_polling` |
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(unset = unset_empty_polling)]
#[doc(alias = "LongPollingData", alias = "OMAPushData", alias = "WebSocketsData", alias = "NativeChannelData")]
#[non_exhaustive]
pub struct ChannelData {
    /// Set by the server: the URL to poll, or to open a WebSocket to.
    #[oma(name = "channelURL")]
    pub channel_url: Option<AnyUri>,
    /// The application that OMA Push routes to.
    #[oma(not_empty)]
    pub app_id: Option<String>,
    /// The device's push service.
    pub channel_sub_type: Option<NativeChannelSubType>,
    /// What that service knows the client by.
    #[oma(not_empty)]
    pub registration_token: Option<String>,
    /// The version of that service.
    #[oma(not_empty)]
    pub channel_sub_type_version: Option<String>,
    /// The most notifications in one list.
    pub max_notifications: Option<i32>,
    /// The most seconds for which the server holds notifications back to fill a list.
    pub max_wait_time: Option<i32>,
    /// Whether what is too large to push can be polled for.
    pub large_data_polling: Option<LargeDataPolling>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl ChannelData {
    /// The settings of a [`ChannelType::NativeChannel`].
    pub fn native(channel_sub_type: NativeChannelSubType, registration_token: impl Into<String>) -> Self {
        Self::new().with_channel_sub_type(channel_sub_type).with_registration_token(registration_token)
    }

    /// Without the members that a type of channel does not have, and with those that it needs.
    pub(super) fn fitted_to(self, channel_type: &ChannelType) -> Self {
        let (is_polled, is_pushed) = (*channel_type == ChannelType::LongPolling, *channel_type == ChannelType::OmaPush);
        let is_native = *channel_type == ChannelType::NativeChannel;
        Self {
            channel_url: self.channel_url.filter(|_| !is_pushed && !is_native),
            app_id: self.app_id.filter(|_| is_pushed),
            channel_sub_type: is_native.then(|| self.channel_sub_type.unwrap_or(NativeChannelSubType::Gcm)),
            registration_token: is_native.then(|| self.registration_token.unwrap_or_else(|| "token".to_owned())),
            channel_sub_type_version: self.channel_sub_type_version.filter(|_| is_native),
            max_wait_time: self.max_wait_time.filter(|_| is_polled),
            large_data_polling: self.large_data_polling.filter(|_| is_pushed || is_native),
            ..self
        }
    }

    fn presence(&self) -> [(&'static str, bool); 7] {
        [
            ("channelURL", self.channel_url.is_some()),
            ("appId", self.app_id.is_some()),
            ("channelSubType", self.channel_sub_type.is_some()),
            ("registrationToken", self.registration_token.is_some()),
            ("channelSubTypeVersion", self.channel_sub_type_version.is_some()),
            ("maxWaitTime", self.max_wait_time.is_some()),
            ("largeDataPolling", self.large_data_polling.is_some()),
        ]
    }

    pub(super) fn mismatches(&self, channel_type: &ChannelType, kind: &str) -> Vec<String> {
        let pairs = self.presence().into_iter().zip(self.clone().fitted_to(channel_type).presence());
        let describe = |((name, is_present), _): ((&str, bool), _)| match is_present {
            true => format!("`channelData` has `{name}`; expected only the members of {kind}"),
            false => format!("`channelData` has no `{name}`; expected it in {kind}"),
        };
        pairs.filter(|(found, expected)| found != expected).map(describe).collect()
    }
}

/// An empty `largeDataPolling` asks for nothing, so it fits any type of channel.
fn unset_empty_polling(data: &mut ChannelData) -> bool {
    data.large_data_polling.take_if(|polling| *polling == LargeDataPolling::new()).is_some()
}

/// Polling for what is too large to push. Notification Channel 5.2.2.8.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct LargeDataPolling {
    /// See [`is_enabled`](Self::is_enabled).
    pub polling_enabled: Option<bool>,
    /// The most notifications in one polled list.
    pub max_polling_notifications: Option<i32>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl LargeDataPolling {
    /// Whether the server may push a [`LargePollingNotification`](super::LargePollingNotification)
    /// in place of a list. It is false when absent.
    pub fn is_enabled(&self) -> bool {
        self.polling_enabled.unwrap_or(false)
    }
}

/// A device's own push service. Notification Channel 5.2.3.2.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum NativeChannelSubType {
    /// Google's.
    #[oma(name = "GCM")]
    Gcm,
    /// Apple's.
    #[oma(name = "APNS")]
    Apns,
    /// Microsoft's.
    #[oma(name = "WNS")]
    Wns,
    /// A service that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}
