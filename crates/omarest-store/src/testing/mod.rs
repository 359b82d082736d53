//! For tests: a [`suite`] that any backend must pass, and stores that count or fail.

mod counting;
mod flaky;
pub mod suite;

pub use self::counting::{Counting, Usage};
pub use self::flaky::Flaky;
