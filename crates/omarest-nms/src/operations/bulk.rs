//! Creating, changing, deleting, copying and moving many items at once.

use super::{API, BoxId, Uploads, checks, scopes};
use crate::common::binding::{Incoming, Outgoing, Response};
#[cfg(feature = "schema")]
use crate::common::describe::{Content, Outcome};
use crate::common::{RequestError, ResponseError, WriteError};
use crate::http::StatusCode;
use crate::model::{BulkDelete, BulkResponse, BulkResponseList, BulkUpdate, Reference, TargetSourceRef};

omarest_common::resource! {
    /// The creation of many objects. NMS 6.9.
    pub struct BulkCreationResource(API, "/{storeName}/{boxId}/objects/operations/bulkCreation") {
        /// The box.
        box_id: BoxId,
    }

    /// Stores many objects with their payloads. NMS 6.9.5.
    #[doc(alias = "bulkCreation")]
    POST CreateObjects {
        body uploads: Uploads;
        response BulkResults;
        scopes [scopes::CREATE];
        check checks::create_objects;
    }
}

omarest_common::resource! {
    /// *Later:* the update of many objects. CPM Message Store 6.6.2.
    pub struct BulkUpdateResource(API, "/{storeName}/{boxId}/objects/operations/bulkUpdate") {
        /// The box.
        box_id: BoxId,
    }

    /// Adds or removes flags on many objects.
    #[doc(alias = "bulkUpdate")]
    POST UpdateObjects {
        body update: BulkUpdate;
        response BulkResults;
        scopes [scopes::MODIFY];
        check checks::update_objects;
        arbitrary super::arbitrary::update_objects;
    }
}

omarest_common::resource! {
    /// *Later:* the deletion of many objects. CPM Message Store 6.4.1.7.
    pub struct BulkDeleteResource(API, "/{storeName}/{boxId}/objects/operations/bulkDelete") {
        /// The box.
        box_id: BoxId,
    }

    /// Deletes many objects.
    ///
    /// Deployed servers differ on the method. Both are read; POST is written, unless
    /// [`Server::with_preferred_method`](crate::Server::with_preferred_method) says DELETE.
    #[doc(alias = "bulkDelete")]
    POST | DELETE DeleteObjects {
        body deletion: BulkDelete;
        response BulkResults;
        scopes [scopes::MODIFY];
    }
}

omarest_common::resource! {
    /// The copying of objects and folders. NMS 6.15.
    pub struct CopyResource(API, "/{storeName}/{boxId}/folders/operations/copyToFolder") {
        /// The box.
        box_id: BoxId,
    }

    /// Copies items, folders with all that they hold, under new ids. NMS 6.15.5.
    POST CopyToFolder { body items: TargetSourceRef; response BulkResponseList; scopes [scopes::MODIFY]; }
}

omarest_common::resource! {
    /// The moving of objects and folders. NMS 6.16.
    pub struct MoveResource(API, "/{storeName}/{boxId}/folders/operations/moveToFolder") {
        /// The box.
        box_id: BoxId,
    }

    /// Moves items, which keep their ids. NMS 6.16.5.
    POST MoveToFolder { body items: TargetSourceRef; response BulkResponseList; scopes [scopes::MODIFY]; }
}

/// The results of a bulk creation, update or deletion. NMS 6.9 and CPM Message Store 6.6.2.
///
/// When every item fails, the response has an error status and still holds the list. A client
/// gets that as `Ok` too, so that it always looks at the items.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BulkResults {
    /// The results. Empty if nothing matched, or the server answered with no body.
    pub list: BulkResponseList,
}

impl BulkResults {
    /// Each item's reference, or why it failed.
    pub fn results(&self) -> impl Iterator<Item = Result<&Reference, &RequestError>> {
        self.list.results()
    }

    /// The status of the response as a whole: 200 if any item succeeded, else the first item's.
    /// With no item it is 204, since the schema has no empty list.
    pub fn status(&self) -> StatusCode {
        match self.list.response.first() {
            None if self.list.cursor.is_none() => StatusCode::NO_CONTENT,
            Some(first) if self.results().all(|result| result.is_err()) => {
                let status = StatusCode::from_u16(first.code).ok();
                let is_error = |status: &StatusCode| status.is_client_error() || status.is_server_error();
                status.filter(is_error).unwrap_or(StatusCode::BAD_REQUEST)
            }
            _ => StatusCode::OK,
        }
    }
}

impl From<BulkResponseList> for BulkResults {
    fn from(list: BulkResponseList) -> Self {
        Self { list }
    }
}

impl FromIterator<BulkResponse> for BulkResults {
    fn from_iter<I: IntoIterator<Item = BulkResponse>>(responses: I) -> Self {
        BulkResponseList::new(responses).into()
    }
}

impl Response for BulkResults {
    fn read(incoming: &Incoming) -> Result<Self, ResponseError> {
        if incoming.status().is_success() {
            let list: Option<BulkResponseList> = incoming.response()?;
            return Ok(list.map_or_else(|| Self::from_iter([]), Self::from));
        }
        incoming.document::<BulkResponseList>().map(Self::from).map_err(|_| incoming.error())
    }

    fn write(self, outgoing: &mut Outgoing) -> Result<(), WriteError> {
        outgoing.set_status(self.status());
        if self.status() == StatusCode::NO_CONTENT {
            return Ok(());
        }
        outgoing.document(&self.list)
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        let failed = |class: StatusCode| Outcome::of_class(class, Content::document::<BulkResponseList>());
        let failures: Vec<Outcome> = vec![failed(StatusCode::BAD_REQUEST), failed(StatusCode::INTERNAL_SERVER_ERROR)];
        [Option::<BulkResponseList>::describe_response(), failures].concat()
    }
}
