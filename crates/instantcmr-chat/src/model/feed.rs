//! The update feed's entities, as far as they concern rooms. "Transaction Schemas".

use serde_json::Value;

use super::{
    Member, Payload, PostEtag, PostId, RoomId, RoomVersion, Timestamp, UnitId, Unreadable, UpdateHandle, UpdateId,
    User, UserDetails, UserId, quota,
};
use crate::json::{Checker, Listing};

entity! {
    /// What one poll of the feed gives.
    pub struct FeedBatch = "rgdubm" {
        required {
            /// Up to ten updates. There are none when the poll ran out of time.
            #[serde(deserialize_with = "super::unset::list")]
            "rgdubm" => updates: Vec<FeedUpdate>,
        }
        apart {
            /// The updates that cannot be read. Each comes again, and holds back the later updates of its
            /// room, until it is acknowledged with its [`handle`](Unreadable::handle).
            unreadable,
        }
    }
}

impl Listing for FeedBatch {
    type Item = FeedUpdate;

    const KEY: &'static str = "rgdubm";
    const LIMITS_EACH_ITEM: bool = true;

    fn unreadable(&self) -> &[Unreadable] {
        &self.unreadable
    }

    fn lists_mut(&mut self) -> (&mut Vec<FeedUpdate>, &mut Vec<Unreadable>) {
        (&mut self.updates, &mut self.unreadable)
    }
}

entity! {
    /// One update in the feed. It comes again, with the same id, until it is acknowledged.
    pub struct FeedUpdate = "dubm", mended by mend_feed_update {
        required {
            /// What to recognize a repeated delivery by.
            "dubmid" => id: UpdateId,
            /// What to acknowledge this delivery with.
            "rhnd" => handle: UpdateHandle,
            /// The kind of update. The vendor's documentation calls a room's `chat` and its SDK
            /// `room`, so go by whether [`room`](Self::room) is present.
            "kdubm" => kind: String,
        }
        optional {
            /// A change to a room.
            "odubroom" => room, with_room: RoomChange,
            /// A change to a submitted document, as raw JSON.
            "odubdosu" => document, with_document: Value,
            /// A change to a trip, as raw JSON.
            "odubtrip" => trip, with_trip: Value,
            /// A change to a user, as raw JSON.
            "odubuser" => user, with_user: Value,
        }
    }
}

impl FeedUpdate {
    /// The posts that this update brings, if any.
    pub fn posts(&self) -> &[FeedPost] {
        self.room.as_ref().map_or(&[], RoomChange::posts)
    }
}

entity! {
    /// A room before and after a change.
    ///
    /// A member who is only in `before` was removed, one only in `after` was added, and one in both
    /// was changed.
    pub struct RoomChange = "odubroom" {
        optional {
            /// The room before. Absent when it was created.
            "obefore" => before, with_before: RoomDelta,
            /// The room after. Absent when it was removed.
            "oafter" => after, with_after: RoomDelta,
        }
    }
}

impl RoomChange {
    /// The new posts.
    pub fn posts(&self) -> &[FeedPost] {
        self.after.as_ref().map_or(&[], |after| &after.posts)
    }
}

entity! {
    /// One side of a [`RoomChange`]: the room, with only the members and posts that it concerns.
    pub struct RoomDelta = "dubroom", checked by check_quota {
        required {
            /// The room.
            "roomxtid" => id: RoomId,
            /// The organization unit that owns it.
            "ouxtid" => unit: UnitId,
            /// Its two sequence numbers.
            "rovered" => version: RoomVersion,
            /// When it was created.
            "dtuCreate" => created: Timestamp,
        }
        optional {
            /// The title.
            "ostTitle" => title, with_title: String,
        }
        lists {
            /// The members who are affected. This is not the whole room.
            "rgboma" => members, with_members: Member,
            /// The new posts.
            "rgpost" => posts, with_posts: FeedPost,
            /// The authors of those posts who are not among `members`.
            "rgbomath" => authors, with_authors: User,
        }
    }
}

impl RoomDelta {
    fn check_quota(&self, checker: &mut Checker) {
        checker.member("ostTitle", quota::title(self.title.as_deref()));
    }
}

entity! {
    /// A post as the feed delivers it.
    pub struct FeedPost = "dubpost" {
        required {
            /// The id that the client gave it.
            "postxtid" => id: PostId,
            /// Its place in the room.
            "etagpost" => etag: PostEtag,
            /// Its author.
            "userxtid" => author: UserId,
            /// When it was stored.
            "dtu" => time: Timestamp,
            /// What it says.
            "payp" => payload: Payload,
        }
        optional {
            /// More about the author. The vendor's sample has it here, and its table on the [`User`].
            "usermeta" => author_details, with_author_details: UserDetails,
        }
    }
}
