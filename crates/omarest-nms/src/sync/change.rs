//! What the application does to its cache.

use serde::{Deserialize, Serialize};

use crate::codec::Node;
use crate::kept::node;
use crate::model::{ChangedObject, DeletedObject, Folder, Object, Path};

/// One thing to do to the cache. Apply changes in the order given; none is ever stale.
///
/// Key the cache by `id`. It is the item's id in its URL, which stays the same however the server
/// spells the rest, or the whole URL if that is not laid out as NMS says.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Change {
    /// Forget all that came from the server; it will be listed again. This opens each first
    /// synchronization, and so follows a box reset too.
    Cleared,
    /// Store an object, in place of any with this id.
    #[non_exhaustive]
    ObjectAdded {
        /// The object's id.
        id: String,
        /// Its folder's id, if the server gave the folder.
        folder_id: Option<String>,
        /// Its metadata. Its `path` is not kept up to date; derive one from the folder's.
        object: Object,
    },
    /// Replace the folder and flags of an object that was added earlier.
    #[non_exhaustive]
    ObjectChanged {
        /// The object's id.
        id: String,
        /// Its folder's id.
        folder_id: String,
        /// Its new state.
        event: ChangedObject,
    },
    /// Drop an object. It may never have been added, and its correlators may still name a local
    /// message.
    #[non_exhaustive]
    ObjectRemoved {
        /// The object's id.
        id: String,
        /// Whether the server removed it rather than a user, so that a local copy might be kept.
        is_expiry: bool,
        /// What the server still knew of it.
        event: DeletedObject,
    },
    /// Store a folder, or replace its parent and name.
    #[non_exhaustive]
    FolderChanged {
        /// The folder's id.
        id: String,
        /// Its parent's id; `None` for a root.
        parent_id: Option<String>,
        /// Its state. Events carry no attributes, so keep those held when `attributes` is `None`.
        folder: Folder,
    },
    /// Drop a folder, but not what it holds: each item has a change of its own, and may have been
    /// moved out first.
    #[non_exhaustive]
    FolderRemoved {
        /// The folder's id.
        id: String,
        /// Whether the server removed it rather than a user.
        is_expiry: bool,
    },
    /// A folder's path is now known, or it or a folder above it was renamed or moved. An object's
    /// path is its folder's joined with its id. CPM Message Store 6.6.1.
    #[non_exhaustive]
    PathChanged {
        /// The folder's id.
        id: String,
        /// Its path.
        path: Path,
    },
    /// An event of a kind that this version does not know. It may be a repeat.
    UnknownEvent(#[serde(with = "node")] Node),
    /// An item or an event that could not be read. Keep what the cache has of it: it has not been
    /// deleted, as far as is known. It may be a repeat.
    #[non_exhaustive]
    Unreadable {
        /// The id of the object or folder, if its URL could be found.
        id: Option<String>,
        /// What is wrong with it.
        reason: String,
        /// What was sent, unless that was ill-formed.
        #[serde(serialize_with = "node::serialize", deserialize_with = "node::optional")]
        item: Option<Node>,
    },
}
