//! The two users of a 1-1 chat, and how each appears to the other.

use omarest_common::{Address, Link};
use serde::{Deserialize, Serialize};

use super::content::{Envelope, Sender};
use super::{ChatKind, Context, Notice};
use crate::model::{AnonymizationFlag, Notification, rel};
use crate::operations::{ADHOC, MessageResource, MessageStatusResource, SessionResource};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Side {
    Originator,
    Invitee,
}

impl Side {
    pub(super) fn other(self) -> Self {
        match self {
            Self::Originator => Self::Invitee,
            Self::Invitee => Self::Originator,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Party {
    pub(super) address: Address,
    pub(super) name: Option<String>,
    /// What the other party is told about anonymization.
    pub(super) anonymization: Option<AnonymizationFlag>,
    pub(super) token: Option<Address>,
}

impl Party {
    pub(super) fn new(address: &Address, name: Option<&String>) -> Self {
        Self { address: address.clone(), name: name.cloned(), anonymization: None, token: None }
    }

    /// From here on the other party sees only `token`.
    pub(super) fn hide_behind(&mut self, token: Address) {
        (self.anonymization, self.token) = (Some(AnonymizationFlag::TokenUsed), Some(token));
    }

    /// The token, if it is all that the other party may see.
    pub(super) fn mask(&self) -> Option<&Address> {
        let is_hidden = self.anonymization == Some(AnonymizationFlag::TokenUsed);
        self.token.as_ref().filter(|_| is_hidden)
    }

    /// The party as the other one sees it.
    pub(super) fn as_sender(&self) -> Sender {
        let real = self.mask().is_none().then_some(self);
        let addresses = real.map(|party| &party.address).into_iter().chain(&self.token);
        Sender {
            addresses: addresses.cloned().collect(),
            name: real.and_then(|party| party.name.clone()),
            anonymization: self.anonymization.clone(),
        }
    }
}

/// What earlier chats have settled between the two users of a URL.
#[derive(Debug, Default)]
pub(super) struct Masks {
    /// The token behind which `userId` hides from the other.
    pub(super) own_token: Option<Address>,
    /// The user for whom `otherUserId` stands, if that is a token.
    pub(super) other_user: Option<Address>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Conversation {
    pub(super) session_id: String,
    pub(super) originator: Party,
    pub(super) invitee: Party,
}

impl Conversation {
    pub(super) fn party(&self, side: Side) -> &Party {
        match side {
            Side::Originator => &self.originator,
            Side::Invitee => &self.invitee,
        }
    }

    pub(super) fn is_adhoc(&self) -> bool {
        self.session_id == ADHOC
    }

    /// Whether one of the two knows the other by a token only.
    pub(super) fn is_anonymous(&self) -> bool {
        self.originator.mask().or(self.invitee.mask()).is_some()
    }

    /// The session's URL variables for one of its users.
    pub(super) fn resource(&self, side: Side) -> SessionResource {
        let other = self.party(side.other());
        let other = other.mask().unwrap_or(&other.address);
        SessionResource::new(&self.party(side).address, other, self.session_id.as_str())
    }

    /// Whose view of this session a URL is, if it is anybody's.
    pub(super) fn side(&self, resource: &SessionResource) -> Option<Side> {
        [Side::Originator, Side::Invitee].into_iter().find(|side| self.resource(*side) == *resource)
    }

    pub(super) fn link(&self, side: Side, cx: Context<'_>) -> Link {
        cx.link(rel::CHAT_SESSION_INFORMATION, &self.resource(side))
    }

    pub(super) fn notice(&self, to: Side, notification: impl Into<Notification>) -> Notice {
        let kind = if self.is_adhoc() { ChatKind::Adhoc } else { ChatKind::Confirmed };
        Notice::new(&self.party(to).address, kind, notification)
    }

    /// Where a message is for its receiver.
    pub(super) fn envelope(&self, receiver: Side, message_id: &str, cx: Context<'_>) -> Envelope {
        let message = MessageResource::new(self.resource(receiver), message_id);
        Envelope {
            sender: self.party(receiver.other()).as_sender(),
            session: self.link(receiver, cx),
            message: cx.url(&message),
            status: cx.url(&MessageStatusResource::new(&message)),
        }
    }
}
