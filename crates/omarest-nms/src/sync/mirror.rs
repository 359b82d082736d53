//! What the cache holds, in outline: enough to tell news from stale reports. NMS 5.1.4.4.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Change;
use super::tree::{Place, Tree};
use crate::codec::{AnyUri, Timestamp};
use crate::common::Resource;
use crate::model::{AttributeName, ChangedObject, DeletedFolder, DeletedObject, EventKind, Folder, Object, Path};
use crate::operations::{FolderResource, ObjectResource};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Mirror {
    pub(super) listing: Listing,
    /// Whether folders are found by walking down from the root, as the server cannot list them all.
    pub(super) walks_folders: bool,
    objects: Ledger,
    folders: Ledger,
    pub(super) tree: Tree,
    /// Objects heard of but yet to be fetched, since an event has no attributes.
    pub(super) wanted_objects: BTreeMap<String, WantedObject>,
    pub(super) wanted_folders: BTreeMap<String, WantedFolder>,
}

/// How far the first synchronization has come.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Listing {
    Folders { cursor: Option<String> },
    Objects { cursor: Option<String> },
    Done,
}

impl Default for Listing {
    fn default() -> Self {
        Self::Folders { cursor: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct WantedObject {
    pub(super) url: AnyUri,
    /// The latest event, which may be newer than what a fetch under way will bring.
    event: Option<ChangedObject>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct WantedFolder {
    pub(super) url: AnyUri,
    pub(super) cursor: Option<String>,
}

/// The `lastModSeq` of each item, and when the removed ones went.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Ledger {
    live: BTreeMap<String, Option<u64>>,
    removed: BTreeMap<String, (Option<u64>, Timestamp)>,
}

/// The comparison on which strict synchronization rests; `None` if a server left a number out.
fn is_newer(reported: Option<u64>, held: Option<u64>) -> Option<bool> {
    Some(reported? > held?)
}

impl Ledger {
    /// Where numbers are missing, the last report wins, but never over a removal.
    fn is_news(&self, id: &str, mod_seq: Option<u64>) -> bool {
        match (self.live.get(id), self.removed.get(id)) {
            (Some(&held), _) => is_newer(mod_seq, held).unwrap_or(true),
            (None, Some(&(held, _))) => is_newer(mod_seq, held).unwrap_or(false),
            (None, None) => true,
        }
    }

    fn knows(&self, id: &str) -> bool {
        self.live.contains_key(id) || self.removed.contains_key(id)
    }

    fn set(&mut self, id: &str, mod_seq: Option<u64>) {
        self.removed.remove(id);
        self.live.insert(id.to_owned(), mod_seq);
    }

    /// Records a removal, and tells whether it was news.
    fn remove(&mut self, id: &str, mod_seq: Option<u64>, now: Timestamp) -> bool {
        let is_news: bool = self.is_news(id, mod_seq);
        if is_news {
            self.live.remove(id);
            self.removed.insert(id.to_owned(), (mod_seq, now));
        }
        is_news
    }
}

pub(super) fn object_id(url: &AnyUri) -> String {
    ObjectResource::from_url(url).map_or_else(|_| url.to_string(), |object| object.object_id)
}

pub(super) fn folder_id(url: &AnyUri) -> String {
    FolderResource::from_url(url).map_or_else(|_| url.to_string(), |folder| folder.folder_id)
}

impl Mirror {
    /// Starts a first synchronization.
    pub(super) fn clear(&mut self, changes: &mut Vec<Change>) {
        *self = Self::default();
        changes.push(Change::Cleared);
    }

    pub(super) fn is_complete(&self) -> bool {
        self.listing == Listing::Done && self.wanted_objects.is_empty() && self.wanted_folders.is_empty()
    }

    pub(super) fn apply(&mut self, event: EventKind, now: Timestamp, changes: &mut Vec<Change>) {
        match event {
            EventKind::ChangedObject(event) => self.change_object(event, changes),
            EventKind::DeletedObject(event) => changes.extend(self.remove_object(event, false, now)),
            EventKind::ExpiredObject(event) => changes.extend(self.remove_object(event, true, now)),
            EventKind::ChangedFolder(event) => {
                let folder = Folder { attributes: None, last_mod_seq: event.last_mod_seq, ..Folder::new() };
                let folder = folder.with_parent(event.parent_folder).with_name(event.name);
                let folder = folder.with_resource_url(event.resource_url.clone());
                self.place_folder(&event.resource_url, Folder { extensions: event.extensions, ..folder }, changes);
            }
            EventKind::DeletedFolder(event) => changes.extend(self.remove_folder(&event, false, now)),
            EventKind::ExpiredFolder(event) => changes.extend(self.remove_folder(&event, true, now)),
            EventKind::ResetBox(_) => self.clear(changes),
            EventKind::Other(node) => changes.push(Change::UnknownEvent(node)),
        }
    }

    fn change_object(&mut self, event: ChangedObject, changes: &mut Vec<Change>) {
        let id: String = object_id(&event.resource_url);
        if !self.objects.is_news(&id, event.last_mod_seq) {
            return;
        }
        if let Some(held) = self.objects.live.get_mut(&id) {
            *held = event.last_mod_seq;
            changes.push(Change::ObjectChanged { id, folder_id: self.want_folder(&event.parent_folder), event });
            return;
        }
        let wanted = WantedObject { url: event.resource_url.clone(), event: None };
        let latest: &mut Option<ChangedObject> = &mut self.wanted_objects.entry(id).or_insert(wanted).event;
        if latest.as_ref().is_none_or(|held| is_newer(event.last_mod_seq, held.last_mod_seq).unwrap_or(true)) {
            *latest = Some(event);
        }
    }

    /// Takes in an object that was listed or fetched.
    pub(super) fn add_object(&mut self, url: &AnyUri, object: Object, changes: &mut Vec<Change>) {
        let id: String = object_id(url);
        if !self.objects.is_news(&id, object.last_mod_seq) {
            return;
        }
        let event: Option<ChangedObject> = self.wanted_objects.remove(&id).and_then(|wanted| wanted.event);
        let event = event.filter(|event| is_newer(event.last_mod_seq, object.last_mod_seq) == Some(true));
        self.objects.set(&id, object.last_mod_seq);
        let folder_id: Option<String> = object.parent_folder().map(|parent| self.want_folder(parent));
        changes.push(Change::ObjectAdded { id, folder_id, object });
        if let Some(event) = event {
            self.change_object(event, changes);
        }
    }

    fn remove_object(&mut self, event: DeletedObject, is_expiry: bool, now: Timestamp) -> Option<Change> {
        let id: String = object_id(&event.resource_url);
        self.objects.remove(&id, event.last_mod_seq, now).then(|| {
            self.wanted_objects.remove(&id);
            Change::ObjectRemoved { id, is_expiry, event }
        })
    }

    /// Takes in a folder that was listed, fetched or reported.
    pub(super) fn place_folder(&mut self, url: &AnyUri, folder: Folder, changes: &mut Vec<Change>) {
        let id: String = folder_id(url);
        let is_news: bool = self.folders.is_news(&id, folder.last_mod_seq);
        // An event may have told of this very state before, but without the attributes.
        let adds_attributes = folder.attributes.is_some() && self.folders.live.get(&id) == Some(&folder.last_mod_seq);
        if !is_news && !adds_attributes {
            return;
        }
        // Until the first batch has come, it is not known whether the folder will have to be walked.
        let may_walk: bool = self.listing == Listing::default() && folder.attributes.is_none();
        if self.walks_folders || may_walk {
            self.want_folder(url);
        } else {
            self.wanted_folders.remove(&id);
        }
        self.folders.set(&id, folder.last_mod_seq);
        let parent_id: Option<String> = folder.parent_folder().map(|parent| self.want_folder(parent));
        let place = Place { name: name_of(&folder).map(str::to_owned), parent: parent_id.clone() };
        changes.push(Change::FolderChanged { id: id.clone(), parent_id, folder });
        if is_news {
            self.tree.insert(&id, place);
            let paths = self.tree.paths_from(&id).into_iter();
            changes.extend(paths.map(|(id, path)| Change::PathChanged { id: id.to_owned(), path }));
        }
    }

    fn remove_folder(&mut self, event: &DeletedFolder, is_expiry: bool, now: Timestamp) -> Option<Change> {
        let id: String = folder_id(&event.resource_url);
        self.folders.remove(&id, event.last_mod_seq, now).then(|| {
            self.tree.remove(&id);
            self.wanted_folders.remove(&id);
            Change::FolderRemoved { id, is_expiry }
        })
    }

    pub(super) fn want_object(&mut self, url: AnyUri) {
        if !self.objects.knows(&object_id(&url)) {
            self.fetch_object(url);
        }
    }

    pub(super) fn fetch_object(&mut self, url: AnyUri) {
        self.wanted_objects.entry(object_id(&url)).or_insert(WantedObject { url, event: None });
    }

    pub(super) fn fetch_folder(&mut self, url: &AnyUri) {
        self.wanted_folders.entry(folder_id(url)).or_insert_with(|| WantedFolder { url: url.clone(), cursor: None });
    }

    /// A folder's id. If the folder is unknown it will be fetched: NMS 5.1.10 does not promise that
    /// a listing of folders is complete.
    pub(super) fn want_folder(&mut self, url: &AnyUri) -> String {
        let id: String = folder_id(url);
        if !self.folders.knows(&id) {
            self.fetch_folder(url);
        }
        id
    }

    pub(super) fn forget_removals(&mut self, retention: Duration, now: Timestamp) {
        for ledger in [&mut self.objects, &mut self.folders] {
            ledger.removed.retain(|_, &mut (_, at)| now.saturating_duration_since(at) <= retention);
        }
    }
}

/// Search results may give a folder's name only as an attribute or in its path.
fn name_of(folder: &Folder) -> Option<&str> {
    (folder.name.as_deref())
        .or_else(|| folder.attribute(AttributeName::NAME))
        .or_else(|| folder.path.as_ref().map(Path::name))
        .or_else(|| folder.parent.is_none().then_some(""))
}
