//! The one place where a room changes: its etags advance by one, and the feed is told.

use http::StatusCode;

use super::{Outcome, Room};
use crate::model::{
    self, FeedPost, Payload, Post, PostId, PostStamp, RoomChange, RoomDelta, RoomStamp, Timestamp, UserId,
};
use crate::operations::Refusal;
use crate::rules::Directory;

impl Room {
    /// Replaces the entity with `next`, which still has the old etags, and appends `post`.
    pub(super) fn commit(
        &mut self,
        mut next: model::Room,
        post: Option<Post>,
        users: &impl Directory,
        now: Timestamp,
    ) -> Result<Outcome<model::Room>, Refusal> {
        let etag = next.etag().successor().ok_or_else(out_of_etags)?;
        next.version.room = RoomStamp::new(etag, now);

        let mut after = delta(&next, self.entity());
        if let Some(post) = post {
            next.version.post = PostStamp::new(post.etag, now);
            after.version.post = next.version.post.clone();
            if !after.members.iter().any(|member| member.user == post.author) {
                after.authors.extend(users.user(&post.author));
            }
            let payload = post.payload.clone();
            after.posts = vec![FeedPost::new(&post.id, post.etag, &post.author, now, payload)];
            self.posts.push(post);
        }
        let mut change = RoomChange::new().with_after(after);
        change.before = self.entity().map(|old| delta(old, Some(&next)));
        self.entity = Some(next.clone());
        Ok(Outcome { response: next, change: Some(change) })
    }
}

/// The post that would follow the room's newest.
pub(super) fn next_post(
    room: &model::Room,
    id: impl Into<PostId>,
    author: &UserId,
    payload: Payload,
    now: Timestamp,
) -> Result<Post, Refusal> {
    let etag = room.post_etag().successor().ok_or_else(out_of_etags)?;
    Ok(Post::new(&room.id, etag, author, id, now, payload))
}

/// One side of a change: the room with those members that the other side lacks or has otherwise.
fn delta(room: &model::Room, other: Option<&model::Room>) -> RoomDelta {
    let others = other.map_or(&[][..], |other| &other.members);
    let affected = room.members.iter().filter(|each| !others.contains(each));
    let mut delta = RoomDelta::new(&room.id, &room.unit, room.version.clone(), room.created);
    delta.title.clone_from(&room.title);
    delta.with_members(affected.cloned())
}

fn out_of_etags() -> Refusal {
    Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the room has no etag left")
}
