//! What a user of the apps sees and may do. Chat API, "Stable identity" and "Muted members".

use super::Room;
use crate::model::{self, Member, Post};

impl Room {
    /// The room as this user sees it, which only members do. A muted member does not see the
    /// receipts of other muted members.
    pub fn view_for(&self, user: impl AsRef<str>) -> Option<model::Room> {
        let viewer = self.member(user)?;
        let mut room = self.entity.clone()?;
        for member in &mut room.members {
            if viewer.muted && member.muted && member.user != viewer.user {
                (member.delivery_receipt, member.read_receipt) = (None, None);
            }
        }
        Some(room)
    }

    /// The posts that this user sees: every one for a member, however new, and none for anybody else.
    pub fn posts_for(&self, user: impl AsRef<str>) -> &[Post] {
        self.member(user).map_or(&[], |_| self.posts())
    }

    /// Whether this user may post through the apps: a member who is not muted.
    pub fn may_post(&self, user: impl AsRef<str>) -> bool {
        self.member(user).is_some_and(|member| !member.muted)
    }

    fn member(&self, user: impl AsRef<str>) -> Option<&Member> {
        self.entity()?.member(user)
    }
}
