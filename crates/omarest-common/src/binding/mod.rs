//! The HTTP binding that every API shares, over the types of the `http` crate.
//!
//! An API is declared with [`resource!`](crate::resource), [`response!`](crate::response) and
//! [`requests!`](crate::requests), and used through [`Operation`] and [`ApiRequest`]. The rest of
//! this module is for what those do not reach: a [`Body`] or [`Response`] of a new shape, or an
//! exchange with a URL outside the route table ([`Server::request`], [`read_request`],
//! [`write_response`], [`read_response`]).

mod body;
mod created;
mod declared;
mod error;
mod exchange;
mod http_body;
mod incoming;
mod link;
mod macros;
mod negotiation;
mod notify;
mod operation;
mod options;
mod outgoing;
mod parameters;
mod path;
mod request;
mod resource;
mod response;
mod response_error;
mod route;
mod scopes;
mod server;
mod template;

pub use self::body::Body;
pub use self::created::{Created, SeeOther};
pub use self::error::{BodyError, UrlError, WriteError};
pub(crate) use self::exchange::head_of;
pub use self::exchange::{read_request, read_response, write_response};
pub use self::http_body::HttpBody;
pub use self::incoming::Incoming;
pub(crate) use self::negotiation::Negotiated;
pub use self::notify::{Delivery, Notify};
pub use self::operation::Operation;
pub use self::options::Options;
pub use self::outgoing::Outgoing;
pub(crate) use self::path::location;
pub use self::request::ApiRequest;
pub use self::resource::Resource;
pub use self::response::{Response, ResponseContent};
pub use self::response_error::{ResponseError, ResponseErrorKind};
pub use self::route::{Api, Route, RouteMatch};
pub use self::scopes::Scopes;
pub use self::server::Server;
#[cfg(feature = "schema")]
pub(crate) use self::{negotiation::RES_FORMAT, path::variable_names};

/// What the macros expand to. Not part of the API.
pub(crate) mod private {
    pub use omarest_derive::{requests, resource, response, variables};

    pub use super::declared::{
        Declared, ReadOperation, ResultCodec, Target, Written, check_at, read_operation, retarget,
    };
    pub use super::link::{child, resolve_location};
    #[cfg(feature = "arbitrary")]
    pub use super::macros::generate::*;
    pub use super::macros::status;
    pub use super::parameters::{Parameter, Place};
    pub use super::resource::{Values, Variables, deserialize_variables, serialize_variables};
    pub use super::response::{Alternative, read_alternatives, read_constant};
    pub use super::route::{is_reachable, route};
}
