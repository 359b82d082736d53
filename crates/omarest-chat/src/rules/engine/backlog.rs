//! The parcels that wait for room in a subscription's queue.
//!
//! Each letter that leaves the queue lets the first of them in, so a queue is full while its backlog lasts. That holds
//! after the subscription's end too, which clears the backlog at the pace at which letters are dropped.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.backlog` | subscription id | The range of its entries' numbers, unless that is empty |
//! | `chat.backlog_entry` | subscription id, number | A parcel's user and id |

use std::ops::Range;

use omarest_common::Address;
use omarest_common::store::StoreError;
use omarest_common::store::engine::{Key, to_json};

use super::event::{Event, Stored};
use crate::operations::SubscriptionResource;

impl Event<'_, '_, '_> {
    /// Sends a parcel after those that came before it: at once, or when the queue has room.
    pub(super) fn send_in_turn(
        &mut self,
        to: &SubscriptionResource,
        parcel: (&Address, &str),
        packed: &[u8],
    ) -> Stored<()> {
        let numbers: Range<u64> = self.step.rows.load(&key(to))?.unwrap_or_default();
        if numbers.is_empty() && self.send(to, Some(parcel), packed)? {
            return Ok(());
        }
        self.step.rows.put_unread(entry_key(to, numbers.end), &to_json(&parcel)?);
        self.step.rows.save(key(to), &(numbers.start..numbers.end + 1))
    }

    /// Fills a queue from its backlog, passing over the parcels that have ended meanwhile.
    pub(super) fn catch_up(&mut self, to: &SubscriptionResource) -> Stored<()> {
        let Some(numbers) = self.step.rows.load::<Range<u64>>(&key(to))? else {
            return Ok(());
        };
        for number in numbers.clone() {
            let entry: Option<(Address, String)> = self.step.rows.load(&entry_key(to, number))?;
            let (user, id) = entry.ok_or_else(|| StoreError::corrupt("a row of `chat.backlog_entry` is missing"))?;
            if let Some(packed) = self.parcel_notice(&user, &id)?
                && !self.send(to, Some((&user, &id)), &packed)?
            {
                return self.step.rows.save(key(to), &(number..numbers.end));
            }
            self.step.rows.delete_unread(entry_key(to, number));
        }
        self.step.rows.delete(key(to))
    }
}

fn key(to: &SubscriptionResource) -> Key {
    Key::new("chat.backlog").text(&to.subscription_id)
}

fn entry_key(to: &SubscriptionResource, number: u64) -> Key {
    Key::new("chat.backlog_entry").text(&to.subscription_id).number(number)
}
