//! What can go wrong.

use std::error::Error as StdError;
use std::fmt;

use omarest_common::client::LoopError;
use omarest_common::http::header::LOCATION;
use omarest_common::http::{Response, StatusCode, Uri};
use omarest_common::{ExceptionKind, ResponseError, ResponseErrorKind, UrlError, WriteError};

use crate::BoxError;
use crate::transport::TransportError;

/// A request that came to nothing, or an item that cannot be read.
pub struct Error(Box<Inner>);

struct Inner {
    kind: ErrorKind,
    is_transient: bool,
    cause: BoxError,
    status: Option<StatusCode>,
    item: Option<Vec<u8>>,
    /// Which of a stream's requests it was.
    request: Option<String>,
    remark: Option<Remark>,
}

/// What the client knows of a refusal that the response does not say. It travels in the response's extensions.
#[derive(Clone)]
pub(crate) struct Remark(pub(crate) String);

impl Remark {
    pub(crate) fn on<B>(response: &Response<B>) -> Option<Self> {
        response.extensions().get().cloned()
    }

    pub(crate) fn add_to<B>(self, mut response: Response<B>) -> Response<B> {
        response.extensions_mut().insert(self);
        response
    }
}

pub(crate) fn origin(uri: &Uri) -> String {
    let port: String = uri.port().map(|port| format!(":{port}")).unwrap_or_default();
    format!("{}://{}{port}", uri.scheme_str().unwrap_or_default(), uri.host().unwrap_or_default())
}

/// Names a request, without its query, which may hold a secret.
#[cfg(feature = "channel")]
pub(crate) fn request_line<B>(request: &omarest_common::http::Request<B>) -> String {
    format!("{} {}{}", request.method(), origin(request.uri()), request.uri().path())
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request cannot be made. Nothing was sent.
    Request,
    /// No response came, or one past the bound on its size. From [`send`](crate::Client::send), nothing was changed.
    NoResponse,
    /// The server, or a proxy, answered with a failure.
    Refused,
    /// A response, or one item of it, cannot be read.
    Unreadable,
    /// The server may or may not have done what was asked. A message that is sent again may arrive twice.
    FateUnknown,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<BoxError>) -> Self {
        Self(Box::new(Inner {
            kind,
            is_transient: false,
            cause: cause.into(),
            status: None,
            item: None,
            request: None,
            remark: None,
        }))
    }

    #[cfg(any(feature = "channel", feature = "instantcmr"))]
    pub(crate) fn bad_item(cause: impl Into<BoxError>, item: impl Into<Vec<u8>>) -> Self {
        let mut error: Self = Self::new(ErrorKind::Unreadable, cause);
        error.0.item = Some(item.into());
        error
    }

    #[cfg(feature = "channel")]
    pub(crate) fn of_node(node: &omarest_common::codec::Node) -> Self {
        let json = || omarest_common::codec::Tree::new(node.clone()).to_json();
        let item: String = node.source().map_or_else(json, String::from);
        match node.error() {
            Some(error) => Self::bad_item(error.clone(), item),
            None => Self::bad_item(format!("{:?} is of no kind that was asked for", node.name()), item),
        }
    }

    /// `lost` is what the transport said of the last request that got no response.
    pub(crate) fn of_loop(error: LoopError, lost: Option<TransportError>) -> Self {
        match (error, lost) {
            (LoopError::Response(error), _) => error.into(),
            (LoopError::NoResponse, Some(lost)) => lost.into(),
            (error @ LoopError::NoResponse, None) => Self::new(ErrorKind::NoResponse, error).with_transient(true),
            (LoopError::Request(error), _) => error.into(),
            (error, _) => Self::new(ErrorKind::Request, error),
        }
    }

    pub(crate) fn with_transient(mut self, is_transient: bool) -> Self {
        self.0.is_transient = is_transient;
        self
    }

    #[cfg(feature = "channel")]
    pub(crate) fn with_request(mut self, request: Option<String>) -> Self {
        self.0.request = request;
        self
    }

    pub(crate) fn with_status(mut self, status: StatusCode) -> Self {
        self.0.status = Some(status);
        self
    }

    pub(crate) fn with_remark(mut self, remark: Option<Remark>) -> Self {
        self.0.remark = remark.filter(|_| self.response().is_some());
        self
    }

    pub(crate) fn with_fate_unknown(mut self, is_unknown: bool) -> Self {
        if is_unknown {
            (self.0.kind, self.0.is_transient) = (ErrorKind::FateUnknown, false);
        }
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Whether it is likely to pass. From a stream, it is an outage that the stream is riding out. From
    /// [`send`](crate::Client::send), the request can safely be sent again later.
    pub fn is_transient(&self) -> bool {
        self.0.is_transient
    }

    /// The status of the response that was refused or cannot be read, whichever API's it is.
    pub fn status(&self) -> Option<StatusCode> {
        self.0.status
    }

    /// The response of one of OMA's APIs, with its status, headers and body. For instantCMR's, downcast the
    /// [`source`](StdError::source).
    pub fn response(&self) -> Option<&ResponseError> {
        self.0.cause.downcast_ref()
    }

    /// Whether the server answered with this exception.
    pub fn is(&self, exception: &ExceptionKind) -> bool {
        self.response().is_some_and(|response| response.is(exception))
    }

    /// The notification, update or listed item that cannot be read, as it was sent or in JSON.
    pub fn item(&self) -> Option<&[u8]> {
        self.0.item.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause: &BoxError = &self.0.cause;
        if let Some(request) = &self.0.request {
            write!(f, "{request}: ")?;
        }
        match self.0.kind {
            ErrorKind::FateUnknown => write!(f, "it is unknown whether the request took effect: {cause}"),
            _ if self.0.item.is_some() => write!(f, "an item cannot be read: {cause}"),
            _ => cause.fmt(f),
        }?;
        let redirection = self.response().filter(|response| response.status().is_redirection());
        if let Some(location) = redirection.and_then(|response| response.headers().get(LOCATION)?.to_str().ok()) {
            write!(f, "; the redirection to {:?} was not followed", location.split('?').next().unwrap_or_default())?;
        }
        self.0.remark.as_ref().map_or(Ok(()), |Remark(remark)| write!(f, "; {remark}"))
    }
}

/// It is what a `main` that returns the error prints. The item is left out, since it may hold somebody's message.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        Some(&*self.0.cause)
    }
}

impl From<ResponseError> for Error {
    fn from(error: ResponseError) -> Self {
        let is_unreadable: bool = error.kind() == ResponseErrorKind::Unreadable;
        let (is_transient, status): (bool, StatusCode) = (error.is_transient(), error.status());
        Self::new(if is_unreadable { ErrorKind::Unreadable } else { ErrorKind::Refused }, error)
            .with_status(status)
            .with_transient(is_transient)
    }
}

impl From<TransportError> for Error {
    fn from(error: TransportError) -> Self {
        let is_transient: bool = !error.is_lasting();
        Self::new(ErrorKind::NoResponse, error).with_transient(is_transient)
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        Self::new(ErrorKind::Request, error)
    }
}

impl From<UrlError> for Error {
    fn from(error: UrlError) -> Self {
        Self::new(ErrorKind::Request, error)
    }
}

/// So that `?` takes the failure of a `reply` or an `accept` too.
impl From<omarest_common::Refusal> for Error {
    fn from(error: omarest_common::Refusal) -> Self {
        WriteError::from(error).into()
    }
}
