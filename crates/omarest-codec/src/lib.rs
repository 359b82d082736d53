//! XML, JSON and MIME multipart for OMA's RESTful Network APIs. It knows no API and does no I/O.
//!
//! One declaration gives a type its XML, both styles of JSON, serde and its checks:
//!
//! ```
//! use omarest_codec::{AnyUri, Document, Element, Extensions, Namespace};
//!
//! const SMS: Namespace = Namespace::new("sms", "urn:oma:xml:rest:netapi:sms:1");
//!
//! #[derive(Clone, Debug, PartialEq, Element)]
//! #[oma(root = "inboundSMSMessage", namespace = SMS)]
//! pub struct InboundSms {
//!     pub sender_address: AnyUri,
//!     pub message: String,
//!     #[oma(name = "resourceURL")]
//!     pub resource_url: Option<AnyUri>,
//!     pub extensions: Extensions,
//! }
//!
//! let sms = InboundSms::new("tel:+19585550100", "On my way");
//! assert_eq!(sms.to_json(), r#"{"inboundSMSMessage":{"senderAddress":"tel:+19585550100","message":"On my way"}}"#);
//! assert_eq!(InboundSms::from_xml(sms.to_xml()?)?, sms);
//! # Ok::<(), omarest_codec::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Declare a type | [`Element`], [`Choice`], [`Enumeration`], [`Document`](derive@Document), [`Scalar`] |
//! | Read and write | [`Document`](trait@Document); [`ReadOptions`] and [`WriteOptions`] for more control |
//! | See what a sender got wrong | [`ReadOptions::check`], [`Deviation`] |
//! | Reach what no type describes | [`Extensions`], [`Node`], [`Tree`] |
//! | Split or build a MIME body | [`multipart`] |
//!
//! The feature `arbitrary` gives every declared type an `Arbitrary` that makes valid values. The feature
//! `schema` adds the module `describe`, which gives JSON Schema and XSD.

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod derives;
#[cfg(feature = "schema")]
pub mod describe;
mod deviation;
mod document;
mod error;
mod format;
#[cfg(feature = "arbitrary")]
mod generate;
mod limits;
pub mod multipart;
mod namespace;
mod position;
mod read;
#[doc(hidden)]
mod roots;
mod scalar;
mod scan;
#[doc(hidden)]
mod schema;
mod sort;
mod syntax;
mod tree;
#[doc(hidden)]
mod value;
mod write;

#[cfg(feature = "arbitrary")]
pub use {arbitrary, generate::arbitrary_text};
pub use {chrono, serde, url};

pub use self::derives::*;
pub use self::deviation::{Checked, Deviation, DeviationKind};
pub use self::document::{Document, Entry};
pub use self::error::{Error, ErrorKind};
pub use self::format::Format;
pub use self::limits::Limits;
pub use self::namespace::{Namespace, Root};
pub use self::position::Position;
pub use self::read::ReadOptions;
pub use self::scalar::{AnyUri, Decimal, Scalar, ScalarError, ScalarKind, Timestamp, Token, Unrecognized};
pub use self::tree::{Extensions, Node, Tree};
pub use self::write::{ListStyle, ScalarStyle, WriteOptions};
