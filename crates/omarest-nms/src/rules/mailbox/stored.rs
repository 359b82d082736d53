//! The serde form of a mailbox: its rows. Indexes are rebuilt, and rows that contradict each other
//! are refused, since everything else takes their consistency for granted.

use std::borrow::Cow;
use std::collections::HashSet;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Mailbox;
use super::rows::{Id, NO_PARENT, Row};
use super::store::Store;
use crate::common::StateVersion;
use crate::model::{Folder, Object, Path};
use crate::operations::BoxId;
use crate::rules::{Policy, Subscription};

/// Counters start below this, so that no number of requests can make them overflow.
const MAX_COUNTER: u64 = u64::MAX / 2;

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    version: StateVersion,
    box_id: Cow<'a, BoxId>,
    policy: Cow<'a, Policy>,
    /// In hexadecimal, since some JSON tools round large numbers.
    validity: String,
    clock: u64,
    horizon: u64,
    folders: Vec<Cow<'a, Row<Folder>>>,
    objects: Vec<Cow<'a, Row<Object>>>,
    last_subscription: u64,
    subscriptions: Vec<(u64, Cow<'a, Subscription>)>,
}

impl Serialize for Mailbox {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            version: StateVersion,
            box_id: Cow::Borrowed(&self.box_id),
            policy: Cow::Borrowed(&self.policy),
            validity: format!("{:x}", self.validity),
            clock: self.store.clock,
            horizon: self.store.horizon,
            folders: self.store.folders.values().map(|row| Cow::Borrowed(&**row)).collect(),
            objects: self.store.objects.values().map(|row| Cow::Borrowed(&**row)).collect(),
            last_subscription: self.last_subscription,
            subscriptions: self.subscriptions.iter().map(|(&id, held)| (id, Cow::Borrowed(held))).collect(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Mailbox {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        stored.open().map_err(|fault| D::Error::custom(format_args!("the stored mailbox is damaged: {fault}")))
    }
}

impl Stored<'_> {
    fn open(self) -> Result<Mailbox, &'static str> {
        self.check_numbers()?;
        let mut store = Store::default();
        (store.clock, store.horizon) = (self.clock, self.horizon);
        let mut roots = self.folders.iter().filter(|row| row.parent == NO_PARENT);
        store.root = match (roots.next(), roots.next()) {
            (Some(root), None) if root.is_live() && root.name().is_empty() && root.mod_seq <= self.horizon => root.id,
            _ => return Err("it needs exactly one root folder"),
        };
        self.folders.into_iter().for_each(|row| store.insert_folder(row.into_owned()));
        self.objects.into_iter().for_each(|row| store.insert_object(row.into_owned()));
        check_tree(&store)?;
        Ok(Mailbox {
            box_id: self.box_id.into_owned(),
            policy: self.policy.into_owned(),
            validity: u64::from_str_radix(&self.validity, 16).map_err(|_| "its validity is not hexadecimal")?,
            store,
            subscriptions: self.subscriptions.into_iter().map(|(id, held)| (id, held.into_owned())).collect(),
            last_subscription: self.last_subscription,
        })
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
}

fn check_tree(store: &Store) -> Result<(), &'static str> {
    // Each folder has one parent, so a walk down from the root cannot enter a cycle.
    let reachable: Vec<(Id, usize)> = store.subtree(store.root);
    let mut items: usize = reachable.len() - 1;
    for &(id, _) in &reachable {
        let contents = store.contents(id);
        if contents.by_name.len() != contents.folders.len()
            || contents.by_name.keys().any(|name| Path::check_name(name).is_err())
        {
            return Err("a folder's name is repeated, empty or holds a slash");
        }
        items += contents.objects.len();
    }
    if items != store.len() {
        return Err("an item is not below the root");
    }
    // A folder is removed after what it holds, which rules out a cycle among the removed.
    let is_in_order = |row: &Row<Folder>| {
        store.folders.get(&row.parent).is_none_or(|parent| parent.is_live() || parent.mod_seq > row.mod_seq)
    };
    if !store.folders.values().all(|row| row.is_live() || is_in_order(row)) {
        return Err("a folder was removed before its subfolder");
    }
    Ok(())
}

/// A payload is stored as its MIME entity in base64.
pub(super) mod payload {
    use base64::Engine as _;
    use base64::engine::general_purpose::STANDARD;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

    use crate::codec::multipart::{Limits, Part};

    pub(in super::super) fn serialize<S: Serializer>(payload: &Option<Part>, serializer: S) -> Result<S::Ok, S::Error> {
        let entity: Option<Vec<u8>> = payload.as_ref().map(Part::to_mime).transpose().map_err(ser::Error::custom)?;
        entity.map(|entity| STANDARD.encode(entity)).serialize(serializer)
    }

    pub(in super::super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Part>, D::Error> {
        let Some(text) = Option::<String>::deserialize(deserializer)? else {
            return Ok(None);
        };
        let entity: Vec<u8> = STANDARD.decode(text).map_err(de::Error::custom)?;
        // What was once accepted must open, under whichever limits it came in.
        let limits = Limits::new()
            .with_body_bytes(usize::MAX)
            .with_parts(usize::MAX)
            .with_header_bytes(usize::MAX)
            .with_total_header_bytes(usize::MAX)
            .with_headers(usize::MAX)
            .with_depth(usize::MAX);
        Part::from_mime(entity, &limits).map(Some).map_err(de::Error::custom)
    }
}
