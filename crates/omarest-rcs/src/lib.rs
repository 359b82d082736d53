//! What RCS messages carry, as types: CPIM and its notifications, files, locations, rich cards and reactions. It does
//! no I/O, and omarest-chat and omarest-nms re-export it as `rcs`.
//!
//! ```
//! use omarest_rcs::Content;
//! use omarest_rcs::bot::{Card, Media, Suggestion};
//!
//! let card = Card::new()
//!     .with_title("Your parcel is here")
//!     .with_media(Media::new("https://example.com/door.jpg", "image/jpeg", 48_000))
//!     .with_suggestions([Suggestion::reply("Thanks", "ok"), Suggestion::reply("Not mine", "wrong")]);
//! let part = Content::from(card).with_chips([Suggestion::reply("Stop", "stop")]).to_part()?;
//!
//! match Content::from_part(&part) {
//!     Content::Card { card, chips } => {
//!         assert_eq!(card.cards()[0].title.as_deref(), Some("Your parcel is here"));
//!         assert_eq!(chips.suggestions[0].postback(), Some("stop"));
//!     }
//!     other => panic!("{other:?}"),
//! }
//! # Ok::<(), omarest_rcs::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Find out what a message holds, or build one | [`Content`] |
//! | Read, check or write one kind of body | [`Payload`]: [`file`](mod@file), [`location`], [`composing`], [`bot`] |
//! | Reply, react, edit or recall | [`Reference`] |
//! | Read and write the wrapper | [`cpim`], [`imdn`], [`sdp`] |
//!
//! GSMA's texts were not available, so all but CPIM, IMDN, SDP and isComposing rests on implementations. The feature
//! `arbitrary` generates valid values.

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod amount;
pub mod bot;
pub mod composing;
mod content;
pub mod cpim;
mod date;
mod deviation;
mod error;
pub mod file;
#[cfg(feature = "arbitrary")]
mod generate;
pub mod imdn;
mod json;
pub mod location;
mod macros;
mod part;
mod payload;
mod reference;
pub mod sdp;
mod time_text;
mod xml;

pub use omarest_common::codec::multipart::Part;
pub use omarest_common::{Address, Timestamp, codec};

pub use self::amount::Amount;
pub use self::content::{Content, Unreadable};
pub use self::deviation::{Checked, Deviation};
pub use self::error::{Error, ErrorKind};
pub use self::payload::Payload;
pub use self::reference::{Reference, Relation};
pub use self::time_text::TimeText;
