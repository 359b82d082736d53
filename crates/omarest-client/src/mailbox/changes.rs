//! A `Synchronizer` as a stream.

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use futures_util::{FutureExt, Stream};
use omarest_nms::sync::{Change, Step, SyncError, Synchronizer};
use omarest_nms::{CallbackReference, NmsEventList};
use tokio::runtime::Handle;
use tokio::task::JoinHandle;
use tokio::time::{Sleep, sleep, timeout};

use crate::client::Outcome;
use crate::error::{Remark, request_line};
use crate::listen::Item;
use crate::transport::TransportError;
use crate::{Client, Error, ErrorKind, Notifications};

/// By default a `Synchronizer` starts over after three refusals, which mends a state that the server has forgotten.
/// Only if that fails as well is a refusal reported as lasting.
const MAX_REFUSALS: u32 = 6;

/// The changes to make to a copy of a box, a batch at a time. It ends only when it is closed.
///
/// Apply a batch, and then save the [`state`](Self::state), in one transaction if you can. Nothing is missed: what
/// was lost on its way is replayed. An `Err` [is transient](Error::is_transient) unless it is a refusal
/// that even starting over has not mended. After either, the stream tries again.
///
/// Dropping it cleans up in the background, for as long as the runtime lives.
pub struct Changes(Option<Box<Follower>>);

/// What has happened to a box since the last batch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// What to do to the copy, in order. There are none only if the news is that it has caught up.
    pub changes: Vec<Change>,
    /// Whether the copy then equals the box, as far as is known. A tool that synchronizes and exits can stop here.
    pub is_caught_up: bool,
}

struct Follower {
    client: Client,
    sync: Synchronizer,
    notifications: Notifications<NmsEventList>,
    /// In a task, so that its time does not run out while the application applies a batch.
    request: Option<JoinHandle<Outcome>>,
    /// What to call that request in an error.
    name: Option<String>,
    timer: Pin<Box<Sleep>>,
    /// What the application was last told, until the copy falls behind.
    is_caught_up: bool,
    /// Since the copy last caught up.
    refusals: u32,
    is_closed: bool,
}

impl Changes {
    pub(super) fn new(client: Client, sync: Synchronizer, notifications: Notifications<NmsEventList>) -> Self {
        let timer: Pin<Box<Sleep>> = Box::pin(sleep(Duration::ZERO));
        Self(Some(Box::new(Follower {
            client,
            sync,
            notifications,
            request: None,
            name: None,
            timer,
            is_caught_up: false,
            refusals: 0,
            is_closed: false,
        })))
    }

    /// The next batch. If the future is dropped, nothing is lost.
    pub async fn next(&mut self) -> Option<Result<Batch, Error>> {
        poll_fn(|cx| Pin::new(&mut *self).poll_next(cx)).await
    }

    /// What to save with serde, and give to [`Mailbox::changes`](crate::Mailbox::changes) after a restart. It stands
    /// just after the latest batch.
    pub fn state(&self) -> &Synchronizer {
        &self.0.as_ref().expect("it is taken only when dropped").sync
    }

    /// Cancels the subscription, deletes the channel, and ends the stream. The state stays as good as it was.
    pub async fn close(&mut self) {
        self.follower().close().await;
    }

    fn follower(&mut self) -> &mut Follower {
        self.0.as_mut().expect("it is taken only when dropped")
    }
}

