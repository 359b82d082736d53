//! Common types, exceptions, addresses and the HTTP binding of OMA's RESTful Network APIs.
//!
//! Each API's crate re-exports this one as `common`. Depend on it directly to declare another API.
//!
//! ```
//! use omarest_common::exceptions::NO_VALID_ADDRESSES;
//! use omarest_common::{Document, RequestError};
//!
//! let error = RequestError::from_json(
//!     r#"{"requestError": {"serviceException": {"messageId": "SVC0004",
//!         "text": "Nobody in %1 can be reached", "variables": "participant"}}}"#,
//! )?;
//! assert!(error.is(&NO_VALID_ADDRESSES));
//! assert_eq!(error.to_string(), "SVC0004: Nobody in participant can be reached");
//! # Ok::<(), omarest_common::codec::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Send a request and read its result | [`Server`], [`Operation`], [`ResponseError`] |
//! | Repeat a request where that is safe | [`client`] |
//! | Answer a request | [`ApiRequest`], [`Refusal`], [`exceptions`](mod@exceptions), [`correlate`] |
//! | Send or receive a notification | [`Notify`] |
//! | Keep a server's state in a database | [`engine`], [`store`] |
//! | Build a resource's URL, or read one | [`Resource`] |
//! | Declare an API | [`resource!`], [`requests!`], [`response!`], [`exceptions!`], [`binding`] |
//! | Get its OpenAPI, JSON Schema and XSD | The module `describe`, with the feature `schema` |

mod address;
pub mod binding;
pub mod client;
mod correlation;
#[cfg(feature = "schema")]
pub mod describe;
pub mod engine;
mod exception_kind;
pub mod exceptions;
pub mod form;
pub mod model;
mod one_line;
mod refusal;
mod state_version;

pub use omarest_codec::{AnyUri, Document, Format, Timestamp};
pub use {bytes, http, omarest_codec as codec, omarest_store as store};

pub use self::address::{Address, AddressError, AddressKind};
pub use self::binding::{
    Api, ApiRequest, BodyError, Created, Delivery, HttpBody, Notify, Operation, Options, Resource, ResponseError,
    ResponseErrorKind, Route, RouteMatch, Scopes, SeeOther, Server, UrlError, WriteError,
};
pub use self::correlation::{Correlation, correlate};
pub use self::exception_kind::ExceptionKind;
pub use self::model::*;
pub use self::refusal::Refusal;
// For the stored rows of omarest's own crates, whose version is not a user's to share.
#[doc(hidden)]
pub use self::state_version::StateVersion;

/// What the macros expand to. Not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::binding::private::*;
    #[cfg(feature = "schema")]
    pub use crate::describe::endpoint::{Argument, Endpoint, Variable, describe_variant};
    pub use crate::refusal::escaped;
}
