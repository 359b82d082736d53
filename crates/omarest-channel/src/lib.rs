//! OMA's RESTful Network API for Notification Channel 1.0, with no I/O: how a client without an
//! HTTP listener receives the notifications of other APIs.
//!
//! A [`NotificationList`] is generic over what it carries: one API's `Notification`, or your own
//! enum of several that derives [`Document`](derive@Document).
//!
//! ```
//! use omarest_channel::operations::{CreateChannel, Poll};
//! use omarest_channel::{ChannelType, LargePollingNotification, NotificationChannel, Operation, Server, http};
//!
//! let server = Server::new("https://example.com/api")?;
//! let channel = NotificationChannel::new(ChannelType::LongPolling).with_channel_lifetime(7200);
//! let request = CreateChannel::new("tel:+19585550100", channel).to_http(&server)?;
//! assert_eq!(request.uri().path(), "/api/notificationchannel/v1/tel%3A%2B19585550100/channels");
//!
//! // Subscribe with the created channel's `callback_reference()`, and poll its `channel_url()`.
//! let request = Poll::new("https://example.com/poll/7").to_http(&server)?;
//! let response = http::Response::new(r#"{"notificationList": {"weatherNotification": null}}"#);
//! let list = Poll::read_response::<LargePollingNotification>(response)?;
//! assert_eq!((list.known().count(), list.entries.len()), (0, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`rules`] is a server's side. The feature `arbitrary` generates valid documents and operations.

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
pub use omarest_common::codec::Entry;
pub use omarest_common::{
    Address, AnyUri, ApiRequest, CallbackReference, Created, Document, Format, Operation, Refusal, Resource, Server,
    Timestamp, codec, engine, http, store,
};
pub use operations::Request;
