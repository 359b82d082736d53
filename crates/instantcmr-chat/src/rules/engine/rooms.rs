//! A row for each room's head, one for each post, and a count of each company's rooms.

use http::StatusCode;
use omarest_store::engine::{Key, Rows, from_json, to_json};
use omarest_store::{KeyRange, StoreError};
use serde::{Deserialize, Serialize};

use super::Failure;
use crate::model::{self, Post, PostEtag, RoomKey, Timestamp};
use crate::operations::Refusal;
use crate::rules::{Policy, Room};

#[derive(Serialize, Deserialize)]
struct Head<E> {
    entity: E,
    members_changed: Option<Timestamp>,
    post_bytes: u64,
}

/// A room with no more of its history than one request needs.
pub(super) struct Opened {
    pub(super) room: Room,
    /// How many of its posts came from the store.
    stored_posts: usize,
    post_bytes: u64,
    /// Zero for a room that does not exist.
    head_bytes: u64,
}

fn key(table: &str, room: &RoomKey) -> Key {
    Key::new(table).text(room.company.as_str()).text(room.id.as_str())
}

fn head_key(room: &RoomKey) -> Key {
    key("icmr.room", room)
}

fn posts_key(room: &RoomKey) -> Key {
    key("icmr.post", room)
}

/// Loads the head, and the post that follows `after` if there is one.
pub(super) fn open(rows: &mut Rows<'_>, key: &RoomKey, after: Option<PostEtag>) -> Result<Opened, StoreError> {
    let head_key: Key = head_key(key);
    let Some(content) = rows.get(&head_key)? else {
        return Ok(Opened { room: Room::new(key), stored_posts: 0, post_bytes: 0, head_bytes: 0 });
    };
    let head: Head<model::Room> = from_json(&head_key, &content)?;
    let posts: Vec<Post> = match after.filter(|after| *after < head.entity.post_etag()) {
        Some(after) => {
            // Were it taken for absent, a repeated message would be stored twice.
            let post: Option<Post> = rows.load(&posts_key(key).number(after.get() + 1))?;
            vec![post.ok_or_else(|| StoreError::corrupt("a row of `icmr.post` is missing"))?]
        }
        None => Vec::new(),
    };
    Ok(Opened {
        stored_posts: posts.len(),
        room: Room::excerpt(key, head.entity, head.members_changed, posts),
        post_bytes: head.post_bytes,
        head_bytes: content.len() as u64,
    })
}

impl Opened {
    /// Stores a room that has changed. Unless the change `is_exempt`, it may not grow past its quota.
    pub(super) fn save(self, rows: &mut Rows<'_>, policy: &Policy, is_exempt: bool) -> Result<(), Failure> {
        let over = |what: String| Refusal::new(StatusCode::BAD_REQUEST, format!("the quota of {what} is used up"));
        if self.head_bytes == 0 && count_new_room(rows, self.room.key())? > policy.max_rooms as u64 {
            return Err(over(format!("{} rooms", policy.max_rooms)).into());
        }
        let posts: &[Post] = &self.room.posts()[self.stored_posts..];
        let bytes: u64 = write(rows, &self.room, posts, self.post_bytes)?;
        if bytes > policy.max_room_bytes && !is_exempt && bytes > self.post_bytes + self.head_bytes {
            return Err(over(format!("{} bytes for a room", policy.max_room_bytes)).into());
        }
        Ok(())
    }
}

/// Writes the head and these posts, and gives the size of the whole room.
fn write(rows: &mut Rows<'_>, room: &Room, posts: &[Post], mut post_bytes: u64) -> Result<u64, StoreError> {
    for post in posts {
        let content: Vec<u8> = to_json(post)?;
        post_bytes += content.len() as u64;
        rows.put_unread(posts_key(room.key()).number(post.etag.get()), &content);
    }
    let head: Vec<u8> = to_json(&Head { entity: room.entity(), members_changed: room.members_changed(), post_bytes })?;
    rows.put(head_key(room.key()), &head)?;
    Ok(post_bytes + head.len() as u64)
}

fn count_new_room(rows: &mut Rows<'_>, room: &RoomKey) -> Result<u64, StoreError> {
    let key: Key = Key::new("icmr.company").text(room.company.as_str());
    let count: u64 = rows.load::<u64>(&key)?.unwrap_or(0).saturating_add(1);
    rows.save(key, &count).map(|()| count)
}

pub(super) fn import(rows: &mut Rows<'_>, room: &Room) -> Result<(), Failure> {
    if room.entity().is_none() {
        return Err(Refusal::new(StatusCode::NOT_FOUND, "the room was never created").into());
    }
    if rows.get(&head_key(room.key()))?.is_some() {
        return Err(Refusal::new(StatusCode::CONFLICT, "the store has that room").into());
    }
    count_new_room(rows, room.key())?;
    write(rows, room, room.posts(), 0)?;
    Ok(())
}

pub(super) fn page(
    rows: &mut Rows<'_>,
    room: &RoomKey,
    after: PostEtag,
    limit: usize,
) -> Result<Vec<Post>, StoreError> {
    let (start, end): (Key, Key) = (posts_key(room).number(after.get()).successor(), posts_key(room).end());
    let posts = rows.range(KeyRange::new(&start, &end), limit)?.into_iter();
    posts.map(|(key, content)| from_json(&key, &content)).collect()
}
