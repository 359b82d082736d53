//! Faults in a URL, in a body being read, and in a message being written.

use http::header::ACCEPT_ENCODING;
use http::{HeaderValue, StatusCode};
use omarest_codec::{self as codec, multipart};

use crate::Refusal;
use crate::exceptions::{INVALID_VALUE, MEDIA_TYPE_NOT_SUPPORTED, MISSING_INPUT};

/// A URL is not of the form required. It converts to a 400 [`Refusal`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid {kind} {name}: {reason}")]
pub struct UrlError {
    kind: &'static str,
    name: String,
    reason: String,
}

impl UrlError {
    pub(super) fn url(url: &str, reason: impl ToString) -> Self {
        Self { kind: "URL", name: format!("{url:?}"), reason: reason.to_string() }
    }

    pub(super) fn variable(name: &str, reason: impl ToString) -> Self {
        Self { kind: "URL variable", name: name.to_owned(), reason: reason.to_string() }
    }
}

impl From<UrlError> for Refusal {
    fn from(error: UrlError) -> Self {
        INVALID_VALUE.refusal([error.kind, &error.name, &error.reason])
    }
}

/// A message's body or headers cannot be read. It converts to the [`Refusal`] that a server
/// should answer with.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BodyError {
    /// The body is empty.
    #[error("the body is missing")]
    Missing,
    /// The Content-Type is not one that can stand here.
    #[error("the media type is {found:?}; expected {expected}")]
    #[non_exhaustive]
    MediaType {
        /// The media type sent, empty if there was none.
        found: String,
        /// What can stand here.
        expected: &'static str,
    },
    /// The body is still in this content coding, such as `gzip`.
    #[error("the body has the content coding {0:?}; decode it first")]
    ContentCoding(String),
    /// The document is faulty.
    #[error(transparent)]
    Document(#[from] codec::Error),
    /// The multipart body or the payload is faulty.
    #[error(transparent)]
    Multipart(#[from] multipart::Error),
    /// The body is sound, but the message is not what the operation defines.
    #[error("{0}")]
    Invalid(String),
}

impl From<BodyError> for Refusal {
    fn from(error: BodyError) -> Self {
        let unsupported =
            |what: &str| MEDIA_TYPE_NOT_SUPPORTED.refusal([what]).with_status(StatusCode::UNSUPPORTED_MEDIA_TYPE);
        match error {
            BodyError::Missing => MISSING_INPUT.refusal(["request", "body"]),
            BodyError::MediaType { found, expected } => {
                let found: &str = if found.is_empty() { "none given" } else { &found };
                unsupported(&format!("{found}; expected {expected}"))
            }
            // RFC 9110 section 12.5.3: this header tells a refused coding from a refused media type.
            BodyError::ContentCoding(coding) => unsupported(&format!("content coding {coding}"))
                .with_header(ACCEPT_ENCODING, HeaderValue::from_static("identity")),
            BodyError::Document(error) => error.into(),
            BodyError::Multipart(error) => error.into(),
            BodyError::Invalid(reason) => Self::bad_body(&reason),
        }
    }
}

/// A value cannot be written as an HTTP message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The message breaks a rule of its API. This is how a server would answer it.
    #[error("the message would be refused with {0}")]
    Refused(#[from] Refusal),
    /// The URL cannot be built or followed.
    #[error(transparent)]
    Url(#[from] UrlError),
    /// The value for the header of this name is not one that HTTP can carry.
    #[error("the {0} header cannot hold a line break or another control character")]
    Header(http::HeaderName),
    /// The document cannot be written as XML.
    #[error(transparent)]
    Document(#[from] codec::Error),
    /// A part cannot be written.
    #[error(transparent)]
    Multipart(#[from] multipart::Error),
}
