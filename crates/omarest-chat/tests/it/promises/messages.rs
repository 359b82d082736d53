//! Messages: their order, their statuses and their media.

use omarest_chat::MessageStatus::{Delivered, Displayed, Failed, RevokeRequested, Revoked};
use omarest_chat::common::Link;

use super::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Text,
    Media,
    Typing,
    PartialLink,
}

/// A message's URL, as its sender sees it.
#[derive(Clone, Debug, PartialEq)]
enum Place {
    Chat(MessageResource),
    Group(GroupMessageResource),
}

/// A message that was accepted.
#[derive(Clone, Debug)]
pub(super) struct Sent {
    id: String,
    /// The same for all messages whose order is to be kept.
    chat: String,
    place: Place,
    kind: Kind,
    is_initial: bool,
    sender: User,
    receivers: Vec<User>,
    /// Whether the sender and the receiver are hidden from each other.
    hidden: [bool; 2],
    expires_at: Timestamp,
    taken_by: BTreeSet<User>,
    is_being_revoked: bool,
    /// The callbacks to which a POST of it was under way when its revocation was asked for.
    outran_revocation: Vec<usize>,
    /// The receivers for whom it may have found too many waiting.
    crowded_out: Vec<User>,
}

impl<H: Host> Simulation<'_, '_, H> {
    pub(super) fn compose(&mut self) -> (OutgoingMessage, Kind) {
        let reports = [Delivered, Displayed, Failed];
        let multimedia = OutgoingMultimediaChatMessage::new().with_report_request(reports.clone());
        match self.below(20) {
            0..=10 => (ChatMessage::new(self.padding()).with_report_request(reports).into(), Kind::Text),
            11..=16 => {
                (OutgoingMessage::new(multimedia).with_attachments([Part::new("image/png", "png")]), Kind::Media)
            }
            17 | 18 => (IsComposing::new(ComposingState::Active).into(), Kind::Typing),
            _ => {
                let href = ["a.png", "/a.png", "//media.example/a.png", "https:a.png", ""][self.below(5)];
                let attachment = AttachmentInfo::new("image/png", Link::new(rel::ATTACHMENT, href));
                (multimedia.with_attachment(attachment).into(), Kind::PartialLink)
            }
        }
    }

    pub(super) fn note_sent(&mut self, url: MessageResource, users: [(User, bool); 2], kind: Kind, is_initial: bool) {
        let (id, chat) = (url.message_id.clone(), url.session.session_id.clone());
        let sent = self.new_sent(id, chat, Place::Chat(url), users[0].0, vec![users[1].0], kind);
        self.record(Sent { is_initial, hidden: users.map(|(_, is_hidden)| is_hidden), ..sent });
    }

    pub(super) fn note_sent_to_a_group(&mut self, url: GroupMessageResource, receivers: Vec<User>, kind: Kind) {
        let (id, chat) = (url.message_id.clone(), format!("group {}", url.group.session_id));
        let sender = user_of(&url.group.user_id).unwrap();
        self.record(self.new_sent(id, chat, Place::Group(url), sender, receivers, kind));
    }

    pub(super) fn act_on_a_message(&mut self) {
        if self.chance(1, 2) {
            if let Some(index) = self.recent(self.received.len()) {
                self.act_as_receiver(index);
            }
        } else if let Some(index) = self.recent(self.sent.len()).filter(|index| !self.has_expired(*index)) {
            self.act_as_sender(index);
        }
    }

    pub(super) fn hear_of_a_message(&mut self, callback: usize, user: User, notification: Notification) {
        let Some(url) = message_url(&notification) else {
            return;
        };
        let id = url.as_str().rsplit('/').next().unwrap();
        let chat = MessageResource::from_url(url).ok().map(|message| message.session);
        let index = self.sent.iter().position(|sent| sent.id == id);
        if let Notification::MessageStatus(news) = &notification {
            if let (Some(sent), Some(chat)) = (index.map(|index| self.sent[index].clone()), chat)
                && sent.place == Place::Chat(MessageResource::new(&chat, id))
            {
                let is_true = self.is_true(&news.status, &sent, sent.receivers[0]);
                self.check(Promise::Delivery, "the status that is notified is true", is_true, (&news.status, &sent));
                sent.hidden[1].then(|| self.check_hidden(sent.receivers[0], user, &chat, &notification));
            }
            return;
        }
        let Some(index) = index.filter(|index| self.sent[*index].receivers.contains(&user)) else {
            return self.check(Promise::Success, "a message that arrives was accepted", false, url);
        };
        let sent = self.sent[index].clone();
        if let Some(chat) = chat.filter(|_| sent.hidden[0]) {
            self.check_hidden(sent.sender, user, &chat, &notification);
        }

        let is_later = |other: &Sent| other.chat == sent.chat && other.taken_by.contains(&user);
        let taken = &self.callbacks[callback].taken;
        let is_in_turn = !taken.iter().any(|&(to, i)| to == user && i >= index && self.sent[i].chat == sent.chat);
        // A typing indication is not handed to a new subscription, so an old one may bring it late.
        let may_be_late = sent.kind == Kind::Typing || sent.taken_by.contains(&user) || self.has_expired(index);
        // Nor is a message that is being revoked, whose POST under way may yet be taken.
        let may_be_late = may_be_late || sent.outran_revocation.contains(&callback);
        let is_first = may_be_late || !self.sent[index + 1..].iter().any(is_later);
        self.check(Promise::Delivery, "a callback takes each message once, in order", is_in_turn, &sent);
        self.check(Promise::Delivery, "a user gets messages in order", is_first, &sent);

        self.callbacks[callback].taken.push((user, index));
        self.sent[index].taken_by.insert(user);
        self.received.push((user, index, notification));
    }

