//! What a client may tune.

use std::time::Duration;

use omarest_common::client::Backoff;
use omarest_common::store::engine::{policy, seconds};

policy! {
    /// The times and sizes that a [`Listener`](super::Listener) works with.
    pub struct Policy {
        /// The lifetime to ask for a subscription. Each resource is renewed halfway through what was granted. What a
        /// killed process leaves behind counts against its user's quotas for as long. Default: 15 minutes.
        #[serde(deserialize_with = "seconds::deserialize")]
        subscription_duration: Duration = Duration::from_secs(15 * 60), with_subscription_duration(Duration);
        /// The same for the channel, which polls and checks renew too. An outage that outlasts it loses what the
        /// channel has queued. Default: 1 minute.
        #[serde(deserialize_with = "seconds::deserialize")]
        channel_lifetime: Duration = Duration::from_secs(60), with_channel_lifetime(Duration);
        /// How often to renew in any case, which finds out a server that has forgotten. Default: 5 minutes.
        #[serde(deserialize_with = "seconds::deserialize")]
        refresh_interval: Duration = Duration::from_secs(5 * 60), with_refresh_interval(Duration);
        /// The most notifications to ask for in one poll, and so the most that one lost response loses. Default: 10.
        max_notifications: u16 = 10, with_max_notifications(u16);
        /// How long a WebSocket may be silent before it is checked, and then before it is given up. Default: 30
        /// seconds.
        #[serde(deserialize_with = "seconds::deserialize")]
        check_interval: Duration = Duration::from_secs(30), with_check_interval(Duration);
        /// The waits after failures. A listener never runs out of patience.
        backoff: Backoff = Backoff::new(), with_backoff(Backoff);
    }
}

/// A time as the API counts it. Zero would ask for the server's default.
pub(super) fn seconds(duration: Duration) -> i32 {
    duration.as_secs().try_into().unwrap_or(i32::MAX).max(1)
}
