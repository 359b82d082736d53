//! The enumerations of chatbot JSON.

use crate::codec::{Enumeration, Unrecognized};

macro_rules! enumerations {
    ($($(#[$meta:meta])* $name:ident { $($variant:ident = $text:literal),* })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $text, "`")] #[oma(name = $text)] $variant,)*
            /// A value that this version does not know.
            #[oma(other)]
            Other(Unrecognized),
        }
    )*};
}

enumerations! {
    /// Whether a card's media is above its text or beside it.
    Orientation { Vertical = "VERTICAL", Horizontal = "HORIZONTAL" }
    /// The side of a horizontal card that its media is on.
    ImageAlignment { Left = "LEFT", Right = "RIGHT" }
    /// The width of the cards in a carousel.
    CardWidth { Small = "SMALL_WIDTH", Medium = "MEDIUM_WIDTH" }
    /// The height of a card's media.
    MediaHeight { Short = "SHORT_HEIGHT", Medium = "MEDIUM_HEIGHT", Tall = "TALL_HEIGHT" }
    /// How a title or a description is set.
    FontStyle { Italics = "italics", Bold = "bold", Underline = "underline" }
    /// What opens a URL.
    Application { Browser = "browser", Webview = "webview" }
    /// How much of the screen a web view takes.
    ViewMode { Full = "full", Half = "half", Tall = "tall" }
    /// What to record.
    Recording { Audio = "AUDIO", Video = "VIDEO" }
}
