//! Folders.

use super::{AttributeList, AttributeName, FolderReferenceList, NMS, ObjectReferenceList, Parent, Path};
use crate::codec::{AnyUri, Element, Extensions};

/// A container of objects and other folders. NMS 5.3.2.8.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "folder", namespace = NMS, no_new, unset = unset_empty_members)]
#[non_exhaustive]
pub struct Folder {
    /// The containing folder. A creation must name one; a root has none.
    #[oma(choice)]
    pub parent: Option<Parent>,
    /// The attributes. Mandatory, but some senders leave them out.
    #[oma(required)]
    pub attributes: Option<AttributeList>,
    /// The folder's URL. Set by the server.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// The folder's location. Set by the server.
    #[oma(null_is_empty)]
    pub path: Option<Path>,
    /// The name, unique among siblings and free of slashes. Left out, the server picks one.
    #[oma(null_is_empty)]
    pub name: Option<String>,
    /// A number that rises with each change to this folder itself. Set by the server.
    pub last_mod_seq: Option<u64>,
    /// Present while the two lists have further batches. NMS 5.1.10.
    #[oma(not_empty)]
    pub cursor: Option<String>,
    /// The folders directly inside. `None` means not reported, rather than empty.
    #[oma(null_is_empty)]
    pub sub_folders: Option<FolderReferenceList>,
    /// The objects directly inside. `None` means not reported, rather than empty.
    #[oma(null_is_empty)]
    pub objects: Option<ObjectReferenceList>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl Folder {
    /// A folder with no parent, no name and an empty list of attributes.
    pub fn new() -> Self {
        Self {
            parent: None,
            attributes: Some(AttributeList::new()),
            resource_url: None,
            path: None,
            name: None,
            last_mod_seq: None,
            cursor: None,
            sub_folders: None,
            objects: None,
            extensions: Extensions::default(),
        }
    }

    /// Adds a value to an attribute.
    #[must_use]
    pub fn with_attribute(mut self, name: impl Into<AttributeName>, value: impl Into<String>) -> Self {
        self.attributes.get_or_insert_default().append(name, value);
        self
    }

    /// The first value of an attribute, whose name may be in any case.
    pub fn attribute(&self, name: impl AsRef<str>) -> Option<&str> {
        self.attributes.as_ref()?.first(name)
    }

    /// Whether the attribute `Root` is `Yes`. NMS 5.1.6.
    pub fn is_root(&self) -> bool {
        self.attribute(AttributeName::ROOT) == Some("Yes")
    }

    /// The URL of the containing folder, which responses give for all but a root.
    pub fn parent_folder(&self) -> Option<&AnyUri> {
        self.parent.as_ref()?.url()
    }
}

/// Only a root has an empty path or name, only a request names its parent by path, and only a
/// response reports contents.
fn unset_empty_members(folder: &mut Folder) -> bool {
    let mut found: bool = false;
    if folder.resource_url.is_some() {
        found |= folder.parent.take_if(|parent| matches!(parent, Parent::Path(path) if *path == "")).is_some();
    } else {
        found |= folder.sub_folders.take_if(|list| *list == FolderReferenceList::new()).is_some();
        found |= folder.objects.take_if(|list| *list == ObjectReferenceList::new()).is_some();
    }
    if folder.parent.is_some() {
        found |= folder.path.take_if(|path| *path == "").is_some();
        found |= folder.name.take_if(|name| name.is_empty()).is_some();
    }
    found
}

impl Default for Folder {
    fn default() -> Self {
        Self::new()
    }
}

/// A batch of search results. NMS 5.3.2.9.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "folderList", namespace = NMS)]
#[non_exhaustive]
pub struct FolderList {
    /// The folders.
    #[oma(write_empty, batch)]
    pub folder: Vec<Folder>,
    /// Present while there may be further batches. NMS 5.1.10.
    #[oma(not_empty)]
    pub cursor: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A folder's name as a whole body. NMS 6.12.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "name", namespace = NMS)]
#[non_exhaustive]
pub struct FolderName {
    /// The name.
    #[oma(text)]
    pub value: String,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl From<&str> for FolderName {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for FolderName {
    fn from(name: String) -> Self {
        Self::new(name)
    }
}
