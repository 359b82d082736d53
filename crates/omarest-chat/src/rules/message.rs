//! The status of a message between two users.

use omarest_common::codec::Timestamp;
use omarest_common::{Address, Operation, Refusal};
use serde::{Deserialize, Serialize};

use super::conversation::{Conversation, Side};
use super::refusals::{conflict, denied, not_found, require_notifiable, unavailable};
use super::{Context, Notice, Outcome, progress};
use crate::model::exceptions::REVOCATION_NOT_POSSIBLE;
use crate::model::{ChatMessageStatusNotification, MessageStatus, MessageStatusReport, rel};
use crate::operations::{GetMessageStatus, MessageResource, SetMessageStatus};
use omarest_common::StateVersion;

/// What a server remembers of a 1-1 message: not its content, only how far it has come.
/// Chat 5.3.7 and 6.9. [`Session::send`](super::Session::send) makes one.
///
/// The status only moves forward: `Sent`, `Delivered`, `Displayed`, with a detour through
/// `RevokeRequested` and `RevokeFailed`, or an end at `Revoked`. `Failed` gives way only to proof
/// that the message arrived after all.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Message {
    version: StateVersion,
    conversation: Conversation,
    id: String,
    sender: Side,
    status: MessageStatus,
    requested_reports: Vec<MessageStatus>,
    expires_at: Option<Timestamp>,
}

impl Message {
    pub(super) fn new(
        conversation: &Conversation,
        id: String,
        sender: Side,
        requested_reports: Vec<MessageStatus>,
        cx: Context<'_>,
    ) -> Self {
        Self {
            version: StateVersion,
            conversation: conversation.clone(),
            id,
            sender,
            status: MessageStatus::Sent,
            requested_reports,
            expires_at: Some(cx.after(cx.policy.message_retention)),
        }
    }

    /// The status, for the sender or the receiver.
    ///
    /// # Errors
    /// 404 for anybody else, and once the message is forgotten.
    pub fn read(&self, request: &GetMessageStatus, cx: Context<'_>) -> Result<MessageStatusReport, Refusal> {
        self.side(&request.resource.message, cx)?;
        Ok(self.status.clone().into())
    }

    /// Takes the receiver's `Displayed` or the sender's `RevokeRequested`.
    ///
    /// After the latter, try to stop the message, then [`update`](Self::update) it to `Revoked` or
    /// `RevokeFailed`.
    ///
    /// # Errors
    /// 403 when the wrong user says it; POL2006 if the policy has no revocation; POL1039 for
    /// revoking a message that is past `Sent`; 409 for displaying one that was revoked.
    pub fn report(
        &mut self,
        request: &SetMessageStatus,
        cx: Context<'_>,
    ) -> Result<Outcome<Option<MessageStatusReport>>, Refusal> {
        request.check()?;
        let is_sender = self.side(&request.resource.message, cx)? == self.sender;
        let is_revocation = request.report.status == MessageStatus::RevokeRequested;
        if is_revocation && !cx.policy.revocation {
            return Err(unavailable("message revocation"));
        }
        if is_sender != is_revocation {
            return Err(denied());
        }
        match (is_revocation, &self.status) {
            (true, MessageStatus::Sent) => {
                self.status = MessageStatus::RevokeRequested;
                Ok(Outcome::new(Some(self.status.clone().into()), Vec::new()))
            }
            (true, _) => Err(REVOCATION_NOT_POSSIBLE.refusal([])),
            (false, MessageStatus::Revoked) => Err(conflict("status", "the message was revoked")),
            (false, _) => Ok(Outcome::new(None, self.update(MessageStatus::Displayed, cx))),
        }
    }

    /// Takes what the network says: `Delivered`, `Displayed`, `Failed`, `Revoked` or
    /// `RevokeFailed`. News that would move the status back changes nothing.
    ///
    /// The sender is told of the statuses that it asked for, and of a revocation's result.
    /// Chat 6.18.
    #[must_use = "the notices must be sent"]
    pub fn update(&mut self, news: MessageStatus, cx: Context<'_>) -> Vec<Notice> {
        let reports = progress::advance(&mut self.status, &news, &self.requested_reports);
        reports.into_iter().map(|status| self.conversation.notice(self.sender, self.news(status, cx))).collect()
    }

    /// Forgets the message if its time has come. One that is still on its way has then failed.
    #[must_use = "the notices must be sent"]
    pub fn advance(&mut self, cx: Context<'_>) -> Vec<Notice> {
        if !cx.is_due(self.expires_at) {
            return Vec::new();
        }
        self.expires_at = None;
        self.update(MessageStatus::Failed, cx)
    }

    /// When to [`advance`](Self::advance). `None` once the row can be deleted.
    pub fn deadline(&self) -> Option<Timestamp> {
        self.expires_at
    }

    /// The message's URL variables, as its sender sees them.
    pub fn resource(&self) -> MessageResource {
        MessageResource::new(self.conversation.resource(self.sender), self.id.as_str())
    }

    /// The message's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Whom it is for.
    pub fn receiver(&self) -> &Address {
        &self.conversation.party(self.sender.other()).address
    }

    /// How far it has come.
    pub fn status(&self) -> &MessageStatus {
        &self.status
    }

    /// Whether a URL is this message's, as its sender or its receiver sees it.
    pub fn is_at(&self, resource: &MessageResource) -> bool {
        resource.message_id == self.id && self.conversation.side(&resource.session).is_some()
    }

    /// Whether its media may be fetched under a URL: by its sender and its receiver, until it is
    /// revoked or forgotten.
    pub fn has_media_at(&self, resource: &MessageResource, cx: Context<'_>) -> bool {
        self.side(resource, cx).is_ok() && self.status != MessageStatus::Revoked
    }

    /// Refuses a message of which its sender could not be told.
    pub(super) fn require_reportable(&self, cx: Context<'_>) -> Result<(), Refusal> {
        require_notifiable(&self.news(MessageStatus::RevokeFailed, cx), cx)
    }

    fn news(&self, status: MessageStatus, cx: Context<'_>) -> ChatMessageStatusNotification {
        let links = [self.conversation.link(self.sender, cx), cx.link(rel::CHAT_MESSAGE, &self.resource())];
        ChatMessageStatusNotification::new(status).with_link(links)
    }

    fn side(&self, resource: &MessageResource, cx: Context<'_>) -> Result<Side, Refusal> {
        let exists = resource.message_id == self.id && !cx.is_past(self.expires_at);
        let side = self.conversation.side(&resource.session);
        side.filter(|_| exists).ok_or_else(not_found)
    }
}
