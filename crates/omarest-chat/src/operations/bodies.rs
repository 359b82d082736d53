//! Request bodies that have alternatives, or that may come with media.

use omarest_common::binding::{Body, Incoming, Outgoing};
use omarest_common::codec::Document;
use omarest_common::codec::multipart::Part;
use omarest_common::{Refusal, WriteError};

use crate::model::{
    ChatMessage, ChatSessionInformation, ExtensionParameters, IsComposing, MessageStatus, OutgoingInitialMessage,
    OutgoingMultimediaChatMessage, ParticipantInformation, ParticipantList,
};
#[cfg(feature = "schema")]
use omarest_common::describe::Content;

/// The documents that can be sent to a chat. Chat 6.8.5 and 6.15.5.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum OutgoingContent {
    /// A text.
    Text(ChatMessage),
    /// A typing indication.
    Composing(IsComposing),
    /// A message with media.
    Multimedia(OutgoingMultimediaChatMessage),
}

impl OutgoingContent {
    /// The statuses that the sender wants to hear of.
    pub fn report_request(&self) -> &[MessageStatus] {
        match self {
            Self::Text(message) => &message.report_request,
            Self::Composing(_) => &[],
            Self::Multimedia(message) => &message.report_request,
        }
    }
}

/// A message to send, with the media that travels in the same request.
///
/// It converts from a plain text and from each kind of [`OutgoingContent`]. With attachments it is
/// written as `multipart/form-data`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutgoingMessage {
    /// The document.
    pub content: OutgoingContent,
    /// The media of a multimedia message. A presentation part, if there is one, is first.
    pub attachments: Vec<Part>,
}

impl OutgoingMessage {
    /// A message with nothing attached.
    pub fn new(content: impl Into<OutgoingContent>) -> Self {
        Self { content: content.into(), attachments: Vec::new() }
    }

    /// Sets the media.
    #[must_use]
    pub fn with_attachments(mut self, attachments: impl IntoIterator<Item = Part>) -> Self {
        self.attachments = attachments.into_iter().collect();
        self
    }
}

impl<C: Into<OutgoingContent>> From<C> for OutgoingMessage {
    fn from(content: C) -> Self {
        Self::new(content)
    }
}

impl From<&str> for OutgoingContent {
    fn from(text: &str) -> Self {
        Self::Text(ChatMessage::new(text))
    }
}

impl From<String> for OutgoingContent {
    fn from(text: String) -> Self {
        Self::Text(ChatMessage::new(text))
    }
}

impl Body for OutgoingMessage {
    fn read(incoming: &Incoming) -> Result<Self, Refusal> {
        let (content, attachments) = read_with_attachments(incoming)?;
        Ok(Self { content, attachments })
    }

    fn write(&self, outgoing: &mut Outgoing) -> Result<(), WriteError> {
        if self.attachments.is_empty() {
            return outgoing.document(&self.content);
        }
        write_form(outgoing, &self.content, &self.attachments)
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::document::<OutgoingContent>().or(Content::form::<OutgoingMultimediaChatMessage>())
    }
}

/// A 1-1 session to create, with the media of its first message. Chat 6.4.5.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewSession {
    /// The session.
    pub information: ChatSessionInformation,
    /// The media of its `initialMultimediaMessage`.
    pub attachments: Vec<Part>,
}

impl NewSession {
    /// A session with nothing attached.
    pub fn new(information: ChatSessionInformation) -> Self {
        Self { information, attachments: Vec::new() }
    }

    /// Sets the media.
    #[must_use]
    pub fn with_attachments(mut self, attachments: impl IntoIterator<Item = Part>) -> Self {
        self.attachments = attachments.into_iter().collect();
        self
    }

    /// The session's first message, if it has one, with its media.
    pub fn initial_message(&self) -> Option<OutgoingMessage> {
        let content: OutgoingContent = match self.information.initial_message.clone()? {
            OutgoingInitialMessage::Text(message) => message.into(),
            OutgoingInitialMessage::Multimedia(message) => message.into(),
        };
        Some(OutgoingMessage::new(content).with_attachments(self.attachments.iter().cloned()))
    }
}

impl From<ChatSessionInformation> for NewSession {
    fn from(information: ChatSessionInformation) -> Self {
        Self::new(information)
    }
}

impl Body for NewSession {
    fn read(incoming: &Incoming) -> Result<Self, Refusal> {
        let (information, attachments) = read_with_attachments(incoming)?;
        Ok(Self { information, attachments })
    }

    fn write(&self, outgoing: &mut Outgoing) -> Result<(), WriteError> {
        // Chat 5.2.2.13 wants a form for a multimedia message even when its media is elsewhere.
        let is_multimedia = matches!(self.information.initial_message, Some(OutgoingInitialMessage::Multimedia(_)));
        if self.attachments.is_empty() && !is_multimedia {
            return outgoing.document(&self.information);
        }
        write_form(outgoing, &self.information, &self.attachments)
    }

    fn client_correlator_mut(&mut self) -> Option<&mut Option<String>> {
        Some(&mut self.information.client_correlator)
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::document::<ChatSessionInformation>().or(Content::form::<ChatSessionInformation>())
    }
}

pub(super) fn read_with_attachments<D: Document>(incoming: &Incoming) -> Result<(D, Vec<Part>), Refusal> {
    if !incoming.is_multipart() {
        return Ok((incoming.document()?, Vec::new()));
    }
    let (document, form) = incoming.form()?;
    Ok((document, form.into_attachments()))
}

fn write_form(outgoing: &mut Outgoing, document: &impl Document, attachments: &[Part]) -> Result<(), WriteError> {
    let form = outgoing.root_fields(document)?;
    outgoing.form(&form.with_attachments(attachments.iter().cloned()))
}

/// Whom to add when a 1-1 session becomes a group. Chat 6.7.5.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum Extension {
    /// The users, and whether the group is closed.
    Parameters(ExtensionParameters),
    /// The users alone. Clients should no longer send this, but servers must accept it.
    List(ParticipantList),
}

impl Extension {
    /// The users to invite.
    pub fn participants(&self) -> &[ParticipantInformation] {
        match self {
            Self::Parameters(parameters) => &parameters.participant,
            Self::List(list) => &list.participant,
        }
    }

    /// Whether nobody can be added to the group later.
    pub fn is_closed(&self) -> bool {
        matches!(self, Self::Parameters(parameters) if parameters.is_closed())
    }
}

/// Whom to add to a group. Chat 6.12.5.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum NewParticipants {
    /// One user.
    One(ParticipantInformation),
    /// Any number.
    List(ParticipantList),
}

impl NewParticipants {
    /// The users named.
    pub fn participants(&self) -> &[ParticipantInformation] {
        match self {
            Self::One(participant) => std::slice::from_ref(participant),
            Self::List(list) => &list.participant,
        }
    }
}
