//! A queue of letters for each subscription, whose first letter one worker at a time can lease.
//!
//! A queue that holds letters has a head row and one timer, which is due when its first letter may be leased: at
//! once, after a failure's delay, or when a lease lapses. An empty queue has no rows.

use bytes::Bytes;
use omarest_codec::Timestamp;
use omarest_store::engine::{Fired, Key, Rows, Timers};
use omarest_store::{Ids, StoreError};
use serde::{Deserialize, Serialize};

use super::hooks::{Fate, Hooks, Step, time};

/// The topic that is [signalled](omarest_store::Transaction::signal) when a notification can be leased.
pub const OUTBOX: &[u8] = b"outbox";

/// Bounds the size of a transaction that meets the queue of a subscription which has ended.
const DROPS_AT_ONCE: usize = 64;

/// A notification to POST, leased to one worker. [`settle`](super::Engine::settle) it afterwards.
#[derive(Clone, Debug)]
#[must_use = "the next notification for this subscription waits until it is settled, or its lease lapses"]
pub struct Dispatch {
    request: http::Request<Vec<u8>>,
    queue: Key,
    lease: u128,
    letter: Bytes,
}

impl Dispatch {
    /// The POST. The subscriber chose its URL, so decide whether the server may connect there.
    pub fn request(&self) -> &http::Request<Vec<u8>> {
        &self.request
    }
}

#[derive(Serialize, Deserialize)]
struct Head {
    /// The number of the first letter.
    first: u64,
    length: u64,
    /// How often the first letter was leased.
    attempts: u32,
    lease: Option<u128>,
    /// The time of the timer. `None` while it is firing.
    due: Option<Timestamp>,
}

struct Queue<'a, E: ?Sized> {
    engine: &'a E,
    name: &'a [u8],
    head: Head,
}

fn timers(engine: &(impl Hooks + ?Sized)) -> Timers {
    Timers::new(Key::new("outbox.timer").text(engine.name()))
}

impl<'a, E: Hooks + ?Sized> Queue<'a, E> {
    fn open(engine: &'a E, step: &mut Step<'_, '_>, name: &'a [u8]) -> Result<Self, StoreError> {
        let head: Head = Head { first: 0, length: 0, attempts: 0, lease: None, due: None };
        let mut queue: Self = Self { engine, name, head };
        if let Some(head) = step.rows.load(&queue.key("outbox.head"))? {
            queue.head = head;
        }
        Ok(queue)
    }

    fn key(&self, table: &str) -> Key {
        Key::new(table).text(self.engine.name()).bytes(self.name)
    }

    fn letter_key(&self, position: u64) -> Key {
        self.key("outbox.letter").number(self.head.first + position)
    }

    fn first_letter(&self, step: &mut Step<'_, '_>) -> Result<Bytes, StoreError> {
        step.rows.get(&self.letter_key(0))?.ok_or_else(|| StoreError::corrupt("a row of `outbox.letter` is missing"))
    }

    fn pop(&mut self, step: &mut Step<'_, '_>) -> Result<(), StoreError> {
        step.rows.delete(self.letter_key(0))?;
        self.head = Head { first: self.head.first + 1, length: self.head.length - 1, attempts: 0, ..self.head };
        Ok(())
    }

    /// Stores the head with its timer at `due`, or removes both if the queue is empty.
    fn close(mut self, step: &mut Step<'_, '_>, due: Timestamp) -> Result<(), StoreError> {
        let due: Option<Timestamp> = (self.head.length > 0).then_some(due);
        timers(self.engine).set(step.rows, self.name, self.name, self.head.due.map(time), due.map(time));
        if due.is_some_and(|due| due <= step.now) {
            step.rows.signal(OUTBOX.into());
        }
        self.head.due = due;
        match due {
            Some(_) => step.rows.save(self.key("outbox.head"), &self.head),
            None => step.rows.delete(self.key("outbox.head")),
        }
    }

    /// Ends the attempt under way. The engine hears last, since it may push to this very queue.
    fn end_attempt(mut self, step: &mut Step<'_, '_>, letter: &[u8], fate: Fate) -> Result<(), StoreError> {
        let (engine, policy) = (self.engine, self.engine.outbox_policy());
        let is_given_up: bool = fate == Fate::Failed
            && self.head.attempts >= policy.max_attempts
            && !engine.outlasts_attempts(step, letter)?;
        self.head.lease = None;
        if fate == Fate::Failed && !is_given_up {
            let retry: Timestamp = step.now.saturating_add(policy.delay(self.head.attempts));
            self.close(step, retry)?;
        } else {
            self.pop(step)?;
            self.close(step, step.now)?;
        }
        engine.note(step, letter, fate)?;
        if is_given_up { engine.note(step, letter, Fate::Dropped) } else { Ok(()) }
    }

