//! Creating, reading, renaming and removing folders. NMS 6.10 to 6.12.

use std::collections::BTreeSet;

use super::call::{Call, Kind};
use super::rows::{Cause, Id, NO_PARENT, Row};
use super::search::Cursor;
use crate::codec::multipart::Part;
use crate::common::exceptions::{INPUT_NOT_PERMITTED, INVALID_INPUT, POLICY_ERROR};
use crate::common::{Created, Link, Refusal, Resource};
use crate::exceptions::{CREATION_PROHIBITED, FOLDER_NOT_RENAMABLE};
use crate::http::StatusCode;
use crate::model::{AttributeName, Flag, Folder, FolderName, Object, Parent, Path};
use crate::operations::{
    CreateFolder, CreatedFolder, DeleteFolder, GetFolder, GetFolderName, IncludePath, ListFilter, RenameFolder,
};
use crate::rules::policy::within;

/// How much an object adds to a count.
type Measure = fn(&Row<Object>) -> usize;

const ONE: Measure = |_| 1;
const UNREAD: Measure = |row| usize::from(!row.metadata.has_flag(&Flag::SEEN));
const BYTES: Measure = |row| row.payload.as_ref().map_or(0, Part::size);

/// The attributes that are worked out on request, and whether each covers the subtree. NMS Appendix K.
const COUNTS: [(AttributeName, Measure, bool); 6] = [
    (AttributeName::MSG_COUNT, ONE, false),
    (AttributeName::UNREAD_MSG_COUNT, UNREAD, false),
    (AttributeName::SIZE, BYTES, false),
    (AttributeName::SUBTREE_MSG_COUNT, ONE, true),
    (AttributeName::SUBTREE_UNREAD_MSG_COUNT, UNREAD, true),
    (AttributeName::SUBTREE_SIZE, BYTES, true),
];

