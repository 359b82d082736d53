//! A server's answer to a request that it will not carry out.

use std::fmt;

use http::header::{HeaderMap, HeaderName, HeaderValue, LOCATION, WWW_AUTHENTICATE};
use http::{Method, StatusCode};
use omarest_codec::{self as codec, AnyUri, multipart};

use crate::binding::{HttpBody, Negotiated, Options, Outgoing, WriteError, head_of, location};
use crate::exceptions::{INVALID_VALUE, MISSING_INPUT, POLICY_ERROR, SERVICE_ERROR};
use crate::one_line::OneLine;
use crate::{Exception, ExceptionKind, Link, RequestError, ResourceReference, VersionedResourceList};

/// A server's answer to a request that it will not carry out: a status, headers and a
/// `requestError`. ParlayREST Common 6.3.
///
/// Reading a request, an API's rules and the [`exceptions`](mod@crate::exceptions) all give one.
///
/// ```
/// use omarest_common::exceptions::UNKNOWN_RESOURCE;
///
/// let request = http::Request::get("/").header("accept", "application/json").body(())?;
/// let response = UNKNOWN_RESOURCE.refusal(["folder", "f1"]).for_request(&request).to_http();
/// assert_eq!(response.status(), 404);
/// assert_eq!(response.headers()["content-type"], "application/json");
/// # Ok::<(), http::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Refusal(Box<Inner>);

#[derive(Clone, Debug)]
struct Inner {
    status: StatusCode,
    headers: HeaderMap,
    content: Content,
    negotiated: Option<Negotiated>,
    answers_head: bool,
    options: Options,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Content {
    Error(RequestError),
    Versions(VersionedResourceList),
    Reference(ResourceReference),
}

impl Refusal {
    /// A refusal with any status and exception.
    pub fn new(status: StatusCode, error: RequestError) -> Self {
        Self::of(status, Content::Error(error))
    }

    /// The 300 that answers a request for an API version which the server lacks.
    pub fn unknown_version(offered: VersionedResourceList) -> Self {
        Self::of(StatusCode::MULTIPLE_CHOICES, Content::Versions(offered))
    }

    /// The 303 that answers a request for a resource which another has replaced.
    pub fn see_other(url: impl Into<AnyUri>) -> Self {
        let reference: ResourceReference = ResourceReference::new(url);
        let location: HeaderValue = location(reference.resource_url.to_string());
        Self::of(StatusCode::SEE_OTHER, Content::Reference(reference)).with_header(LOCATION, location)
    }

    fn of(status: StatusCode, content: Content) -> Self {
        let (headers, options) = (HeaderMap::new(), Options::new());
        Self(Box::new(Inner { status, headers, content, negotiated: None, answers_head: false, options }))
    }

    /// The HTTP status.
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// The headers that go with the status, such as `Allow`.
    pub fn headers(&self) -> &HeaderMap {
        &self.0.headers
    }

    /// The body. Only the redirections, [`unknown_version`](Self::unknown_version) and
    /// [`see_other`](Self::see_other), have none.
    pub fn request_error(&self) -> Option<&RequestError> {
        match &self.0.content {
            Content::Error(error) => Some(error),
            Content::Versions(_) | Content::Reference(_) => None,
        }
    }

    /// Whether the exception is `kind`.
    pub fn is(&self, kind: &ExceptionKind) -> bool {
        self.request_error().is_some_and(|error| error.is(kind))
    }

    /// Sets the status.
    #[must_use]
    pub fn with_status(mut self, status: StatusCode) -> Self {
        self.0.status = status;
        self
    }

    /// Adds a link to the `requestError`.
    #[must_use]
    pub fn with_link(mut self, link: Link) -> Self {
        if let Content::Error(error) = &mut self.0.content {
            error.link.push(link);
        }
        self
    }

    /// Adds a header, such as `Retry-After`.
    #[must_use]
    pub fn with_header(mut self, name: HeaderName, value: impl Into<HeaderValue>) -> Self {
        self.0.headers.append(name, value.into());
        self
    }

    /// Has [`to_http`](Self::to_http) write the format that `request` asks for, and no body for a HEAD.
    ///
    /// `from_http` and `write_response` do this themselves.
    #[must_use]
    pub fn for_request(self, request: &http::Request<impl HttpBody>) -> Self {
        let options: Options = self.0.options.clone();
        self.for_request_with(request, &options)
    }

    /// As [`for_request`](Self::for_request), in the style that `options` sets.
    #[must_use]
    pub fn for_request_with(mut self, request: &http::Request<impl HttpBody>, options: &Options) -> Self {
        self.0.negotiated = Some(Negotiated::or_fallback(request, options));
        self.0.answers_head = request.method() == Method::HEAD;
        self.0.options = options.clone();
        self
    }

