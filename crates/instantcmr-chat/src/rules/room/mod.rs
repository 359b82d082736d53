//! A server's room.

mod commit;
mod post;
mod put;
mod receipt;
mod stored;
mod view;

use http::StatusCode;
use serde::{Deserialize, Serialize};

use super::version::Version;
use super::{Directory, Policy};
use crate::model::{self, Post, RoomChange, RoomKey, Timestamp};
use crate::operations::{
    GetRoom, Operation, PutDeliveryReceipt, PutMessage, PutReadReceipt, PutRoom, Refusal, Request,
};

/// One room as a server keeps it, with its history and the rules for every request about it.
///
/// Each method either refuses and leaves the room untouched, or returns an [`Outcome`]. The room is
/// serde data with a version, so a server loads it, applies one request, and saves it when the
/// outcome has a change. Requests for one room must take turns. To keep the history out of
/// each save, use a [`RoomEngine`](super::RoomEngine).
///
/// Its first version is 1, and its post etag is 0 until the first post.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "stored::Stored")]
pub struct Room {
    version: Version,
    key: RoomKey,
    /// None until the room is created.
    entity: Option<model::Room>,
    /// In order. Only an [excerpt](Self::excerpt) has gaps.
    posts: Vec<Post>,
    /// When members last joined or left.
    members_changed: Option<Timestamp>,
}

/// What a request comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// The answer for the client.
    pub response: T,
    /// The update for the company's feeds. There is none when the room did not change.
    pub change: Option<RoomChange>,
}

impl<T> Outcome<T> {
    fn unchanged(response: T) -> Self {
        let change = None;
        Self { response, change }
    }

    fn map<U>(self, convert: impl FnOnce(T) -> U) -> Outcome<U> {
        Outcome { response: convert(self.response), change: self.change }
    }

    fn into_http<O: Operation<Response = T>>(self) -> Outcome<http::Response<Vec<u8>>> {
        self.map(|response| O::write_response(Ok(response)))
    }
}

impl Room {
    /// A room that does not exist yet. It answers 404 until a [`put`](Self::put) creates it.
    pub fn new(key: impl Into<RoomKey>) -> Self {
        Self { version: Version, key: key.into(), entity: None, posts: Vec::new(), members_changed: None }
    }

    /// A room with only some of its posts, which is all that the rules need: they look at the post that
    /// follows a message's `If-Match`, and at no other.
    pub(super) fn excerpt(
        key: &RoomKey,
        entity: model::Room,
        members_changed: Option<Timestamp>,
        posts: Vec<Post>,
    ) -> Self {
        Self { entity: Some(entity), posts, members_changed, ..Self::new(key) }
    }

    pub(super) fn members_changed(&self) -> Option<Timestamp> {
        self.members_changed
    }

    /// The company and the id.
    pub fn key(&self) -> &RoomKey {
        &self.key
    }

    /// The room as the API shows it, once it exists.
    pub fn entity(&self) -> Option<&model::Room> {
        self.entity.as_ref()
    }

    /// Every post, oldest first.
    pub fn posts(&self) -> &[Post] {
        &self.posts
    }

    /// Applies any request about this room, and writes the response. Others get 404.
    pub fn handle(
        &mut self,
        request: &Request,
        users: &impl Directory,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<Outcome<http::Response<Vec<u8>>>, Refusal> {
        Ok(match request {
            Request::GetRoom(get) => Outcome::unchanged(self.get(get)?).into_http::<GetRoom>(),
            Request::PutRoom(put) => self.put(put, users, policy, now)?.into_http::<PutRoom>(),
            Request::PutMessage(put) => self.post(put, users, policy, now)?.into_http::<PutMessage>(),
            Request::PutDeliveryReceipt(put) => self.mark_delivered(put, now)?.into_http::<PutDeliveryReceipt>(),
            Request::PutReadReceipt(put) => self.mark_read(put, now)?.into_http::<PutReadReceipt>(),
            Request::ReceiveUpdates(_) | Request::AcknowledgeUpdate(_) => {
                return Err(not_found("a room does not serve the update feed"));
            }
        })
    }

    /// Answers an HTTP request as a server with only this room would, with a refusal as the
    /// response. It checks no signature: [verify](crate::auth::Credentials::verify) that first.
    pub fn handle_http(
        &mut self,
        request: &http::Request<impl AsRef<[u8]>>,
        users: &impl Directory,
        policy: &Policy,
        now: Timestamp,
    ) -> Outcome<http::Response<Vec<u8>>> {
        Request::from_http(request)
            .and_then(|request| self.handle(&request, users, policy, now))
            .unwrap_or_else(|refusal| Outcome::unchanged(refusal.to_http()))
    }

    /// Chat API, "GET chat room".
    pub fn get(&self, request: &GetRoom) -> Result<model::Room, Refusal> {
        self.existing(&request.room).cloned()
    }

    fn existing(&self, key: &RoomKey) -> Result<&model::Room, Refusal> {
        let entity = self.entity().filter(|_| *key == self.key);
        entity.ok_or_else(no_such_room)
    }
}

fn no_such_room() -> Refusal {
    not_found("there is no such room")
}

fn not_found(message: impl Into<String>) -> Refusal {
    Refusal::new(StatusCode::NOT_FOUND, message)
}

fn precondition_failed(message: impl Into<String>) -> Refusal {
    Refusal::new(StatusCode::PRECONDITION_FAILED, message)
}
