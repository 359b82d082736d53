//! What the rows of a box hold.
//!
//! A row is a few small fields in postcard's format. An item's or a subscription's has a document
//! after them, which is read only to be searched or shown, and is copied as it is when they change.
//! The order of fields and variants is the stored format.

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};

use crate::codec::multipart::Part;
use crate::codec::{Document, Timestamp};
use crate::kept;
use crate::model::{Flag, FlagList, Folder, Object};
use crate::rules::Item;
use crate::rules::guards::Role;
use crate::store::{Bytes, StoreError};

/// The mod-sequence at which an item was created. One clock serves the whole box, so this is unique
/// across objects and folders, and orders them by creation.
pub(super) type Id = u64;

/// The parent of the root. In an index by folder, it stands for the whole box.
pub(super) const NO_PARENT: Id = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Kind {
    Object,
    Folder,
}

/// The one row that every change to a box writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Head {
    /// Stands in every restart token, so that one from another box or an earlier life is noticed.
    pub(super) validity: u64,
    /// The last mod-sequence given out.
    pub(super) clock: u64,
    /// Changes up to here can no longer all be told.
    pub(super) horizon: u64,
    pub(super) root: Id,
    /// The number of live items apart from the root, and their stored size.
    pub(super) items: usize,
    pub(super) bytes: usize,
    pub(super) last_subscription: u64,
    pub(super) secret: Option<Secret>,
    /// Where the work of each [`Alarm`](super::timers::Alarm) begins, if it has any.
    pub(super) alarms: [Option<Place>; 3],
}

/// What makes ids unguessable. Those given out before a box was imported stay as clients know them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Secret {
    pub(super) key: u128,
    pub(super) after_item: Id,
    pub(super) after_subscription: u64,
}

/// A place in a list by time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Place {
    #[serde(deserialize_with = "time")]
    pub(super) at: Timestamp,
    pub(super) number: u64,
}

/// An object or folder. A removed one stays, without its payload, to be reported in replays.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Row<F> {
    pub(super) id: Id,
    pub(super) parent: Id,
    #[serde(deserialize_with = "time")]
    pub(super) stored_at: Timestamp,
    pub(super) mod_seq: u64,
    pub(super) removal: Option<Removal>,
    pub(super) facts: F,
    /// What the client gave, without the members that follow from the rest of the row.
    #[serde(skip)]
    pub(super) metadata: Bytes,
}

pub(super) type ObjectRow = Row<ObjectFacts>;
pub(super) type FolderRow = Row<FolderFacts>;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Removal {
    pub(super) cause: Cause,
    #[serde(deserialize_with = "time")]
    pub(super) at: Timestamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Cause {
    Deletion,
    Expiry,
}

/// What events and indexes need of an object.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ObjectFacts {
    pub(super) flags: Vec<Flag>,
    pub(super) correlation_id: Option<String>,
    pub(super) correlation_tag: Option<String>,
    /// The message that it is a disposition notification for.
    pub(super) reports_on: Option<String>,
    /// Its [key](crate::rules::guards::Session::key) among the objects of sessions.
    pub(super) session: Option<String>,
    pub(super) role: Role,
    /// Its own date, if its role makes that count.
    #[serde(deserialize_with = "optional_time")]
    pub(super) date: Option<Timestamp>,
    pub(super) payload: Option<PayloadFacts>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct PayloadFacts {
    /// The size of its content, and that of its row.
    pub(super) size: usize,
    pub(super) stored_bytes: usize,
    /// Whether a search for words has to read it.
    pub(super) has_text: bool,
}

/// A folder's name, and sums over the objects directly in it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct FolderFacts {
    pub(super) name: String,
    pub(super) objects: usize,
    pub(super) unread: usize,
    pub(super) size: usize,
    /// The objects that describe a session. None was stored before `first_guarded`.
    pub(super) guarded: usize,
    pub(super) first_guarded: Option<Place>,
}

/// What differs between the rows of objects and of folders.
pub(super) trait Facts: Clone + Serialize + DeserializeOwned {
    const KIND: Kind;
    /// The tables of live and of removed items, by id.
    const LIVE: &str;
    const REMOVED: &str;

    type Document: Document + Default;

    /// Puts back the members that the row keeps among its own fields.
    fn complete(&self, document: Self::Document) -> Self::Document;

    fn item(document: &Self::Document, stored_at: Timestamp) -> Item<'_>;

    fn payload(&self) -> Option<PayloadFacts>;

    /// The size of the members that [`complete`](Self::complete) puts back.
    fn text_bytes(&self) -> usize;
}

impl Facts for ObjectFacts {
    const KIND: Kind = Kind::Object;
    const LIVE: &str = "nms.object";
    const REMOVED: &str = "nms.removed_object";

    type Document = Object;

