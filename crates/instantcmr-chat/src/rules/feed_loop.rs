//! Reading the feed, and acknowledging each update once it has been handled.

use std::collections::VecDeque;
use std::time::Duration;

use super::pacer::{Answer, Pacer};
use super::{Backoff, ClientLoop, LoopError, Step};
use crate::model::{CompanyId, EndpointId, FeedBatch, FeedUpdate, Timestamp, Unreadable, UpdateHandle, UpdateId};
use crate::operations::{AcknowledgeUpdate, Operation, ReceiveUpdates, ResponseErrorKind, Server};

/// How many handled updates are remembered, against one that comes again because its acknowledgement was late.
const REMEMBERED: usize = 1024;

/// A server that answers a poll at once with nothing is not asked more often than this.
const MIN_POLL_INTERVAL: Duration = Duration::from_millis(250);

type Update = Result<FeedUpdate, Unreadable>;

/// Hands out a feed's updates one at a time, in order. Transaction API, "Update feed".
///
/// Each `Done` holds an update, or one that cannot be read. **Stepping again says that it has been handled**, and
/// acknowledges it. What is not acknowledged comes again, so the loop has nothing to save. An update that comes again
/// soon after it was handled is only acknowledged. After any error, step on.
///
/// ```
/// use instantcmr_chat::operations::PutRoom;
/// use instantcmr_chat::rules::{Caller, FeedLoop, RoomEngine};
/// use instantcmr_chat::store::MemoryStore;
/// use instantcmr_chat::{ClientLoop, Operation, RoomKey, RoomUpdate, Server, Step, Timestamp};
///
/// // An engine stands in for the network.
/// let (engine, store, server) = (RoomEngine::new(), MemoryStore::new(), Server::new("https://icmr.example")?);
/// let now: Timestamp = "2031-03-04T05:06:07.089Z".parse()?;
/// let send = |request| engine.serve(&store, &request, &Caller::anyone(), now, &mut || fastrand::u128(..));
/// send(PutRoom::create(RoomKey::new("acme", "yard"), RoomUpdate::new("depot", [])).to_http(&server)?);
///
/// let mut feed = FeedLoop::new("acme", "erp");
/// let update = loop {
///     match feed.step(&server, now, fastrand::u32(..))? {
///         Step::Send(request) => feed.receive_response(send(request), now)?,
///         Step::Wait(duration) => std::thread::sleep(duration),
///         Step::Done(update) => break update,
///     }
/// };
/// assert!(matches!(update, Some(Ok(update)) if update.posts().len() == 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FeedLoop {
    /// With a receive id from when it is first sent until it is answered, so that a lost batch comes again.
    poll: ReceiveUpdates,
    polled_at: Option<Timestamp>,
    waiting: VecDeque<Update>,
    unacknowledged: Option<UpdateHandle>,
    handled: VecDeque<UpdateId>,
    is_stopping: bool,
    pacer: Pacer,
}

impl FeedLoop {
    /// A loop for a company's endpoint.
    pub fn new(company: impl Into<CompanyId>, endpoint: impl Into<EndpointId>) -> Self {
        Self {
            poll: ReceiveUpdates::new(company, endpoint),
            polled_at: None,
            waiting: VecDeque::new(),
            unacknowledged: None,
            handled: VecDeque::new(),
            is_stopping: false,
            pacer: Pacer::default(),
        }
    }

    /// Replaces the default backoff.
    #[must_use]
    pub fn with_backoff(mut self, backoff: Backoff) -> Self {
        self.pacer.backoff = backoff;
        self
    }

    /// Winds down: the next steps acknowledge the update that was handed out last, and end with `Done(None)`.
    pub fn stop(&mut self) {
        self.is_stopping = true;
    }

    /// The next update that is news. Any update that it takes is the one to acknowledge next.
    fn take(&mut self) -> Option<Update> {
        while self.unacknowledged.is_none() {
            let update: Update = self.waiting.pop_front()?;
            let id: Option<UpdateId>;
            (id, self.unacknowledged) = match &update {
                Ok(update) => (Some(update.id.clone()), Some(update.handle.clone())),
                Err(unreadable) => (unreadable.update_id(), unreadable.handle()),
            };
            if id.as_ref().is_none_or(|id| !self.handled.contains(id)) {
                self.handled.extend(id);
                self.handled.drain(..self.handled.len().saturating_sub(REMEMBERED));
                return Some(update);
            }
        }
        None
    }

    fn queue(&mut self, batch: FeedBatch) {
        self.waiting = batch.updates.into_iter().map(Ok).collect();
        for unreadable in batch.unreadable {
            self.waiting.insert(unreadable.index().min(self.waiting.len()), Err(unreadable));
        }
        self.poll.receive_id = None;
        self.polled_at = self.polled_at.filter(|_| self.waiting.is_empty());
    }
}

impl ClientLoop for FeedLoop {
    type Output = Option<Update>;

    fn step(&mut self, server: &Server, now: Timestamp, random: u32) -> Result<Step<Option<Update>>, LoopError> {
        if !self.is_stopping
            && let Some(update) = self.take()
        {
            return Ok(Step::Done(Some(update)));
        }
        if let Some(handle) = &self.unacknowledged {
            let acknowledge = AcknowledgeUpdate::new(&self.poll.company, &self.poll.endpoint, handle);
            let request = acknowledge.to_http(server).inspect_err(|_| self.unacknowledged = None)?;
            return self.pacer.step(request, now, random);
        }
        if self.is_stopping {
            return Ok(Step::Done(None));
        }
        if self.poll.receive_id.is_none() {
            let since: Option<Duration> =
                self.polled_at.filter(|&at| at <= now).map(|at| now.saturating_duration_since(at));
            if let Some(since) = since.filter(|&since| since < MIN_POLL_INTERVAL) {
                return Ok(Step::Wait(MIN_POLL_INTERVAL - since));
            }
            self.poll.receive_id = Some(format!("{:x}-{random:08x}", now.unix_millis()).into());
            self.polled_at = Some(now);
        }
        self.pacer.step(self.poll.to_http(server)?, now, random)
    }

    fn receive_response(
        &mut self,
        response: http::Response<impl AsRef<[u8]>>,
        now: Timestamp,
    ) -> Result<(), LoopError> {
        if self.unacknowledged.is_none() {
            if let Answer::Success(batch) = self.pacer.receive::<ReceiveUpdates>(response, None, now)? {
                self.pacer.forget_failures();
                self.queue(batch);
            }
            return Ok(());
        }
        // The handle is unknown if an earlier attempt used it, or the update has been delivered again under another.
        let unknown =
            if response.status() == 404 { ResponseErrorKind::NotFound } else { ResponseErrorKind::BadRequest };
        if !matches!(self.pacer.receive::<AcknowledgeUpdate>(response, Some(unknown), now)?, Answer::Transient) {
            self.pacer.forget_failures();
            self.unacknowledged = None;
        }
        Ok(())
    }
}
