//! Notifications as they wait in a subscription's queue.
//!
//! A letter is two lines of JSON: a [`Cover`], and a [`Notice`] whose URLs lack the server's root.

use omarest_common::codec::AnyUri;
use omarest_common::engine::hooks::Step;
use omarest_common::store::StoreError;
use omarest_common::store::engine::{Key, from_json, to_json};
use omarest_common::{Address, CallbackReference, Delivery};
use serde::{Deserialize, Serialize};

use super::event::{Event, Stored};
use crate::model::*;
use crate::operations::SubscriptionResource;
use crate::rules::{ChatKind, Notice};

const TABLE: &[u8] = b"outbox.letter";

/// Where letters go: the outbox's rows, or the queues of a [`Service`](crate::rules::Service).
///
/// Either way each is [rendered](Event::render) before an attempt, and its fate is [noted](Event::note).
pub(in crate::rules) trait Sink {
    /// Returns false if the queue is full.
    fn push(&mut self, step: &mut Step<'_, '_>, queue: Key, letter: Vec<u8>) -> Stored<bool>;

    /// Whether the callback's last answer was a failure.
    fn is_failing(&mut self, step: &mut Step<'_, '_>, queue: Key) -> Stored<bool>;

    /// The subscriber has shown a sign of life.
    fn hasten(&mut self, step: &mut Step<'_, '_>, queue: Key) -> Stored<()>;

    /// The subscription has ended.
    fn close(&mut self, step: &mut Step<'_, '_>, queue: Key) -> Stored<()>;

    /// The event was refused.
    fn take_back(&mut self);
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Cover {
    /// For a subscription, and perhaps a copy of the parcel with this user and id.
    Notice { to: SubscriptionResource, parcel: Option<(Address, String)> },
    /// The last word to a subscription that has no row any more.
    Farewell { to: CallbackReference },
}

impl Cover {
    /// A letter's cover and the rest of it.
    pub(super) fn of(letter: &[u8]) -> Stored<(Self, &[u8])> {
        let end: Option<usize> = letter.iter().position(|byte| *byte == b'\n');
        let (cover, rest) = letter.split_at(end.ok_or_else(|| StoreError::corrupt("a letter of Chat's is cut short"))?);
        Ok((from_json(TABLE, cover)?, rest))
    }

    fn around(&self, notice: &[u8]) -> Stored<Vec<u8>> {
        Ok([&to_json(self)?, &b"\n"[..], notice].concat())
    }
}

pub(super) fn queue(subscription: &SubscriptionResource) -> Key {
    Key::new("subscription").text(&subscription.subscription_id)
}

impl Event<'_, '_, '_> {
    /// A notice as it is stored.
    pub(super) fn pack(&self, mut notice: Notice) -> Stored<Vec<u8>> {
        for url in urls(&mut notice.notification) {
            if let Some(path) = url.as_str().strip_prefix(self.cx.server.root()).filter(|path| path.starts_with('/')) {
                *url = path.into();
            }
        }
        to_json(&notice)
    }

    /// Users give only full URLs, so any that is a path is the server's own.
    pub(super) fn unpack(&self, packed: &[u8]) -> Stored<Notice> {
        let mut notice: Notice = from_json(TABLE, packed)?;
        for url in urls(&mut notice.notification).into_iter().filter(|url| url.as_str().starts_with('/')) {
            *url = format!("{}{url}", self.cx.server.root()).into();
        }
        Ok(notice)
    }

    /// Returns false if the queue is full.
    pub(super) fn send(
        &mut self,
        to: &SubscriptionResource,
        parcel: Option<(&Address, &str)>,
        packed: &[u8],
    ) -> Stored<bool> {
        let cover: Cover =
            Cover::Notice { to: to.clone(), parcel: parcel.map(|(user, id)| (user.clone(), id.to_owned())) };
        self.sink.push(self.step, queue(to), cover.around(packed)?)
    }

