//! Disposition notifications: reports that a message was delivered or displayed (RFC 5438).
//!
//! A sender asks for them in CPIM [`Headers`](super::cpim::Headers), and each comes back as a
//! [`Notification`] inside a CPIM message.
//!
//! ```
//! use omarest_rcs::codec::{Timestamp, multipart::Part};
//! use omarest_rcs::cpim::{Headers, Message};
//! use omarest_rcs::imdn::{Disposition, NotificationRequest};
//!
//! let headers = Headers::new()
//!     .with_from("sip:alice@example.com")
//!     .with_to("sip:bob@example.com")
//!     .with_date_time(Timestamp::UNIX_EPOCH)
//!     .with_message_id("7f3a")
//!     .with_requested_notifications([NotificationRequest::Display]);
//! let message = Message::new(headers, Part::plain_text("Hello"));
//!
//! assert!(message.headers.requests(Disposition::DISPLAYED));
//! let report = message.report(Disposition::DISPLAYED, "90c1", Timestamp::UNIX_EPOCH)?;
//! assert_eq!(report.notifications()?[0].message_id, "7f3a");
//! # Ok::<(), omarest_rcs::Error>(())
//! ```

mod disposition;
mod headers;
mod interworking;
mod notification;
mod report;

pub use self::disposition::{DeliveryStatus, DisplayStatus, Disposition, InterworkingStatus, ProcessingStatus};
pub use self::headers::NotificationRequest;
pub use self::notification::Notification;
use crate::codec::Namespace;

/// The media type of a [`Notification`].
pub const MEDIA_TYPE: &str = "message/imdn+xml";

/// The namespace of IMDN's CPIM headers.
pub const HEADER_NAMESPACE: &str = "urn:ietf:params:imdn";

const XML_NAMESPACE: Namespace = Namespace::new("", "urn:ietf:params:xml:ns:imdn");
