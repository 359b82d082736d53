//! Creating, reading, renaming and removing folders. NMS 6.10 to 6.12.

use super::call::Call;
use super::rows::{Cause, FolderFacts, FolderRow, Id, Kind, NO_PARENT};
use super::search::{BATCH_BYTES, Cursor};
use super::tables::{MEMBER, last_number};
use crate::codec::__private::sort_by_key;
use crate::common::exceptions::{INPUT_NOT_PERMITTED, INVALID_INPUT, POLICY_ERROR};
use crate::common::{Created, Link, Refusal};
use crate::engine::hooks::Failure;
use crate::exceptions::{CREATION_PROHIBITED, FOLDER_NOT_RENAMABLE};
use crate::http::StatusCode;
use crate::model::{AttributeName, Folder, FolderName, Parent, Path, Reference};
use crate::operations::{
    CreateFolder, CreatedFolder, DeleteFolder, GetFolder, GetFolderName, IncludePath, ListFilter, RenameFolder,
};
use crate::rules::policy::within;
use crate::store::engine::Key;
use crate::store::{KeyRange, StoreError};

/// How much a folder adds to a count.
type Measure = fn(&FolderFacts) -> usize;

const OBJECTS: Measure = |sums| sums.objects;
const UNREAD: Measure = |sums| sums.unread;
const BYTES: Measure = |sums| sums.size;

/// The attributes that are given on request, and whether each covers the subtree. NMS Appendix K.
const COUNTS: [(AttributeName, Measure, bool); 6] = [
    (AttributeName::MSG_COUNT, OBJECTS, false),
    (AttributeName::UNREAD_MSG_COUNT, UNREAD, false),
    (AttributeName::SIZE, BYTES, false),
    (AttributeName::SUBTREE_MSG_COUNT, OBJECTS, true),
    (AttributeName::SUBTREE_UNREAD_MSG_COUNT, UNREAD, true),
    (AttributeName::SUBTREE_SIZE, BYTES, true),
];

impl Call<'_, '_> {
    pub(super) fn create_folder(&mut self, create: CreateFolder) -> Result<Created<CreatedFolder>, Failure> {
        let mut folder: Folder = create.folder;
        let parent: Id = match folder.parent.take() {
            Some(Parent::Folder(url)) => self.referenced(Kind::Folder, &url)?,
            Some(Parent::Path(path)) => {
                self.check_open(&path)?;
                self.at_path(Kind::Folder, &path)?.ok_or_else(|| INVALID_INPUT.refusal([path.as_str()]))?
            }
            None => return Err(INVALID_INPUT.refusal(["parentFolder"]).into()),
        };
        self.check_open_folder(parent)?;
        self.check_room(parent, 1, 1)?;
        self.check_attributes(&mut folder)?;
        let name: String =
            folder.name.take().filter(|name| !name.is_empty()).map_or_else(|| self.free_name(parent), Ok)?;
        self.check_name(&name)?;
        self.check_unused(parent, &name)?;
        self.check_storable(&folder)?;

        let id: Id = self.create_folder_in(parent, &name, folder)?;
        let row: FolderRow = self.folder(id)?;
        let created: Folder = self.render_folder(&row)?.with_path(self.path(id)?);
        Ok(Created::new(self.url(Kind::Folder, id), CreatedFolder::Folder(created)))
    }

    fn check_attributes(&self, folder: &mut Folder) -> Result<(), Refusal> {
        let attributes = folder.attributes.get_or_insert_default();
        within(attributes.attribute.len(), self.policy.max_attributes, "attributes")?;
        let claims_root = attributes.values(AttributeName::ROOT).any(|value| value.trim().eq_ignore_ascii_case("Yes"));
        let mut counts = COUNTS.into_iter().map(|(name, ..)| name);
        match counts.find(|name| attributes.contains(name)).or(claims_root.then_some(AttributeName::ROOT)) {
            Some(name) => Err(INPUT_NOT_PERMITTED.refusal(["attribute", name.as_str()])),
            None => Ok(()),
        }
    }

