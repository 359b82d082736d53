//! A channel's rows, and its lifetime.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `channel.head` | user, id | [`Channel`] |
//! | `channel.callback` | token | The key of the head |
//! | `channel.item` | id, number | A notification that waits |

use std::time::Duration;

use omarest_common::codec::{Format, Timestamp};
use omarest_common::engine::hooks::{Failure, Hooks, Step, time};
use omarest_common::exceptions::UNKNOWN_RESOURCE;
use omarest_common::store::engine::{Key, from_json};
use omarest_common::store::{StoreError, Wait};
use omarest_common::{Address, Refusal};
use serde::{Deserialize, Serialize};

use super::ChannelEngine;

pub(super) const HEAD: &str = "channel.head";

#[derive(Serialize, Deserialize)]
pub(super) struct Channel {
    /// In its canonical form.
    pub(super) user: String,
    pub(super) id: String,
    /// What its callbackURL ends in.
    pub(super) token: String,
    /// The XML or JSON of the request that created it.
    pub(super) requested: String,
    pub(super) is_socket: bool,
    /// Whether it was created in JSON, which the server's connChecks then are too.
    pub(super) is_json: bool,
    pub(super) max_notifications: u16,
    pub(super) wait_seconds: i32,
    /// What each renewal grants.
    pub(super) lifetime_seconds: i32,
    pub(super) expires: Timestamp,
    /// The time of its timer. A renewal leaves it, and it is moved when it fires early.
    pub(super) timer: Option<Timestamp>,
    /// The poll or the WebSocket that notifications go to.
    pub(super) reader: Option<Reader>,
    pub(super) backlog: Backlog,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reader {
    pub(super) id: u128,
    /// When the poll began, or the WebSocket was opened or last checked.
    pub(super) since: Timestamp,
    /// The lifetime that the last connCheck offered, until it is answered.
    pub(super) offered_seconds: Option<i32>,
    pub(super) unanswered_checks: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Backlog {
    /// The number of the first item.
    pub(super) first: u64,
    pub(super) length: u64,
    pub(super) bytes: u64,
}

/// What a timer holds.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Alarm {
    Expire {
        user: String,
        id: String,
    },
    /// A channel has ended with more items than one transaction drops.
    Drain {
        id: String,
    },
}

pub(super) fn seconds(count: i32) -> Duration {
    Duration::from_secs(count.try_into().unwrap_or(0))
}

pub(super) fn unknown_channel() -> Refusal {
    UNKNOWN_RESOURCE.refusal(["resource", "notificationChannel"])
}

pub(super) fn head_key(user: &str, id: &str) -> Key {
    Key::new(HEAD).text(user).text(id)
}

pub(super) fn callback_key(token: &str) -> Key {
    Key::new("channel.callback").text(token)
}

impl Channel {
    /// A channel whose time is up is gone, however late its timer is.
    pub(super) fn load(step: &mut Step<'_, '_>, key: &[u8]) -> Result<Option<Self>, StoreError> {
        Ok(step.rows.load::<Self>(key)?.filter(|channel| step.now < channel.expires))
    }

    pub(super) fn open(step: &mut Step<'_, '_>, user: &Address, id: &str) -> Result<Self, Failure> {
        Ok(Self::load(step, &head_key(&user.canonical(), id))?.ok_or_else(unknown_channel)?)
    }

    pub(super) fn of_callback(step: &mut Step<'_, '_>, token: &str) -> Result<Option<Self>, StoreError> {
        step.rows.get(&callback_key(token))?.map_or(Ok(None), |key| Self::load(step, &key))
    }

    /// Each of a user's channels, those whose time is up included.
    pub(super) fn all_of(step: &mut Step<'_, '_>, user: &Address) -> Result<Vec<Self>, StoreError> {
        let rows = step.rows.under(&Key::new(HEAD).text(&user.canonical()), usize::MAX)?;
        rows.iter().map(|(key, content)| from_json(key, content)).collect()
    }

    pub(super) fn key(&self) -> Key {
        head_key(&self.user, &self.id)
    }

