//! Notifications whose media travels in the same request. Chat 5.2.2.21.

use omarest_common::binding::Incoming;
use omarest_common::codec::multipart::Part;
use omarest_common::form::Form;
use omarest_common::http::{self, HeaderValue, Method, header};
use omarest_common::{CallbackReference, HttpBody, Link, Notify, Options, Refusal, WriteError};

use super::bodies::read_with_attachments;
use super::checks;
use crate::model::{IncomingInitialMessage, IncomingMultimediaChatMessage, Notification};

/// A notification with the media that came in the same request, as `multipart/form-data`. Chat 5.2.2.21.
///
/// A server usually gives links to fetch media from (Chat 6.24), but may attach it instead. [`Notify::from_http`] has
/// nowhere to put attachments and answers such a request with 415; [`from_http`](Self::from_http) reads both forms.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotificationWithMedia {
    /// The document.
    pub notification: Notification,
    /// The media of its multimedia message. A presentation part, if there is one, is first.
    pub attachments: Vec<Part>,
}

impl NotificationWithMedia {
    /// A notification with nothing attached.
    pub fn new(notification: impl Into<Notification>) -> Self {
        Self { notification: notification.into(), attachments: Vec::new() }
    }

    /// Sets the media.
    #[must_use]
    pub fn with_attachments(mut self, attachments: impl IntoIterator<Item = Part>) -> Self {
        self.attachments = attachments.into_iter().collect();
        self
    }

    /// The attached part that the link of an item or a thumbnail names. `None` for media that is stored elsewhere.
    pub fn attachment(&self, link: &Link) -> Option<&Part> {
        checks::named_part(&link.href, &self.attachments)
    }

    /// As [`Notify::to_http`]. With attachments the body is `multipart/form-data`.
    ///
    /// # Errors
    /// Also if there are attachments but no multimedia message, or a part cannot be written.
    pub fn to_http(&self, callback: &CallbackReference) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.to_http_with(callback, &Options::new())
    }

    /// As [`to_http`](Self::to_http), in the style that `options` sets.
    pub fn to_http_with(
        &self,
        callback: &CallbackReference,
        options: &Options,
    ) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.check()?;
        let request = self.notification.to_http_with(callback, options)?;
        if self.attachments.is_empty() {
            return Ok(request);
        }
        let (mut head, document) = request.into_parts();
        let form = Form::new(Part::new(callback.format().media_type(), document));
        let body = form.with_attachments(self.attachments.iter().cloned()).to_body()?;
        let content_type = body.content_type.and_then(|content_type| HeaderValue::try_from(content_type).ok());
        head.headers.insert(header::CONTENT_TYPE, content_type.ok_or(WriteError::Header(header::CONTENT_TYPE))?);
        head.headers.insert("mime-version", HeaderValue::from_static("1.0"));
        Ok(http::Request::from_parts(head, body.bytes))
    }

    /// As [`Notify::from_http`], for a document or a form. Acknowledge it with [`Notify::write_response`].
    ///
    /// # Errors
    /// 405 for another method; 400, 413 or 415 for a faulty body.
    pub fn from_http(request: &http::Request<impl HttpBody>) -> Result<Self, Refusal> {
        Self::from_http_with(request, &Options::new())
    }

    /// As [`from_http`](Self::from_http), with other options.
    pub fn from_http_with(request: &http::Request<impl HttpBody>, options: &Options) -> Result<Self, Refusal> {
        let incoming = Incoming::from_request(request, options);
        if request.method() != Method::POST || !incoming.is_multipart() {
            return Notification::from_http_with(request, options).map(Self::new);
        }
        let read = read_with_attachments(&incoming).and_then(|(notification, attachments)| {
            let read = Self { notification, attachments };
            if options.is_strict() {
                read.check()?;
            }
            Ok(read)
        });
        read.map_err(|refusal| refusal.for_request_with(request, options))
    }

    fn check(&self) -> Result<(), Refusal> {
        self.notification.check()?;
        self.message().map_or_else(|| checks::no_attachments(&self.attachments), |_| Ok(()))
    }

    pub(crate) fn message(&self) -> Option<&IncomingMultimediaChatMessage> {
        match &self.notification {
            Notification::MultimediaMessage(notification) => Some(&notification.message),
            Notification::Invitation(invitation) => match &invitation.initial_message {
                Some(IncomingInitialMessage::Multimedia(message)) => Some(message),
                _ => None,
            },
            _ => None,
        }
    }
}

#[cfg(feature = "arbitrary")]
mod generate {
    use omarest_common::codec::arbitrary::{Arbitrary, Result, Unstructured};

    use super::{Notification, NotificationWithMedia};

    impl<'a> Arbitrary<'a> for NotificationWithMedia {
        fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
            let mut generated = Self::new(Notification::arbitrary(u)?);
            if generated.message().is_some() {
                generated.attachments = (0..u.int_in_range(0..=3)?).map(|_| u.arbitrary()).collect::<Result<_>>()?;
            }
            Ok(generated)
        }
    }
}
