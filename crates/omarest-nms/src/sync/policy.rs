//! What a client may tune.

use std::time::Duration;

use crate::store::engine::{policy, seconds};

policy! {
    /// The sizes and times that a [`Synchronizer`](super::Synchronizer) works with.
    pub struct Policy {
        /// The entries to ask for in one batch. Default: 500.
        batch_size: u32 = 500, with_batch_size(u32);
        /// The lifetime to ask for. A subscription is renewed halfway through. Default: one day.
        #[serde(deserialize_with = "seconds::deserialize")]
        subscription_duration: Duration = Duration::from_secs(24 * 60 * 60), with_subscription_duration(Duration);
        /// How often to ask for a replay in any case. Losing the last notification leaves no gap,
        /// so nothing else shows it. Default: 15 minutes.
        #[serde(deserialize_with = "seconds::deserialize")]
        refresh_interval: Duration = Duration::from_secs(15 * 60), with_refresh_interval(Duration);
        /// How long a missing notification may be late before it counts as lost. Default: 10 seconds.
        #[serde(deserialize_with = "seconds::deserialize")]
        gap_timeout: Duration = Duration::from_secs(10), with_gap_timeout(Duration);
        /// The pause after a failure, which doubles with each further one. Default: 1 second.
        #[serde(deserialize_with = "seconds::deserialize")]
        retry_delay: Duration = Duration::from_secs(1), with_retry_delay(Duration);
        /// The longest such pause, unless `Retry-After` asks for more. Default: 5 minutes.
        #[serde(deserialize_with = "seconds::deserialize")]
        max_retry_delay: Duration = Duration::from_secs(5 * 60), with_max_retry_delay(Duration);
        /// How many refusals in a row lead back to a first synchronization. Failures that pass by
        /// themselves (no answer, 401, 408, 429, 5xx but 501) do not count, and neither does an answer
        /// that may be a proxy's: an error other than 400 with no `requestError`, or a web page as a success.
        /// Default: 3.
        max_refusals: u32 = 3, with_max_refusals(u32);
        /// How many notifications are held while the answer to a subscription is outstanding. Any
        /// more are dropped, and a replay is asked for. Default: 100.
        max_early_lists: usize = 100, with_max_early_lists(usize);
        /// How long a deletion is remembered, against late news of the item. Default: 7 days.
        #[serde(deserialize_with = "seconds::deserialize")]
        deletion_retention: Duration = Duration::from_secs(7 * 24 * 60 * 60), with_deletion_retention(Duration);
    }
}
