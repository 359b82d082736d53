//! The part of each client loop that decides when to send: attempts, waits and giving up.

use std::time::Duration;

use http::StatusCode;
use serde::{Deserialize, Serialize};

use super::backoff::millis;
use super::{Backoff, LoopError, Step};
use crate::model::Timestamp;
use crate::operations::{Operation, ResponseError, ResponseErrorKind};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Pacer {
    pub(super) backoff: Backoff,
    /// The requests that have failed in this series of attempts.
    failures: u32,
    /// The waits since the server last gave a definite answer.
    streak: u32,
    last_status: Option<u16>,
    phase: Phase,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Phase {
    #[default]
    Ready,
    Sent,
    /// A wait is due. Its length is settled in the next step, which brings the random number.
    Failed {
        since: Timestamp,
        retry_after_millis: u64,
    },
    Waiting {
        since: Timestamp,
        millis: u64,
    },
}

/// A response, as a loop sees it.
pub(super) enum Answer<T> {
    Success(T),
    /// One of the failures that the loop said it can mend. It goes on without a wait.
    Mendable,
    /// The same request is to be sent again.
    Transient,
}

impl Pacer {
    /// Whether no request is out or has failed.
    pub(super) fn is_fresh(&self) -> bool {
        self.phase == Phase::Ready && self.last_status.is_none()
    }

    /// Starts a new series of attempts, for a loop that has more than one thing to do.
    pub(super) fn forget_failures(&mut self) {
        self.failures = 0;
    }

    /// Sends `request` if it is time to.
    pub(super) fn step<T>(
        &mut self,
        request: http::Request<Vec<u8>>,
        now: Timestamp,
        random: u32,
    ) -> Result<Step<T>, LoopError> {
        if self.phase == Phase::Sent {
            self.fail(None, Some(Duration::ZERO), now);
        }
        if self.failures >= self.backoff.max_attempts() {
            return Err(LoopError::GaveUp {
                attempts: std::mem::take(&mut self.failures),
                last_status: (self.last_status).and_then(|code| StatusCode::from_u16(code).ok()),
            });
        }
        Ok(match self.remaining_wait(now, random) {
            Duration::ZERO => {
                self.phase = Phase::Sent;
                Step::Send(request)
            }
            wait => Step::Wait(wait),
        })
    }

    /// Reads a response to an `O`. Failures of the `mendable` kind are the caller's to deal with.
    pub(super) fn receive<O: Operation>(
        &mut self,
        response: http::Response<impl AsRef<[u8]>>,
        mendable: Option<ResponseErrorKind>,
        now: Timestamp,
    ) -> Result<Answer<O::Response>, LoopError> {
        if self.phase != Phase::Sent {
            return Err(LoopError::UnexpectedResponse);
        }
        match O::read_response(response) {
            Ok(result) => {
                (self.phase, self.streak) = (Phase::Ready, 0);
                Ok(Answer::Success(result))
            }
            Err(error) => self.receive_failure(error, mendable, now),
        }
    }

    fn receive_failure<T>(
        &mut self,
        error: ResponseError,
        mendable: Option<ResponseErrorKind>,
        now: Timestamp,
    ) -> Result<Answer<T>, LoopError> {
        let status = Some(error.status());
        if mendable == Some(error.kind()) {
            (self.phase, self.streak) = (Phase::Ready, 0);
            // A room that is yet to be created is an answer, and not an attempt that failed.
            if error.kind() != ResponseErrorKind::NotFound {
                self.fail(status, error.retry_after(now), now);
            }
            return Ok(Answer::Mendable);
        }
        self.fail(status, error.retry_after(now).or(Some(Duration::ZERO)), now);
        if error.is_transient() { Ok(Answer::Transient) } else { Err(error.into()) }
    }

    /// Counts a failure. With `at_least`, the next request waits that long and then backs off.
    fn fail(&mut self, status: Option<StatusCode>, at_least: Option<Duration>, now: Timestamp) {
        self.failures = self.failures.saturating_add(1);
        self.last_status = status.map(|status| status.as_u16());
        self.phase =
            at_least.map_or(Phase::Ready, |wait| Phase::Failed { since: now, retry_after_millis: millis(wait) });
    }

    fn remaining_wait(&mut self, now: Timestamp, random: u32) -> Duration {
        let (since, length) = match self.phase {
            Phase::Ready | Phase::Sent => return Duration::ZERO,
            Phase::Waiting { since, millis } => (since, millis),
            Phase::Failed { since, retry_after_millis } => {
                let backoff = millis(self.backoff.delay(self.streak, random));
                self.streak = self.streak.saturating_add(1);
                (since, retry_after_millis.saturating_add(backoff))
            }
        };
        // A clock that is set back restarts the wait, rather than adding the difference to it.
        let since = since.min(now);
        self.phase = Phase::Waiting { since, millis: length };
        Duration::from_millis(length).saturating_sub(now.saturating_duration_since(since))
    }
}
