//! An item of a received list that cannot be read.

use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize};

use super::{UpdateHandle, UpdateId, UserId};
use crate::error::Error;
use crate::json::spans;

/// An update of a [`FeedBatch`](super::FeedBatch), or a member of a [`Room`](super::Room), that cannot
/// be read. It is kept whole, and [`to_json`](crate::Document::to_json) writes it back in its place.
///
/// ```
/// use instantcmr_chat::operations::AcknowledgeUpdate;
/// use instantcmr_chat::{Document, FeedBatch};
///
/// let batch = FeedBatch::from_json(r#"{"rgdubm": [{"dubmid": "u-1", "rhnd": "h-1"}]}"#)?;
/// for update in &batch.unreadable {
///     assert_eq!(update.error().message(), "missing member `kdubm`");
///     // Put `update.json()` somewhere safe. Then take it off the feed, or it comes again.
///     let acknowledge = update.handle().map(|handle| AcknowledgeUpdate::new("acme", "erp", handle));
///     assert_eq!(acknowledge.unwrap().handle, "h-1");
/// }
/// # assert_eq!(batch.unreadable.len(), 1);
/// # Ok::<(), instantcmr_chat::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unreadable {
    index: usize,
    #[serde(deserialize_with = "well_formed")]
    json: String,
    error: Error,
}

impl Unreadable {
    /// The member under which serde keeps an entity's unreadable items.
    pub(crate) const KEY: &'static str = "$unreadable";

    pub(crate) fn new(index: usize, json: String, error: Error) -> Self {
        Self { index, json, error }
    }

    /// Its place in the list as it was sent, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The item as it was sent, less the white space between tokens.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// Why it cannot be read.
    pub fn error(&self) -> &Error {
        &self.error
    }

    /// What to acknowledge an update with, if that much can be read.
    pub fn handle(&self) -> Option<UpdateHandle> {
        self.member("rhnd").filter(|handle: &UpdateHandle| *handle != "")
    }

    /// What to recognize an update's repeated delivery by, if that much can be read.
    pub fn update_id(&self) -> Option<UpdateId> {
        self.member("dubmid").filter(|id: &UpdateId| *id != "")
    }

    /// Who a member is, if that much can be read.
    pub fn user(&self) -> Option<UserId> {
        self.member("userxtid").filter(|user: &UserId| *user != "")
    }

    pub(super) fn member<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_str(&self.json[spans::member(&self.json, key)?]).ok()
    }
}

/// The error is left out, since its position depends on how the list was laid out.
impl PartialEq for Unreadable {
    fn eq(&self, other: &Self) -> bool {
        (self.index, &self.json) == (other.index, &other.json)
    }
}

impl Eq for Unreadable {}

fn well_formed<'de, D: Deserializer<'de>>(source: D) -> Result<String, D::Error> {
    let json: String = String::deserialize(source)?;
    if spans::is_well_formed(&json) { Ok(json) } else { Err(de::Error::custom("a kept item is not JSON")) }
}
