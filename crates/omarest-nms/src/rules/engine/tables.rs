//! The keys of a box's rows, and reading them.
//!
//! Each key is a table's name, the box, and the parts that the table lists. An index holds only
//! live items, and its rows have no content unless it says so.

use super::call::Call;
use super::rows::{
    Facts, FolderFacts, FolderRow, Id, Kind, NO_PARENT, ObjectFacts, ObjectRow, Row, damaged, read_payload, unpack,
};
use crate::codec::{Timestamp, multipart::Part};
use crate::model::Path;
use crate::operations::BoxId;
use crate::store::engine::{Key, Rows};
use crate::store::{Bytes, KeyRange, StoreError};

/// The box's name as it was first spelt, and its head.
pub(super) const HEAD: &str = "nms.box";
/// By number.
pub(super) const SUBSCRIPTION: &str = "nms.subscription";
/// By object: a MIME entity.
pub(super) const PAYLOAD: &str = "nms.payload";
/// By the mod-sequence of an item's latest change: its kind and id.
pub(super) const LOG: &str = "nms.log";
/// Likewise for removed items: the kind, the id and the removal.
pub(super) const REMOVAL: &str = "nms.removal";
/// By kind, folder and id.
pub(super) const MEMBER: &str = "nms.member";
/// By kind, folder or [`NO_PARENT`], time of storing and id.
pub(super) const BY_DATE: &str = "nms.by_date";
/// By parent and name: a folder's id.
pub(super) const BY_NAME: &str = "nms.by_name";
/// By folder, role, date and id: the objects that describe a session.
pub(super) const GUARDED: &str = "nms.guarded";
/// By a message's id, folder and id: its copies, and the disposition notifications for it.
pub(super) const MESSAGE: &str = "nms.message";
pub(super) const REPORT: &str = "nms.report";
/// By a session's key, folder and id.
pub(super) const SESSION: &str = "nms.session";

/// All that a reset clears, apart from payloads.
pub(super) const CONTENT: [&str; 13] = [
    ObjectFacts::LIVE,
    ObjectFacts::REMOVED,
    FolderFacts::LIVE,
    FolderFacts::REMOVED,
    LOG,
    REMOVAL,
    MEMBER,
    BY_DATE,
    BY_NAME,
    GUARDED,
    MESSAGE,
    REPORT,
    SESSION,
];

/// The part of a key that names a box, however its owner's address is spelt.
pub(super) fn box_key(box_id: &BoxId) -> Key {
    Key::new(&box_id.store_name).text(&box_id.id.canonical())
}

pub(super) fn with_time(key: Key, time: Timestamp) -> Key {
    let nanoseconds: u32 = time.to_datetime().timestamp_subsec_nanos();
    key.number(time.unix_seconds().cast_unsigned() ^ (1 << 63)).bytes(&nanoseconds.to_be_bytes())
}

pub(super) fn last_number(key: &[u8]) -> Id {
    Key::last_number(key).unwrap_or_default()
}

fn folder_and_id(key: &[u8]) -> (Id, Id) {
    (last_number(&key[..key.len().saturating_sub(size_of::<Id>())]), last_number(key))
}

/// A walk over a range of rows, which holds a bounded number of them at a time.
pub(super) struct Scan {
    pub(super) start: Key,
    pub(super) end: Key,
    pub(super) is_reversed: bool,
    /// How many to read next; none once the range is used up.
    step: usize,
    longest_step: usize,
    held: std::vec::IntoIter<(Bytes, Bytes)>,
}

impl Scan {
    const LONGEST_STEP: usize = 1_024;

    /// Over the keys that extend `prefix`, of which `expected` are likely to be wanted.
    pub(super) fn under(prefix: Key, expected: usize) -> Self {
        let step: usize = expected.clamp(1, Self::LONGEST_STEP);
        let (end, longest_step): (Key, usize) = (prefix.end(), Self::LONGEST_STEP);
        Self { end, start: prefix, is_reversed: false, step, longest_step, held: Vec::new().into_iter() }
    }

