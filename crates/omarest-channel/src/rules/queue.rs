//! The notifications that wait in a channel.
//!
//! An item is a line of JSON, its [`Cover`], and then either a document that was POSTed or another engine's letter.

use omarest_common::binding::Incoming;
use omarest_common::bytes::Bytes;
use omarest_common::codec::{Format, Limits, Timestamp, Tree, WriteOptions};
use omarest_common::engine::hooks::{self, Failure, Fate, Step, unavailable};
use omarest_common::engine::{Dispatch, Engine};
use omarest_common::exceptions::{FILE_TOO_LARGE, INVALID_VALUE};
use omarest_common::http::StatusCode;
use omarest_common::store::StoreError;
use omarest_common::store::engine::{Key, from_json, to_json};
use omarest_common::{Options, Refusal, http};
use serde::{Deserialize, Serialize};

use super::ChannelEngine;
use super::channel::{Channel, seconds, unknown_channel};
use super::list::List;

/// Bounds the size of a transaction that meets items which nobody wants.
const DROPS_AT_ONCE: usize = 64;

#[derive(Serialize, Deserialize)]
struct Cover {
    arrived: Timestamp,
    /// The name of the engine whose letter it is.
    source: Option<String>,
}

fn items_key(id: &str) -> Key {
    Key::new("channel.item").text(id)
}

fn unpack<'a>(key: &[u8], item: &'a [u8]) -> Result<(Cover, &'a [u8]), StoreError> {
    let mut parts = item.splitn(2, |byte| *byte == b'\n');
    Ok((from_json(key, parts.next().unwrap_or_default())?, parts.next().unwrap_or_default()))
}

impl ChannelEngine {
    /// Takes a POST to a callbackURL. 5.3.2.
    pub(super) fn take_post(
        &self,
        step: &mut Step<'_, '_>,
        token: &str,
        request: &http::Request<Bytes>,
    ) -> Result<(), Failure> {
        let channel: Channel = Channel::of_callback(step, token)?.ok_or_else(unknown_channel)?;
        let limit: u64 = self.policy.max_queued_bytes;
        if request.body().len() as u64 > limit {
            return Err(FILE_TOO_LARGE.refusal([&limit.to_string()]).with_status(StatusCode::PAYLOAD_TOO_LARGE).into());
        }
        let document: String = read_notification(request, self.server.options())?;
        if self.is_full(&channel) {
            return Err(unavailable().into());
        }
        Ok(self.push(step, channel, None, document.as_bytes())?)
    }

    /// Moves a letter from its outbox into a channel, or postpones it if that is full. Returns false if it is gone.
    pub(super) fn take_letter(
        &self,
        step: &mut Step<'_, '_>,
        token: &str,
        source: &dyn Engine,
        dispatch: &Dispatch,
    ) -> Result<bool, StoreError> {
        let Some(channel) = Channel::of_callback(step, token)? else {
            return Ok(false);
        };
        if self.is_full(&channel) {
            hooks::postpone(source, step, dispatch)?;
        } else if let Some(letter) = hooks::hand_over(source, step, dispatch)? {
            self.push(step, channel, Some(source.name()), &letter)?;
        }
        Ok(true)
    }

    fn is_full(&self, channel: &Channel) -> bool {
        channel.backlog.length >= self.policy.max_queued as u64 || channel.backlog.bytes >= self.policy.max_queued_bytes
    }

    fn push(
        &self,
        step: &mut Step<'_, '_>,
        mut channel: Channel,
        source: Option<&str>,
        content: &[u8],
    ) -> Result<(), StoreError> {
        let cover: Vec<u8> = to_json(&Cover { arrived: step.now, source: source.map(str::to_owned) })?;
        let key: Key = items_key(&channel.id).number(channel.backlog.first + channel.backlog.length);
        step.rows.put_unread(key, &[&cover, &b"\n"[..], content].concat());
        channel.backlog.length += 1;
        channel.backlog.bytes += content.len() as u64;
        // Only the first item and the one that fills a list change when the reader is answered.
        if [1, channel.max_notifications.into()].contains(&channel.backlog.length) {
            channel.wake_reader(step);
        }
        self.save(step, &mut channel)
    }

