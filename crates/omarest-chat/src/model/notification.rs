//! What a server tells a subscriber.

use omarest_common::codec::{Choice, Document, Element, Enumeration, Extensions, Timestamp, Unrecognized};
use omarest_common::{Address, Link, ServiceError};

use super::{
    AnonymizationFlag, CHAT, ChatMessage, IncomingMultimediaChatMessage, IsComposing, MessageStatus,
    ParticipantInformation, ParticipantStatus, ServiceCapability,
};

/// Anything that can arrive at a subscription's callback URL. Chat 6.17 to 6.24.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum Notification {
    /// A text or a typing indication.
    Message(ChatMessageNotification),
    /// A message with media.
    MultimediaMessage(MultimediaChatMessageNotification),
    /// News of a message that the user sent.
    MessageStatus(ChatMessageStatusNotification),
    /// An invitation to a 1-1 session.
    Invitation(ChatSessionInvitationNotification),
    /// An invitation to a group session.
    GroupInvitation(GroupChatSessionInvitationNotification),
    /// A session began, ended or came to nothing.
    Event(ChatEventNotification),
    /// Somebody joined or left a group.
    ParticipantStatus(ChatParticipantStatusNotification),
    /// The subscription itself has ended.
    SubscriptionCancellation(ChatSubscriptionCancellationNotification),
}

/// Evaluates `$body` with `$inner` bound to whichever notification `$notification` holds.
macro_rules! each {
    ($notification:expr, $inner:ident => $body:expr) => {
        match $notification {
            Self::Message($inner) => $body,
            Self::MultimediaMessage($inner) => $body,
            Self::MessageStatus($inner) => $body,
            Self::Invitation($inner) => $body,
            Self::GroupInvitation($inner) => $body,
            Self::Event($inner) => $body,
            Self::ParticipantStatus($inner) => $body,
            Self::SubscriptionCancellation($inner) => $body,
        }
    };
}

impl Notification {
    /// What the subscriber asked to have echoed.
    pub fn callback_data(&self) -> Option<&str> {
        each!(self, inner => inner.callback_data.as_deref())
    }

    /// The related resources. Find one with [`Links`](omarest_common::Links) and
    /// [`rel`](super::rel).
    pub fn links(&self) -> &[Link] {
        each!(self, inner => &inner.link)
    }

    pub(crate) fn callback_data_mut(&mut self) -> &mut Option<String> {
        each!(self, inner => &mut inner.callback_data)
    }

    pub(crate) fn links_mut(&mut self) -> &mut Vec<Link> {
        each!(self, inner => &mut inner.link)
    }
}