    /// Likewise over whole items, which may be large, so that it holds fewer.
    pub(super) fn over_items(table: Key, expected: usize) -> Self {
        let longest_step: usize = 64;
        Self { longest_step, ..Self::under(table, expected.min(longest_step)) }
    }

    pub(super) fn next(&mut self, rows: &mut Rows<'_>) -> Result<Option<(Bytes, Bytes)>, StoreError> {
        if self.held.len() == 0 && self.step > 0 {
            let range: KeyRange<'_> = KeyRange::new(&self.start, &self.end);
            let read = rows.range(if self.is_reversed { range.reversed() } else { range }, self.step)?;
            match read.get(self.step - 1).map(|(key, _)| Key::from(&**key)) {
                Some(last) if self.is_reversed => self.end = last,
                Some(last) => self.start = last.successor(),
                None => self.step = 0,
            }
            (self.step, self.held) = ((self.step * 2).min(self.longest_step), read.into_iter());
        }
        Ok(self.held.next())
    }
}

impl Call<'_, '_> {
    pub(super) fn key(&self, table: &str) -> Key {
        Key::new(table).bytes(&self.box_key)
    }

    /// The part of [`MEMBER`] or [`BY_DATE`] for one kind and folder.
    pub(super) fn index(&self, table: &str, kind: Kind, folder: Id) -> Key {
        self.key(table).bytes(&[kind as u8]).number(folder)
    }

    /// The item with an id, unless it is gone.
    pub(super) fn live<F: Facts>(&mut self, id: Id) -> Result<Option<Row<F>>, StoreError> {
        self.rows.get(&self.key(F::LIVE).number(id))?.as_ref().map(Row::read).transpose()
    }

    /// An item that an index gave. It is not held on to, since a walk may meet the whole box.
    pub(super) fn indexed<F: Facts>(&mut self, id: Id) -> Result<Row<F>, StoreError> {
        Row::read(&self.rows.peek(&self.key(F::LIVE).number(id))?.ok_or_else(|| damaged(F::LIVE))?)
    }

    /// An item that is live, or whose removal is still remembered.
    pub(super) fn remembered<F: Facts>(&mut self, id: Id) -> Result<Option<Row<F>>, StoreError> {
        let content: Option<Bytes> = match self.rows.peek(&self.key(F::LIVE).number(id))? {
            None => self.rows.peek(&self.key(F::REMOVED).number(id))?,
            live => live,
        };
        content.as_ref().map(Row::read).transpose()
    }

    /// Ids come from the indexes or from a checked lookup, so the row is there.
    pub(super) fn object(&mut self, id: Id) -> Result<ObjectRow, StoreError> {
        self.live(id)?.ok_or_else(|| damaged(ObjectFacts::LIVE))
    }

    pub(super) fn folder(&mut self, id: Id) -> Result<FolderRow, StoreError> {
        self.live(id)?.ok_or_else(|| damaged(FolderFacts::LIVE))
    }

    /// A live object's payload as it is stored.
    pub(super) fn entity<F: Facts>(&mut self, row: &Row<F>) -> Result<Option<Bytes>, StoreError> {
        if row.facts.payload().is_none() || row.removal.is_some() {
            return Ok(None);
        }
        self.rows.peek(&self.key(PAYLOAD).number(row.id))?.ok_or_else(|| damaged(PAYLOAD)).map(Some)
    }

    pub(super) fn payload<F: Facts>(&mut self, row: &Row<F>) -> Result<Option<Part>, StoreError> {
        self.entity(row)?.map(read_payload).transpose()
    }

    /// The first ids of an index.
    pub(super) fn ids(&mut self, prefix: &Key, limit: usize) -> Result<Vec<Id>, StoreError> {
        Ok(self.rows.under(prefix, limit)?.iter().map(|(key, _)| last_number(key)).collect())
    }

