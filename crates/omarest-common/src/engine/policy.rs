//! How hard a server tries to notify.

use std::time::Duration;

use omarest_store::engine::seconds;
use serde::{Deserialize, Serialize};

/// How hard an engine tries to notify. Each field states its default. With serde, a duration can be a number of
/// seconds and any field can be left out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct OutboxPolicy {
    /// The wait after a first failure, which doubles with each further one. Default: a second.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub first_delay: Duration,
    /// The longest wait between attempts. Default: 5 minutes.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub max_delay: Duration,
    /// How often a notification is tried before the next one has its turn. Default: 20, which takes about an hour.
    pub max_attempts: u32,
    /// How many notifications can wait for one subscription. Default: 10,000.
    pub max_queued: usize,
    /// How long a worker has to settle a dispatch before another takes it over. It must be longer than a POST can
    /// take. Default: 15 seconds.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub lease: Duration,
}

impl OutboxPolicy {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            first_delay: Duration::from_secs(1),
            max_delay: Duration::from_secs(5 * 60),
            max_attempts: 20,
            max_queued: 10_000,
            lease: Duration::from_secs(15),
        }
    }

    /// The wait after this many failures.
    #[doc(hidden)]
    pub fn delay(&self, attempts: u32) -> Duration {
        self.first_delay.saturating_mul(2_u32.saturating_pow(attempts.saturating_sub(1))).min(self.max_delay)
    }
}

impl Default for OutboxPolicy {
    fn default() -> Self {
        Self::new()
    }
}
