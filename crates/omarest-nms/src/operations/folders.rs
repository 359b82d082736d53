//! Creating, reading, renaming and deleting one folder.

use super::{API, BoxId, checks, scopes};
use crate::codec::{Document, Enumeration, Unrecognized};
use crate::common::Created;
use crate::model::{AttributeName, Folder, FolderName, Reference};

omarest_common::resource! {
    /// All folders of a box. NMS 6.10.
    pub struct FoldersResource(API, "/{storeName}/{boxId}/folders") {
        /// The box.
        box_id: BoxId,
    }

    /// Creates a folder inside one that exists. NMS 6.10.5.
    POST CreateFolder {
        body folder: Folder;
        response Created<CreatedFolder>;
        scopes [scopes::MODIFY];
        check checks::create_folder;
        arbitrary super::arbitrary::create_folder;
    }
}

/// The two bodies that a server may answer [`CreateFolder`] with.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum CreatedFolder {
    /// The new folder's URL and path.
    Reference(Reference),
    /// The new folder.
    Folder(Folder),
}

omarest_common::resource! {
    /// One folder. NMS 6.11.
    pub struct FolderResource(API, "/{storeName}/{boxId}/folders/{folderId}") {
        /// The box.
        box_id: BoxId,
        /// The folder's id.
        folder_id: String,
    }

    /// Reads a folder and, on request, what it holds. NMS 6.11.3.
    GET GetFolder {
        query {
            /// The cursor of the previous batch.
            "fromCursor" => from_cursor: Option<String> as with_from_cursor;
            /// The most subfolders and objects, together, in one batch.
            "maxEntries" => max_entries: Option<u32> as with_max_entries;
            /// Which lists to return; absent, neither.
            "listFilter" => list_filter: Option<ListFilter> as with_list_filter;
            /// Whether to return the folder's path; absent, no.
            "path" => path: Option<IncludePath> as with_path;
            /// Costly attributes, such as `MsgCount`, that come only when asked for.
            "attrFilter" => attr_filter: Vec<AttributeName> as with_attr_filter;
        }
        response Folder;
        scopes [scopes::READ];
        check checks::get_folder;
    }

    /// Deletes a folder and all that it holds. NMS 6.11.6.
    DELETE DeleteFolder { response (); scopes [scopes::MODIFY]; }
}

/// Which of a folder's lists [`GetFolder`] returns. NMS 6.11.3.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum ListFilter {
    /// The folders inside it.
    Subfolders,
    /// The objects inside it.
    Objects,
    /// Both.
    All,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// Whether [`GetFolder`] returns the folder's path. It converts from `bool`. NMS 6.11.3.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum IncludePath {
    /// Return it.
    Yes,
    /// Leave it out. NMS defines only `Yes`; for other servers, omit the parameter instead.
    No,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

impl From<bool> for IncludePath {
    fn from(include: bool) -> Self {
        if include { Self::Yes } else { Self::No }
    }
}

omarest_common::resource! {
    /// A folder's name. NMS 6.12.
    pub struct FolderNameResource(API, "/{storeName}/{boxId}/folders/{folderId}/folderName") {
        /// The box.
        box_id: BoxId,
        /// The folder's id.
        folder_id: String,
    }

    /// Reads a folder's name. NMS 6.12.3.
    GET GetFolderName { response FolderName; scopes [scopes::READ]; }

    /// Renames a folder. NMS 6.12.4.
    PUT RenameFolder {
        body name: FolderName;
        response FolderName;
        scopes [scopes::MODIFY];
        check checks::rename_folder;
        arbitrary super::arbitrary::rename_folder;
    }
}
