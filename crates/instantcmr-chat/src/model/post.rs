//! A post, going up and coming back.

use super::{Payload, PostEtag, PostId, RoomId, Timestamp, UserId, quota};
use crate::error::Error;
use crate::json::{Checker, Document};

entity! {
    /// A message to post. "New message entity".
    pub struct NewPost = "posteu", checked by check_quota {
        required {
            /// The user in whose name it is posted.
            "userxtid" => author: UserId,
            /// The message.
            "stMessage" => text: String,
        }
    }
}

impl NewPost {
    /// The longest message, in UTF-16 code units. The vendor's figure is indeed not 8192.
    pub const MAX_TEXT_LENGTH: usize = 8196;

    /// Checks the quota. Building a request and reading one both do this.
    pub fn validate(&self) -> Result<(), Error> {
        quota::text(&self.text).map_err(|error| error.with_path(Self::NAME.to_owned() + "/stMessage"))
    }

    fn check_quota(&self, checker: &mut Checker) {
        checker.member("stMessage", quota::text(&self.text));
    }
}

entity! {
    /// A post that the server has stored. "Message update result".
    pub struct Post = "posted" {
        required {
            /// The room that it is in.
            "roomxtid" => room: RoomId,
            /// Its place in the room.
            etag: PostEtag,
            /// Its author.
            "userxtid" => author: UserId,
            /// The id that the client gave it.
            "postxtid" => id: PostId,
            /// When it was stored.
            "dtu" => time: Timestamp,
            /// What it says.
            "payp" => payload: Payload,
        }
    }
}