impl Follower {
    /// Takes in one thing that has happened, or starts one request.
    fn poll_changes(&mut self, cx: &mut Context<'_>) -> Poll<Result<Vec<Change>, Error>> {
        if let Some(Poll::Ready(outcome)) = self.request.as_mut().map(|request| request.poll_unpin(cx)) {
            self.request = None;
            let changes: Result<Vec<Change>, Error> =
                match outcome.unwrap_or_else(|error| Err(TransportError::unanswered(error))) {
                    Ok(response) => {
                        let remark: Option<Remark> = Remark::on(&response);
                        let received = self.sync.receive_response(response, self.client.now());
                        received.map_err(|error| self.failure(error).with_remark(remark))
                    }
                    Err(error) => {
                        self.sync.request_failed(self.client.now());
                        Err(error.into())
                    }
                };
            return Poll::Ready(changes.map_err(|error| error.with_request(self.name.take())));
        }
        if let Poll::Ready(Some((item, receipt))) = self.notifications.poll_item(cx) {
            receipt.sign();
            return Poll::Ready(self.take(item));
        }
        match self.sync.step(&self.client.server(), self.client.now()).map_err(|error| self.failure(error))? {
            Step::Send(request) => {
                let client: Client = self.client.clone();
                self.name = Some(request_line(&request));
                self.request = Some(tokio::spawn(async move { client.follow(request, false).await }));
            }
            Step::Wait(Duration::ZERO) if !self.is_caught_up && self.sync.is_synchronized() => {}
            Step::Wait(duration) => {
                self.timer.set(sleep(duration));
                ready!(self.timer.poll_unpin(cx));
            }
            Step::Done => self.is_closed = true,
        }
        Poll::Ready(Ok(Vec::new()))
    }

    fn failure(&mut self, error: SyncError) -> Error {
        let error: Error = match error {
            SyncError::Request(error) => error.into(),
            SyncError::Response(error) => error.into(),
            error => Error::new(ErrorKind::Unreadable, error),
        };
        self.refusals = self.refusals.saturating_add(u32::from(!error.is_transient()));
        let is_transient: bool = error.is_transient() || self.refusals < MAX_REFUSALS;
        error.with_transient(is_transient)
    }

    fn take(&mut self, item: Item<NmsEventList>) -> Result<Vec<Change>, Error> {
        match item {
            Item::Notification(list, _) => return Ok(self.sync.receive_events(list, self.client.now())),
            Item::Ready(notify_url) => {
                let format = self.client.server().options().format();
                self.sync.set_callback(CallbackReference::new(notify_url).with_notification_format(format));
                self.sync.refresh();
            }
            Item::Error(error) if error.item().is_some() => return Err(error),
            Item::Error(error) => {
                // A list that was lost may have been the last, which leaves no gap.
                self.sync.refresh();
                return Err(error);
            }
        }
        Ok(Vec::new())
    }

    async fn close(&mut self) {
        if !std::mem::replace(&mut self.is_closed, true) {
            // A copy winds down, since what it takes in meanwhile is never handed out.
            let (mut sync, mut request) = (self.sync.clone(), self.request.take());
            let client: &Client = &self.client;
            sync.stop();
            let winding_down = async {
                loop {
                    let outcome: Outcome = match (request.take(), sync.step(&client.server(), client.now())) {
                        (Some(request), _) => request.await.unwrap_or_else(|why| Err(TransportError::unanswered(why))),
                        (None, Ok(Step::Send(request))) => client.follow(request, false).await,
                        (None, _) => break,
                    };
                    match outcome {
                        Ok(response) => drop(sync.receive_response(response, client.now())),
                        Err(_) => sync.request_failed(client.now()),
                    }
                }
            };
            // What stays behind will expire.
            let _ = timeout(client.timeout, winding_down).await;
        }
        self.notifications.close().await;
    }
}

impl Stream for Changes {
    type Item = Result<Batch, Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let follower: &mut Follower = self.follower();
        while !follower.is_closed {
            let changes: Vec<Change> = ready!(follower.poll_changes(cx))?;
            let is_caught_up: bool = follower.sync.is_synchronized();
            let was_caught_up: bool = std::mem::replace(&mut follower.is_caught_up, is_caught_up);
            if is_caught_up {
                follower.refusals = 0;
            }
            if !changes.is_empty() || (is_caught_up && !was_caught_up) {
                return Poll::Ready(Some(Ok(Batch { changes, is_caught_up })));
            }
        }
        Poll::Ready(None)
    }
}

impl Drop for Changes {
    fn drop(&mut self) {
        if let (Some(mut follower), Ok(runtime)) = (self.0.take(), Handle::try_current()) {
            runtime.spawn(async move { follower.close().await });
        }
    }
}

impl fmt::Debug for Changes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Changes").field("box_id", self.state().box_id()).finish_non_exhaustive()
    }
}
