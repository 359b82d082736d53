//! Copying and moving. NMS 6.15 and 6.16.

use std::collections::{HashMap, HashSet};

use super::bulk::{Items, response};
use super::call::{Call, Kind};
use super::rows::{Id, Row, message_id};
use crate::common::Refusal;
use crate::common::exceptions::INVALID_INPUT;
use crate::http::StatusCode;
use crate::model::{AttributeName, BulkResponseList, Folder, Object, Reference, TargetSourceRef};
use crate::operations::{CopyToFolder, MoveToFolder};

struct Transfer {
    target: Id,
    folders: Items,
    objects: Items,
}

impl Call<'_> {
    pub(super) fn copy_to_folder(&mut self, copy: CopyToFolder) -> Result<BulkResponseList, Refusal> {
        let Transfer { target, folders, objects } = self.transfer(&copy.items)?;
        let named: HashSet<Id> = objects.iter().flatten().copied().collect();
        let folders: Items = folders.into_iter().map(|id| self.copy_folder(id?, target)).collect();
        let objects: Items = objects.into_iter().map(|id| self.copy_message(id?, target, &named)).collect();
        Ok(self.report(folders, objects))
    }

    pub(super) fn move_to_folder(&mut self, request: MoveToFolder) -> Result<BulkResponseList, Refusal> {
        let Transfer { target, folders, mut objects } = self.transfer(&request.items)?;
        // CPM Message Store 7.3.2.4 has this fail the whole request.
        folders.iter().flatten().try_for_each(|&id| self.check_not_fixed(id))?;
        let folders: Items = folders.into_iter().map(|id| self.move_folder(id?, target)).collect();
        self.act_on_objects(&mut objects, |call, id| {
            if call.store().object(id).parent != target {
                call.check_may_leave(id)?;
                call.mailbox.store.move_object(id, target);
            }
            Ok(())
        });
        Ok(self.report(folders, objects))
    }

    fn transfer(&self, items: &TargetSourceRef) -> Result<Transfer, Refusal> {
        let folders: &[Reference] = &items.source_refs.folders.folder_reference;
        let objects: &[Reference] = &items.source_refs.objects.object_reference;
        self.check_bulk_size(folders.len() + objects.len(), "objectReference or folderReference")?;
        let target: Id = self.referenced(Kind::Folder, &items.target_ref.resource_url)?;
        self.check_open(&self.store().path(target))?;
        let find = |kind: Kind, references: &[Reference]| -> Items {
            references.iter().map(|reference| self.referenced(kind, &reference.resource_url)).collect()
        };
        Ok(Transfer { target, folders: find(Kind::Folder, folders), objects: find(Kind::Object, objects) })
    }

    fn report(&self, folders: Items, objects: Items) -> BulkResponseList {
        let responses = [(Kind::Folder, folders), (Kind::Object, objects)].into_iter().flat_map(|(kind, items)| {
            items.into_iter().map(move |item| response(StatusCode::OK, item.map(|id| self.reference(kind, id))))
        });
        BulkResponseList::new(responses)
    }

    /// Checks that a folder can stand in `target`, and gives its subtree.
    fn check_destination(&self, id: Id, target: Id) -> Result<Vec<(Id, usize)>, Refusal> {
        if self.store().ancestry(target).any(|row| row.id == id) {
            return Err(INVALID_INPUT.refusal([self.url(Kind::Folder, id).as_str()]));
        }
        self.check_unused(target, self.store().folder(id).name())?;
        let subtree: Vec<(Id, usize)> = self.store().subtree(id);
        let height: usize = subtree.last().map_or(0, |&(_, depth)| depth);
        self.check_room(target, height + 1, 0)?;
        Ok(subtree)
    }

    fn move_folder(&mut self, id: Id, target: Id) -> Result<Id, Refusal> {
        if self.store().folder(id).parent != target {
            self.check_destination(id, target)?;
            let name: String = self.store().folder(id).name().to_owned();
            self.mailbox.store.place_folder(id, target, &name);
        }
        Ok(id)
    }

    fn copy_folder(&mut self, id: Id, target: Id) -> Result<Id, Refusal> {
        let subtree: Vec<(Id, usize)> = self.check_destination(id, target)?;
        let items: usize = subtree.iter().map(|&(folder, _)| 1 + self.store().contents(folder).objects.len()).sum();
        self.check_room(target, 0, items)?;

        let mut copies: HashMap<Id, Id> = HashMap::from([(self.store().folder(id).parent, target)]);
        for (original, _) in subtree {
            let row: Row<Folder> = self.store().folder(original).clone();
            let mut folder: Folder = row.metadata.clone();
            // The copy has its own date of creation.
            folder.attributes.get_or_insert_default().remove(AttributeName::DATE);
            let copy: Id = self.mailbox.store.create_folder(copies[&row.parent], row.name(), folder, self.now);
            copies.insert(original, copy);
            for object in self.store().contents(original).objects.clone() {
                self.copy_object(object, copy);
            }
        }
        Ok(copies[&id])
    }

    /// Copies an object with its disposition notifications, except those that the request names
    /// itself, and unless the target has the message, and so its notifications, already.
    fn copy_message(&mut self, id: Id, target: Id, named: &HashSet<Id>) -> Result<Id, Refusal> {
        let (store, row): (_, &Row<Object>) = (self.store(), self.store().object(id));
        let message =
            message_id(&row.metadata).filter(|message| store.messages.within(message, target).next().is_none());
        let reports = message.into_iter().flat_map(|message| store.reports.within(message, row.parent));
        let reports: Vec<Id> = reports.filter(|report| !named.contains(report)).collect();
        self.check_room(target, 0, 1 + reports.len())?;

        let copy: Id = self.copy_object(id, target);
        for report in reports {
            self.copy_object(report, target);
        }
        Ok(copy)
    }

    fn copy_object(&mut self, id: Id, target: Id) -> Id {
        let Row { metadata, payload, .. } = self.store().object(id).clone();
        self.mailbox.store.create_object(target, metadata, payload, self.now)
    }
}
