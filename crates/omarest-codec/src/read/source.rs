//! The input as a declared type meets it, and that type's slots as the readers meet them.

use super::atom::{self, ScalarSlot, wrong_shape};
use super::members::Progress;
use super::{Batch, Context, JsonReader, XmlReader};
use crate::document::Rooted;
use crate::roots::Roots;
use crate::schema::{Key, Schema};
use crate::value::{Atom, Element, Value};
use crate::{Entry, Error, Extensions, Node, Root, ScalarKind};

/// The input, standing at a member.
#[derive(Debug)]
// With this layout, and the context first in each reader, `cx` needs no branch.
#[repr(C, usize)]
#[expect(clippy::exhaustive_enums, reason = "only the derives name it")]
pub enum Source<'r, 'a> {
    /// Just after the start tag.
    Xml(&'r mut XmlReader<'a>),
    /// Just before the value.
    Json(&'r mut JsonReader<'a>),
    /// A value that has been taken from the input, such as an attribute's.
    Atom(&'r mut Context<'a>, Atom<'r>),
    /// Stands in for a `null` where an element cannot be absent, so that the error names what it lacks.
    Empty(&'r mut Context<'a>),
    /// Just after the start tag of a document, which is all that a list of documents holds.
    Unwrapped(&'r mut XmlReader<'a>),
}

impl<'a> Source<'_, 'a> {
    #[inline]
    pub(super) fn cx(&mut self) -> &mut Context<'a> {
        match self {
            Self::Xml(reader) | Self::Unwrapped(reader) => &mut reader.cx,
            Self::Json(reader) => &mut reader.cx,
            Self::Atom(cx, _) | Self::Empty(cx) => cx,
        }
    }

    #[inline(never)]
    pub(crate) fn scalar(&mut self, slot: &mut dyn ScalarSlot, kind: ScalarKind) -> Result<bool, Error> {
        match self {
            Self::Xml(reader) | Self::Unwrapped(reader) => reader.scalar(slot, kind),
            Self::Json(reader) => reader.scalar(slot, kind),
            Self::Atom(cx, atom) => atom::scalar(slot, kind, *atom, cx),
            Self::Empty(_) => Ok(false),
        }
    }

    /// Reads an element's members, unless it is absent. The context is left at the element's start, where
    /// what is missing is reported, and the result is the offset to go back to.
    #[inline(never)]
    fn members(
        &mut self,
        schema: &'static Schema,
        slots: &mut dyn Members,
        extensions: &mut Extensions,
    ) -> Result<Option<usize>, Error> {
        let progress: &mut Progress<'_> = &mut Progress::new(schema, slots, extensions, self.cx());
        if self.fill(progress)? { progress.finish(self.cx()).map(Some) } else { Ok(None) }
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, progress: &mut Progress<'_>) -> Result<bool, Error> {
        match self {
            Self::Xml(reader) => reader.element(progress),
            Self::Json(reader) => reader.element(progress),
            Self::Atom(cx, atom) => progress.read_atom(*atom, cx),
            Self::Empty(_) => Ok(true),
            Self::Unwrapped(reader) => reader.entry(progress).map(|()| true),
        }
    }

    /// Reads a member that can repeat.
    pub fn many(&mut self, list: &mut dyn List) -> Result<bool, Error> {
        match self {
            Self::Xml(_) => self.item(list, 0),
            Self::Json(reader) => reader.list(list),
            _ => Err(wrong_shape("text", "a list", self.cx())),
        }?;
        Ok(true)
    }

    /// Reads one item. `before` counts those of the same list that are held elsewhere, for the index in a path.
    #[inline(always)]
    pub(super) fn item(&mut self, list: &mut dyn List, before: usize) -> Result<(), Error> {
        self.cx().at_item(before + list.count());
        let is_present: bool = list.read_item(self)?;
        self.cx().count_item(is_present)
    }

    /// As [`many`](Self::many), keeping an item that cannot be read where that is allowed.
    #[inline]
    pub fn batch<T: Value>(&mut self, batch: &mut Batch<T>) -> Result<bool, Error> {
        self.any_batch(&mut batch.items, &mut batch.unreadable)
    }

    fn any_batch(&mut self, list: &mut dyn List, unreadable: &mut Vec<(usize, Node)>) -> Result<bool, Error> {
        match (self.cx().may_salvage(), &mut *self) {
            (true, Self::Xml(reader)) => reader.salvage(list, unreadable).map(|()| true),
            (true, Self::Json(reader)) => reader.salvage(list, unreadable).map(|()| true),
            _ => self.many(list),
        }
    }

    /// Reads the documents with one root that a member holds.
    pub(super) fn documents(&mut self, root: &'static Root, list: &mut dyn Documents) -> Result<(), Error> {
        // An array is then the one document's own content.
        if root.holds_documents() { list.read(root, self) } else { self.many(&mut WithRoot(root, list)) }.map(drop)
    }
}

/// [`Value::read`] for an element.
#[inline(always)]
pub fn read_element<T: Element>(slot: &mut Option<T>, source: &mut Source<'_, '_>) -> Result<bool, Error> {
    let (mut slots, mut extensions): (Slots<T>, Extensions) = (Slots(T::slots()), Extensions::new());
    let Some(end) = source.members(T::SCHEMA, &mut slots, &mut extensions)? else { return Ok(false) };
    let cx: &mut Context<'_> = source.cx();
    T::finish(&mut slots.0, &mut extensions, slot, cx)?;
    // All that they held has been taken.
    std::mem::forget((slots, extensions));
    cx.offset = end;
    Ok(true)
}