/// Something happened to a session. Chat 5.2.2.3.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatEventNotification", namespace = CHAT, arbitrary = super::generate::event)]
#[non_exhaustive]
pub struct ChatEventNotification {
    /// What the subscriber asked to have echoed.
    pub callback_data: Option<String>,
    /// The session, and the subscription.
    pub link: Vec<Link>,
    /// What happened.
    pub event_type: EventType,
    /// The same in words.
    pub event_description: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// What can happen to a session. Chat 5.2.3.2.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum EventType {
    /// The originator withdrew the invitation.
    SessionCancelled,
    /// The session is over.
    SessionEnded,
    /// The invited user said no. 1-1 only.
    Declined,
    /// The invited user said yes. 1-1 only.
    Accepted,
    /// The invited user did not answer in time. 1-1 only.
    Timeout,
    /// The invited user is unknown or cannot be reached. 1-1 only.
    Unreachable,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// An invitation to a 1-1 session. Chat 5.2.2.4.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatSessionInvitationNotification", namespace = CHAT, arbitrary = super::generate::invitation)]
#[non_exhaustive]
pub struct ChatSessionInvitationNotification {
    /// What the subscriber asked to have echoed.
    pub callback_data: Option<String>,
    /// The session, its status, and the subscription.
    pub link: Vec<Link>,
    /// The topic.
    pub subject: Option<String>,
    /// Who invites: an identity, a token, or with [`AnonymizationFlag::TokenLink`] both.
    #[oma(min = 1, max = 2)]
    pub originator_address: Vec<Address>,
    /// The inviting user's name.
    pub originator_name: Option<String>,
    /// Who is invited.
    pub t_participant_address: Address,
    /// The invited user's name.
    pub t_participant_name: Option<String>,
    /// What the inviting application can do.
    pub service_capability: Vec<ServiceCapability>,
    /// Whether a token stands for the user in a chat with a bot.
    pub anonymization: Option<AnonymizationFlag>,
    /// The first message, if one came with the invitation.
    #[oma(choice)]
    pub initial_message: Option<IncomingInitialMessage>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The first message of a 1-1 session, as the invited user gets it. Chat 5.2.2.4.
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum IncomingInitialMessage {
    /// A text.
    #[oma(name = "initialMessage")]
    Text(ChatMessage),
    /// A message with media.
    #[oma(name = "initialMultimediaMessage")]
    Multimedia(IncomingMultimediaChatMessage),
}

/// An invitation to a group session. Chat 5.2.2.5.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "groupChatSessionInvitationNotification", namespace = CHAT, arbitrary = super::generate::group_invitation)]
#[non_exhaustive]
pub struct GroupChatSessionInvitationNotification {
    /// What the subscriber asked to have echoed.
    pub callback_data: Option<String>,
    /// The session, the invited participant, its status, and the subscription.
    pub link: Vec<Link>,
    /// The topic.
    pub subject: Option<String>,
    /// Everybody who is connected or invited.
    #[oma(min = 2, batch)]
    pub participant: Vec<ParticipantInformation>,
    /// Whether nobody more can be added. The default is false.
    pub is_closed: Option<bool>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl GroupChatSessionInvitationNotification {
    /// The field `is_closed`, or its default.
    pub fn is_closed(&self) -> bool {
        self.is_closed.unwrap_or(false)
    }
}

/// An incoming text or typing indication. Chat 5.2.2.6.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatMessageNotification", namespace = CHAT, arbitrary = super::generate::message)]
#[non_exhaustive]
pub struct ChatMessageNotification {
    /// What the subscriber asked to have echoed.
    pub callback_data: Option<String>,
    /// The session, the message, and where to report its status.
    pub link: Vec<Link>,
    /// Who sent it: an identity, a token, or with [`AnonymizationFlag::TokenLink`] both.
    #[oma(min = 1, max = 2)]
    pub sender_address: Vec<Address>,
    /// The sender's name.
    pub sender_name: Option<String>,
    /// Whether a token stands for the user in a chat with a bot.
    pub anonymization: Option<AnonymizationFlag>,
    /// What the sending application can do.
    pub service_capability: Vec<ServiceCapability>,
    /// What was sent.
    #[oma(choice)]
    pub content: IncomingContent,
    /// When it was sent.
    pub date_time: Option<Timestamp>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl ChatMessageNotification {
    /// The message's text, or `None` for a typing indication.
    pub fn text(&self) -> Option<&str> {
        match &self.content {
            IncomingContent::Text(message) => Some(&message.text),
            IncomingContent::Composing(_) => None,
        }
    }
}

/// What a [`ChatMessageNotification`] brings. Chat 5.2.2.6.
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum IncomingContent {
    /// A text.
    #[oma(name = "chatMessage")]
    Text(ChatMessage),
    /// A typing indication.
    #[oma(name = "isComposing")]
    Composing(IsComposing),
}

/// Participants of a group have joined or left. Chat 5.2.2.7.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatParticipantStatusNotification", namespace = CHAT, arbitrary = super::generate::participant_status)]
#[non_exhaustive]
pub struct ChatParticipantStatusNotification {
    /// What the subscriber asked to have echoed.
    pub callback_data: Option<String>,
    /// The session, and the subscription.
    pub link: Vec<Link>,
    /// Those whose status changed, and perhaps others.
    #[oma(min = 1, batch)]
    pub participant: Vec<ParticipantStatusEntry>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// Where one participant stands. Chat 5.2.2.8.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ParticipantStatusEntry {
    /// Who it is.
    pub address: Address,
    /// A name to show.
    pub name: Option<String>,
    /// Whether the participant takes part.
    pub status: Option<ParticipantStatus>,
    /// Whether the entry is about the user who is notified. The default is false.
    #[oma(name = "yourown")]
    pub your_own: Option<bool>,
    /// The participant's resource.
    pub link: Vec<Link>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl ParticipantStatusEntry {
    /// The field `your_own`, or its default.
    pub fn is_your_own(&self) -> bool {
        self.your_own.unwrap_or(false)
    }
}

/// News of a message that the user sent. Chat 5.2.2.9.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatMessageStatusNotification", namespace = CHAT, arbitrary = super::generate::message_status)]
#[non_exhaustive]
pub struct ChatMessageStatusNotification {
    /// What the subscriber asked to have echoed.
    pub callback_data: Option<String>,
    /// The session, the message and, in a group, the participants concerned.
    pub link: Vec<Link>,
    /// How far the message has come.
    pub status: MessageStatus,
    /// The provider's code for what went wrong.
    #[oma(not_empty)]
    pub error_code: Option<String>,
    /// What went wrong, in words.
    pub description: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A subscription has ended. Chat 5.2.2.19.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatSubscriptionCancellationNotification", namespace = CHAT, arbitrary = super::generate::cancellation)]
#[non_exhaustive]
pub struct ChatSubscriptionCancellationNotification {
    /// What the subscriber asked to have echoed.
    pub callback_data: Option<String>,
    /// Why, unless it simply expired.
    pub reason: Option<ServiceError>,
    /// The subscription.
    #[oma(min = 1)]
    pub link: Vec<Link>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// An incoming message whose media is ready to be fetched. Chat 5.2.2.22.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "multimediaChatMessageNotification", namespace = CHAT, arbitrary = super::generate::multimedia)]
#[non_exhaustive]
pub struct MultimediaChatMessageNotification {
    /// What the subscriber asked to have echoed.
    pub callback_data: Option<String>,
    /// The session, the message, and where to report its status.
    pub link: Vec<Link>,
    /// Who sent it: an identity, a token, or with [`AnonymizationFlag::TokenLink`] both.
    #[oma(min = 1, max = 2)]
    pub sender_address: Vec<Address>,
    /// The sender's name.
    pub sender_name: Option<String>,
    /// Whether a token stands for the user in a chat with a bot.
    pub anonymization: Option<AnonymizationFlag>,
    /// The text, and where the media is.
    pub message: IncomingMultimediaChatMessage,
    /// When it was sent.
    pub date_time: Option<Timestamp>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
