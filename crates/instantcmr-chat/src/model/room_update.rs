//! A room as a client stores it.

use super::{Room, UnitId, UserId, quota};
use crate::error::Error;
use crate::json::{Checker, Document};

entity! {
    /// The whole of a room as it should be. "Chat room update".
    ///
    /// It replaces what the server has: a member who is left out is removed, and so is a title. To
    /// change a room that exists, start from [`Room::to_update`].
    pub struct RoomUpdate = "roomeu", checked by check_quotas, mended by mend_room_update {
        required {
            /// The organization unit that owns the room.
            "ouxtid" => unit: UnitId,
            /// Every member.
            "rgboma" => members: Vec<Membership>,
        }
        optional {
            /// The title.
            "ostTitle" => title, with_title: String,
        }
        apart {
            /// Members of the fetched room whose id or muting cannot be read. Sending the update would
            /// remove them, so it is not valid until you have dealt with them and cleared this.
            unreadable,
        }
    }
}

impl RoomUpdate {
    /// The most members that a room can have. A user who is listed twice counts once.
    pub const MAX_MEMBERS: usize = 100;

    /// The longest title, in UTF-16 code units.
    pub const MAX_TITLE_LENGTH: usize = 2048;

    /// Adds a user who is not muted. One who is a member already stays as they are.
    pub fn add_member(&mut self, user: impl Into<UserId>) {
        let user = user.into();
        if !self.members.iter().any(|member| member.user == user) {
            self.members.push(Membership::new(user, false));
        }
    }

    /// Removes a user, if they are a member.
    pub fn remove_member(&mut self, user: impl AsRef<str>) {
        self.members.retain(|member| member.user != user.as_ref());
    }

    /// Mutes or unmutes a user, if they are a member.
    pub fn set_muted(&mut self, user: impl AsRef<str>, muted: bool) {
        for member in &mut self.members {
            if member.user == user.as_ref() {
                member.muted = muted;
            }
        }
    }

    /// Checks the quotas, and that no user is listed as both muted and not. Building a request and
    /// reading one both do this.
    pub fn validate(&self) -> Result<(), Error> {
        if let Some(member) = self.unreadable.first() {
            let message: String = format!("the update would remove a member who cannot be read: {}", member.error());
            return Err(Error::invalid(message).with_path(format!("{}/rgboma", Self::NAME)));
        }
        self.quotas()
            .into_iter()
            .try_for_each(|(key, result)| result.map_err(|error| error.with_path(format!("{}/{key}", Self::NAME))))
    }

    pub(super) fn check_quotas(&self, checker: &mut Checker) {
        for (key, result) in self.quotas() {
            checker.member(key, result);
        }
    }

    fn quotas(&self) -> [(&'static str, Result<(), Error>); 2] {
        [("rgboma", quota::members(&self.members)), ("ostTitle", quota::title(self.title.as_deref()))]
    }
}

impl From<&Room> for RoomUpdate {
    fn from(room: &Room) -> Self {
        room.to_update()
    }
}

entity! {
    /// A member in a [`RoomUpdate`].
    pub struct Membership = "bomaeu" {
        required {
            /// The user.
            "userxtid" => user: UserId,
            /// Whether to keep the member from posting through the apps.
            "fMuted" => muted: bool,
        }
    }
}