impl Call<'_> {
    pub(super) fn create_folder(&mut self, create: CreateFolder) -> Result<Created<CreatedFolder>, Refusal> {
        let mut folder: Folder = create.folder;
        let parent: Id = match folder.parent.take() {
            Some(Parent::Folder(url)) => self.referenced(Kind::Folder, &url)?,
            Some(Parent::Path(path)) => {
                self.check_open(&path)?;
                self.at_path(Kind::Folder, &path)?.ok_or_else(|| INVALID_INPUT.refusal([path.as_str()]))?
            }
            None => return Err(INVALID_INPUT.refusal(["parentFolder"])),
        };
        self.check_open(&self.store().path(parent))?;
        self.check_room(parent, 1, 1)?;
        self.check_attributes(&mut folder)?;
        let name: String = folder.name.take().unwrap_or_else(|| self.free_name(parent));
        self.check_name(&name)?;
        self.check_unused(parent, &name)?;
        self.check_storable(&folder)?;

        let id: Id = self.mailbox.store.create_folder(parent, &name, folder, self.now);
        let created = self.render_folder(id).with_path(self.store().path(id));
        Ok(Created::new(self.url(Kind::Folder, id), CreatedFolder::Folder(created)))
    }

    fn check_attributes(&self, folder: &mut Folder) -> Result<(), Refusal> {
        let attributes = folder.attributes.get_or_insert_default();
        within(attributes.attribute.len(), self.policy().max_attributes, "attributes")?;
        let claims_root = attributes.values(AttributeName::ROOT).any(|value| value.trim().eq_ignore_ascii_case("Yes"));
        let mut counts = COUNTS.into_iter().map(|(name, ..)| name);
        match counts.find(|name| attributes.contains(name)).or(claims_root.then_some(AttributeName::ROOT)) {
            Some(name) => Err(INPUT_NOT_PERMITTED.refusal(["attribute", name.as_str()])),
            None => Ok(()),
        }
    }

    /// The new folder's id, lengthened for as long as a sibling has that name.
    fn free_name(&self, parent: Id) -> String {
        let mut name: String = Kind::Folder.name(self.store().clock + 1);
        while self.store().contents(parent).by_name.contains_key(&name) {
            name.push('_');
        }
        name
    }

    pub(super) fn get_folder(&self, get: GetFolder) -> Result<Folder, Refusal> {
        let link = |refusal: Refusal| refusal.with_link(Link::new("folder", get.resource.url(self.server)));
        let id: Id = self.addressed(Kind::Folder, &get.resource.folder_id).map_err(link)?;
        let mut folder: Folder = self.render_folder(id);
        if get.path == Some(IncludePath::Yes) {
            folder.path = Some(self.store().path(id));
        }
        for (name, measure, is_deep) in COUNTS.into_iter().filter(|(name, ..)| get.attr_filter.contains(name)) {
            let folders: Vec<(Id, usize)> = if is_deep { self.store().subtree(id) } else { vec![(id, 0)] };
            let objects = folders.iter().flat_map(|&(folder, _)| &self.store().contents(folder).objects);
            let count: usize =
                objects.map(|&object| measure(self.store().object(object))).fold(0, usize::saturating_add);
            folder = folder.with_attribute(name, count.to_string());
        }
        let Some(lists) = &get.list_filter else {
            return Ok(folder);
        };
        let cursor: Cursor = self.cursor(get.from_cursor.as_deref())?;
        Ok(self.with_lists(folder, id, lists, cursor, get.max_entries.unwrap_or(u32::MAX)))
    }

    pub(super) fn render_folder(&self, id: Id) -> Folder {
        let row: &Row<Folder> = self.store().folder(id);
        Folder {
            parent: (row.parent != NO_PARENT).then(|| self.url(Kind::Folder, row.parent).into()),
            resource_url: Some(self.url(Kind::Folder, id)),
            last_mod_seq: Some(row.mod_seq),
            ..row.metadata.clone()
        }
    }

    /// Adds one batch of a folder's contents. Both lists share it, in the order of creation.
    pub(super) fn with_lists(
        &self,
        mut folder: Folder,
        id: Id,
        lists: &ListFilter,
        cursor: Cursor,
        max: u32,
    ) -> Folder {
        let (contents, max) = (self.store().contents(id), self.batch_size(max));
        let candidates = |ids: &BTreeSet<Id>, kind: Kind| -> Vec<(Id, Kind)> {
            ids.range(cursor.rest()).take(max.saturating_add(1)).map(|&id| (id, kind)).collect()
        };
        let (has_folders, has_objects) = (*lists != ListFilter::Objects, *lists != ListFilter::Subfolders);
        let mut batch: Vec<(Id, Kind)> = Vec::new();
        if has_folders {
            batch.extend(candidates(&contents.folders, Kind::Folder));
        }
        if has_objects {
            batch.extend(candidates(&contents.objects, Kind::Object));
        }
        batch.sort_unstable_by_key(|&(id, _)| id);
        folder.cursor = cursor.cut(&mut batch, max, |&(id, _)| id);

        let references = |wanted: Kind| {
            batch.iter().filter(move |(_, kind)| *kind == wanted).map(|&(id, kind)| self.reference(kind, id))
        };
        folder.sub_folders = has_folders.then(|| references(Kind::Folder).collect());
        folder.objects = has_objects.then(|| references(Kind::Object).collect());
        folder
    }

    pub(super) fn get_folder_name(&self, get: GetFolderName) -> Result<FolderName, Refusal> {
        Ok(self.store().folder(self.addressed(Kind::Folder, &get.resource.folder_id)?).name().into())
    }

    pub(super) fn rename_folder(&mut self, rename: RenameFolder) -> Result<FolderName, Refusal> {
        let id: Id = self.addressed(Kind::Folder, &rename.resource.folder_id)?;
        let (row, name): (&Row<Folder>, &str) = (self.store().folder(id), &rename.name.value);
        if name != row.name() {
            if self.is_fixed(id) {
                return Err(FOLDER_NOT_RENAMABLE.refusal([]));
            }
            let parent: Id = row.parent;
            self.check_name(name)?;
            self.check_unused(parent, name)?;
            self.mailbox.store.place_folder(id, parent, name);
        }
        Ok(name.into())
    }

    pub(super) fn delete_folder(&mut self, delete: DeleteFolder) -> Result<(), Refusal> {
        self.remove_folder(&delete.resource.folder_id, Cause::Deletion)
    }

    pub(super) fn remove_folder(&mut self, folder_id: &str, cause: Cause) -> Result<(), Refusal> {
        let id: Id = self.addressed(Kind::Folder, folder_id)?;
        self.check_not_fixed(id)?;
        self.mailbox.store.remove_folder(id, cause, self.now);
        Ok(())
    }

    /// Whether a folder is the root, is reserved, or lies on the way to a reserved one.
    fn is_fixed(&self, id: Id) -> bool {
        let path: Path = self.store().path(id);
        id == self.store().root || self.policy().reserved_folders.iter().any(|reserved| reserved.starts_with(&path))
    }

    pub(super) fn check_not_fixed(&self, id: Id) -> Result<(), Refusal> {
        if self.is_fixed(id) {
            return Err(POLICY_ERROR.refusal(["the root and reserved folders cannot be moved or deleted"]));
        }
        Ok(())
    }

    /// Whether clients may put items into the folder at `path`.
    pub(super) fn check_open(&self, path: &Path) -> Result<(), Refusal> {
        match self.policy().reserved_folders.iter().find(|reserved| path.starts_with(reserved)) {
            Some(reserved) => Err(CREATION_PROHIBITED.refusal([reserved.as_str()])),
            None => Ok(()),
        }
    }

    /// Whether `levels` more levels of folders fit below `parent`, and `items` more items in the box.
    pub(super) fn check_room(&self, parent: Id, levels: usize, items: usize) -> Result<(), Refusal> {
        if levels > 0 {
            within(self.store().depth(parent) + levels, self.policy().max_depth, "levels of folders")?;
        }
        if items > 0 {
            within(self.store().len() + items, self.policy().max_items, "objects and folders")?;
        }
        Ok(())
    }

    pub(super) fn check_name(&self, name: &str) -> Result<(), Refusal> {
        Path::check_name(name).map_err(|_| INVALID_INPUT.refusal(["name"]))?;
        within(name.len(), self.policy().max_name_bytes, "bytes in a name")?;
        self.check_storable(&FolderName::new(name))
    }

    pub(super) fn check_unused(&self, parent: Id, name: &str) -> Result<(), Refusal> {
        match self.store().contents(parent).by_name.get(name) {
            Some(&sibling) => {
                let refusal = INVALID_INPUT.refusal([self.store().path(sibling).as_str()]);
                Err(refusal
                    .with_status(StatusCode::CONFLICT)
                    .with_link(Link::new("folder", self.url(Kind::Folder, sibling))))
            }
            None => Ok(()),
        }
    }
}
