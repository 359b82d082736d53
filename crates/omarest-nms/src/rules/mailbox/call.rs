//! One request's view of a mailbox, and the mapping between rows and the ids, URLs and paths on the wire.

use super::Mailbox;
use super::rows::Id;
use super::store::Store;
use crate::codec::{AnyUri, Document, Error, Timestamp};
use crate::common::exceptions::{INVALID_INPUT, INVALID_VALUE, NO_VALID_ADDRESSES};
use crate::common::{Refusal, Resource, Server};
use crate::model::{Path, Reference};
use crate::operations::{BoxId, FolderResource, ObjectResource};
use crate::rules::Policy;
use crate::rules::policy::within;

pub(super) struct Call<'a> {
    pub(super) mailbox: &'a mut Mailbox,
    pub(super) server: &'a Server,
    pub(super) now: Timestamp,
    /// The clock before the request. Every subscriber has been told of all changes up to it.
    pub(super) clock_before: u64,
    /// A subscription that asked to hear again from an earlier point.
    pub(super) replay: Option<(u64, u64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Object,
    Folder,
}

impl Kind {
    fn prefix(self) -> char {
        match self {
            Self::Object => 'o',
            Self::Folder => 'f',
        }
    }

    /// An item's id as it stands in URLs.
    pub(super) fn name(self, id: Id) -> String {
        format!("{}{id}", self.prefix())
    }
}

/// The number in a name such as `o17`. Only the spelling that was given out counts.
pub(super) fn number_in(name: &str, prefix: char) -> Option<u64> {
    let digits: &str = name.strip_prefix(prefix)?;
    digits.parse().ok().filter(|_| !digits.starts_with(['0', '+']))
}

pub(super) fn not_found() -> Refusal {
    NO_VALID_ADDRESSES.refusal(["Request-URI"])
}

impl<'a> Call<'a> {
    pub(super) fn new(mailbox: &'a mut Mailbox, server: &'a Server, now: Timestamp) -> Self {
        Self { clock_before: mailbox.store.clock, mailbox, server, now, replay: None }
    }

    pub(super) fn store(&self) -> &Store {
        &self.mailbox.store
    }

    pub(super) fn policy(&self) -> &Policy {
        &self.mailbox.policy
    }

    pub(super) fn box_id(&self) -> &BoxId {
        &self.mailbox.box_id
    }

    /// Checks what is about to be kept. Text that came as JSON and has no XML form would spoil every
    /// XML list that held it.
    pub(super) fn check_storable(&self, document: &impl Document) -> Result<(), Refusal> {
        let refuse = |error: Error| INVALID_VALUE.refusal(["element", document.root().name(), error.message()]);
        let xml: String = document.to_xml().map_err(refuse)?;
        within(xml.len(), self.policy().max_metadata_bytes, "bytes of metadata")
    }

    /// The live item with an id.
    fn find(&self, kind: Kind, name: &str) -> Option<Id> {
        let id: Id = number_in(name, kind.prefix())?;
        let is_live: bool = match kind {
            Kind::Object => self.store().objects.get(&id)?.is_live(),
            Kind::Folder => self.store().folders.get(&id)?.is_live(),
        };
        is_live.then_some(id)
    }

    /// The item that the request's URL names.
    pub(super) fn addressed(&self, kind: Kind, name: &str) -> Result<Id, Refusal> {
        self.find(kind, name).ok_or_else(not_found)
    }

    /// The item that a URL in the request's body names.
    pub(super) fn referenced(&self, kind: Kind, url: &AnyUri) -> Result<Id, Refusal> {
        let named: Option<(BoxId, String)> = match kind {
            Kind::Object => ObjectResource::from_url(url).ok().map(|object| (object.box_id, object.object_id)),
            Kind::Folder => FolderResource::from_url(url).ok().map(|folder| (folder.box_id, folder.folder_id)),
        };
        let is_ours = |other: &BoxId| {
            other == self.box_id() || (other.id.is_auth() && other.store_name == self.box_id().store_name)
        };
        named
            .filter(|(box_id, _)| is_ours(box_id))
            .and_then(|(_, name)| self.find(kind, &name))
            .ok_or_else(|| INVALID_INPUT.refusal([url.as_str()]))
    }

    /// Follows a folder's path as far as it exists, and gives the names that remain.
    pub(super) fn descend<'p>(&self, path: &'p Path) -> Result<(Id, Vec<&'p str>), Refusal> {
        let invalid = || INVALID_INPUT.refusal([path.as_str()]);
        if !path.root_name().is_empty() {
            return Err(invalid());
        }
        let mut names = path.names().map_err(|_| invalid())?.peekable();
        let mut folder: Id = self.store().root;
        while let Some(&child) = names.peek().and_then(|name| self.store().contents(folder).by_name.get(*name)) {
            folder = child;
            names.next();
        }
        Ok((folder, names.collect()))
    }

    /// The item at a path; an error if the path is malformed.
    pub(super) fn at_path(&self, kind: Kind, path: &Path) -> Result<Option<Id>, Refusal> {
        let (folder, rest) = self.descend(path)?;
        Ok(match kind {
            Kind::Folder => rest.is_empty().then_some(folder),
            // A folder may be named like the object beside it, so `rest` cannot decide.
            Kind::Object => self.find(kind, path.name()).filter(|&id| self.path(kind, id) == *path),
        })
    }

    pub(super) fn url(&self, kind: Kind, id: Id) -> AnyUri {
        match kind {
            Kind::Object => ObjectResource::new(self.box_id(), kind.name(id)).url(self.server),
            Kind::Folder => FolderResource::new(self.box_id(), kind.name(id)).url(self.server),
        }
    }

    pub(super) fn path(&self, kind: Kind, id: Id) -> Path {
        match kind {
            Kind::Object => format!("{}/{}", self.store().path(self.store().object(id).parent), kind.name(id)).into(),
            Kind::Folder => self.store().path(id),
        }
    }

    /// A live item's URL and path.
    pub(super) fn reference(&self, kind: Kind, id: Id) -> Reference {
        Reference::new(self.url(kind, id)).with_path(self.path(kind, id))
    }
}
