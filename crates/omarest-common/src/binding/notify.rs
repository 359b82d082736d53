//! Notifications: requests from a server to a subscriber's callback URL.

use bytes::Bytes;
use http::{Method, StatusCode};
use omarest_codec::Document;
use omarest_codec::url::Url;

use super::exchange::{read_body, read_response};
use super::server::http_url;
use super::{Body, HttpBody, Incoming, Options, Outgoing, ResponseContent, ResponseError, WriteError};
use crate::{CallbackReference, Refusal};

/// A document that a server posts to a subscriber. ParlayREST Common 6.2.5 and 6.3.3.
///
/// A server calls [`to_http`](Self::to_http) and [`read_response`](Self::read_response). A callback
/// endpoint calls [`from_http`](Self::from_http) and [`write_response`](Self::write_response).
pub trait Notify: Document + Clone {
    /// Replaces the `callbackData`.
    fn set_callback_data(&mut self, data: Option<String>);

    /// Checks the API's rules on what this notification must hold, such as its links.
    ///
    /// Writing always does so. Reading does only when strict, since deployed servers omit links.
    fn check(&self) -> Result<(), Refusal> {
        Ok(())
    }

    /// The POST to the subscriber, in the format that it chose and with its `callbackData`.
    ///
    /// The subscriber picks the URL: decide whether the server may connect there before sending.
    ///
    /// # Errors
    ///
    /// If [`check`](Self::check) fails, the body cannot be written, or `notifyURL` is no absolute
    /// `http` or `https` URL.
    fn to_http(&self, callback: &CallbackReference) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.to_http_with(callback, &Options::new())
    }

    /// As [`to_http`](Self::to_http), in the style that `options` sets.
    fn to_http_with(
        &self,
        callback: &CallbackReference,
        options: &Options,
    ) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.check()?;
        let url: Url = http_url(callback.notify_url.as_str(), None)?;
        let mut notification: Self = self.clone();
        notification.set_callback_data(callback.callback_data.clone());
        let mut outgoing = Outgoing::request(options, callback.format(), url.into(), ResponseContent::Empty)?;
        outgoing.document(&notification)?;
        outgoing.into_request(Method::POST)
    }

    /// Reads a notification that was posted to any path.
    ///
    /// # Errors
    ///
    /// 405 for another method; 400, 413 or 415 for a faulty body.
    fn from_http(request: &http::Request<impl HttpBody>) -> Result<Self, Refusal> {
        Self::from_http_with(request, &Options::new())
    }

    /// As [`from_http`](Self::from_http), with other options.
    fn from_http_with(request: &http::Request<impl HttpBody>, options: &Options) -> Result<Self, Refusal> {
        read_body(request, &[Method::POST], ResponseContent::Empty, options)
            .and_then(|Received(notification): Received<Self>| {
                if options.is_strict() {
                    notification.check()?;
                }
                Ok(notification)
            })
            .map_err(|refusal| refusal.for_request_with(request, options))
    }

    /// The 204 that acknowledges a notification.
    fn write_response() -> http::Response<Vec<u8>> {
        let mut response: http::Response<Vec<u8>> = http::Response::default();
        *response.status_mut() = StatusCode::NO_CONTENT;
        response
    }

    /// Reads the subscriber's answer: any 2xx means that the notification was delivered.
    fn read_response(response: http::Response<impl Into<Bytes>>) -> Result<(), ResponseError> {
        read_response(response, &Options::new())
    }
}

/// A notification as its subscriber reads it.
struct Received<N>(N);

impl<N: Document> Body for Received<N> {
    fn read(incoming: &Incoming<'_>) -> Result<Self, Refusal> {
        Ok(Self(incoming.for_subscriber().document()?))
    }

    fn write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.document(&self.0)
    }
}

/// A notification with the subscriber that it is for: what a server's rules say to send.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Delivery<N> {
    /// Where and in which format to send it.
    pub callback: CallbackReference,
    /// The notification.
    pub notification: N,
}

impl<N: Notify> Delivery<N> {
    /// Addresses a notification, and copies the subscriber's `callbackData` into it.
    pub fn new(callback: CallbackReference, notification: impl Into<N>) -> Self {
        let mut notification: N = notification.into();
        notification.set_callback_data(callback.callback_data.clone());
        Self { callback, notification }
    }

    /// As [`Notify::to_http`].
    pub fn to_http(&self) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.notification.to_http(&self.callback)
    }

    /// As [`Notify::to_http_with`].
    pub fn to_http_with(&self, options: &Options) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.notification.to_http_with(&self.callback, options)
    }
}
