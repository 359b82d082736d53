//! instantCMR's chat rooms: entities, operations, signing and rules, with no I/O.
//!
//! Your application brings the HTTP client or server, the clock and the random numbers. Here a client
//! creates a room and posts to it, with a server's room in place of the network:
//!
//! ```
//! use instantcmr_chat::rules::{self, Policy, PostLoop};
//! use instantcmr_chat::operations::PutRoom;
//! use instantcmr_chat::{
//!     ClientLoop, Membership, NewPost, RoomKey, RoomUpdate, Server, Step, Timestamp, User,
//!     UserId,
//! };
//!
//! let server = Server::new("https://icmr.example")?;
//! let now: Timestamp = "2031-03-04T05:06:07.089Z".parse()?;
//! let key = RoomKey::new("acme", "yard");
//!
//! let (mut room, policy) = (rules::Room::new(&key), Policy::new());
//! let users = |id: &UserId| Some(User::new(id, "Ada", "ff336699"));
//! let update = RoomUpdate::new("depot", [Membership::new("ada", false)]);
//! room.put(&PutRoom::create(&key, update), &users, &policy, now)?;
//!
//! let mut posting = PostLoop::new(&key, "post-1", NewPost::new("ada", "Gate 4 is open"));
//! let posted = loop {
//!     match posting.step(&server, now, 7 /* a random number */)? {
//!         Step::Send(request) => {
//!             let outcome = room.handle_http(&request, &users, &policy, now);
//!             posting.receive_response(outcome.response, now)?;
//!         }
//!         Step::Wait(duration) => std::thread::sleep(duration),
//!         Step::Done(posted) => break posted,
//!     }
//! };
//! assert_eq!(posted.post.payload.text(), Some("Gate 4 is open"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Module | Holds |
//! |---|---|
//! | [`model`] | The entities, under readable names. Search for a wire name such as `rgboma` to find one |
//! | [`operations`] | Each call as a type that goes to and from the `http` crate's requests and responses |
//! | [`auth`] | Signing, verifying, and correcting the clock |
//! | [`rules`] | A client's retry loops, and a server's engine and room |
//! | [`store`] | What the engine keeps its state in |
//!
//! The feature `arbitrary` gives valid values of every entity and operation, for fuzzing. The feature `schema`
//! adds the function `description`, which gives OpenAPI and JSON Schema.
//!
//! # What is inferred
//!
//! This crate follows the vendor's documentation and C# SDK, and has never met a live server. Where
//! they are silent it infers that:
//!
//! - the limits on titles and messages count UTF-16 code units;
//! - etags fit in 64 bits, are written in lower case with no padding, and are quoted in headers;
//! - a request with no body is sent and signed with `Content-Length: 0`, except a `GET`;
//! - a server's time comes back in the same five items as a request's signature;
//! - error bodies have no structure.
//!
//! [`rules::Room`] is a model of the documented rules, and its methods say what it adds to them.

#[cfg(feature = "arbitrary")]
#[macro_use]
mod generate;
#[cfg(feature = "schema")]
#[macro_use]
mod describe;

pub mod auth;
mod error;
mod json;
pub mod model;
pub mod operations;
pub mod rules;

#[cfg(feature = "arbitrary")]
pub use arbitrary;
pub use {chrono, http, omarest_store as store, serde_json};

#[cfg(feature = "schema")]
pub use self::describe::{Description, description};
pub use self::error::{Error, ErrorKind, Position};
pub use self::json::{Checked, Document, Limits, ReadOptions};
pub use self::model::*;
pub use self::operations::{Operation, Refusal, Request, ResponseError, ResponseErrorKind, Server};
pub use self::rules::{ClientLoop, Step};