    pub(super) fn members(&mut self, kind: Kind, folder: Id) -> Result<Vec<Id>, StoreError> {
        self.ids(&self.index(MEMBER, kind, folder), usize::MAX)
    }

    /// The first folders and ids that [`MESSAGE`], [`REPORT`] or [`SESSION`] has under a text.
    pub(super) fn anywhere(&mut self, table: &str, text: &str, limit: usize) -> Result<Vec<(Id, Id)>, StoreError> {
        Ok(self.rows.under(&self.key(table).text(text), limit)?.iter().map(|(key, _)| folder_and_id(key)).collect())
    }

    /// The folders that such a table has under a text, at one row for each.
    pub(super) fn folders_with(&mut self, table: &str, text: &str) -> Result<Vec<Id>, StoreError> {
        let prefix: Key = self.key(table).text(text);
        let (mut start, end, mut folders): (Key, Key, Vec<Id>) = (prefix.clone(), prefix.end(), Vec::new());
        while let Some((key, _)) = self.rows.range(KeyRange::new(&start, &end), 1)?.pop() {
            let (folder, _) = folder_and_id(&key);
            start = prefix.clone().number(folder).end();
            folders.push(folder);
        }
        Ok(folders)
    }

    pub(super) fn has_message(&mut self, message: &str, folder: Id) -> Result<bool, StoreError> {
        Ok(!self.ids(&self.key(MESSAGE).text(message).number(folder), 1)?.is_empty())
    }

    pub(super) fn reports_in(&mut self, message: &str, folder: Id) -> Result<Vec<Id>, StoreError> {
        self.ids(&self.key(REPORT).text(message).number(folder), usize::MAX)
    }

    pub(super) fn child_named(&mut self, parent: Id, name: &str) -> Result<Option<Id>, StoreError> {
        let content: Option<Bytes> = self.rows.get(&self.key(BY_NAME).number(parent).text(name))?;
        content.map(|content| Ok(unpack(BY_NAME, &content)?.0)).transpose()
    }

    /// A folder, live or not, then those above it, without the root.
    pub(super) fn ancestry(&mut self, mut folder: Id) -> Result<Vec<FolderRow>, StoreError> {
        let mut rows: Vec<FolderRow> = Vec::new();
        while folder != self.head.root && folder != NO_PARENT {
            let live: Option<FolderRow> = self.live(folder)?;
            let Some(row) = live.map_or_else(|| self.remembered(folder), |row| Ok(Some(row)))? else { break };
            folder = row.parent;
            rows.push(row);
        }
        Ok(rows)
    }

    /// Whether `folder` is `top` or lies below it.
    pub(super) fn is_within(&mut self, folder: Id, top: Id) -> Result<bool, StoreError> {
        if top == self.head.root {
            return Ok(folder != NO_PARENT);
        }
        Ok(self.ancestry(folder)?.iter().any(|row| row.id == top))
    }

    pub(super) fn path(&mut self, folder: Id) -> Result<Path, StoreError> {
        if let Some(path) = self.paths.get(&folder) {
            return Ok(path.clone());
        }
        let rows: Vec<FolderRow> = self.ancestry(folder)?;
        let path: Path = rows.iter().rev().flat_map(|row| ["/", &row.facts.name]).collect::<String>().into();
        self.paths.insert(folder, path.clone());
        Ok(path)
    }

    /// The first `limit` of a live folder and all below it, each after its parent, with its depth
    /// below `folder`.
    pub(super) fn subtree(&mut self, folder: Id, limit: usize) -> Result<Vec<(Id, usize)>, StoreError> {
        let mut found: Vec<(Id, usize)> = vec![(folder, 0)];
        let mut next: usize = 0;
        while let Some(&(id, depth)) = found.get(next).filter(|_| found.len() < limit) {
            let children: Vec<Id> = self.ids(&self.index(MEMBER, Kind::Folder, id), limit - found.len())?;
            found.extend(children.into_iter().map(|child| (child, depth + 1)));
            next += 1;
        }
        Ok(found)
    }
}
