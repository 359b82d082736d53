//! What counts as a change.

use crate::model::{FlagList, Folder, Object};

/// Whether going from `before` to `after` changes an object, so that its `lastModSeq` must rise
/// and subscribers must hear of it. NMS 5.1.4.2 and CPM Message Store 6.6.1.
///
/// Only another parent folder or another set of flags does; a path that differs because a folder
/// above was renamed or moved does not. Creation, deletion and expiry are always changes.
pub fn is_object_change(before: &Object, after: &Object) -> bool {
    let none = FlagList::new();
    let [old, new] = [before, after].map(|object| object.flags.as_ref().unwrap_or(&none));
    before.parent != after.parent || !old.has_same_flags(new)
}

/// Whether going from `before` to `after` changes a folder. NMS 5.1.4.2 and CPM Message Store 6.6.1.
///
/// Only another parent folder or another name does; other contents, counts or a derived path do
/// not. Creation, deletion and expiry are always changes.
pub fn is_folder_change(before: &Folder, after: &Folder) -> bool {
    before.parent != after.parent || before.name != after.name
}
