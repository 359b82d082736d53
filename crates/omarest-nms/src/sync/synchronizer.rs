//! The state machine, as the application sees it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::mirror::Mirror;
use super::replay::Replay;
use super::stream::Stream;
use super::task::Task;
use super::{Change, Policy, SyncError};
use crate::codec::{AnyUri, Timestamp};
use crate::common::{CallbackReference, Options, Server, StateVersion};
use crate::http;
use crate::model::{EventKind, NmsEventList, Path};
use crate::operations::BoxId;

/// What the application does next.
#[derive(Clone, Debug)]
#[expect(clippy::exhaustive_enums, reason = "a loop must handle every step")]
pub enum Step {
    /// Send this request, then call [`Synchronizer::receive_response`] or
    /// [`Synchronizer::request_failed`].
    Send(http::Request<Vec<u8>>),
    /// Wait this long, or until something is received.
    Wait(Duration),
    /// After [`Synchronizer::stop`]: the subscription has been given up.
    Done,
}

/// Keeps a cache of one box in step with the server. See the [module](super) for the loop.
///
/// It subscribes, lists the box, and then follows notifications, which may be lost, repeated or
/// reordered. It has one request under way at a time.
///
/// # Recovery
/// It drops news that is not newer by `lastModSeq`, and asks for a replay after a gap in the indexes. It fetches an
/// item whose change it could not read, lists a box again that was reset, and reads a first subscription that was
/// granted with only its URL. [`Policy`] says when it tries again and when it starts over. An error that it returns
/// has been noted already, so log it and carry on.
///
/// # Saving
/// Its serde form holds the restart token, the folder tree and a number for each item. Save it after
/// applying changes, never before. It may lag behind the cache, at the cost of repeated changes, but
/// must be saved together with a [`Change::Cleared`]. Once loaded, it asks for all that it missed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Synchronizer {
    version: StateVersion,
    pub(super) box_id: BoxId,
    pub(super) callback: CallbackReference,
    pub(super) policy: Policy,
    pub(super) stream: Stream,
    pub(super) mirror: Mirror,
    /// Subscriptions to cancel.
    pub(super) retired: Vec<AnyUri>,
    /// How many client correlators have been made.
    pub(super) correlators: u64,
    #[serde(skip)]
    pub(super) run: Run,
}

/// What does not outlive the process. The defaults are right for state that was just loaded.
#[derive(Clone, Debug, Default)]
pub(super) struct Run {
    pub(super) in_flight: Option<Task>,
    /// Those of the server that it went to, for reading the answer.
    pub(super) options: Options,
    /// Whether that request was overtaken by events, so that its answer is ignored.
    pub(super) is_abandoned: bool,
    /// The correlator of a subscription that has been asked for and not yet granted.
    pub(super) correlator: Option<String>,
    /// Whether a first subscription was granted with only its URL, so that its token must be asked for.
    pub(super) is_undescribed: bool,
    /// Whether the server has said where the stream continues. Until then, lists wait in `early`.
    pub(super) is_confirmed: bool,
    pub(super) early: Vec<NmsEventList>,
    /// Whether a list found no room there. It may have been the last, which leaves no gap.
    pub(super) has_dropped: bool,
    /// Whether the replay that is being asked for may bring changes that were missed.
    pub(super) is_behind: bool,
    pub(super) replay: Option<Replay>,
    /// How many replays in a row have not come in time.
    pub(super) stalls: u32,
    /// When to update the subscription; `None` for at once.
    pub(super) renew_at: Option<Timestamp>,
    pub(super) paused_until: Option<Timestamp>,
    pub(super) failures: u32,
    pub(super) refusals: u32,
    /// How often it has started over without completing.
    pub(super) escapes: u32,
    pub(super) is_stopping: bool,
}

