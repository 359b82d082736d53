//! Searches, their batches, and lookups by path. NMS 6.7, 6.8, 6.13 and 6.14.

use std::fmt;

use super::bulk::response;
use super::call::{Call, outcome};
use super::rows::{Cause, FolderFacts, Id, Kind, ObjectFacts, Removal, unpack};
use super::tables::{REMOVAL, Scan};
use crate::common::Refusal;
use crate::common::exceptions::{INVALID_INPUT, NO_VALID_ADDRESSES, UNKNOWN_RESOURCE};
use crate::engine::hooks::Failure;
use crate::http::StatusCode;
use crate::model::{
    BulkResponse, BulkResponseList, Folder, FolderList, Object, ObjectList, ObjectReferenceList, Path, PathList,
    Reference, SelectionCriteria,
};
use crate::operations::{
    FoundFolders, FoundObjects, ListFilter, ResolveFolderPath, ResolveFolderPaths, ResolveObjectPath,
    ResolveObjectPaths, SearchFolders, SearchObjects,
};
use crate::rules::policy::within;
use crate::rules::{Filter, Order};
use crate::store::StoreError;

/// A batch ends before its items' metadata and paths pass this size.
pub(super) const BATCH_BYTES: usize = 4 << 20;

/// A place in a listing. It names the last item given, not a count, so no change to the box can
/// make a later batch skip an item.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub(super) after: Id,
    /// The clock at the first batch, which is the whole search's creation cursor.
    pub(super) began: u64,
}

impl Cursor {
    /// Cuts a batch to `max` entries. If that drops any, gives the cursor that leads to them.
    pub(super) fn cut<T>(self, batch: &mut Vec<T>, max: usize, id: impl Fn(&T) -> Id) -> Option<String> {
        let has_more: bool = batch.len() > max;
        batch.truncate(max);
        has_more.then(|| Self { after: batch.last().map_or(self.after, id), ..self }.to_string())
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "c{}-{}", self.after, self.began)
    }
}

/// Selection criteria that have been checked.
pub(super) struct Search {
    pub(super) filter: Filter,
    pub(super) order: Order,
    pub(super) scope: Option<Id>,
    pub(super) is_recursive: bool,
    pub(super) cursor: Cursor,
    pub(super) max: usize,
}

impl Call<'_, '_> {
    pub(super) fn cursor(&self, text: Option<&str>) -> Result<Cursor, Refusal> {
        let clock: u64 = self.head.clock;
        let Some(text) = text.filter(|text| !text.is_empty()) else {
            return Ok(Cursor { after: 0, began: clock });
        };
        (text.strip_prefix('c').and_then(|numbers| numbers.split_once('-')))
            .and_then(|(after, began)| Some(Cursor { after: after.parse().ok()?, began: began.parse().ok()? }))
            .filter(|cursor| cursor.after.max(cursor.began) <= clock)
            .ok_or_else(|| INVALID_INPUT.refusal(["fromCursor"]))
    }

    pub(super) fn batch_size(&self, wanted: u32) -> usize {
        usize::try_from(wanted).unwrap_or(usize::MAX).min(self.policy.max_entries)
    }

    pub(super) fn search(&mut self, selection: &SelectionCriteria) -> Result<Search, Failure> {
        let tests: usize = selection.search_criteria.as_ref().map_or(0, |criteria| criteria.criterion.len());
        let keys: usize = selection.sort_criteria.as_ref().map_or(0, |criteria| criteria.criterion.len());
        within(tests.max(keys), self.policy.max_criteria, "criteria")?;
        let scope = selection.search_scope.as_ref();
        Ok(Search {
            filter: Filter::for_search(selection.search_criteria.as_ref())?,
            order: Order::new(selection.sort_criteria.as_ref())?,
            scope: scope.map(|scope| self.referenced(Kind::Folder, &scope.resource_url)).transpose()?,
            is_recursive: selection.non_recursive_scope != Some(true),
            cursor: self.cursor(selection.from_cursor.as_deref())?,
            max: self.batch_size(selection.max_entries),
        })
    }

