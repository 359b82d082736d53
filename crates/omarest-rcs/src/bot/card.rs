//! Rich cards, alone or in a carousel.

use super::{CardWidth, FontStyle, ImageAlignment, MediaHeight, Orientation, Suggestion, Unknown};
use crate::json::{ANY, Fields, Object, REQUIRED, Reader, objects, optional, required};
use crate::macros::setters;
use crate::{Error, ErrorKind};

/// A chatbot's message, as `application/vnd.gsma.botmessage.v1.0+json`. It has at most 250 KiB.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "botmessage")]
#[non_exhaustive]
pub enum RichCard {
    /// One card.
    Standalone(StandaloneCard),
    /// Cards side by side.
    Carousel(Carousel),
    /// A kind of message that this version does not know.
    Other(Unknown),
}

impl RichCard {
    /// The one card, or those of the carousel.
    pub fn cards(&self) -> &[Card] {
        match self {
            Self::Standalone(standalone) => std::slice::from_ref(&standalone.card),
            Self::Carousel(carousel) => &carousel.cards,
            Self::Other(_) => &[],
        }
    }
}

impl From<Card> for RichCard {
    fn from(card: Card) -> Self {
        Self::Standalone(StandaloneCard::new(card))
    }
}

impl From<StandaloneCard> for RichCard {
    fn from(standalone: StandaloneCard) -> Self {
        Self::Standalone(standalone)
    }
}

impl From<Carousel> for RichCard {
    fn from(carousel: Carousel) -> Self {
        Self::Carousel(carousel)
    }
}

impl Object for RichCard {
    fn from_fields(mut fields: Fields<'_>, reader: &mut Reader<'_>) -> Result<Self, Error> {
        fields.drop_null("message/generalPurposeCardCarousel", reader)?;
        if fields.open("message/generalPurposeCard", reader)? {
            StandaloneCard::from_fields(fields, reader).map(Self::Standalone)
        } else if fields.open("message/generalPurposeCardCarousel", reader)? {
            Carousel::from_fields(fields, reader).map(Self::Carousel)
        } else if fields.holds_more("message", reader)? {
            Ok(Self::Other(fields.into_unknown(reader)))
        } else {
            Err(reader.error(fields.offset, ErrorKind::Missing, "`message` is empty; expected a card or a carousel"))
        }
    }

    fn to_members(&self) -> Unknown {
        match self {
            Self::Standalone(standalone) => standalone.to_members(),
            Self::Carousel(carousel) => carousel.to_members(),
            Self::Other(unknown) => unknown.clone(),
        }
    }
}

objects! {
    /// One card with its layout.
    #[doc(alias = "generalPurposeCard")]
    pub struct StandaloneCard in "message/generalPurposeCard/" check fault {
        /// Where the media is. Required.
        orientation: Option<Orientation> = "layout/cardOrientation", REQUIRED;
        /// The media's side. Required in a horizontal card.
        image_alignment: Option<ImageAlignment> = "layout/imageAlignment", ANY;
        /// Up to three styles for the title.
        title_style: Vec<FontStyle> = "layout/titleFontStyle", optional(1..=3);
        /// Up to three styles for the description.
        description_style: Vec<FontStyle> = "layout/descriptionFontStyle", optional(1..=3);
        /// The URL of a style sheet.
        style_sheet: Option<String> = "layout/style", ANY;
        /// The card.
        card: Card = "content", REQUIRED;
    }

    /// Cards side by side.
    #[doc(alias = "generalPurposeCardCarousel")]
    pub struct Carousel in "message/generalPurposeCardCarousel/" {
        /// The width of each. Required.
        card_width: Option<CardWidth> = "layout/cardWidth", REQUIRED;
        /// Up to three styles for the titles.
        title_style: Vec<FontStyle> = "layout/titleFontStyle", optional(1..=3);
        /// Up to three styles for the descriptions.
        description_style: Vec<FontStyle> = "layout/descriptionFontStyle", optional(1..=3);
        /// The URL of a style sheet.
        style_sheet: Option<String> = "layout/style", ANY;
        /// From 2 to 12 cards.
        cards: Vec<Card> = "content", required(2..=12);
    }

    /// What a card shows: at least one of media, a title and a description.
    #[derive(Default)]
    pub struct Card in "" check fault {
        /// An image or a video.
        media: Option<Media> = "media", ANY;
        /// From 1 to 200 characters.
        title: Option<String> = "title", optional(1..=200);
        /// From 1 to 2,000 characters.
        description: Option<String> = "description", optional(1..=2000);
        /// Up to four buttons.
        suggestions: Vec<Suggestion> = "suggestions", optional(1..=4);
    }

    /// The image or video of a card.
    pub struct Media in "" check fault {
        /// Where it lies.
        url: String = "mediaUrl", REQUIRED;
        /// Its media type. Required.
        content_type: Option<String> = "mediaContentType", REQUIRED;
        /// Its size in bytes. Required, but often left out.
        size: Option<u64> = "mediaFileSize", REQUIRED;
        /// Where its preview lies.
        thumbnail_url: Option<String> = "thumbnailUrl", ANY;
        /// The preview's media type. Required with its URL.
        thumbnail_content_type: Option<String> = "thumbnailContentType", ANY;
        /// The preview's size in bytes. Required with its URL.
        thumbnail_size: Option<u64> = "thumbnailFileSize", ANY;
        /// Its height in the card. Required.
        height: Option<MediaHeight> = "height", REQUIRED;
        /// From 1 to 200 characters, for screen readers.
        description: Option<String> = "contentDescription", optional(1..=200);
    }
}

