//! What the specification leaves to a server.

use std::time::Duration;

use omarest_common::store::engine::seconds;
use serde::{Deserialize, Serialize};

/// What the specification leaves to a server. Each field states its default. With serde, a duration can be a number
/// of seconds and any field can be left out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Policy {
    /// The lifetime of a channel that asks for none. Default: 2 hours.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub default_lifetime: Duration,
    /// The longest lifetime that is granted. Default: a day.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub max_lifetime: Duration,
    /// How long a poll waits for notifications. It also bounds `maxWaitTime`. Default: 30 seconds.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub poll_timeout: Duration,
    /// The `maxWaitTime` of a channel that asks for none. Default: zero.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub default_wait_time: Duration,
    /// The greatest `maxNotifications`, and that of a channel that asks for none. Default: 100.
    pub max_notifications: u16,
    /// How many channels a user can have. Default: 32.
    pub max_channels: usize,
    /// How many notifications can wait in a channel. Default: 1,000.
    pub max_queued: u64,
    /// The size of a channel's waiting notifications from which on it takes no more. Default: 8 MiB.
    pub max_queued_bytes: u64,
    /// The time between the server's connChecks, or half the channel's lifetime if that is less. Zero turns them off.
    /// Default: 30 seconds.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub check_interval: Duration,
    /// How many connChecks in a row can go unanswered before the WebSocket is closed. Default: 3.
    pub max_unanswered_checks: u32,
}

impl Policy {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            default_lifetime: Duration::from_secs(2 * 3600),
            max_lifetime: Duration::from_secs(24 * 3600),
            poll_timeout: Duration::from_secs(30),
            default_wait_time: Duration::ZERO,
            max_notifications: 100,
            max_channels: 32,
            max_queued: 1_000,
            max_queued_bytes: 8 << 20,
            check_interval: Duration::from_secs(30),
            max_unanswered_checks: 3,
        }
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self::new()
    }
}