impl Synchronizer {
    /// Starts with a first synchronization, under the default policy.
    ///
    /// Unless `callback` has data of its own, each subscription gets some, to tell its notifications
    /// from an earlier one's.
    pub fn new(box_id: impl Into<BoxId>, callback: CallbackReference) -> Self {
        Self {
            version: StateVersion,
            box_id: box_id.into(),
            callback,
            policy: Policy::default(),
            stream: Stream::default(),
            mirror: Mirror::default(),
            retired: Vec::new(),
            correlators: 0,
            run: Run::default(),
        }
    }

    /// Sets the policy.
    #[must_use]
    pub fn with_policy(mut self, policy: Policy) -> Self {
        self.policy = policy;
        self
    }

    /// The policy.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// The box.
    pub fn box_id(&self) -> &BoxId {
        &self.box_id
    }

    /// Has notifications sent elsewhere from now on, as when a notification channel is replaced.
    /// Nothing is missed, and nothing is listed again.
    pub fn set_callback(&mut self, callback: CallbackReference) {
        if callback != self.callback {
            self.callback = callback;
            self.retire_subscription();
        }
    }

    /// Says what to do next. While a request is under way, that is to wait.
    ///
    /// # Errors
    /// If the request cannot be written. That counts as a refusal, so carry on.
    pub fn step(&mut self, server: &Server, now: Timestamp) -> Result<Step, SyncError> {
        if self.run.in_flight.is_some() {
            return Ok(Step::Wait(self.policy.max_retry_delay));
        }
        if self.run.is_stopping {
            self.retire_subscription();
            if self.retired.is_empty() {
                return Ok(Step::Done);
            }
        } else if let Some(until) = self.run.paused_until.filter(|&until| now < until) {
            return Ok(Step::Wait(until.saturating_duration_since(now)));
        }
        let has_caught_up: bool = self.note_silence(now);
        let Some(task) = self.next_task(now) else {
            self.run.escapes = 0;
            // A loop that ends on `is_synchronized` gets to look at it before it sleeps.
            let renewal: Timestamp = self.renewal_due().filter(|_| !has_caught_up).unwrap_or(now);
            let due: Timestamp = self.run.replay.as_ref().map_or(renewal, |replay| replay.due.min(renewal));
            return Ok(Step::Wait(due.saturating_duration_since(now)));
        };
        match self.request(&task, server) {
            Ok(request) => {
                (self.run.in_flight, self.run.is_abandoned) = (Some(task), false);
                self.run.options.clone_from(server.options());
                Ok(Step::Send(request))
            }
            Err(error) => {
                self.note_refusal(Duration::ZERO, now);
                Err(error.into())
            }
        }
    }

    /// Takes note that the request under way got no response. It is tried again after a pause.
    pub fn request_failed(&mut self, now: Timestamp) {
        if self.run.in_flight.take().is_some() {
            self.note_failure(Duration::ZERO, now);
        }
    }

    /// Takes in a notification, and gives what is news in it.
    #[must_use = "the changes are given only once"]
    pub fn receive_events(&mut self, list: NmsEventList, now: Timestamp) -> Vec<Change> {
        let mut changes: Vec<Change> = Vec::new();
        if !self.run.is_confirmed {
            if self.run.early.len() < self.policy.max_early_lists {
                self.run.early.push(list);
            } else {
                self.run.has_dropped = true;
            }
        } else if self.stream.admit(&list, self.callback.callback_data.is_none(), now) {
            self.note_list(now);
            for event in list.nms_event {
                let is_reset: bool = matches!(event.kind, EventKind::ResetBox(_));
                self.mirror.apply(event.kind, now, &mut changes);
                if is_reset {
                    // The rest may be older than lists whose news was just forgotten. The listing
                    // covers them all.
                    self.abandon_request(Task::reads_items);
                    break;
                }
            }
            changes.extend(list.extensions.unreadable().map(|(_, event)| self.mirror.unreadable_event(event)));
        }
        changes
    }

    /// Asks for a replay at the next step, as is wise after the network was away.
    pub fn refresh(&mut self) {
        self.run.renew_at = None;
    }

