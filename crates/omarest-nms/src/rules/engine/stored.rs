//! The serde form of a mailbox: its items. Indexes are rebuilt, and items that contradict each other
//! are refused, since everything else takes their consistency for granted.

use std::collections::{HashMap, HashSet};

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Mailbox;
use super::call::{Call, storable};
use super::rows::{Facts, FolderFacts, Head, Id, NO_PARENT, ObjectFacts, Row};
use super::saved::Saved;
use super::subscriptions::Held;
use super::upload::object_row;
use crate::codec::__private::sort_by_key;
use crate::codec::{Timestamp, multipart::Part};
use crate::common::StateVersion;
use crate::common::exceptions::INVALID_INPUT;
use crate::engine::hooks::Failure;
use crate::model::{Folder, Object, Path};
use crate::operations::BoxId;
use crate::rules::{Policy, Subscription};
use crate::store::{MemoryStore, StoreError};

/// Counters start below this, so that no number of requests can make them overflow.
const MAX_COUNTER: u64 = u64::MAX / 2;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: StateVersion,
    box_id: BoxId,
    policy: Policy,
    /// In hexadecimal, since some JSON tools round large numbers.
    validity: String,
    clock: u64,
    horizon: u64,
    folders: Vec<Saved<Folder>>,
    objects: Vec<Saved<Object>>,
    last_subscription: u64,
    subscriptions: Vec<(u64, Subscription)>,
}

impl Serialize for Mailbox {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored: Stored = self.surely(Timestamp::UNIX_EPOCH, |call| {
            Ok(Stored {
                version: StateVersion,
                box_id: self.box_id.clone(),
                policy: self.policy.clone(),
                validity: format!("{:x}", call.head.validity),
                clock: call.head.clock,
                horizon: call.head.horizon,
                folders: call.save_all::<FolderFacts>(|_| {})?,
                // The descriptions of its own parts follow from the payload.
                objects: call.save_all::<ObjectFacts>(|object| object.payload_part.clear())?,
                last_subscription: call.head.last_subscription,
                subscriptions: call.all_subscriptions()?.into_iter().map(|held| (held.id, held.subscription)).collect(),
            })
        });
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Mailbox {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        stored.open().map_err(|fault| D::Error::custom(format_args!("the stored mailbox is damaged: {fault}")))
    }
}

impl Call<'_, '_> {
    /// Every item of a kind, live or not, in the order of creation.
    pub(super) fn all<F: Facts>(&mut self) -> Result<Vec<Row<F>>, StoreError> {
        let mut contents = self.rows.under(&self.key(F::LIVE), usize::MAX)?;
        contents.extend(self.rows.under(&self.key(F::REMOVED), usize::MAX)?);
        let mut rows: Vec<Row<F>> = contents.iter().map(|(_, content)| Row::read(content)).collect::<Result<_, _>>()?;
        sort_by_key(&mut rows, |row| row.id);
        Ok(rows)
    }

    fn save_all<F: Facts>(
        &mut self,
        with_payload: fn(&mut F::Document),
    ) -> Result<Vec<Saved<F::Document>>, StoreError> {
        let mut saved: Vec<Saved<F::Document>> = Vec::new();
        for row in self.all::<F>()? {
            let mut metadata: F::Document = row.document()?;
            if row.facts.payload().is_some() {
                with_payload(&mut metadata);
            }
            let Row { id, parent, stored_at, mod_seq, removal, .. } = row;
            saved.push(Saved { id, parent, stored_at, mod_seq, removal, metadata, payload: self.payload(&row)? });
        }
        Ok(saved)
    }

    fn load_folder(&mut self, saved: Saved<Folder>) -> Result<(), Failure> {
        let Saved { id, parent, stored_at, mod_seq, removal, mut metadata, .. } = saved;
        let facts = FolderFacts { name: metadata.name.take().unwrap_or_default(), ..FolderFacts::default() };
        self.insert_folder(&Row { id, parent, stored_at, mod_seq, removal, facts, metadata: storable(&metadata)? });
        Ok(())
    }

    fn load_object(&mut self, saved: Saved<Object>) -> Result<(), Failure> {
        let Saved { id, parent, stored_at, mod_seq, removal, metadata, payload } = saved;
        let entity = payload.as_ref().map(Part::to_mime).transpose().map_err(|_| INVALID_INPUT.refusal(["payload"]))?;
        let row = object_row(metadata, payload.as_ref().zip(entity.as_deref()), stored_at)?;
        Ok(self.insert_object(&Row { id, parent, mod_seq, removal, ..row }, entity.as_deref())?)
    }
}

