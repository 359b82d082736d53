//! Disposition notifications as objects. CPM Message Store 5.3.10.

use omarest_common::Address;

use super::attributes::{Reader, Writer};
use super::{Envelope, Kind, Message};
use crate::Object;
use crate::codec::Timestamp;
use crate::codec::multipart::Part;
use crate::cpm::error::PAYLOAD;
use crate::cpm::imdn::{Disposition, HEADER_NAMESPACE, Notification};
use crate::cpm::{Error, ErrorKind, cpim};
use crate::model::attribute_names::{
    DISPOSITION_ORIGINAL_MESSAGE_ID, DISPOSITION_ORIGINAL_TO, DISPOSITION_STATUS, DISPOSITION_TYPE,
};

/// Each object gets its own copy of the envelope, so a batch multiplies the headers' size.
const LARGEST_BATCH: usize = 256;

/// A disposition notification, held in attributes and with no payload. CPM Message Store 5.3.10.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImdnObject {
    /// The notification's own sender, recipient and so on.
    pub envelope: Envelope,
    /// What is reported.
    #[doc(alias = "DispositionType", alias = "DispositionStatus")]
    pub disposition: Disposition,
    /// The correlation id of the message that is reported on.
    #[doc(alias = "DispositionOriginalMessageID")]
    pub original_message_id: String,
    /// The recipient of that message whom the report is about.
    #[doc(alias = "DispositionOriginalTo")]
    pub original_to: Address,
    /// What this view has no field for: flags, URLs and unknown attributes.
    pub object: Object,
}

impl ImdnObject {
    /// A report on what became of a message at one of its recipients.
    pub fn new(
        envelope: impl Into<Envelope>,
        disposition: Disposition,
        original_message_id: impl Into<String>,
        original_to: impl Into<Address>,
    ) -> Self {
        Self {
            envelope: envelope.into(),
            disposition,
            original_message_id: original_message_id.into(),
            original_to: original_to.into(),
            object: Object::new(),
        }
    }

    /// The object for a notification. The profile has no attribute for its `datetime` or `subject`,
    /// which are those of the original message.
    ///
    /// The recipient is the `original-recipient-uri`, or else the `recipient-uri`, or else the
    /// envelope's sender.
    ///
    /// # Errors
    ///
    /// If the notification reports nothing, or none of those three is there.
    pub fn from_notification(envelope: impl Into<Envelope>, notification: &Notification) -> Result<Self, Error> {
        let envelope: Envelope = envelope.into();
        let disposition = notification.disposition().ok_or_else(|| Error::missing(DISPOSITION_TYPE))?;
        let named = notification.original_recipient_uri.as_ref().or(notification.recipient_uri.as_ref());
        let recipient = named.map(|uri| Address::from(uri.as_str())).or_else(|| envelope.from.clone());
        let recipient = recipient.ok_or_else(|| Error::missing(DISPOSITION_ORIGINAL_TO))?;
        Ok(Self::new(envelope, disposition, notification.message_id.as_str(), recipient))
    }

    /// The XML form, given the date of the original message.
    pub fn to_notification(&self, original_date: Timestamp) -> Notification {
        Notification::new(self.original_message_id.as_str(), original_date, self.disposition)
            .with_recipient_uri(self.original_to.as_str())
            .with_original_recipient_uri(self.original_to.as_str())
    }

    /// One object for each notification in a CPIM message, with the envelope filled as by
    /// [`Message::from_cpim`]. A correlation id names one object, so the members of a batch get the
    /// message's with `#1`, `#2` and so on after it.
    ///
    /// # Errors
    ///
    /// If the message holds no notification, a malformed one, or more than 256.
    pub fn from_cpim(envelope: impl Into<Envelope>, message: &cpim::Message) -> Result<Vec<Self>, Error> {
        let notifications = message.notifications()?;
        if notifications.is_empty() {
            return Err(Error::new(ErrorKind::WrongKind, PAYLOAD, "it holds no notification"));
        }
        if notifications.len() > LARGEST_BATCH {
            let message = format!("over the limit of {LARGEST_BATCH} notifications in a batch");
            return Err(Error::new(ErrorKind::LimitExceeded, PAYLOAD, message));
        }
        let Message { envelope, object, .. } = Message::from_cpim(envelope, message)?;
        let view = |(notification, number): (&Notification, usize)| {
            let mut envelope: Envelope = envelope.clone();
            if notifications.len() > 1 {
                envelope.correlation_id = envelope.correlation_id.map(|id| format!("{id}#{number}"));
            }
            Ok(Self { object: object.clone(), ..Self::from_notification(envelope, notification)? })
        };
        notifications.iter().zip(1..).map(view).collect()
    }

    /// The CPIM message that carries the notification, given the date of the original message. It
    /// asks for no notification itself, whatever the stored headers say (RFC 5438 section 7.2.1).
    ///
    /// # Errors
    ///
    /// If a value holds a character that XML cannot.
    pub fn to_cpim(&self, original_date: Timestamp) -> Result<cpim::Message, Error> {
        let mut headers: cpim::Headers = self.envelope.cpim_headers();
        let is_request = |header: &cpim::Header| {
            header.namespace() == HEADER_NAMESPACE && header.name() == "Disposition-Notification"
        };
        if headers.iter().any(is_request) {
            let kept = headers.iter().filter(|header| !is_request(header)).map(ToString::to_string);
            headers = Vec::from_iter(kept).join("\r\n").parse()?;
        }
        Ok(cpim::Message::new(headers, self.to_notification(original_date).to_part()?))
    }

    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Error> {
        reader.refuse_payload()?;
        reader.context(Kind::Imdn);
        let kind = reader.required(DISPOSITION_TYPE, &[])?;
        Ok(Self {
            envelope: Envelope::read(&mut reader)?,
            disposition: Disposition::from_names(&kind, &reader.required(DISPOSITION_STATUS, &[])?)?,
            original_message_id: reader.required(DISPOSITION_ORIGINAL_MESSAGE_ID, &[])?,
            original_to: reader.required(DISPOSITION_ORIGINAL_TO, &[])?.into(),
            object: reader.rest,
        })
    }

    pub(super) fn write(&self, writer: &mut Writer) -> Result<Option<Part>, Error> {
        writer.context(Kind::Imdn);
        self.envelope.write(writer);
        writer.put(DISPOSITION_TYPE, [self.disposition.kind()]);
        writer.put(DISPOSITION_STATUS, [self.disposition.status()]);
        writer.put(DISPOSITION_ORIGINAL_MESSAGE_ID, [&self.original_message_id]);
        writer.put(DISPOSITION_ORIGINAL_TO, [&self.original_to]);
        Ok(None)
    }
}
