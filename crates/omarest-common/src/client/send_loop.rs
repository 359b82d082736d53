//! Sending one call, and repeating it where that is safe.

use std::fmt;
use std::time::Duration;

use bytes::Bytes;
use http::header::{AUTHORIZATION, RETRY_AFTER};
use http::{Method, StatusCode, Uri};
use omarest_codec::{AnyUri, Timestamp};

use super::{Backoff, Call, LoopError, Step};
use crate::binding::private::resolve_location;
use crate::{ResponseError, ResponseErrorKind, Server, WriteError};

const MAX_REDIRECTS: u32 = 5;

/// Sends a [`Call`] until it is answered. It cannot take effect twice while the server remembers its correlator.
///
/// | The request | Is sent again after |
/// |---|---|
/// | Any | It never left; 408; 429; a 503 with `Retry-After` or a `requestError` |
/// | GET, PUT, DELETE, a search, or a POST with a `clientCorrelator` | Also no response, and any 5xx but 501 |
///
/// It follows 307 and 308, and for a GET the other redirections too, but not from `https` to `http`. The token goes
/// only where the [`Server`] would send it.
///
/// ```
/// use omarest_common::client::{Call, LoopError, SendLoop, Step};
/// use omarest_common::{Server, Timestamp, http};
///
/// fn run<R>(
///     mut task: SendLoop<impl Call<R>, R>,
///     server: &Server,
///     now: impl Fn() -> Timestamp,
///     send: impl Fn(http::Request<Vec<u8>>) -> Option<http::Response<Vec<u8>>>,
/// ) -> Result<R, LoopError> {
///     loop {
///         match task.step(server, now(), 7 /* a random number */)? {
///             Step::Send(request) => match send(request) {
///                 Some(response) => task.receive_response(server, response, now()),
///                 None => task.request_failed(),
///             },
///             Step::Wait(duration) => std::thread::sleep(duration),
///             Step::Done(result) => return Ok(result),
///         }
///     }
/// }
/// ```
pub struct SendLoop<C, R> {
    call: C,
    backoff: Backoff,
    phase: Phase<R>,
    started: Option<Timestamp>,
    failures: u32,
    /// Where the next request goes in place of the call's own URL, and after how many redirections.
    redirect: Option<(AnyUri, u32)>,
    is_correlated: bool,
    is_fate_unknown: bool,
}

enum Phase<R> {
    Ready,
    Sent(Method, Uri),
    /// The wait's length is settled in the next step, which brings the random number.
    Failed(LoopError, Duration),
    Waiting(Timestamp, Duration),
    Over(Result<R, LoopError>),
}

impl<C: Call<R>, R> SendLoop<C, R> {
    /// A loop for this call. A creation that lacks a `clientCorrelator` gets this one, which must be new.
    pub fn new(mut call: C, client_correlator: impl Into<String>) -> Self {
        let correlator: Option<&mut Option<String>> = call.client_correlator();
        let is_correlated: bool = correlator.is_some();
        if let Some(unset) = correlator.filter(|own| own.as_deref().is_none_or(|own| own.trim().is_empty())) {
            *unset = Some(client_correlator.into());
        }
        Self {
            call,
            backoff: Backoff::new(),
            phase: Phase::Ready,
            started: None,
            failures: 0,
            redirect: None,
            is_correlated,
            is_fate_unknown: false,
        }
    }

    /// Replaces the default backoff.
    #[must_use]
    pub fn with_backoff(self, backoff: Backoff) -> Self {
        Self { backoff, ..self }
    }

    /// Says what to do next. A request whose outcome has not been told counts as unanswered.
    ///
    /// # Errors
    /// The last failure, once trying again is useless or unsafe, or patience has run out. The loop has then ended;
    /// see [`is_fate_unknown`](Self::is_fate_unknown).
    pub fn step(&mut self, server: &Server, now: Timestamp, random: u64) -> Result<Step<R>, LoopError> {
        self.request_failed();
        let started: Timestamp = *self.started.get_or_insert(now);
        let (since, length): (Timestamp, Duration) =
            match std::mem::replace(&mut self.phase, Phase::Over(Err(LoopError::Ended))) {
                Phase::Over(outcome) => return outcome.map(Step::Done),
                Phase::Ready | Phase::Sent(..) => (now, Duration::ZERO),
                // A clock that is set back restarts the wait, rather than adding the difference to it.
                Phase::Waiting(since, length) => (since.min(now), length),
                Phase::Failed(error, at_least) => {
                    let length: Duration = at_least.saturating_add(self.backoff.delay(self.failures, random));
                    self.failures = self.failures.saturating_add(1);
                    if now.saturating_duration_since(started).saturating_add(length) > self.backoff.patience {
                        return Err(error);
                    }
                    (now, length)
                }
            };
        let left: Duration = length.saturating_sub(now.saturating_duration_since(since));
        if !left.is_zero() {
            self.phase = Phase::Waiting(since, length);
            return Ok(Step::Wait(left));
        }
        let request: http::Request<Vec<u8>> = self.request(server)?;
        self.phase = Phase::Sent(request.method().clone(), request.uri().clone());
        Ok(Step::Send(request))
    }

