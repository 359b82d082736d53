//! Why a request cannot be signed or trusted.

use std::fmt;

use http::StatusCode;

use super::{HEADER, Token};
use crate::operations::Refusal;

/// A failure to sign or to verify. It never holds a secret, or anything from the input.
///
/// A server converts it to a [`Refusal`], which is the 401 to send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AuthError {
    kind: AuthErrorKind,
    message: &'static str,
    server_time: Option<Box<Token>>,
}

/// The class of an [`AuthError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AuthErrorKind {
    /// There is no `x-icmr-auth-1` header.
    Missing,
    /// The header, or something that goes into it, has the wrong form.
    Malformed,
    /// The signature is not this key's.
    BadSignature,
    /// The signature is good, and its time is more than [`MAX_SKEW`](super::MAX_SKEW) off.
    Skewed,
}

impl AuthError {
    pub(super) fn new(kind: AuthErrorKind, message: &'static str) -> Self {
        Self { kind, message, server_time: None }
    }

    pub(super) fn malformed(message: &'static str) -> Self {
        Self::new(AuthErrorKind::Malformed, message)
    }

    pub(crate) fn bad_signature() -> Self {
        Self::new(AuthErrorKind::BadSignature, "the signature is not valid")
    }

    pub(super) fn skewed(server_time: Token) -> Self {
        Self { server_time: Some(Box::new(server_time)), ..Self::new(AuthErrorKind::Skewed, "Request time too skewed") }
    }

    /// The class of the error.
    pub fn kind(&self) -> AuthErrorKind {
        self.kind
    }
}

impl fmt::Display for AuthError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message)
    }
}

impl std::error::Error for AuthError {}

/// A 401. After [`Skewed`](AuthErrorKind::Skewed) it carries the server's time, signed.
impl From<AuthError> for Refusal {
    fn from(error: AuthError) -> Self {
        let refusal = Self::new(StatusCode::UNAUTHORIZED, error.message);
        match error.server_time {
            Some(token) => refusal.with_header(HEADER, token.to_header_value()),
            None => refusal,
        }
    }
}
