//! Opening a saved room, which the rules then rely on to be consistent.

use std::collections::HashSet;

use serde::Deserialize;

use super::Room;
use crate::model::{self, Post, RoomKey, RoomUpdate, Timestamp};
use crate::rules::version::Version;

#[derive(Deserialize)]
pub(super) struct Stored {
    version: Version,
    key: RoomKey,
    entity: Option<model::Room>,
    posts: Vec<Post>,
    members_changed: Option<Timestamp>,
}

impl TryFrom<Stored> for Room {
    type Error = &'static str;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        let latest = (stored.entity.as_ref()).map_or(0, |room| room.post_etag().get());
        if !stored.posts.iter().map(|post| post.etag.get()).eq(1..=latest) {
            return Err("the stored posts do not run from 1 to the room's post etag");
        }
        if let Some(room) = &stored.entity {
            if room.id != stored.key.id {
                return Err("the stored room's id is not that of its key");
            }
            let users: HashSet<_> = room.members.iter().map(|member| &member.user).collect();
            if users.len() != room.members.len() + room.unreadable.len() || users.len() > RoomUpdate::MAX_MEMBERS {
                return Err("the stored room has a member twice or unreadable, or too many members");
            }
        }
        Ok(Self {
            version: stored.version,
            key: stored.key,
            entity: stored.entity,
            posts: stored.posts,
            members_changed: stored.members_changed,
        })
    }
}
