//! What the client loops have in common, as their driver sees it.

use std::time::Duration;

use http::StatusCode;

use crate::error::Error;
use crate::model::Timestamp;
use crate::operations::{ResponseError, Server};

/// A client's task that may take several requests.
///
/// Call [`step`](Self::step) and do what it says until it says `Done`. After a `Send`, pass the
/// response to [`receive_response`](Self::receive_response), whatever its status. If none came,
/// just call `step` again: the loop takes that for a timeout.
pub trait ClientLoop {
    /// What the task gives.
    type Output;

    /// Says what to do next. `random` is any fresh random number, which spreads the waits out.
    fn step(&mut self, server: &Server, now: Timestamp, random: u32) -> Result<Step<Self::Output>, LoopError>;

    /// Takes the response to the latest `Send`, and never one to an earlier request.
    ///
    /// Fails when trying again would not help. The loop can still go on once the cause is mended:
    /// it then repeats the request.
    fn receive_response(&mut self, response: http::Response<impl AsRef<[u8]>>, now: Timestamp)
    -> Result<(), LoopError>;
}

/// What a [`ClientLoop`] wants done.
#[derive(Clone, Debug)]
#[allow(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step<T> {
    /// Sign this request with a new nonce, and send it.
    Send(http::Request<Vec<u8>>),
    /// Wait this long.
    Wait(Duration),
    /// The task is done.
    Done(T),
}

/// Why a [`ClientLoop`] stopped short.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoopError {
    /// The request cannot be made, as when it is over a quota.
    #[error(transparent)]
    Request(#[from] Error),
    /// The server refused for good, or its answer cannot be read.
    #[error(transparent)]
    Response(#[from] ResponseError),
    /// The [`Backoff`](super::Backoff)'s attempts are used up, and the last may have been carried
    /// out. To go on safely, step the same loop again, which starts a new series of attempts.
    #[error("gave up after {attempts} attempts, the last with {}", describe(*.last_status))]
    #[non_exhaustive]
    GaveUp {
        /// How many requests failed.
        attempts: u32,
        /// The status of the last, if it was answered.
        last_status: Option<StatusCode>,
    },
    /// A response was given when none was awaited. The loop is unchanged.
    #[error("no request is awaiting a response")]
    UnexpectedResponse,
}

fn describe(status: Option<StatusCode>) -> String {
    status.map_or_else(|| "no response".into(), |status| status.to_string())
}
