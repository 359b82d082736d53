//! Subscriptions, and a host that POSTs to each callback in order.

use std::collections::VecDeque;

use omarest_chat::common::Delivery;

use super::*;

/// After this long a host gives up on a POST.
const TIMEOUT_SECONDS: u64 = 10;
/// Longer than any pause between two attempts.
const RECOVERY_SECONDS: u64 = 4_000;

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Works,
    Fails,
    Hangs,
}

pub(super) struct Callback<P> {
    resource: SubscriptionResource,
    ends_at: Timestamp,
    manner: Manner,
    queue: VecDeque<(P, Delivery<Notification>)>,
    under_way: Option<(P, Notification, Timestamp)>,
    /// The messages that it has taken, with their receivers.
    pub(super) taken: Vec<(User, usize)>,
}

impl<P> Callback<P> {
    /// The notification whose POST is under way.
    pub(super) fn post(&self) -> Option<&Notification> {
        self.under_way.as_ref().map(|(_, notification, _)| notification)
    }
}

impl<H: Host> Simulation<'_, '_, H> {
    pub(super) fn subscribe(&mut self, owner: &str) {
        let (data, seconds) = (self.padding(), [3, 150, 90_000, 90_000][self.below(4)]);
        let manner = self.manner();
        self.subscribe_with(owner, data, seconds, manner);
    }

    pub(super) fn disturb_a_subscription(&mut self) {
        let live: Vec<usize> = self.live().collect();
        let Some(index) = live.get(self.below(live.len() + 1)).copied() else {
            let owner = USERS.get(self.below(USERS.len() + 1)).unwrap_or(&PLATFORM);
            return self.subscribe(owner);
        };
        let resource = self.callbacks[index].resource.clone();
        match self.below(12) {
            0..=3 => self.callbacks[index].manner = self.manner(),
            4 | 5 => self.refresh(index),
            6 | 7 => self.subscribe(resource.user_id.as_str()),
            8 | 9 => {
                let answer = self.call(DeleteSubscription::on(&resource));
                self.check(Promise::Links, "a subscription can be deleted", answer.is_ok(), answer);
                self.callbacks[index].ends_at = self.now;
                if self.chance(2, 3) {
                    self.subscribe(resource.user_id.as_str());
                }
            }
            10 => {
                self.host.cancel(&resource, self.now);
                self.callbacks[index].ends_at = self.now;
            }
            _ => {
                let unknown = ChatNotificationSubscription::new(CallbackReference::new("http://client.example/"));
                let answer = self.call(CreateSubscription::new("tel:+19585550199", unknown.with_list_id(LIST)));
                self.check(Promise::Success, "an unknown list is refused", answer.is_err(), ());
            }
        }
    }

    /// Lets time pass. A POST that hangs for too long has failed.
    pub(super) fn wait(&mut self, seconds: u64) {
        let end = after(self.now, seconds);
        for index in 0..self.callbacks.len() {
            self.callbacks[index].under_way.as_ref().is_some_and(|(.., until)| *until <= end).then(|| {
                self.answer(index, false);
            });
        }
        self.now = end;
    }

    /// Sends all that can be sent at this moment.
    pub(super) fn post(&mut self) {
        for _ in 0..10_000 {
            while let Some((post, delivery)) = self.host.next_post(self.now) {
                let index = delivery.callback.notify_url.as_str().rsplit('/').next().and_then(|n| n.parse().ok());
                match index.and_then(|index: usize| self.callbacks.get_mut(index)) {
                    Some(callback) => callback.queue.push_back((post, delivery)),
                    None => self.host.acknowledge(post, true, self.now),
                }
            }
            if (0..self.callbacks.len()).filter(|index| self.work_on(*index)).count() == 0 {
                return;
            }
        }
        self.check(Promise::Delivery, "attempts pause", false, ());
    }

