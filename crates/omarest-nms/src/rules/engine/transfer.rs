//! Copying and moving. NMS 6.15 and 6.16.

use std::collections::{HashMap, HashSet};

use super::bulk::{Items, response};
use super::call::{Call, outcome};
use super::rows::{FolderRow, Id, Kind, ObjectRow};
use crate::common::exceptions::INVALID_INPUT;
use crate::engine::hooks::Failure;
use crate::http::StatusCode;
use crate::model::{AttributeName, BulkResponse, BulkResponseList, Folder, Reference, TargetSourceRef};
use crate::operations::{CopyToFolder, MoveToFolder};
use crate::store::{Bytes, StoreError};

struct Transfer {
    target: Id,
    folders: Items,
    objects: Items,
}

impl Call<'_, '_> {
    pub(super) fn copy_to_folder(&mut self, copy: CopyToFolder) -> Result<BulkResponseList, Failure> {
        let Transfer { target, folders, objects } = self.transfer(&copy.items)?;
        let named: HashSet<Id> = objects.iter().flatten().copied().collect();
        let folders: Items = self.attempt_each(folders, |call, id| call.copy_folder(id, target))?;
        let objects: Items = self.attempt_each(objects, |call, id| call.copy_message(id, target, &named))?;
        Ok(self.report(folders, objects)?)
    }

    pub(super) fn move_to_folder(&mut self, request: MoveToFolder) -> Result<BulkResponseList, Failure> {
        let Transfer { target, folders, mut objects } = self.transfer(&request.items)?;
        // CPM Message Store 7.3.2.4 has this fail the whole request.
        folders.iter().flatten().try_for_each(|&id| self.check_not_fixed(id))?;
        let folders: Items = self.attempt_each(folders, |call, id| call.move_folder(id, target))?;
        self.act_on_objects(&mut objects, |call, id| {
            let row: ObjectRow = call.object(id)?;
            if row.parent != target {
                call.check_may_leave(id)??;
            }
            Ok(call.move_object(row, target)?)
        })?;
        Ok(self.report(folders, objects)?)
    }

    fn transfer(&mut self, items: &TargetSourceRef) -> Result<Transfer, Failure> {
        let folders: &[Reference] = &items.source_refs.folders.folder_reference;
        let objects: &[Reference] = &items.source_refs.objects.object_reference;
        self.check_bulk_size(folders.len() + objects.len(), "objectReference or folderReference")?;
        let target: Id = self.referenced(Kind::Folder, &items.target_ref.resource_url)?;
        self.check_open_folder(target)?;
        let mut find = |kind: Kind, references: &[Reference]| -> Result<Items, StoreError> {
            references.iter().map(|reference| outcome(self.referenced(kind, &reference.resource_url))).collect()
        };
        Ok(Transfer { target, folders: find(Kind::Folder, folders)?, objects: find(Kind::Object, objects)? })
    }

    fn attempt_each(
        &mut self,
        items: Items,
        act: impl Fn(&mut Self, Id) -> Result<Id, Failure>,
    ) -> Result<Items, StoreError> {
        items.into_iter().map(|item| self.attempt(|call| act(call, item?))).collect()
    }

    fn report(&mut self, folders: Items, objects: Items) -> Result<BulkResponseList, StoreError> {
        let mut responses: Vec<BulkResponse> = Vec::new();
        for (kind, items) in [(Kind::Folder, folders), (Kind::Object, objects)] {
            for item in items {
                let result = item.map_or_else(|refusal| Ok(Err(refusal)), |id| self.reference(kind, id).map(Ok))?;
                responses.push(response(StatusCode::OK, result));
            }
        }
        Ok(BulkResponseList::new(responses))
    }

    /// Checks that a folder can stand in `target`, and gives its subtree.
    fn check_destination(&mut self, row: &FolderRow, target: Id) -> Result<Vec<(Id, usize)>, Failure> {
        if self.is_within(target, row.id)? {
            return Err(INVALID_INPUT.refusal([self.url(Kind::Folder, row.id).as_str()]).into());
        }
        self.check_unused(target, &row.facts.name)?;
        let subtree: Vec<(Id, usize)> = self.subtree(row.id, usize::MAX)?;
        let height: usize = subtree.last().map_or(0, |&(_, depth)| depth);
        self.check_room(target, height + 1, 0)?;
        Ok(subtree)
    }

    fn move_folder(&mut self, id: Id, target: Id) -> Result<Id, Failure> {
        let row: FolderRow = self.folder(id)?;
        if row.parent != target {
            self.check_destination(&row, target)?;
            self.place_folder(id, target, &row.facts.name)?;
        }
        Ok(id)
    }

    fn copy_folder(&mut self, id: Id, target: Id) -> Result<Id, Failure> {
        let top: FolderRow = self.folder(id)?;
        let subtree = self.check_destination(&top, target)?.into_iter().map(|(id, _)| self.folder(id));
        let subtree: Vec<FolderRow> = subtree.collect::<Result<_, _>>()?;
        self.check_room(target, 0, subtree.iter().map(|row| 1 + row.facts.objects).sum())?;

        let mut copies: HashMap<Id, Id> = HashMap::from([(top.parent, target)]);
        for row in subtree {
            let mut folder: Folder = row.document()?;
            // The copy has its own date of creation.
            folder.attributes.get_or_insert_default().remove(AttributeName::DATE);
            let copy: Id = self.create_folder_in(copies[&row.parent], &row.facts.name, folder)?;
            copies.insert(row.id, copy);
            for object in self.members(Kind::Object, row.id)? {
                self.copy_object(object, copy)?;
            }
        }
        Ok(copies[&id])
    }

    /// Copies an object with its disposition notifications, except those that the request names
    /// itself, and unless the target has the message, and so its notifications, already.
    fn copy_message(&mut self, id: Id, target: Id, named: &HashSet<Id>) -> Result<Id, Failure> {
        let row: ObjectRow = self.object(id)?;
        let mut reports: Vec<Id> = match row.facts.message_id() {
            Some(message) if !self.has_message(message, target)? => self.reports_in(message, row.parent)?,
            _ => Vec::new(),
        };
        reports.retain(|report| !named.contains(report));
        self.check_room(target, 0, 1 + reports.len())?;

        let copy: Id = self.copy_object(id, target)?;
        reports.into_iter().try_for_each(|report| self.copy_object(report, target).map(drop))?;
        Ok(copy)
    }

    /// The quota is checked for each, so that a copy that cannot be kept is not read to its end.
    fn copy_object(&mut self, id: Id, target: Id) -> Result<Id, Failure> {
        let row: ObjectRow = self.indexed(id)?;
        let entity: Option<Bytes> = self.entity(&row)?;
        self.within_quota(|call| Ok(call.create_object_in(target, row, entity.as_deref())?))
    }
}
