//! The client, and sending one call.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use omarest_common::bytes::Bytes;
use omarest_common::client::{Backoff, Call, SendLoop, Step};
use omarest_common::http::header::AUTHORIZATION;
use omarest_common::http::{Request, Response, StatusCode};
use omarest_common::{Format, Server, Timestamp};
use tokio::time::{Instant, sleep};

use crate::error::{Remark, origin};
use crate::host::{Clock, random, random_id};
use crate::token::{Access, Refresh};
use crate::transport::{Meter, Network, Transport, TransportError};
use crate::{BoxError, Error};

pub(crate) type Outcome = Result<Response<Bytes>, TransportError>;
type AnyTransport = Arc<dyn Fn(Request<Bytes>, Meter) -> BoxFuture<'static, Outcome> + Send + Sync>;

/// A connection to one server. It is cheap to clone, and its clones share their connections and their token.
///
/// ```no_run
/// use omarest_client::common::Format;
/// use omarest_client::{Client, Server};
///
/// let simple = Client::new("https://example.com/api")?.with_bearer_token("secret")?;
///
/// let server = Server::new("https://example.com/api")?.with_trusted_origin("https://poll.example.com")?;
/// let particular = Client::from(server.with_format(Format::Xml))
///     .with_token_refresh(|| async { std::fs::read_to_string("token") });
/// # Ok::<(), omarest_client::Error>(())
/// ```
#[derive(Clone)]
pub struct Client {
    access: Arc<Access>,
    transport: AnyTransport,
    clock: Clock,
    poll_timeout: Duration,
    pub(crate) timeout: Duration,
    pub(crate) max_response_bytes: usize,
    pub(crate) backoff: Backoff,
    #[cfg(feature = "channel")]
    pub(crate) listening: omarest_channel::client::Policy,
}

impl Client {
    /// A client that speaks JSON to the server at `root`: the scheme, the host and any base path. For anything else
    /// about the server, convert from a [`Server`].
    ///
    /// # Errors
    /// `root` is no `http` or `https` URL, or has a query or a password.
    pub fn new(root: impl AsRef<str>) -> Result<Self, Error> {
        Ok(Server::new(root)?.with_format(Format::Json).into())
    }

    /// Sets an OAuth access token, as [`Server::with_bearer_token`] does.
    ///
    /// # Errors
    /// The token cannot stand in a header.
    pub fn with_bearer_token(self, token: impl AsRef<str>) -> Result<Self, Error> {
        let server: Server = Server::clone(&self.server()).with_bearer_token(token)?;
        Ok(Self { access: Access::new(server, self.access.refresh.clone()), ..self })
    }

