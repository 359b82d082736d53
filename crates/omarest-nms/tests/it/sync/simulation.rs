//! A client follows a box that changes at random, over a network that loses, repeats and reorders.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use fastrand::Rng;
use omarest_nms::operations::*;
use omarest_nms::rules::{self, Mailbox, MailboxOperation};
use omarest_nms::sync::{self, Change, Step, Synchronizer};
use omarest_nms::*;

use super::backend::Backend;
use crate::support::*;

/// What the application keeps: each object's folder and flags, and each folder's path.
#[derive(Debug, Default, PartialEq)]
struct Cache {
    objects: BTreeMap<String, (String, FlagList)>,
    folders: BTreeMap<String, Option<Path>>,
}

struct World {
    random: Rng,
    now: Timestamp,
    server: Server,
    backend: Backend,
    /// Ids that the server has given out; many are gone, which makes for refusals.
    objects: Vec<String>,
    folders: Vec<String>,
    network: Vec<NmsEventList>,
    response: Option<http::Response<Vec<u8>>>,
    sync: Synchronizer,
    saved: Synchronizer,
    cache: Cache,
    /// What the client has been told is gone.
    removed: BTreeSet<String>,
    /// Whether events lose their `lastModSeq` on the way, which leaves nothing to compare.
    hides_mod_seq: bool,
    /// Whether the server refuses to list all folders, as NMS allows.
    finds_only_roots: bool,
}

type Verdict = Result<(), String>;

impl World {
    fn new(seed: u64, hides_mod_seq: bool, is_flaky: bool) -> Self {
        let mut random = Rng::with_seed(seed);
        let retention = Duration::from_secs(if random.u8(..8) == 0 { 30 } else { 1 << 20 });
        let rules = rules::Policy::new().with_max_events(random.usize(1..5)).with_deletion_retention(retention);
        let policy = sync::Policy::new()
            .with_batch_size(random.u32(2..9))
            .with_max_early_lists(random.usize(1..9))
            .with_subscription_duration(Duration::from_secs(random.u64(40..400)));
        let sync =
            Synchronizer::new(alice(), if random.bool() { callback() } else { callback().with_callback_data("own") })
                .with_policy(policy);
        Self {
            finds_only_roots: random.u8(..5) == 0,
            random,
            now: at(0),
            server: server(),
            backend: Backend::new(Mailbox::new(alice(), at(0)).with_policy(rules), is_flaky.then_some(seed)),
            objects: vec!["none".into()],
            folders: vec!["f1".into()],
            network: Vec::new(),
            response: None,
            saved: sync.clone(),
            sync,
            cache: Cache::default(),
            removed: BTreeSet::new(),
            hides_mod_seq,
        }
    }

    fn act<O: MailboxOperation + Clone>(&mut self, operation: O) -> Option<O::Response> {
        self.backend.handle(operation, self.now, &mut self.network)
    }

    fn change_the_box(&mut self) {
        let recent = |random: &mut Rng, ids: &[String]| ids[ids.len() - 1 - random.usize(..ids.len().min(4))].clone();
        let (b, object) = (alice(), recent(&mut self.random, &self.objects));
        let [folder, target] = [(); 2].map(|()| recent(&mut self.random, &self.folders));
        let (name, items) =
            (self.random.choice(["a", "b", "c"]).unwrap(), TargetSourceRef::to_folder(folder_url(&target)));
        match self.random.u8(..40) {
            0..7 => {
                let parent: Parent =
                    if self.random.bool() { folder_url(&folder).into() } else { Path::from(format!("/{name}")).into() };
                let created = self.act(CreateObject::new(b, Object::new().with_parent(parent)));
                self.objects.extend(created.map(|created| last_segment(created.location)));
            }
            7..12 => {
                let created = self.act(CreateFolder::new(b, Folder::new().with_parent(folder_url(&folder))));
                self.folders.extend(created.map(|created| last_segment(created.location)));
            }
            12..21 => drop(self.act(ReplaceFlags::new(b, object, [name]))),
            21..24 => drop(self.act(RenameFolder::new(b, folder, name))),
            24..27 => drop(self.act(MoveToFolder::new(b, items.with_objects([object_url(&object)])))),
            27..32 => drop(self.act(MoveToFolder::new(b, items.with_folders([folder_url(&folder)])))),
            32..34 => drop(self.act(CopyToFolder::new(b, items.with_folders([folder_url(&folder)])))),
            34..36 => drop(self.act(DeleteObject::new(b, object))),
            36..38 => drop(self.act(DeleteFolder::new(b, folder))),
            38 => self.backend.expire(&object, self.now, &mut self.network),
            _ => {
                self.backend.reset(self.now, &mut self.network);
                self.folders = vec![last_segment(self.act(ResolveFolderPath::new(b)).unwrap().resource_url)];
            }
        }
    }

