//! JSON values into declared types.

use std::marker::PhantomData;

use serde::de::{MapAccess, SeqAccess};

use super::batch;
use super::nodes::{self, Nodes};
use super::visitor::{Any, MemberSeed, Shape};
use crate::document::root_named;
use crate::read::atom::wrong_shape;
use crate::read::members::{Progress, read_text};
use crate::read::{Batch, Context};
use crate::schema::{Blank, Key, Schema, TEXT};
use crate::tree::Content;
use crate::value::{Atom, Element, Source, Value};
use crate::{DeviationKind, Document, Entry, Error, ErrorKind, Node};

/// One value, read into its slot. It says whether the value was present.
pub(super) struct One<'r, T> {
    slot: &'r mut Option<T>,
    /// An array's item cannot be an array itself.
    is_item: bool,
}

impl<'r, T> One<'r, T> {
    #[inline]
    pub(super) fn new(slot: &'r mut Option<T>) -> Self {
        Self { slot, is_item: false }
    }
}

impl<T: Value> Shape for One<'_, T> {
    type Output = bool;

    #[inline(always)]
    fn atom(self, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<bool, Error> {
        // Within an array, `null` holds a place and so is an empty item.
        let is_empty_item: bool = matches!(atom, Atom::Null) && self.is_item && cx.blank_rule() == Blank::NullIsAbsent;
        T::read_atom(self.slot, if is_empty_item { Atom::Text("") } else { atom }, cx)
    }

    #[inline]
    fn object<'de, A: MapAccess<'de>>(self, object: A, cx: &mut Context<'_>) -> Result<bool, A::Error> {
        T::read_object(self.slot, object, cx)
    }

    fn array<'de, A: SeqAccess<'de>>(self, array: A, cx: &mut Context<'_>) -> Result<bool, A::Error> {
        if self.is_item {
            Err(cx.fail(wrong_shape("an array in an array", "a value", cx)))
        } else {
            T::read_array(self.slot, array, cx)
        }
    }
}

/// A list, as an array or as its one item. ParlayREST Common 5.7.3.
struct Many<'r, T> {
    list: &'r mut Vec<T>,
    items_before: usize,
}

impl<T: Value> Shape for Many<'_, T> {
    type Output = ();

    fn atom(self, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<(), Error> {
        let mut item = None;
        cx.at_item(self.items_before + self.list.len());
        // Outside an array, `""` says what an empty element does.
        let is_empty: bool = T::IS_SCALAR && matches!(atom, Atom::String(""));
        T::read_atom(&mut item, if is_empty { Atom::Text("") } else { atom }, cx)?;
        cx.push_item(self.list, item)
    }

    fn object<'de, A: MapAccess<'de>>(self, object: A, cx: &mut Context<'_>) -> Result<(), A::Error> {
        let mut item = None;
        cx.at_item(self.items_before + self.list.len());
        T::read_object(&mut item, object, cx)?;
        let pushed = cx.push_item(self.list, item);
        cx.lift(pushed)
    }

    #[inline]
    fn array<'de, A: SeqAccess<'de>>(self, mut array: A, cx: &mut Context<'_>) -> Result<(), A::Error> {
        loop {
            let mut item = None;
            cx.at_item(self.items_before + self.list.len());
            if array.next_element_seed(Any(One { slot: &mut item, is_item: true }, cx))?.is_none() {
                return Ok(());
            }
            let pushed = cx.push_item(self.list, item);
            cx.lift(pushed)?;
        }
    }
}

/// Reads a single member that came in an array. An empty array says no more than `null`.
#[cold]
pub(crate) fn array_of_one<'de, T: Value, A: SeqAccess<'de>>(
    slot: &mut Option<T>,
    mut array: A,
    cx: &mut Context<'_>,
) -> Result<bool, A::Error> {
    let start = cx.offset;
    let noted = cx.deviate(DeviationKind::ArrayOfOne, format_args!("found an array; expected a single value"));
    cx.lift(noted)?;
    match array.next_element_seed(Any(One { slot, is_item: true }, cx))? {
        Some(is_present) => expect_end(array, start, cx).map(|()| is_present),
        None => Ok(false),
    }
}

