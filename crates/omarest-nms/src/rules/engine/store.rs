//! The changes to a box's rows. The callers have checked what they ask for.

use super::call::{Call, storable};
use super::rows::{
    Cause, Facts, FolderFacts, FolderRow, Head, Id, Kind, NO_PARENT, ObjectFacts, ObjectRow, Place, Removal, Row,
    damaged, pack,
};
use super::tables::{
    BY_DATE, BY_NAME, CONTENT, GUARDED, LOG, MEMBER, MESSAGE, PAYLOAD, REMOVAL, REPORT, SESSION, Scan, with_time,
};
use super::timers::Alarm;
use crate::codec::Timestamp;
use crate::engine::hooks::Failure;
use crate::model::{AttributeName, FlagList, Folder};
use crate::rules::guards::Role;
use crate::store::StoreError;
use crate::store::engine::Key;

impl Call<'_, '_> {
    /// Begins the box's history anew, with nothing but a root.
    pub(super) fn plant_root(&mut self) -> Result<(), StoreError> {
        let root: Folder = dated(Folder::new().with_attribute(AttributeName::ROOT, "Yes"), self.now);
        let metadata = storable(&root).map_err(|_| damaged(FolderFacts::LIVE))?;
        let row: FolderRow = self.admit(Row::new(FolderFacts::default(), metadata, self.now), NO_PARENT);
        self.head = Head { root: row.id, horizon: row.id, items: 0, bytes: 0, ..self.head };
        self.insert_folder(&row);
        Ok(())
    }

    pub(super) fn reset(&mut self) -> Result<(), StoreError> {
        for table in CONTENT {
            let mut scan: Scan = Scan::under(self.key(table), usize::MAX);
            while let Some((key, content)) = scan.next(self.rows)? {
                // A payload's row is found by its object's, so that it need not be read.
                if table == ObjectFacts::LIVE {
                    self.drop_payload(&ObjectRow::read(&content)?);
                }
                self.rows.delete_unread(Key::from(&*key));
            }
        }
        self.head.alarms[Alarm::Expire as usize] = None;
        self.head.alarms[Alarm::Forget as usize] = None;
        self.plant_root()
    }

    /// Gives a new item its id and its folder.
    fn admit<F: Facts>(&mut self, row: Row<F>, parent: Id) -> Row<F> {
        self.head.clock += 1;
        Row { id: self.head.clock, mod_seq: self.head.clock, parent, stored_at: self.now, ..row }
    }

    pub(super) fn create_object_in(
        &mut self,
        parent: Id,
        row: ObjectRow,
        entity: Option<&[u8]>,
    ) -> Result<Id, StoreError> {
        let row: ObjectRow = self.admit(row, parent);
        self.insert_object(&row, entity).map(|()| row.id)
    }

    /// Creates a folder, and keeps its `Name` and `Date` attributes for searching.
    pub(super) fn create_folder_in(&mut self, parent: Id, name: &str, folder: Folder) -> Result<Id, Failure> {
        let facts = FolderFacts { name: name.to_owned(), ..FolderFacts::default() };
        let metadata = storable(&dated(named(folder, name), self.now))?;
        let row: FolderRow = self.admit(Row::new(facts, metadata, self.now), parent);
        self.insert_folder(&row);
        Ok(row.id)
    }

    /// Enters a row, live or not, that has its id. A live one's folder must be there.
    pub(super) fn insert_object(&mut self, row: &ObjectRow, entity: Option<&[u8]>) -> Result<(), StoreError> {
        self.record(row);
        if row.removal.is_some() {
            return Ok(());
        }
        if let Some(entity) = entity {
            self.rows.put_unread(self.key(PAYLOAD).number(row.id), entity);
        }
        self.index_object(row, true)
    }

    pub(super) fn insert_folder(&mut self, row: &FolderRow) {
        self.record(row);
        if row.removal.is_none() {
            self.index_folder(row, true);
        }
    }

    fn save<F: Facts>(&mut self, row: &Row<F>) {
        let table: &str = if row.removal.is_none() { F::LIVE } else { F::REMOVED };
        self.rows.put_unread(self.key(table).number(row.id), &pack(row, &row.metadata));
    }