    fn complete(&self, object: Object) -> Object {
        let (correlation_id, correlation_tag) = (self.correlation_id.clone(), self.correlation_tag.clone());
        Object { flags: Some(self.flag_list()), correlation_id, correlation_tag, ..object }
    }

    fn item(object: &Object, stored_at: Timestamp) -> Item<'_> {
        Item::object(object, stored_at)
    }

    fn payload(&self) -> Option<PayloadFacts> {
        self.payload
    }

    fn text_bytes(&self) -> usize {
        let correlation = self.correlation_id.iter().chain(&self.correlation_tag).map(String::len);
        self.flags.iter().map(|flag| flag.as_str().len()).chain(correlation).sum()
    }
}

impl Facts for FolderFacts {
    const KIND: Kind = Kind::Folder;
    const LIVE: &str = "nms.folder";
    const REMOVED: &str = "nms.removed_folder";

    type Document = Folder;

    fn complete(&self, folder: Folder) -> Folder {
        folder.with_name(&self.name)
    }

    fn item(folder: &Folder, stored_at: Timestamp) -> Item<'_> {
        Item::folder(folder, stored_at)
    }

    fn payload(&self) -> Option<PayloadFacts> {
        None
    }

    fn text_bytes(&self) -> usize {
        self.name.len()
    }
}

impl ObjectFacts {
    pub(super) fn flag_list(&self) -> FlagList {
        self.flags.iter().collect()
    }

    pub(super) fn is_unread(&self) -> bool {
        !self.flags.contains(&Flag::SEEN)
    }

    /// The id by which disposition notifications refer to the object, unless it is one itself.
    pub(super) fn message_id(&self) -> Option<&str> {
        let id: &str = self.correlation_id.as_deref()?.trim();
        (!id.is_empty() && self.reports_on.is_none()).then_some(id)
    }
}

impl<F: Facts> Row<F> {
    /// A row that has no place in a box yet.
    pub(super) fn new(facts: F, metadata: Bytes, stored_at: Timestamp) -> Self {
        Self { id: 0, parent: NO_PARENT, stored_at, mod_seq: 0, removal: None, facts, metadata }
    }

    pub(super) fn read(content: &Bytes) -> Result<Self, StoreError> {
        unpack::<Self>(F::LIVE, content).map(|(row, metadata)| Self { metadata, ..row })
    }

    pub(super) fn document(&self) -> Result<F::Document, StoreError> {
        Ok(self.facts.complete(read_document(F::LIVE, &self.metadata)?))
    }

    /// The document, with its attributes only if they are wanted.
    pub(super) fn outline(&self, has_attributes: bool) -> Result<F::Document, StoreError> {
        if has_attributes { self.document() } else { Ok(self.facts.complete(F::Document::default())) }
    }

    pub(super) fn item<'a>(&self, document: &'a F::Document) -> Item<'a> {
        F::item(document, self.stored_at).with_creation_number(self.id)
    }

    pub(super) fn place(&self) -> Place {
        Place { at: self.stored_at, number: self.id }
    }

    /// What counts against the quota.
    pub(super) fn stored_bytes(&self) -> usize {
        self.metadata.len() + self.facts.payload().map_or(0, |payload| payload.stored_bytes)
    }
}

/// A time as plain text, for a format that cannot say what comes next.
pub(super) fn time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Timestamp, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
}

fn optional_time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Timestamp>, D::Error> {
    Option::<String>::deserialize(deserializer)?.map(|text| text.parse().map_err(D::Error::custom)).transpose()
}

pub(super) fn pack(fields: &impl Serialize, rest: &[u8]) -> Vec<u8> {
    let content: Vec<u8> = Vec::with_capacity(128 + rest.len());
    let mut content: Vec<u8> = postcard::to_extend(fields, content).expect("each list's length is known");
    content.extend_from_slice(rest);
    content
}

/// A row's fields, and what follows them.
pub(super) fn unpack<'a, T: Deserialize<'a>>(table: &str, content: &'a Bytes) -> Result<(T, Bytes), StoreError> {
    let (fields, rest): (T, &[u8]) = postcard::take_from_bytes(content).map_err(|_| damaged(table))?;
    Ok((fields, content.slice_ref(rest)))
}

/// Says nothing of the content, which would be logged.
pub(super) fn damaged(table: &str) -> StoreError {
    StoreError::corrupt(format!("a row of `{table}` is missing or unreadable"))
}

pub(super) fn read_document<D: Document>(table: &str, text: &[u8]) -> Result<D, StoreError> {
    kept::read(text).ok_or_else(|| damaged(table))
}

pub(super) fn read_payload(entity: Bytes) -> Result<Part, StoreError> {
    Part::from_stored(entity).map_err(|_| damaged(super::tables::PAYLOAD))
}