#[cold]
fn expect_end<'de, A: SeqAccess<'de>>(mut array: A, start: usize, cx: &mut Context<'_>) -> Result<(), A::Error> {
    if array.next_element::<serde::de::IgnoredAny>()?.is_none() {
        return Ok(());
    }
    let message = format_args!("found an array of several; expected the member once");
    Err(cx.fail(cx.error_at(start, ErrorKind::DuplicateMember, message)))
}

/// Reads a scalar that has unknown attributes, and so is an object with `$t`.
#[cold]
pub(crate) fn scalar_object<'de, A: MapAccess<'de>>(
    object: A,
    expected: &str,
    read: &mut dyn FnMut(Atom<'_>, &mut Context<'_>) -> Result<bool, Error>,
    cx: &mut Context<'_>,
) -> Result<bool, A::Error> {
    let start = cx.offset;
    let members = nodes::members(object, cx.depth() + 1, cx)?;
    cx.offset = start;
    let outcome = match nodes::precise_number(&members) {
        Some(digits) => read(Atom::Number(digits), cx),
        None => {
            let (text, unknown): (Vec<Node>, Vec<Node>) = members.into_iter().partition(|node| node.name() == TEXT);
            let atom = if let [text] = text.as_slice() { nodes::atom_of(text) } else { None };
            let wraps = |node: &Node| text.is_empty() && cx.label().is_some_and(|label| label.wraps(node));
            match atom.or_else(|| unknown.iter().any(wraps).then_some(Atom::Text(""))) {
                Some(atom) if unknown.is_empty() => read(atom, cx),
                atom => match atom.map_or(Ok(false), |atom| cx.keeping_blank(true, |cx| read(atom, cx))) {
                    Ok(true) => keep_on_scalar(unknown, cx),
                    absent => absent.and(Err(wrong_shape("an object", expected, cx))),
                },
            }
        }
    };
    cx.lift(outcome)
}

fn keep_on_scalar(unknown: Vec<Node>, cx: &mut Context<'_>) -> Result<bool, Error> {
    unknown.iter().try_for_each(|node| cx.unknown("key", node.name()))?;
    cx.keep_on_scalar(unknown);
    Ok(true)
}

/// Reads an element from an object.
#[inline]
pub fn element_object<'de, T: Element, A: MapAccess<'de>>(
    slot: &mut Option<T>,
    object: A,
    cx: &mut Context<'_>,
) -> Result<bool, A::Error> {
    let (mut slots, mut progress) = (T::slots(), Progress::new(cx));
    read_members::<T, A>(object, &mut slots, &mut progress, cx)?;
    if let Some(index) = const { T::SCHEMA.text }
        && !progress.has_seen(Key(index, 0))
    {
        let atom = nodes::precise_number(progress.extensions.nodes()).map_or(Atom::Text(""), Atom::Number);
        let read = read_text::<T>(&mut slots, index, atom, cx);
        cx.lift(read)?;
        if matches!(atom, Atom::Number(_)) {
            progress.extensions.clear();
        }
    }
    let finished = progress.finish(slot, slots, cx);
    cx.lift(finished)
}

