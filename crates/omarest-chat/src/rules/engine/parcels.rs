//! The messages and invitations that have not reached a user yet.
//!
//! Each of the user's subscriptions gets a copy as a letter, also one that is made later. Letters go out in order and
//! a parcel's letter is never given up, so no later message overtakes it.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.inbox` | user | [`Inbox`], while the user has parcels |
//! | `chat.parcel` | user, id | [`Parcel`] |
//! | `chat.parcel_notice` | user, id | Its packed notice |

use omarest_common::Address;
use omarest_common::bytes::Bytes;
use omarest_common::codec::__private::sort_by_key;
use omarest_common::engine::hooks::Fate;
use omarest_common::store::StoreError;
use omarest_common::store::engine::{Key, to_json};
use serde::{Deserialize, Serialize};

use super::event::{Event, Stored, user_key};
use super::letters::{Cover, queue};
use crate::model::{ChatMessageNotification, IncomingContent, MessageStatus, Notification};
use crate::operations::SubscriptionResource;
use crate::rules::{Notice, Outcome, Subscription};

#[derive(Default, Serialize, Deserialize)]
struct Inbox {
    /// The number of the last parcel.
    last: u64,
    parcels: usize,
    /// How many of them hold a message.
    messages: usize,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Parcel {
    user: Address,
    /// That of its message, if it has one.
    id: String,
    number: u64,
    message: Option<Waiting>,
    /// Whether it is an invitation that can still be answered.
    is_invitation: bool,
    /// Whether any subscription was ever given it.
    pub(super) was_offered: bool,
    /// The ids of the subscriptions that have a letter of it, or have it in their backlog.
    carriers: Vec<(String, Attempt)>,
}

/// How long a parcel's message is to wait.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Waiting {
    /// Until it expires.
    Long,
    /// For one attempt by each carrier. A typing indication would be stale after that.
    Briefly,
    /// For the POSTs under way, which decide whether it can be revoked.
    ToBeRevoked,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Attempt {
    ToCome,
    UnderWay,
    Failed,
}

impl Parcel {
    fn stop_waiting(&mut self) {
        self.message = self.message.map(|waiting| if waiting == Waiting::Long { Waiting::Briefly } else { waiting });
    }

    fn has(&self, attempt: Attempt) -> bool {
        self.carriers.iter().any(|(_, own)| *own == attempt)
    }

    fn is_for_late_subscribers(&self) -> bool {
        self.is_invitation || self.message == Some(Waiting::Long)
    }

    fn key(&self, table: &str) -> Key {
        user_key(table, &self.user).text(&self.id)
    }
}

impl Event<'_, '_, '_> {
    /// Sends an outcome's notices, and leaves its response.
    pub(super) fn finish<R>(&mut self, outcome: Outcome<R>) -> Stored<R> {
        self.post(outcome.notices).map(|()| outcome.response)
    }

    pub(super) fn post(&mut self, notices: Vec<Notice>) -> Stored<()> {
        for notice in notices {
            if let Some(id) = notice.message_id.clone() {
                self.post_parcel(notice, id, false)?;
                continue;
            }
            let audience: Vec<SubscriptionResource> = self.audience(&notice)?;
            let packed: Vec<u8> = self.pack(notice)?;
            audience.iter().try_for_each(|to| self.send(to, None, &packed).map(drop))?;
        }
        Ok(())
    }