impl Stored {
    fn open(self) -> Result<Mailbox, &'static str> {
        self.check_numbers()?;
        let mut roots = self.folders.iter().filter(|row| row.parent == NO_PARENT);
        let root: Id = match (roots.next(), roots.next()) {
            (Some(root), None) if root.removal.is_none() && name(root).is_empty() && root.mod_seq <= self.horizon => {
                root.id
            }
            _ => return Err("it needs exactly one root folder"),
        };
        self.check_tree(root)?;
        let validity: u64 = u64::from_str_radix(&self.validity, 16).map_err(|_| "its validity is not hexadecimal")?;
        let Self { box_id, policy, clock, horizon, folders, objects, last_subscription, subscriptions, .. } = self;
        let mailbox = Mailbox { box_id, policy, store: MemoryStore::new() };
        let filled = mailbox.transact(None, Timestamp::UNIX_EPOCH, |call| {
            call.head = Head { validity, clock, horizon, root, last_subscription, ..Head::default() };
            folders.into_iter().try_for_each(|folder| call.load_folder(folder))?;
            objects.into_iter().try_for_each(|object| call.load_object(object))?;
            for (id, subscription) in subscriptions {
                call.save_subscription(&Held::new(id, subscription)?);
            }
            Ok(())
        });
        filled.map(|_| mailbox).map_err(|_| "a document or a payload in it cannot be written")
    }

    fn check_numbers(&self) -> Result<(), &'static str> {
        if self.clock.max(self.last_subscription) > MAX_COUNTER || self.horizon > self.clock {
            return Err("a counter is out of range");
        }
        let folders = self.folders.iter().map(|row| (row.id, row.mod_seq));
        let mut rows = folders.chain(self.objects.iter().map(|row| (row.id, row.mod_seq)));
        let (mut ids, mut mod_seqs) = (HashSet::new(), HashSet::new());
        let is_sound = |(id, mod_seq): (Id, u64)| {
            (1..=mod_seq).contains(&id) && mod_seq <= self.clock && ids.insert(id) && mod_seqs.insert(mod_seq)
        };
        if !rows.all(is_sound) {
            return Err("an id or a mod-sequence is repeated or out of range");
        }
        let mut ids: HashSet<u64> = HashSet::new();
        if !self.subscriptions.iter().all(|&(id, _)| id <= self.last_subscription && ids.insert(id)) {
            return Err("a subscription's id is repeated or out of range");
        }
        Ok(())
    }

    fn check_tree(&self, root: Id) -> Result<(), &'static str> {
        let live = || self.folders.iter().filter(|row| row.removal.is_none() && row.id != root);
        let mut names: HashSet<(Id, &str)> = HashSet::new();
        if !live().all(|row| Path::check_name(name(row)).is_ok() && names.insert((row.parent, name(row)))) {
            return Err("a folder's name is repeated, empty or holds a slash");
        }
        let mut children: HashMap<Id, Vec<Id>> = HashMap::new();
        live().for_each(|row| children.entry(row.parent).or_default().push(row.id));
        let (mut reachable, mut pending): (HashSet<Id>, Vec<Id>) = (HashSet::new(), vec![root]);
        while let Some(id) = pending.pop() {
            reachable.insert(id);
            pending.extend(children.remove(&id).into_iter().flatten());
        }
        let is_placed = |row: &Saved<Object>| row.removal.is_some() || reachable.contains(&row.parent);
        if !children.is_empty() || !self.objects.iter().all(is_placed) {
            return Err("an item is not below the root");
        }
        // A folder is removed after what it holds, which rules out a cycle among the removed.
        let removed = || self.folders.iter().filter(|row| row.removal.is_some());
        let removed_at: HashMap<Id, u64> = removed().map(|row| (row.id, row.mod_seq)).collect();
        if !removed().all(|row| removed_at.get(&row.parent).is_none_or(|&parent| parent > row.mod_seq)) {
            return Err("a folder was removed before its subfolder");
        }
        Ok(())
    }
}

fn name(folder: &Saved<Folder>) -> &str {
    folder.metadata.name.as_deref().unwrap_or_default()
}
