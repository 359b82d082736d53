//! A user's document inside a row, for `#[serde(with = "kept")]`.
//!
//! A document's serde form loses the namespaces and attributes of unknown members, and is not read back past the
//! default limits. Where that matters, a string with the document's XML or JSON stands in its place.

use std::fmt;
use std::marker::PhantomData;

use omarest_common::Document;
use omarest_common::codec::{Limits, ReadOptions};
use omarest_common::store::engine::{from_json, to_json};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserializer, Serialize, Serializer, ser};

use crate::model::*;

pub(super) trait Kept: Document + Serialize + DeserializeOwned + PartialEq {
    /// Whether it is known to have no unknown member, which saves reading it back.
    fn is_plain(&self) -> bool;
}

impl Kept for ChatNotificationSubscription {
    fn is_plain(&self) -> bool {
        self.extensions.is_empty() && self.callback_reference.extensions.is_empty()
    }
}

impl Kept for ChatSessionInformation {
    fn is_plain(&self) -> bool {
        self.extensions.is_empty() && self.service_capability.is_empty() && self.initial_message.is_none()
    }
}

impl Kept for GroupChatSessionInformation {
    fn is_plain(&self) -> bool {
        self.extensions.is_empty() && self.participant.iter().all(Kept::is_plain)
    }
}

impl Kept for ParticipantInformation {
    fn is_plain(&self) -> bool {
        self.extensions.is_empty()
    }
}

/// The rules make a notification's outside. Only what it carries is a user's.
impl Kept for Notification {
    fn is_plain(&self) -> bool {
        match self {
            Self::Message(ChatMessageNotification { content: IncomingContent::Text(text), .. }) => {
                text.extensions.is_empty()
            }
            other => matches!(other, Self::MessageStatus(_) | Self::Event(_) | Self::ParticipantStatus(_)),
        }
    }
}

pub(super) fn serialize<D: Kept, S: Serializer>(document: &D, serializer: S) -> Result<S::Ok, S::Error> {
    let comes_back =
        || to_json(document).and_then(|json| from_json::<D>(&[], &json)).is_ok_and(|back| back == *document);
    if document.is_plain() || comes_back() {
        return document.serialize(serializer);
    }
    let json: String = document.to_json();
    let text: Option<String> = match read::<D>(&json) {
        Some(back) if back == *document => Some(json),
        back => document.to_xml().ok().filter(|xml| read::<D>(xml).is_some()).or(back.map(|_| json)),
    };
    serializer.serialize_str(&text.ok_or_else(|| ser::Error::custom("a document is too deep to be read back"))?)
}

pub(super) fn deserialize<'de, D: Kept, De: Deserializer<'de>>(deserializer: De) -> Result<D, De::Error> {
    deserializer.deserialize_any(EitherForm(PhantomData))
}

fn read<D: Document>(text: &str) -> Option<D> {
    ReadOptions::new().with_limits(Limits::widest()).read(text).ok()
}

struct EitherForm<D>(PhantomData<D>);

impl<'de, D: Kept> Visitor<'de> for EitherForm<D> {
    type Value = D;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a document, or its text")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<D, E> {
        read(text).ok_or_else(|| E::custom("the text of a document is unreadable"))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<D, A::Error> {
        D::deserialize(MapAccessDeserializer::new(map))
    }
}
