//! Deadlines as rows, in the order in which they come.

use bytes::Bytes;
use chrono::{DateTime, Utc};

use super::rows::{content, describe};
use super::{Key, Rows};
use crate::{KeyRange, StoreError};

/// The time of a timer.
pub type Time = DateTime<Utc>;

/// Turns a signed number into one that sorts the same way as bytes.
const BIAS: u64 = 1 << 63;

/// One table of timers. Setting one reads nothing, so requests do not meet here.
#[derive(Clone, Debug)]
pub struct Timers(Key);

/// How far [`Timers::run`] got.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Fired {
    /// The time of the first timer that is left, skipped ones apart.
    pub next: Option<Time>,
    /// Why timers were left as they are: a row that they concern is damaged, or from a later release.
    pub skipped: Vec<StoreError>,
}

impl Timers {
    /// The timers under a key such as `Key::new("chat.timer")`.
    pub fn new(table: Key) -> Self {
        Self(table)
    }

    /// Moves the timer of `owner`, whose own row remembers the time, from `old` to `new`. Timers of one time fire in
    /// the order of their owners, each with its `content`.
    pub fn set(&self, rows: &mut Rows<'_>, owner: &[u8], content: &[u8], old: Option<Time>, new: Option<Time>) {
        if old == new {
            return;
        }
        if let Some(old) = old {
            rows.delete_unread(self.key(old, owner));
        }
        if let Some(new) = new {
            rows.put_unread(self.key(new, owner), content);
        }
    }

    /// The time of the first timer.
    pub fn first(&self, rows: &mut Rows<'_>) -> Result<Option<Time>, StoreError> {
        Ok(self.run(rows, Time::MIN_UTC, 0, |_, _, _| Ok(()))?.next)
    }

    /// Removes and fires up to `limit` timers that are due, in order, those that firing sets included.
    pub fn run(
        &self,
        rows: &mut Rows<'_>,
        now: Time,
        mut limit: usize,
        mut fire: impl FnMut(&mut Rows<'_>, Time, Bytes) -> Result<(), StoreError>,
    ) -> Result<Fired, StoreError> {
        let (mut start, end): (Key, Key) = (self.0.clone(), self.0.end());
        let mut skipped: Vec<StoreError> = Vec::new();
        while let Some((key, value)) = rows.raw_range(KeyRange::new(&start, &end), 1)?.pop() {
            let due: Option<Time> = self.time_of(&key);
            if due.is_some_and(|due| due > now || limit == 0) {
                return Ok(Fired { next: due, skipped });
            }
            let mark = rows.mark();
            rows.delete_unread(Key::from(&*key));
            let due = due.ok_or_else(|| StoreError::corrupt(format!("{} has no time", describe(&key))));
            match due.and_then(|due| fire(rows, due, content(&key, value)?)) {
                Ok(()) => limit -= 1,
                Err(error) if error.is_of_one_row() => {
                    rows.roll_back(mark);
                    start = Key::from(&*key).successor();
                    skipped.push(error);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(Fired { next: None, skipped })
    }

    fn key(&self, time: Time, owner: &[u8]) -> Key {
        let key: Key = self.0.clone().number(time.timestamp().cast_unsigned() ^ BIAS);
        key.bytes(&time.timestamp_subsec_nanos().to_be_bytes()).bytes(owner)
    }

    fn time_of(&self, key: &[u8]) -> Option<Time> {
        let (seconds, rest): (&[u8; 8], &[u8]) = key.get(self.0.len()..)?.split_first_chunk()?;
        let seconds: i64 = (u64::from_be_bytes(*seconds) ^ BIAS).cast_signed();
        Time::from_timestamp(seconds, u32::from_be_bytes(*rest.first_chunk()?))
    }
}
