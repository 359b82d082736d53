//! The API's calls, for clients and for servers, over the `http` crate's types.
//!
//! ```
//! use instantcmr_chat::operations::{PutMessage, Request};
//! use instantcmr_chat::{NewPost, Operation, PostEtag, RoomKey, Server};
//!
//! // A client makes a request, then signs and sends it.
//! let room = RoomKey::new("acme", "night shift");
//! let put = PutMessage::new(room, "p-17", PostEtag::new(0x9d), NewPost::new("ada", "Gate 4"));
//! let request = put.to_http(&Server::new("https://icmr.example")?)?;
//! assert_eq!(request.uri().path(), "/v3/igr/room/acme/night%20shift/post/p-17");
//! assert_eq!(request.headers()["if-match"], "\"9d\"");
//!
//! // A server reads it back.
//! assert_eq!(Request::from_http(&request)?, Request::PutMessage(put));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

/// Declares an operation's struct, and keeps its doc comment for OpenAPI.
macro_rules! operation {
    ($(#[$($meta:tt)*])* pub struct $name:ident $fields:tt) => {
        $(#[$($meta)*])*
        pub struct $name $fields

        #[cfg(feature = "schema")]
        impl $name {
            pub(super) const DOC: &'static str = doc_comment!($([$($meta)*])*);
        }
    };
}

mod feed;
mod message;
#[cfg(feature = "schema")]
pub(crate) mod openapi;
mod receipt;
mod refusal;
mod request;
mod response;
mod response_error;
mod room;
mod route;
mod server;
mod wire;

pub use self::feed::{AcknowledgeUpdate, ReceiveUpdates};
pub use self::message::{Posted, PutMessage};
pub use self::receipt::{PutDeliveryReceipt, PutReadReceipt};
pub use self::refusal::Refusal;
pub use self::request::Request;
pub use self::response_error::{ResponseError, ResponseErrorKind};
pub use self::room::{GetRoom, Precondition, PutRoom};
pub use self::route::{Route, RouteMatch};
pub use self::server::Server;

use self::response::Reply;
use self::wire::{Outgoing, Wire};
use crate::error::Error;
use crate::json::ReadOptions;

/// One call of the API. It cannot be implemented outside this crate.
pub trait Operation: Wire {
    /// What a successful call gives.
    type Response: Reply;

    /// The method and the path.
    const ROUTE: Route;

    /// Makes the request, which is then [signed](crate::auth::Signer::sign) and sent.
    ///
    /// Fails when a quota is exceeded, or an id cannot stand in a URL.
    fn to_http(&self, server: &Server) -> Result<http::Request<Vec<u8>>, Error> {
        let mut outgoing = Outgoing::default();
        self.write(&mut outgoing)?;
        outgoing.finish(server, &Self::ROUTE)
    }

    /// Reads the response. Each status other than success is a [`ResponseErrorKind`].
    fn read_response(response: http::Response<impl AsRef<[u8]>>) -> Result<Self::Response, ResponseError> {
        Self::read_response_with(response, &ReadOptions::new())
    }

    /// As [`read_response`](Self::read_response), strictly or with other limits.
    fn read_response_with(
        response: http::Response<impl AsRef<[u8]>>,
        options: &ReadOptions,
    ) -> Result<Self::Response, ResponseError> {
        let (head, body) = response.into_parts();
        let body = body.as_ref();
        if !head.status.is_success() {
            return Err(ResponseError::new(head, body, None));
        }
        Reply::read(&head.headers, body, options).map_err(|error| ResponseError::new(head, body, Some(error)))
    }

    /// Makes a server's response.
    fn write_response(result: Result<Self::Response, Refusal>) -> http::Response<Vec<u8>> {
        match result {
            Ok(reply) => reply.write(),
            Err(refusal) => refusal.to_http(),
        }
    }
}
