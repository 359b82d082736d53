//! What answers a repeated creation whose session or group is over already.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.receipt` | user, tag | [`Receipt`] |

use std::time::Duration;

use omarest_common::codec::{AnyUri, Timestamp};
use omarest_common::store::engine::Key;
use omarest_common::{Address, Created};
use serde::{Deserialize, Serialize};

use super::event::{Event, Open, Stored, Timed, user_key};

/// How long after a creation its client may still be trying for the answer.
const RETRY_PERIOD: Duration = Duration::from_secs(10 * 60);

#[derive(Serialize, Deserialize)]
pub(super) struct Receipt {
    /// Of what was made.
    id: String,
    request: Vec<u8>,
    until: Timestamp,
}

impl Timed for Receipt {
    const KIND: u8 = 4;

    fn deadline(&self) -> Option<Timestamp> {
        Some(self.until)
    }

    fn advance(event: &mut Event<'_, '_, '_>, mut row: Open<Self>) -> Stored<()> {
        event.remove(&mut row);
        Ok(())
    }
}

/// A request that bears a correlator.
pub(super) struct Creation {
    key: Key,
    request: Vec<u8>,
}

impl Creation {
    /// `request` gives a text that is the same for a repeat. A key holds a long text as a digest.
    pub(super) fn of(user: &Address, tag: Option<&str>, request: impl FnOnce() -> String) -> Option<Self> {
        tag.map(|tag| Self { key: key(user, tag), request: Key::new("request").text(&request()).to_vec() })
    }
}

/// 200 with the URL that the first attempt was given. There is no document to go with it.
pub(super) fn repeat_of_ended<D>(url: AnyUri) -> Created<D> {
    let mut created: Created<D> = Created::reference(url);
    created.is_repeat = true;
    created
}

impl Event<'_, '_, '_> {
    /// The id of what the same request made a short while ago.
    pub(super) fn made_by(&mut self, creation: Option<&Creation>) -> Stored<Option<String>> {
        let Some(Creation { key, request }) = creation else {
            return Ok(None);
        };
        Ok(self.open::<Receipt>(key)?.filter(|row| row.value.request == *request).map(|row| row.value.id))
    }

    pub(super) fn keep_receipt(&mut self, creation: Option<Creation>, id: &str) -> Stored<()> {
        let Some(Creation { key, request }) = creation else {
            return Ok(());
        };
        self.peek::<Receipt>(&key)?.iter_mut().for_each(|earlier| self.remove(earlier));
        self.keep(&mut Open::new(key, Receipt { id: id.to_owned(), request, until: self.cx.after(RETRY_PERIOD) }))
    }

    /// A user who deletes what it made has had the answer, so its next request with that correlator is no repeat.
    pub(super) fn forget_receipt(&mut self, user: &Address, tag: Option<&str>) -> Stored<()> {
        if let Some(mut row) = tag.map_or(Ok(None), |tag| self.peek::<Receipt>(&key(user, tag)))? {
            self.remove(&mut row);
        }
        Ok(())
    }
}

fn key(user: &Address, tag: &str) -> Key {
    user_key("chat.receipt", user).text(tag)
}