    /// Escapes to a first synchronization, as for a cache that was lost or cannot apply a change.
    /// CPM Message Store 6.3.3.2.
    ///
    /// [`Change::Cleared`] comes once the new subscription is granted.
    pub fn start_over(&mut self) {
        self.retire_subscription();
        self.abandon_request(Task::reads_items);
        self.stream.restart_token = None;
    }

    /// Winds down: the next steps cancel the subscription and end with [`Step::Done`]. The restart
    /// token stays, so state that is saved afterwards resumes where it left off.
    pub fn stop(&mut self) {
        self.run.is_stopping = true;
    }

    /// Whether the cache has caught up: the box has been listed, and nothing is known to be missing.
    /// A tool that synchronizes and exits can stop here.
    ///
    /// After a restart, a gap or a [`refresh`](Self::refresh), that takes the whole replay. The server
    /// is asked how many notifications it has sent; if it does not say, the replay is over after
    /// [`gap_timeout`](Policy::gap_timeout) without one. News of later changes may still be on its way.
    pub fn is_synchronized(&self) -> bool {
        self.run.is_confirmed
            && self.run.renew_at.is_some()
            && self.run.replay.is_none()
            && self.stream.gap_since.is_none()
            && self.mirror.is_complete()
    }

    /// The path of a folder, derived from the names and parents that were reported. `None` while
    /// the way up to the root is unknown, and more than 256 levels down.
    pub fn folder_path(&self, folder_id: &str) -> Option<Path> {
        self.mirror.tree.locate(folder_id).map(|(path, _)| path)
    }

    /// When the subscription is next to be updated; `None` for at once.
    pub(super) fn renewal_due(&self) -> Option<Timestamp> {
        let renew_at: Timestamp = self.run.renew_at?;
        Some(
            self.stream.gap_since.map_or(renew_at, |since| since.saturating_add(self.policy.gap_timeout).min(renew_at)),
        )
    }

    fn retire_subscription(&mut self) {
        self.retired.extend(self.stream.subscription.take().map(|subscription| subscription.url));
        self.abandon_request(|task| matches!(task, Task::Subscribe | Task::Renew(_) | Task::Inquire(_)));
        self.lose_subscription();
    }

    pub(super) fn lose_subscription(&mut self) {
        self.stream.unsubscribe();
        self.run.is_undescribed = false;
        (self.run.is_confirmed, self.run.correlator, self.run.replay) = (false, None, None);
    }

    /// Has the answer to the request under way ignored, if that request is of a kind now void.
    fn abandon_request(&mut self, is_void: fn(&Task) -> bool) {
        self.run.is_abandoned |= self.run.in_flight.as_ref().is_some_and(is_void);
    }

    /// Pauses for longer with each failure and each escape, and for `at_least` in any case.
    pub(super) fn note_failure(&mut self, at_least: Duration, now: Timestamp) {
        let doublings: u32 =
            self.run.failures.saturating_add(self.run.escapes.saturating_mul(self.policy.max_refusals));
        let delay: Duration = self.policy.retry_delay.saturating_mul(2_u32.saturating_pow(doublings));
        self.run.paused_until = Some(now.saturating_add(delay.min(self.policy.max_retry_delay).max(at_least)));
        self.run.failures = self.run.failures.saturating_add(1);
    }

    /// Whether one more refusal would lead back to a first synchronization.
    pub(super) fn is_last_try(&self) -> bool {
        self.run.refusals.saturating_add(1) >= self.policy.max_refusals
    }

    /// Notes a failure that trying again is unlikely to mend.
    pub(super) fn note_refusal(&mut self, at_least: Duration, now: Timestamp) {
        self.note_failure(at_least, now);
        self.run.refusals = self.run.refusals.saturating_add(1);
        if self.run.refusals >= self.policy.max_refusals {
            (self.run.failures, self.run.refusals) = (0, 0);
            self.run.escapes = self.run.escapes.saturating_add(1);
            self.start_over();
        }
    }
}
