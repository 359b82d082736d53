//! What a post says.

use serde::de::{self, DeserializeOwned};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Extensions, UserId, quota};
use crate::error::Excerpt;
use crate::json::{Check, Checker};

const KIND: &str = "k";
const MESSAGE: &str = "msg";
const TEXT: &str = "st";
const ANNOUNCEMENT: &str = "update";
const CHANGES: &str = "roup";

/// The content of a post. The feed's `dubpayp` is the same.
#[doc(alias("payp", "dubpayp"))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Payload {
    /// Something that a user wrote.
    #[doc(alias = "msg")]
    #[non_exhaustive]
    Message {
        /// The message.
        #[doc(alias = "st")]
        text: String,
        /// Members that this version does not know.
        extensions: Extensions,
    },
    /// The server's note of a change to the room.
    #[doc(alias = "update")]
    #[non_exhaustive]
    Announcement {
        /// What changed.
        #[doc(alias = "roup")]
        changes: Announcement,
        /// Members that this version does not know.
        extensions: Extensions,
    },
    /// A kind that this version does not know.
    #[non_exhaustive]
    Other {
        /// The kind.
        #[doc(alias = "k")]
        kind: String,
        /// Every other member.
        extensions: Extensions,
    },
}

impl Payload {
    /// A message.
    pub fn message(text: impl Into<String>) -> Self {
        Self::Message { text: text.into(), extensions: Extensions::new() }
    }

    /// The kind as on the wire: `msg`, `update` or another.
    pub fn kind(&self) -> &str {
        match self {
            Self::Message { .. } => MESSAGE,
            Self::Announcement { .. } => ANNOUNCEMENT,
            Self::Other { kind, .. } => kind,
        }
    }

    /// The text, if this is a message.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Message { text, .. } => Some(text),
            _ => None,
        }
    }

    /// The changes, if this is an announcement.
    pub fn announcement(&self) -> Option<&Announcement> {
        match self {
            Self::Announcement { changes, .. } => Some(changes),
            _ => None,
        }
    }
}

impl From<Announcement> for Payload {
    fn from(changes: Announcement) -> Self {
        let extensions = Extensions::new();
        Self::Announcement { changes, extensions }
    }
}

impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry(KIND, self.kind())?;
        match self {
            Self::Message { text, extensions } => {
                map.serialize_entry(TEXT, text)?;
                extensions.write_into(&mut map, &[KIND, TEXT])?;
            }
            Self::Announcement { changes, extensions } => {
                map.serialize_entry(CHANGES, changes)?;
                extensions.write_into(&mut map, &[KIND, CHANGES])?;
            }
            Self::Other { extensions, .. } => extensions.write_into(&mut map, &[KIND])?,
        }
        map.end()
    }
}

impl<'de> Deserialize<'de> for Payload {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        // The kind may come last, and an unknown kind may give `st` or `roup` any shape.
        let mut extensions = Extensions::deserialize(source)?;
        let kind: String = take(&mut extensions, KIND)?;
        Ok(match kind.as_str() {
            MESSAGE => Self::Message { text: take(&mut extensions, TEXT)?, extensions },
            ANNOUNCEMENT => Self::Announcement { changes: take(&mut extensions, CHANGES)?, extensions },
            _ => Self::Other { kind, extensions },
        })
    }
}

fn take<T: DeserializeOwned, E: de::Error>(members: &mut Extensions, key: &'static str) -> Result<T, E> {
    let value = members.remove(key).ok_or_else(|| E::missing_field(key))?;
    serde_path_to_error::deserialize(value).map_err(|error| E::custom(format_args!("in `{key}`: {error}")))
}

#[cfg(feature = "schema")]
impl crate::describe::Describe for Payload {
    fn describe(definitions: &mut crate::describe::Definitions) -> serde_json::Value {
        let message = definitions.entity(
            MESSAGE,
            "Something that a user wrote.",
            &[
                (KIND, true, "", |_| serde_json::json!({"type": "string", "const": MESSAGE})),
                (TEXT, true, "", String::describe),
            ],
        );
        let announcement = definitions.entity(
            ANNOUNCEMENT,
            "The server's note of a change to the room.",
            &[
                (KIND, true, "", |_| serde_json::json!({"type": "string", "const": ANNOUNCEMENT})),
                (CHANGES, true, "", Announcement::describe),
            ],
        );
        serde_json::json!({"oneOf": [message, announcement]})
    }
}

impl Check for Payload {
    fn check(&self, checker: &mut Checker) {
        match self {
            Self::Message { text, extensions } => {
                checker.member(TEXT, quota::text(text));
                extensions.check(checker);
            }
            Self::Announcement { changes, extensions } => {
                checker.within(CHANGES, |checker| changes.check(checker));
                extensions.check(checker);
            }
            Self::Other { kind, .. } => checker.within(KIND, |checker| {
                checker.deviation(format!("unknown payload kind `{}`", Excerpt::short(kind)));
            }),
        }
    }

    /// A writer with one class for both kinds gives the other kind's member as not set.
    fn tidy(&mut self) {
        let (extensions, other) = match self {
            Self::Message { extensions, .. } => (extensions, CHANGES),
            Self::Announcement { changes, extensions } => {
                changes.tidy();
                (extensions, TEXT)
            }
            Self::Other { .. } => return,
        };
        if extensions.get(other).is_some_and(|value| value.is_null() || value.is_blank()) {
            extensions.remove(other);
        }
    }
}

entity! {
    /// What one update did to a room. The feed's `dubroup` is the same.
    #[doc(alias = "dubroup")]
    pub struct Announcement = "roup" {
        optional {
            /// Present when the room was created.
            "oroce" => created, with_created: RoomCreation,
            /// Present when the title changed.
            "otise" => title, with_title: TitleChange,
            /// The users who were added.
            "ousad" => added, with_added: UserList,
            /// The users who were removed.
            "ouski" => removed, with_removed: UserList,
            /// The members who were muted.
            "ousmu" => muted, with_muted: UserList,
            /// The members who were unmuted.
            "ousum" => unmuted, with_unmuted: UserList,
        }
    }
}

entity! {
    /// Marks the [`Announcement`] of a new room.
    pub struct RoomCreation = "oroce" {}
}

entity! {
    /// A change of title in an [`Announcement`].
    pub struct TitleChange = "otise" {
        optional {
            /// The new title, or none when it was removed.
            "ostTitle" => title, with_title: String,
        }
    }
}

entity! {
    /// The users that one part of an [`Announcement`] is about.
    pub struct UserList = "rguserxtid" {
        required {
            /// The users.
            #[serde(deserialize_with = "super::unset::list")]
            "rguserxtid" => users: Vec<UserId>,
        }
    }
}
