//! The mapping between rows and the ids, URLs and paths on the wire.

use sha2::{Digest, Sha256};

use super::call::{Call, not_found};
use super::rows::{Facts, FolderFacts, FolderRow, Id, Kind, ObjectFacts, ObjectRow, Row, Secret};
use crate::codec::AnyUri;
use crate::common::exceptions::INVALID_INPUT;
use crate::common::{Resource, Server};
use crate::engine::hooks::Failure;
use crate::model::{Path, Reference};
use crate::operations::{BoxId, FolderResource, ObjectResource};
use crate::store::StoreError;

/// What has an id in a box.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Named {
    Item(Kind),
    Subscription,
}

impl From<Kind> for Named {
    fn from(kind: Kind) -> Self {
        Self::Item(kind)
    }
}

impl Named {
    /// The first letter of an id, and what stands between the box's URL and the id.
    fn spelling(self) -> (char, &'static str) {
        match self {
            Self::Item(Kind::Object) => ('o', "/objects/"),
            Self::Item(Kind::Folder) => ('f', "/folders/"),
            Self::Subscription => ('s', "/subscriptions/"),
        }
    }
}

/// What every URL of a box begins with. A page of objects has thousands, so it is encoded once.
pub(super) fn box_url(box_id: &BoxId, server: &Server) -> String {
    let mut url: String = FolderResource::new(box_id, "f").url(server).into();
    url.truncate(url.len() - "/folders/f".len());
    url
}

impl Call<'_, '_> {
    /// An id as it stands in URLs: `o17`, and then a digest of that if the box has a secret.
    pub(super) fn name(&self, named: impl Into<Named>, number: u64) -> String {
        let (named, mut name): (Named, String) = (named.into(), String::with_capacity(56));
        name.push(named.spelling().0);
        name.push_str(itoa::Buffer::new().format(number));
        let is_secret = |secret: &Secret| match named {
            Named::Item(_) => number > secret.after_item,
            Named::Subscription => number > secret.after_subscription,
        };
        if let Some(secret) = self.head.secret.filter(is_secret) {
            let digest = Sha256::new().chain_update(secret.key.to_be_bytes()).chain_update(&name).finalize();
            let tag: u128 = digest.iter().take(16).fold(0, |tag, &byte| tag << 8 | u128::from(byte));
            name.push_str(&format!("-{tag:032x}"));
        }
        name
    }

    /// The number in an id. Only the spelling that was given out counts.
    pub(super) fn number_in(&self, named: impl Into<Named> + Copy, name: &str) -> Option<u64> {
        let number: u64 = name.get(1..)?.split('-').next()?.parse().ok()?;
        (self.name(named, number) == name).then_some(number)
    }

    pub(super) fn url(&self, named: impl Into<Named> + Copy, number: u64) -> AnyUri {
        self.url_below(named, number, "")
    }

    /// The URL of something that an item has, such as `/flags`.
    pub(super) fn url_below(&self, named: impl Into<Named> + Copy, number: u64, rest: &str) -> AnyUri {
        let base: &str = self.server.map_or("", |server| self.box_url.get_or_init(|| box_url(&self.box_id, server)));
        [base, named.into().spelling().1, &self.name(named, number), rest].concat().into()
    }

    /// The URL of the resource that a request is for.
    pub(super) fn own_url(&self, resource: &impl Resource) -> AnyUri {
        self.server.map(|server| resource.url(server)).unwrap_or_default()
    }

    /// The live item with an id.
    fn find<F: Facts>(&mut self, name: &str) -> Result<Option<Row<F>>, StoreError> {
        self.number_in(F::KIND, name).map_or(Ok(None), |id| self.live(id))
    }

    /// The object that the request's URL names.
    pub(super) fn addressed_object(&mut self, name: &str) -> Result<ObjectRow, Failure> {
        Ok(self.find(name)?.ok_or_else(not_found)?)
    }

    pub(super) fn addressed_folder(&mut self, name: &str) -> Result<FolderRow, Failure> {
        Ok(self.find(name)?.ok_or_else(not_found)?)
    }

    /// The item that a URL in the request's body names.
    pub(super) fn referenced(&mut self, kind: Kind, url: &AnyUri) -> Result<Id, Failure> {
        let named: Option<(BoxId, String)> = match kind {
            Kind::Object => ObjectResource::from_url(url).ok().map(|object| (object.box_id, object.object_id)),
            Kind::Folder => FolderResource::from_url(url).ok().map(|folder| (folder.box_id, folder.folder_id)),
        };
        let is_ours =
            |other: &BoxId| *other == self.box_id || (other.id.is_auth() && other.store_name == self.box_id.store_name);
        let id: Option<Id> = match (named.filter(|(box_id, _)| is_ours(box_id)), kind) {
            (Some((_, name)), Kind::Object) => self.find::<ObjectFacts>(&name)?.map(|row| row.id),
            (Some((_, name)), Kind::Folder) => self.find::<FolderFacts>(&name)?.map(|row| row.id),
            (None, _) => None,
        };
        Ok(id.ok_or_else(|| INVALID_INPUT.refusal([url.as_str()]))?)
    }

    /// Follows a folder's path as far as it exists, and gives the names that remain.
    pub(super) fn descend<'p>(&mut self, path: &'p Path) -> Result<(Id, Vec<&'p str>), Failure> {
        let names = path.names().ok().filter(|_| path.root_name().is_empty());
        let mut names = names.ok_or_else(|| INVALID_INPUT.refusal([path.as_str()]))?.peekable();
        let mut folder: Id = self.head.root;
        while let Some(name) = names.peek()
            && let Some(child) = self.child_named(folder, name)?
        {
            folder = child;
            names.next();
        }
        let rest: Vec<&str> = names.collect();
        if rest.is_empty() && !path.is_root() {
            self.paths.insert(folder, path.clone());
        }
        Ok((folder, rest))
    }

    /// The item at a path; a refusal if the path is malformed.
    pub(super) fn at_path(&mut self, kind: Kind, path: &Path) -> Result<Option<Id>, Failure> {
        let (folder, rest) = self.descend(path)?;
        if kind == Kind::Folder {
            return Ok(rest.is_empty().then_some(folder));
        }
        // A folder may be named like the object beside it, so `rest` cannot decide.
        Ok(match self.find::<ObjectFacts>(path.name())? {
            Some(row) if self.object_path(row.parent, row.id)? == *path => Some(row.id),
            _ => None,
        })
    }

    pub(super) fn object_path(&mut self, folder: Id, id: Id) -> Result<Path, StoreError> {
        Ok([self.path(folder)?.as_str(), "/", &self.name(Kind::Object, id)].concat().into())
    }

    pub(super) fn object_reference(&mut self, folder: Id, id: Id) -> Result<Reference, StoreError> {
        Ok(Reference::new(self.url(Kind::Object, id)).with_path(self.object_path(folder, id)?))
    }

    /// A live item's URL and path.
    pub(super) fn reference(&mut self, kind: Kind, id: Id) -> Result<Reference, StoreError> {
        match kind {
            Kind::Object => self.object(id).and_then(|row| self.object_reference(row.parent, id)),
            Kind::Folder => Ok(Reference::new(self.url(kind, id)).with_path(self.path(id)?)),
        }
    }
}
