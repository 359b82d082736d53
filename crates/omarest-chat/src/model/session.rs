//! Sessions between two users.

use omarest_common::Address;
use omarest_common::codec::{AnyUri, Choice, Element, Enumeration, Extensions, Unrecognized};

use super::{CHAT, ChatMessage, OutgoingMultimediaChatMessage, ParticipantInformation, ParticipantStatus};

/// A 1-1 chat session. Chat 5.2.2.13.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatSessionInformation", namespace = CHAT)]
#[non_exhaustive]
pub struct ChatSessionInformation {
    /// The topic.
    pub subject: Option<String>,
    /// Who invites. In a request it must be the user in the URL.
    pub originator_address: Address,
    /// The inviting user's name.
    pub originator_name: Option<String>,
    /// Who is invited, the terminating participant. In a request it must be the other user in the
    /// URL.
    pub t_participant_address: Address,
    /// The invited user's name.
    pub t_participant_name: Option<String>,
    /// Whether a token stands for the user in a chat with a bot.
    pub anonymization: Option<AnonymizationFlag>,
    /// Whether the invited user has joined. Set by the server.
    pub status: Option<ParticipantStatus>,
    /// The client's tag for this creation, which makes the request safe to repeat.
    #[oma(not_empty)]
    pub client_correlator: Option<String>,
    /// Where the session is. Set by the server.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// What the inviting application can do, such as the bot versions it speaks.
    pub service_capability: Vec<ServiceCapability>,
    /// A first message, which travels with the invitation.
    #[oma(choice)]
    pub initial_message: Option<OutgoingInitialMessage>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The first message of a 1-1 session, as the originator submits it. Chat 5.2.2.13.
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum OutgoingInitialMessage {
    /// A text.
    #[oma(name = "initialMessage")]
    Text(ChatMessage),
    /// A message with media.
    #[oma(name = "initialMultimediaMessage")]
    Multimedia(OutgoingMultimediaChatMessage),
}

/// The answer to an invitation, 1-1 or group. Chat 5.2.2.12.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "participantSessionStatus", namespace = CHAT)]
#[non_exhaustive]
pub struct ParticipantSessionStatus {
    /// A client may only say [`ParticipantStatus::Connected`].
    pub status: ParticipantStatus,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// Whom to add when a 1-1 session becomes a group. Chat 5.2.2.24.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "extensionParameters", namespace = CHAT)]
#[non_exhaustive]
pub struct ExtensionParameters {
    /// The users to invite beside the two already there.
    #[oma(min = 1)]
    pub participant: Vec<ParticipantInformation>,
    /// Whether nobody can be added to the group later. The default is false.
    pub is_closed: Option<bool>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl ExtensionParameters {
    /// The field `is_closed`, or its default.
    pub fn is_closed(&self) -> bool {
        self.is_closed.unwrap_or(false)
    }
}

/// How a user's identity is shown to a bot. Chat 5.2.3.4.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum AnonymizationFlag {
    /// The user asks that the bot see only a token.
    UseToken,
    /// The bot saw only a token.
    TokenUsed,
    /// The bot is to see both the token and the real identity.
    TokenLink,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// Something that an application can do. Chat borrows the type from OMA's Capability Discovery
/// API; the members are those seen in Chat's examples and in deployed clients.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ServiceCapability {
    /// Which capability, such as `Chatbot` or `FileTransfer`.
    pub capability_id: String,
    /// The versions supported, as a feature tag.
    #[oma(not_empty)]
    pub version: Option<String>,
    /// Whether it is switched on.
    pub status: Option<CapabilityStatus>,
    /// Where the capability is, in the Capability Discovery API.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// Whether a [`ServiceCapability`] is switched on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum CapabilityStatus {
    /// On.
    Enabled,
    /// Off.
    Disabled,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}
