//! A channel as something to keep alive.

use omarest_common::__private::child;
use omarest_common::binding::Incoming;
use omarest_common::client::Renewable;
use omarest_common::{Address, AnyUri, Created, Operation, ResponseError, Server, WriteError, http};

use crate::model::{ChannelData, ChannelType, NotificationChannel, NotificationChannelLifetime};
use crate::operations::{CreateChannel, SetLifetime};

#[derive(Clone, Debug)]
pub(super) struct Channel {
    pub(super) user: Address,
    pub(super) is_socket: bool,
    pub(super) max_notifications: u16,
}

impl Renewable for Channel {
    fn create(
        &self,
        server: &Server,
        _: &AnyUri,
        client_correlator: &str,
        seconds: i32,
    ) -> Result<http::Request<Vec<u8>>, WriteError> {
        let data: ChannelData = ChannelData::new().with_max_notifications(self.max_notifications.max(1).into());
        let channel: NotificationChannel = match self.is_socket {
            true => NotificationChannel::new(ChannelType::WebSockets).with_channel_data(data),
            // Otherwise a server may hold a notification back until it has a full list.
            false => NotificationChannel::new(ChannelType::LongPolling).with_channel_data(data.with_max_wait_time(0)),
        };
        let channel = channel.with_client_correlator(client_correlator).with_channel_lifetime(seconds);
        CreateChannel::new(self.user.clone(), channel).to_http(server)
    }

    fn renew(&self, server: &Server, url: &AnyUri, seconds: i32) -> Result<http::Request<Vec<u8>>, WriteError> {
        SetLifetime::at(child(url, "channelLifetime"), seconds).to_http(server)
    }

    fn read_location(&self, response: &Incoming<'_>) -> Result<AnyUri, ResponseError> {
        response.response().map(|created: Created<NotificationChannel>| created.location)
    }

    fn read_lifetime(&self, response: &Incoming<'_>) -> Option<i32> {
        match response.document::<NotificationChannel>() {
            Ok(channel) => channel.channel_lifetime,
            Err(_) => response.document::<NotificationChannelLifetime>().ok()?.channel_lifetime,
        }
    }
}

/// What a server says of a channel that it has made.
#[derive(Debug)]
pub(super) struct Endpoints {
    pub(super) callback_url: AnyUri,
    pub(super) channel_url: AnyUri,
}

impl Endpoints {
    pub(super) fn read(response: &Incoming<'_>) -> Option<Self> {
        let channel: NotificationChannel = response.document().ok()?;
        Some(Self { channel_url: channel.channel_url()?.clone(), callback_url: channel.callback_url? })
    }
}
