//! Finding one batch of a search in as few rows as the indexes allow.

use std::cmp::Ordering;

use super::call::Call;
use super::rows::{Facts, Id, NO_PARENT, Row};
use super::search::{BATCH_BYTES, Search};
use super::tables::{BY_DATE, MEMBER, Scan, last_number, with_time};
use crate::codec::__private::sort_by;
use crate::codec::{Timestamp, multipart::Part};
use crate::rules::Filter;
use crate::rules::order::Course;
use crate::store::StoreError;
use crate::store::engine::Key;

/// A scope of up to this many folders is searched folder by folder, and a wider one as the whole box is.
const FEW_FOLDERS: usize = 16;

/// An item, with as much of its document as the search looks at.
struct Found<F: Facts>(Row<F>, F::Document);

impl<F: Facts> Found<F> {
    fn new(row: Row<F>, search: &Search) -> Result<Self, StoreError> {
        let has_attributes: bool = search.filter.needs_attributes() || search.order.needs_attributes();
        row.outline(has_attributes).map(|document| Self(row, document))
    }

    fn bytes(&self) -> usize {
        self.0.metadata.len() + self.0.facts.text_bytes()
    }

    fn compare(&self, other: &Self, search: &Search) -> Ordering {
        search.order.compare(&self.0.item(&self.1), &other.0.item(&other.1))
    }
}

/// Sorts items, and keeps those that can be in the batch and the one after them.
fn keep_first<F: Facts>(found: &mut Vec<Found<F>>, search: &Search) {
    sort_by(found, |a, b| a.compare(b, search));
    found.truncate(fitting(found.iter().map(Found::bytes)).min(search.max).saturating_add(1));
}

/// How many items of these sizes make a batch. The first always does.
fn fitting(sizes: impl IntoIterator<Item = usize>) -> usize {
    let mut sum: usize = 0;
    let fits = |size: &usize| {
        sum += size;
        sum <= BATCH_BYTES
    };
    sizes.into_iter().take_while(fits).count().max(1)
}

impl Call<'_, '_> {
    /// One batch of matches, and the cursor for the next.
    pub(super) fn batch<F: Facts>(&mut self, search: &Search) -> Result<(Vec<Row<F>>, Option<String>), StoreError> {
        // If the last item given has been forgotten, a sorted search starts again, as NMS 5.1.10 allows.
        let last: Option<Row<F>> = match search.order.course() {
            Course::Creation => None,
            _ => self.remembered(search.cursor.after)?,
        };
        let last: Option<Found<F>> = last.map(|row| Found::new(row, search)).transpose()?;
        let mut found: Vec<Found<F>> = Vec::new();
        for folder in self.sources(search)? {
            self.walk(search, folder, last.as_ref(), &mut found)?;
        }
        keep_first(&mut found, search);
        let sizes = found.iter().take(search.max).map(|it| Ok(it.bytes() + self.path(it.0.parent)?.as_str().len()));
        let max: usize = fitting(sizes.collect::<Result<Vec<usize>, StoreError>>()?).min(search.max);
        let cursor: Option<String> = search.cursor.cut(&mut found, max, |found| found.0.id);
        Ok((found.into_iter().map(|found| found.0).collect(), cursor))
    }

    /// The folders whose indexes cover the scope.
    fn sources(&mut self, search: &Search) -> Result<Vec<Id>, StoreError> {
        let Some(scope) = search.scope else {
            return Ok(vec![NO_PARENT]);
        };
        let folders: Vec<(Id, usize)> = self.subtree(scope, if search.is_recursive { FEW_FOLDERS + 1 } else { 1 })?;
        Ok(if folders.len() > FEW_FOLDERS { vec![NO_PARENT] } else { folders.into_iter().map(|(id, _)| id).collect() })
    }

    pub(super) fn is_in_scope(&mut self, search: &Search, parent: Id) -> Result<bool, StoreError> {
        match search.scope {
            Some(scope) if scope != parent => Ok(search.is_recursive && self.is_within(parent, scope)?),
            _ => Ok(true),
        }
    }