    /// It has a queue of its own, since the subscription's may be full of what is no longer wanted.
    pub(super) fn send_farewell(&mut self, to: &SubscriptionResource, farewell: Delivery<Notification>) -> Stored<()> {
        let packed: Vec<u8> = self.pack(Notice::new(&to.user_id, ChatKind::Adhoc, farewell.notification))?;
        let letter: Vec<u8> = Cover::Farewell { to: farewell.callback }.around(&packed)?;
        self.sink.push(self.step, queue(to).text("farewell"), letter).map(drop)
    }

    /// What to POST for a letter, unless its subscription has ended or its message is not to arrive any more.
    pub(in crate::rules) fn render(&mut self, letter: &[u8]) -> Stored<Option<Delivery<Notification>>> {
        let (cover, packed): (Cover, &[u8]) = Cover::of(letter)?;
        let to: SubscriptionResource = match cover {
            Cover::Notice { to, .. } => to,
            Cover::Farewell { to } => return Ok(Some(Delivery::new(to, self.unpack(packed)?.notification))),
        };
        let Some(subscription) = self.subscription(&to)? else {
            return Ok(None);
        };
        let mut notice: Notice = self.unpack(packed)?;
        if let Some(id) = notice.message_id.take() {
            use MessageStatus::{Failed, RevokeRequested, Revoked};
            match (self.message_status(&id, &notice.recipient)?, &mut notice.notification) {
                (None | Some(Revoked | Failed), Notification::Invitation(invitation)) => drop_message(invitation),
                // Whoever takes an invitation counts as having its message, so that stays in until it is revoked.
                (_, Notification::Invitation(_)) => {}
                (None | Some(Revoked | Failed | RevokeRequested), _) => return Ok(None),
                _ => {}
            }
        }
        let lists: Vec<(Address, AnyUri)> =
            if notice.recipient == to.user_id { Vec::new() } else { self.lists_with(&notice.recipient)? };
        let is_listed = |list: &AnyUri, _: &Address| lists.iter().any(|(of, id)| (of, id) == (&to.user_id, list));
        Ok(subscription.delivery(&notice, is_listed, self.cx))
    }
}

fn drop_message(invitation: &mut ChatSessionInvitationNotification) {
    invitation.initial_message = None;
    let of_session: [&str; 2] = [rel::CHAT_SESSION_INFORMATION, rel::PARTICIPANT_SESSION_STATUS];
    invitation.link.retain(|link| of_session.iter().any(|relation| link.has_rel(relation)));
}

/// Every place in a notification where the rules put a URL.
fn urls(notification: &mut Notification) -> Vec<&mut AnyUri> {
    fn of_media(message: &mut IncomingMultimediaChatMessage) -> Vec<&mut AnyUri> {
        let items = message.attachment.iter_mut();
        let links = items.map(|item| [Some(&mut item.link), item.thumbnail.as_mut().map(|small| &mut small.link)]);
        links.flatten().flatten().map(|link| &mut link.href).collect()
    }
    let (links, mut urls): (_, Vec<&mut AnyUri>) = match notification {
        Notification::Message(ChatMessageNotification { link, content: IncomingContent::Text(text), .. })
        | Notification::Invitation(ChatSessionInvitationNotification {
            link,
            initial_message: Some(IncomingInitialMessage::Text(text)),
            ..
        }) => (link, text.resource_url.iter_mut().collect()),
        Notification::MultimediaMessage(MultimediaChatMessageNotification { link, message, .. })
        | Notification::Invitation(ChatSessionInvitationNotification {
            link,
            initial_message: Some(IncomingInitialMessage::Multimedia(message)),
            ..
        }) => (link, of_media(message)),
        Notification::GroupInvitation(GroupChatSessionInvitationNotification { link, participant, .. }) => {
            (link, participant.iter_mut().filter_map(|participant| participant.resource_url.as_mut()).collect())
        }
        Notification::ParticipantStatus(ChatParticipantStatusNotification { link, participant, .. }) => {
            (link, participant.iter_mut().flat_map(|entry| &mut entry.link).map(|link| &mut link.href).collect())
        }
        other => (other.links_mut(), Vec::new()),
    };
    urls.extend(links.iter_mut().map(|link| &mut link.href));
    urls
}
