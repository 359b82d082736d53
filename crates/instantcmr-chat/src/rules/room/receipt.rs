//! Receipts, which only move forward.

use http::StatusCode;

use super::{Outcome, Room, not_found};
use crate::model::{self, Member, PostEtag, PostStamp, RoomKey, Timestamp, UserId};
use crate::operations::{PutDeliveryReceipt, PutReadReceipt, Refusal};

impl Room {
    /// Chat API, "PUT delivery receipt".
    ///
    /// A receipt that is no newer than the member's last succeeds and changes nothing. It refuses
    /// with 404 for an unknown room or member, and 400 for a post that does not exist yet.
    pub fn mark_delivered(
        &mut self,
        request: &PutDeliveryReceipt,
        now: Timestamp,
    ) -> Result<Outcome<model::Room>, Refusal> {
        let PutDeliveryReceipt { room, user, post } = request;
        self.mark(room, user, *post, |member| &mut member.delivery_receipt, now)
    }

    /// Chat API, "PUT read receipt". As [`mark_delivered`](Self::mark_delivered); neither receipt
    /// moves the other.
    pub fn mark_read(&mut self, request: &PutReadReceipt, now: Timestamp) -> Result<Outcome<model::Room>, Refusal> {
        let PutReadReceipt { room, user, post } = request;
        self.mark(room, user, *post, |member| &mut member.read_receipt, now)
    }

    fn mark(
        &mut self,
        key: &RoomKey,
        user: &UserId,
        post: PostEtag,
        receipt_of: fn(&mut Member) -> &mut Option<PostStamp>,
        now: Timestamp,
    ) -> Result<Outcome<model::Room>, Refusal> {
        let mut next = self.existing(key)?.clone();
        let latest = next.post_etag();
        let member = next.members.iter_mut().find(|member| member.user == *user);
        let member = member.ok_or_else(|| not_found("the user is not a member of the room"))?;
        if post > latest {
            let message = format!("there is no post {post}: the newest is {latest}");
            return Err(Refusal::new(StatusCode::BAD_REQUEST, message));
        }
        let receipt = receipt_of(member);
        if post <= receipt.as_ref().map_or(PostEtag::new(0), |last| last.etag) {
            return Ok(Outcome::unchanged(next));
        }
        *receipt = Some(PostStamp::new(post, now));
        self.commit(next, None, &|_: &UserId| None, now)
    }
}
