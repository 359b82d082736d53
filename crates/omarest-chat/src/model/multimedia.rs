//! Messages that carry media.

use omarest_common::Link;
use omarest_common::codec::{AnyUri, Element, Extensions};

use super::{CHAT, MessageStatus};

/// A message with media, as its sender submits it. Chat 5.2.2.20.
///
/// The media either travels in the same HTTP request or lies at a URL that
/// [`attachment`](Self::attachment) gives.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "outgoingMultimediaChatMessage", namespace = CHAT)]
#[non_exhaustive]
pub struct OutgoingMultimediaChatMessage {
    /// The text that goes with the media.
    pub text: Option<String>,
    /// The statuses that the sender wants to hear of.
    pub report_request: Vec<MessageStatus>,
    /// The URL that identifies the message. Set by the server; no method applies to it.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Describes the media. Needed when it is stored elsewhere or has a thumbnail.
    pub attachment: Option<AttachmentInfo>,
    /// The kind of bot traffic, such as an advertisement or a payment.
    #[oma(not_empty)]
    pub traffic_type: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A message with media, as its receiver is told of it. Chat 5.2.2.21.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct IncomingMultimediaChatMessage {
    /// The text that goes with the media.
    pub text: Option<String>,
    /// The statuses that the sender wants to hear of.
    pub report_request: Vec<MessageStatus>,
    /// Where to fetch each item. A presentation part, if there is one, is first.
    pub attachment: Vec<AttachmentInfo>,
    /// The kind of bot traffic, such as an advertisement or a payment.
    #[oma(not_empty)]
    pub traffic_type: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// One item of media. Chat 5.2.2.23.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct AttachmentInfo {
    /// Its media type.
    pub content_type: String,
    /// Its size in bytes.
    pub size: Option<u64>,
    /// A `cid:` URL for a part of the same request, or else where to fetch it. The relation is
    /// [`rel::ATTACHMENT`](super::rel::ATTACHMENT).
    pub link: Link,
    /// A name to show.
    #[oma(not_empty)]
    pub name: Option<String>,
    /// A small preview.
    pub thumbnail: Option<ThumbnailInfo>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A preview of an item of media. Chat 5.2.2.25.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ThumbnailInfo {
    /// Its media type.
    pub content_type: String,
    /// Its size in bytes.
    pub size: Option<u64>,
    /// A `cid:` URL for a part of the same request, or else where to fetch it. The relation is
    /// [`rel::THUMBNAIL`](super::rel::THUMBNAIL).
    pub link: Link,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
