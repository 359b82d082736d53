//! The data of the API: every type of NMS 5.3, with the additions of later editions.
//!
//! A member marked *later* is missing from the edition of July 2014. It is known from
//! implementations only, and so is its place among its siblings in XML.

mod attribute;
mod bulk;
mod caseless;
mod date_range;
mod document;
mod event;
mod flag;
mod folder;
mod imdn;
mod object;
mod path;
mod reference;
mod search;
mod subscription;

pub(crate) use attribute::attribute_names;
pub use attribute::{Attribute, AttributeList, AttributeName};
pub use bulk::{BulkDelete, BulkOperation, BulkOutcome, BulkResponse, BulkResponseList, BulkTarget, BulkUpdate};
pub use date_range::{DateRange, DateRangeError};
pub use document::{AnyDocument, Empty, Notification};
pub use event::{
    ChangedFolder, ChangedObject, DeletedFolder, DeletedObject, EventKind, NmsEvent, NmsEventList, ResetBox,
};
pub use flag::{Flag, FlagDocument, FlagList};
pub use folder::{Folder, FolderList, FolderName};
pub use imdn::{Imdn, ImdnInfo, ImdnList};
pub use object::{Object, ObjectList, Parent, PayloadPartInfo};
pub use path::{Path, PathError, PathList};
pub use reference::{FolderReferenceList, ObjectReferenceList, Reference, ReferenceList, TargetSourceRef};
pub use search::{
    LogicalOperator, SearchCriteria, SearchCriterion, SearchType, SelectionCriteria, SortCriteria, SortCriterion,
    SortOrder, SortType,
};
pub use subscription::{NmsSubscription, NmsSubscriptionList, NmsSubscriptionUpdate};

use crate::codec::Namespace;

/// The XML namespace of the API. Its JSON has native numbers and booleans. NMS 5.3.1.
pub const NMS: Namespace = Namespace::new("nms", "urn:oma:xml:rest:netapi:nms:1").with_native_scalars();
