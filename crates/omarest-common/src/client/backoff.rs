//! How long to wait before trying again.

use std::time::Duration;

use omarest_store::engine::{policy, seconds};

policy! {
    /// Randomized exponential backoff.
    ///
    /// Each wait is between half of a ceiling and all of it, on top of any `Retry-After`. The ceiling doubles with each
    /// failure in a row.
    #[derive(Copy)]
    pub struct Backoff {
        /// The first ceiling. Default: 200 ms.
        #[serde(deserialize_with = "seconds::deserialize")]
        initial_delay: Duration = Duration::from_millis(200), with_initial_delay(Duration);
        /// The highest ceiling. It does not shorten `Retry-After`. Default: 10 seconds.
        #[serde(deserialize_with = "seconds::deserialize")]
        max_delay: Duration = Duration::from_secs(10), with_max_delay(Duration);
        /// How long after its first attempt a [`SendLoop`](super::SendLoop) may begin another. With none, nothing is
        /// repeated. Default: 60 seconds.
        #[serde(deserialize_with = "seconds::deserialize")]
        patience: Duration = Duration::from_secs(60), with_patience(Duration);
    }
}

impl Backoff {
    /// The wait after `streak` earlier failures in a row, a millisecond at least. `random` is any random number.
    pub fn delay(&self, streak: u32, random: u64) -> Duration {
        let ceiling: Duration = self.initial_delay.saturating_mul(2_u32.saturating_pow(streak)).min(self.max_delay);
        let millis: u64 = ceiling.as_millis().try_into().unwrap_or(u64::MAX).max(1);
        Duration::from_millis(millis - random % (millis / 2 + 1))
    }
}