    /// `user` has a working subscription, with nothing left to send to it.
    pub(super) fn check_messages_arrived(&mut self, user: User) {
        for index in 0..self.sent.len() {
            let sent = self.sent[index].clone();
            if !sent.receivers.contains(&user) || sent.kind == Kind::Typing || self.has_expired(index) {
                continue;
            }
            let is_excused = match &sent.place {
                _ if sent.is_being_revoked => true,
                Place::Chat(message) if sent.is_initial => !self.is_open(&message.session),
                _ => self.sessions.get(&sent.chat).is_some_and(|session| !session.was_accepted),
            };
            let was_crowded_out = sent.crowded_out.contains(&user) && self.status(&sent, user) == Some(Failed);
            let holds = sent.taken_by.contains(&user) || is_excused || was_crowded_out;
            self.check(Promise::Delivery, "a message reaches a working subscription", holds, &sent);
        }
    }

    pub(super) fn check_messages_ended(&mut self) {
        for index in (0..self.sent.len()).filter(|index| !self.has_expired(*index)).collect::<Vec<_>>() {
            let sent = self.sent[index].clone();
            // The address that looks like an id cannot be used to ask for a status in a group.
            for &user in sent.receivers.iter().filter(|user| **user != 2 || matches!(sent.place, Place::Chat(_))) {
                let status = self.status(&sent, user);
                let has_ended = matches!(status, Some(Delivered | Displayed | Revoked | Failed));
                let is_true = status.as_ref().is_some_and(|status| self.is_true(status, &sent, user));
                self.check(Promise::Delivery, "a message ends in a true status", has_ended && is_true, (status, &sent));
            }
            self.check_media(&sent);
        }
    }

    /// A message is crowded out at once or never, unless its session holds it until the acceptance.
    fn record(&mut self, mut sent: Sent) {
        if self.policy.max_waiting_messages < MOST_STEPS {
            let is_held = !sent.is_initial && self.sessions.get(&sent.chat).is_some_and(|chat| !chat.was_accepted);
            let receivers = sent.receivers.iter().copied();
            sent.crowded_out = receivers.filter(|user| is_held || self.status(&sent, *user) == Some(Failed)).collect();
        }
        self.sent.push(sent);
    }

    fn new_sent(&self, id: String, chat: String, place: Place, sender: User, receivers: Vec<User>, kind: Kind) -> Sent {
        Sent {
            id,
            chat,
            place,
            kind,
            is_initial: false,
            sender,
            receivers,
            hidden: [false; 2],
            expires_at: self.now.saturating_add(self.policy.message_retention),
            taken_by: BTreeSet::new(),
            is_being_revoked: false,
            outran_revocation: Vec::new(),
            crowded_out: Vec::new(),
        }
    }

    fn has_expired(&self, index: usize) -> bool {
        self.sent[index].expires_at <= self.now
    }

    fn is_true(&self, status: &MessageStatus, sent: &Sent, user: User) -> bool {
        match status {
            Delivered | Displayed => sent.taken_by.contains(&user),
            // A POST may be under way when the message expires.
            Revoked | Failed => !sent.taken_by.contains(&user) || sent.expires_at <= self.now,
            _ => true,
        }
    }

    /// As the sender reads it.
    fn status(&mut self, sent: &Sent, receiver: User) -> Option<MessageStatus> {
        let answer = match &sent.place {
            Place::Chat(message) => self.call(GetMessageStatus::new(message)),
            // The one address that cannot stand for its participant.
            Place::Group(_) if receiver == 2 => return Some(Failed),
            Place::Group(message) => self.call(GetGroupMessageStatus::new(message, USERS[receiver])),
        };
        answer.ok().map(|report| report.status)
    }

