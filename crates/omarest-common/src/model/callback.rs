use omarest_codec::{AnyUri, Element, Enumeration, Extensions, Format, Unrecognized};

/// Where and how a subscriber wants its notifications. ParlayREST Common 6.2.5.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct CallbackReference {
    /// The URL that notifications are posted to.
    #[oma(name = "notifyURL")]
    pub notify_url: AnyUri,
    /// Text that the server copies into each notification.
    pub callback_data: Option<String>,
    /// The format asked for. See [`format`](Self::format).
    pub notification_format: Option<NotificationFormat>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl CallbackReference {
    /// The format of notifications: XML unless JSON was asked for. ParlayREST Common 5.5 e.
    pub fn format(&self) -> Format {
        match self.notification_format {
            Some(NotificationFormat::Json) => Format::Json,
            _ => Format::Xml,
        }
    }

    /// As a server shows it: a `notificationFormat` names the [`format`](Self::format) in use, whatever was asked for.
    #[doc(hidden)]
    #[must_use]
    pub fn as_granted(&self) -> Self {
        Self { notification_format: self.notification_format.as_ref().map(|_| self.format().into()), ..self.clone() }
    }
}

/// The format that a subscriber asks for. ParlayREST Common 6.2.1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum NotificationFormat {
    /// XML.
    #[oma(name = "XML")]
    Xml,
    /// JSON.
    #[oma(name = "JSON")]
    Json,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

impl From<Format> for NotificationFormat {
    fn from(format: Format) -> Self {
        if format == Format::Json { Self::Json } else { Self::Xml }
    }
}
