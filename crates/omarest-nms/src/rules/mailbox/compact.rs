//! A row in a serde format that names no fields, such as compact MessagePack.
//!
//! A row leaves out an absent removal or payload, so its fifth value is told by its shape.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::rows::{Removal, Row};
use crate::codec::multipart::Part;

#[derive(Deserialize)]
#[serde(untagged)]
enum Fifth<T> {
    Removal(Removal),
    Metadata(T),
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Payload(#[serde(deserialize_with = "super::stored::payload::deserialize")] Option<Part>);

impl<T: Serialize> Serialize for Row<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Row<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(RowVisitor(PhantomData))
    }
}

struct RowVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for RowVisitor<T> {
    type Value = Row<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row of a mailbox")
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Row<T>, A::Error> {
        Row::deserialize(MapAccessDeserializer::new(fields))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<Row<T>, A::Error> {
        let values: &mut A = &mut values;
        let (id, parent, stored_at, mod_seq) = (next(values)?, next(values)?, next(values)?, next(values)?);
        let (removal, metadata): (Option<Removal>, T) = match next(values)? {
            Fifth::Removal(removal) => (Some(removal), next(values)?),
            Fifth::Metadata(metadata) => (None, metadata),
        };
        let payload: Option<Part> = values.next_element()?.and_then(|Payload(part)| part);
        Ok(Row { id, parent, stored_at, mod_seq, removal, metadata, payload })
    }
}

fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(values: &mut A) -> Result<T, A::Error> {
    values.next_element()?.ok_or_else(|| A::Error::custom("a row of the mailbox is cut short"))
}
