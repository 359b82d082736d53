//! What the lanes of a listener share: their surroundings, and pausing after failures.

use std::collections::VecDeque;
use std::time::Duration;

use omarest_common::client::LoopError;
use omarest_common::{Server, Timestamp};

use super::{Event, Policy};

/// However short a lifetime or prompt an empty answer, the same request is not made more often than this.
pub(super) const MIN_INTERVAL: Duration = Duration::from_millis(250);

/// A refusal can come from a race, as when a subscription names a channel that has just lapsed.
pub(super) const MAX_REFUSALS: u32 = 3;

/// The surroundings of one call to a listener.
pub(super) struct Context<'a, N> {
    pub(super) server: &'a Server,
    pub(super) policy: &'a Policy,
    pub(super) events: &'a mut VecDeque<Event<N>>,
    pub(super) now: Timestamp,
    pub(super) random: u64,
    /// The earliest time at which a lane has something to do.
    pub(super) wake_at: Option<Timestamp>,
}

impl<N> Context<'_, N> {
    /// Whether `time` has come. If not, the listener will ask to be woken then.
    pub(super) fn has_come(&mut self, time: Timestamp) -> bool {
        if self.now < time {
            self.wake_at = Some(self.wake_at.map_or(time, |earlier| earlier.min(time)));
        }
        time <= self.now
    }

    pub(super) fn after(&self, duration: Duration) -> Timestamp {
        self.now.saturating_add(duration)
    }
}

#[derive(Debug, Default)]
pub(super) struct Pacer {
    pub(super) failures: u32,
    pub(super) refusals: u32,
    pub(super) paused_until: Option<Timestamp>,
}

impl Pacer {
    pub(super) fn is_paused<N>(&self, cx: &mut Context<'_, N>) -> bool {
        self.paused_until.is_some_and(|until| !cx.has_come(until))
    }

    /// Reports a failure and pauses: for as long as the server asks, and then for `at_most` at most.
    pub(super) fn fail<N>(&mut self, error: LoopError, at_most: Duration, cx: &mut Context<'_, N>) {
        let (is_refusal, asked): (bool, Option<Duration>) = match &error {
            LoopError::Response(error) => (!error.is_transient(), error.retry_after(cx.now)),
            LoopError::NoResponse => (false, None),
            _ => (true, None),
        };
        let delay: Duration = cx.policy.backoff.delay(self.failures, cx.random).min(at_most);
        self.paused_until = Some(cx.after(delay.saturating_add(asked.unwrap_or_default())));
        self.failures = self.failures.saturating_add(1);
        self.refusals = self.refusals.saturating_add(is_refusal.into());
        let is_lasting: bool = is_refusal && self.refusals >= MAX_REFUSALS;
        cx.events.push_back(if is_lasting { Event::Refused(error) } else { Event::Trouble(error) });
    }
}
