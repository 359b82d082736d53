//! OMA's RESTful Network API for Network Message Storage (NMS) and its CPM profile, for clients and
//! servers, with no I/O.
//!
//! ```
//! use omarest_nms::operations::{CreateObject, GetObject};
//! use omarest_nms::rules::Mailbox;
//! use omarest_nms::{BoxId, Flag, Object, Operation, Part, Path, Server};
//!
//! let server = Server::new("https://example.com/api")?;
//! let alice = BoxId::new("base", "tel:+12025550100");
//!
//! // A mailbox in memory stands in for the network.
//! let now = "2030-01-01T12:00:00Z".parse()?;
//! let mut mailbox = Mailbox::new(&alice, now);
//! let mut send = |request| mailbox.handle_http(&request, &server, now).response;
//!
//! let object = Object::new()
//!     .with_parent(Path::from("/inbox"))
//!     .with_attribute("Subject", "Lunch")
//!     .with_flag(Flag::SEEN);
//! let create = CreateObject::new(&alice, (object, Part::plain_text("At one?")));
//! let created = CreateObject::read_response(send(create.to_http(&server)?))?;
//!
//! let stored = GetObject::read_response(send(GetObject::at(created.location).to_http(&server)?))?;
//! assert_eq!(stored.attribute("subject"), Some("Lunch"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! "NMS" with a section number cites the candidate version of 15 July 2014, and "CPM Message Store"
//! cites *CPM Message Store using RESTful API* of 26 September 2017. What is marked *later* was added
//! to NMS after 2014 and is known from implementations only.

pub mod cpm;
#[cfg(feature = "schema")]
mod description;
pub mod exceptions;
mod fingerprint;
mod kept;
pub mod model;
pub mod operations;
pub mod rules;
pub mod sync;

pub use omarest_common as common;
pub use omarest_common::codec::multipart::Part;
pub use omarest_common::{
    Address, AnyUri, ApiRequest, CallbackReference, Created, Document, Format, Links, Notify, Operation, Refusal,
    Resource, Server, Timestamp, codec, engine, http, store,
};
pub use omarest_rcs as rcs;

#[cfg(feature = "schema")]
pub use description::description;
pub use model::*;
pub use operations::{BoxId, Request, Upload};