    /// Sends a message or an invitation, which then waits until a callback has taken it.
    pub(super) fn post_parcel(&mut self, notice: Notice, id: String, is_invitation: bool) -> Stored<()> {
        let is_typing: bool = matches!(
            notice.notification,
            Notification::Message(ChatMessageNotification { content: IncomingContent::Composing(_), .. })
        );
        let message: Option<Waiting> =
            notice.message_id.as_ref().map(|_| if is_typing { Waiting::Briefly } else { Waiting::Long });
        let user: Address = notice.recipient.clone();
        let (number, waiting): (u64, usize) = self.in_inbox(&user, |inbox| {
            inbox.last += 1;
            inbox.parcels += 1;
            inbox.messages += usize::from(message.is_some());
            (inbox.last, inbox.messages)
        })?;
        let mut parcel: Parcel =
            Parcel { user, id, number, message, is_invitation, was_offered: false, carriers: Vec::new() };

        let audience: Vec<SubscriptionResource> = self.audience(&notice)?;
        let packed: Vec<u8> = self.pack(notice)?;
        self.step.rows.put_unread(parcel.key("chat.parcel_notice"), &packed);
        // Decided once: a message that was let in is never failed for the sake of later ones.
        let mut is_crowded_out: bool = message == Some(Waiting::Long) && waiting > self.cx.policy.max_waiting_messages;
        for to in &audience {
            is_crowded_out = is_crowded_out && self.sink.is_failing(self.step, queue(to))?;
        }
        if is_invitation || !is_crowded_out {
            audience.iter().try_for_each(|to| self.offer(&mut parcel, to, &packed))?;
        }
        if is_crowded_out { self.conclude(parcel, Some(MessageStatus::Failed)) } else { self.review(parcel) }
    }

    /// Gives a subscription those of a user's parcels that it lacks, in order. The user is its owner, or on its list.
    pub(super) fn offer_waiting(&mut self, user: &Address, subscription: &Subscription) -> Stored<()> {
        let to: SubscriptionResource = subscription.resource();
        let mut parcels: Vec<Parcel> = self.all(&user_key("chat.parcel", user))?;
        parcels.retain(|p| p.is_for_late_subscribers() && p.carriers.iter().all(|(id, _)| *id != to.subscription_id));
        sort_by_key(&mut parcels, |parcel| parcel.number);
        for mut parcel in parcels {
            let packed: Option<Bytes> = self.parcel_notice(user, &parcel.id)?;
            let packed: Bytes =
                packed.ok_or_else(|| StoreError::corrupt("a row of `chat.parcel_notice` is missing"))?;
            if subscription.wants(&self.unpack(&packed)?, |_, _| true, self.cx) {
                self.offer(&mut parcel, &to, &packed)?;
                self.step.rows.put_unread(parcel.key("chat.parcel"), &to_json(&parcel)?);
            }
        }
        Ok(())
    }

    /// Hears what became of a letter.
    pub(in crate::rules) fn note(&mut self, letter: &[u8], fate: Fate) -> Stored<()> {
        if let (Fate::HandedOver | Fate::Taken | Fate::Dropped, Cover::Notice { to, .. }) = (fate, Cover::of(letter)?.0)
        {
            self.catch_up(&to)?;
        }
        let Some((to, mut parcel)) = self.parcel_of(letter)? else {
            return Ok(());
        };
        parcel.carriers.retain(|(id, _)| *id != to.subscription_id);
        match fate {
            Fate::Leased => parcel.carriers.push((to.subscription_id, Attempt::UnderWay)),
            Fate::Failed => parcel.carriers.push((to.subscription_id, Attempt::Failed)),
            Fate::HandedOver => parcel.carriers.push((to.subscription_id, Attempt::ToCome)),
            Fate::Dropped => {}
            Fate::Taken => {
                parcel.is_invitation = false;
                return self.conclude(parcel, Some(MessageStatus::Delivered));
            }
        }
        self.review(parcel)
    }

    /// Whether a letter is one that its user is still waiting for.
    pub(in crate::rules) fn is_awaited(&mut self, letter: &[u8]) -> Stored<bool> {
        Ok(self.parcel_of(letter)?.is_some_and(|(_, parcel)| parcel.is_for_late_subscribers()))
    }

    pub(super) fn parcel(&mut self, user: &Address, id: &str) -> Stored<Option<Parcel>> {
        self.step.rows.load(&user_key("chat.parcel", user).text(id))
    }

    pub(super) fn parcel_notice(&mut self, user: &Address, id: &str) -> Stored<Option<Bytes>> {
        self.step.rows.get(&user_key("chat.parcel_notice", user).text(id))
    }

    /// Revokes a message as soon as no POST of it is under way. Returns whether it was waiting.
    pub(super) fn recall(&mut self, user: &Address, id: &str) -> Stored<bool> {
        match self.parcel(user, id)?.filter(|parcel| parcel.message.is_some()) {
            Some(parcel) => self.review(Parcel { message: Some(Waiting::ToBeRevoked), ..parcel }).map(|()| true),
            None => Ok(false),
        }
    }

