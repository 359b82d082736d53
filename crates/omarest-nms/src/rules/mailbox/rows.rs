//! The rows of a box, and the indexes over them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use crate::codec::{Timestamp, multipart::Part};
use crate::model::{Folder, Object};
use crate::rules::guards::Role;
use crate::rules::{Item, reported_message_id};

/// The mod-sequence at which an item was created. One clock serves the whole box, so this is unique
/// across objects and folders, and orders them by creation.
pub(super) type Id = u64;

/// The parent of the root.
pub(super) const NO_PARENT: Id = 0;

/// An object or folder. A removed one stays, without its payload, to be reported in replays.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub(super) struct Row<T> {
    pub(super) id: Id,
    pub(super) parent: Id,
    pub(super) stored_at: Timestamp,
    pub(super) mod_seq: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) removal: Option<Removal>,
    /// What the client gave, without the members that follow from the rest of the row.
    pub(super) metadata: T,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "super::stored::payload")]
    pub(super) payload: Option<Part>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Removal {
    pub(super) cause: Cause,
    pub(super) at: Timestamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Cause {
    Deletion,
    Expiry,
}

impl<T> Row<T> {
    pub(super) fn is_live(&self) -> bool {
        self.removal.is_none()
    }
}

impl Row<Object> {
    pub(super) fn role(&self) -> Role {
        Role::of(&self.metadata, self.payload.as_ref())
    }

    pub(super) fn item(&self) -> Item<'_> {
        Item::object(&self.metadata, self.stored_at).with_payload(&self.payload).with_creation_number(self.id)
    }
}

impl Row<Folder> {
    pub(super) fn item(&self) -> Item<'_> {
        Item::folder(&self.metadata, self.stored_at).with_creation_number(self.id)
    }

    pub(super) fn name(&self) -> &str {
        self.metadata.name.as_deref().unwrap_or_default()
    }
}

/// What a folder holds.
#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    pub(super) folders: BTreeSet<Id>,
    pub(super) by_name: BTreeMap<String, Id>,
    pub(super) objects: BTreeSet<Id>,
    /// The objects that describe a session, the latest of each role last.
    pub(super) session: BTreeSet<(Role, (Timestamp, Id))>,
}

/// Objects by a message's id, each with its folder first.
#[derive(Clone, Debug, Default)]
pub(super) struct ByMessage(HashMap<String, BTreeSet<(Id, Id)>>);

impl ByMessage {
    /// The objects and their folders, anywhere.
    pub(super) fn all(&self, message: &str) -> impl Iterator<Item = (Id, Id)> + use<'_> {
        self.0.get(message).into_iter().flatten().copied()
    }

    pub(super) fn within(&self, message: &str, folder: Id) -> impl Iterator<Item = Id> + use<'_> {
        let entries = self.0.get(message).into_iter();
        entries.flat_map(move |set| set.range((folder, 0)..=(folder, Id::MAX))).map(|&(_, id)| id)
    }

    pub(super) fn set(&mut self, message: &str, entry: (Id, Id), is_present: bool) {
        let entries = self.0.entry(message.to_owned()).or_default();
        toggle(entries, entry, is_present);
        if entries.is_empty() {
            self.0.remove(message);
        }
    }
}

pub(super) fn toggle<T: Ord>(set: &mut BTreeSet<T>, value: T, is_present: bool) {
    if is_present {
        set.insert(value);
    } else {
        set.remove(&value);
    }
}

/// The id by which disposition notifications refer to an object, unless it is one itself.
pub(super) fn message_id(object: &Object) -> Option<&str> {
    let id: &str = object.correlation_id.as_deref()?.trim();
    (!id.is_empty() && reported_message_id(object).is_none()).then_some(id)
}