    /// Saves a row, and enters it into the logs.
    fn record<F: Facts>(&mut self, row: &Row<F>) {
        self.save(row);
        self.rows.put_unread(self.key(LOG).number(row.mod_seq), &pack(&(F::KIND, row.id), &[]));
        if let Some(removal) = row.removal {
            self.rows.put_unread(self.key(REMOVAL).number(row.mod_seq), &pack(&(F::KIND, row.id, removal), &[]));
            // Removals are forgotten in the order of the log, whatever their times.
            let first: &mut Option<Place> = &mut self.head.alarms[Alarm::Forget as usize];
            if first.is_none_or(|first| row.mod_seq < first.number) {
                *first = Some(Place { at: removal.at, number: row.mod_seq });
            }
        }
    }

    /// Saves a changed item under the next mod-sequence.
    fn touch<F: Facts>(&mut self, row: &mut Row<F>) {
        self.rows.delete_unread(self.key(LOG).number(row.mod_seq));
        self.head.clock += 1;
        row.mod_seq = self.head.clock;
        self.record(row);
    }

    fn bury<F: Facts>(&mut self, row: &mut Row<F>, cause: Cause) {
        self.rows.delete_unread(self.key(F::LIVE).number(row.id));
        row.removal = Some(Removal { cause, at: self.now });
        self.touch(row);
    }

    fn drop_payload(&mut self, row: &ObjectRow) {
        if row.facts.payload.is_some() {
            self.rows.delete_unread(self.key(PAYLOAD).number(row.id));
        }
    }

    fn toggle(&mut self, key: Key, content: &[u8], is_present: bool) {
        if is_present { self.rows.put_unread(key, content) } else { self.rows.delete_unread(key) }
    }

    fn index_item<F: Facts>(&mut self, row: &Row<F>, is_present: bool) {
        let by_date = |folder: Id| with_time(self.index(BY_DATE, F::KIND, folder), row.stored_at);
        for key in [by_date(NO_PARENT), by_date(row.parent), self.index(MEMBER, F::KIND, row.parent)] {
            self.toggle(key.number(row.id), &[], is_present);
        }
        if row.parent != NO_PARENT {
            count(&mut self.head.items, 1, is_present);
            count(&mut self.head.bytes, row.stored_bytes(), is_present);
        }
    }

    fn index_folder(&mut self, row: &FolderRow, is_present: bool) {
        self.index_item(row, is_present);
        self.toggle(self.key(BY_NAME).number(row.parent).text(&row.facts.name), &pack(&row.id, &[]), is_present);
    }

    fn index_object(&mut self, row: &ObjectRow, is_present: bool) -> Result<(), StoreError> {
        self.index_item(row, is_present);
        let facts = &row.facts;
        for (table, text) in
            [(MESSAGE, facts.message_id()), (REPORT, facts.reports_on.as_deref()), (SESSION, facts.session.as_deref())]
        {
            if let Some(text) = text {
                self.toggle(self.key(table).text(text).number(row.parent).number(row.id), &[], is_present);
            }
        }
        let mut folder: FolderRow = self.folder(row.parent)?;
        let sums: &mut FolderFacts = &mut folder.facts;
        count(&mut sums.objects, 1, is_present);
        count(&mut sums.unread, facts.is_unread().into(), is_present);
        count(&mut sums.size, facts.payload.map_or(0, |payload| payload.size), is_present);
        let is_guarded: bool = facts.role != Role::Content;
        if is_guarded {
            self.toggle(self.guard_keys(row).1, &[], is_present);
            count(&mut sums.guarded, 1, is_present);
            sums.first_guarded = sums.first_guarded.into_iter().chain([row.place()]).min().filter(|_| sums.guarded > 0);
        }
        if is_present {
            self.set_alarm(Alarm::Expire, row.place());
        }
        // What outlived its time because it was guarded may be free to go now.
        if let Some(first) = sums.first_guarded.filter(|_| sums.objects == sums.guarded || (is_guarded && is_present)) {
            self.set_alarm(Alarm::Expire, first);
        }
        self.save(&folder);
        Ok(())
    }

    /// The index of the objects in a folder that have this one's role, and its own key there. The
    /// latest comes last: by its own date, since it may be uploaded late.
    pub(super) fn guard_keys(&self, row: &ObjectRow) -> (Key, Key) {
        let index: Key = self.key(GUARDED).number(row.parent).bytes(&[row.facts.role as u8]);
        (index.clone(), with_time(index, row.facts.date.unwrap_or(row.stored_at)).number(row.id))
    }

