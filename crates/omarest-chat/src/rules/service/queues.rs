//! The letters of a [`Service`](super::Service).
//!
//! The outbox leases one letter of a subscription at a time. A service hands out all that it has, in the order in
//! which they arose. So when one fails its queue halts: the later ones are not wanted, and once they have all been
//! given back and the delay is over, they go out again.

use std::collections::{BTreeMap, BTreeSet};

use omarest_common::codec::Timestamp;
use omarest_common::engine::OutboxPolicy;
use omarest_common::engine::hooks::Step;
use omarest_common::store::engine::Key;

use crate::rules::engine::{Sink, Stored};

#[derive(Clone, Debug, Default)]
pub(super) struct Queues {
    queues: BTreeMap<Key, Queue>,
    /// The letters that can be handed out, by their numbers.
    ready: BTreeMap<u64, Key>,
    /// The halted queues that have all their letters back.
    retries: BTreeSet<(Timestamp, Key)>,
}

#[derive(Clone, Debug, Default)]
struct Queue {
    /// The letters that are not handed out, and how often each has failed.
    letters: BTreeMap<u64, (Vec<u8>, u32)>,
    handed_out: usize,
    halted_until: Option<Timestamp>,
}

/// A letter that is handed out.
#[derive(Debug)]
pub(super) struct Letter {
    pub(super) content: Vec<u8>,
    pub(super) failures: u32,
    queue: Key,
    number: u64,
}

/// What an event asks of the queues, which must wait until its rows are committed.
pub(super) enum Order {
    Push(Key, Vec<u8>),
    Hasten(Key),
    Close(Key),
}

pub(super) struct Orders<'a> {
    pub(super) queues: &'a Queues,
    pub(super) policy: &'a OutboxPolicy,
    pub(super) orders: Vec<Order>,
}

impl Orders<'_> {
    fn halted(&self, queue: &Key) -> Option<&Queue> {
        self.queues.queues.get(queue).filter(|queue| queue.halted_until.is_some())
    }
}

impl Sink for Orders<'_> {
    fn push(&mut self, _: &mut Step<'_, '_>, queue: Key, letter: Vec<u8>) -> Stored<bool> {
        let has_room: bool = self.halted(&queue).is_none_or(|halted| halted.letters.len() < self.policy.max_queued);
        self.orders.extend(has_room.then_some(Order::Push(queue, letter)));
        Ok(has_room)
    }

    fn is_failing(&mut self, _: &mut Step<'_, '_>, queue: Key) -> Stored<bool> {
        Ok(self.halted(&queue).is_some())
    }

    fn hasten(&mut self, _: &mut Step<'_, '_>, queue: Key) -> Stored<()> {
        self.orders.push(Order::Hasten(queue));
        Ok(())
    }

    fn close(&mut self, _: &mut Step<'_, '_>, queue: Key) -> Stored<()> {
        self.orders.push(Order::Close(queue));
        Ok(())
    }

    fn take_back(&mut self) {
        self.orders.clear();
    }
}

impl Queues {
    /// Returns the letters that the order has dropped. `last_number` is that of the last letter pushed.
    pub(super) fn carry_out(&mut self, order: Order, last_number: &mut u64, now: Timestamp) -> Vec<Vec<u8>> {
        match order {
            Order::Push(key, letter) => {
                *last_number += 1;
                let queue: &mut Queue = self.queues.entry(key.clone()).or_default();
                queue.letters.insert(*last_number, (letter, 0));
                if queue.halted_until.is_none() {
                    self.ready.insert(*last_number, key);
                }
            }
            Order::Hasten(key) => {
                self.change(&key, |queue| {
                    queue.halted_until = queue.halted_until.map(|until| until.min(now));
                    queue.letters.values_mut().take(1).for_each(|(_, failures)| *failures = 0);
                });
                self.advance(now);
            }
            Order::Close(key) => {
                self.change(&key, |queue| queue.halted_until = None);
                let letters = self.queues.remove(&key).unwrap_or_default().letters;
                letters.keys().for_each(|number| _ = self.ready.remove(number));
                return letters.into_values().map(|(letter, _)| letter).collect();
            }
        }
        Vec::new()
    }

    /// Lets the queues go on whose delay is over.
    pub(super) fn advance(&mut self, now: Timestamp) {
        while let Some((_, key)) = self.retries.first().filter(|(until, _)| *until <= now).cloned() {
            self.change(&key, |queue| queue.halted_until = None);
            let numbers = self.queues.get(&key).into_iter().flat_map(|queue| queue.letters.keys());
            self.ready.extend(numbers.map(|number| (*number, key.clone())));
        }
    }

    pub(super) fn deadline(&self) -> Option<Timestamp> {
        self.retries.first().map(|(until, _)| *until)
    }

    pub(super) fn hand_out(&mut self) -> Option<Letter> {
        let (number, key): (u64, Key) = self.ready.pop_first()?;
        let queue: &mut Queue = self.queues.get_mut(&key)?;
        let (content, failures): (Vec<u8>, u32) = queue.letters.remove(&number)?;
        queue.handed_out += 1;
        Some(Letter { content, failures, queue: key, number })
    }

    pub(super) fn is_halted(&self, letter: &Letter) -> bool {
        self.queues.get(&letter.queue).is_some_and(|queue| queue.halted_until.is_some())
    }

    /// A letter was taken, or is dropped.
    pub(super) fn finish(&mut self, letter: &Letter) {
        self.change(&letter.queue, |queue| queue.handed_out = queue.handed_out.saturating_sub(1));
    }

    /// A letter is to be tried again. Unless an earlier one has halted its queue, this one does.
    pub(super) fn put_back(&mut self, letter: Letter, policy: &OutboxPolicy, now: Timestamp) {
        let Letter { content, mut failures, queue: key, number } = letter;
        if let Some(queue) = self.queues.get(&key).filter(|queue| queue.halted_until.is_none()) {
            queue.letters.keys().for_each(|number| _ = self.ready.remove(number));
            failures = failures.saturating_add(1);
        }
        self.change(&key, |queue| {
            queue.halted_until.get_or_insert(now.saturating_add(policy.delay(failures)));
            queue.handed_out = queue.handed_out.saturating_sub(1);
            queue.letters.insert(number, (content, failures));
        });
    }

    /// Keeps `retries` true, and forgets a queue that is left with nothing.
    fn change(&mut self, key: &Key, change: impl FnOnce(&mut Queue)) {
        let Some(queue) = self.queues.get_mut(key) else {
            return;
        };
        let retry = |queue: &Queue| queue.halted_until.filter(|_| queue.handed_out == 0).map(|at| (at, key.clone()));
        retry(queue).inspect(|retry| _ = self.retries.remove(retry));
        change(queue);
        self.retries.extend(retry(queue));
        if queue.letters.is_empty() && queue.handed_out == 0 {
            self.queues.remove(key);
        }
    }
}
