//! A Notification Channel.

use omarest_channel::operations::{CreateChannel, Poll};
use omarest_channel::rules::{ChannelEngine, MemoryServer};
use omarest_channel::{ChannelType, LargePollingNotification, NotificationChannel, Request};
use omarest_common::codec::arbitrary::{Result, Unstructured};
use omarest_common::codec::{Format, Timestamp, WriteOptions};
use omarest_common::{ApiRequest, Operation, Server, http};

use super::super::documents::AnyDocument;
use super::MOST_EVENTS;

const NOW: Timestamp = Timestamp::UNIX_EPOCH;

/// No request gets a 5xx, a refusal changes nothing, and a client can read each POSTed document from a list.
pub(super) fn run(u: &mut Unstructured<'_>) -> Result<usize> {
    let server: Server = Server::new("https://example.com").expect("it is a URL");
    let mut memory: MemoryServer = MemoryServer::new(ChannelEngine::new(server.clone()));
    let create = CreateChannel::new("acr:listener", NotificationChannel::new(ChannelType::LongPolling));
    let created = memory.handle_http(&Operation::to_http(&create, &server).expect("it is valid"), NOW);
    let channel = CreateChannel::read_response(created).ok().and_then(|it| it.resource).expect("it is created");
    let (callback, poll) =
        channel.callback_url.as_ref().zip(channel.channel_url().map(Poll::new)).expect("it has URLs");

    let mut waiting: usize = 0;
    for _ in 0..MOST_EVENTS {
        if u.is_empty() {
            break;
        }
        let format: Format = *u.choose(&[Format::Xml, Format::Json])?;
        let request: Option<http::Request<Vec<u8>>> = match u.int_in_range(0..=3)? {
            0 => u.arbitrary::<Request>()?.to_http(&server.clone().with_format(format)).ok(),
            1 => http::Request::post(callback.as_str()).body(u.arbitrary()?).ok(),
            _ => {
                let body = WriteOptions::new(format).write(&u.arbitrary::<AnyDocument>()?);
                http::Request::post(callback.as_str()).body(body.unwrap_or_default().into()).ok()
            }
        };
        let Some(request) = request else { continue };
        let (is_post, before) = (*request.uri() == *callback.as_str(), memory.store().rows());
        let status: http::StatusCode = memory.handle_http(&request, NOW).status();
        assert!(status.is_success() || (!status.is_server_error() && memory.store().rows() == before), "{status}");
        waiting += usize::from(is_post && status.is_success());
    }

    let posted: usize = waiting;
    while waiting > 0 {
        let server: Server = server.clone().with_format([Format::Xml, Format::Json][waiting % 2]);
        let response = memory.handle_http(&poll.to_http(&server).expect("it is valid"), NOW);
        let list = Poll::read_response::<LargePollingNotification>(response).expect("a client can read it");
        assert!((1..=waiting).contains(&list.entries.len()), "{list:?}");
        waiting -= list.entries.len();
    }
    Ok(posted)
}
