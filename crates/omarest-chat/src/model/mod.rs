//! The data structures and enumerations of Chat 5.2, under the specification's names.

pub mod exceptions;
mod generate;
mod group;
mod message;
mod multimedia;
mod notification;
pub mod rel;
mod session;
mod subscription;

use omarest_common::codec::{Document, Namespace};

pub use group::*;
pub use message::*;
pub use multimedia::*;
pub use notification::*;
pub use session::*;
pub use subscription::*;

/// The XML namespace of Chat's documents. Chat 5.2.1.
pub const CHAT: Namespace = Namespace::new("chat", "urn:oma:xml:rest:netapi:chat:1");

/// Any document of the Chat API, told apart by its root.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum AnyDocument {
    /// `chatSubscriptionList`
    ChatSubscriptionList(ChatSubscriptionList),
    /// `chatNotificationSubscription`
    ChatNotificationSubscription(ChatNotificationSubscription),
    /// `duration`
    SubscriptionDuration(SubscriptionDuration),
    /// `chatSessionInformation`
    ChatSessionInformation(ChatSessionInformation),
    /// `participantSessionStatus`
    ParticipantSessionStatus(ParticipantSessionStatus),
    /// `extensionParameters`
    ExtensionParameters(ExtensionParameters),
    /// `chatMessage`
    ChatMessage(ChatMessage),
    /// `isComposing`
    IsComposing(IsComposing),
    /// `outgoingMultimediaChatMessage`
    OutgoingMultimediaChatMessage(OutgoingMultimediaChatMessage),
    /// `messageStatusReport`
    MessageStatusReport(MessageStatusReport),
    /// `groupChatSessionInformationList`
    GroupChatSessionInformationList(GroupChatSessionInformationList),
    /// `groupChatSessionInformation`
    GroupChatSessionInformation(GroupChatSessionInformation),
    /// `participantList`
    ParticipantList(ParticipantList),
    /// `participantInformation`
    ParticipantInformation(ParticipantInformation),
    /// Any of the eight notifications.
    Notification(Notification),
}
