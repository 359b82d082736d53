//! JSON, read from its text straight into the target value.

mod batch;
mod foreign;
mod nodes;
mod root;
mod tokens;
mod typed;

pub use foreign::{deserialize, deserialize_document};
pub(super) use tokens::JsonReader;
