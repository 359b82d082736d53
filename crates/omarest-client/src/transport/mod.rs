//! What carries requests: [`Network`], or your own [`Transport`].

mod network;

use std::error::Error as StdError;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

pub use omarest_common::bytes::Bytes;
use omarest_common::http::{Request, Response};
pub use reqwest;

pub use self::network::Network;
#[cfg(feature = "channel")]
pub(crate) use self::network::Upgraded;
use crate::BoxError;

/// Each so many bytes that are sent or received earn a request one more second, so that a large body has time.
const BYTES_PER_SECOND: f64 = 64.0 * 1024.0;

/// Sends one request once. It follows no redirection, and gives a response of any status as it is.
///
/// Any `Fn(Request<Bytes>)` that gives such a future is one, so a test can answer from memory:
///
/// ```
/// use omarest_client::{Client, http};
///
/// let client = Client::new("http://chat.example")?.with_transport(|_request| async {
///     Ok(http::Response::builder().status(204).body(Default::default()).expect("it is valid"))
/// });
/// # Ok::<(), omarest_client::Error>(())
/// ```
pub trait Transport: Send + Sync + 'static {
    /// Sends the request, and reads the whole response. The client drops the future when the time is up.
    fn send(
        &self,
        request: Request<Bytes>,
        meter: &Meter,
    ) -> impl Future<Output = Result<Response<Bytes>, TransportError>> + Send;
}

impl<F, R> Transport for F
where
    F: Fn(Request<Bytes>) -> R + Send + Sync + 'static,
    R: Future<Output = Result<Response<Bytes>, TransportError>> + Send,
{
    fn send(&self, request: Request<Bytes>, _: &Meter) -> impl Future<Output = R::Output> + Send {
        self(request)
    }
}

/// Counts a response's bytes as they come, against the client's bound on its size.
#[derive(Clone, Debug)]
pub struct Meter {
    received: Arc<AtomicUsize>,
    max_bytes: usize,
}

impl Meter {
    pub(crate) fn new(max_bytes: usize) -> Self {
        Self { received: Arc::default(), max_bytes }
    }

    /// Counts one more piece of the body.
    ///
    /// # Errors
    /// The body is past the bound. Stop reading, and return the error.
    pub fn count(&self, bytes: usize) -> Result<(), TransportError> {
        self.check(self.received.fetch_add(bytes, Ordering::Relaxed).saturating_add(bytes))
    }

    pub(crate) fn check(&self, bytes: usize) -> Result<(), TransportError> {
        if bytes <= self.max_bytes {
            return Ok(());
        }
        Err(TransportError::unanswered(format!("the response is over the limit of {} bytes", self.max_bytes)).lasting())
    }

    pub(crate) fn earned_time(&self, sent: usize) -> Duration {
        Duration::from_secs_f64((sent as f64 + self.received.load(Ordering::Relaxed) as f64) / BYTES_PER_SECOND)
    }
}

/// A request got no response.
#[derive(Debug)]
pub struct TransportError {
    cause: BoxError,
    has_left: bool,
    is_lasting: bool,
}

impl TransportError {
    /// No byte of the request left, so that sending it again is safe.
    pub fn unsent(cause: impl Into<BoxError>) -> Self {
        Self { cause: cause.into(), has_left: false, is_lasting: false }
    }

    /// The request may have reached the server.
    pub fn unanswered(cause: impl Into<BoxError>) -> Self {
        Self { has_left: true, ..Self::unsent(cause) }
    }

    /// Marks a failure that another attempt would only meet again.
    pub(crate) fn lasting(self) -> Self {
        Self { is_lasting: true, ..self }
    }

    pub(crate) fn is_lasting(&self) -> bool {
        self.is_lasting
    }

    pub(crate) fn has_left(&self) -> bool {
        self.has_left
    }
}

/// With its innermost cause, which is the one that says what happened.
impl fmt::Display for TransportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outer: &dyn StdError = &*self.cause;
        let cause: &dyn StdError =
            std::iter::successors(outer.source(), |&cause| cause.source()).last().unwrap_or(outer);
        write!(f, "{}: {cause}", if self.has_left { "no response" } else { "cannot send the request" })
    }
}

impl StdError for TransportError {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        Some(&*self.cause)
    }
}
