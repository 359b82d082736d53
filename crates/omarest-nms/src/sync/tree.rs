//! The folders known to the client, from which paths are derived.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::Path;

/// Deeper folders get no path. The bound also ends the walk round a cycle, which two moves make
/// for a while if their events cross.
pub(super) const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Place {
    pub(super) parent: Option<String>,
    pub(super) name: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Tree {
    places: BTreeMap<String, Place>,
    /// By parent, whether or not that is known itself.
    children: BTreeMap<String, BTreeSet<String>>,
}

impl Tree {
    pub(super) fn insert(&mut self, id: &str, place: Place) {
        self.remove(id);
        if let Some(parent) = &place.parent {
            self.children.entry(parent.clone()).or_default().insert(id.to_owned());
        }
        self.places.insert(id.to_owned(), place);
    }

    pub(super) fn remove(&mut self, id: &str) {
        if let Some(Place { parent: Some(parent), .. }) = self.places.remove(id)
            && let Some(siblings) = self.children.get_mut(&parent)
        {
            siblings.remove(id);
            if siblings.is_empty() {
                self.children.remove(&parent);
            }
        }
    }

    /// A folder's path and depth, if the way up to a root is known.
    pub(super) fn locate(&self, id: &str) -> Option<(Path, usize)> {
        let mut names: Vec<&str> = Vec::new();
        let mut next: Option<&str> = Some(id);
        while let Some(id) = next {
            let place: &Place = self.places.get(id).filter(|_| names.len() <= MAX_DEPTH)?;
            names.push(place.name.as_deref()?);
            next = place.parent.as_deref();
        }
        let depth: usize = names.len() - 1;
        let root = Path::from(names.pop()?);
        Some((names.iter().rev().try_fold(root, |path, name| path.join(name).ok())?, depth))
    }

    /// The paths of a folder and all below it, parents first.
    pub(super) fn paths_from<'a>(&'a self, id: &'a str) -> Vec<(&'a str, Path)> {
        let mut found: Vec<(&str, Path)> = Vec::new();
        let mut pending: Vec<(&str, (Path, usize))> = Vec::from_iter(self.locate(id).map(|at| (id, at)));
        while let Some((id, (path, depth))) = pending.pop() {
            let children = self.children.get(id).into_iter().flatten().filter(|_| depth < MAX_DEPTH);
            pending.extend(children.filter_map(|child| {
                let name: &str = self.places.get(child)?.name.as_deref()?;
                Some((child.as_str(), (path.join(name).ok()?, depth + 1)))
            }));
            found.push((id, path));
        }
        found
    }
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.places.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut tree = Self::default();
        for (id, place) in BTreeMap::<String, Place>::deserialize(deserializer)? {
            tree.insert(&id, place);
        }
        Ok(tree)
    }
}
