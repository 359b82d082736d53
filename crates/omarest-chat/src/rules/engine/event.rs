//! One event's view of the engine, and rows that have a deadline.

use omarest_common::bytes::Bytes;
use omarest_common::codec::Timestamp;
use omarest_common::engine::hooks::{Failure, Hooks, Step, time};
use omarest_common::store::engine::{Key, from_json, to_json};
use omarest_common::store::{KeyRange, StoreError};
use omarest_common::{Address, Refusal};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::groups::StoredGroup;
use super::messages::StoredMessage;
use super::receipts::Receipt;
use super::sessions::StoredSession;
use super::subscriptions::StoredSubscription;
use super::{ChatEngine, Sink};
use crate::rules::Context;

/// How many rows one read of a range asks for.
const PAGE: usize = 256;

pub(in crate::rules) type Stored<T> = Result<T, StoreError>;
pub(super) type Answer<T> = Result<T, Failure>;

/// A request, a timer or a POST's end, while it is dealt with.
pub(in crate::rules) struct Event<'e, 's, 'tx> {
    pub(super) cx: Context<'e>,
    pub(super) step: &'e mut Step<'s, 'tx>,
    pub(super) sink: &'e mut dyn Sink,
    engine: &'e ChatEngine,
}

/// A row with a deadline.
pub(super) trait Timed: Serialize + DeserializeOwned {
    /// Stored in its timer. Timers of one moment fire in this order.
    const KIND: u8;

    /// `None` once the row is over.
    fn deadline(&self) -> Option<Timestamp>;

    /// Acts on the deadline, which is the event's time.
    fn advance(event: &mut Event<'_, '_, '_>, row: Open<Self>) -> Stored<()>;
}

/// A [`Timed`] row that is being worked on, until it is [kept](Event::keep).
pub(super) struct Open<T> {
    pub(super) value: T,
    key: Key,
    timer: Option<Timestamp>,
}

impl<T> Open<T> {
    /// A row that is not stored yet.
    pub(super) fn new(key: Key, value: T) -> Self {
        Self { value, key, timer: None }
    }
}

impl<'e, 's, 'tx> Event<'e, 's, 'tx> {
    pub(in crate::rules) fn new(engine: &'e ChatEngine, step: &'e mut Step<'s, 'tx>, sink: &'e mut dyn Sink) -> Self {
        Self { cx: Context::new(&engine.server, &engine.policy, step.now), step, sink, engine }
    }

    /// Acts on a timer that has come.
    pub(in crate::rules) fn fire(&mut self, timer: &[u8]) -> Stored<()> {
        match timer.split_first() {
            Some((&StoredGroup::KIND, key)) => self.fire_row::<StoredGroup>(key),
            Some((&StoredSession::KIND, key)) => self.fire_row::<StoredSession>(key),
            Some((&StoredMessage::KIND, key)) => self.fire_row::<StoredMessage>(key),
            Some((&StoredSubscription::KIND, key)) => self.fire_row::<StoredSubscription>(key),
            Some((&Receipt::KIND, key)) => self.fire_row::<Receipt>(key),
            _ => Err(StoreError::corrupt("a timer of Chat's is of no known kind")),
        }
    }

    /// Does some work that has no effect if it is refused.
    pub(super) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Event<'_, '_, '_>) -> Answer<T>,
    ) -> Stored<Result<T, Refusal>> {
        let result: Result<T, Refusal> =
            self.step.attempt(|step| work(&mut Event::new(self.engine, step, self.sink)))?;
        if result.is_err() {
            self.sink.take_back();
        }
        Ok(result)
    }

    /// A row as it would be if no timer were late.
    pub(super) fn open<T: Timed>(&mut self, key: &Key) -> Stored<Option<Open<T>>> {
        loop {
            match self.peek::<T>(key)? {
                Some(row) if self.cx.is_due(row.timer) => self.advance(row)?,
                row => return Ok(row),
            }
        }
    }

    /// A row as it is stored.
    pub(super) fn peek<T: Timed>(&mut self, key: &[u8]) -> Stored<Option<Open<T>>> {
        Ok(self.step.rows.load(key)?.map(|value: T| Open { timer: value.deadline(), value, key: key.into() }))
    }

    /// Stores a row and moves its timer, or deletes both if it is over.
    pub(super) fn keep<T: Timed>(&mut self, row: &mut Open<T>) -> Stored<()> {
        let deadline: Option<Timestamp> = row.value.deadline();
        self.set_timer(row, deadline);
        match deadline {
            Some(_) => self.step.rows.put_unread(row.key.clone(), &to_json(&row.value)?),
            None => self.step.rows.delete_unread(row.key.clone()),
        }
        Ok(())
    }

    pub(super) fn remove<T: Timed>(&mut self, row: &mut Open<T>) {
        self.set_timer(row, None);
        self.step.rows.delete_unread(row.key.clone());
    }

    /// The rows whose keys extend `prefix`. Something must bound their number.
    pub(super) fn all<T: DeserializeOwned>(&mut self, prefix: &Key) -> Stored<Vec<T>> {
        self.first(prefix, usize::MAX)
    }

    /// As [`all`](Self::all), up to a limit.
    pub(super) fn first<T: DeserializeOwned>(&mut self, prefix: &Key, limit: usize) -> Stored<Vec<T>> {
        let (mut start, end): (Key, Key) = (prefix.clone(), prefix.end());
        let mut values: Vec<T> = Vec::new();
        loop {
            let wanted: usize = PAGE.min(limit - values.len());
            let page: Vec<(Bytes, Bytes)> = self.step.rows.range(KeyRange::new(&start, &end), wanted)?;
            for (key, content) in &page {
                values.push(from_json(key, content)?);
            }
            match page.get(PAGE - 1).filter(|_| values.len() < limit) {
                Some((last, _)) => start = Key::from(&**last).successor(),
                None => return Ok(values),
            }
        }
    }

    fn fire_row<T: Timed>(&mut self, key: &[u8]) -> Stored<()> {
        self.peek::<T>(key)?.map_or(Ok(()), |row| self.advance(row))
    }

    fn advance<T: Timed>(&mut self, mut row: Open<T>) -> Stored<()> {
        let present: Timestamp = self.cx.now;
        self.cx.now = row.timer.unwrap_or(present);
        self.set_timer(&mut row, None);
        let result: Stored<()> = T::advance(self, row);
        self.cx.now = present;
        result
    }

    fn set_timer<T: Timed>(&mut self, row: &mut Open<T>, deadline: Option<Timestamp>) {
        let owner: Vec<u8> = [&[T::KIND], &*row.key].concat();
        self.engine.timers().set(self.step.rows, &owner, &owner, row.timer.map(time), deadline.map(time));
        row.timer = deadline;
    }
}

/// Begins the key of one of a user's rows, however the address is spelt.
pub(super) fn user_key(table: &str, user: &Address) -> Key {
    Key::new(table).text(&user.canonical())
}