    /// Gives every user a working subscription in one of three ways, and sees that nothing is stranded.
    pub(super) fn calm_down(&mut self) {
        let mut prompt = Vec::new();
        for (user, address) in USERS.iter().enumerate() {
            let lasts = |callback: &Callback<_>| callback.ends_at > after(self.now, 2 * RECOVERY_SECONDS);
            let own = (self.callbacks.iter()).position(|c| c.resource.user_id.as_str() == *address && lasts(c));
            let way = own.map(|index| (index, self.below(3)));
            if let Some((index, 0 | 1)) = way {
                self.callbacks[index].manner = Manner::Works;
            }
            match way {
                Some((_, 0)) => continue,
                Some((index, 1)) if self.callbacks[index].under_way.is_none() => self.refresh(index),
                Some((_, 1)) => continue,
                _ => {
                    for index in self.live().collect::<Vec<_>>().into_iter().rev().skip(1) {
                        // Makes room in the list of subscriptions, which is a document too.
                        if self.callbacks[index].resource.user_id.as_str() == *address {
                            drop(self.call(DeleteSubscription::on(self.callbacks[index].resource.clone())));
                            self.callbacks[index].ends_at = self.now;
                        }
                    }
                    self.subscribe_with(address, String::new(), 90_000, Manner::Works);
                }
            }
            prompt.push(user);
        }
        self.post();
        for user in prompt {
            self.check_invitations_arrived(user);
            self.check_group_invitations_arrived(user);
            self.check_messages_arrived(user);
        }
        for _ in 0..2 {
            self.wait(RECOVERY_SECONDS / 2);
            self.post();
        }
        self.callbacks.iter_mut().for_each(|callback| callback.manner = Manner::Works);
        self.post();
        (0..USERS.len()).for_each(|user| self.check_messages_arrived(user));
        // A message that is tried only once may still be queued for a callback that has just recovered.
        self.wait(RECOVERY_SECONDS);
        self.post();
        self.check_messages_ended();

        self.wait(1 << 24);
        self.post();
        let is_at_rest = self.host.is_at_rest();
        self.check(Promise::Delivery, "in the end nothing is left", is_at_rest, ());
    }

    fn manner(&mut self) -> Manner {
        [Manner::Works, Manner::Works, Manner::Works, Manner::Fails, Manner::Hangs][self.below(5)]
    }

    fn live(&self) -> impl Iterator<Item = usize> {
        (0..self.callbacks.len()).filter(|index| self.now < self.callbacks[*index].ends_at)
    }

    fn subscribe_with(&mut self, owner: &str, data: String, seconds: i32, manner: Manner) {
        let url = format!("http://client.example/{}", self.callbacks.len());
        let mut subscription = ChatNotificationSubscription::new(CallbackReference::new(url).with_callback_data(data));
        subscription.list_id = (owner == PLATFORM).then(|| LIST.into());
        let Ok(created) = self.call(CreateSubscription::new(owner, subscription.with_duration(seconds))) else {
            return;
        };
        self.callbacks.push(Callback {
            resource: SubscriptionResource::from_url(&created.location).unwrap(),
            ends_at: after(self.now, seconds.unsigned_abs().into()),
            manner,
            queue: VecDeque::new(),
            under_way: None,
            taken: Vec::new(),
        });
        let list = self.call(ListSubscriptions::new(owner)).unwrap();
        self.check_size(&list);
    }

    fn refresh(&mut self, index: usize) {
        let answer = self.call(SetSubscriptionDuration::new(self.callbacks[index].resource.clone(), 90_000));
        self.check(Promise::Links, "a subscription can be refreshed", answer.is_ok(), answer);
        self.callbacks[index].ends_at = after(self.now, 90_000);
    }

    /// Begins or ends a POST. Returns whether it did.
    fn work_on(&mut self, index: usize) -> bool {
        let callback = &mut self.callbacks[index];
        let (manner, has_ended) = (callback.manner, callback.ends_at <= self.now);
        if callback.under_way.is_some() {
            return (manner != Manner::Hangs).then(|| self.answer(index, manner == Manner::Works)).is_some();
        }
        let Some((post, Delivery { notification, .. })) = callback.queue.pop_front() else {
            return false;
        };
        if !self.host.is_wanted(&post, self.now) {
            self.host.acknowledge(post, false, self.now);
            return true;
        }
        let is_farewell = matches!(notification, Notification::SubscriptionCancellation(_));
        self.check(Promise::SilenceAfterTheEnd, "only a farewell follows the end", has_ended == is_farewell, index);
        self.check_size(&notification);
        self.callbacks[index].under_way = Some((post, notification, after(self.now, TIMEOUT_SECONDS)));
        true
    }

    fn answer(&mut self, index: usize, was_taken: bool) {
        let (post, notification, _) = self.callbacks[index].under_way.take().unwrap();
        self.host.acknowledge(post, was_taken, self.now);
        let Some(link) = notification.links().first().filter(|_| was_taken) else {
            return;
        };
        let user = if let Ok(chat) = SessionResource::from_url(&link.href) {
            self.hear_in_a_chat(&chat, &notification);
            chat.user_id
        } else if let Ok(group) = GroupResource::from_url(&link.href) {
            self.hear_in_a_group(&group, &notification);
            group.user_id
        } else {
            return;
        };
        if let Some(user) = user_of(&user) {
            self.hear_of_a_message(index, user, notification);
        }
    }
}
