//! What RCS messages carry, as types, with no I/O.

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
pub mod cpim;
mod date;
mod deviation;
mod error;
#[cfg(feature = "arbitrary")]
mod generate;
pub mod imdn;
mod macros;
mod part;
pub mod sdp;

pub use omarest_common::codec::multipart::Part;
pub use omarest_common::{Address, Timestamp, codec};

pub use self::deviation::{Checked, Deviation};
pub use self::error::{Error, ErrorKind};
