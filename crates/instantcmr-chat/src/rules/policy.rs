//! What a server supplies to a room: its choices, and its users.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;
use std::time::Duration;

use crate::model::{User, UserId};

/// What the vendor's documentation leaves open.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Policy {
    /// How long after members join or leave a further such change gets 429. One second by default.
    pub membership_delay: Duration,
    /// Whether a message can be posted in the name of a user who is not a member. The vendor's pages
    /// disagree; by default it is refused with 403.
    pub non_members_may_post: bool,
    /// The author of announcements, since a room update names nobody. `system` by default.
    pub announcer: UserId,
}

impl Default for Policy {
    fn default() -> Self {
        Self { membership_delay: Duration::from_secs(1), non_members_may_post: false, announcer: "system".into() }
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
