//! Searches, their batches, and lookups by path. NMS 6.7, 6.8, 6.13 and 6.14.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound;

use super::bulk::response;
use super::call::{Call, Kind};
use super::rows::{Cause, Id, Row};
use crate::common::Refusal;
use crate::common::exceptions::{INVALID_INPUT, NO_VALID_ADDRESSES, UNKNOWN_RESOURCE};
use crate::http::StatusCode;
use crate::model::{
    BulkResponseList, FolderList, ObjectList, ObjectReferenceList, Path, PathList, Reference, SelectionCriteria,
};
use crate::operations::{
    FoundFolders, FoundObjects, ListFilter, ResolveFolderPath, ResolveFolderPaths, ResolveObjectPath,
    ResolveObjectPaths, SearchFolders, SearchObjects,
};
use crate::rules::policy::within;
use crate::rules::{Filter, Item, Order};

/// A place in a listing. It names the last item given, not a count, so no change to the box can
/// make a later batch skip an item.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    after: Id,
    /// The clock at the first batch, which is the whole search's creation cursor.
    began: u64,
}

impl Cursor {
    /// The ids that follow in the order of creation.
    pub(super) fn rest(self) -> (Bound<Id>, Bound<Id>) {
        (Bound::Excluded(self.after), Bound::Unbounded)
    }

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
    order: Order,
    scope: Option<Id>,
    is_recursive: bool,
    cursor: Cursor,
    max: usize,
}

