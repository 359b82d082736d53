//! What the CPM views in omarest-nms share with the formats here. None of it is public API.

pub use crate::part::xml_of;

/// Dates as mail writes them.
pub mod date {
    pub use crate::date::{from_mail, in_whole_seconds, to_mail};
}

/// Places of faults.
pub mod error {
    pub use crate::error::PAYLOAD;
}

/// Declarations that many types share.
pub mod macros {
    pub use crate::{__keywords as keywords, __setters as setters};
}

/// Pieces of generated values.
#[cfg(feature = "arbitrary")]
pub mod generate {
    pub use crate::__arbitrary as arbitrary;
    pub use crate::generate::{few, maybe, word};
}
