//! How hard a server tries to notify.

use std::time::Duration;

use omarest_store::engine::{policy, seconds};

policy! {
    /// How hard an engine tries to notify.
    pub struct OutboxPolicy {
        /// The wait after a first failure, which doubles with each further one. Default: a second.
        #[serde(deserialize_with = "seconds::deserialize")]
        initial_delay: Duration = Duration::from_secs(1), with_initial_delay(Duration);
        /// The longest wait between attempts. Default: 5 minutes.
        #[serde(deserialize_with = "seconds::deserialize")]
        max_delay: Duration = Duration::from_secs(5 * 60), with_max_delay(Duration);
        /// How often a notification is tried before the next one has its turn. Default: 20, which takes about an hour.
        max_attempts: u32 = 20, with_max_attempts(u32);
        /// How many notifications can wait for one subscription. Default: 10,000.
        max_queued: usize = 10_000, with_max_queued(usize);
        /// How long a worker has to settle a dispatch before another takes it over. It must be longer than a POST can
        /// take. Default: 15 seconds.
        #[serde(deserialize_with = "seconds::deserialize")]
        lease: Duration = Duration::from_secs(15), with_lease(Duration);
    }
}

impl OutboxPolicy {
    /// The wait after this many failures.
    #[doc(hidden)]
    pub fn delay(&self, attempts: u32) -> Duration {
        self.initial_delay.saturating_mul(2_u32.saturating_pow(attempts.saturating_sub(1))).min(self.max_delay)
    }
}
