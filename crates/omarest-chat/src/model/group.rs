//! Group sessions and their participants.

use omarest_common::Address;
use omarest_common::codec::{AnyUri, Element, Enumeration, Extensions, Unrecognized};

use super::CHAT;

/// The group sessions that a user is in. Chat 5.2.2.14.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "groupChatSessionInformationList", namespace = CHAT)]
#[non_exhaustive]
pub struct GroupChatSessionInformationList {
    /// The sessions. A server may leave out their participants.
    #[oma(batch)]
    pub group_chat_session_information: Vec<GroupChatSessionInformation>,
    /// Where this list is.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A group chat session. Chat 5.2.2.15.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "groupChatSessionInformation", namespace = CHAT)]
#[non_exhaustive]
pub struct GroupChatSessionInformation {
    /// The topic.
    pub subject: Option<String>,
    /// Who is connected or invited. Needed to create a session.
    #[oma(batch)]
    pub participant: Vec<ParticipantInformation>,
    /// The client's tag for this creation, which makes the request safe to repeat.
    #[oma(not_empty)]
    pub client_correlator: Option<String>,
    /// Where the session is. Set by the server.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Whether nobody more can be added. The default is false.
    pub is_closed: Option<bool>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl GroupChatSessionInformation {
    /// The field `is_closed`, or its default.
    pub fn is_closed(&self) -> bool {
        self.is_closed.unwrap_or(false)
    }
}

/// Participants of a group session. Chat 5.2.2.16.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "participantList", namespace = CHAT)]
#[non_exhaustive]
pub struct ParticipantList {
    /// The participants.
    #[oma(min = 1, batch)]
    pub participant: Vec<ParticipantInformation>,
    /// Where this list is. Set by the server.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// One participant of a group session. Chat 5.2.2.17.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "participantInformation", namespace = CHAT)]
#[non_exhaustive]
pub struct ParticipantInformation {
    /// Who it is.
    pub address: Address,
    /// A name to show.
    pub name: Option<String>,
    /// Whether this participant started the session. The default is false.
    pub is_originator: Option<bool>,
    /// Whether the participant has joined. Set by the server.
    pub status: Option<ParticipantStatus>,
    /// The client's tag for this creation, which makes the request safe to repeat.
    #[oma(not_empty)]
    pub client_correlator: Option<String>,
    /// Where the participant is. Set by the server.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl ParticipantInformation {
    /// The field `is_originator`, or its default.
    pub fn is_originator(&self) -> bool {
        self.is_originator.unwrap_or(false)
    }
}

/// Where a participant stands in a session. Chat 5.2.3.1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum ParticipantStatus {
    /// Has not answered the invitation.
    Invited,
    /// Takes part.
    Connected,
    /// No longer takes part, for a reason not given.
    Disconnected,
    /// Was removed.
    #[oma(name = "Disconnected-Booted")]
    DisconnectedBooted,
    /// Left.
    #[oma(name = "Disconnected-Departed")]
    DisconnectedDeparted,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

impl ParticipantStatus {
    /// Whether this is any of the three ways of being disconnected.
    pub fn is_disconnected(&self) -> bool {
        matches!(self, Self::Disconnected | Self::DisconnectedBooted | Self::DisconnectedDeparted)
    }
}
