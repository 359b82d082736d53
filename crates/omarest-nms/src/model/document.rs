//! The bodies that the API exchanges.

use super::{
    BulkDelete, BulkResponseList, BulkUpdate, FlagDocument, FlagList, Folder, FolderList, FolderName,
    FolderReferenceList, ImdnList, NMS, NmsEventList, NmsSubscription, NmsSubscriptionList, NmsSubscriptionUpdate,
    Object, ObjectList, ObjectReferenceList, PathList, Reference, SelectionCriteria, TargetSourceRef,
};
use crate::codec::{Document, Element, Extensions};

/// A body that says nothing, where HTTP or a proxy wants one. NMS 5.3.2.33.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "empty", namespace = NMS)]
#[non_exhaustive]
pub struct Empty {
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// Any notification of the API.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum Notification {
    /// Changes to a box.
    EventList(NmsEventList),
}

/// Any document of the API, told by its root.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum AnyDocument {
    /// `bulkDelete`.
    BulkDelete(BulkDelete),
    /// `bulkResponseList`.
    BulkResponseList(BulkResponseList),
    /// `bulkUpdate`.
    BulkUpdate(BulkUpdate),
    /// `empty`.
    Empty(Empty),
    /// `flag`.
    Flag(FlagDocument),
    /// `flagList`.
    FlagList(FlagList),
    /// `folder`.
    Folder(Folder),
    /// `folderList`.
    FolderList(FolderList),
    /// `name`.
    FolderName(FolderName),
    /// `folderReferenceList`.
    FolderReferenceList(FolderReferenceList),
    /// `imdnList`.
    ImdnList(ImdnList),
    /// `nmsEventList`.
    NmsEventList(NmsEventList),
    /// `nmsSubscription`.
    NmsSubscription(NmsSubscription),
    /// `nmsSubscriptionList`.
    NmsSubscriptionList(NmsSubscriptionList),
    /// `nmsSubscriptionUpdate`.
    NmsSubscriptionUpdate(NmsSubscriptionUpdate),
    /// `object`.
    Object(Object),
    /// `objectList`.
    ObjectList(ObjectList),
    /// `objectReferenceList`.
    ObjectReferenceList(ObjectReferenceList),
    /// `pathList`.
    PathList(PathList),
    /// `reference`.
    Reference(Reference),
    /// `selectionCriteria`.
    SelectionCriteria(SelectionCriteria),
    /// `targetSourceRef`.
    TargetSourceRef(TargetSourceRef),
}