    /// The new folder's number, lengthened for as long as a sibling has that name.
    fn free_name(&mut self, parent: Id) -> Result<String, StoreError> {
        let mut name: String = format!("f{}", self.head.clock + 1);
        while self.child_named(parent, &name)?.is_some() {
            name.push('_');
        }
        Ok(name)
    }

    pub(super) fn get_folder(&mut self, get: GetFolder) -> Result<Folder, Failure> {
        let row: FolderRow = self.addressed_folder(&get.resource.folder_id).map_err(|failure| match failure {
            Failure::Refused(refusal) => refusal.with_link(Link::new("folder", self.own_url(&get.resource))).into(),
            other => other,
        })?;
        let mut folder: Folder = self.render_folder(&row)?;
        if get.path == Some(IncludePath::Yes) {
            folder.path = Some(self.path(row.id)?);
        }
        let counts = COUNTS.into_iter().filter(|(name, ..)| get.attr_filter.contains(name));
        let mut sums: Vec<FolderFacts> = Vec::new();
        for (id, _) in self.subtree(row.id, if counts.clone().any(|(.., is_deep)| is_deep) { usize::MAX } else { 1 })? {
            sums.push(self.folder(id)?.facts);
        }
        for (name, measure, is_deep) in counts {
            let covered = sums.iter().take(if is_deep { usize::MAX } else { 1 });
            folder = folder.with_attribute(name, covered.map(measure).fold(0, usize::saturating_add).to_string());
        }
        if let Some(lists) = &get.list_filter {
            let cursor: Cursor = self.cursor(get.from_cursor.as_deref())?;
            self.add_lists(&mut folder, row.id, lists, cursor, get.max_entries.unwrap_or(u32::MAX))?;
        }
        Ok(folder)
    }

    pub(super) fn render_folder(&self, row: &FolderRow) -> Result<Folder, StoreError> {
        Ok(Folder {
            parent: (row.parent != NO_PARENT).then(|| self.url(Kind::Folder, row.parent).into()),
            resource_url: Some(self.url(Kind::Folder, row.id)),
            last_mod_seq: Some(row.mod_seq),
            ..row.document()?
        })
    }

    /// Adds one batch of a folder's contents. Both lists share it, in the order of creation.
    pub(super) fn add_lists(
        &mut self,
        folder: &mut Folder,
        id: Id,
        lists: &ListFilter,
        cursor: Cursor,
        max: u32,
    ) -> Result<(), StoreError> {
        // Each reference repeats the folder's path.
        let fitting: usize = BATCH_BYTES / (self.path(id)?.as_str().len() + 1);
        let max: usize = self.batch_size(max).min(fitting.max(1));
        let (has_folders, has_objects) = (*lists != ListFilter::Objects, *lists != ListFilter::Subfolders);
        let mut batch: Vec<(Id, Kind)> = Vec::new();
        for kind in has_folders.then_some(Kind::Folder).into_iter().chain(has_objects.then_some(Kind::Object)) {
            let index: Key = self.index(MEMBER, kind, id);
            let (end, start): (Key, Key) = (index.end(), index.number(cursor.after).successor());
            let members = self.rows.range(KeyRange::new(&start, &end), max.saturating_add(1))?;
            batch.extend(members.iter().map(|(key, _)| (last_number(key), kind)));
        }
        sort_by_key(&mut batch, |&(id, _)| id);
        folder.cursor = cursor.cut(&mut batch, max, |&(id, _)| id);

        let (mut folders, mut objects): (Vec<Reference>, Vec<Reference>) = Default::default();
        for (member, kind) in batch {
            match kind {
                Kind::Folder => folders.push(self.reference(kind, member)?),
                Kind::Object => objects.push(self.object_reference(id, member)?),
            }
        }
        folder.sub_folders = has_folders.then(|| folders.into_iter().collect());
        folder.objects = has_objects.then(|| objects.into_iter().collect());
        Ok(())
    }

