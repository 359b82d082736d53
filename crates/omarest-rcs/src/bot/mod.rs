//! What chatbots and their users send each other: rich cards, suggestions, the answers to them, and data on a device.
//!
//! The four bodies are plain JSON. [`Payload::to_part`] checks the schema's limits, which each field states.
//!
//! ```
//! use omarest_rcs::Payload;
//! use omarest_rcs::bot::{Action, Chips, Response, Suggestion};
//!
//! let chips = Chips::from_iter([
//!     Suggestion::reply("Yes", "confirm"),
//!     Suggestion::action("Call us", "call", Action::dial("+12025550100")),
//! ]);
//! let tapped = Chips::from_part(&chips.to_part()?)?.suggestions[0].response().expect("it is a reply");
//!
//! assert_eq!(Response::from_part(&tapped.to_part()?)?.postback.as_deref(), Some("confirm"));
//! # Ok::<(), omarest_rcs::Error>(())
//! ```

mod action;
mod card;
#[cfg(feature = "arbitrary")]
mod generate;
mod response;
mod suggestion;
mod values;

pub use self::action::{Action, CalendarEvent, ComposeRecording, ComposeText, Dial, OpenUrl, ShowLocation};
pub use self::card::{Card, Carousel, Media, RichCard, StandaloneCard};
pub use self::response::{Response, SharedData};
pub use self::suggestion::{Chips, Reply, SuggestedAction, Suggestion};
pub use self::values::{
    Application, CardWidth, FontStyle, ImageAlignment, MediaHeight, Orientation, Recording, ViewMode,
};
use crate::codec::{DeviationKind, Format, ReadOptions, WriteOptions};
pub use crate::json::Unknown;
use crate::payload::sealed::Sealed;
use crate::{Checked, Deviation, Error, Payload, json};

const LARGEST_CARD_BYTES: usize = 250 * 1024;

macro_rules! payloads {
    ($($name:ident: $media_type:literal, $root:literal, $most_bytes:expr;)*) => {$(
        impl Sealed for $name {
            fn read(bytes: &[u8], options: &ReadOptions, is_checking: bool) -> Result<Checked<Self>, Error> {
                let mut checked: Checked<Self> = json::read($root, bytes, options, is_checking)?;
                checked.deviations.extend(oversized($root, bytes.len(), $most_bytes));
                Ok(checked)
            }
        }

        impl Payload for $name {
            const MEDIA_TYPE: &'static str = concat!("application/vnd.gsma.", $media_type, ".v1.0+json");
            const FORMAT: Format = Format::Json;

            fn write(&self, options: &WriteOptions) -> Result<String, Error> {
                json::write(self, options)
            }
        }
    )*};
}

payloads! {
    RichCard: "botmessage", "message", LARGEST_CARD_BYTES;
    Chips: "botsuggestion", "suggestions", usize::MAX;
    Response: "botsuggestion.response", "response", usize::MAX;
    SharedData: "botsharedclientdata", "sharedData", usize::MAX;
}

fn oversized(root: &str, bytes: usize, most: usize) -> Option<Deviation> {
    let message = || format!("it has {bytes} bytes; expected at most {most}");
    (bytes > most).then(|| Deviation::new(DeviationKind::Constraint, root, message()))
}
