//! instantCMR's rooms and feed, with every request signed.

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::{Duration, SystemTime};

use futures_util::future::BoxFuture;
use futures_util::{FutureExt, Stream};
use instantcmr_chat::auth::{Credentials, Signer};
use instantcmr_chat::operations::Posted;
use instantcmr_chat::rules::{Backoff, FeedLoop, LoopError, PostLoop, RetryLoop, UpdateLoop};
use instantcmr_chat::{
    ClientLoop, CompanyId, EndpointId, FeedUpdate, NewPost, Operation, ResponseErrorKind, Room, RoomKey, RoomUpdate,
    Server, Step, Timestamp,
};
use omarest_common::bytes::Bytes;
use omarest_common::http::{Method, Request, StatusCode};
use tokio::time::{Instant, sleep};

use crate::client::Outcome;
use crate::host::{random, random_id};
use crate::transport::TransportError;
use crate::{BoxError, Client, Error, ErrorKind};

/// Patience ends an outage first. This ends a series of conflicts, which have no wait between them.
const MAX_ATTEMPTS: u32 = 64;

/// After how many failures in a row the feed reports an outage.
const FEED_ATTEMPTS: u32 = 3;

/// instantCMR's chat rooms, under one key. Its clones share what it has learnt of the server's clock.
///
/// ```no_run
/// use omarest_client::instantcmr::auth::Credentials;
/// use omarest_client::instantcmr::{NewPost, RoomKey};
///
/// # async fn post() -> Result<(), Box<dyn std::error::Error>> {
/// let rooms = omarest_client::Client::new("https://icmr.example")?.rooms(Credentials::new("kid", "secret")?)?;
/// let yard = RoomKey::new("acme", "yard");
/// rooms.update(&yard, |room| room.add_member("dispatch")).await?;
/// rooms.post(&yard, NewPost::new("dispatch", "Gate 4 is open")).await?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Rooms {
    client: Client,
    server: Server,
    signer: Arc<Mutex<Signer>>,
}

impl Client {
    /// Speaks instantCMR's API to this client's server, signing with `credentials`.
    ///
    /// # Errors
    /// The client's URL cannot be the root of that API.
    pub fn rooms(&self, credentials: Credentials) -> Result<Rooms, Error> {
        let server: Server = Server::new(self.server().root()).map_err(unmade)?;
        Ok(Rooms { client: self.clone(), server, signer: Arc::new(Signer::new(credentials).into()) })
    }
}

impl Rooms {
    /// Sends any one operation, and repeats it after a failure that may pass.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub async fn send<O: Operation>(&self, operation: O) -> Result<O::Response, Error> {
        self.run(&mut RetryLoop::new(operation).with_backoff(self.backoff(MAX_ATTEMPTS))).await
    }

    /// Posts a message exactly once.
    ///
    /// # Errors
    /// As [`run`](Self::run). To go on after an unknown fate, keep a [`PostLoop`] of your own and run it again.
    pub async fn post(&self, room: impl Into<RoomKey>, post: NewPost) -> Result<Posted, Error> {
        self.run(&mut PostLoop::new(room, random_id(), post).with_backoff(self.backoff(MAX_ATTEMPTS))).await
    }

    /// Changes a room that exists, and loses nobody else's change. `merge` says what should hold, and may run more
    /// than once. To create the room if need be, run an [`UpdateLoop::or_create`].
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub async fn update(&self, room: impl Into<RoomKey>, merge: impl FnMut(&mut RoomUpdate)) -> Result<Room, Error> {
        self.run(&mut UpdateLoop::new(room, merge).with_backoff(self.backoff(MAX_ATTEMPTS))).await
    }

    /// Drives any of instantCMR's loops until it is done.
    ///
    /// # Errors
    /// A refusal, or the last failure once the loop's attempts or the client's patience have run out. It is
    /// [`FateUnknown`](ErrorKind::FateUnknown) if the server may have made the change.
    pub async fn run<L: ClientLoop>(&self, task: &mut L) -> Result<L::Output, Error> {
        let mut may_have_acted: bool = false;
        let result = self.drive(task, self.client.backoff.patience, &mut may_have_acted).await;
        result.map_err(|error| error.with_fate_unknown(may_have_acted))
    }

    /// The updates of a company's endpoint, which are the only way to receive a message.
    ///
    /// ```no_run
    /// # async fn read(rooms: omarest_client::Rooms) {
    /// let mut feed = rooms.feed("acme", "erp");
    /// while let Some(update) = feed.next().await {
    ///     match update {
    ///         Ok(update) => update.posts().iter().for_each(|post| println!("{:?}", post.payload.text())),
    ///         Err(error) => eprintln!("{error}"),
    ///     }
    /// }
    /// # }
    /// ```
    pub fn feed(&self, company: impl Into<CompanyId>, endpoint: impl Into<EndpointId>) -> Feed {
        let task: FeedLoop = FeedLoop::new(company, endpoint).with_backoff(self.backoff(FEED_ATTEMPTS));
        Feed { rooms: self.clone(), task: Arc::new(task.into()), next: None }
    }

    fn backoff(&self, attempts: u32) -> Backoff {
        let own = self.client.backoff;
        Backoff::new().with_initial_delay(own.initial_delay).with_max_delay(own.max_delay).with_max_attempts(attempts)
    }

    async fn drive<L: ClientLoop>(
        &self,
        task: &mut L,
        patience: Duration,
        may_have_acted: &mut bool,
    ) -> Result<L::Output, Error> {
        let (started, mut last): (Instant, Option<Error>) = (Instant::now(), None);
        loop {
            let step = task.step(&self.server, self.steady_now()?, random() as u32);
            match step.map_err(|error| of_loop(error, last.take()))? {
                Step::Send(request) => {
                    let changes: bool = request.method() != Method::GET;
                    match self.exchange(request.map(Bytes::from)).await? {
                        Ok(response) => {
                            let status = response.status();
                            // A 412 is the answer that the change has not been made, and never will be.
                            *may_have_acted = (*may_have_acted && status != 412)
                                || (changes && (status.is_server_error() || status.is_success()));
                            let refusal = Error::new(ErrorKind::Refused, format!("the server answered {status}"));
                            last = (!status.is_success()).then(|| refusal.with_status(status).with_transient(true));
                            task.receive_response(response, self.steady_now()?)
                                .map_err(|error| of_loop(error, None))?;
                        }
                        Err(error) => {
                            *may_have_acted |= changes && error.has_left();
                            if error.is_lasting() {
                                return Err(error.into());
                            }
                            last = Some(error.into());
                        }
                    }
                }
                Step::Wait(duration) => {
                    if let Some(error) = last.take_if(|_| started.elapsed().saturating_add(duration) > patience) {
                        return Err(error);
                    }
                    sleep(duration).await;
                }
                Step::Done(output) => return Ok(output),
            }
        }
    }

    /// One signed attempt, and one more if the server corrects the clock.
    async fn exchange(&self, mut request: Request<Bytes>) -> Result<Outcome, Error> {
        let is_long_poll: bool = request.method() == Method::GET && request.uri().path().ends_with("/receive");
        let mut may_correct: bool = true;
        loop {
            let signed = self.signer().sign(&mut request, time_of_day()?, random_id()).map_err(unmade)?;
            let outcome: Outcome = self.client.transmit(request.clone(), is_long_poll).await;
            let Ok(response) = &outcome else { return Ok(outcome) };
            // A time that is not signed by the server changes nothing, and its 401 stands.
            let is_corrected = self.signer().correct_clock(&signed, response, time_of_day()?).unwrap_or(false);
            if !is_corrected || !std::mem::take(&mut may_correct) {
                return Ok(outcome);
            }
        }
    }

    fn signer(&self) -> MutexGuard<'_, Signer> {
        self.signer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn steady_now(&self) -> Result<Timestamp, Error> {
        Timestamp::from_unix_millis(self.client.now().unix_millis()).ok_or_else(|| unmade("the time is out of range"))
    }
}

