//! What a server supplies to a room: its choices, and its users.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::BuildHasher;
use std::time::Duration;

use omarest_store::engine::{policy, seconds};

use crate::model::{EndpointId, User, UserId};

policy! {
    /// What the vendor's documentation leaves open. Quotas and feeds concern only a [`RoomEngine`](super::RoomEngine).
    pub struct Policy {
        /// How long after members join or leave a further such change gets 429. One second by default.
        #[serde(deserialize_with = "seconds::deserialize")]
        membership_delay: Duration = Duration::from_secs(1), with_membership_delay(Duration);
        /// Whether a message can be posted in the name of a user who is not a member. The vendor's pages
        /// disagree; by default it is refused with 403.
        non_members_may_post: bool = false, with_non_members_may_post(bool);
        /// The author of announcements, since a room update names nobody. `system` by default.
        announcer: UserId = "system".into(), with_announcer(impl Into<UserId>);
        /// Each company's endpoints, each of which gets every update. Others answer 404. By default there are
        /// none, and a company has one feed that answers to any name.
        endpoints: BTreeSet<EndpointId> = BTreeSet::new(),
            with_endpoints(impl IntoIterator<Item = impl Into<EndpointId>>, collect);
        /// How long a poll waits for an update. 30 seconds by default.
        #[serde(deserialize_with = "seconds::deserialize")]
        poll_timeout: Duration = Duration::from_secs(30), with_poll_timeout(Duration);
        /// How long after its delivery an update comes again, unless it is acknowledged. 3 minutes by default.
        #[serde(deserialize_with = "seconds::deserialize")]
        processing_timeout: Duration = Duration::from_secs(3 * 60), with_processing_timeout(Duration);
        /// How many rooms a company can have. One more gets 400. 10,000 by default.
        max_rooms: usize = 10_000, with_max_rooms(usize);
        /// The size of a room with its posts, as stored. A message or an update that would pass it gets 400.
        /// 256 MiB by default.
        max_room_bytes: u64 = 256 << 20, with_max_room_bytes(u64);
        /// The size of one room's unacknowledged updates in a feed, from which on a change gets 429. 256 MiB by
        /// default.
        max_backlog_bytes: u64 = 256 << 20, with_max_backlog_bytes(u64);
    }
}

fn collect(endpoints: impl IntoIterator<Item = impl Into<EndpointId>>) -> BTreeSet<EndpointId> {
    endpoints.into_iter().map(Into::into).collect()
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
