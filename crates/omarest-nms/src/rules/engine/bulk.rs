//! Creating, flagging and deleting many objects. NMS 6.9, and CPM Message Store 6.6.2 and 7.3.3.6.

use super::call::{Call, outcome};
use super::rows::{Id, Kind, ObjectFacts, ObjectRow};
use super::search::Search;
use crate::common::Refusal;
use crate::common::exceptions::{
    INPUT_NOT_PERMITTED, INVALID_INPUT, INVALID_INPUT_WITH_VALID_VALUES, MISSING_INPUT, NO_VALID_ADDRESSES,
    SERVICE_ERROR,
};
use crate::engine::hooks::Failure;
use crate::http::StatusCode;
use crate::model::{BulkOperation, BulkResponse, BulkResponseList, BulkTarget, FlagList, Reference};
use crate::operations::{BulkResults, CreateObjects, DeleteObjects, UpdateObjects};
use crate::rules::policy::within;
use crate::store::StoreError;

/// One item's result, with `status` for a success.
pub(super) fn response(status: StatusCode, result: Result<Reference, Refusal>) -> BulkResponse {
    match result {
        Ok(reference) => BulkResponse::from_status(status, reference),
        Err(refusal) => {
            // It may quote the request, and must not make the whole list unwritable.
            let error = refusal.request_error().map(crate::common::__private::escaped);
            BulkResponse::from_status(
                refusal.status(),
                error.unwrap_or_else(|| SERVICE_ERROR.error([refusal.status().as_str()])),
            )
        }
    }
}

/// The items of a request, each with how it has fared so far.
pub(super) type Items = Vec<Result<Id, Refusal>>;

impl Call<'_, '_> {
    pub(super) fn check_bulk_size(&self, count: usize, element: &str) -> Result<(), Refusal> {
        if count == 0 {
            return Err(MISSING_INPUT.refusal(["element", element]));
        }
        within(count, self.policy.max_bulk_items, "items in a request")
    }

    pub(super) fn create_objects(&mut self, create: CreateObjects) -> Result<BulkResults, Failure> {
        self.check_bulk_size(create.uploads.items.len(), "object")?;
        let store = |upload| Ok(response(StatusCode::CREATED, self.attempt(|call| call.store_upload(upload))?));
        create.uploads.into_iter().map(store).collect()
    }

    pub(super) fn update_objects(
        &mut self,
        UpdateObjects { update, .. }: UpdateObjects,
    ) -> Result<BulkResults, Failure> {
        if let BulkOperation::Other(_) = update.operation {
            return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["operation", "AddFlag, RemoveFlag"]).into());
        }
        if update.imdns.is_some() {
            return Err(INPUT_NOT_PERMITTED.refusal(["element", "imdns"]).into());
        }
        let given: FlagList = self.checked_flags(update.flags.unwrap_or_default())?;
        self.on_each(&update.target, |call, id| {
            let mut row: ObjectRow = call.object(id)?;
            let mut flags: FlagList = row.facts.flag_list();
            if update.operation == BulkOperation::AddFlag {
                flags.extend(&given);
            } else {
                flags.remove_all(&given);
            }
            call.set_flags(&mut row, flags)
        })
    }

    pub(super) fn delete_objects(&mut self, delete: DeleteObjects) -> Result<BulkResults, Failure> {
        self.on_each(&delete.deletion.target, Self::delete_if_free)
    }

    fn on_each(
        &mut self,
        target: &BulkTarget,
        act: impl Fn(&mut Self, Id) -> Result<(), Failure>,
    ) -> Result<BulkResults, Failure> {
        // Everything is looked up first, so an item that goes with an earlier one still succeeds.
        let (mut items, cursor): (Items, Option<String>) = self.targets(target)?;
        self.act_on_objects(&mut items, act)?;
        let reference = |id: Id| Reference::new(self.url(Kind::Object, id));
        let responses = items.into_iter().map(|item| response(StatusCode::OK, item.map(reference)));
        Ok(BulkResponseList { cursor, ..BulkResponseList::new(responses) }.into())
    }

    /// Acts on each object, last on those that CPM guards, which the others may be holding back.
    pub(super) fn act_on_objects(
        &mut self,
        items: &mut Items,
        act: impl Fn(&mut Self, Id) -> Result<(), Failure>,
    ) -> Result<(), StoreError> {
        for guarded in [false, true] {
            for item in items.iter_mut() {
                if let Ok(id) = *item
                    && self.guarded(id)?.is_some() == guarded
                {
                    *item = self.attempt(|call| act(call, id))?.map(|()| id);
                }
            }
        }
        Ok(())
    }

    fn targets(&mut self, target: &BulkTarget) -> Result<(Items, Option<String>), Failure> {
        match target {
            BulkTarget::Objects(list) => {
                self.check_bulk_size(list.object_reference.len(), "objectReference")?;
                let find = |Reference { resource_url: url, .. }: &Reference| {
                    let found: Result<Id, Refusal> = outcome(self.referenced(Kind::Object, url))?;
                    Ok(found.map_err(|_| NO_VALID_ADDRESSES.refusal([url.as_str()])))
                };
                Ok((list.object_reference.iter().map(find).collect::<Result<Items, StoreError>>()?, None))
            }
            BulkTarget::SelectionCriteria(selection) => {
                let search: Search = self.search(selection)?;
                if search.filter.asks_for_vanished() {
                    return Err(INVALID_INPUT.refusal(["VanishedObjects, which cannot be changed"]).into());
                }
                if selection.max_entries == 0 {
                    return Err(INVALID_INPUT.refusal(["maxEntries"]).into());
                }
                let (rows, cursor) = self.batch::<ObjectFacts>(&search)?;
                Ok((rows.into_iter().map(|row| Ok(row.id)).collect(), cursor))
            }
        }
    }
}
