//! Notifications on their way out, and the messages that wait for them to arrive.

use std::collections::BTreeMap;

use omarest_common::codec::Timestamp;
use omarest_common::{Address, Delivery};

use super::Service;
use crate::model::{IncomingContent, MessageStatus, Notification};
use crate::rules::{Notice, Outcome};

/// A notification to POST. Give it back to [`Service::acknowledge`] afterwards.
#[derive(Debug)]
#[must_use = "the service learns of a message's delivery only from `acknowledge`"]
pub struct Dispatch(Queued);

impl Dispatch {
    /// The notification and where it goes; `to_http` gives the request.
    pub fn delivery(&self) -> &Delivery<Notification> {
        &self.0.delivery
    }
}

/// Unlike a [`Dispatch`] this can be cloned, with the service that holds it.
#[derive(Clone, Debug)]
pub(super) struct Queued {
    delivery: Delivery<Notification>,
    /// The receiver and id of the message that it carries.
    message: Option<(Address, String)>,
}

/// A message that has not reached one of its receivers.
#[derive(Clone, Debug)]
pub(super) struct Parcel {
    notice: Notice,
    /// How many POSTs of it have not been acknowledged.
    attempts_under_way: usize,
}

impl Service {
    /// The next notification to send. Keep the order among those for one callback.
    pub fn next_dispatch(&mut self) -> Option<Dispatch> {
        self.outbox.pop_front().map(Dispatch)
    }

    /// Says whether a callback took a notification, which is to say answered it with 2xx. This may
    /// give rise to more notifications.
    pub fn acknowledge(&mut self, dispatch: Dispatch, was_taken: bool, now: Timestamp) {
        self.advance(now);
        let Some((receiver, id)) = dispatch.0.message else {
            return;
        };
        let Some(parcel) = self.parcel_mut(&receiver, &id) else {
            return;
        };
        parcel.attempts_under_way = parcel.attempts_under_way.saturating_sub(1);
        if was_taken {
            self.update_message(&receiver, &id, MessageStatus::Delivered, now);
        } else {
            self.review(&receiver, &id, now);
        }
    }

    /// Takes every notification as if each callback had answered 204, until none is left. For
    /// tests, which then need no callbacks.
    pub fn deliver_all(&mut self, now: Timestamp) -> Vec<Delivery<Notification>> {
        self.advance(now);
        let mut deliveries = Vec::new();
        while let Some(dispatch) = self.next_dispatch() {
            deliveries.push(dispatch.delivery().clone());
            self.acknowledge(dispatch, true, now);
        }
        deliveries
    }

    /// Sends an outcome's notices, and leaves its response.
    pub(super) fn finish<R>(&mut self, outcome: Outcome<R>, now: Timestamp) -> R {
        self.post(outcome.notices, now);
        outcome.response
    }

    pub(super) fn post(&mut self, notices: Vec<Notice>, now: Timestamp) {
        for notice in notices {
            self.offer(notice, now);
        }
    }

    pub(super) fn enqueue(&mut self, delivery: Delivery<Notification>) {
        self.outbox.push_back(Queued { delivery, message: None });
    }

    /// Offers again the messages that wait for a user.
    pub(super) fn retry(&mut self, user: &Address, now: Timestamp) {
        let parcels = self.parcels.get(user).into_iter().flat_map(BTreeMap::values);
        let waiting = parcels.filter(|parcel| parcel.attempts_under_way == 0);
        let notices = waiting.map(|parcel| parcel.notice.clone()).collect();
        self.post(notices, now);
    }

    /// Decides what becomes of a message that is not being POSTed: it waits, fails or is revoked.
    /// Returns whether the message is still among those to deliver, or was until now.
    pub(super) fn review(&mut self, receiver: &Address, id: &str, now: Timestamp) -> bool {
        let waiting = self.parcels.get(receiver).map_or(0, BTreeMap::len);
        let has_room = waiting <= self.policy.max_waiting_messages;
        let is_revoked = self.messages.get(id).is_some_and(|stored| stored.is_being_revoked());
        let Some(parcel) = self.parcel_mut(receiver, id) else {
            return false;
        };
        if parcel.attempts_under_way > 0 {
            return true;
        }
        if is_revoked {
            self.update_message(receiver, id, MessageStatus::Revoked, now);
        } else if !has_room || !can_wait(&parcel.notice.notification) {
            self.update_message(receiver, id, MessageStatus::Failed, now);
        }
        true
    }

    pub(super) fn drop_parcel(&mut self, receiver: &Address, number: u64) {
        if let Some(parcels) = self.parcels.get_mut(receiver) {
            parcels.remove(&number);
            if parcels.is_empty() {
                self.parcels.remove(receiver);
            }
        }
    }

    fn offer(&mut self, notice: Notice, now: Timestamp) {
        let deliveries = self.deliveries(&notice, now);
        let Some(id) = notice.message_id.clone() else {
            return deliveries.into_iter().for_each(|delivery| self.enqueue(delivery));
        };
        // A buffered message may have expired, and been reported as failed, while it waited.
        let Some(number) = self.messages.get(&id).map(|stored| stored.number) else {
            return;
        };
        let receiver = notice.recipient.clone();
        let parcel = Parcel { notice, attempts_under_way: deliveries.len() };
        self.parcels.entry(receiver.clone()).or_default().insert(number, parcel);
        self.outbox.extend(
            deliveries.into_iter().map(|delivery| Queued { delivery, message: Some((receiver.clone(), id.clone())) }),
        );
        self.review(&receiver, &id, now);
    }

    fn parcel_mut(&mut self, receiver: &Address, id: &str) -> Option<&mut Parcel> {
        let number = self.messages.get(id)?.number;
        self.parcels.get_mut(receiver)?.get_mut(&number)
    }
}

/// A typing indication or an invitation would be stale by the time that it arrived.
fn can_wait(notification: &Notification) -> bool {
    match notification {
        Notification::Message(message) => matches!(message.content, IncomingContent::Text(_)),
        other => matches!(other, Notification::MultimediaMessage(_)),
    }
}
