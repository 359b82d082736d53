//! What a step gives back.

use omarest_common::Address;
use serde::{Deserialize, Serialize};

use crate::model::Notification;

/// The result of a step that was not refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "the notices must be sent"]
#[non_exhaustive]
pub struct Outcome<R> {
    /// What to answer the request with.
    pub response: R,
    /// Whom to tell what, in this order.
    pub notices: Vec<Notice>,
}

impl<R> Outcome<R> {
    pub(super) fn new(response: R, notices: Vec<Notice>) -> Self {
        Self { response, notices }
    }
}

/// A notification for one user, with its links as that user sees them.
///
/// Offer it to each of the user's subscriptions with
/// [`Subscription::delivery`](super::Subscription::delivery), or pass it to the network if the user
/// is served by something other than this API.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// Who is to be told.
    pub recipient: Address,
    /// The kind of chat that it is about.
    pub kind: ChatKind,
    /// What to tell, still without callback data or a link to a subscription.
    #[serde(with = "crate::rules::kept")]
    pub notification: Notification,
    /// The id of the message that it carries, if any. Once the notice has arrived, update that
    /// message to `Delivered`.
    pub message_id: Option<String>,
}

impl Notice {
    /// A notice that carries no message.
    pub fn new(recipient: impl Into<Address>, kind: ChatKind, notification: impl Into<Notification>) -> Self {
        Self { recipient: recipient.into(), kind, notification: notification.into(), message_id: None }
    }

    /// Names the message that the notice carries.
    #[must_use]
    pub fn with_message_id(mut self, message_id: impl Into<String>) -> Self {
        self.message_id = Some(message_id.into());
        self
    }
}

/// The three kinds of chat. Chat 5.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChatKind {
    /// Between two users, with no session.
    Adhoc,
    /// Between two users, after an invitation.
    Confirmed,
    /// Among any number of users.
    Group,
}