    /// Adds those of a folder's matches after `last` that can be in the batch or next after it.
    fn walk<F: Facts>(
        &mut self,
        search: &Search,
        folder: Id,
        last: Option<&Found<F>>,
        found: &mut Vec<Found<F>>,
    ) -> Result<(), StoreError> {
        let (course, wanted): (Course, usize) = (search.order.course(), search.max.saturating_add(1));
        let is_table: bool = folder == NO_PARENT && !matches!(course, Course::Date { .. });
        let index: Key = match course {
            Course::Date { .. } => self.index(BY_DATE, F::KIND, folder),
            _ if is_table => self.key(F::LIVE),
            _ => self.index(MEMBER, F::KIND, folder),
        };
        let scan: Scan = if is_table { Scan::over_items(index, wanted) } else { Scan::under(index, wanted) };
        let mut scan: Scan = narrowed(scan, search, last.map(|last| &last.0));
        // What is created while the client pages belongs to its next search for created objects.
        let newest: Id = if search.filter.asks_for_created() { search.cursor.began } else { Id::MAX };
        let (mut matches, mut reached): (usize, Option<Timestamp>) = (0, None);
        // The size of this folder's matches, and of all that were added since `found` was cut.
        let (mut bytes, mut added, mut has_enough): (usize, usize, bool) = (0, 0, false);
        while let Some((key, content)) = scan.next(self.rows)? {
            let row: Row<F> = if is_table { Row::read(&content)? } else { self.indexed(last_number(&key))? };
            if course != Course::Any && has_enough && reached != Some(row.stored_at) {
                break;
            }
            if row.id > newest || (folder == NO_PARENT && !self.is_in_scope(search, row.parent)?) {
                continue;
            }
            let next: Found<F> = Found::new(row, search)?;
            if last.is_some_and(|last| last.compare(&next, search).is_ge()) {
                continue;
            }
            let payload: Option<Part> = self.payload_for(&search.filter, &next.0)?;
            if !search.filter.matches(&next.0.item(&next.1).with_payload(&payload)) {
                continue;
            }
            (matches, reached) = (matches + 1, Some(next.0.stored_at));
            (bytes, added) = (bytes.saturating_add(next.bytes()), added + next.bytes());
            has_enough = matches >= wanted || (matches > 1 && bytes > BATCH_BYTES);
            found.push(next);
            if found.len() > wanted.saturating_mul(2) || added > BATCH_BYTES {
                keep_first(found, search);
                added = 0;
            }
            if has_enough && matches!(course, Course::Creation | Course::Date { has_ties: false, .. }) {
                break;
            }
        }
        Ok(())
    }

    /// An item's payload, if the filter could find something in it.
    pub(super) fn payload_for<F: Facts>(&mut self, filter: &Filter, row: &Row<F>) -> Result<Option<Part>, StoreError> {
        let is_wanted: bool = row.facts.payload().is_some_and(|payload| filter.needs_payload(payload.has_text));
        if is_wanted { self.payload(row) } else { Ok(None) }
    }
}

/// Leaves out the part of an index that earlier batches or the filter rule out.
fn narrowed<F: Facts>(mut scan: Scan, search: &Search, last: Option<&Row<F>>) -> Scan {
    let Course::Date { is_descending, has_ties } = search.order.course() else {
        let given: Id = if search.order.course() == Course::Creation { search.cursor.after } else { 0 };
        scan.start = scan.start.number(given.max(search.filter.created_after())).successor();
        return scan;
    };
    let index: Key = scan.start.clone();
    let at = |time: Timestamp| with_time(index.clone(), time);
    let range = search.filter.stored_within();
    let mut starts: Vec<Key> = range.and_then(|range| range.min_date()).map(at).into_iter().collect();
    let mut ends: Vec<Key> = range.and_then(|range| range.max_date()).map(at).into_iter().collect();
    match last.map(|last| (at(last.stored_at), last.id)) {
        Some((instant, id)) if is_descending => ends.push(if has_ties { instant.end() } else { instant.number(id) }),
        Some((instant, id)) => starts.push(if has_ties { instant } else { instant.number(id).successor() }),
        None => {}
    }
    scan.start = starts.into_iter().fold(scan.start, Key::max);
    scan.end = ends.into_iter().fold(scan.end, Key::min);
    scan.is_reversed = is_descending;
    scan
}
