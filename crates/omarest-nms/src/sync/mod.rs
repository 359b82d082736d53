//! Strict synchronization: keeping a client's copy of a box equal to the server's.
//! NMS 5.1.4 and 5.1.5.1, and CPM Message Store 6.3.
//!
//! A [`Synchronizer`] says which request to send and which [`Change`] to apply. The application owns
//! the cache, the HTTP client and the clock:
//!
//! | When | Call | Then |
//! |---|---|---|
//! | At the start, and after any other call | [`step`](Synchronizer::step) | send the request, or wait |
//! | The response has come | [`receive_response`](Synchronizer::receive_response) | apply the changes |
//! | No response will come | [`request_failed`](Synchronizer::request_failed) | |
//! | A notification has come | [`receive_events`](Synchronizer::receive_events) | apply the changes |
//!
//! After the first synchronization, [`match_messages`] tells which local messages the store has
//! already and which are to be uploaded.

mod change;
mod error;
mod matching;
mod mirror;
mod policy;
mod replay;
mod responses;
mod stream;
mod synchronizer;
mod task;
mod tree;
mod unreadable;

pub use change::Change;
pub use error::SyncError;
pub use matching::{Correlators, Matches, match_messages};
pub use policy::Policy;
pub use synchronizer::{Step, Synchronizer};
