//! The service's messages, 1-1 and in groups, and their media.

use omarest_common::codec::Timestamp;
use omarest_common::codec::multipart::Part;
use omarest_common::{Address, Created, Refusal};

use super::timers::Row;
use super::{Service, context, next_id};
use crate::model::{MessageStatus, MessageStatusReport};
use crate::operations::*;
use crate::rules::refusals::not_found;
use crate::rules::{GroupMessage, Message, attachment};

#[derive(Clone, Debug)]
pub(super) struct StoredMessage {
    pub(super) row: AnyMessage,
    /// Its place in the order of sending.
    pub(super) number: u64,
    media: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(super) enum AnyMessage {
    OneToOne(Message),
    Group(GroupMessage),
}

impl From<Message> for AnyMessage {
    fn from(message: Message) -> Self {
        Self::OneToOne(message)
    }
}

impl From<GroupMessage> for AnyMessage {
    fn from(message: GroupMessage) -> Self {
        Self::Group(message)
    }
}

impl StoredMessage {
    pub(super) fn is_being_revoked(&self) -> bool {
        matches!(&self.row, AnyMessage::OneToOne(m) if *m.status() == MessageStatus::RevokeRequested)
    }
}

impl Service {
    pub(super) fn send_message(
        &mut self,
        request: &SendMessage,
        now: Timestamp,
    ) -> Result<Created<OutgoingContent>, Refusal> {
        let id = self.next_message_id();
        let resource = &request.resource.session;
        let (message, outcome) = self.in_session(resource, now, |s, cx| s.send(request, id, cx))?;
        self.store_message(message.into(), &request.message.attachments);
        Ok(self.finish(outcome, now))
    }

    pub(super) fn get_message_status(
        &self,
        request: &GetMessageStatus,
        now: Timestamp,
    ) -> Result<MessageStatusReport, Refusal> {
        let resource = &request.resource.message;
        self.check_redirect(&resource.session, now)?;
        match &self.stored(&resource.message_id)?.row {
            AnyMessage::OneToOne(message) => message.read(request, self.context(now)),
            AnyMessage::Group(_) => Err(not_found()),
        }
    }

    pub(super) fn set_message_status(
        &mut self,
        request: &SetMessageStatus,
        now: Timestamp,
    ) -> Result<Option<MessageStatusReport>, Refusal> {
        let resource = &request.resource.message;
        let id = &resource.message_id;
        self.check_redirect(&resource.session, now)?;
        let (message, number) = match self.messages.get_mut(id) {
            Some(StoredMessage { row: AnyMessage::OneToOne(message), number, .. }) if message.is_at(resource) => {
                (message, *number)
            }
            _ => return self.revoke_unknown(request, now),
        };
        let outcome = message.report(request, context!(self, now))?;
        let receiver = message.receiver().clone();
        if request.report.status == MessageStatus::Displayed {
            self.drop_parcel(&receiver, number);
        } else if !self.review(&receiver, id, now) {
            // With no parcel, a message that was still `Sent` is in its session's buffer.
            let stored = self.sessions.get_mut(&resource.session.session_id);
            let news = match stored.is_some_and(|stored| stored.session.withdraw(id)) {
                true => MessageStatus::Revoked,
                false => MessageStatus::RevokeFailed,
            };
            self.update_message(&receiver, id, news, now);
        }
        Ok(self.finish(outcome, now))
    }

    pub(super) fn get_attachment(&self, request: &GetAttachment, _: Timestamp) -> Result<Part, Refusal> {
        let AttachmentResource { message, attachment_id, .. } = &request.resource;
        let is_at = |row: &AnyMessage| matches!(row, AnyMessage::OneToOne(m) if m.is_at(message));
        self.media(&message.message_id, attachment_id, is_at)
    }

    pub(super) fn get_group_attachment(&self, request: &GetGroupAttachment, _: Timestamp) -> Result<Part, Refusal> {
        let GroupAttachmentResource { message, attachment_id, .. } = &request.resource;
        let is_at = |row: &AnyMessage| matches!(row, AnyMessage::Group(m) if m.is_at(message));
        self.media(&message.message_id, attachment_id, is_at)
    }

    pub(super) fn get_group_message_status(
        &self,
        request: &GetGroupMessageStatus,
        now: Timestamp,
    ) -> Result<MessageStatusReport, Refusal> {
        match &self.stored(&request.resource.message.message_id)?.row {
            AnyMessage::Group(message) => message.read(request, self.context(now)),
            AnyMessage::OneToOne(_) => Err(not_found()),
        }
    }

