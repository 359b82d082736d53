//! What the specification leaves to a server.

use std::time::Duration;

use omarest_common::store::engine::{policy, seconds};

policy! {
    /// What the specification leaves to a server.
    pub struct Policy {
        /// The lifetime of a channel that asks for none. Default: 2 hours.
        #[serde(deserialize_with = "seconds::deserialize")]
        default_lifetime: Duration = Duration::from_secs(2 * 3600), with_default_lifetime(Duration);
        /// The longest lifetime that is granted. Default: a day.
        #[serde(deserialize_with = "seconds::deserialize")]
        max_lifetime: Duration = Duration::from_secs(24 * 3600), with_max_lifetime(Duration);
        /// How long a poll waits for notifications. It also bounds `maxWaitTime`. Default: 30 seconds.
        #[serde(deserialize_with = "seconds::deserialize")]
        poll_timeout: Duration = Duration::from_secs(30), with_poll_timeout(Duration);
        /// The `maxWaitTime` of a channel that asks for none. Default: zero.
        #[serde(deserialize_with = "seconds::deserialize")]
        default_wait_time: Duration = Duration::ZERO, with_default_wait_time(Duration);
        /// The greatest `maxNotifications`, and that of a channel that asks for none. Default: 100.
        max_notifications: u16 = 100, with_max_notifications(u16);
        /// How many channels a user can have. Default: 32.
        max_channels: usize = 32, with_max_channels(usize);
        /// How many notifications can wait in a channel. Default: 1,000.
        max_queued: usize = 1_000, with_max_queued(usize);
        /// The size of a channel's waiting notifications from which on it takes no more. Default: 8 MiB.
        max_queued_bytes: u64 = 8 << 20, with_max_queued_bytes(u64);
        /// The time between the server's connChecks, or half the channel's lifetime if that is less. Zero turns them
        /// off. Default: 30 seconds.
        #[serde(deserialize_with = "seconds::deserialize")]
        check_interval: Duration = Duration::from_secs(30), with_check_interval(Duration);
        /// How many connChecks in a row can go unanswered before the WebSocket is closed. Default: 3.
        max_unanswered_checks: u32 = 3, with_max_unanswered_checks(u32);
    }
}
