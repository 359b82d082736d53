//! A server's side of the channel, over any [`store`](crate::store). Notification Channel 5.3.
//!
//! [`ChannelEngine`] serves channels by long polling and WebSocket. [`MemoryServer`] joins it with other APIs'
//! engines in memory, for a client's tests.

mod channel;
mod engine;
mod list;
mod manage;
mod memory;
mod policy;
mod poll;
mod queue;
mod socket;
pub(crate) mod urls;

pub use self::engine::ChannelEngine;
pub use self::manage::ChannelOperation;
pub use self::memory::MemoryServer;
pub use self::policy::Policy;
pub use self::socket::{Socket, SocketStep};
