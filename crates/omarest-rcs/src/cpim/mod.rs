//! CPIM, the wrapper that carries a message's own headers from end to end (RFC 3862).
//!
//! ```
//! use omarest_rcs::codec::multipart::Part;
//! use omarest_rcs::cpim::{Headers, Identity, Message};
//!
//! let headers = Headers::new()
//!     .with_from(Identity::new("sip:alice@example.com").with_name("Alice"))
//!     .with_to("sip:bob@example.com")
//!     .with_message_id("7f3a");
//! let bytes = Message::new(headers, Part::plain_text("Hello")).to_bytes()?;
//!
//! let message = Message::from_bytes(bytes)?;
//! assert_eq!(message.headers.message_id(), Some("7f3a"));
//! assert_eq!(message.content.text()?, "Hello");
//! # Ok::<(), omarest_rcs::Error>(())
//! ```

mod check;
mod escape;
mod header;
mod headers;
mod identity;
mod message;

pub use self::header::Header;
pub use self::headers::Headers;
pub use self::identity::Identity;
pub use self::message::Message;
#[doc(hidden)]
pub use self::message::is_cpim;

/// The place of a fault in the headers.
const CPIM: &str = "CPIM";

/// The media type of a CPIM message.
pub const MEDIA_TYPE: &str = "message/cpim";

/// The namespace of the headers that RFC 3862 itself defines.
pub const NAMESPACE: &str = "urn:ietf:params:cpim-headers:";
