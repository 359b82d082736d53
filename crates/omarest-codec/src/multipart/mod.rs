//! MIME entities and multipart bodies (RFC 2045 and RFC 2046).
//!
//! A [`Part`] is one entity: either a leaf with its decoded bytes, or a multipart that holds more
//! parts. Reading shares the input's memory, so a payload is copied only where base64 or
//! quoted-printable has to be undone.
//!
//! ```
//! use omarest_codec::multipart::{Limits, Part};
//!
//! let sent = Part::mixed([
//!     Part::plain_text("Look at this"),
//!     Part::new("image/png", b"\x89PNG\r\n".to_vec()).with_filename("été.png"),
//! ]);
//! let body = sent.to_body()?;
//!
//! let content_type = body.content_type.unwrap_or_default();
//! let received = Part::from_body(content_type, body.bytes, &Limits::new())?;
//! assert_eq!(received.parts()[1].filename(), Some("été.png"));
//! assert_eq!(received, sent);
//! # Ok::<(), omarest_codec::multipart::Error>(())
//! ```
//!
//! Reading accepts what real senders write: LF-only line ends, folded headers, curly quotes, a
//! trailing `;`, a nested multipart with no blank line before its first delimiter, and header
//! bytes in ISO-8859-1. An outer boundary ends an inner multipart that was left open. A body that
//! lacks its own closing delimiter is always an error, because nothing tells it from an upload that
//! broke off.

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod charset;
mod cid;
mod delimiter;
mod error;
mod limits;
mod media_type;
mod parameters;
mod part;
mod read;
mod stored;
mod transfer;
mod words;
mod write;

pub use bytes::Bytes;

pub use self::cid::{cid_to_content_id, content_id_to_cid};
pub use self::error::{Error, ErrorKind};
pub use self::limits::Limits;
pub use self::media_type::{Disposition, MediaType};
pub use self::part::Part;
pub use self::words::decode_words;
pub use self::write::Body;
