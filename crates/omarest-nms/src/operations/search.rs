//! Finding objects and folders, by criteria or by path.

use super::{API, BoxId, scopes};
use crate::codec::Document;
use crate::model::{
    BulkResponseList, FolderList, FolderReferenceList, ObjectList, ObjectReferenceList, Path, PathList, Reference,
    SelectionCriteria,
};

omarest_common::resource! {
    /// The search for objects. NMS 6.7.
    pub struct ObjectSearchResource(API, "/{storeName}/{boxId}/objects/operations/search") {
        /// The box.
        box_id: BoxId,
    }

    /// Fetches one batch of the objects that match. NMS 6.7.5.
    POST SearchObjects { body selection: SelectionCriteria; response FoundObjects; scopes [scopes::READ]; safe; }
}

/// The result of [`SearchObjects`].
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum FoundObjects {
    /// The objects.
    Objects(ObjectList),
    /// References only, as for vanished objects.
    References(ObjectReferenceList),
}

impl SearchObjects {
    /// The search for the batch after `found`, or `None` at the end. NMS 5.1.10.
    pub fn next_batch(&self, found: &FoundObjects) -> Option<Self> {
        let FoundObjects::Objects(list) = found else {
            return None;
        };
        let selection = self.selection.clone().with_from_cursor(list.cursor.as_deref()?);
        Some(Self::on(self.resource.clone(), selection))
    }
}

omarest_common::resource! {
    /// The search for folders. NMS 6.13.
    pub struct FolderSearchResource(API, "/{storeName}/{boxId}/folders/operations/search") {
        /// The box.
        box_id: BoxId,
    }

    /// Fetches one batch of the folders that match. NMS 6.13.5.
    POST SearchFolders { body selection: SelectionCriteria; response FoundFolders; scopes [scopes::READ]; safe; }
}

/// The result of [`SearchFolders`].
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum FoundFolders {
    /// The folders.
    Folders(FolderList),
    /// References only.
    References(FolderReferenceList),
}

impl SearchFolders {
    /// The search for the batch after `found`, or `None` at the end. NMS 5.1.10.
    pub fn next_batch(&self, found: &FoundFolders) -> Option<Self> {
        let FoundFolders::Folders(list) = found else {
            return None;
        };
        let selection = self.selection.clone().with_from_cursor(list.cursor.as_deref()?);
        Some(Self::on(self.resource.clone(), selection))
    }
}

omarest_common::resource! {
    /// The lookup of objects by path. NMS 6.8.
    pub struct ObjectPathResource(API, "/{storeName}/{boxId}/objects/operations/pathToId") {
        /// The box.
        box_id: BoxId,
    }

    /// Finds the object at a path. NMS 6.8.3.
    #[doc(alias = "pathToId")]
    GET ResolveObjectPath {
        required_query {
            /// The object's path.
            "path" => path: Path;
        }
        response Reference;
        scopes [scopes::READ];
    }

    /// Finds the objects at many paths. NMS 6.8.5.
    #[doc(alias = "pathToId")]
    POST ResolveObjectPaths { body paths: PathList; response BulkResponseList; scopes [scopes::READ]; safe; }
}

omarest_common::resource! {
    /// The lookup of folders by path. NMS 6.14.
    pub struct FolderPathResource(API, "/{storeName}/{boxId}/folders/operations/pathToId") {
        /// The box.
        box_id: BoxId,
    }

    /// Finds the folder at a path, or the root. NMS 6.14.3.
    #[doc(alias = "pathToId")]
    GET ResolveFolderPath {
        query {
            /// The folder's path; absent, the root.
            "path" => path: Option<Path> as with_path;
        }
        response Reference;
        scopes [scopes::READ];
    }

    /// Finds the folders at many paths. NMS 6.14.5.
    #[doc(alias = "pathToId")]
    POST ResolveFolderPaths { body paths: PathList; response BulkResponseList; scopes [scopes::READ]; safe; }
}