/// Has `read` read a `T`, and fills the slot with what `convert` makes of it.
#[inline]
pub fn read_as<T, U>(
    slot: &mut Option<U>,
    convert: impl FnOnce(T) -> U,
    read: impl FnOnce(&mut Option<T>) -> Result<bool, Error>,
) -> Result<bool, Error> {
    let mut value: Option<T> = None;
    read(&mut value)?;
    if value.is_none() {
        return Ok(false);
    }
    clear(slot);
    if let Some(value) = value {
        fill(slot, convert(value));
    }
    Ok(true)
}

/// Empties a slot, which nearly always is so already.
#[inline(always)]
pub fn clear<T>(slot: &mut Option<T>) {
    if slot.is_some() {
        *slot = None;
    }
}

/// Fills a slot that has been [cleared](clear). With nothing to drop first, the value can be built in place.
#[inline(always)]
pub fn fill<T>(slot: &mut Option<T>, value: T) {
    std::mem::forget(slot.replace(value));
}

/// The slots of an element of any type.
pub(crate) trait Members {
    fn read(&mut self, key: Key, source: &mut Source<'_, '_>) -> Result<bool, Error>;

    fn read_plain(&mut self, index: u8, text: &str) -> bool;

    fn documents(&mut self) -> Option<&mut dyn Documents>;
}

struct Slots<T: Element>(T::Slots);

impl<T: Element> Members for Slots<T> {
    fn read(&mut self, key: Key, source: &mut Source<'_, '_>) -> Result<bool, Error> {
        T::read_member(&mut self.0, key, source)
    }

    fn read_plain(&mut self, index: u8, text: &str) -> bool {
        T::read_plain_member(&mut self.0, index, text)
    }

    fn documents(&mut self) -> Option<&mut dyn Documents> {
        T::documents(&mut self.0)
    }
}

/// A list of any type.
pub trait List {
    fn count(&self) -> usize;

    /// The kind of its items, if they are scalars.
    fn kind(&self) -> Option<ScalarKind>;

    /// Appends a scalar, as [`Value::read_plain`] reads one. `has_more` says that another is known to follow.
    fn read_plain(&mut self, text: &str, has_more: bool) -> bool;

    /// Appends an item, unless it is absent.
    fn read_item(&mut self, source: &mut Source<'_, '_>) -> Result<bool, Error>;
}

impl<T: Value> List for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn kind(&self) -> Option<ScalarKind> {
        T::SCALAR_KIND
    }

    fn read_plain(&mut self, text: &str, has_more: bool) -> bool {
        if const { T::SCALAR_KIND.is_none() } {
            return false;
        }
        let mut item: Option<T> = None;
        T::read_plain(&mut item, text) && append(self, item, has_more)
    }

    fn read_item(&mut self, source: &mut Source<'_, '_>) -> Result<bool, Error> {
        let mut item: Option<T> = None;
        T::read(&mut item, source)?;
        Ok(append(self, item, matches!(source, Source::Json(reader) if reader.is_at_comma())))
    }
}

/// The item is moved only once nothing can fail, which lets the compiler copy it once and not three times.
#[inline(always)]
fn append<T>(list: &mut Vec<T>, item: Option<T>, has_more: bool) -> bool {
    if item.is_none() {
        return false;
    }
    // Most lists hold one item, for which `push` would reserve four places.
    if list.capacity() == 0 {
        *list = Vec::with_capacity(if has_more { 4 } else { 1 });
    }
    list.reserve(1);
    if list.len() < list.capacity()
        && let Some(item) = item
    {
        list.push(item);
    }
    true
}

/// A list of whole documents of any type.
pub trait Documents {
    fn count(&self) -> usize;

    fn roots(&self) -> Roots;

    /// Appends a document whose root is among the [`roots`](Self::roots), unless it is absent.
    fn read(&mut self, root: &'static Root, source: &mut Source<'_, '_>) -> Result<bool, Error>;

    fn keep(&mut self, node: Node);
}

impl<D: Rooted> Documents for Vec<Entry<D>> {
    fn count(&self) -> usize {
        self.len()
    }

    fn roots(&self) -> Roots {
        D::ROOT_SET
    }

    fn read(&mut self, root: &'static Root, source: &mut Source<'_, '_>) -> Result<bool, Error> {
        let mut document: Option<D> = None;
        let is_present: bool = D::read_root(root, &mut document, source)?;
        self.extend(document.map(Entry::Known));
        Ok(is_present)
    }

    fn keep(&mut self, node: Node) {
        self.push(Entry::Unknown(node));
    }
}

/// A list of documents, while those of one root are read into it.
pub(super) struct WithRoot<'r>(pub(super) &'static Root, pub(super) &'r mut dyn Documents);

impl List for WithRoot<'_> {
    fn count(&self) -> usize {
        self.1.count()
    }

    fn kind(&self) -> Option<ScalarKind> {
        None
    }

    fn read_plain(&mut self, _text: &str, _has_more: bool) -> bool {
        false
    }

    fn read_item(&mut self, source: &mut Source<'_, '_>) -> Result<bool, Error> {
        self.1.read(self.0, source)
    }
}
