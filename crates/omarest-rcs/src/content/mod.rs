//! What a message holds, whichever way it came.

mod named;
mod read;
mod write;

use std::fmt;

use crate::bot::{Card, Carousel, Chips, Response, RichCard, SharedData, StandaloneCard, Suggestion};
use crate::codec::multipart::MediaType;
use crate::composing::IsComposing;
use crate::file::FileTransfer;
use crate::imdn::Notification;
use crate::location::{GeoUri, Location};
use crate::{Error, Part, Reference, Relation};

/// What a message holds. Reading never fails: a part that is not what it claims to be is
/// [`Unreadable`](Self::Unreadable), and the others are read all the same.
///
/// ```
/// use omarest_rcs::cpim::Headers;
/// use omarest_rcs::{Content, Relation};
///
/// let message = Content::reaction("7f3a", "👍").to_cpim(Headers::new().with_from("tel:+12025550100"))?;
///
/// let Content::Referring { reference, content } = Content::from_cpim(&message) else { panic!() };
/// assert_eq!((reference.relation, reference.target.as_str()), (Relation::AddReaction, "7f3a"));
/// assert_eq!(*content, Content::from("👍"));
/// # Ok::<(), omarest_rcs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// What somebody wrote.
    Text {
        /// The text.
        text: String,
        /// The suggestions under it, which may be none.
        chips: Chips,
    },
    /// A file to fetch over HTTP.
    File {
        /// Where it lies.
        file: FileTransfer,
        /// The suggestions under it, which may be none.
        chips: Chips,
    },
    /// A rich card or a carousel.
    Card {
        /// The card or cards.
        card: RichCard,
        /// The suggestions under it, which may be none.
        chips: Chips,
    },
    /// A place.
    Location(Location),
    /// A place, as text that is one `geo:` URI.
    Geo(GeoUri),
    /// A typing indication.
    Composing(IsComposing),
    /// That a message was delivered or displayed.
    Notification(Notification),
    /// That the user tapped a suggestion.
    Response(Response),
    /// What a device tells a bot about itself.
    SharedData(SharedData),
    /// Suggestions with no text, file or card right before them.
    Chips(Chips),
    /// A reply, a reaction, an edit or a recall.
    Referring {
        /// The earlier message, and what this one does to it.
        reference: Reference,
        /// The answer, the emoji or the replacement.
        content: Box<Content>,
    },
    /// Several things in one `multipart/mixed`, in order.
    Parts(Vec<Content>),
    /// Anything else, as it came: an image, a contact card, a revocation.
    Other(Part),
    /// A part that cannot be decoded or is not what its type says, or whose message's reference is faulty.
    Unreadable(Unreadable),
}

impl Content {
    /// A reaction to the message with this Message-ID.
    pub fn reaction(target: impl Into<String>, emoji: impl Into<String>) -> Self {
        Self::from(emoji.into()).referring(Relation::AddReaction, target)
    }

    /// Makes this a reply to, or an edit or the like of, the message with this Message-ID.
    #[must_use]
    pub fn referring(self, relation: Relation, target: impl Into<String>) -> Self {
        let content: Box<Self> = match self {
            Self::Referring { content, .. } => content,
            content => Box::new(content),
        };
        Self::Referring { reference: Reference::new(relation, target), content }
    }

    /// Sets the suggestions under a text, a file or a card. After anything else they are a further part.
    #[must_use]
    pub fn with_chips(mut self, suggestions: impl IntoIterator<Item = Suggestion>) -> Self {
        let new: Chips = suggestions.into_iter().collect();
        if let Some(chips) = self.chips_mut() {
            *chips = new;
            return self;
        }
        match self {
            Self::Referring { reference, content } => {
                Self::Referring { reference, content: Box::new(content.with_chips(new.suggestions)) }
            }
            content if new.is_empty() => content,
            Self::Parts(parts) => read::gather(parts.into_iter().chain([Self::Chips(new)])),
            content => Self::Parts(vec![content, Self::Chips(new)]),
        }
    }

    /// Every item at any depth that is neither [`Parts`](Self::Parts) nor [`Referring`](Self::Referring), in order.
    pub fn items(&self) -> impl Iterator<Item = &Self> {
        let mut pending: Vec<&Self> = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Parts(parts) => pending.extend(parts.iter().rev()),
                    Self::Referring { content, .. } => pending.push(content),
                    item => return Some(item),
                }
            }
        })
    }

    /// The suggestions under the message, even if what they go with is unreadable. Those on a card are the card's.
    pub fn chips(&self) -> impl Iterator<Item = &Suggestion> {
        self.items().flat_map(|item| match item {
            Self::Text { chips, .. } | Self::File { chips, .. } | Self::Card { chips, .. } | Self::Chips(chips) => {
                chips.suggestions.as_slice()
            }
            _ => &[],
        })
    }

    /// Why parts are unreadable.
    pub fn errors(&self) -> impl Iterator<Item = &Error> {
        self.items().filter_map(|item| if let Self::Unreadable(bad) = item { Some(&bad.error) } else { None })
    }

    fn chips_mut(&mut self) -> Option<&mut Chips> {
        match self {
            Self::Text { chips, .. } | Self::File { chips, .. } | Self::Card { chips, .. } => Some(chips),
            _ => None,
        }
    }
}

/// A part as it came, and why it cannot be read.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unreadable {
    /// The part.
    pub part: Part,
    /// The fault, with its place in the part.
    pub error: Error,
}

/// Leaves out the part's bytes, which may hold a file's key.
impl fmt::Debug for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unreadable")
            .field("content_type", &self.part.content_type().map(MediaType::essence))
            .field("error", &self.error)
            .finish_non_exhaustive()
    }
}

macro_rules! conversions {
    ($(|$value:ident: $($type:ty),*| $content:expr;)*) => {$(conversions!(@each $value $content; $($type),*);)*};
    (@each $value:ident $content:expr; $($type:ty),*) => {$(
        impl From<$type> for Content {
            fn from($value: $type) -> Self {
                $content
            }
        }
    )*};
}

conversions! {
    |text: String| Self::Text { text, chips: Chips::default() };
    |text: &str, &String| text.to_owned().into();
    |file: FileTransfer| Self::File { file, chips: Chips::default() };
    |card: RichCard| Self::Card { card, chips: Chips::default() };
    |card: Card, StandaloneCard, Carousel| RichCard::from(card).into();
    |location: Location| Self::Location(location);
    |geo: GeoUri| Self::Geo(geo);
    |composing: IsComposing| Self::Composing(composing);
    |notification: Notification| Self::Notification(notification);
    |response: Response| Self::Response(response);
    |data: SharedData| Self::SharedData(data);
    |chips: Chips| Self::Chips(chips);
}
