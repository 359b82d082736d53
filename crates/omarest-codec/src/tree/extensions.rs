//! The members that a type does not know.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::ManuallyDrop;

use super::node::{Node, same_members};

/// The members of an element that its type does not declare. They are written back after the
/// declared ones. It is one pointer, and allocates nothing while empty.
///
/// ```
/// # use omarest_codec::{Extensions, Node};
/// let mut extensions = Extensions::new();
/// extensions.push(Node::new("x-priority").with_text("high"));
/// assert_eq!(extensions.get("x-priority").map(Node::text).as_deref(), Some("high"));
/// ```
#[derive(Default)]
pub struct Extensions(ManuallyDrop<Option<Box<Unknown>>>);

// Every declared type holds one. Left to the compiler, the code that drops and clones its maps and nodes would be
// compiled again in each part of each crate that has such a type.
impl Drop for Extensions {
    #[inline]
    fn drop(&mut self) {
        if self.0.is_some() {
            self.clear();
        }
    }
}

impl Clone for Extensions {
    #[inline(never)]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

#[derive(Clone, Debug, Default)]
struct Unknown {
    nodes: Vec<Node>,
    /// What stood on a declared member of a simple type, by the member's name and index.
    on_members: BTreeMap<(&'static str, usize), Vec<Node>>,
    /// The items of declared lists that could not be read, by the list's name and their index.
    unreadable: BTreeMap<(&'static str, usize), Node>,
}

impl Unknown {
    #[cold]
    fn on_member(&self, name: &'static str, index: usize) -> &[Node] {
        self.on_members.get(&(name, index)).map_or(&[], Vec::as_slice)
    }

    #[cold]
    fn among_unreadable(&self, name: &'static str, count: usize) -> Option<Vec<Result<usize, &Node>>> {
        let (mut all, mut read) = (Vec::new(), 0..count);
        for (&(_, index), node) in self.unreadable.range((name, 0)..=(name, usize::MAX)) {
            all.extend(read.by_ref().take(index.saturating_sub(all.len())).map(Ok));
            all.push(Err(node));
        }
        (!all.is_empty()).then(|| all.into_iter().chain(read.map(Ok)).collect())
    }
}

impl Extensions {
    /// No members.
    pub const fn new() -> Self {
        Self(ManuallyDrop::new(None))
    }

    /// Whether nothing unknown is kept here.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.as_ref().is_none_or(|unknown| {
            unknown.nodes.is_empty() && unknown.on_members.is_empty() && unknown.unreadable.is_empty()
        })
    }

    /// A quicker test than [`is_empty`](Self::is_empty), which it implies.
    #[inline]
    pub(crate) fn is_unallocated(&self) -> bool {
        self.0.is_none()
    }

    /// The unknown elements, attributes and keys, in order.
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        self.0.as_ref().map_or(&[], |unknown| &unknown.nodes)
    }

    /// Iterates over [`nodes`](Self::nodes).
    pub fn iter(&self) -> std::slice::Iter<'_, Node> {
        self.nodes().iter()
    }

    /// The first member of this name.
    pub fn get(&self, name: &str) -> Option<&Node> {
        self.iter().find(|node| node.is_named(name))
    }

    /// The unknown attributes and children of a declared member of a simple type, such as `lang`
    /// in `<text lang="en">`. `index` counts a list's items from 0.
    #[inline]
    pub fn on_member(&self, name: &'static str, index: usize) -> &[Node] {
        match &*self.0 {
            Some(unknown) => unknown.on_member(name, index),
            None => &[],
        }
    }

    /// The items of this element's lists that could not be read, each with its index from 0 among
    /// all the items that were sent. [`Node::error`] says why. They are written back in place.
    pub fn unreadable(&self) -> impl Iterator<Item = (usize, &Node)> {
        self.0.iter().flat_map(|unknown| &unknown.unreadable).map(|(&(_, index), node)| (index, node))
    }

    /// Adds a member.
    pub fn push(&mut self, node: Node) {
        self.nodes_mut().push(node);
    }

    /// Keeps only the [`nodes`](Self::nodes) that pass a test.
    pub fn retain(&mut self, keep: impl FnMut(&Node) -> bool) {
        if let Some(unknown) = &mut *self.0 {
            unknown.nodes.retain(keep);
        }
    }

    /// Forgets everything.
    #[inline(never)]
    pub fn clear(&mut self) {
        *self.0 = None;
    }

    pub(crate) fn nodes_mut(&mut self) -> &mut Vec<Node> {
        &mut self.0.get_or_insert_default().nodes
    }

    pub(crate) fn keep_on_member(&mut self, name: &'static str, index: usize, nodes: Vec<Node>) {
        self.0.get_or_insert_default().on_members.insert((name, index), nodes);
    }

    pub(crate) fn take_on_member(&mut self, name: &'static str, index: usize) -> Option<Vec<Node>> {
        self.0.as_mut()?.on_members.remove(&(name, index))
    }

    #[cold]
    pub(crate) fn keep_unreadable(&mut self, name: &'static str, items: Vec<(usize, Node)>) {
        let items = items.into_iter().map(|(index, node)| ((name, index), node));
        self.0.get_or_insert_default().unreadable.extend(items);
    }

    /// The indexes of a list's `count` items among those that could not be read, if there are any, in the order
    /// in which they were sent.
    #[inline]
    pub(crate) fn among_unreadable(&self, name: &'static str, count: usize) -> Option<Vec<Result<usize, &Node>>> {
        self.0.as_ref()?.among_unreadable(name, count)
    }

    fn on_members(&self) -> impl Iterator<Item = (&(&'static str, usize), &Vec<Node>)> {
        let all = self.0.iter().flat_map(|unknown| &unknown.on_members);
        all.filter(|(_, nodes)| nodes.iter().any(Node::exists))
    }
}

/// Has what stood on the items of a list follow them to their new indexes. Where items merge, that of the first stays.
pub fn follow_items(extensions: &mut Extensions, list: &str, new_index: &dyn Fn(usize) -> Option<usize>) {
    let Some(unknown) = &mut *extensions.0 else { return };
    for ((name, index), nodes) in std::mem::take(&mut unknown.on_members) {
        if let Some(index) = if name == list { new_index(index) } else { Some(index) } {
            unknown.on_members.entry((name, index)).or_insert(nodes);
        }
    }
}

impl PartialEq for Extensions {
    fn eq(&self, other: &Self) -> bool {
        let same =
            |(ours, theirs): ((_, &Vec<Node>), (_, &Vec<Node>))| ours.0 == theirs.0 && same_members(ours.1, theirs.1);
        (self.is_empty() && other.is_empty())
            || (same_members(self.nodes(), other.nodes())
                && self.unreadable().eq(other.unreadable())
                && self.on_members().count() == other.on_members().count()
                && self.on_members().zip(other.on_members()).all(same))
    }
}

impl Eq for Extensions {}

impl Hash for Extensions {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.iter().filter(|node| node.exists()).count().hash(state);
    }
}

impl fmt::Debug for Extensions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).entries(self.on_members()).entries(self.unreadable()).finish()
    }
}

impl<'a> IntoIterator for &'a Extensions {
    type Item = &'a Node;
    type IntoIter = std::slice::Iter<'a, Node>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Extend<Node> for Extensions {
    fn extend<I: IntoIterator<Item = Node>>(&mut self, nodes: I) {
        nodes.into_iter().for_each(|node| self.push(node));
    }
}

impl FromIterator<Node> for Extensions {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        let mut extensions = Self::new();
        extensions.extend(nodes);
        extensions
    }
}