    fn check_media(&mut self, sent: &Sent) {
        if let Place::Chat(message) = &sent.place
            && sent.kind == Kind::Media
            && self.status(sent, sent.receivers[0]) == Some(Revoked)
        {
            let mut theirs = message.clone();
            std::mem::swap(&mut theirs.session.user_id, &mut theirs.session.other_user_id);
            // The sender's URL may have a token for the receiver, and nobody can act as a token.
            for url in [message, &theirs].into_iter().filter(|url| !url.session.user_id.is_anonymized()) {
                let status = status_of(&self.call(GetAttachment::new(url, "1")));
                self.check(Promise::Revocation, "revoked media is gone", status == 404, (status, url));
            }
        }
    }

    fn act_as_sender(&mut self, index: usize) {
        let sent = self.sent[index].clone();
        let Place::Chat(message) = &sent.place else {
            return;
        };
        let status = self.status(&sent, sent.receivers[0]);
        self.check(Promise::Links, "a sender can read the status", status.is_some(), message);
        if self.chance(1, 4) {
            // Somebody else revokes the same id in a chat of their own.
            let stranger = format!("tel:+1958556{:04}", self.below(250) + 1_000 * index);
            let theirs = MessageResource::new(SessionResource::adhoc(stranger, USERS[sent.receivers[0]]), &sent.id);
            drop(self.call(SetMessageStatus::new(&theirs, RevokeRequested)));
            let again = status_of(&self.call(SetMessageStatus::new(&theirs, RevokeRequested)));
            return self.check(Promise::Links, "a second revocation is refused", again == 409, again);
        }
        let answer = status_of(&self.call(SetMessageStatus::new(message, RevokeRequested)));
        let expected = if status == Some(MessageStatus::Sent) { 200 } else { 409 };
        self.check(Promise::Links, "what is still on its way can be revoked", answer == expected, (answer, &sent));
        if answer == 200 {
            let is_it = |post: &Notification| message_url(post).is_some_and(|url| url.as_str().ends_with(&sent.id));
            let callbacks = (0..self.callbacks.len()).filter(|it| self.callbacks[*it].post().is_some_and(is_it));
            self.sent[index].outran_revocation = callbacks.collect();
            self.sent[index].is_being_revoked = true;
        }
        self.check_media(&sent);
    }

    fn act_as_receiver(&mut self, index: usize) {
        let (user, index, notification) = self.received[index].clone();
        let Some(url) = notification.links().href(rel::MESSAGE_STATUS_REPORT).filter(|_| !self.has_expired(index))
        else {
            return;
        };
        if let Some(attachment) = attachment_url(&notification) {
            let answer = match AttachmentResource::from_url(attachment) {
                Ok(resource) => self.call(GetAttachment::on(resource)),
                Err(_) => self.call(GetGroupAttachment::on(GroupAttachmentResource::from_url(attachment).unwrap())),
            };
            let is_whole = answer.is_ok_and(|part| part.content().is_some_and(|content| content == "png"));
            self.check(Promise::Links, "media that was announced can be fetched", is_whole, attachment);
        }
        let read = if let Ok(resource) = MessageStatusResource::from_url(url) {
            drop(self.call(SetMessageStatus::on(&resource, Displayed)));
            self.call(GetMessageStatus::on(resource))
        } else {
            let mut resource = GroupMessageStatusResource::from_url(url).unwrap();
            let current = self.participant(&resource.message.group, &USERS[user].into());
            if let Some(current) = current.filter(|_| self.chance(1, 2)) {
                resource.participant_id = current.participant_id;
            }
            drop(self.call(SetGroupMessageStatus::on(&resource, Displayed)));
            self.call(GetGroupMessageStatus::on(resource))
        };
        let is_displayed = read.as_ref().is_ok_and(|report| report.status == Displayed);
        self.check(Promise::Links, "a receiver can report and read the status", is_displayed, (url, read));
    }
}

fn message_url(notification: &Notification) -> Option<&AnyUri> {
    let links = notification.links();
    links.href(rel::CHAT_MESSAGE).or(links.href(rel::INCOMING_MULTIMEDIA_CHAT_MESSAGE))
}

fn attachment_url(notification: &Notification) -> Option<&AnyUri> {
    let message = match notification {
        Notification::MultimediaMessage(notification) => &notification.message,
        Notification::Invitation(invitation) => match invitation.initial_message.as_ref()? {
            IncomingInitialMessage::Multimedia(message) => message,
            _ => return None,
        },
        _ => return None,
    };
    Some(&message.attachment.first()?.link.href).filter(|url| url.as_str().contains("/att/"))
}