    /// Takes the response to the request under way, whatever its status.
    pub fn receive_response(&mut self, server: &Server, response: http::Response<impl Into<Bytes>>, now: Timestamp) {
        let Phase::Sent(method, uri) = &self.phase else { return };
        let (method, uri): (Method, Uri) = (method.clone(), uri.clone());
        let mut response: http::Response<Bytes> = response.map(Into::into);
        resolve_location(response.headers_mut(), || Some(uri.to_string()));
        let error: ResponseError = match self.call.result(server, response) {
            Ok(result) => return self.succeed(result),
            Err(error) => error,
        };
        if let Some(redirect) = self.redirection(&error, &method, &uri) {
            (self.redirect, self.phase) = (Some(redirect), Phase::Ready);
            return;
        }
        // The attempt whose answer was lost is the likely reason why there is nothing to delete.
        if method == Method::DELETE && self.is_fate_unknown && error.is_gone() {
            let mut deleted: http::Response<Bytes> = http::Response::default();
            *deleted.status_mut() = StatusCode::NO_CONTENT;
            if let Ok(result) = self.call.result(server, deleted) {
                return self.succeed(result);
            }
        }
        let at_least: Option<Duration> = error.is_transient().then(|| error.retry_after(now).unwrap_or_default());
        self.fail(&method, may_have_acted(&error), at_least, error.into());
    }

    /// Takes note that the request under way got no response. It may have reached the server.
    pub fn request_failed(&mut self) {
        self.lose_request(true);
    }

    /// Takes note that the request under way never left, as when no connection could be made.
    pub fn request_unsent(&mut self) {
        self.lose_request(false);
    }

    /// Whether the server may have made the change although no result says so.
    pub fn is_fate_unknown(&self) -> bool {
        self.is_fate_unknown
    }

    fn request(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError> {
        let mut request: http::Request<Vec<u8>> = self.call.request(server)?;
        if let Some((url, _)) = &self.redirect {
            let (mut there, _) = server.request(Method::GET, url, &())?.into_parts();
            *request.uri_mut() = there.uri;
            request.headers_mut().remove(AUTHORIZATION);
            request.headers_mut().extend(there.headers.remove(AUTHORIZATION).map(|token| (AUTHORIZATION, token)));
        }
        Ok(request)
    }

    fn redirection(&self, error: &ResponseError, method: &Method, from: &Uri) -> Option<(AnyUri, u32)> {
        let keeps_method: bool = match error.status().as_u16() {
            301..=303 => method == Method::GET,
            status => matches!(status, 307 | 308),
        };
        let (to, count): (AnyUri, u32) = (error.location()?, self.redirect.as_ref().map_or(0, |(_, count)| *count));
        let is_secure = |url: &str| url.get(..6).is_some_and(|scheme| scheme.eq_ignore_ascii_case("https:"));
        let is_downgrade: bool = from.scheme_str() == Some("https") && !is_secure(to.as_str());
        (keeps_method && !is_downgrade && count < MAX_REDIRECTS).then_some((to, count + 1))
    }

    fn succeed(&mut self, result: R) {
        (self.phase, self.is_fate_unknown) = (Phase::Over(Ok(result)), false);
    }

    fn lose_request(&mut self, has_left: bool) {
        if let Phase::Sent(method, _) = &self.phase {
            self.fail(&method.clone(), has_left, Some(Duration::ZERO), LoopError::NoResponse);
        }
    }

    /// `at_least` is the least wait, for a failure that may pass.
    fn fail(&mut self, method: &Method, may_have_acted: bool, at_least: Option<Duration>, error: LoopError) {
        let may_have_changed: bool = may_have_acted && !method.is_safe() && !self.call.is_safe();
        let can_repeat: bool = !may_have_changed || method.is_idempotent() || self.is_correlated;
        self.is_fate_unknown |= may_have_changed;
        self.redirect = None;
        self.phase = match at_least.filter(|_| can_repeat) {
            Some(at_least) => Phase::Failed(error, at_least),
            None => Phase::Over(Err(error)),
        };
    }
}

/// A gateway can answer with a bare 503 after it has passed the request on. A `Retry-After` invites the request
/// again, and a `requestError` is the server's own word.
fn may_have_acted(error: &ResponseError) -> bool {
    match error.status().as_u16() {
        503 => error.request_error().is_none() && !error.headers().contains_key(RETRY_AFTER),
        501 => false,
        status => status >= 500 || error.kind() == ResponseErrorKind::Unreadable,
    }
}

impl<C: fmt::Debug, R> fmt::Debug for SendLoop<C, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SendLoop").field("call", &self.call).field("failures", &self.failures).finish_non_exhaustive()
    }
}
