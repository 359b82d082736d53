//! A server's no.

use std::fmt;
use std::time::Duration;

use http::header::{CONTENT_TYPE, RETRY_AFTER};
use http::{HeaderMap, HeaderName, HeaderValue, StatusCode};

use crate::error::Error;

/// Why a server does not carry out a request, ready to be sent as the response.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    status: StatusCode,
    message: String,
    headers: HeaderMap,
    cause: Option<Error>,
}

impl Refusal {
    /// A refusal with a message for people.
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self(Box::new(Details { status, message: message.into(), headers: HeaderMap::new(), cause: None }))
    }

    pub(crate) fn because(status: StatusCode, cause: Error) -> Self {
        let mut refusal = Self::new(status, cause.to_string());
        refusal.0.cause = Some(cause);
        refusal
    }

    /// Sets a header of the response.
    #[must_use]
    pub fn with_header(mut self, name: HeaderName, value: HeaderValue) -> Self {
        self.0.headers.insert(name, value);
        self
    }

    /// Sets `Retry-After`, rounded up to whole seconds.
    #[must_use]
    pub fn with_retry_after(self, wait: Duration) -> Self {
        let seconds = (wait.as_secs()).saturating_add(u64::from(wait.subsec_nanos() > 0));
        self.with_header(RETRY_AFTER, seconds.into())
    }

    /// The status of the response.
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The response. The vendor documents no error body, so the message goes as plain text.
    pub fn to_http(&self) -> http::Response<Vec<u8>> {
        let mut response = http::Response::new(format!("{}\n", self.message()).into_bytes());
        *response.status_mut() = self.status();
        let text = HeaderValue::from_static("text/plain; charset=UTF-8");
        response.headers_mut().insert(CONTENT_TYPE, text);
        response.headers_mut().extend(self.0.headers.clone());
        response
    }
}

/// A request that cannot be read, or is over a quota, is answered with 400.
impl From<Error> for Refusal {
    fn from(cause: Error) -> Self {
        Self::because(StatusCode::BAD_REQUEST, cause)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.status(), self.message())
    }
}

impl std::error::Error for Refusal {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.cause.as_ref()?)
    }
}
