//! IMDN's part of a CPIM message (RFC 5438).

use super::{DeliveryStatus, Disposition, HEADER_NAMESPACE, MEDIA_TYPE, Notification};
use crate::codec::{Enumeration, Timestamp, Unrecognized};
use crate::cpim::{Header, Headers, Identity, Message};
use crate::error::PAYLOAD;
use crate::part::has_type;
use crate::{Error, ErrorKind};

const MESSAGE_ID: &str = "Message-ID";
const REQUESTS: &str = "Disposition-Notification";
const ORIGINAL_TO: &str = "Original-To";
const RECORD_ROUTE: &str = "IMDN-Record-Route";
const ROUTE: &str = "IMDN-Route";

/// A kind of notification that a sender asks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum NotificationRequest {
    /// That the message was delivered.
    #[oma(name = "positive-delivery")]
    PositiveDelivery,
    /// That it could not be.
    #[oma(name = "negative-delivery")]
    NegativeDelivery,
    /// What intermediaries did with it.
    #[oma(name = "processing")]
    Processing,
    /// That it was shown.
    #[oma(name = "display")]
    Display,
    /// That it went on as SMS or MMS.
    #[oma(name = "interworking")]
    Interworking,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// The headers of RFC 5438.
impl Headers {
    /// The id that notifications refer to this message by.
    pub fn message_id(&self) -> Option<&str> {
        self.get(HEADER_NAMESPACE, MESSAGE_ID).map(Header::value)
    }

    /// The notifications that the sender asks for, without any parameters that they have.
    pub fn requested_notifications(&self) -> impl Iterator<Item = NotificationRequest> {
        self.get_all(HEADER_NAMESPACE, REQUESTS)
            .flat_map(|header| {
                let mut is_quoted = false;
                header.value().split(move |c| {
                    is_quoted ^= c == '"';
                    c == ',' && !is_quoted
                })
            })
            .map(|item| item.split_once(';').map_or(item, |(name, _)| name).trim_ascii())
            .filter(|name| !name.is_empty())
            .map(NotificationRequest::from)
    }

    /// Whether the sender asks to be told of this outcome.
    pub fn requests(&self, disposition: Disposition) -> bool {
        use NotificationRequest::{Display, Interworking, NegativeDelivery, PositiveDelivery, Processing};
        self.requested_notifications().any(|request| match disposition {
            Disposition::Delivery(DeliveryStatus::Delivered) => request == PositiveDelivery,
            Disposition::Delivery(DeliveryStatus::Failed) => request == NegativeDelivery,
            Disposition::Delivery(_) => matches!(request, PositiveDelivery | NegativeDelivery),
            Disposition::Processing(_) => request == Processing,
            Disposition::Display(_) => request == Display,
            Disposition::Interworking(_) => request == Interworking,
        })
    }

    /// Whom the message was sent to before an intermediary changed `To`.
    pub fn original_to(&self) -> Option<Identity> {
        self.get(HEADER_NAMESPACE, ORIGINAL_TO).map(Header::identity)
    }

    /// The intermediaries that want the notifications for this message to pass through them.
    pub fn record_route(&self) -> impl Iterator<Item = Identity> {
        self.get_all(HEADER_NAMESPACE, RECORD_ROUTE).map(Header::identity)
    }

    /// The intermediaries that this notification has yet to pass through.
    pub fn route(&self) -> impl Iterator<Item = Identity> {
        self.get_all(HEADER_NAMESPACE, ROUTE).map(Header::identity)
    }

    /// Adds `Message-ID`.
    #[must_use]
    pub fn with_message_id(self, id: impl AsRef<str>) -> Self {
        self.with_text(HEADER_NAMESPACE, MESSAGE_ID, id.as_ref())
    }

    /// Adds `Disposition-Notification`.
    #[must_use]
    pub fn with_requested_notifications(self, requests: impl IntoIterator<Item = NotificationRequest>) -> Self {
        let names: Vec<String> = requests.into_iter().map(|request| request.to_string()).collect();
        self.with_text(HEADER_NAMESPACE, REQUESTS, &names.join(", "))
    }

    /// Adds `Original-To`.
    #[must_use]
    pub fn with_original_to(self, recipient: impl Into<Identity>) -> Self {
        self.with_identity(HEADER_NAMESPACE, ORIGINAL_TO, &recipient.into())
    }

    /// Adds one `IMDN-Record-Route`.
    #[must_use]
    pub fn with_record_route(self, intermediary: impl Into<Identity>) -> Self {
        self.with_identity(HEADER_NAMESPACE, RECORD_ROUTE, &intermediary.into())
    }

    /// Adds one `IMDN-Route`.
    #[must_use]
    pub fn with_route(self, intermediary: impl Into<Identity>) -> Self {
        self.with_identity(HEADER_NAMESPACE, ROUTE, &intermediary.into())
    }
}

/// Notifications in CPIM messages.
impl Message {
    /// The notifications in this message: one, several in a batch, or none if it has other content.
    ///
    /// # Errors
    ///
    /// If a `message/imdn+xml` part is malformed.
    pub fn notifications(&self) -> Result<Vec<Notification>, Error> {
        self.content.leaves().filter(|part| has_type(part, MEDIA_TYPE)).map(Notification::from_part).collect()
    }

    /// Whether this message is itself a notification or a batch of them, by its disposition or its type.
    pub fn is_notification(&self) -> bool {
        self.content.disposition().is_some_and(|own| own.kind() == "notification")
            || self.content.leaves().any(|part| has_type(part, MEDIA_TYPE))
    }

    /// Whether to [`report`](Self::report) this outcome: the sender asks for it, and the message is no notification.
    pub fn requests(&self, disposition: Disposition) -> bool {
        self.headers.requests(disposition) && !self.is_notification()
    }

    /// The notification that this message's first `To` sends back to its sender, with a fresh
    /// `message_id` of its own. [`requests`](Self::requests) tells whether one is wanted.
    ///
    /// # Errors
    ///
    /// If this message lacks `From`, `To`, `DateTime` or `Message-ID`, or is itself a notification, which is never
    /// answered (RFC 5438 section 7.2.1).
    pub fn report(&self, disposition: Disposition, message_id: impl AsRef<str>, now: Timestamp) -> Result<Self, Error> {
        if self.is_notification() {
            return Err(Error::new(ErrorKind::WrongKind, PAYLOAD, "a notification is never answered with another"));
        }
        let own = &self.headers;
        let sender = own.from().ok_or_else(|| Error::missing("From"))?;
        let recipient = own.to().next().ok_or_else(|| Error::missing("To"))?;
        let sent = own.date_time()?.ok_or_else(|| Error::missing("DateTime"))?;
        let id = own.message_id().ok_or_else(|| Error::missing(MESSAGE_ID))?;

        let original_recipient = own.original_to().unwrap_or_else(|| recipient.clone());
        let notification = Notification::new(id, sent, disposition)
            .with_recipient_uri(recipient.address.as_str())
            .with_original_recipient_uri(original_recipient.address.as_str());
        let headers =
            Headers::new().with_from(recipient).with_to(sender).with_date_time(now).with_message_id(message_id);
        Ok(Self::new(own.record_route().fold(headers, Headers::with_route), notification.to_part()?))
    }
}
