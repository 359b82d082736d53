//! What a client may tune.

use std::time::Duration;

use omarest_common::client::Backoff;

/// The times and sizes that a [`Listener`](super::Listener) works with.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Policy {
    /// The lifetime to ask for a subscription. Each resource is renewed halfway through what was granted. What a
    /// killed process leaves behind counts against its user's quotas for as long. Default: 15 minutes.
    pub lifetime: Duration,
    /// The same for the channel, which polls and checks renew too. An outage that outlasts it loses what the channel
    /// has queued. Default: 1 minute.
    pub channel_lifetime: Duration,
    /// How often to renew in any case, which finds out a server that has forgotten. Default: 5 minutes.
    pub refresh_interval: Duration,
    /// The most notifications to ask for in one poll, and so the most that one lost response loses. Default: 10.
    pub max_notifications: u16,
    /// How long a WebSocket may be silent before it is checked, and then before it is given up. Default: 30 seconds.
    pub check_interval: Duration,
    /// The waits after failures. A listener never runs out of patience.
    pub backoff: Backoff,
}

impl Policy {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            lifetime: Duration::from_secs(15 * 60),
            channel_lifetime: Duration::from_secs(60),
            refresh_interval: Duration::from_secs(5 * 60),
            max_notifications: 10,
            check_interval: Duration::from_secs(30),
            backoff: Backoff::new(),
        }
    }

    /// Sets [`lifetime`](Self::lifetime).
    #[must_use]
    pub fn with_lifetime(self, lifetime: Duration) -> Self {
        Self { lifetime, ..self }
    }

    /// Sets [`channel_lifetime`](Self::channel_lifetime).
    #[must_use]
    pub fn with_channel_lifetime(self, channel_lifetime: Duration) -> Self {
        Self { channel_lifetime, ..self }
    }

    /// Sets [`refresh_interval`](Self::refresh_interval).
    #[must_use]
    pub fn with_refresh_interval(self, refresh_interval: Duration) -> Self {
        Self { refresh_interval, ..self }
    }

    /// Sets [`max_notifications`](Self::max_notifications).
    #[must_use]
    pub fn with_max_notifications(self, max_notifications: u16) -> Self {
        Self { max_notifications, ..self }
    }

    /// Sets [`check_interval`](Self::check_interval).
    #[must_use]
    pub fn with_check_interval(self, check_interval: Duration) -> Self {
        Self { check_interval, ..self }
    }

    /// Sets [`backoff`](Self::backoff).
    #[must_use]
    pub fn with_backoff(self, backoff: Backoff) -> Self {
        Self { backoff, ..self }
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self::new()
    }
}

/// A time as the API counts it. Zero would ask for the server's default.
pub(super) fn seconds(duration: Duration) -> i32 {
    duration.as_secs().try_into().unwrap_or(i32::MAX).max(1)
}