    fn deliver(&mut self, mut list: NmsEventList) -> Verdict {
        for event in list.nms_event.iter_mut().filter(|_| self.hides_mod_seq) {
            match &mut event.kind {
                EventKind::ChangedObject(object) => object.last_mod_seq = None,
                EventKind::ChangedFolder(folder) => folder.last_mod_seq = None,
                _ => {}
            }
        }
        let changes: Vec<Change> = self.sync.receive_events(list, self.now);
        self.apply(changes)
    }

    /// Has the client take in its response, or else send its next request. False if it just waits.
    fn run_client(&mut self) -> Result<bool, String> {
        if let Some(response) = self.response.take() {
            let is_outage: bool = response.status() == 503;
            let changes = match self.sync.receive_response(response, self.now) {
                Err(_) if is_outage => Vec::new(),
                result => result.map_err(|error| format!("{error:?}"))?,
            };
            return self.apply(changes).map(|()| true);
        }
        let Step::Send(request) = self.sync.step(&self.server, self.now).unwrap() else {
            return Ok(false);
        };
        let is_listing: bool = request.uri().path().ends_with("folders/operations/search")
            && !request.body().windows(4).any(|word| word == b"Root");
        if self.finds_only_roots && is_listing {
            self.response = Some(common::exceptions::FEATURE_NOT_AVAILABLE.refusal(["search"]).to_http());
            return Ok(true);
        }
        self.response = Some(self.backend.send(&request, self.now, &mut self.network));
        Ok(true)
    }

    fn apply(&mut self, changes: Vec<Change>) -> Verdict {
        let is_cleared: bool = changes.contains(&Change::Cleared);
        for change in changes {
            match change {
                Change::ObjectAdded { id, .. } | Change::FolderChanged { id, .. } if self.removed.contains(&id) => {
                    return Err(format!("{id} came back"));
                }
                Change::Cleared => self.cache = Cache::default(),
                Change::ObjectAdded { id, folder_id, object, .. } => {
                    drop(self.cache.objects.insert(id, (folder_id.unwrap(), object.flags.unwrap())))
                }
                Change::ObjectChanged { id, folder_id, event, .. } => {
                    *self.cache.objects.get_mut(&id).ok_or(format!("{id} changed while absent"))? =
                        (folder_id, event.flags.unwrap());
                }
                Change::FolderChanged { id, .. } => drop(self.cache.folders.entry(id).or_default()),
                // After a restart from older state, it may name a folder whose removal is yet to be replayed.
                Change::PathChanged { id, path, .. } => {
                    drop(self.cache.folders.entry(id).and_modify(|held| *held = Some(path)))
                }
                Change::ObjectRemoved { id, .. } | Change::FolderRemoved { id, .. } => {
                    self.cache.objects.remove(&id);
                    self.cache.folders.remove(&id);
                    self.removed.insert(id);
                }
                other => return Err(format!("unexpected {other:?}")),
            }
        }
        if is_cleared || self.random.u8(..6) == 0 {
            self.saved = self.sync.clone();
        }
        Ok(())
    }

    /// The cache survives, and the synchronizer goes back to when it was last saved.
    fn restart(&mut self) {
        self.sync = serde_json::from_str(&serde_json::to_string(&self.saved).unwrap()).unwrap();
        self.response = None;
        self.now = self.now.saturating_add(Duration::from_secs(1));
    }

