//! What omarest's engines build their rows from. Not part of the API.

mod key;
mod policy;
mod rows;
pub mod seconds;
mod timers;

pub use self::key::Key;
pub use self::rows::{Mark, Rows, from_json, to_json};
pub use self::timers::{Fired, Time, Timers};
pub use crate::__policy as policy;