    /// When the waiting notifications are to go out: once they fill a list, or the first has waited for
    /// `maxWaitTime`. 5.3.6.
    pub(super) fn ripe_at(&self, step: &mut Step<'_, '_>, channel: &Channel) -> Result<Option<Timestamp>, StoreError> {
        if channel.backlog.length == 0 {
            return Ok(None);
        }
        if channel.wait_seconds == 0 || channel.backlog.length >= channel.max_notifications.into() {
            return Ok(Some(step.now));
        }
        let (key, item): (Key, Bytes) = first_item(step, channel)?;
        Ok(Some(unpack(&key, &item)?.0.arrived.saturating_add(seconds(channel.wait_seconds))))
    }

    /// Takes the first notifications that go into one list, and tells their engines. It may find that none of the
    /// first is wanted, and leave others waiting.
    pub(super) fn take(
        &self,
        step: &mut Step<'_, '_>,
        channel: &mut Channel,
        wanted: Option<Format>,
    ) -> Result<List, StoreError> {
        let mut list: List = List::new(wanted);
        let mut dropped: usize = 0;
        while channel.backlog.length > 0 && list.len() < channel.max_notifications.into() && dropped < DROPS_AT_ONCE {
            let (key, item): (Key, Bytes) = first_item(step, channel)?;
            let (cover, content): (Cover, &[u8]) = unpack(&key, &item)?;
            let source: Option<&dyn Engine> = self.source_of(&cover)?;
            let document: Option<Vec<u8>> = match source {
                Some(source) => source.render(step, content)?.map(http::Request::into_body),
                None => Some(content.to_vec()),
            };
            let fate: Fate = if document.is_some() { Fate::Taken } else { Fate::Dropped };
            if document.is_some_and(|document| !list.push(document, &self.sources)) {
                break;
            }
            dropped += usize::from(fate == Fate::Dropped);
            source.map_or(Ok(()), |source| source.note(step, content, fate))?;
            step.rows.delete_unread(key);
            channel.backlog.first += 1;
            channel.backlog.length -= 1;
            channel.backlog.bytes = channel.backlog.bytes.saturating_sub(content.len() as u64);
        }
        Ok(list)
    }

    /// Drops some items of a channel that has ended. Returns whether any may be left.
    pub(super) fn drop_some(&self, step: &mut Step<'_, '_>, id: &str) -> Result<bool, StoreError> {
        let items: Vec<(Bytes, Bytes)> = step.rows.under(&items_key(id), DROPS_AT_ONCE)?;
        for (key, item) in &items {
            let (cover, content): (Cover, &[u8]) = unpack(key, item)?;
            self.source_of(&cover)?.map_or(Ok(()), |source| source.note(step, content, Fate::Dropped))?;
            step.rows.delete_unread(Key::from(&**key));
        }
        Ok(items.len() == DROPS_AT_ONCE)
    }

    fn source_of(&self, cover: &Cover) -> Result<Option<&dyn Engine>, StoreError> {
        let missing = |name| StoreError::corrupt(format!("a channel holds a letter of `{name}`, which is no source"));
        cover.source.as_deref().map(|name| self.source(name).ok_or_else(|| missing(name))).transpose()
    }
}

fn first_item(step: &mut Step<'_, '_>, channel: &Channel) -> Result<(Key, Bytes), StoreError> {
    let key: Key = items_key(&channel.id).number(channel.backlog.first);
    let item: Bytes = step.rows.get(&key)?.ok_or_else(|| StoreError::corrupt("a row of `channel.item` is missing"))?;
    Ok((key, item))
}

/// A document of any API, written anew in its own format so that it can stand in a list.
fn read_notification(request: &http::Request<Bytes>, options: &Options) -> Result<String, Refusal> {
    // The list adds two levels, and must stay within a client's limit.
    let limits: Limits = options.limits().with_depth(options.limits().depth().saturating_sub(2));
    let tree: Tree = Incoming::from_request(request, &options.clone().with_limits(limits)).tree()?;
    let invalid = |why: &str| INVALID_VALUE.refusal(["element", "notification", why]);
    let name: &str = tree.root().ok_or_else(|| invalid("expected one root"))?.name();
    if !name.starts_with(char::is_alphabetic) || name.eq_ignore_ascii_case("ncListComplete") {
        return Err(invalid("a notificationList cannot hold this root"));
    }
    let format: Format = Format::detect(request.body()).unwrap_or(Format::Json);
    WriteOptions::new(format).write_tree(&tree).map_err(|error| invalid(&error.to_string()))
}