    /// Replaces an object's flags, and tells whether that changed it.
    pub(super) fn store_flags(&mut self, row: &mut ObjectRow, flags: FlagList) -> Result<bool, StoreError> {
        if flags.has_same_flags(&row.facts.flag_list()) {
            return Ok(false);
        }
        let was_unread: bool = row.facts.is_unread();
        row.facts.flags = flags.into_iter().collect();
        if row.facts.is_unread() != was_unread {
            let mut folder: FolderRow = self.folder(row.parent)?;
            count(&mut folder.facts.unread, 1, !was_unread);
            self.save(&folder);
        }
        self.touch(row);
        Ok(true)
    }

    /// Moves an object, and the disposition notifications that it would leave behind.
    pub(super) fn move_object(&mut self, mut row: ObjectRow, target: Id) -> Result<(), StoreError> {
        if row.parent == target {
            return Ok(());
        }
        self.index_object(&row, false)?;
        let reports: Vec<(Id, Id)> = self.stray_reports(&row)?;
        row.parent = target;
        self.index_object(&row, true)?;
        self.touch(&mut row);
        // A report is never a message, so this recurses one level at most.
        reports.into_iter().try_for_each(|(_, id)| self.object(id).and_then(|report| self.move_object(report, target)))
    }

    /// The folders and ids of the reports on a message that have no copy of it beside them.
    pub(super) fn stray_reports(&mut self, row: &ObjectRow) -> Result<Vec<(Id, Id)>, StoreError> {
        let Some(message) = row.facts.message_id() else { return Ok(Vec::new()) };
        let mut strays: Vec<(Id, Id)> = Vec::new();
        for folder in self.folders_with(REPORT, message)? {
            if !self.has_message(message, folder)? {
                strays.extend(self.reports_in(message, folder)?.into_iter().map(|id| (folder, id)));
            }
        }
        Ok(strays)
    }

    /// The reports on a message that has left its folder, if no copy of it is left there.
    fn orphans(&mut self, row: &ObjectRow) -> Result<Vec<Id>, StoreError> {
        match row.facts.message_id() {
            Some(message) if !self.has_message(message, row.parent)? => self.reports_in(message, row.parent),
            _ => Ok(Vec::new()),
        }
    }

    /// Moves or renames a folder.
    pub(super) fn place_folder(&mut self, id: Id, parent: Id, name: &str) -> Result<(), Failure> {
        let mut row: FolderRow = self.folder(id)?;
        self.index_folder(&row, false);
        row.metadata = storable(&named(row.document()?, name))?;
        (row.parent, row.facts.name) = (parent, name.to_owned());
        self.index_folder(&row, true);
        self.touch(&mut row);
        self.paths.clear();
        Ok(())
    }

    /// Removes an object unless it is gone, and the disposition notifications left with no message.
    pub(super) fn remove_object(&mut self, id: Id, cause: Cause) -> Result<(), StoreError> {
        let Some(mut row): Option<ObjectRow> = self.live(id)? else {
            return Ok(());
        };
        self.index_object(&row, false)?;
        self.drop_payload(&row);
        self.bury(&mut row, cause);
        let orphans: Vec<Id> = match row.facts.message_id() {
            Some(message) if self.anywhere(MESSAGE, message, 1)?.is_empty() => {
                self.anywhere(REPORT, message, usize::MAX)?.into_iter().map(|(_, report)| report).collect()
            }
            _ => self.orphans(&row)?,
        };
        orphans.into_iter().try_for_each(|report| self.remove_object(report, cause))
    }

    /// Removes a folder and all that it holds, from the bottom up.
    pub(super) fn remove_tree(&mut self, folder: Id, cause: Cause) -> Result<(), StoreError> {
        for (id, _) in self.subtree(folder, usize::MAX)?.into_iter().rev() {
            self.members(Kind::Object, id)?.into_iter().try_for_each(|object| self.remove_object(object, cause))?;
            let mut row: FolderRow = self.folder(id)?;
            self.index_folder(&row, false);
            self.bury(&mut row, cause);
        }
        Ok(())
    }
}

fn count(sum: &mut usize, amount: usize, is_added: bool) {
    *sum = if is_added { sum.saturating_add(amount) } else { sum.saturating_sub(amount) };
}

/// The row has the name itself.
fn named(mut folder: Folder, name: &str) -> Folder {
    folder.attributes.get_or_insert_default().set(AttributeName::NAME, [name]);
    Folder { name: None, ..folder }
}

fn dated(folder: Folder, now: Timestamp) -> Folder {
    if folder.attribute(AttributeName::DATE).is_some() {
        return folder;
    }
    let whole_seconds = Timestamp::from_unix_seconds(now.unix_seconds()).unwrap_or(now);
    folder.with_attribute(AttributeName::DATE, whole_seconds.to_string())
}
