//! What must happen next, as state machines with no I/O.
//!
//! A client drives a [`ClientLoop`]: [`PostLoop`] posts a message exactly once, [`UpdateLoop`]
//! changes a room without losing anybody else's change, [`FeedLoop`] reads the feed, and [`RetryLoop`]
//! repeats any other call.
//! A server is a [`RoomEngine`] over a store, or keeps a [`Room`] for each room.

mod backoff;
mod client;
mod engine;
mod feed_loop;
mod pacer;
mod policy;
mod post_loop;
mod retry_loop;
mod room;
mod update_loop;
mod version;

pub use self::backoff::Backoff;
pub use self::client::{ClientLoop, LoopError, Step};
pub use self::engine::{Caller, Progress, RoomEngine};
pub use self::feed_loop::FeedLoop;
pub use self::policy::{Directory, Policy};
pub use self::post_loop::PostLoop;
pub use self::retry_loop::RetryLoop;
pub use self::room::{Outcome, Room};
pub use self::update_loop::UpdateLoop;
