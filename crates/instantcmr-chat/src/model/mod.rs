//! The entities of the Chat API and of its update feed.
//!
//! Rust names are readable and the vendor's names stay on the wire. Each is a doc alias, so a search
//! for `rgboma` finds `members`. Section names refer to the vendor's pages "Chat Schemas" and
//! "Transaction Schemas".

#[macro_use]
mod entity;

mod any;
mod etag;
mod extensions;
mod feed;
mod id;
mod payload;
mod post;
mod quota;
mod room;
mod room_update;
mod time;
mod time_spelling;
mod unreadable;
mod unset;
mod user;

pub use self::any::AnyDocument;
pub use self::etag::{PostEtag, RoomEtag};
pub use self::extensions::Extensions;
pub use self::feed::{FeedBatch, FeedPost, FeedUpdate, RoomChange, RoomDelta};
pub use self::id::{CompanyId, EndpointId, PostId, ReceiveId, RoomId, RoomKey, UnitId, UpdateHandle, UpdateId, UserId};
pub use self::payload::{Announcement, Payload, RoomCreation, TitleChange, UserList};
pub use self::post::{NewPost, Post};
pub use self::room::{Member, PostStamp, Room, RoomStamp, RoomVersion};
pub use self::room_update::{Membership, RoomUpdate};
pub use self::time::Timestamp;
pub use self::unreadable::Unreadable;
pub use self::user::{Color, User, UserDetails};
