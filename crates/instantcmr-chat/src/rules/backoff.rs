//! How long to wait before trying again.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Randomized exponential backoff, with a bound on attempts.
///
/// Each wait is between half of a ceiling and all of it, on top of any `Retry-After`. The ceiling
/// doubles with each failure in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Backoff {
    initial_millis: u64,
    max_millis: u64,
    max_attempts: u32,
}

impl Default for Backoff {
    fn default() -> Self {
        Self { initial_millis: 200, max_millis: 60_000, max_attempts: 16 }
    }
}

impl Backoff {
    /// A ceiling from 200 ms up to 60 s, as in the vendor's SDK, and 16 attempts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the first ceiling, in whole milliseconds.
    #[must_use]
    pub fn with_initial_delay(mut self, delay: Duration) -> Self {
        self.initial_millis = millis(delay);
        self
    }

    /// Sets the highest ceiling, in whole milliseconds. It does not shorten `Retry-After`.
    #[must_use]
    pub fn with_max_delay(mut self, delay: Duration) -> Self {
        self.max_millis = millis(delay);
        self
    }

    /// Sets how many requests may fail, a 412 included, before a loop gives up. One is always sent.
    #[must_use]
    pub fn with_max_attempts(mut self, attempts: u32) -> Self {
        self.max_attempts = attempts;
        self
    }

    pub(super) fn max_attempts(&self) -> u32 {
        self.max_attempts.max(1)
    }

    /// The wait after `streak` earlier failures in a row.
    pub(super) fn delay(&self, streak: u32, random: u32) -> Duration {
        let doubled = self.initial_millis.saturating_mul(2_u64.saturating_pow(streak));
        let ceiling = doubled.min(self.max_millis);
        Duration::from_millis(ceiling - u64::from(random) % (ceiling / 2 + 1))
    }
}

pub(super) fn millis(duration: Duration) -> u64 {
    duration.as_millis().try_into().unwrap_or(u64::MAX)
}
