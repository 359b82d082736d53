//! The tables of a box, and the changes to them. The callers have checked what they ask for.

use std::collections::BTreeMap;
use std::time::Duration;

use super::rows::{ByMessage, Cause, Contents, Id, NO_PARENT, Removal, Row, message_id, toggle};
use crate::codec::{Timestamp, multipart::Part};
use crate::model::{AttributeName, FlagList, Folder, Object, Path};
use crate::rules::guards::{Role, Session, recency};
use crate::rules::reported_message_id;

#[derive(Clone, Debug, Default)]
pub(super) struct Store {
    /// The last mod-sequence given out.
    pub(super) clock: u64,
    /// Changes up to here can no longer all be told.
    pub(super) horizon: u64,
    pub(super) root: Id,
    pub(super) objects: BTreeMap<Id, Box<Row<Object>>>,
    pub(super) folders: BTreeMap<Id, Box<Row<Folder>>>,
    /// Each item under the mod-sequence of its latest change.
    pub(super) log: BTreeMap<u64, Id>,
    /// The removed items, likewise.
    pub(super) removed: BTreeMap<u64, (Id, Removal)>,
    contents: BTreeMap<Id, Contents>,
    pub(super) messages: ByMessage,
    /// Disposition notifications, by the message that they report on.
    pub(super) reports: ByMessage,
    /// Objects by their [session](Session::key).
    pub(super) sessions: ByMessage,
}

impl Store {
    /// An empty store whose history begins after `clock`.
    pub(super) fn new(clock: u64, now: Timestamp) -> Self {
        let mut store = Self { clock, ..Self::default() };
        let root = Folder::new().with_attribute(AttributeName::ROOT, "Yes");
        store.root = store.create_folder(NO_PARENT, "", root, now);
        store.horizon = store.clock;
        store
    }

    /// The row of an object. Ids come from the indexes or from a checked lookup, so it is there.
    pub(super) fn object(&self, id: Id) -> &Row<Object> {
        &self.objects[&id]
    }

    pub(super) fn folder(&self, id: Id) -> &Row<Folder> {
        &self.folders[&id]
    }

    fn object_mut(&mut self, id: Id) -> &mut Row<Object> {
        self.objects.get_mut(&id).expect("ids come from the indexes or a checked lookup")
    }

    fn folder_mut(&mut self, id: Id) -> &mut Row<Folder> {
        self.folders.get_mut(&id).expect("ids come from the indexes or a checked lookup")
    }

    /// What a live folder holds.
    pub(super) fn contents(&self, folder: Id) -> &Contents {
        &self.contents[&folder]
    }

    /// The number of live items, apart from the root.
    pub(super) fn len(&self) -> usize {
        self.log.len() - self.removed.len() - 1
    }

    /// A folder, then those above it up to the root.
    pub(super) fn ancestry(&self, folder: Id) -> impl Iterator<Item = &Row<Folder>> {
        std::iter::successors(self.folders.get(&folder), |row| self.folders.get(&row.parent)).map(|row| &**row)
    }

    pub(super) fn depth(&self, folder: Id) -> usize {
        self.ancestry(folder).skip(1).count()
    }

    pub(super) fn path(&self, folder: Id) -> Path {
        let mut names: Vec<&str> = self.ancestry(folder).map(Row::name).collect();
        names.reverse();
        names.join("/").into()
    }

    /// A live folder and all below it, each after its parent, with its depth below `folder`.
    pub(super) fn subtree(&self, folder: Id) -> Vec<(Id, usize)> {
        let mut found: Vec<(Id, usize)> = vec![(folder, 0)];
        let mut next: usize = 0;
        while let Some(&(id, depth)) = found.get(next) {
            found.extend(self.contents(id).folders.iter().map(|&child| (child, depth + 1)));
            next += 1;
        }
        found
    }

    pub(super) fn create_object(&mut self, parent: Id, object: Object, payload: Option<Part>, now: Timestamp) -> Id {
        let row = Row { payload, ..self.new_row(parent, object, now) };
        self.insert_object(row);
        self.clock
    }

    /// Creates a folder, and keeps its `Name` and `Date` attributes for searching.
    pub(super) fn create_folder(&mut self, parent: Id, name: &str, mut folder: Folder, now: Timestamp) -> Id {
        set_name(&mut folder, name);
        if folder.attribute(AttributeName::DATE).is_none() {
            let whole_seconds = Timestamp::from_unix_seconds(now.unix_seconds()).unwrap_or(now);
            folder = folder.with_attribute(AttributeName::DATE, whole_seconds.to_string());
        }
        let row = self.new_row(parent, folder, now);
        self.insert_folder(row);
        self.clock
    }

    fn new_row<T>(&mut self, parent: Id, metadata: T, stored_at: Timestamp) -> Row<T> {
        self.clock += 1;
        Row { id: self.clock, parent, stored_at, mod_seq: self.clock, removal: None, metadata, payload: None }
    }

    pub(super) fn insert_object(&mut self, row: Row<Object>) {
        let (id, is_live) = (row.id, self.record(&row));
        self.objects.insert(id, Box::new(row));
        if is_live {
            self.index_object(id, true);
        }
    }

    pub(super) fn insert_folder(&mut self, row: Row<Folder>) {
        let (id, is_live) = (row.id, self.record(&row));
        self.folders.insert(id, Box::new(row));
        if is_live {
            self.contents.entry(id).or_default();
            self.index_folder(id, true);
        }
    }

    /// Enters a row into the logs, and tells whether it is live.
    fn record<T>(&mut self, row: &Row<T>) -> bool {
        self.log.insert(row.mod_seq, row.id);
        self.removed.extend(row.removal.map(|removal| (row.mod_seq, (row.id, removal))));
        row.is_live()
    }

