//! Messages, 1-1 and in groups.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.message` | id | [`StoredMessage`] |
//! | `chat.unknown_message` | user, other user, session, id | The same, for the revocation of a message that never was |

use omarest_common::codec::Timestamp;
use omarest_common::codec::multipart::Part;
use omarest_common::store::engine::Key;
use omarest_common::{Address, Created};
use serde::{Deserialize, Serialize};

use super::event::{Answer, Event, Open, Stored, Timed, user_key};
use super::media::Media;
use super::quota::{Usage, weight};
use crate::model::{MessageStatus, MessageStatusReport};
use crate::operations::*;
use crate::rules::refusals::not_found;
use crate::rules::{GroupMessage, Message, Notice, Outcome};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredMessage {
    message: AnyMessage,
    media: Media,
    /// What its sender is charged beside the media.
    bytes: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::rules) enum AnyMessage {
    OneToOne(Message),
    Group(GroupMessage),
}

impl AnyMessage {
    fn id(&self) -> &str {
        match self {
            Self::OneToOne(message) => message.id(),
            Self::Group(message) => message.id(),
        }
    }

    fn sender(&self) -> Address {
        match self {
            Self::OneToOne(message) => message.resource().session.user_id,
            Self::Group(message) => message.resource().group.user_id,
        }
    }

    fn receivers(&self) -> Vec<(&Address, &MessageStatus)> {
        match self {
            Self::OneToOne(message) => vec![(message.receiver(), message.status())],
            Self::Group(message) => message.receivers().collect(),
        }
    }
}

impl Timed for StoredMessage {
    const KIND: u8 = 2;

    fn deadline(&self) -> Option<Timestamp> {
        match &self.message {
            AnyMessage::OneToOne(message) => message.deadline(),
            AnyMessage::Group(message) => message.deadline(),
        }
    }

    fn advance(event: &mut Event<'_, '_, '_>, mut row: Open<Self>) -> Stored<()> {
        let Self { message, media, bytes } = &mut row.value;
        for (receiver, status) in message.receivers() {
            if matches!(status, MessageStatus::Sent | MessageStatus::RevokeRequested) {
                event.drop_waiting(receiver, message.id())?;
            }
        }
        event.delete_media(message.id(), media);
        event.refund(&message.sender(), Usage::bytes(*bytes + media.bytes))?;
        let notices: Vec<Notice> = match message {
            AnyMessage::OneToOne(message) => message.advance(event.cx),
            AnyMessage::Group(message) => event.followed(message)?.advance(event.cx),
        };
        event.keep(&mut row)?;
        event.post(notices)
    }
}

