//! References to objects and folders.

use super::{NMS, Path};
use crate::codec::{AnyUri, Element, Extensions};

/// A pointer to an object or folder. NMS 5.3.2.11.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "reference", namespace = NMS)]
#[non_exhaustive]
pub struct Reference {
    /// The item's URL.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// The item's location.
    #[oma(null_is_empty)]
    pub path: Option<Path>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl From<AnyUri> for Reference {
    fn from(url: AnyUri) -> Self {
        Self::new(url)
    }
}

impl From<&AnyUri> for Reference {
    fn from(url: &AnyUri) -> Self {
        Self::new(url.clone())
    }
}

impl From<&Reference> for Reference {
    fn from(reference: &Reference) -> Self {
        reference.clone()
    }
}

/// References to folders. NMS 5.3.2.10.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "folderReferenceList", namespace = NMS)]
#[non_exhaustive]
pub struct FolderReferenceList {
    /// The references.
    #[oma(write_empty, batch)]
    pub folder_reference: Vec<Reference>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl<R: Into<Reference>> FromIterator<R> for FolderReferenceList {
    fn from_iter<I: IntoIterator<Item = R>>(references: I) -> Self {
        Self::new().with_folder_reference(references)
    }
}

/// References to objects. NMS 5.3.2.12.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "objectReferenceList", namespace = NMS)]
#[non_exhaustive]
pub struct ObjectReferenceList {
    /// The references.
    #[oma(write_empty, batch)]
    pub object_reference: Vec<Reference>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl<R: Into<Reference>> FromIterator<R> for ObjectReferenceList {
    fn from_iter<I: IntoIterator<Item = R>>(references: I) -> Self {
        Self::new().with_object_reference(references)
    }
}

/// References to folders and to objects; either list may be empty. NMS 5.3.2.14.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ReferenceList {
    /// The folders.
    pub folders: FolderReferenceList,
    /// The objects.
    pub objects: ObjectReferenceList,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// What to copy or move, and where to. NMS 5.3.2.13.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "targetSourceRef", namespace = NMS)]
#[non_exhaustive]
pub struct TargetSourceRef {
    /// The folder that receives the items.
    pub target_ref: Reference,
    /// The items.
    #[oma(all_or_nothing)]
    pub source_refs: ReferenceList,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl TargetSourceRef {
    /// A target folder with no items yet.
    pub fn to_folder(target: impl Into<Reference>) -> Self {
        let nothing = ReferenceList::new(FolderReferenceList::new(), ObjectReferenceList::new());
        Self::new(target, nothing)
    }

    /// Sets the folders to copy or move, with all that they hold.
    #[must_use]
    pub fn with_folders(mut self, folders: impl IntoIterator<Item = impl Into<Reference>>) -> Self {
        self.source_refs.folders = folders.into_iter().collect();
        self
    }

    /// Sets the objects to copy or move.
    #[must_use]
    pub fn with_objects(mut self, objects: impl IntoIterator<Item = impl Into<Reference>>) -> Self {
        self.source_refs.objects = objects.into_iter().collect();
        self
    }
}