impl StandaloneCard {
    /// A vertical card.
    pub fn new(card: Card) -> Self {
        Self {
            orientation: Some(Orientation::Vertical),
            image_alignment: None,
            title_style: Vec::new(),
            description_style: Vec::new(),
            style_sheet: None,
            card,
            unknown: Unknown::default(),
        }
    }

    /// A card with its media on this side of its text.
    pub fn horizontal(card: Card, side: ImageAlignment) -> Self {
        Self { orientation: Some(Orientation::Horizontal), image_alignment: Some(side), ..Self::new(card) }
    }

    setters! {
        with_title_style => title_style: Vec<FontStyle>,
        with_description_style => description_style: Vec<FontStyle>,
        with_style_sheet => style_sheet: Option<String>,
    }

    fn fault(&self) -> Option<&'static str> {
        (self.orientation == Some(Orientation::Horizontal) && self.image_alignment.is_none())
            .then_some("the card is horizontal; expected `imageAlignment`")
    }
}

impl Carousel {
    /// Cards of the small width.
    pub fn new(cards: impl IntoIterator<Item = Card>) -> Self {
        Self {
            card_width: Some(CardWidth::Small),
            title_style: Vec::new(),
            description_style: Vec::new(),
            style_sheet: None,
            cards: cards.into_iter().collect(),
            unknown: Unknown::default(),
        }
    }

    setters! {
        with_card_width => card_width: Option<CardWidth>,
        with_title_style => title_style: Vec<FontStyle>,
        with_description_style => description_style: Vec<FontStyle>,
        with_style_sheet => style_sheet: Option<String>,
    }
}

impl Card {
    /// A card with nothing on it yet.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        with_media => media: Option<Media>,
        with_title => title: Option<String>,
        with_description => description: Option<String>,
        with_suggestions => suggestions: Vec<Suggestion>,
    }

    fn fault(&self) -> Option<&'static str> {
        (self.media.is_none() && self.title.is_none() && self.description.is_none())
            .then_some("the card is empty; expected `media`, `title` or `description`")
    }
}

impl Media {
    /// Media of `size` bytes, shown at the medium height.
    pub fn new(url: impl Into<String>, content_type: impl Into<String>, size: u64) -> Self {
        Self {
            url: url.into(),
            content_type: Some(content_type.into()),
            size: Some(size),
            thumbnail_url: None,
            thumbnail_content_type: None,
            thumbnail_size: None,
            height: Some(MediaHeight::Medium),
            description: None,
            unknown: Unknown::default(),
        }
    }

    /// Adds a preview of `size` bytes.
    #[must_use]
    pub fn with_thumbnail(mut self, url: impl Into<String>, content_type: impl Into<String>, size: u64) -> Self {
        self.thumbnail_url = Some(url.into());
        self.thumbnail_content_type = Some(content_type.into());
        self.thumbnail_size = Some(size);
        self
    }

    setters! {
        with_height => height: Option<MediaHeight>,
        with_description => description: Option<String>,
    }

    fn fault(&self) -> Option<&'static str> {
        (self.thumbnail_url.is_some() && (self.thumbnail_content_type.is_none() || self.thumbnail_size.is_none()))
            .then_some("there is a `thumbnailUrl`; expected `thumbnailContentType` and `thumbnailFileSize` with it")
    }
}
