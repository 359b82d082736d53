//! What a server supplies to a room: its choices, and its users.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::BuildHasher;
use std::time::Duration;

use omarest_store::engine::seconds;
use serde::{Deserialize, Serialize};

use crate::model::{EndpointId, User, UserId};

/// What the vendor's documentation leaves open. Quotas and feeds concern only a [`RoomEngine`](super::RoomEngine).
///
/// With serde, a duration can be a number of seconds and any field can be left out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Policy {
    /// How long after members join or leave a further such change gets 429. One second by default.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub membership_delay: Duration,
    /// Whether a message can be posted in the name of a user who is not a member. The vendor's pages
    /// disagree; by default it is refused with 403.
    pub non_members_may_post: bool,
    /// The author of announcements, since a room update names nobody. `system` by default.
    pub announcer: UserId,
    /// Each company's endpoints, each of which gets every update. Others answer 404. By default there are
    /// none, and a company has one feed that answers to any name.
    pub endpoints: BTreeSet<EndpointId>,
    /// How long a poll waits for an update. 30 seconds by default.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub poll_timeout: Duration,
    /// How long after its delivery an update comes again, unless it is acknowledged. 3 minutes by default.
    #[serde(deserialize_with = "seconds::deserialize")]
    pub processing_timeout: Duration,
    /// How many rooms a company can have. One more gets 400. 10,000 by default.
    pub max_rooms: u64,
    /// The size of a room with its posts, as stored. A message or an update that would pass it gets 400.
    /// 256 MiB by default.
    pub max_room_bytes: u64,
    /// The size of one room's unacknowledged updates in a feed, from which on a change gets 429. 256 MiB by
    /// default.
    pub max_backlog_bytes: u64,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            membership_delay: Duration::from_secs(1),
            non_members_may_post: false,
            announcer: "system".into(),
            endpoints: BTreeSet::new(),
            poll_timeout: Duration::from_secs(30),
            processing_timeout: Duration::from_secs(3 * 60),
            max_rooms: 10_000,
            max_room_bytes: 256 << 20,
            max_backlog_bytes: 256 << 20,
        }
    }
}

impl Policy {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`membership_delay`](Self::membership_delay).
    #[must_use]
    pub fn with_membership_delay(mut self, delay: Duration) -> Self {
        self.membership_delay = delay;
        self
    }

    /// Sets [`non_members_may_post`](Self::non_members_may_post).
    #[must_use]
    pub fn with_non_members_may_post(mut self, allowed: bool) -> Self {
        self.non_members_may_post = allowed;
        self
    }

    /// Sets [`announcer`](Self::announcer).
    #[must_use]
    pub fn with_announcer(mut self, announcer: impl Into<UserId>) -> Self {
        self.announcer = announcer.into();
        self
    }

    /// Sets [`endpoints`](Self::endpoints).
    #[must_use]
    pub fn with_endpoints(mut self, endpoints: impl IntoIterator<Item = impl Into<EndpointId>>) -> Self {
        self.endpoints = endpoints.into_iter().map(Into::into).collect();
        self
    }

    /// Sets [`poll_timeout`](Self::poll_timeout).
    #[must_use]
    pub fn with_poll_timeout(mut self, timeout: Duration) -> Self {
        self.poll_timeout = timeout;
        self
    }

    /// Sets [`processing_timeout`](Self::processing_timeout).
    #[must_use]
    pub fn with_processing_timeout(mut self, timeout: Duration) -> Self {
        self.processing_timeout = timeout;
        self
    }

    /// Sets [`max_rooms`](Self::max_rooms).
    #[must_use]
    pub fn with_max_rooms(mut self, rooms: u64) -> Self {
        self.max_rooms = rooms;
        self
    }

    /// Sets [`max_room_bytes`](Self::max_room_bytes).
    #[must_use]
    pub fn with_max_room_bytes(mut self, bytes: u64) -> Self {
        self.max_room_bytes = bytes;
        self
    }

    /// Sets [`max_backlog_bytes`](Self::max_backlog_bytes).
    #[must_use]
    pub fn with_max_backlog_bytes(mut self, bytes: u64) -> Self {
        self.max_backlog_bytes = bytes;
        self
    }
}

/// A company's users. A map from ids will do, and so will a function.
pub trait Directory {
    /// The user with this id, if there is one.
    fn user(&self, id: &UserId) -> Option<User>;
}

impl<F: Fn(&UserId) -> Option<User>> Directory for F {
    fn user(&self, id: &UserId) -> Option<User> {
        self(id)
    }
}

impl<S: BuildHasher> Directory for HashMap<UserId, User, S> {
    fn user(&self, id: &UserId) -> Option<User> {
        self.get(id).cloned()
    }
}

impl Directory for BTreeMap<UserId, User> {
    fn user(&self, id: &UserId) -> Option<User> {
        self.get(id).cloned()
    }
}
