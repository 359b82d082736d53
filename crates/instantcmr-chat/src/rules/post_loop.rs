//! Posting a message exactly once.

use serde::{Deserialize, Serialize};

use super::pacer::{Answer, Pacer};
use super::version::Version;
use super::{Backoff, ClientLoop, LoopError, Step};
use crate::model::{NewPost, PostEtag, PostId, RoomKey, Timestamp};
use crate::operations::{GetRoom, Operation, Posted, PutMessage, ResponseErrorKind, Server};

/// Posts a message exactly once. Chat API, "PUT message", "Conflict avoidance".
///
/// After a timeout, a 5xx or a 429 it repeats the request with the same id and etag, which the
/// server recognizes if it has stored the message. Only a 412 shows that it has not and never will;
/// then the loop fetches the room and posts after its newest post.
///
/// To hold across a crash, save the loop with serde after each step that says `Send` and before
/// sending. A new loop for the same message starts from a newer etag, and may post it again.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PostLoop {
    version: Version,
    room: RoomKey,
    id: PostId,
    post: NewPost,
    stage: Stage,
    pacer: Pacer,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stage {
    Fetch,
    Put { after: PostEtag },
    Done(Posted),
}

impl PostLoop {
    /// A loop that starts by fetching the room. `id` must be new to the room.
    pub fn new(room: impl Into<RoomKey>, id: impl Into<PostId>, post: NewPost) -> Self {
        Self { version: Version, room: room.into(), id: id.into(), post, stage: Stage::Fetch, pacer: Pacer::default() }
    }

    /// Skips the first fetch, given an etag from the room or from [`Posted::latest`]. A stale one
    /// only costs a 412. This has no effect on a loop that has started.
    #[must_use]
    pub fn with_latest(mut self, latest: PostEtag) -> Self {
        if self.stage == Stage::Fetch && self.pacer.is_fresh() {
            self.stage = Stage::Put { after: latest };
        }
        self
    }

    /// Replaces the default backoff.
    #[must_use]
    pub fn with_backoff(mut self, backoff: Backoff) -> Self {
        self.pacer.backoff = backoff;
        self
    }

    fn put(&self, after: PostEtag) -> PutMessage {
        PutMessage::new(&self.room, &self.id, after, self.post.clone())
    }
}

impl ClientLoop for PostLoop {
    type Output = Posted;

    fn step(&mut self, server: &Server, now: Timestamp, random: u32) -> Result<Step<Posted>, LoopError> {
        let request = match &self.stage {
            Stage::Fetch => {
                // A message that can never be sent is not worth a fetch.
                self.put(PostEtag::new(0)).to_http(server)?;
                GetRoom::new(&self.room).to_http(server)?
            }
            Stage::Put { after } => self.put(*after).to_http(server)?,
            Stage::Done(posted) => return Ok(Step::Done(posted.clone())),
        };
        self.pacer.step(request, now, random)
    }

    fn receive_response(
        &mut self,
        response: http::Response<impl AsRef<[u8]>>,
        now: Timestamp,
    ) -> Result<(), LoopError> {
        if self.stage == Stage::Fetch {
            if let Answer::Success(room) = self.pacer.receive::<GetRoom>(response, None, now)? {
                let after = room.post_etag();
                self.stage = Stage::Put { after };
            }
            return Ok(());
        }
        let conflict = Some(ResponseErrorKind::PreconditionFailed);
        match self.pacer.receive::<PutMessage>(response, conflict, now)? {
            Answer::Success(posted) => self.stage = Stage::Done(posted),
            Answer::Mendable => self.stage = Stage::Fetch,
            Answer::Transient => {}
        }
        Ok(())
    }
}