impl Call<'_> {
    pub(super) fn cursor(&self, text: Option<&str>) -> Result<Cursor, Refusal> {
        let clock: u64 = self.store().clock;
        let Some(text) = text else {
            return Ok(Cursor { after: 0, began: clock });
        };
        (text.strip_prefix('c').and_then(|numbers| numbers.split_once('-')))
            .and_then(|(after, began)| Some(Cursor { after: after.parse().ok()?, began: began.parse().ok()? }))
            .filter(|cursor| cursor.after.max(cursor.began) <= clock)
            .ok_or_else(|| INVALID_INPUT.refusal(["fromCursor"]))
    }

    pub(super) fn batch_size(&self, wanted: u32) -> usize {
        usize::try_from(wanted).unwrap_or(usize::MAX).min(self.policy().max_entries)
    }

    pub(super) fn search(&self, selection: &SelectionCriteria) -> Result<Search, Refusal> {
        let tests: usize = selection.search_criteria.as_ref().map_or(0, |criteria| criteria.criterion.len());
        let keys: usize = selection.sort_criteria.as_ref().map_or(0, |criteria| criteria.criterion.len());
        within(tests.max(keys), self.policy().max_criteria, "criteria")?;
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

    fn is_in_scope(&self, search: &Search, parent: Id) -> bool {
        search.scope.is_none_or(|scope| {
            parent == scope || (search.is_recursive && self.store().ancestry(parent).any(|row| row.id == scope))
        })
    }

    /// One batch of a table's matches, and the cursor for the next.
    pub(super) fn batch<T>(
        &self,
        search: &Search,
        table: &BTreeMap<Id, Box<Row<T>>>,
        item: fn(&Row<T>) -> Item<'_>,
    ) -> (Vec<Id>, Option<String>) {
        // What is created while the client pages belongs to its next search for created objects.
        let newest: Id = if search.filter.asks_for_created() { search.cursor.began } else { Id::MAX };
        let is_match = |row: &&Row<T>| {
            row.is_live()
                && row.id <= newest
                && self.is_in_scope(search, row.parent)
                && search.filter.matches(&item(row))
        };
        let wanted: usize = search.max.saturating_add(1);
        let mut found: Vec<&Row<T>>;
        if search.order.is_default() {
            found = table.range(search.cursor.rest()).map(|(_, row)| &**row).filter(is_match).take(wanted).collect();
        } else {
            let compare = |a: &&Row<T>, b: &&Row<T>| search.order.compare(&item(a), &item(b));
            // If the last item given has been forgotten, the search starts again, as NMS 5.1.10 allows.
            let last: Option<&Row<T>> = table.get(&search.cursor.after).map(|row| &**row);
            let is_next = |row: &&Row<T>| last.is_none_or(|last| compare(&last, row).is_lt());
            found = table.values().map(|row| &**row).filter(is_next).filter(is_match).collect();
            if found.len() > wanted {
                found.select_nth_unstable_by(wanted, compare);
                found.truncate(wanted);
            }
            found.sort_unstable_by(compare);
        }
        let cursor: Option<String> = search.cursor.cut(&mut found, search.max, |row| row.id);
        (found.into_iter().map(|row| row.id).collect(), cursor)
    }

    pub(super) fn search_objects(
        &self,
        SearchObjects { selection, .. }: SearchObjects,
    ) -> Result<FoundObjects, Refusal> {
        let search: Search = self.search(&selection)?;
        if search.filter.asks_for_vanished() {
            return Ok(self.vanished(&search).into());
        }
        let (ids, cursor) = self.batch(&search, &self.store().objects, |row| row.item());
        let render = |id: Id| match selection.inline_imdn {
            Some(true) => self.render_object(id).with_imdns(self.render_imdns(id)),
            _ => self.render_object(id),
        };
        Ok(FoundObjects::Objects(ObjectList {
            cursor,
            creation_cursor: search.filter.asks_for_created().then(|| search.cursor.began.to_string()),
            ..ObjectList::new().with_object(ids.into_iter().map(render))
        }))
    }

    /// The most recent deletions by users. This kind of list has no cursor.
    fn vanished(&self, search: &Search) -> ObjectReferenceList {
        let deletions = self.store().removed.values().rev().filter(|(_, removal)| removal.cause == Cause::Deletion);
        deletions
            .filter_map(|(id, _)| self.store().objects.get(id))
            .filter(|row| self.is_in_scope(search, row.parent))
            .take(search.max)
            .map(|row| self.url(Kind::Object, row.id))
            .collect()
    }

    pub(super) fn search_folders(
        &self,
        SearchFolders { selection, .. }: SearchFolders,
    ) -> Result<FoundFolders, Refusal> {
        let search: Search = self.search(&selection)?;
        let (ids, cursor) = self.batch(&search, &self.store().folders, |row| row.item());
        let render = |id: Id| {
            let folder = self.render_folder(id).with_path(self.store().path(id));
            if id == self.store().root && search.filter.asks_for_root() {
                return self.with_lists(folder, id, &ListFilter::All, Cursor { after: 0, ..search.cursor }, u32::MAX);
            }
            folder
        };
        Ok(FoundFolders::Folders(FolderList { cursor, ..FolderList::new().with_folder(ids.into_iter().map(render)) }))
    }

    pub(super) fn resolve_object_path(&self, resolve: ResolveObjectPath) -> Result<Reference, Refusal> {
        self.resolve_one(Kind::Object, &resolve.path)
    }

    pub(super) fn resolve_folder_path(&self, resolve: ResolveFolderPath) -> Result<Reference, Refusal> {
        self.resolve_one(Kind::Folder, &resolve.path.unwrap_or_default())
    }

    pub(super) fn resolve_object_paths(&self, resolve: ResolveObjectPaths) -> Result<BulkResponseList, Refusal> {
        self.resolve_many(Kind::Object, &resolve.paths, |path| INVALID_INPUT.refusal([path]))
    }

    pub(super) fn resolve_folder_paths(&self, resolve: ResolveFolderPaths) -> Result<BulkResponseList, Refusal> {
        self.resolve_many(Kind::Folder, &resolve.paths, |path| UNKNOWN_RESOURCE.refusal(["path", path]))
    }

    fn resolve_one(&self, kind: Kind, path: &Path) -> Result<Reference, Refusal> {
        let id: Option<Id> = self.at_path(kind, path).ok().flatten();
        id.map(|id| self.reference(kind, id)).ok_or_else(|| NO_VALID_ADDRESSES.refusal([path.as_str()]))
    }

    fn resolve_many(
        &self,
        kind: Kind,
        list: &PathList,
        unknown: fn(&str) -> Refusal,
    ) -> Result<BulkResponseList, Refusal> {
        self.check_bulk_size(list.path.len(), "path")?;
        let resolve = |path: &Path| {
            let id: Id = self.at_path(kind, path)?.ok_or_else(|| unknown(path.as_str()))?;
            Ok(self.reference(kind, id))
        };
        Ok(BulkResponseList::new(list.path.iter().map(|path| response(StatusCode::OK, resolve(path)))))
    }
}
