//! The XML document of a notification.

use super::report::Report;
use super::{Disposition, MEDIA_TYPE, XML_NAMESPACE, interworking};
use crate::codec::multipart::Part;
use crate::codec::{AnyUri, Document, Element, Extensions, Timestamp, Token};
use crate::{Error, part};

/// A report on one message. RFC 5438.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "imdn", namespace = XML_NAMESPACE, qualified, no_new)]
#[doc(alias = "imdn")]
#[non_exhaustive]
pub struct Notification {
    /// The id of the message that is reported on.
    #[oma(name = "message-id")]
    pub message_id: Token,
    /// That message's `DateTime` header. The schema allows any text.
    pub datetime: Token,
    /// Who got the message.
    #[oma(name = "recipient-uri")]
    pub recipient_uri: Option<AnyUri>,
    /// Whom the message was first sent to.
    #[oma(name = "original-recipient-uri")]
    pub original_recipient_uri: Option<AnyUri>,
    /// That message's subject.
    pub subject: Option<String>,
    #[oma(choice)]
    report: Option<Report>,
    /// Members that this version does not know, and the element of an interworking notification.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

impl Notification {
    /// A report on the message that has this id and was sent at this time.
    pub fn new(message_id: impl Into<Token>, sent: Timestamp, disposition: Disposition) -> Self {
        Self {
            message_id: message_id.into(),
            datetime: sent.to_string().into(),
            recipient_uri: None,
            original_recipient_uri: None,
            subject: None,
            report: Report::new(disposition),
            extensions: match disposition {
                Disposition::Interworking(status) => Extensions::from_iter([interworking::element(status)]),
                _ => Extensions::new(),
            },
        }
    }

    /// What is reported. The schema allows a document that reports nothing.
    pub fn disposition(&self) -> Option<Disposition> {
        let interworking = || interworking::status(&self.extensions).map(Disposition::Interworking);
        self.report.as_ref().map(Report::disposition).or_else(interworking)
    }

    /// When the message that is reported on was sent: [`datetime`](Self::datetime) as a time.
    ///
    /// # Errors
    ///
    /// If it is no date and time with a zone.
    pub fn sent(&self) -> Result<Timestamp, Error> {
        let text: &str = self.datetime.as_str();
        text.parse().map_err(|why| Error::invalid("datetime", text, why))
    }

    /// What stands beside the status, such as the `reason` that Linphone adds.
    pub fn status_extensions(&self) -> Option<&Extensions> {
        self.report.as_ref().map(Report::status_extensions)
    }

    /// Reads the XML in a part.
    ///
    /// # Errors
    ///
    /// If it is no such document, or pairs a type of notification with a status of another type.
    pub fn from_part(part: &Part) -> Result<Self, Error> {
        part::read_xml(part)
    }

    /// Writes the XML as a `message/imdn+xml` part with the disposition `notification`.
    ///
    /// # Errors
    ///
    /// If a value holds a character that XML cannot.
    pub fn to_part(&self) -> Result<Part, Error> {
        Ok(Part::new(MEDIA_TYPE, self.to_xml()?).with_disposition("notification"))
    }
}
