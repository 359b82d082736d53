//! Creating, reading, refreshing and removing channels. Notification Channel 6.1, 6.2 and 6.4.

use std::time::Duration;

use omarest_common::codec::{AnyUri, Document, Format, Timestamp};
use omarest_common::engine::Caller;
use omarest_common::engine::hooks::{Failure, Step};
use omarest_common::exceptions::{ACCESS_DENIED, INVALID_VALUE, TOO_MANY_RESOURCES};
use omarest_common::http::header::{HeaderValue, WWW_AUTHENTICATE};
use omarest_common::store::StoreError;
use omarest_common::{Address, ApiRequest, Correlation, Created, Operation, Refusal, Resource, correlate};

use super::ChannelEngine;
use super::channel::{Backlog, Channel, HEAD, callback_key};
use super::urls::Urls;
use crate::model::exceptions::CHANNEL_TYPE_NOT_SUPPORTED;
use crate::model::*;
use crate::operations::*;

/// Bounds what a client can have stored, and rewritten with each poll, as a channel's tag or unknown members.
const MAX_REQUEST_BYTES: usize = 4_096;

/// An operation that [`ChannelEngine::handle`] takes: any in [`Request`].
pub trait ChannelOperation: Operation + Clone + Into<Request> {
    #[doc(hidden)]
    fn apply(&self, call: Call<'_, '_, '_>) -> Result<Self::Response, Failure>;
}

/// One admitted request. Unnameable outside the crate.
#[derive(Debug)]
pub struct Call<'e, 'a, 'tx> {
    engine: &'e ChannelEngine,
    step: &'e mut Step<'a, 'tx>,
    user: Address,
    format: Format,
}

/// The user whom a request is for, if the caller may act for them.
fn admit(mut request: Request, caller: &Caller) -> Result<Address, Refusal> {
    caller.admit(&mut request)?;
    let user: Option<Address> = request.user().filter(|user| caller.owner().is_none_or(|owner| owner == user));
    user.ok_or_else(|| ACCESS_DENIED.refusal([]))
}