    pub(super) fn set_group_message_status(
        &mut self,
        request: &SetGroupMessageStatus,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        let resource = &request.resource.message;
        let Some(StoredMessage { row: AnyMessage::Group(message), number, .. }) =
            self.messages.get_mut(&resource.message_id)
        else {
            return Err(not_found());
        };
        let (outcome, number) = (message.report(request, context!(self, now))?, *number);
        self.drop_parcel(&resource.group.user_id, number);
        self.post(outcome.notices, now);
        Ok(())
    }

    pub(super) fn advance_message(&mut self, id: &str, now: Timestamp) {
        let Some(mut stored) = self.messages.remove(id) else {
            return;
        };
        let cx = self.context(now);
        let (notices, receivers): (_, Vec<&Address>) = match &mut stored.row {
            AnyMessage::OneToOne(message) => (message.advance(cx), vec![message.receiver()]),
            AnyMessage::Group(message) => (message.advance(cx), message.receivers().map(|(user, _)| user).collect()),
        };
        for receiver in receivers {
            self.drop_parcel(receiver, stored.number);
        }
        self.post(notices, now);
    }

    /// Passes news to a message, which then no longer waits for that receiver.
    pub(super) fn update_message(&mut self, receiver: &Address, id: &str, news: MessageStatus, now: Timestamp) {
        let Some(stored) = self.messages.get_mut(id) else {
            return;
        };
        let cx = context!(self, now);
        let notices = match &mut stored.row {
            AnyMessage::OneToOne(message) => message.update(news, cx),
            AnyMessage::Group(message) => message.update(receiver, news, cx),
        };
        let number = stored.number;
        self.drop_parcel(receiver, number);
        self.post(notices, now);
    }

    pub(super) fn update_one_to_one(&mut self, id: &str, news: MessageStatus, now: Timestamp) {
        if let Ok(StoredMessage { row: AnyMessage::OneToOne(message), .. }) = self.stored(id) {
            self.update_message(&message.receiver().clone(), id, news, now);
        }
    }

    /// Skips ids that a client has taken by revoking a message that never was.
    pub(super) fn next_message_id(&mut self) -> String {
        loop {
            let id = next_id("msg", &mut self.counters.message);
            if !self.messages.contains_key(&id) {
                return id;
            }
        }
    }

    pub(super) fn store_message(&mut self, row: AnyMessage, media: &[Part]) {
        let (id, deadline) = match &row {
            AnyMessage::OneToOne(message) => (message.id().to_owned(), message.deadline()),
            AnyMessage::Group(message) => (message.id().to_owned(), message.deadline()),
        };
        self.counters.stored += 1;
        let (number, media) = (self.counters.stored, media.to_vec());
        self.timers.set(Row::Message(id.clone()), deadline);
        self.messages.insert(id, StoredMessage { row, number, media });
    }

    /// There is no network behind this service that could still hold the message, so it fails.
    fn revoke_unknown(
        &mut self,
        request: &SetMessageStatus,
        now: Timestamp,
    ) -> Result<Option<MessageStatusReport>, Refusal> {
        let session = &request.resource.message.session;
        let (mut message, mut outcome) = self.in_session(session, now, |s, cx| s.revoke_unknown(request, cx))?;
        outcome.notices = message.update(MessageStatus::RevokeFailed, self.context(now));
        if !self.messages.contains_key(message.id()) {
            self.store_message(message.into(), &[]);
        }
        Ok(self.finish(outcome, now))
    }

    fn stored(&self, id: &str) -> Result<&StoredMessage, Refusal> {
        self.messages.get(id).ok_or_else(not_found)
    }

    fn media(
        &self,
        message_id: &str,
        attachment_id: &str,
        is_at: impl FnOnce(&AnyMessage) -> bool,
    ) -> Result<Part, Refusal> {
        let stored = self.stored(message_id)?;
        let item = attachment(&stored.media, attachment_id).filter(|_| is_at(&stored.row));
        item.cloned().ok_or_else(not_found)
    }

    fn check_redirect(&self, resource: &SessionResource, now: Timestamp) -> Result<(), Refusal> {
        let stored = self.sessions.get(&resource.session_id);
        stored.map_or(Ok(()), |stored| stored.session.check_redirect(resource, self.context(now)))
    }
}
