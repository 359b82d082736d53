//! An item in the serde form of a mailbox.
//!
//! It leaves out an absent removal or payload, so in a format that names no fields, such as compact
//! MessagePack, its fifth value is told by its shape.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::rows::{Id, Removal};
use crate::codec::Timestamp;
use crate::codec::multipart::Part;

#[derive(Serialize, Deserialize)]
#[serde(remote = "Self", rename = "Row")]
pub(super) struct Saved<T> {
    pub(super) id: Id,
    pub(super) parent: Id,
    pub(super) stored_at: Timestamp,
    pub(super) mod_seq: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) removal: Option<Removal>,
    pub(super) metadata: T,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) payload: Option<Part>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Fifth<T> {
    Removal(Removal),
    Metadata(T),
}

impl<T: Serialize> Serialize for Saved<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Saved<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(SavedVisitor(PhantomData))
    }
}

struct SavedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for SavedVisitor<T> {
    type Value = Saved<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row of a mailbox")
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Saved<T>, A::Error> {
        Saved::deserialize(MapAccessDeserializer::new(fields))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<Saved<T>, A::Error> {
        let values: &mut A = &mut values;
        let (id, parent, stored_at, mod_seq) = (next(values)?, next(values)?, next(values)?, next(values)?);
        let (removal, metadata): (Option<Removal>, T) = match next(values)? {
            Fifth::Removal(removal) => (Some(removal), next(values)?),
            Fifth::Metadata(metadata) => (None, metadata),
        };
        let payload: Option<Part> = values.next_element::<Option<Part>>()?.flatten();
        Ok(Saved { id, parent, stored_at, mod_seq, removal, metadata, payload })
    }
}

fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(values: &mut A) -> Result<T, A::Error> {
    values.next_element()?.ok_or_else(|| A::Error::custom("a row of the mailbox is cut short"))
}