fn time_of_day() -> Result<Timestamp, Error> {
    Timestamp::try_from(SystemTime::now()).map_err(unmade)
}

fn unmade(cause: impl Into<BoxError>) -> Error {
    Error::new(ErrorKind::Request, cause)
}

fn of_loop(error: LoopError, last: Option<Error>) -> Error {
    match error {
        LoopError::Response(error) => {
            let is_unreadable: bool = error.kind() == ResponseErrorKind::Unreadable;
            let status: StatusCode = error.status();
            Error::new(if is_unreadable { ErrorKind::Unreadable } else { ErrorKind::Refused }, error)
                .with_status(status)
        }
        LoopError::GaveUp { .. } => last.unwrap_or_else(|| TransportError::unanswered(error).into()),
        error => unmade(error),
    }
}

/// The updates of instantCMR's feed, in order. It ends only when it is closed.
///
/// **Asking for the next item, or closing the feed, says that the last one has been handled**, and acknowledges it.
/// So handle each before asking again, and put no buffering adapter on the stream. If the feed is dropped, as by `?`
/// or a crash, the server delivers that update again.
///
/// An update that cannot be read is an `Err` with its [`item`](Error::item), and is acknowledged like any other.
pub struct Feed {
    rooms: Rooms,
    task: Arc<tokio::sync::Mutex<FeedLoop>>,
    next: Option<BoxFuture<'static, Option<Result<FeedUpdate, Error>>>>,
}

impl Feed {
    /// Acknowledges the last update, and gives the next. If the future is dropped, nothing is lost.
    pub async fn next(&mut self) -> Option<Result<FeedUpdate, Error>> {
        poll_fn(|cx| Pin::new(&mut *self).poll_next(cx)).await
    }

    /// Acknowledges the last update, and ends the stream. The server keeps the updates that were not taken.
    ///
    /// # Errors
    /// The acknowledgement failed, so that the update may come again.
    pub async fn close(&mut self) -> Result<(), Error> {
        self.next = None;
        self.task.lock().await.stop();
        self.next().await.transpose().map(drop)
    }
}

impl Stream for Feed {
    type Item = Result<FeedUpdate, Error>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Self { rooms, task, next } = self.get_mut();
        let future = next.get_or_insert_with(|| advance(rooms.clone(), task.clone()).boxed());
        let item: Option<Self::Item> = ready!(future.poll_unpin(cx));
        *next = None;
        Poll::Ready(item)
    }
}

async fn advance(rooms: Rooms, task: Arc<tokio::sync::Mutex<FeedLoop>>) -> Option<Result<FeedUpdate, Error>> {
    match rooms.drive(&mut *task.lock().await, Duration::MAX, &mut false).await {
        Ok(update) => Some(update?.map_err(|bad| Error::bad_item(bad.error().clone(), bad.json()))),
        Err(error) => {
            if error.kind() == ErrorKind::Request {
                // No attempt was made, so nothing else slows a caller who logs the error and asks again.
                sleep(rooms.client.backoff.initial_delay).await;
            }
            Some(Err(error))
        }
    }
}

impl fmt::Debug for Feed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feed").field("rooms", &self.rooms).finish_non_exhaustive()
    }
}
