//! Creating, reading, refreshing and removing channels.

use omarest_common::exceptions::{INPUT_NOT_PERMITTED, INVALID_VALUE};
use omarest_common::{Address, Created, Refusal};

use super::API;
use super::scopes::{LONG_POLL, OMA_PUSH, WEBSOCKETS};
use crate::model::{NotificationChannel, NotificationChannelLifetime, NotificationChannelList, mismatches};

omarest_common::resource! {
    /// A user's channels. Notification Channel 6.1.
    pub struct ChannelsResource(API, "/{userId}/channels") {
        /// The user.
        user_id: Address,
    }

    /// Lists the active channels. Notification Channel 6.1.3.
    GET ListChannels {
        response NotificationChannelList;
        scopes [LONG_POLL, OMA_PUSH, WEBSOCKETS];
    }

    /// Creates a channel. Notification Channel 6.1.5.
    POST CreateChannel {
        body channel: NotificationChannel;
        response Created<NotificationChannel>;
        scopes [LONG_POLL, OMA_PUSH, WEBSOCKETS];
        check check_creation;
        arbitrary mend_creation;
    }
}

fn check_creation(request: &CreateChannel) -> Result<(), Refusal> {
    let channel: &NotificationChannel = &request.channel;
    let set_by_server = [
        ("channelURL", channel.channel_url()),
        ("callbackURL", channel.callback_url.as_ref()),
        ("resourceURL", channel.resource_url.as_ref()),
    ];
    if let Some((name, _)) = set_by_server.iter().find(|(_, url)| url.is_some()) {
        return Err(INPUT_NOT_PERMITTED.refusal(["element", name]));
    }
    mismatches(channel).first().map_or(Ok(()), |why| Err(INVALID_VALUE.refusal(["element", "channelData", why])))
}

#[cfg(feature = "arbitrary")]
fn mend_creation(request: &mut CreateChannel) {
    (request.channel.callback_url, request.channel.resource_url) = (None, None);
    if let Some(data) = &mut request.channel.channel_data {
        data.channel_url = None;
    }
}

omarest_common::resource! {
    /// One channel. Notification Channel 6.2.
    pub struct ChannelResource(API, "/{userId}/channels/{channelId}") {
        /// The user.
        user_id: Address,
        /// The channel's id.
        channel_id: String,
    }

    /// Reads a channel. Notification Channel 6.2.3.
    GET GetChannel {
        response NotificationChannel;
        scopes [LONG_POLL, OMA_PUSH, WEBSOCKETS];
    }

    /// Ends a channel. Notification Channel 6.2.6.
    DELETE DeleteChannel {
        response ();
        scopes [LONG_POLL, OMA_PUSH, WEBSOCKETS];
    }
}

omarest_common::resource! {
    /// The time that a channel has left. A poll renews it too. Notification Channel 6.4.
    pub struct LifetimeResource(API, "/{userId}/channels/{channelId}/channelLifetime") {
        /// The user.
        user_id: Address,
        /// The channel's id.
        channel_id: String,
    }

    /// Reads the time left. Notification Channel 6.4.3.
    GET GetLifetime {
        response NotificationChannelLifetime;
        scopes [OMA_PUSH, WEBSOCKETS];
    }

    /// Asks for a new lifetime. Notification Channel 6.4.4.
    PUT SetLifetime {
        body lifetime: NotificationChannelLifetime;
        response NotificationChannelLifetime;
        scopes [OMA_PUSH, WEBSOCKETS];
    }
}

impl From<i32> for NotificationChannelLifetime {
    fn from(seconds: i32) -> Self {
        Self::new().with_channel_lifetime(seconds)
    }
}
