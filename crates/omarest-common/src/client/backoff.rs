//! How long to wait before trying again.

use std::time::Duration;

/// Randomized exponential backoff.
///
/// Each wait is between half of a ceiling and all of it, on top of any `Retry-After`. The ceiling doubles with each
/// failure in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Backoff {
    /// The first ceiling. Default: 200 ms.
    pub initial_delay: Duration,
    /// The highest ceiling. It does not shorten `Retry-After`. Default: 10 seconds.
    pub max_delay: Duration,
    /// How long after its first attempt a [`SendLoop`](super::SendLoop) may begin another. Default: 60 seconds.
    pub patience: Duration,
}

impl Backoff {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            initial_delay: Duration::from_millis(200),
            max_delay: Duration::from_secs(10),
            patience: Duration::from_secs(60),
        }
    }

    /// Sets [`initial_delay`](Self::initial_delay).
    #[must_use]
    pub const fn with_initial_delay(self, initial_delay: Duration) -> Self {
        Self { initial_delay, ..self }
    }

    /// Sets [`max_delay`](Self::max_delay).
    #[must_use]
    pub const fn with_max_delay(self, max_delay: Duration) -> Self {
        Self { max_delay, ..self }
    }

    /// Sets [`patience`](Self::patience). With none, nothing is repeated.
    #[must_use]
    pub const fn with_patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// The wait after `streak` earlier failures in a row, a millisecond at least. `random` is any random number.
    pub fn delay(&self, streak: u32, random: u64) -> Duration {
        let ceiling: Duration = self.initial_delay.saturating_mul(2_u32.saturating_pow(streak)).min(self.max_delay);
        let millis: u64 = ceiling.as_millis().try_into().unwrap_or(u64::MAX).max(1);
        Duration::from_millis(millis - random % (millis / 2 + 1))
    }
}

impl Default for Backoff {
    fn default() -> Self {
        Self::new()
    }
}
