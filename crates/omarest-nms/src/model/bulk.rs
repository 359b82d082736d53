//! Requests on many items, and their results item by item.

use std::sync::LazyLock;

use super::{FlagList, ImdnList, NMS, ObjectReferenceList, Reference, SelectionCriteria};
use crate::codec::{Choice, Element, Enumeration, Extensions, Unrecognized};
use crate::common::RequestError;
use crate::common::exceptions::SERVICE_ERROR;
use crate::http::StatusCode;

/// *Later:* a change to the flags of many objects. CPM Message Store 6.6.2.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "bulkUpdate", namespace = NMS)]
#[non_exhaustive]
pub struct BulkUpdate {
    /// The objects to change.
    #[oma(choice)]
    pub target: BulkTarget,
    /// What to do to them.
    pub operation: BulkOperation,
    /// The flags to add or remove. Both operations need them.
    pub flags: Option<FlagList>,
    /// Disposition notifications. One implementation has this member; its use is not known.
    pub imdns: Option<ImdnList>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl BulkUpdate {
    /// Sets flags on each object.
    pub fn add_flags(target: impl Into<BulkTarget>, flags: impl Into<FlagList>) -> Self {
        Self::new(target, BulkOperation::AddFlag).with_flags(flags)
    }

    /// Clears flags from each object.
    pub fn remove_flags(target: impl Into<BulkTarget>, flags: impl Into<FlagList>) -> Self {
        Self::new(target, BulkOperation::RemoveFlag).with_flags(flags)
    }
}

/// *Later:* the deletion of many objects. CPM Message Store 6.4.1.7.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "bulkDelete", namespace = NMS)]
#[non_exhaustive]
pub struct BulkDelete {
    /// The objects to delete.
    #[oma(choice)]
    pub target: BulkTarget,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// *Later:* the objects that a bulk update or deletion acts on.
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum BulkTarget {
    /// The objects listed.
    #[oma(all_or_nothing)]
    Objects(ObjectReferenceList),
    /// The objects that a search would find.
    SelectionCriteria(SelectionCriteria),
}

impl BulkTarget {
    /// The objects with these URLs or references.
    pub fn objects(objects: impl IntoIterator<Item = impl Into<Reference>>) -> Self {
        Self::Objects(objects.into_iter().collect())
    }
}

/// *Later:* what a bulk update does.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[doc(alias = "OperationEnum")]
#[non_exhaustive]
pub enum BulkOperation {
    /// Set the flags.
    AddFlag,
    /// Clear the flags.
    RemoveFlag,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// The results of a request on many items. NMS 5.3.2.32.
///
/// They follow the order of the request, but some servers reorder and merge those of a bulk
/// update or deletion, so match those by URL.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "bulkResponseList", namespace = NMS)]
#[non_exhaustive]
pub struct BulkResponseList {
    /// *Later:* whether every item succeeded.
    pub all_success: Option<bool>,
    /// A result for each item.
    #[oma(min = 1, batch)]
    pub response: Vec<BulkResponse>,
    /// *Later:* present while the selection criteria may match further objects.
    #[oma(not_empty)]
    pub cursor: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl BulkResponseList {
    /// Each item's reference, or why it failed.
    ///
    /// A result that is [unreadable](Extensions::unreadable) keeps its place, as SVC0001 with the
    /// variable `unreadable`. That item may have succeeded all the same.
    pub fn results(&self) -> impl Iterator<Item = Result<&Reference, &RequestError>> {
        static UNREADABLE: LazyLock<RequestError> = LazyLock::new(|| SERVICE_ERROR.error(["unreadable"]));
        let (mut read, mut unreadable) = (self.response.iter(), self.extensions.unreadable().peekable());
        (0..).map_while(move |place: usize| match unreadable.next_if(|&(index, _)| index <= place) {
            Some(_) => Some(Err(&*UNREADABLE)),
            None => read.next().map(BulkResponse::result),
        })
    }
}

/// The result for one item. NMS 5.3.2.31, where it is called `Response`.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[doc(alias = "Response")]
#[non_exhaustive]
pub struct BulkResponse {
    /// The HTTP status that the item would have had alone.
    pub code: u16,
    /// That status's reason phrase.
    pub reason: String,
    /// The item, or the error.
    #[oma(choice)]
    pub outcome: BulkOutcome,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl BulkResponse {
    /// A result with the code and reason phrase of `status`.
    pub fn from_status(status: StatusCode, outcome: impl Into<BulkOutcome>) -> Self {
        Self::new(status.as_u16(), status.canonical_reason().unwrap_or_default(), outcome)
    }

    /// The item's reference, or why it failed.
    ///
    /// # Errors
    /// The error that the server gave for this item.
    pub fn result(&self) -> Result<&Reference, &RequestError> {
        match &self.outcome {
            BulkOutcome::Success(reference) => Ok(reference),
            BulkOutcome::Failure(error) => Err(error),
        }
    }
}

/// How one item fared. NMS 5.3.2.31.
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum BulkOutcome {
    /// The item that was found, made or changed.
    Success(Reference),
    /// Why the item failed.
    Failure(RequestError),
}