    /// The response: in the negotiated format, or XML if no request was consulted.
    ///
    /// An exception that quotes characters which XML cannot hold is written with them escaped.
    /// A 401 with no challenge gets RFC 6750's `invalid_token`.
    pub fn to_http(&self) -> http::Response<Vec<u8>> {
        let negotiated: Negotiated = self.0.negotiated.unwrap_or(self.0.options.format().into());
        let mut outgoing: Outgoing<'_> = Outgoing::new(&self.0.options, negotiated);
        let written: Result<(), WriteError> = match &self.0.content {
            Content::Error(error) => outgoing.document(error).or_else(|_| outgoing.document(&escaped(error))),
            Content::Versions(versions) => outgoing.document(versions),
            Content::Reference(reference) => outgoing.document(reference),
        };
        if let Err(error) = written {
            // Printable ASCII is always writable, so this recurses once at most.
            let reason: String = error.to_string().escape_default().to_string();
            let mut plain: Self = self.clone();
            plain.0.content = Content::Error(SERVICE_ERROR.error([&reason]));
            return plain.to_http();
        }
        outgoing.set_status(self.0.status);
        let mut response: http::Response<Vec<u8>> = outgoing.into_response();
        response.headers_mut().extend(self.0.headers.clone());
        if self.0.status == StatusCode::UNAUTHORIZED {
            // RFC 9110 demands a challenge with every 401.
            let challenge = HeaderValue::from_static(r#"Bearer error="invalid_token""#);
            response.headers_mut().entry(WWW_AUTHENTICATE).or_insert(challenge);
        }
        if self.0.answers_head { head_of(response) } else { response }
    }

    pub(crate) fn too_large(limit: &dyn fmt::Display) -> Self {
        POLICY_ERROR.refusal([&limit.to_string()]).with_status(StatusCode::PAYLOAD_TOO_LARGE)
    }

    pub(crate) fn bad_body(reason: &dyn fmt::Display) -> Self {
        INVALID_VALUE.refusal(["request", "body", &reason.to_string()])
    }

    pub(crate) fn internal(reason: &dyn fmt::Display) -> Self {
        SERVICE_ERROR.refusal([&reason.to_string()]).with_status(StatusCode::INTERNAL_SERVER_ERROR)
    }
}

/// The error with the characters that XML cannot hold spelt out.
pub fn escaped(error: &RequestError) -> RequestError {
    let mut error: RequestError = error.clone();
    if let Exception::Service(details) | Exception::Policy(details) = &mut error.exception {
        for text in details.text.iter_mut().chain(&mut details.variables) {
            let mut safe: String = String::with_capacity(text.len());
            for c in text.chars() {
                if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') {
                    safe.extend(c.escape_default());
                } else {
                    safe.push(c);
                }
            }
            *text = safe;
        }
    }
    error
}

/// Compares what is said, and not the format that it will be said in.
impl PartialEq for Refusal {
    fn eq(&self, other: &Self) -> bool {
        let (this, other): (&Inner, &Inner) = (&self.0, &other.0);
        this.status == other.status && this.content == other.content && this.headers == other.headers
    }
}

impl Eq for Refusal {}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.content {
            Content::Error(error) => write!(f, "{}: {error}", self.0.status),
            Content::Versions(_) => write!(f, "{}: the API version is not offered", self.0.status),
            Content::Reference(to) => write!(f, "{}: {}", self.0.status, OneLine(to.resource_url.as_str())),
        }
    }
}

impl std::error::Error for Refusal {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.request_error().map(|error| error as _)
    }
}

/// 413 past a limit, 500 for a value that cannot be written, and otherwise 400.
impl From<codec::Error> for Refusal {
    fn from(error: codec::Error) -> Self {
        let reason: String = match error.position() {
            Some(position) => format!("{position}: {}", error.message()),
            None => error.message().to_owned(),
        };
        match error.kind() {
            codec::ErrorKind::LimitExceeded => Self::too_large(&error),
            codec::ErrorKind::Unwritable => Self::internal(&error),
            _ if error.path().is_empty() => Self::bad_body(&error),
            codec::ErrorKind::MissingMember => MISSING_INPUT.refusal(["element", &missing_member(&error)]),
            _ => INVALID_VALUE.refusal(["element", error.path(), &reason]),
        }
    }
}

/// The path that a missing member would have, as in `note/text`. The error's own path is the parent's.
fn missing_member(error: &codec::Error) -> String {
    let paths: Vec<String> = error.missing_members().map(|name| format!("{}/{name}", error.path())).collect();
    if paths.is_empty() { error.path().to_owned() } else { paths.join(" or ") }
}

/// 413 past a limit, 500 for a part that cannot be written, and otherwise 400.
impl From<multipart::Error> for Refusal {
    fn from(error: multipart::Error) -> Self {
        match error.kind() {
            multipart::ErrorKind::LimitExceeded => Self::too_large(&error),
            multipart::ErrorKind::Unwritable => Self::internal(&error),
            _ => Self::bad_body(&error),
        }
    }
}

impl From<Refusal> for http::Response<Vec<u8>> {
    fn from(refusal: Refusal) -> Self {
        refusal.to_http()
    }
}