    /// A message need not wait any more: it was displayed, or has expired.
    pub(super) fn drop_waiting(&mut self, user: &Address, id: &str) -> Stored<()> {
        self.parcel(user, id)?.map_or(Ok(()), |parcel| self.conclude(parcel, None))
    }

    /// An invitation is no longer open. A message in it goes on waiting only while its session is.
    pub(super) fn withdraw_invitation(&mut self, user: &Address, id: &str, is_session_open: bool) -> Stored<()> {
        let Some(mut parcel) = self.parcel(user, id)? else {
            return Ok(());
        };
        parcel.is_invitation = false;
        if !is_session_open {
            parcel.stop_waiting();
        }
        self.review(parcel)
    }

    /// Makes a subscription a parcel's carrier. A typing indication does not wait for room.
    fn offer(&mut self, parcel: &mut Parcel, to: &SubscriptionResource, packed: &[u8]) -> Stored<()> {
        parcel.was_offered = true;
        if parcel.is_for_late_subscribers() {
            self.send_in_turn(to, (&parcel.user, &parcel.id), packed)?;
        } else if !self.send(to, Some((&parcel.user, &parcel.id)), packed)? {
            return Ok(());
        }
        let is_failing: bool = self.sink.is_failing(self.step, queue(to))?;
        parcel.carriers.push((to.subscription_id.clone(), if is_failing { Attempt::Failed } else { Attempt::ToCome }));
        Ok(())
    }

    fn parcel_of(&mut self, letter: &[u8]) -> Stored<Option<(SubscriptionResource, Parcel)>> {
        match Cover::of(letter)?.0 {
            Cover::Notice { to, parcel: Some((user, id)) } => Ok(self.parcel(&user, &id)?.map(|parcel| (to, parcel))),
            _ => Ok(None),
        }
    }

    /// Decides what becomes of a parcel's message: it waits, fails or is revoked.
    fn review(&mut self, parcel: Parcel) -> Stored<()> {
        let end: Option<MessageStatus> = match parcel.message {
            None | Some(Waiting::Long) => None,
            Some(_) if parcel.has(Attempt::UnderWay) => None,
            Some(Waiting::ToBeRevoked) => Some(MessageStatus::Revoked),
            Some(_) if parcel.has(Attempt::ToCome) => None,
            Some(Waiting::Briefly) => Some(MessageStatus::Failed),
        };
        if end.is_some() { self.conclude(parcel, end) } else { self.keep_parcel(&parcel) }
    }

    /// Takes the message out of a parcel, and gives it the news.
    fn conclude(&mut self, mut parcel: Parcel, news: Option<MessageStatus>) -> Stored<()> {
        let had_message: bool = parcel.message.take().is_some();
        self.in_inbox(&parcel.user, |inbox| inbox.messages = inbox.messages.saturating_sub(had_message.into()))?;
        self.keep_parcel(&parcel)?;
        news.filter(|_| had_message).map_or(Ok(()), |news| self.update_message(&parcel.id, &parcel.user, news))
    }

    fn keep_parcel(&mut self, parcel: &Parcel) -> Stored<()> {
        if parcel.is_invitation || parcel.message.is_some() {
            self.step.rows.put_unread(parcel.key("chat.parcel"), &to_json(parcel)?);
            return Ok(());
        }
        self.step.rows.delete_unread(parcel.key("chat.parcel"));
        self.step.rows.delete_unread(parcel.key("chat.parcel_notice"));
        self.in_inbox(&parcel.user, |inbox| inbox.parcels = inbox.parcels.saturating_sub(1))
    }

    fn in_inbox<T>(&mut self, user: &Address, work: impl FnOnce(&mut Inbox) -> T) -> Stored<T> {
        let key: Key = user_key("chat.inbox", user);
        let mut inbox: Inbox = self.step.rows.load(&key)?.unwrap_or_default();
        let result: T = work(&mut inbox);
        if inbox.parcels == 0 {
            self.step.rows.delete(key)?
        } else {
            self.step.rows.save(key, &inbox)?
        }
        Ok(result)
    }
}
