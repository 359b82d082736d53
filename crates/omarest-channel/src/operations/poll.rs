//! Long polling.

use omarest_common::binding::{self, Incoming, Outgoing, Response};
use omarest_common::bytes::Bytes;
use omarest_common::codec::{AnyUri, Document, ErrorKind};
use omarest_common::http::{self, Method, StatusCode};
use omarest_common::{BodyError, HttpBody, Options, Refusal, ResponseError, Scopes, Server, WriteError};

use super::{API, scopes};
use crate::model::{LongPollingRequestParameters, NotificationList, SocketMessage};

/// Waits for a channel's next notifications. Notification Channel 6.3.5.
///
/// Its URL is the server's choice and has no place in the route table, so it has the methods of
/// an [`Operation`](crate::Operation) without being one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Poll {
    /// The channel's `channelURL`, absolute or relative to the server.
    pub channel_url: AnyUri,
    /// The body.
    pub parameters: LongPollingRequestParameters,
}

impl Poll {
    /// A poll of a channel's [`channel_url`](crate::NotificationChannel::channel_url).
    pub fn new(channel_url: impl Into<AnyUri>) -> Self {
        Self { channel_url: channel_url.into(), parameters: LongPollingRequestParameters::new() }
    }

    /// The request for a client to send.
    pub fn to_http(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError> {
        server.request(Method::POST, self.channel_url.as_str(), &self.parameters)
    }

    /// Reads the notifications. One sent outside a list is a list of one, and a time-out is an
    /// empty list. A poll cannot be repeated, so look at those that are
    /// [unreadable](NotificationList::unreadable) too.
    pub fn read_response<N: Document>(
        response: http::Response<impl Into<Bytes>>,
    ) -> Result<NotificationList<N>, ResponseError> {
        Self::read_response_with(response, &Options::new())
    }

    /// As [`read_response`](Self::read_response), with options.
    pub fn read_response_with<N: Document>(
        response: http::Response<impl Into<Bytes>>,
        options: &Options,
    ) -> Result<NotificationList<N>, ResponseError> {
        binding::read_response(response, options).map(|Polled(list)| list)
    }

    /// Reads a request that a server has routed to one of its channel URLs.
    pub fn from_http(request: &http::Request<impl HttpBody>) -> Result<Self, Refusal> {
        Self::from_http_with(request, &Options::new())
    }

    /// As [`from_http`](Self::from_http), with options.
    pub fn from_http_with(request: &http::Request<impl HttpBody>, options: &Options) -> Result<Self, Refusal> {
        // Deployed clients poll with no body, which loses nothing.
        let parameters: Option<LongPollingRequestParameters> =
            binding::read_request(request, &[Method::POST], options)?;
        Ok(Self { channel_url: request.uri().to_string().into(), parameters: parameters.unwrap_or_default() })
    }

    /// The response for a server to send, in the format that `request` asks for.
    pub fn write_response<N: Document>(
        request: &http::Request<impl HttpBody>,
        result: Result<NotificationList<N>, Refusal>,
    ) -> http::Response<Vec<u8>> {
        Self::write_response_with(request, result, &Options::new())
    }

    /// As [`write_response`](Self::write_response), with options.
    pub fn write_response_with<N: Document>(
        request: &http::Request<impl HttpBody>,
        result: Result<NotificationList<N>, Refusal>,
        options: &Options,
    ) -> http::Response<Vec<u8>> {
        binding::write_response(request, result.map(Polled), options)
    }

    /// Whether a token's scopes allow polling. Notification Channel G.1.1.3.
    pub fn is_allowed_by(granted: &Scopes) -> bool {
        granted.allows(&API, &[scopes::LONG_POLL])
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> omarest_common::codec::arbitrary::Arbitrary<'a> for Poll {
    fn arbitrary(
        u: &mut omarest_common::codec::arbitrary::Unstructured<'a>,
    ) -> omarest_common::codec::arbitrary::Result<Self> {
        Ok(Self::new(format!("https://example.com/channels/{}/notifications", u.arbitrary::<u32>()?)))
    }
}

struct Polled<N: Document>(NotificationList<N>);

impl<N: Document> Response for Polled<N> {
    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError> {
        if !incoming.status().is_success() {
            return Err(incoming.error());
        }
        if incoming.status() == StatusCode::NO_CONTENT {
            return Ok(Self(NotificationList::new()));
        }
        let list: Result<NotificationList<N>, BodyError> = incoming.document().or_else(|error| match &error {
            BodyError::Document(inner) if inner.kind() == ErrorKind::UnknownRoot => match incoming.document()? {
                SocketMessage::List(list) => Ok(list),
                SocketMessage::Single(notification) => Ok(NotificationList::from_iter([notification])),
                // `N` may have these roots too.
                _ => incoming.document().map(|notification: N| NotificationList::from_iter([notification])),
            },
            _ => Err(error),
        });
        list.map(Self).map_err(|error| incoming.unreadable(error))
    }

    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.document(&self.0)
    }
}
