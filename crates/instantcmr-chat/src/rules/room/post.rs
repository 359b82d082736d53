//! Storing a message.

use http::StatusCode;

use super::commit::next_post;
use super::{Outcome, Room, precondition_failed};
use crate::model::{Payload, Post, Timestamp};
use crate::operations::{Posted, PutMessage, Refusal};
use crate::rules::{Directory, Policy};

impl Room {
    /// Chat API, "PUT message".
    ///
    /// It stores the message when `If-Match` is the newest post. It also succeeds, storing nothing,
    /// when the post after `If-Match` has the same id, author and text. Those are the only two
    /// rules: an id that is used again with a newer etag is stored again.
    ///
    /// A muted member's name can be used. It refuses with 400 over the quota, 404 for an unknown
    /// room, 403 for an author who is not a member (see [`Policy`]), and otherwise 412.
    pub fn post(
        &mut self,
        request: &PutMessage,
        users: &impl Directory,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<Outcome<Posted>, Refusal> {
        request.post.validate()?;
        let room = self.existing(&request.room)?;
        let latest = room.post_etag();
        // This comes before the author's membership, which may have ended since the first try.
        if let Some(post) = self.stored_by(request) {
            return Ok(Outcome::unchanged(Posted::new(post.clone(), latest)));
        }
        let author = &request.post.author;
        if !policy.non_members_may_post && room.member(author).is_none() {
            let message = "the author is not a member of the room";
            return Err(Refusal::new(StatusCode::FORBIDDEN, message));
        }
        if request.after != latest {
            let message = format!("the newest post is {latest}, not {}", request.after);
            return Err(precondition_failed(message));
        }
        let payload = Payload::message(&request.post.text);
        let post = next_post(room, &request.id, author, payload, now)?;
        let outcome = self.commit(room.clone(), Some(post.clone()), users, now)?;
        Ok(outcome.map(|room| Posted::new(post, room.post_etag())))
    }

    /// The post that an earlier copy of this request stored.
    fn stored_by(&self, request: &PutMessage) -> Option<&Post> {
        let post = self.posts.get(self.posts.partition_point(|post| post.etag <= request.after))?;
        let same = post.id == request.id
            && post.author == request.post.author
            && post.payload.text() == Some(&request.post.text);
        same.then_some(post)
    }
}
