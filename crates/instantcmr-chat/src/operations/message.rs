//! Posting a message.

use http::header::IF_MATCH;
use serde::{Deserialize, Serialize};

use super::Refusal;
#[cfg(feature = "schema")]
use super::openapi::header;
use super::wire::{Incoming, Outgoing, Wire};
use crate::error::{Error, ErrorKind};
use crate::model::{NewPost, Post, PostEtag, PostId, RoomKey};

operation! {
    /// Posts a message. Chat API, "PUT message".
    ///
    /// Sending the very same request again is safe. [`PostLoop`](crate::rules::PostLoop) does that, and
    /// deals with 412.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct PutMessage {
        /// The room.
        pub room: RoomKey,
        /// An id that no other message in the room has, not even one with the same text.
        pub id: PostId,
        /// The newest post that the client knows of. The message is stored only directly after it.
        #[doc(alias = "If-Match")]
        pub after: PostEtag,
        /// The message.
        pub post: NewPost,
    }
}

impl PutMessage {
    /// Posts a message directly after the post `after`.
    pub fn new(room: impl Into<RoomKey>, id: impl Into<PostId>, after: PostEtag, post: NewPost) -> Self {
        Self { room: room.into(), id: id.into(), after, post }
    }
}

impl Wire for PutMessage {
    fn write(&self, request: &mut Outgoing) -> Result<(), Error> {
        self.post.validate()?;
        request.room(&self.room).variable(&self.id);
        request.header(IF_MATCH, self.after.to_header_value());
        request.document(&self.post);
        Ok(())
    }

    fn read(request: &mut Incoming<'_>) -> Result<Self, Refusal> {
        let name = "If-Match";
        let missing = || Error::new(ErrorKind::MissingMember, "missing header").with_path(name);
        let put = Self {
            room: request.room()?,
            id: request.variable()?,
            after: request.header(name)?.ok_or_else(missing)?,
            post: request.document()?,
        };
        put.post.validate()?;
        Ok(put)
    }

    #[cfg(feature = "schema")]
    fn describe_parameters() -> Vec<serde_json::Value> {
        vec![header(IF_MATCH, true, "The etag of the newest post that the client knows of, in quotes.")]
    }
}

/// The result of [`PutMessage`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Posted {
    /// The post as it is stored.
    pub post: Post,
    /// The newest post in the room, to name in the next message. It can be later than `post` when
    /// the request was a repeat. It is the `ETag` header, or the post's own etag when that header
    /// is missing or unreadable.
    pub latest: PostEtag,
}

impl Posted {
    /// A stored post, and the newest in its room.
    pub fn new(post: Post, latest: PostEtag) -> Self {
        Self { post, latest }
    }
}
