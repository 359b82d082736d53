//! The clock and the random numbers that the state machines ask for.

use std::time::SystemTime;

use omarest_common::Timestamp;
use tokio::time::Instant;

/// The time of day when it was made, plus the time that has passed: setting the system's clock disturbs no wait.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock(Timestamp, Instant);

impl Clock {
    pub(crate) fn new() -> Self {
        Self(SystemTime::now().try_into().unwrap_or(Timestamp::UNIX_EPOCH), Instant::now())
    }

    pub(crate) fn now(&self) -> Timestamp {
        self.0.saturating_add(self.1.elapsed())
    }
}

pub(crate) fn random() -> u64 {
    getrandom::u64().expect("the system gives random numbers, as it must for the standard library's maps")
}

/// An id that cannot be guessed.
pub(crate) fn random_id() -> String {
    format!("{:016x}{:016x}", random(), random())
}
