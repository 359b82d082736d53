//! The outermost value of a JSON document.

use std::borrow::Cow;

use super::JsonReader;
use crate::namespace::BESIDE_ROOT;
use crate::read::Source;
use crate::read::atom::wrong_shape;
use crate::read::members::twice;
use crate::read::root::{DocumentSlot, read_root};
use crate::scan::NOTABLE_IN_JSON;
use crate::syntax::trim_start;
use crate::{Error, Node, Root};

/// The root among the top-level keys, or else the first key.
type Found<'a> = Result<&'static Root, Option<Cow<'a, str>>>;

impl<'a> JsonReader<'a> {
    /// Refuses any value but an object, which it peeks.
    pub(super) fn expect_object(&mut self) -> Result<(), Error> {
        let found: &str = match self.peek() {
            b'{' => return Ok(()),
            b'[' => "an array",
            first => self.atom(first).map(|_| "a bare value")?,
        };
        Err(wrong_shape(found, "an object whose key names the document", &self.cx))
    }

    /// Looks for a key that `accept` gives a root for, and goes back to the start.
    pub(crate) fn find_root(&mut self, accept: &dyn Fn(&str) -> Option<&'static Root>) -> Result<Found<'a>, Error> {
        let Some(members) = trim_start(self.text).strip_prefix('{') else {
            return Ok(Err(None));
        };
        // The root is nearly always the first key, which saves a pass over the whole text.
        let first =
            trim_start(members).strip_prefix('"').map(|rest| rest.split_at(NOTABLE_IN_JSON.find(rest.as_bytes(), 0)));
        if let Some(root) = first.filter(|(_, after)| after.starts_with('"')).and_then(|(key, _)| accept(key)) {
            return Ok(Ok(root));
        }
        let (mut found, mut offset): (Found<'a>, usize) = (Err(None), self.cx.offset);
        self.peek();
        self.each(b'}', |reader| {
            let key: Cow<'a, str> = reader.key()?;
            if matches!(found, Err(None)) {
                offset = reader.cx.offset;
            }
            if let Err(first) = &mut found {
                found = accept(&key).ok_or(first.take().or(Some(key)));
            }
            reader.skip()
        })?;
        self.end()?;
        (self.cx.offset, self.offset) = (offset, 0);
        Ok(found)
    }

    pub(super) fn enter_root(&mut self, root: &'static Root, key: &str) -> Result<(), Error> {
        self.cx.enter(root.label())?;
        if key == root.name() { Ok(()) } else { self.cx.misspelt(key, root.name()) }
    }

    /// Reads a document whose root is known to be among the keys.
    pub(crate) fn document(&mut self, root: &'static Root, slot: &mut dyn DocumentSlot) -> Result<(), Error> {
        let (mut beside, mut is_read): (Vec<Node>, bool) = (Vec::new(), false);
        self.expect_object()?;
        self.each(b'}', |reader| {
            let key: Cow<'_, str> = reader.key()?;
            if key != root.name() && !root.answers_to(&key) {
                return reader.unknown(&Node::new(&key).with_namespace(BESIDE_ROOT), false, &mut beside);
            }
            reader.enter_root(root, &key)?;
            if std::mem::replace(&mut is_read, true) {
                return Err(twice(root.name(), &reader.cx));
            }
            read_root(root, slot, &mut Source::Json(reader)).map(|()| reader.cx.leave())
        })?;
        self.end()?;
        if !beside.is_empty()
            && let Some(extensions) = slot.extensions()
        {
            extensions.nodes_mut().append(&mut beside);
        }
        Ok(())
    }

    /// Reads a root's content, whose key is left out.
    pub(crate) fn unwrapped(&mut self, root: &'static Root, slot: &mut dyn DocumentSlot) -> Result<(), Error> {
        self.cx.enter(root.label())?;
        read_root(root, slot, &mut Source::Json(self))?;
        self.end()
    }

    /// Reads the members of a document's outer object.
    pub(crate) fn top_nodes(&mut self) -> Result<Vec<Node>, Error> {
        self.expect_object()?;
        let nodes: Vec<Node> = self.node_members(1)?;
        self.end().map(|()| nodes)
    }
}