/// Reads an element that holds whole documents from an array of objects, which keeps their order.
pub fn element_array<'de, T: Element, A: SeqAccess<'de>>(
    slot: &mut Option<T>,
    mut array: A,
    cx: &mut Context<'_>,
) -> Result<bool, A::Error> {
    struct More<'r, T: Element>(&'r mut T::Slots, &'r mut Progress);

    impl<T: Element> Shape for More<'_, T> {
        type Output = ();

        fn atom(self, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<(), Error> {
            if matches!(atom, Atom::Null) {
                return cx.null();
            }
            let (error, blank, mut nodes) = batch::stray("a bare value", cx)?;
            Nodes { blank: &blank, out: &mut nodes, depth: cx.depth() + 1 }.atom(atom, cx)?;
            batch::keep_stray::<T>(self.0, nodes, error, cx)
        }

        fn object<'de, A: MapAccess<'de>>(self, object: A, cx: &mut Context<'_>) -> Result<(), A::Error> {
            read_members::<T, A>(object, self.0, self.1, cx)
        }

        fn array<'de, A: SeqAccess<'de>>(self, array: A, cx: &mut Context<'_>) -> Result<(), A::Error> {
            let (error, blank, mut nodes) = cx.lift(batch::stray("an array in an array", cx))?;
            Nodes { blank: &blank, out: &mut nodes, depth: cx.depth() + 1 }.array(array, cx)?;
            let kept = batch::keep_stray::<T>(self.0, nodes, error, cx);
            cx.lift(kept)
        }
    }

    let (mut slots, mut progress) = (T::slots(), Progress::new(cx));
    while array.next_element_seed(Any(More::<T>(&mut slots, &mut progress), cx))?.is_some() {}
    let finished = progress.finish(slot, slots, cx);
    cx.lift(finished)
}

#[inline]
fn read_members<'de, T: Element, A: MapAccess<'de>>(
    mut object: A,
    slots: &mut T::Slots,
    progress: &mut Progress,
    cx: &mut Context<'_>,
) -> Result<(), A::Error> {
    let schema = T::SCHEMA;
    while let Some(exact) = object.next_key_seed(MemberSeed::<T>(PhantomData, cx))? {
        let key = match exact {
            Some(key) if !progress.has_seen(key) => {
                let entered = progress.enter(schema, key, cx);
                cx.lift(entered).map(|()| key)?
            }
            _ => match place(exact, schema, &mut object, progress, cx)? {
                Placed::Member(key) => key,
                Placed::Document(key, blank) if const { T::SCHEMA.documents.is_some() } => {
                    T::read_member(slots, key, JsonSource { blank: Some(&blank), ..JsonSource::new(&mut object, cx) })?;
                    continue;
                }
                _ => continue,
            },
        };
        let is_present = T::read_member(slots, key, JsonSource::new(&mut object, cx))?;
        let left = progress.leave(schema, key, is_present, cx);
        cx.lift(left)?;
    }
    Ok(())
}

enum Placed {
    /// Entered, and ready to be read.
    Member(Key),
    Document(Key, Box<Node>),
    /// Unknown, and already read into the extensions.
    Kept,
}

/// Places a key that is misspelt or unknown, or has occurred before.
#[cold]
fn place<'de, A: MapAccess<'de>>(
    exact: Option<Key>,
    schema: &Schema,
    object: &mut A,
    progress: &mut Progress,
    cx: &mut Context<'_>,
) -> Result<Placed, A::Error> {
    let name = std::mem::take(&mut cx.json.other_key);
    if let Some(key) = exact.or_else(|| schema.find(&name)) {
        let entered = enter_unusual(schema, key, exact.is_none().then_some(&name), progress, cx);
        return cx.lift(entered).map(|()| Placed::Member(key));
    }
    let blank = crate::write::json_keys::parse(&name, schema);
    match schema.documents.filter(|_| !blank.is_beside_root()) {
        Some(index) => Ok(Placed::Document(Key(index, 0), Box::new(blank))),
        None => unknown(object, &blank, schema.wildcard, progress.extensions.nodes_mut(), cx).map(|()| Placed::Kept),
    }
}

/// Enters a member whose key is misspelt or has occurred before.
#[cold]
fn enter_unusual(
    schema: &Schema,
    key: Key,
    misspelling: Option<&String>,
    progress: &mut Progress,
    cx: &mut Context<'_>,
) -> Result<(), Error> {
    progress.enter(schema, key, cx)?;
    let member = schema.member(key);
    if let Some(name) = misspelling {
        cx.misspelt(name, member.name)?;
    }
    if member.is_list && progress.has_seen(key) {
        let name = member.name;
        cx.deviate(DeviationKind::RepeatedKey, format_args!("the key `{name}` occurs again; expected one array"))?;
    }
    Ok(())
}