    fn misbehave(&mut self) -> Verdict {
        let index: Option<usize> = self.random.choice(0..self.network.len());
        match (self.random.u8(..100), index) {
            (0..28, _) => self.change_the_box(),
            (28..44, Some(index)) => {
                let list: NmsEventList = self.network.swap_remove(index);
                self.deliver(list)?;
            }
            (44..48, Some(index)) => self.deliver(self.network[index].clone())?,
            (48..52, Some(index)) => drop(self.network.swap_remove(index)),
            (52..58, _) => self.now = self.now.saturating_add(Duration::from_secs(self.random.u64(1..30))),
            (58..60, _) if self.response.take().is_some() => self.sync.request_failed(self.now),
            (60, _) => self.restart(),
            (61, _) if self.random.u8(..4) == 0 => self.sync.start_over(),
            _ => drop(self.run_client()?),
        }
        Ok(())
    }

    /// Lets the network behave until nothing is left to do.
    fn settle(&mut self) -> Verdict {
        for _ in 0..2_000 {
            if let Some(index) = self.random.choice(0..self.network.len()) {
                let list: NmsEventList = self.network.swap_remove(index);
                self.deliver(list)?;
            } else if !self.run_client()? {
                if self.sync.is_synchronized() {
                    return Ok(());
                }
                self.now = self.now.saturating_add(Duration::from_secs(5));
            }
        }
        Err("the client never settled".into())
    }

    fn truth(&mut self) -> Cache {
        let everything = SelectionCriteria::new(u32::MAX);
        let (Some(FoundObjects::Objects(objects)), Some(FoundFolders::Folders(folders))) = (
            self.act(SearchObjects::new(alice(), everything.clone())),
            self.act(SearchFolders::new(alice(), everything)),
        ) else {
            panic!("expected lists");
        };
        let object = |object: Object| {
            let folder: String = last_segment(object.parent_folder().unwrap());
            (last_segment(object.resource_url.unwrap()), (folder, object.flags.unwrap()))
        };
        Cache {
            objects: objects.object.into_iter().map(object).collect(),
            folders: folders
                .folder
                .into_iter()
                .map(|folder| (last_segment(folder.resource_url.unwrap()), folder.path))
                .collect(),
        }
    }
}

fn simulate(mut world: World) -> Verdict {
    (0..4).for_each(|_| world.change_the_box());
    (0..100).try_for_each(|_| world.misbehave())?;
    world.settle()?;
    // The last list may have been lost, which only the periodic replay shows.
    world.now = world.now.saturating_add(Duration::from_secs(200));
    world.settle()?;
    if !world.backend.has_each_effect_once() {
        return Err("the store's faults lost or doubled an effect".into());
    }
    let truth: Cache = world.truth();
    if world.cache != truth {
        return Err(format!("the client has {:?} and the server {truth:?}", world.cache));
    }
    match truth.folders.iter().find(|&(id, path)| world.sync.folder_path(id) != *path) {
        Some((id, _)) => Err(format!("{id} has the wrong path")),
        None => Ok(()),
    }
}

fn failures(seeds: std::ops::Range<u64>, is_flaky: bool) -> Vec<(u64, String)> {
    seeds.filter_map(|seed| Some((seed, simulate(World::new(seed, false, is_flaky)).err()?))).collect()
}

/// `SEEDS=100000 cargo test` runs more.
#[test]
fn over_a_thousand_seeds_the_client_ends_equal_and_nothing_deleted_comes_back() {
    let seeds: u64 = std::env::var("SEEDS").map_or(1_000, |count| count.parse().unwrap());
    let second_half = std::thread::spawn(move || failures(seeds / 2..seeds, false));
    let failures = [failures(0..seeds / 2, false), second_half.join().unwrap()].concat();
    assert!(failures.is_empty(), "{} seeds fail, first {:?}", failures.len(), failures[0]);
}

#[test]
fn the_same_holds_over_a_store_that_fails_and_repeats_transactions() {
    let failures = failures(0..std::env::var("SEEDS").map_or(100, |count| count.parse().unwrap()), true);
    assert!(failures.is_empty(), "{} seeds fail, first {:?}", failures.len(), failures[0]);
}

#[test]
fn without_the_last_mod_seq_comparison_the_simulation_fails() {
    let mut failures = (0..1_000).filter_map(|seed| simulate(World::new(seed, true, false)).err());
    assert!(failures.any(|failure| failure.starts_with("the client has")));
}