/// The channel that a poll or a WebSocket is for, if the caller has `scope` for it.
pub(super) fn admit_reader(
    step: &mut Step<'_, '_>,
    resource: ChannelResource,
    caller: &Caller,
    scope: &'static str,
) -> Result<Channel, Failure> {
    if caller.scopes().is_some_and(|granted| !granted.allows(&API, &[scope])) {
        let challenge = HeaderValue::try_from(format!(r#"Bearer error="insufficient_scope", scope="{scope}""#));
        let challenge: HeaderValue = challenge.expect("a declared scope is printable");
        return Err(ACCESS_DENIED.refusal([]).with_header(WWW_AUTHENTICATE, challenge).into());
    }
    let user: Address = admit(GetChannel::new(resource.user_id, &resource.channel_id).into(), caller)?;
    Channel::open(step, &user, &resource.channel_id)
}

impl ChannelEngine {
    /// `format` is the one that the client speaks.
    pub(super) fn manage<O: ChannelOperation>(
        &self,
        step: &mut Step<'_, '_>,
        operation: &O,
        caller: &Caller,
        format: Format,
    ) -> Result<Result<O::Response, Refusal>, StoreError> {
        step.attempt(|step| {
            let user: Address = admit(operation.clone().into(), caller)?;
            operation.apply(Call { engine: self, step, user, format })
        })
    }
}

impl Call<'_, '_, '_> {
    fn open(&mut self, id: &str) -> Result<Channel, Failure> {
        Channel::open(self.step, &self.user, id)
    }

    fn url(&self, channel: &Channel) -> AnyUri {
        ChannelResource::new(&self.user, &channel.id).url(&self.engine.server)
    }

    fn describe(&self, channel: &Channel) -> Result<NotificationChannel, StoreError> {
        let mut document: NotificationChannel = NotificationChannel::from_slice(&channel.requested)
            .map_err(|_| StoreError::corrupt(format!("a row of `{HEAD}` is unreadable")))?;
        let url: AnyUri = self.url(channel);
        let data: &mut ChannelData = document.channel_data.get_or_insert_default();
        data.channel_url = Some(Urls::channel(&url, channel.is_socket));
        data.max_notifications = Some(channel.max_notifications.into());
        data.max_wait_time = (!channel.is_socket).then_some(channel.wait_seconds);
        let document: NotificationChannel = document.with_channel_lifetime(channel.seconds_left(self.step.now));
        Ok(document.with_callback_url(self.engine.urls.callback(&channel.token)).with_resource_url(url))
    }

    fn lifetime(&self, wish: Option<i32>) -> Result<i32, Refusal> {
        let (default, most) = (self.engine.policy.default_lifetime, self.engine.policy.max_lifetime);
        Ok(grant("channelLifetime", wish.filter(|wish| *wish != 0), whole(default), whole(most))?.max(1))
    }

    /// The channel that a request asks for, as far as the policy grants it.
    fn negotiate(&mut self, wish: &NotificationChannel, requested: String) -> Result<Channel, Refusal> {
        let is_socket: bool = match wish.channel_type {
            ChannelType::LongPolling => false,
            ChannelType::WebSockets => true,
            ref other => return Err(CHANNEL_TYPE_NOT_SUPPORTED.refusal([other.as_str(), "LongPolling, WebSockets"])),
        };
        let (policy, data) = (&self.engine.policy, wish.channel_data.clone().unwrap_or_default());
        let most: i32 = policy.max_notifications.max(1).into();
        let count: i32 = grant("maxNotifications", data.max_notifications.filter(|wish| *wish != 0), most, most)?;
        let wait: i32 = if is_socket { 0 } else { whole(policy.default_wait_time) };
        let mut channel: Channel = Channel {
            user: self.user.canonical().into_owned(),
            requested,
            is_socket,
            is_json: self.format == Format::Json,
            max_notifications: count.try_into().unwrap_or(u16::MAX),
            wait_seconds: grant("maxWaitTime", data.max_wait_time, wait, whole(policy.poll_timeout))?,
            lifetime_seconds: self.lifetime(wish.channel_lifetime)?,
            id: self.step.ids.text("channel"),
            token: format!("{:032x}", self.step.ids.number()),
            expires: self.step.now,
            timer: None,
            reader: None,
            backlog: Backlog::default(),
        };
        channel.renew(self.step.now);
        Ok(channel)
    }
}

fn whole(duration: Duration) -> i32 {
    duration.as_secs().try_into().unwrap_or(i32::MAX)
}

fn grant(name: &str, wish: Option<i32>, default: i32, most: i32) -> Result<i32, Refusal> {
    match wish {
        Some(..0) => Err(INVALID_VALUE.refusal(["element", name, "it is negative"])),
        _ => Ok(wish.unwrap_or(default).min(most)),
    }
}

impl ChannelOperation for CreateChannel {
    fn apply(&self, mut call: Call<'_, '_, '_>) -> Result<Created<NotificationChannel>, Failure> {
        self.check()?;
        let (engine, now): (&ChannelEngine, Timestamp) = (call.engine, call.step.now);
        // What came as JSON and has no XML form would spoil every XML list of the user's channels.
        let xml: String = (self.channel.to_xml())
            .map_err(|error| INVALID_VALUE.refusal(["element", "notificationChannel", error.message()]))?;
        // JSON would lose the namespaces of unknown members.
        let requested: String = if call.format == Format::Xml { xml } else { self.channel.to_json() };
        if requested.len() > MAX_REQUEST_BYTES {
            let why: String = format!("it is over {MAX_REQUEST_BYTES} bytes");
            return Err(INVALID_VALUE.refusal(["element", "notificationChannel", &why]).into());
        }
        // What is stored must open again.
        let wish: NotificationChannel = NotificationChannel::from_slice(&requested).map_err(Refusal::from)?;
        let (live, lapsed): (Vec<Channel>, Vec<Channel>) =
            Channel::all_of(call.step, &call.user)?.into_iter().partition(|channel| now < channel.expires);

        let mut earlier = live.iter().filter_map(|it| Some((it, NotificationChannel::from_slice(&it.requested).ok()?)));
        let find = |correlator: &str| earlier.find(|(_, old)| old.client_correlator.as_deref() == Some(correlator));
        let correlator: Option<&str> = wish.client_correlator.as_deref().filter(|text| !text.is_empty());
        if let Correlation::Repeated((channel, _)) = correlate(correlator, find, |(_, old)| *old == wish)? {
            return Ok(Created::repeated(call.url(channel), call.describe(channel)?));
        }
        let mut channel: Channel = call.negotiate(&wish, requested)?;
        if live.len() >= engine.policy.max_channels {
            return Err(TOO_MANY_RESOURCES.refusal(["notificationChannel"]).into());
        }
        lapsed.iter().try_for_each(|channel| engine.end(call.step, channel))?;
        call.step.rows.put_unread(callback_key(&channel.token), &channel.key());
        engine.save(call.step, &mut channel)?;
        Ok(Created::new(call.url(&channel), call.describe(&channel)?))
    }
}

impl ChannelOperation for ListChannels {
    fn apply(&self, call: Call<'_, '_, '_>) -> Result<NotificationChannelList, Failure> {
        let channels: Vec<Channel> = Channel::all_of(call.step, &call.user)?;
        let live = channels.iter().filter(|channel| call.step.now < channel.expires);
        let documents: Vec<NotificationChannel> = live.map(|it| call.describe(it)).collect::<Result<_, _>>()?;
        let url: AnyUri = ChannelsResource::new(&call.user).url(&call.engine.server);
        Ok(NotificationChannelList::new(url).with_notification_channel(documents))
    }
}

impl ChannelOperation for GetChannel {
    fn apply(&self, mut call: Call<'_, '_, '_>) -> Result<NotificationChannel, Failure> {
        let channel: Channel = call.open(&self.resource.channel_id)?;
        Ok(call.describe(&channel)?)
    }
}

impl ChannelOperation for DeleteChannel {
    fn apply(&self, mut call: Call<'_, '_, '_>) -> Result<(), Failure> {
        let channel: Channel = call.open(&self.resource.channel_id)?;
        Ok(call.engine.end(call.step, &channel)?)
    }
}

impl ChannelOperation for GetLifetime {
    fn apply(&self, mut call: Call<'_, '_, '_>) -> Result<NotificationChannelLifetime, Failure> {
        Ok(call.open(&self.resource.channel_id)?.seconds_left(call.step.now).into())
    }
}

impl ChannelOperation for SetLifetime {
    fn apply(&self, mut call: Call<'_, '_, '_>) -> Result<NotificationChannelLifetime, Failure> {
        let mut channel: Channel = call.open(&self.resource.channel_id)?;
        channel.lifetime_seconds = call.lifetime(self.lifetime.channel_lifetime)?;
        channel.renew(call.step.now);
        // Its reader waits by the old lifetime.
        channel.wake_reader(call.step);
        call.engine.save(call.step, &mut channel)?;
        Ok(channel.lifetime_seconds.into())
    }
}
