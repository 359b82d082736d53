//! Text messages, typing indications and message status.

use std::num::NonZeroU64;

use omarest_common::codec::{AnyUri, Element, Enumeration, Extensions, Timestamp, Unrecognized};

use super::CHAT;

/// A text message. Chat 5.2.2.10.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatMessage", namespace = CHAT)]
#[non_exhaustive]
pub struct ChatMessage {
    /// What the sender wrote.
    pub text: String,
    /// The statuses that the sender wants to hear of.
    pub report_request: Vec<MessageStatus>,
    /// The kind of bot traffic, such as an advertisement or a payment.
    #[oma(not_empty)]
    pub traffic_type: Option<String>,
    /// The URL that identifies the message. Set by the server; no method applies to it.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The status of one message, as read from the server or reported to it. Chat 5.2.2.11.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "messageStatusReport", namespace = CHAT)]
#[non_exhaustive]
pub struct MessageStatusReport {
    /// How far the message has come.
    pub status: MessageStatus,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// How far a message has come. Chat 5.2.3.3.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum MessageStatus {
    /// On its way. Every message starts here.
    Sent,
    /// It reached the receiver's client.
    Delivered,
    /// The receiver's client showed it.
    Displayed,
    /// The sender asked to take it back.
    RevokeRequested,
    /// It was taken back.
    Revoked,
    /// It could not be taken back.
    RevokeFailed,
    /// It could not be delivered.
    Failed,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// Tells the receiver that the sender is writing, or has stopped. Chat 5.2.2.18, after RFC 3994.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "isComposing", namespace = CHAT)]
#[non_exhaustive]
pub struct IsComposing {
    /// Whether the sender is writing.
    // Gateways built on a draft of Chat call this `status`.
    #[oma(alias = "status")]
    pub state: ComposingState,
    /// When the sender last wrote.
    #[oma(name = "lastactive")]
    pub last_active: Option<Timestamp>,
    /// The media type being composed, with or without a subtype.
    #[oma(name = "contenttype", not_empty)]
    pub content_type: Option<String>,
    /// Within how many seconds the receiver can expect the next indication.
    pub refresh: Option<NonZeroU64>,
    /// Elements of other namespaces, which RFC 3994 allows here, and unknown members.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

/// Whether a sender is writing. RFC 3994 section 3.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum ComposingState {
    /// Not writing.
    #[oma(name = "idle")]
    Idle,
    /// Writing.
    #[oma(name = "active")]
    Active,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}