    pub(super) fn search_objects(&mut self, request: SearchObjects) -> Result<FoundObjects, Failure> {
        let search: Search = self.search(&request.selection)?;
        if search.filter.asks_for_vanished() {
            return Ok(self.vanished(&search)?.into());
        }
        let (rows, cursor) = self.batch::<ObjectFacts>(&search)?;
        let mut objects: Vec<Object> = Vec::with_capacity(rows.len());
        for row in rows {
            let mut object: Object = self.render_object(&row)?;
            if request.selection.inline_imdn == Some(true) {
                object.imdns = Some(self.render_imdns(&row)?);
            }
            objects.push(object);
        }
        let creation_cursor = search.filter.asks_for_created().then(|| search.cursor.began.to_string());
        Ok(FoundObjects::Objects(ObjectList { object: objects, cursor, creation_cursor, ..ObjectList::new() }))
    }

    /// The most recent deletions by users. This kind of list has no cursor.
    fn vanished(&mut self, search: &Search) -> Result<ObjectReferenceList, StoreError> {
        let mut scan: Scan = Scan::under(self.key(REMOVAL), search.max);
        scan.is_reversed = true;
        let mut list = ObjectReferenceList::new();
        while list.object_reference.len() < search.max
            && let Some((_, content)) = scan.next(self.rows)?
        {
            let ((kind, id, removal), _): ((Kind, Id, Removal), _) = unpack(REMOVAL, &content)?;
            if (kind, removal.cause) != (Kind::Object, Cause::Deletion) {
                continue;
            }
            let row = if search.scope.is_some() { self.remembered::<ObjectFacts>(id)? } else { None };
            if row.map_or(Ok(true), |row| self.is_in_scope(search, row.parent))? {
                list.object_reference.push(self.url(kind, id).into());
            }
        }
        Ok(list)
    }

    pub(super) fn search_folders(&mut self, request: SearchFolders) -> Result<FoundFolders, Failure> {
        let search: Search = self.search(&request.selection)?;
        let (rows, cursor) = self.batch::<FolderFacts>(&search)?;
        let mut folders: Vec<Folder> = Vec::with_capacity(rows.len());
        for row in rows {
            let mut folder: Folder = self.render_folder(&row)?.with_path(self.path(row.id)?);
            if row.id == self.head.root && search.filter.asks_for_root() {
                self.add_lists(&mut folder, row.id, &ListFilter::All, Cursor { after: 0, ..search.cursor }, u32::MAX)?;
            }
            folders.push(folder);
        }
        Ok(FoundFolders::Folders(FolderList { folder: folders, cursor, ..FolderList::new() }))
    }

    pub(super) fn resolve_object_path(&mut self, resolve: ResolveObjectPath) -> Result<Reference, Failure> {
        self.resolve_one(Kind::Object, &resolve.path)
    }

    pub(super) fn resolve_folder_path(&mut self, resolve: ResolveFolderPath) -> Result<Reference, Failure> {
        self.resolve_one(Kind::Folder, &resolve.path.unwrap_or_default())
    }

    pub(super) fn resolve_object_paths(&mut self, resolve: ResolveObjectPaths) -> Result<BulkResponseList, Failure> {
        self.resolve_many(Kind::Object, &resolve.paths, |path| INVALID_INPUT.refusal([path]))
    }

    pub(super) fn resolve_folder_paths(&mut self, resolve: ResolveFolderPaths) -> Result<BulkResponseList, Failure> {
        self.resolve_many(Kind::Folder, &resolve.paths, |path| UNKNOWN_RESOURCE.refusal(["path", path]))
    }

    fn resolve_one(&mut self, kind: Kind, path: &Path) -> Result<Reference, Failure> {
        let id: Option<Id> = outcome(self.at_path(kind, path))?.ok().flatten();
        Ok(self.reference(kind, id.ok_or_else(|| NO_VALID_ADDRESSES.refusal([path.as_str()]))?)?)
    }

    fn resolve_many(
        &mut self,
        kind: Kind,
        list: &PathList,
        unknown: fn(&str) -> Refusal,
    ) -> Result<BulkResponseList, Failure> {
        self.check_bulk_size(list.path.len(), "path")?;
        let mut resolve = |path: &Path| {
            let id: Id = self.at_path(kind, path)?.ok_or_else(|| unknown(path.as_str()))?;
            Ok(self.reference(kind, id)?)
        };
        let responses = list.path.iter().map(|path| Ok(response(StatusCode::OK, outcome(resolve(path))?)));
        Ok(BulkResponseList::new(responses.collect::<Result<Vec<BulkResponse>, StoreError>>()?))
    }
}
