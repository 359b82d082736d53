//! OMA's RESTful Network API for Chat 1.0, for clients and servers, with no I/O.
//!
//! ```
//! use omarest_chat::operations::SendMessage;
//! use omarest_chat::rules::Service;
//! use omarest_chat::{ChatMessage, MessageStatus, Operation, Server, Timestamp};
//!
//! let server = Server::new("https://example.com/api")?;
//! let message = ChatMessage::new("On my way").with_report_request([MessageStatus::Displayed]);
//! let request = SendMessage::adhoc("tel:+19585550100", "tel:+19585550101", message).to_http(&server)?;
//!
//! // Send that with any HTTP client. Here a server in memory answers it.
//! let response = Service::new(server).handle_http(&request, Timestamp::UNIX_EPOCH);
//!
//! let created = SendMessage::read_response(response)?;
//! assert!(created.location.as_str().ends_with("/adhoc/messages/msg001"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Module | What it holds |
//! |---|---|
//! | [`model`] | The documents, in XML and JSON. Also at the crate's root |
//! | [`operations`] | Each resource and method, to and from the `http` crate's types |
//! | [`rules`] | What a server must do next, as state machines and as a whole server |
//! | [`rcs`] | What messages carry: files, locations, rich cards and reactions |
//! | [`client`] | What a bot does by itself |
//!
//! The feature `arbitrary` generates valid documents, operations and sequences of requests.

pub mod client;
#[cfg(feature = "schema")]
mod description;
pub mod model;
pub mod operations;
pub mod rules;

#[cfg(feature = "schema")]
pub use description::description;
pub use model::*;
pub use omarest_common as common;
pub use omarest_common::codec::multipart::Part;
pub use omarest_common::{
    Address, AnyUri, ApiRequest, CallbackReference, Created, Document, Format, Links, Notify, Operation, Refusal,
    Resource, Server, Timestamp, codec, engine, http, store,
};
pub use omarest_rcs as rcs;
pub use operations::Request;
