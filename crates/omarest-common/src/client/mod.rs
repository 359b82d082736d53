//! What a client sends and when, for any API, with no I/O. `omarest-client` drives these loops.
//!
//! A [`SendLoop`] sends one [`Call`] and repeats it where that is safe. A [`Renewable`] is a subscription that the
//! Notification Channel's `Listener` keeps alive.

mod backoff;
mod call;
mod renewable;
mod send_loop;

use std::time::Duration;

pub use self::backoff::Backoff;
pub use self::call::Call;
pub use self::renewable::Renewable;
pub use self::send_loop::SendLoop;
use crate::{ResponseError, WriteError};

/// What a loop wants done.
#[derive(Clone, Debug)]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step<T> {
    /// Send this request, and tell the loop what came of it.
    Send(http::Request<Vec<u8>>),
    /// Wait this long.
    Wait(Duration),
    /// The task is done.
    Done(T),
}

/// Why a loop's request came to nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoopError {
    /// The request cannot be written.
    #[error(transparent)]
    Request(#[from] WriteError),
    /// The server refused, or its answer cannot be read.
    #[error(transparent)]
    Response(#[from] ResponseError),
    /// No response came.
    #[error("no response came")]
    NoResponse,
    /// A loop that has ended was stepped again.
    #[error("the loop has ended")]
    Ended,
}
