//! Long polling. Notification Channel 5.3.2 to 5.3.6, 5.3.19 and 6.3.

use omarest_common::bytes::Bytes;
use omarest_common::codec::{Format, Timestamp};
use omarest_common::engine::Caller;
use omarest_common::engine::hooks::{Failure, Step};
use omarest_common::http;
use omarest_common::http::header::{CONTENT_LENGTH, CONTENT_TYPE, HeaderValue};
use omarest_common::store::Wait;

use super::ChannelEngine;
use super::channel::{Channel, Reader, unknown_channel};
use super::manage::admit_reader;
use crate::model::exceptions::SIMULTANEOUS_REQUESTS;
use crate::model::{LargePollingNotification, NotificationList};
use crate::operations::{ChannelResource, Poll, scopes};

impl ChannelEngine {
    pub(super) fn poll(
        &self,
        step: &mut Step<'_, '_>,
        resource: ChannelResource,
        request: &http::Request<Bytes>,
        caller: &Caller,
    ) -> Result<http::Response<Vec<u8>>, Failure> {
        Poll::from_http_with(request, self.server.options())?;
        let mut channel: Channel = admit_reader(step, resource, caller, scopes::LONG_POLL)?;
        if channel.is_socket {
            return Err(unknown_channel().into());
        }
        let id: u128 = match request.extensions().get::<Wait>().and_then(|wait| wait.state().try_into().ok()) {
            Some(id) => u128::from_be_bytes(id),
            None => channel.seat_reader(step),
        };
        let reader: Option<&Reader> = channel.reader.as_ref().filter(|reader| reader.id == id);
        let began: Timestamp = reader.ok_or_else(|| SIMULTANEOUS_REQUESTS.refusal([]))?.since;
        let (now, end): (Timestamp, Timestamp) = (step.now, began.saturating_add(self.policy.poll_timeout));

        let empty: NotificationList<LargePollingNotification> = NotificationList::new();
        let mut response: http::Response<Vec<u8>> =
            Poll::write_response_with(request, Ok(empty), self.server.options());
        let wanted: Option<Format> = Format::detect(response.body());
        let ripe: Option<Timestamp> = self.ripe_at(step, &channel)?;
        let is_due: bool = end <= now || ripe.is_some_and(|ripe| ripe <= now);
        let list: Option<(Format, String)> =
            if is_due { self.take(step, &mut channel, wanted)?.finish() } else { None };

        if list.is_none() && now < end {
            let until: Timestamp = self.ripe_at(step, &channel)?.map_or(end, |ripe| ripe.min(end));
            response.extensions_mut().insert(channel.wait(id, until, now));
            // A channel does not lapse under a waiting poll, however short its lifetime is.
            channel.renew(end);
        } else {
            channel.reader = None;
            channel.renew(now);
        }
        if let Some((format, text)) = list {
            if Some(format) != wanted {
                response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(format.media_type()));
            }
            if let Some(length) = response.headers_mut().get_mut(CONTENT_LENGTH) {
                *length = text.len().into();
            }
            *response.body_mut() = text.into();
        }
        self.save(step, &mut channel)?;
        Ok(response)
    }
}
