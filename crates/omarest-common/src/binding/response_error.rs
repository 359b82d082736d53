use std::error::Error;
use std::fmt;
use std::time::Duration;

use bytes::Bytes;
use http::header::RETRY_AFTER;
use http::{HeaderMap, StatusCode};
use omarest_codec::{AnyUri, Timestamp};

use super::created::location;
use super::{BodyError, Incoming, Options};
use crate::{AnyDocument, ExceptionKind, RequestError, VersionedResourceList};

/// How much of a body that is no `requestError` is quoted in a message, in characters.
const EXCERPT_CHARS: usize = 200;

/// A response is not one of the operation's results. It is kept whole: status, headers and body.
#[derive(Clone, PartialEq, Eq)]
pub struct ResponseError(Box<Inner>);

#[derive(Clone, PartialEq, Eq)]
struct Inner {
    status: StatusCode,
    headers: HeaderMap,
    body: Bytes,
    cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Refused(RequestError),
    Versions(VersionedResourceList),
    Reference(AnyUri),
    Status,
    Unreadable(BodyError),
}

/// The class of a [`ResponseError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResponseErrorKind {
    /// The body is a `requestError`.
    Refused,
    /// The status is not one of the operation's, and the body is something else: a proxy's HTML,
    /// a redirection's document or nothing.
    Status,
    /// The status says that the operation succeeded, but the result cannot be read.
    Unreadable,
}

impl ResponseError {
    pub(super) fn new(incoming: &Incoming<'_>, fault: Option<BodyError>) -> Self {
        // Strictness must not hide what the server had to say.
        let tolerant: Options = incoming.options().clone().with_strict(false);
        let cause: Cause = match (incoming.with_options(&tolerant).document(), fault) {
            (Ok(AnyDocument::RequestError(error)), _) => Cause::Refused(error),
            (Ok(AnyDocument::VersionedResourceList(versions)), _) => Cause::Versions(versions),
            (_, Some(fault)) if incoming.status().as_u16() < 400 => Cause::Unreadable(fault),
            (Ok(AnyDocument::ResourceReference(to)), _) => Cause::Reference(to.resource_url),
            _ => Cause::Status,
        };
        let (status, headers, body) = (incoming.status(), incoming.headers().clone(), incoming.bytes());
        Self(Box::new(Inner { status, headers, body, cause }))
    }

    /// The class of the error.
    pub fn kind(&self) -> ResponseErrorKind {
        match self.0.cause {
            Cause::Refused(_) => ResponseErrorKind::Refused,
            Cause::Versions(_) | Cause::Reference(_) | Cause::Status => ResponseErrorKind::Status,
            Cause::Unreadable(_) => ResponseErrorKind::Unreadable,
        }
    }

    /// The response's status.
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// The response's headers.
    pub fn headers(&self) -> &HeaderMap {
        &self.0.headers
    }

    /// The response's raw body.
    pub fn body(&self) -> &Bytes {
        &self.0.body
    }

    /// The body, if it is a `requestError`.
    pub fn request_error(&self) -> Option<&RequestError> {
        if let Cause::Refused(error) = &self.0.cause { Some(error) } else { None }
    }

    /// Whether the body is a `requestError` with the exception `kind`.
    pub fn is(&self, kind: &ExceptionKind) -> bool {
        self.request_error().is_some_and(|error| error.is(kind))
    }

    /// Whether the failure is likely to pass: 408, 429, or a 5xx other than 501.
    pub fn is_transient(&self) -> bool {
        matches!(self.0.status.as_u16(), 408 | 429 | 500 | 502..=599)
    }

    /// Whether the resource does not exist: 404 or 410.
    pub fn is_gone(&self) -> bool {
        matches!(self.0.status, StatusCode::NOT_FOUND | StatusCode::GONE)
    }

    /// The API versions that the server offers in place of the one asked for.
    pub fn versions(&self) -> Option<&VersionedResourceList> {
        if let Cause::Versions(versions) = &self.0.cause { Some(versions) } else { None }
    }

    /// Where a redirection points: its Location header, or else its `resourceReference`.
    pub fn location(&self) -> Option<AnyUri> {
        location(&self.0.headers).or_else(|| match &self.0.cause {
            Cause::Reference(url) => Some(url.clone()),
            _ => None,
        })
    }

    /// What is wrong with the body of a successful response.
    pub fn body_error(&self) -> Option<&BodyError> {
        if let Cause::Unreadable(error) = &self.0.cause { Some(error) } else { None }
    }

    /// How long from `now` the Retry-After header asks to wait, in seconds or by a date.
    pub fn retry_after(&self, now: Timestamp) -> Option<Duration> {
        let value: &str = self.0.headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
        if !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(Duration::from_secs(value.parse().unwrap_or(u64::MAX)));
        }
        // The third of RFC 9110's forms (section 5.6.7) is in GMT without saying so, and ends with its year.
        let zoned = || value.rsplit_once(' ').and_then(|(time, year)| format!("{time} GMT {year}").parse().ok());
        let date: Timestamp = value.parse().ok().or_else(zoned)?;
        Some(date.saturating_duration_since(now))
    }

    fn excerpt(&self) -> String {
        let body: &[u8] = self.0.body.trim_ascii();
        let start: &[u8] = body.get(..EXCERPT_CHARS * 4).unwrap_or(body);
        String::from_utf8_lossy(start).chars().take(EXCERPT_CHARS).collect()
    }
}

impl fmt::Display for ResponseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the answer was {}", self.0.status)?;
        match &self.0.cause {
            Cause::Refused(error) => write!(f, ": {error}"),
            Cause::Versions(list) => {
                let versions = list.resource_reference.iter().map(|offer| &offer.api_version);
                write!(f, ": the API versions offered are {:?}", versions.collect::<Vec<_>>())
            }
            Cause::Reference(url) => write!(f, ": see {:?}", url.as_str()),
            Cause::Status if self.0.body.trim_ascii().is_empty() => Ok(()),
            Cause::Status => write!(f, ": {:?}", self.excerpt()),
            Cause::Unreadable(error) => write!(f, ", but it cannot be read: {error}"),
        }
    }
}

/// Leaves out the headers, which may hold cookies, and most of the body.
impl fmt::Debug for ResponseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseError")
            .field("status", &self.0.status)
            .field("cause", &self.0.cause)
            .field("body", &self.excerpt())
            .finish_non_exhaustive()
    }
}

impl Error for ResponseError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match &self.0.cause {
            Cause::Refused(error) => Some(error),
            Cause::Unreadable(error) => Some(error),
            Cause::Versions(_) | Cause::Reference(_) | Cause::Status => None,
        }
    }
}