    /// Sets how to get a new access token. After a 401 it is called once for all the requests that were refused,
    /// and each is sent once more. If it fails, their error is the 401, with its reason. A stream calls it again at
    /// its next attempt.
    #[must_use]
    pub fn with_token_refresh<F, E>(self, refresh: impl Fn() -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<String, E>> + Send + 'static,
        E: Into<BoxError>,
    {
        let refresh: Refresh =
            Arc::new(move || refresh().map(|token| Ok(token.map_err(Into::into)?.trim().to_owned())).boxed());
        Self { access: Access::new(Server::clone(&self.server()), Some(refresh)), ..self }
    }

    /// Replaces the [`Network`].
    #[must_use]
    pub fn with_transport(self, transport: impl Transport) -> Self {
        Self { transport: erase(transport), ..self }
    }

    /// Sets how long one attempt may take, plus a second for each 64 KiB sent or received. Default: 30 seconds.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets the same for a long poll. It must exceed the time for which the server holds one. Default: 2 minutes.
    #[must_use]
    pub fn with_poll_timeout(self, poll_timeout: Duration) -> Self {
        Self { poll_timeout, ..self }
    }

    /// Sets the bound on the body of a response, a WebSocket's message or a webhook's request. Default: 128 MiB.
    #[must_use]
    pub fn with_max_response_bytes(self, max_response_bytes: usize) -> Self {
        Self { max_response_bytes, ..self }
    }

    /// Sets the waits between attempts, and how long [`send`](Self::send) and the opening of a stream keep trying.
    #[must_use]
    pub fn with_backoff(self, backoff: Backoff) -> Self {
        Self { backoff, ..self }
    }

    /// Sends an operation of any API, and gives its result. [`SendLoop`] says when it is sent again.
    ///
    /// # Errors
    /// The last failure. It is [`FateUnknown`](crate::ErrorKind::FateUnknown) if the server may have acted, as when
    /// the response to a message is lost. Dropping the future leaves the fate unknown too.
    pub async fn send<R>(&self, call: impl Call<R>) -> Result<R, Error> {
        let is_long_poll: bool = call.is_long_poll();
        let mut task = SendLoop::new(call, random_id()).with_backoff(self.backoff);
        let (mut lost, mut remark): (Option<TransportError>, Option<Remark>) = (None, None);
        let error: Error = loop {
            match task.step(&self.server(), self.now(), random()) {
                Ok(Step::Send(request)) => match self.exchange(request, is_long_poll).await {
                    Ok(response) => {
                        remark = Remark::on(&response);
                        task.receive_response(&self.server(), response, self.now());
                    }
                    Err(error) => {
                        if error.has_left() {
                            task.request_failed()
                        } else {
                            task.request_unsent()
                        }
                        if error.is_lasting() {
                            break error.into();
                        }
                        lost = Some(error);
                    }
                },
                Ok(Step::Wait(duration)) => sleep(duration).await,
                Ok(Step::Done(result)) => return Ok(result),
                Err(error) => break Error::of_loop(error, lost).with_remark(remark),
            }
        };
        Err(error.with_fate_unknown(task.is_fate_unknown()))
    }

    pub(crate) fn server(&self) -> Arc<Server> {
        self.access.server()
    }

    pub(crate) fn now(&self) -> Timestamp {
        self.clock.now()
    }

    /// One attempt, and one more with a new token if it needs one.
    pub(crate) async fn exchange(&self, request: Request<Vec<u8>>, is_long_poll: bool) -> Outcome {
        let mut request: Request<Bytes> = request.map(Bytes::from);
        let failures: u64 = self.access.failures();
        let response: Response<Bytes> = self.transmit(request.clone(), is_long_poll).await?;
        if matches!(response.status().as_u16(), 401 | 403) && self.access.withholds_from(request.uri()) {
            let (there, own): (String, Arc<Server>) = (origin(request.uri()), self.server());
            let remark: String = format!(
                "no token was sent, since {there} is not the origin of {}; to send it there, name that origin in \
                 `Server::with_trusted_origin`",
                own.root()
            );
            return Ok(Remark(remark).add_to(response));
        }
        if response.status() != StatusCode::UNAUTHORIZED {
            return Ok(response);
        }
        // In a task, so that a caller who stops waiting neither holds the others up nor loses a token.
        let refused = request.headers().get(AUTHORIZATION).cloned();
        let replacing = self.access.clone().replace(request.uri().clone(), refused, failures, self.timeout);
        let token = tokio::spawn(replacing).await;
        match token.unwrap_or_else(|error| Err(error.into())) {
            Ok(Some(token)) => request.headers_mut().insert(AUTHORIZATION, token),
            Ok(None) => return Ok(response),
            Err(error) => return Ok(Remark(format!("the token was not refreshed: {error}")).add_to(response)),
        };
        self.transmit(request, is_long_poll).await
    }

    /// One attempt, within the bounds on its time and size.
    pub(crate) async fn transmit(&self, request: Request<Bytes>, is_long_poll: bool) -> Outcome {
        let timeout: Duration = if is_long_poll { self.poll_timeout } else { self.timeout };
        let (meter, sent, started) = (Meter::new(self.max_response_bytes), request.body().len(), Instant::now());
        let mut sending: BoxFuture<'_, Outcome> = (self.transport)(request, meter.clone());
        let left = || timeout.saturating_add(meter.earned_time(sent)).saturating_sub(started.elapsed());
        loop {
            if let Ok(outcome) = tokio::time::timeout(left(), &mut sending).await {
                return outcome.and_then(|response| meter.check(response.body().len()).map(|()| response));
            }
            if left().is_zero() {
                return Err(TransportError::unanswered(format!("the time-out of {timeout:?} has passed")));
            }
        }
    }
}

fn erase(transport: impl Transport) -> AnyTransport {
    let transport = Arc::new(transport);
    Arc::new(move |request, meter| {
        let transport = transport.clone();
        async move { transport.send(request, &meter).await }.boxed()
    })
}

impl From<Server> for Client {
    fn from(server: Server) -> Self {
        Self {
            access: Access::new(server, None),
            transport: erase(Network::new()),
            clock: Clock::new(),
            timeout: Duration::from_secs(30),
            poll_timeout: Duration::from_secs(120),
            max_response_bytes: 128 << 20,
            backoff: Backoff::new(),
            #[cfg(feature = "channel")]
            listening: Default::default(),
        }
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("root", &self.server().root()).finish_non_exhaustive()
    }
}