/// Reads the value of a key that the schema does not have.
#[cold]
pub(super) fn unknown<'de, A: MapAccess<'de>>(
    object: &mut A,
    blank: &Node,
    is_allowed: bool,
    out: &mut Vec<Node>,
    cx: &mut Context<'_>,
) -> Result<(), A::Error> {
    if !is_allowed {
        let noted = cx.unknown(if blank.is_beside_root() { "key beside the root" } else { "key" }, blank.name());
        cx.lift(noted)?;
    }
    object.next_value_seed(Any(Nodes { blank, out, depth: cx.depth() + 1 }, cx))
}

/// A member of an object, just after its key.
pub(super) struct JsonSource<'r, 'a, 'de, A> {
    object: &'r mut A,
    cx: &'r mut Context<'a>,
    /// The key, where it names no member.
    blank: Option<&'r Node>,
    /// Items of the same list that the caller holds elsewhere, for the index in a path.
    items_before: usize,
    input: PhantomData<&'de ()>,
}

impl<'r, 'a, A> JsonSource<'r, 'a, '_, A> {
    #[inline]
    pub(super) fn new(object: &'r mut A, cx: &'r mut Context<'a>) -> Self {
        Self { object, cx, blank: None, items_before: 0, input: PhantomData }
    }

    pub(super) fn after(self, items_before: usize) -> Self {
        Self { items_before, ..self }
    }
}

impl<'de, A: MapAccess<'de>> Source for JsonSource<'_, '_, 'de, A> {
    type Error = A::Error;

    #[inline]
    fn one<T: Value>(self, slot: &mut Option<T>) -> Result<bool, A::Error> {
        self.object.next_value_seed(Any(One::new(slot), self.cx))
    }

    #[inline]
    fn many<T: Value>(self, list: &mut Vec<T>) -> Result<bool, A::Error> {
        self.object.next_value_seed(Any(Many { list, items_before: self.items_before }, self.cx)).map(|()| true)
    }

    #[inline]
    fn batch<T: Element>(self, list: &mut Batch<T>) -> Result<bool, A::Error> {
        if self.cx.may_salvage() {
            batch::elements(self.object, list, self.cx).map(|()| true)
        } else {
            self.many(list.items())
        }
    }

    fn documents<D: Document>(self, list: &mut Vec<Entry<D>>) -> Result<bool, A::Error> {
        let Self { object, cx, blank, .. } = self;
        let Some(blank) = blank else { return Ok(false) };
        if cx.may_salvage() {
            batch::documents(object, blank, list, cx)
        } else {
            read_documents(object, blank, list, cx)
        }?;
        Ok(true)
    }
}

/// Reads the documents under one key.
pub(super) fn read_documents<'de, D: Document, A: MapAccess<'de>>(
    object: &mut A,
    blank: &Node,
    list: &mut Vec<Entry<D>>,
    cx: &mut Context<'_>,
) -> Result<(), A::Error> {
    let Some(root) = root_named::<D>(blank.name(), None).filter(|_| !blank.is_attribute()) else {
        let (mut nodes, start) = (Vec::new(), cx.offset);
        unknown(object, blank, true, &mut nodes, cx)?;
        // JSON has no namespaces, so any object may be another API's document.
        if !nodes.iter().all(|node| matches!(node.content, Content::Members(_))) {
            cx.offset = start;
            let noted = cx.unknown("key", blank.name());
            cx.lift(noted)?;
        }
        list.extend(nodes.into_iter().map(Entry::Unknown));
        return Ok(());
    };
    let entered = super::root::enter(root, blank.name(), cx);
    cx.lift(entered)?;
    let documents = D::read_nested(root, JsonSource::new(object, cx).after(list.len()))?;
    list.extend(documents.into_iter().map(Entry::Known));
    cx.leave();
    Ok(())
}
