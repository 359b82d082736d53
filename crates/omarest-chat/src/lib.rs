//! OMA's RESTful Network API for Chat, with no I/O.

pub mod model;

pub use model::*;
pub use omarest_common as common;
pub use omarest_common::{Address, Document, Links, codec, http};
