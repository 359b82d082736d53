//! Sending within a 1-1 session.

use omarest_common::{Created, Operation, Refusal};

use super::{Session, SessionPhase};
use crate::model::exceptions::MESSAGES_DURING_SETUP;
use crate::model::{MessageStatus, MessageStatusReport};
use crate::operations::{OutgoingContent, SendMessage, SetMessageStatus};
use crate::rules::content::requested_reports;
use crate::rules::refusals::{not_found, require_notifiable, too_many};
use crate::rules::{Context, Message, Notice, Outcome};

impl Session {
    /// Sends a message to the other user. Chat 6.8.5.
    ///
    /// Before the invitation is accepted the message waits in the session, if the policy buffers,
    /// and the outcome has no notice.
    ///
    /// # Errors
    /// POL1012 during set-up if the policy does not buffer; POL2008 if the buffer is full; 400 for
    /// text that a receiver of XML could not be given.
    pub fn send(
        &mut self,
        request: &SendMessage,
        message_id: impl Into<String>,
        cx: Context<'_>,
    ) -> Result<(Message, Outcome<Created<OutgoingContent>>), Refusal> {
        request.check()?;
        let sender = self.enter(&request.resource.session, cx)?;
        let must_wait = self.phase == SessionPhase::Invited;
        if must_wait && !cx.policy.buffer_during_setup {
            let link = self.conversation.link(sender, cx);
            return Err(MESSAGES_DURING_SETUP.refusal([]).with_link(link));
        }
        if must_wait {
            require_room_in_buffer(self.buffered.len(), cx)?;
        }

        let id: String = message_id.into();
        let envelope = self.conversation.envelope(sender.other(), &id, cx);
        let notification = envelope.notification(&request.message, cx.now);
        require_notifiable(&notification, cx)?;
        let reports = requested_reports(&request.message.content, cx.policy);
        let message = Message::new(&self.conversation, id.clone(), sender, reports, cx);
        // Without a token, a report has no more in it than the message's own notification.
        if self.conversation.is_anonymous() {
            message.require_reportable(cx)?;
        }

        let notice = self.conversation.notice(sender.other(), notification);
        let mut notices = vec![notice.with_message_id(id.as_str())];
        if must_wait {
            self.buffered.append(&mut notices);
        } else {
            self.touch(cx);
        }
        let created = Created::reference(cx.url(&message.resource()));
        Ok((message, Outcome::new(created, notices)))
    }

    /// Answers a PUT to the status of a message that has no row, perhaps because it is old.
    ///
    /// Chat 5.3.7 has a server pass such a revocation on all the same, so this makes a row that is
    /// `RevokeRequested`.
    ///
    /// # Errors
    /// 404 for any other status; POL2006 if the policy has no revocation.
    pub fn revoke_unknown(
        &self,
        request: &SetMessageStatus,
        cx: Context<'_>,
    ) -> Result<(Message, Outcome<Option<MessageStatusReport>>), Refusal> {
        request.check()?;
        let resource = &request.resource.message;
        let sender = self.enter(&resource.session, cx)?;
        if request.report.status != MessageStatus::RevokeRequested {
            return Err(not_found());
        }
        let id = resource.message_id.clone();
        let mut message = Message::new(&self.conversation, id, sender, Vec::new(), cx);
        let outcome = message.report(request, cx)?;
        message.require_reportable(cx)?;
        Ok((message, outcome))
    }

    /// Takes a buffered message out again, to revoke it. Returns whether it was there.
    pub fn withdraw(&mut self, message_id: &str) -> bool {
        let position = (self.buffered.iter()).position(|notice| notice.message_id.as_deref() == Some(message_id));
        position.map(|index| self.buffered.remove(index)).is_some()
    }

    /// The ids of the buffered messages that can no longer be delivered because the session has
    /// closed. Update each to `Failed`.
    pub fn take_undelivered(&mut self) -> Vec<String> {
        if self.is_open() {
            return Vec::new();
        }
        self.buffered.drain(..).filter_map(|notice| notice.message_id).collect()
    }

    /// For a server that keeps them elsewhere.
    pub(in crate::rules) fn take_buffered(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.buffered)
    }
}

pub(in crate::rules) fn require_room_in_buffer(buffered: usize, cx: Context<'_>) -> Result<(), Refusal> {
    let limit: usize = cx.policy.max_waiting_messages;
    if buffered >= limit {
        return Err(too_many("messages during session set-up", limit));
    }
    Ok(())
}