    fn index_object(&mut self, id: Id, is_present: bool) {
        let row: &Row<Object> = &self.objects[&id];
        let contents: &mut Contents = self.contents.entry(row.parent).or_default();
        toggle(&mut contents.objects, id, is_present);
        match row.role() {
            Role::Content => {}
            role => toggle(&mut contents.session, (role, recency(&row.item())), is_present),
        }
        if let Some(session) = Session::of(&row.metadata, row.payload.as_ref()) {
            self.sessions.set(&session.key(session.standing), (row.parent, id), is_present);
        }
        if let Some(message) = reported_message_id(&row.metadata) {
            self.reports.set(message, (row.parent, id), is_present);
        } else if let Some(message) = message_id(&row.metadata) {
            self.messages.set(message, (row.parent, id), is_present);
        }
    }

    fn index_folder(&mut self, id: Id, is_present: bool) {
        let row: &Row<Folder> = &self.folders[&id];
        if row.parent == NO_PARENT {
            return;
        }
        let contents: &mut Contents = self.contents.entry(row.parent).or_default();
        toggle(&mut contents.folders, id, is_present);
        if is_present {
            contents.by_name.insert(row.name().to_owned(), id);
        } else {
            contents.by_name.remove(row.name());
        }
    }

    /// Gives an item the next mod-sequence.
    fn touch(&mut self, id: Id) {
        self.clock += 1;
        let clock: u64 = self.clock;
        let mod_seq: &mut u64 = match self.objects.get_mut(&id) {
            Some(row) => &mut row.mod_seq,
            None => &mut self.folder_mut(id).mod_seq,
        };
        let previous: u64 = std::mem::replace(mod_seq, clock);
        self.log.remove(&previous);
        self.log.insert(clock, id);
    }

    /// Replaces an object's flags, and tells whether that changed it.
    pub(super) fn set_flags(&mut self, id: Id, flags: FlagList) -> bool {
        let held: &mut FlagList = self.object_mut(id).metadata.flags.get_or_insert_default();
        let is_change = !held.has_same_flags(&flags);
        if is_change {
            *held = flags;
            self.touch(id);
        }
        is_change
    }

    /// Moves an object, and the disposition notifications that it would leave behind.
    pub(super) fn move_object(&mut self, id: Id, target: Id) {
        let source: Id = self.object(id).parent;
        if source == target {
            return;
        }
        self.index_object(id, false);
        let orphans: Vec<Id> = self.orphans_in(id, source);
        orphans.iter().for_each(|&report| self.index_object(report, false));
        for id in std::iter::once(id).chain(orphans) {
            self.object_mut(id).parent = target;
            self.index_object(id, true);
            self.touch(id);
        }
    }

    /// The reports on `message` in a folder where no copy of it is left.
    fn orphans_in(&self, message: Id, folder: Id) -> Vec<Id> {
        message_id(&self.object(message).metadata)
            .filter(|message| self.messages.within(message, folder).next().is_none())
            .map_or_else(Vec::new, |message| self.reports.within(message, folder).collect())
    }

    /// Moves or renames a folder.
    pub(super) fn place_folder(&mut self, id: Id, parent: Id, name: &str) {
        let row: &Row<Folder> = self.folder(id);
        if row.parent == parent && row.name() == name {
            return;
        }
        self.index_folder(id, false);
        let row: &mut Row<Folder> = self.folder_mut(id);
        row.parent = parent;
        set_name(&mut row.metadata, name);
        self.index_folder(id, true);
        self.touch(id);
    }

    /// Removes an object unless it is gone, and the disposition notifications left with no message.
    pub(super) fn remove_object(&mut self, id: Id, cause: Cause, at: Timestamp) {
        if !self.object(id).is_live() {
            return;
        }
        self.index_object(id, false);
        self.touch(id);
        self.removed.insert(self.clock, (id, Removal { cause, at }));
        let row: &mut Row<Object> = self.object_mut(id);
        (row.removal, row.payload) = (Some(Removal { cause, at }), None);

        let row: &Row<Object> = self.object(id);
        let orphans: Vec<Id> = match message_id(&row.metadata) {
            Some(message) if self.messages.all(message).next().is_none() => {
                self.reports.all(message).map(|(_, report)| report).collect()
            }
            _ => self.orphans_in(id, row.parent),
        };
        // A report is never a message, so this recurses one level at most.
        orphans.into_iter().for_each(|report| self.remove_object(report, cause, at));
    }

    /// Removes a folder and all that it holds, from the bottom up.
    pub(super) fn remove_folder(&mut self, folder: Id, cause: Cause, at: Timestamp) {
        for (id, _) in self.subtree(folder).into_iter().rev() {
            while let Some(&object) = self.contents(id).objects.first() {
                self.remove_object(object, cause, at);
            }
            self.index_folder(id, false);
            self.contents.remove(&id);
            self.touch(id);
            self.removed.insert(self.clock, (id, Removal { cause, at }));
            self.folder_mut(id).removal = Some(Removal { cause, at });
        }
    }

    pub(super) fn forget_removals(&mut self, retention: Duration, now: Timestamp) {
        while let Some(oldest) = self.removed.first_entry()
            && now.saturating_duration_since(oldest.get().1.at) > retention
        {
            let (mod_seq, (id, _)) = oldest.remove_entry();
            self.log.remove(&mod_seq);
            self.objects.remove(&id);
            self.folders.remove(&id);
            self.horizon = self.horizon.max(mod_seq);
        }
    }
}

fn set_name(folder: &mut Folder, name: &str) {
    folder.name = Some(name.to_owned());
    if !name.is_empty() {
        folder.attributes.get_or_insert_default().set(AttributeName::NAME, [name]);
    }
}