    pub(super) fn get_folder_name(&mut self, get: GetFolderName) -> Result<FolderName, Failure> {
        Ok(self.addressed_folder(&get.resource.folder_id)?.facts.name.into())
    }

    pub(super) fn rename_folder(&mut self, rename: RenameFolder) -> Result<FolderName, Failure> {
        let (row, name): (FolderRow, &str) = (self.addressed_folder(&rename.resource.folder_id)?, &rename.name.value);
        if name != row.facts.name {
            if self.is_fixed(row.id)? {
                return Err(FOLDER_NOT_RENAMABLE.refusal([]).into());
            }
            self.check_name(name)?;
            self.check_unused(row.parent, name)?;
            self.place_folder(row.id, row.parent, name)?;
        }
        Ok(name.into())
    }

    pub(super) fn delete_folder(&mut self, delete: DeleteFolder) -> Result<(), Failure> {
        self.remove_folder(&delete.resource.folder_id, Cause::Deletion)
    }

    pub(super) fn remove_folder(&mut self, folder_id: &str, cause: Cause) -> Result<(), Failure> {
        let id: Id = self.addressed_folder(folder_id)?.id;
        self.check_not_fixed(id)?;
        Ok(self.remove_tree(id, cause)?)
    }

    /// Whether a folder is the root, is reserved, or lies on the way to a reserved one.
    fn is_fixed(&mut self, id: Id) -> Result<bool, StoreError> {
        let path: Path = self.path(id)?;
        Ok(id == self.head.root || self.policy.reserved_folders.iter().any(|reserved| reserved.starts_with(&path)))
    }

    pub(super) fn check_not_fixed(&mut self, id: Id) -> Result<(), Failure> {
        if self.is_fixed(id)? {
            return Err(POLICY_ERROR.refusal(["the root and reserved folders cannot be moved or deleted"]).into());
        }
        Ok(())
    }

    /// Whether clients may put items into the folder at `path`.
    pub(super) fn check_open(&self, path: &Path) -> Result<(), Refusal> {
        match self.policy.reserved_folders.iter().find(|reserved| path.starts_with(reserved)) {
            Some(reserved) => Err(CREATION_PROHIBITED.refusal([reserved.as_str()])),
            None => Ok(()),
        }
    }

    pub(super) fn check_open_folder(&mut self, id: Id) -> Result<(), Failure> {
        let path: Path = self.path(id)?;
        Ok(self.check_open(&path)?)
    }

    /// Whether `levels` more levels of folders fit below `parent`, and `items` more items in the box.
    pub(super) fn check_room(&mut self, parent: Id, levels: usize, items: usize) -> Result<(), Failure> {
        if levels > 0 {
            within(self.ancestry(parent)?.len() + levels, self.policy.max_depth, "levels of folders")?;
        }
        if items > 0 {
            within(self.head.items.saturating_add(items), self.policy.max_items, "objects and folders")?;
        }
        Ok(())
    }

    pub(super) fn check_name(&self, name: &str) -> Result<(), Refusal> {
        Path::check_name(name).map_err(|_| INVALID_INPUT.refusal(["name"]))?;
        within(name.len(), self.policy.max_name_bytes, "bytes in a name")?;
        self.check_storable(&FolderName::new(name))
    }

    pub(super) fn check_unused(&mut self, parent: Id, name: &str) -> Result<(), Failure> {
        let Some(sibling) = self.child_named(parent, name)? else {
            return Ok(());
        };
        let refusal: Refusal = INVALID_INPUT.refusal([self.path(sibling)?.as_str()]).with_status(StatusCode::CONFLICT);
        Err(refusal.with_link(Link::new("folder", self.url(Kind::Folder, sibling))).into())
    }
}