    pub(super) fn format(&self) -> Format {
        if self.is_json { Format::Json } else { Format::Xml }
    }

    pub(super) fn renew(&mut self, from: Timestamp) {
        self.expires = from.saturating_add(seconds(self.lifetime_seconds));
    }

    /// Rounded up, so that it is never zero.
    pub(super) fn seconds_left(&self, now: Timestamp) -> i32 {
        let left: u128 = self.expires.saturating_duration_since(now).as_nanos().div_ceil(1_000_000_000);
        left.try_into().unwrap_or(i32::MAX).min(self.lifetime_seconds)
    }

    /// Makes a new poll or WebSocket the reader, and wakes the one that it replaces. 5.3.19 and I.3.
    pub(super) fn seat_reader(&mut self, step: &mut Step<'_, '_>) -> u128 {
        self.wake_reader(step);
        let id: u128 = step.ids.number();
        self.reader = Some(Reader { id, since: step.now, offered_seconds: None, unanswered_checks: 0 });
        id
    }

    pub(super) fn wake_reader(&self, step: &mut Step<'_, '_>) {
        if self.reader.is_some() {
            step.rows.signal(self.topic());
        }
    }

    pub(super) fn wait(&self, reader: u128, until: Timestamp, now: Timestamp) -> Wait {
        Wait::new(self.topic(), until.saturating_duration_since(now), reader.to_be_bytes().to_vec())
    }

    fn topic(&self) -> Key {
        Key::new("channel").text(&self.id)
    }
}

impl ChannelEngine {
    pub(super) fn save(&self, step: &mut Step<'_, '_>, channel: &mut Channel) -> Result<(), StoreError> {
        if channel.timer.is_none_or(|timer| channel.expires < timer) {
            let alarm: Alarm = Alarm::Expire { user: channel.user.clone(), id: channel.id.clone() };
            self.set_timer(step, &channel.id, &alarm, channel.timer, Some(channel.expires))?;
            channel.timer = Some(channel.expires);
        }
        step.rows.save(channel.key(), channel)
    }

    /// Removes a channel. Whoever reads it gets 404 at once. 6.2.6.
    pub(super) fn end(&self, step: &mut Step<'_, '_>, channel: &Channel) -> Result<(), StoreError> {
        channel.wake_reader(step);
        step.rows.delete_unread(channel.key());
        step.rows.delete(callback_key(&channel.token))?;
        self.timers().set(step.rows, &Key::new(&channel.id), &[], channel.timer.map(time), None);
        if channel.backlog.length > 0 { self.drain(step, &channel.id) } else { Ok(()) }
    }

    pub(super) fn ring(&self, step: &mut Step<'_, '_>, content: &[u8]) -> Result<(), StoreError> {
        match from_json(b"timer", content)? {
            Alarm::Drain { id } => self.drain(step, &id),
            Alarm::Expire { user, id } => match step.rows.load::<Channel>(&head_key(&user, &id))? {
                Some(channel) if channel.expires <= step.now => self.end(step, &channel),
                Some(channel) => self.save(step, &mut Channel { timer: None, ..channel }),
                None => Ok(()),
            },
        }
    }

    fn drain(&self, step: &mut Step<'_, '_>, id: &str) -> Result<(), StoreError> {
        // A little later, or one `advance` would fire it again and again.
        let soon: Timestamp = step.now.saturating_add(Duration::from_millis(1));
        let next: Option<Timestamp> = self.drop_some(step, id)?.then_some(soon);
        self.set_timer(step, id, &Alarm::Drain { id: id.to_owned() }, None, next)
    }

    fn set_timer(
        &self,
        step: &mut Step<'_, '_>,
        id: &str,
        alarm: &Alarm,
        old: Option<Timestamp>,
        new: Option<Timestamp>,
    ) -> Result<(), StoreError> {
        let content: Vec<u8> = omarest_common::store::engine::to_json(alarm)?;
        self.timers().set(step.rows, &Key::new(id), &content, old.map(time), new.map(time));
        Ok(())
    }
}