impl Event<'_, '_, '_> {
    pub(super) fn send_message(&mut self, request: &SendMessage) -> Answer<Created<OutgoingContent>> {
        let session: &SessionResource = &request.resource.session;
        let mut id: String = self.step.ids.text("msg");
        // Where ids are predictable, the sender may have taken this one by revoking it.
        while self.step.rows.get(&unknown_key(&MessageResource::new(session, id.as_str())))?.is_some() {
            id = self.step.ids.text("msg");
        }
        let (message, outcome) = self.in_session(session, |session, cx| session.send(request, id, cx))?;
        self.store_message(AnyMessage::OneToOne(message), &request.message)?;
        Ok(self.finish(outcome)?)
    }

    pub(super) fn get_message_status(&mut self, request: &GetMessageStatus) -> Answer<MessageStatusReport> {
        match self.message_at(&request.resource.message)?.map(|row| row.value.message) {
            Some(AnyMessage::OneToOne(message)) => Ok(message.read(request, self.cx)?),
            _ => self.check_redirect(&request.resource.message.session).and(Err(not_found().into())),
        }
    }

    pub(super) fn set_message_status(&mut self, request: &SetMessageStatus) -> Answer<Option<MessageStatusReport>> {
        let resource: &MessageResource = &request.resource.message;
        let id: &str = &resource.message_id;
        let Some(mut row) = self.message_at(resource)? else {
            return self.revoke_unknown(request);
        };
        let AnyMessage::OneToOne(message) = &mut row.value.message else {
            return Err(not_found().into());
        };
        let outcome: Outcome<Option<MessageStatusReport>> = message.report(request, self.cx)?;
        let receiver: Address = message.receiver().clone();
        self.keep(&mut row)?;
        if request.report.status == MessageStatus::Displayed {
            self.drop_waiting(&receiver, id)?;
        } else if !self.recall(&receiver, id)? {
            let was_held: bool = self.withdraw_held(&resource.session.session_id, id)?;
            let news: MessageStatus = if was_held { MessageStatus::Revoked } else { MessageStatus::RevokeFailed };
            self.update_message(id, &receiver, news)?;
        }
        Ok(self.finish(outcome)?)
    }

    pub(super) fn get_attachment(&mut self, request: &GetAttachment) -> Answer<Part> {
        let AttachmentResource { message: at, attachment_id, .. } = &request.resource;
        match self.message(&at.message_id)? {
            Some(AnyMessage::OneToOne(message)) if message.has_media_at(at, self.cx) => {
                self.media_item(&at.message_id, attachment_id)
            }
            _ => Err(not_found().into()),
        }
    }

    pub(super) fn get_group_attachment(&mut self, request: &GetGroupAttachment) -> Answer<Part> {
        let GroupAttachmentResource { message: at, attachment_id, .. } = &request.resource;
        match self.message(&at.message_id)? {
            Some(AnyMessage::Group(message)) if message.is_at(at) => self.media_item(&at.message_id, attachment_id),
            _ => Err(not_found().into()),
        }
    }

    pub(super) fn get_group_message_status(&mut self, request: &GetGroupMessageStatus) -> Answer<MessageStatusReport> {
        match self.message(&request.resource.message.message_id)? {
            Some(AnyMessage::Group(mut message)) => Ok(self.followed(&mut message)?.read(request, self.cx)?),
            _ => Err(not_found().into()),
        }
    }

    pub(super) fn set_group_message_status(&mut self, request: &SetGroupMessageStatus) -> Answer<()> {
        let resource: &GroupMessageResource = &request.resource.message;
        let mut row: Open<StoredMessage> = self.open(&key(&resource.message_id))?.ok_or_else(not_found)?;
        let AnyMessage::Group(message) = &mut row.value.message else {
            return Err(not_found().into());
        };
        let outcome: Outcome<()> = self.followed(message)?.report(request, self.cx)?;
        self.keep(&mut row)?;
        self.drop_waiting(&resource.group.user_id, &resource.message_id)?;
        Ok(self.finish(outcome)?)
    }

    /// Stores a new message and its media. Its sender is charged for them and for one copy of its content.
    pub(super) fn store_message(&mut self, message: AnyMessage, sent: &OutgoingMessage) -> Answer<()> {
        let media: Media = self.store_media(message.id(), &sent.attachments)?;
        let bytes: u64 = weight(&(&message, &sent.content))?;
        self.keep_new(key(message.id()), StoredMessage { message, media, bytes })
    }

    /// A message, unless it has expired.
    pub(super) fn message(&mut self, id: &str) -> Stored<Option<AnyMessage>> {
        let row: Option<Open<StoredMessage>> = self.peek(&key(id))?;
        Ok(row.filter(|row| !self.cx.is_past(row.value.deadline())).map(|row| row.value.message))
    }

    pub(super) fn message_status(&mut self, id: &str, receiver: &Address) -> Stored<Option<MessageStatus>> {
        let message: Option<AnyMessage> = self.message(id)?;
        let mut receivers = message.iter().flat_map(AnyMessage::receivers);
        Ok(receivers.find(|(address, _)| *address == receiver).map(|(_, status)| status.clone()))
    }

    /// Passes news to a message that no longer waits for `receiver`.
    pub(super) fn update_message(&mut self, id: &str, receiver: &Address, news: MessageStatus) -> Stored<()> {
        let Some(mut row) = self.peek::<StoredMessage>(&key(id))? else {
            return Ok(());
        };
        let StoredMessage { message, media, .. } = &mut row.value;
        let notices: Vec<Notice> = match message {
            AnyMessage::OneToOne(message) => message.update(news, self.cx),
            AnyMessage::Group(message) => self.followed(message)?.update(receiver, news, self.cx),
        };
        if matches!(message, AnyMessage::OneToOne(message) if *message.status() == MessageStatus::Revoked) {
            let media: Media = std::mem::take(media);
            self.delete_media(id, &media);
            self.refund(&message.sender(), Usage::bytes(media.bytes))?;
        }
        self.keep(&mut row)?;
        self.post(notices)
    }

    #[cfg(feature = "arbitrary")]
    pub(in crate::rules) fn all_messages(&mut self) -> Stored<Vec<AnyMessage>> {
        Ok(self.all::<StoredMessage>(&Key::new("chat.message"))?.into_iter().map(|row| row.message).collect())
    }

    fn keep_new(&mut self, key: Key, stored: StoredMessage) -> Answer<()> {
        self.charge(&stored.message.sender(), Usage::bytes(stored.bytes + stored.media.bytes))?;
        Ok(self.keep(&mut Open::new(key, stored))?)
    }

    /// The 1-1 message that a URL names. One with the same id in another chat makes no difference.
    fn message_at(&mut self, resource: &MessageResource) -> Stored<Option<Open<StoredMessage>>> {
        let is_there = |row: &Open<StoredMessage>| matches!(&row.value.message, AnyMessage::OneToOne(message) if message.is_at(resource));
        match self.open(&key(&resource.message_id))?.filter(is_there) {
            Some(row) => Ok(Some(row)),
            None => self.open(&unknown_key(resource)),
        }
    }

    /// There is no network behind this server that could still hold the message, so it fails.
    fn revoke_unknown(&mut self, request: &SetMessageStatus) -> Answer<Option<MessageStatusReport>> {
        let resource: &MessageResource = &request.resource.message;
        let (mut message, mut outcome) = self.in_session(&resource.session, |s, cx| s.revoke_unknown(request, cx))?;
        outcome.notices = message.update(MessageStatus::RevokeFailed, self.cx);
        let bytes: u64 = weight(&message)?;
        let stored: StoredMessage =
            StoredMessage { message: AnyMessage::OneToOne(message), media: Media::default(), bytes };
        self.keep_new(unknown_key(resource), stored)?;
        Ok(self.finish(outcome)?)
    }

    /// A group's message, once it knows the ids that its receivers have now.
    fn followed<'m>(&mut self, message: &'m mut GroupMessage) -> Stored<&'m mut GroupMessage> {
        if let Some(group) = self.stored_group(&message.resource().group.session_id)? {
            message.follow(&group);
        }
        Ok(message)
    }
}

fn key(id: &str) -> Key {
    Key::new("chat.message").text(id)
}

fn unknown_key(MessageResource { session, message_id, .. }: &MessageResource) -> Key {
    let chat: Key = user_key("chat.unknown_message", &session.user_id).text(&session.other_user_id.canonical());
    chat.text(&session.session_id).text(message_id)
}
