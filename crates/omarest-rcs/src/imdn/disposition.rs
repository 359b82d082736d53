//! What a notification reports.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::codec::ScalarError;
use crate::macros::keywords;

const DISPOSITION_TYPE: &str = "DispositionType";
const DISPOSITION_STATUS: &str = "DispositionStatus";

/// A type of notification with a status that is legal for it. CPM Message Store 5.3.10.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Disposition {
    /// Whether the message reached the recipient.
    Delivery(DeliveryStatus),
    /// What an intermediary did with the message.
    Processing(ProcessingStatus),
    /// Whether the message was shown.
    Display(DisplayStatus),
    /// Whether the message went on as SMS or MMS. This is CPM's addition to RFC 5438.
    Interworking(InterworkingStatus),
}

keywords! {
    /// The status of a delivery notification.
    #[non_exhaustive]
    pub enum DeliveryStatus {
        /// The message reached the recipient.
        Delivered = "delivered",
        /// It did not.
        Failed = "failed",
        /// The notification is withheld.
        Forbidden = "forbidden",
        /// The outcome could not be found out.
        Error = "error",
    }
}

keywords! {
    /// The status of a processing notification.
    #[non_exhaustive]
    pub enum ProcessingStatus {
        /// An intermediary handled the message.
        Processed = "processed",
        /// An intermediary keeps it for later delivery.
        Stored = "stored",
        /// The notification is withheld.
        Forbidden = "forbidden",
        /// The outcome could not be found out.
        Error = "error",
    }
}

keywords! {
    /// The status of a display notification.
    #[non_exhaustive]
    pub enum DisplayStatus {
        /// The message was shown to the recipient.
        Displayed = "displayed",
        /// The notification is withheld.
        Forbidden = "forbidden",
        /// The outcome could not be found out.
        Error = "error",
    }
}

keywords! {
    /// The status of an interworking notification.
    #[non_exhaustive]
    pub enum InterworkingStatus {
        /// The message went on as an SMS.
        LegacySms = "legacy-sms",
        /// It went on as an MMS.
        LegacyMms = "legacy-mms",
        /// It could not go on.
        Error = "error",
    }
}

impl Disposition {
    /// The message was delivered.
    pub const DELIVERED: Self = Self::Delivery(DeliveryStatus::Delivered);
    /// The message was displayed.
    pub const DISPLAYED: Self = Self::Display(DisplayStatus::Displayed);

    /// Reads a type and a status, in any letter case.
    ///
    /// # Errors
    ///
    /// If the type is unknown, or the status is not one of that type's.
    pub fn from_names(kind: &str, status: &str) -> Result<Self, Error> {
        fn read<S: FromStr<Err = ScalarError>>(status: &str) -> Result<S, Error> {
            status.parse().map_err(|why| Error::invalid(DISPOSITION_STATUS, status, why))
        }
        match kind.trim().to_ascii_lowercase().as_str() {
            "delivery" => read(status).map(Self::Delivery),
            "processing" => read(status).map(Self::Processing),
            "display" => read(status).map(Self::Display),
            "interworking" => read(status).map(Self::Interworking),
            _ => Err(Error::invalid(
                DISPOSITION_TYPE,
                kind,
                "expected one of delivery, processing, display, interworking",
            )),
        }
    }

    /// `delivery`, `processing`, `display` or `interworking`.
    pub const fn kind(self) -> &'static str {
        match self {
            Self::Delivery(_) => "delivery",
            Self::Processing(_) => "processing",
            Self::Display(_) => "display",
            Self::Interworking(_) => "interworking",
        }
    }

    /// The status, such as `delivered`.
    pub const fn status(self) -> &'static str {
        match self {
            Self::Delivery(status) => status.as_str(),
            Self::Processing(status) => status.as_str(),
            Self::Display(status) => status.as_str(),
            Self::Interworking(status) => status.as_str(),
        }
    }
}

impl fmt::Display for Disposition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.kind(), self.status())
    }
}
