//! The `x-icmr-auth-1` header, as on the vendor's page "Authentication".
//!
//! The signature covers the key id, the time, a nonce, the method, the path with its query, and the
//! body's length and type. It does not cover the body, the host or `If-Match`, so use TLS.
//!
//! ```
//! use instantcmr_chat::auth::{Credentials, Signer};
//! use instantcmr_chat::operations::GetRoom;
//! use instantcmr_chat::{Operation, RoomKey, Server, Timestamp};
//!
//! let credentials = Credentials::new("key-1", "the secret")?;
//! let now: Timestamp = "2031-03-04T05:06:07.089Z".parse()?;
//! let mut request = GetRoom::new(RoomKey::new("acme", "yard"))
//!     .to_http(&Server::new("https://icmr.example")?)?;
//!
//! Signer::new(credentials.clone()).sign(&mut request, now, "a-fresh-random-nonce")?;
//!
//! let token = credentials.verify(&request, now)?;
//! assert_eq!(token.nonce(), "a-fresh-random-nonce");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod credentials;
mod error;
mod signer;
mod token;

use std::time::Duration;

pub use self::credentials::Credentials;
pub use self::error::{AuthError, AuthErrorKind};
pub use self::signer::{Signed, Signer};
pub use self::token::Token;

/// The name of the header.
pub const HEADER: http::HeaderName = http::HeaderName::from_static("x-icmr-auth-1");

/// How far a request's time may be from the server's, either way. Exactly this much passes.
pub const MAX_SKEW: Duration = Duration::from_secs(15 * 60);
