//! A response that is not the one hoped for.

use std::fmt;
use std::time::Duration;

use chrono::NaiveDateTime;
use http::header::{DATE, RETRY_AFTER};
use http::{HeaderMap, HeaderName, StatusCode};

use super::wire::Whole;
use crate::error::{Error, Excerpt};
use crate::model::Timestamp;

/// A response with a status other than success, or a success that cannot be read.
///
/// The vendor documents no error body, so decide by [`kind`](Self::kind). The body is kept as it came.
#[derive(Clone, PartialEq, Eq)]
pub struct ResponseError(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    status: StatusCode,
    headers: HeaderMap,
    body: Vec<u8>,
    unreadable: Option<Error>,
}

/// What a response means. Chat API, "Response codes" of each operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResponseErrorKind {
    /// 400: the request is malformed or over a quota, or the feed does not know the handle.
    BadRequest,
    /// 401: the signature is missing or wrong, or the clock is
    /// [off](crate::auth::Signer::correct_clock).
    Unauthorized,
    /// 403: the key may not do this for this company or room.
    Forbidden,
    /// 404: there is no such room, user, member or endpoint.
    NotFound,
    /// 412: the etag is stale, or the room to be created exists.
    PreconditionFailed,
    /// 429: the client is throttled, or the server cannot decide yet.
    TooManyRequests,
    /// 5xx: the request may or may not have been carried out.
    ServerError,
    /// A status that the API does not document.
    UnexpectedStatus,
    /// A success whose body is not the entity expected. The error's source says why.
    Unreadable,
}

impl ResponseError {
    pub(super) fn new(head: http::response::Parts, body: &[u8], unreadable: Option<Error>) -> Self {
        Self(Box::new(Details { status: head.status, headers: head.headers, body: body.to_vec(), unreadable }))
    }

    /// What the response means.
    pub fn kind(&self) -> ResponseErrorKind {
        match self.status().as_u16() {
            200..=299 => ResponseErrorKind::Unreadable,
            400 => ResponseErrorKind::BadRequest,
            401 => ResponseErrorKind::Unauthorized,
            403 => ResponseErrorKind::Forbidden,
            404 => ResponseErrorKind::NotFound,
            412 => ResponseErrorKind::PreconditionFailed,
            429 => ResponseErrorKind::TooManyRequests,
            500..=599 => ResponseErrorKind::ServerError,
            _ => ResponseErrorKind::UnexpectedStatus,
        }
    }

    /// Whether the same request should be sent again after a wait: 429, 5xx, or a proxy's 408.
    pub fn is_transient(&self) -> bool {
        self.status().is_server_error() || matches!(self.status().as_u16(), 408 | 429)
    }

    /// The status.
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// The headers.
    pub fn headers(&self) -> &HeaderMap {
        &self.0.headers
    }

    /// The body.
    pub fn body(&self) -> &[u8] {
        &self.0.body
    }

    /// How long `Retry-After` asks to wait, whether it gives seconds or a date.
    ///
    /// A date is measured from the response's `Date`, so that a wrong local clock does not matter,
    /// and from `now` when there is none.
    pub fn retry_after(&self, now: Timestamp) -> Option<Duration> {
        let value = self.header(RETRY_AFTER)?;
        if !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(Duration::from_secs(value.parse().unwrap_or(u64::MAX)));
        }
        if let Ok(Whole(seconds)) = value.parse() {
            return Some(Duration::from_secs(seconds.into()));
        }
        let sent = self.header(DATE).and_then(http_date).unwrap_or(now);
        Some(http_date(value)?.saturating_duration_since(sent))
    }

    fn header(&self, name: HeaderName) -> Option<&str> {
        Some(self.headers().get(name)?.to_str().ok()?.trim())
    }

    fn body_text(&self) -> String {
        let start = &self.body()[..self.body().len().min(1024)];
        Excerpt::long(String::from_utf8_lossy(start).trim()).to_string()
    }
}

/// The three forms of RFC 9110, 5.6.7, or any other time with a zone.
fn http_date(text: &str) -> Option<Timestamp> {
    let forms = ["%a, %d %b %Y %H:%M:%S GMT", "%A, %d-%b-%y %H:%M:%S GMT", "%a %b %e %H:%M:%S %Y"];
    let parse = |form| NaiveDateTime::parse_from_str(text, form).ok();
    match forms.into_iter().find_map(parse) {
        Some(time) => time.and_utc().try_into().ok(),
        None => text.parse().ok(),
    }
}

impl fmt::Display for ResponseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the server answered {}", self.status())?;
        match self.body_text() {
            _ if self.0.unreadable.is_some() => f.write_str(" with a body that cannot be read"),
            text if text.is_empty() => Ok(()),
            text => write!(f, ": {text}"),
        }
    }
}

/// Leaves the headers out: those of a 401 can hold a valid signature.
impl fmt::Debug for ResponseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseError")
            .field("status", &self.status())
            .field("body", &self.body_text())
            .field("source", &self.0.unreadable)
            .finish_non_exhaustive()
    }
}

impl std::error::Error for ResponseError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.unreadable.as_ref()?)
    }
}