    /// Acts on the queue's timer.
    fn fire(mut self, step: &mut Step<'_, '_>) -> Result<Option<Dispatch>, StoreError> {
        let (engine, name) = (self.engine, self.name);
        self.head.due = None;
        if self.head.lease.is_some() {
            let letter: Bytes = self.first_letter(step)?;
            return self.end_attempt(step, &letter, Fate::Failed).map(|()| None);
        }
        let mut dropped: Vec<Bytes> = Vec::new();
        let mut dispatch: Option<Dispatch> = None;
        while dispatch.is_none() && self.head.length > 0 && dropped.len() < DROPS_AT_ONCE {
            let letter: Bytes = self.first_letter(step)?;
            match engine.render(step, &letter)? {
                Some(request) => {
                    dispatch = Some(Dispatch { request, queue: name.into(), lease: step.ids.number(), letter });
                }
                None => {
                    self.pop(step)?;
                    dropped.push(letter);
                }
            }
        }
        self.head.lease = dispatch.as_ref().map(|dispatch| dispatch.lease);
        if let Some(dispatch) = &dispatch {
            self.head.attempts += 1;
            self.close(step, step.now.saturating_add(engine.outbox_policy().lease))?;
            engine.note(step, &dispatch.letter, Fate::Leased)?;
        } else {
            self.close(step, step.now)?;
        }
        dropped.iter().try_for_each(|letter| engine.note(step, letter, Fate::Dropped))?;
        Ok(dispatch)
    }
}

/// Adds a letter to a subscription's queue. Returns false if the queue is full; the letter then has no fate.
pub fn push(
    engine: &(impl Hooks + ?Sized),
    step: &mut Step<'_, '_>,
    queue: &Key,
    letter: &[u8],
) -> Result<bool, StoreError> {
    let mut queue = Queue::open(engine, step, queue)?;
    if queue.head.length >= engine.outbox_policy().max_queued as u64 {
        return Ok(false);
    }
    step.rows.put_unread(queue.letter_key(queue.head.length), letter);
    queue.head.length += 1;
    let due: Timestamp = queue.head.due.unwrap_or(step.now);
    queue.close(step, due).map(|()| true)
}

/// Forgets a queue's failures and ends its delay, as when its subscriber shows a sign of life.
pub fn hasten(engine: &(impl Hooks + ?Sized), step: &mut Step<'_, '_>, queue: &Key) -> Result<(), StoreError> {
    let mut queue = Queue::open(engine, step, queue)?;
    let Some(due) = queue.head.due else { return Ok(()) };
    queue.head.attempts = 0;
    let due: Timestamp = if queue.head.lease.is_some() { due } else { due.min(step.now) };
    queue.close(step, due)
}

/// Whether the first letter of a queue has failed since the queue was last hastened.
pub fn is_failing(engine: &(impl Hooks + ?Sized), step: &mut Step<'_, '_>, queue: &Key) -> Result<bool, StoreError> {
    let head: Head = Queue::open(engine, step, queue)?.head;
    Ok(head.attempts > u32::from(head.lease.is_some()))
}

/// Takes a dispatch's letter out of the outbox, for a channel to keep. `None` if the lease is not held any more.
///
/// The channel must later render it and note it as `Taken` or `Dropped`.
pub fn hand_over(
    engine: &(impl Hooks + ?Sized),
    step: &mut Step<'_, '_>,
    dispatch: &Dispatch,
) -> Result<Option<Bytes>, StoreError> {
    Ok(settle(engine, step, dispatch, Fate::HandedOver)?.then(|| dispatch.letter.clone()))
}

/// Ends an attempt that found its channel full. The subscriber is only slow, so the attempt does not count, and the
/// next comes after the shortest delay.
pub fn postpone(
    engine: &(impl Hooks + ?Sized),
    step: &mut Step<'_, '_>,
    dispatch: &Dispatch,
) -> Result<(), StoreError> {
    let mut queue = Queue::open(engine, step, &dispatch.queue)?;
    if queue.head.lease != Some(dispatch.lease) {
        return Ok(());
    }
    queue.head.attempts = 0;
    queue.end_attempt(step, &dispatch.letter, Fate::Failed)
}

pub(super) fn lease(
    engine: &(impl Hooks + ?Sized),
    rows: &mut Rows<'_>,
    limit: usize,
    now: Timestamp,
    ids: &mut dyn Ids,
) -> Result<(Vec<Dispatch>, Fired), StoreError> {
    let mut dispatches: Vec<Dispatch> = Vec::new();
    if limit == 0 {
        return Ok((dispatches, Fired::default()));
    }
    let fired: Fired = timers(engine).run(rows, time(now), limit, |rows, _, name| {
        let step: &mut Step<'_, '_> = &mut Step { rows, now, ids };
        dispatches.extend(Queue::open(engine, step, &name)?.fire(step)?);
        Ok(())
    })?;
    Ok((dispatches, fired))
}

pub(super) fn is_wanted(
    engine: &(impl Hooks + ?Sized),
    step: &mut Step<'_, '_>,
    dispatch: &Dispatch,
) -> Result<bool, StoreError> {
    let head: Head = Queue::open(engine, step, &dispatch.queue)?.head;
    let is_held: bool = head.lease == Some(dispatch.lease) && head.due.is_some_and(|due| step.now < due);
    Ok(is_held && engine.render(step, &dispatch.letter)?.is_some())
}

/// Returns whether the lease was still held.
pub(super) fn settle(
    engine: &(impl Hooks + ?Sized),
    step: &mut Step<'_, '_>,
    dispatch: &Dispatch,
    fate: Fate,
) -> Result<bool, StoreError> {
    let queue = Queue::open(engine, step, &dispatch.queue)?;
    let is_held: bool = queue.head.lease == Some(dispatch.lease);
    if is_held {
        queue.end_attempt(step, &dispatch.letter, fate)?;
    }
    Ok(is_held)
}
