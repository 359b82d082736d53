//! XML elements into declared types.

use super::namespaces::Resolved;
use super::tokens::XmlReader;
use crate::document::root_named;
use crate::error::Shown;
use crate::namespace::XML;
use crate::read::atom::{self, AtomSource, wrong_shape};
use crate::read::members::{Progress, empty_element, read_text};
use crate::read::{Batch, Context};
use crate::schema::{Blank, Key, Place, Schema};
use crate::syntax::{is_blank, trim};
use crate::value::{Atom, Element, Source, Value};
use crate::{DeviationKind, Document, Entry, Error, Extensions, Node, Root, Scalar};

/// Reads the root, whose start tag is the latest.
pub(crate) fn root<T: Element>(root: &'static Root, reader: &mut XmlReader<'_>) -> Result<T, Error> {
    reader.enter_root(root)?;
    let mut slot = None;
    T::read_xml(&mut slot, reader)?;
    let value = slot.map_or_else(|| empty_element(&mut reader.cx), Ok)?;
    reader.cx.leave();
    Ok(value)
}

/// Reads the document whose start tag is the latest as all that a list of documents holds.
#[cold]
pub(crate) fn list_of_one<T: Element>(root: &'static Root, reader: &mut XmlReader<'_>) -> Result<T, Error> {
    let mut slots = T::slots();
    if let Some(index) = const { T::SCHEMA.documents } {
        reader.root = Some(root);
        reader.cx.enter(root.label())?;
        T::read_member(&mut slots, Key(index, 0), XmlSource { reader, items_before: 0 })?;
    }
    T::finish(slots, Extensions::new(), &mut reader.cx)
}

#[inline(never)]
pub(crate) fn scalar<T: Scalar>(slot: &mut Option<T>, reader: &mut XmlReader<'_>) -> Result<bool, Error> {
    match reader.plain_content() {
        Some(text) => atom::scalar(slot, Atom::Text(text), &mut reader.cx),
        None => reader.any_scalar(T::EXPECTED, &mut |atom, cx| atom::scalar(slot, atom, cx)),
    }
}

/// Reads an element from just after its start tag through its end tag.
#[inline]
pub fn element<T: Element>(slot: &mut Option<T>, reader: &mut XmlReader<'_>) -> Result<bool, Error> {
    let schema = T::SCHEMA;
    let own_namespace = if schema.wildcard { reader.element_name()?.1 } else { Resolved::None };
    let (mut slots, mut progress) = (T::slots(), Progress::new(&reader.cx));
    if !reader.attributes.is_empty() {
        if reader.skip_nil()? {
            return T::read_atom(slot, Atom::Null, &mut reader.cx);
        }
        if const { T::SCHEMA.has_attributes() } {
            attributes::<T>(&mut slots, &mut progress, reader)?;
        } else {
            *progress.extensions.nodes_mut() = reader.unknown_attributes()?;
        }
    }
    if let Some(index) = const { T::SCHEMA.text } {
        let text = reader.simple_content(&mut progress.extensions)?;
        read_text::<T>(&mut slots, index, Atom::Text(&text), &mut reader.cx)?;
        return progress.finish(slot, slots, &mut reader.cx);
    }
    let mut furthest = 0;
    while reader.next_child()? {
        let is_plain = reader.namespaces.default == Resolved::None && !reader.cx.is_checking();
        let key = match T::find(reader.name) {
            Some(key) if is_plain && !(const { T::SCHEMA.has_attributes() } && schema.member(key).is_attribute()) => {
                progress.enter(schema, key, &mut reader.cx)?;
                key
            }
            _ => match reader.enter_child(schema, own_namespace, &mut furthest, &mut progress)? {
                Child::Member(key) => key,
                Child::Document(key) if const { T::SCHEMA.documents.is_some() } => {
                    T::read_member(&mut slots, key, XmlSource { reader, items_before: 0 })?;
                    continue;
                }
                _ => continue,
            },
        };
        let is_present = T::read_member(&mut slots, key, XmlSource { reader, items_before: 0 })?;
        progress.leave(schema, key, is_present, &mut reader.cx)?;
    }
    if const { T::SCHEMA.cannot_be_empty } && progress.is_empty(&reader.cx) && reader.cx.blank_rule() == Blank::Absent {
        return T::read_atom(slot, Atom::Text(""), &mut reader.cx);
    }
    progress.finish(slot, slots, &mut reader.cx)
}

fn attributes<T: Element>(
    slots: &mut T::Slots,
    progress: &mut Progress,
    reader: &mut XmlReader<'_>,
) -> Result<(), Error> {
    let (schema, attributes) = (T::SCHEMA, std::mem::take(&mut reader.attributes));
    for attribute in &attributes {
        let uri = reader.uri(attribute.namespace);
        let exact = T::find(attribute.name).filter(|&key| match schema.member(key).place {
            Place::Attribute => uri.is_empty(),
            Place::XmlAttribute => uri == XML,
            _ => false,
        });
        let Some(key) = exact.or_else(|| schema.find_attribute(attribute.name, uri)) else {
            progress.extensions.push(reader.unknown_attribute(attribute)?);
            continue;
        };
        progress.enter(schema, key, &mut reader.cx)?;
        if exact.is_none() {
            let member = schema.member(key);
            let expected = if matches!(member.place, Place::XmlAttribute) { XML } else { "" };
            reader.check_name((attribute.name, attribute.namespace), (member.name, expected))?;
        }
        let is_present = T::read_member(slots, key, AtomSource(Atom::Text(&attribute.value), &mut reader.cx))?;
        progress.leave(schema, key, is_present, &mut reader.cx)?;
    }
    // Handing the buffer back saves an allocation on the next tag.
    reader.attributes = attributes;
    Ok(())
}

enum Child {
    /// Entered, and ready to be read.
    Member(Key),
    Document(Key),
    /// Unknown, and already read into the extensions.
    Kept,
}

impl XmlReader<'_> {
    /// Reads a scalar's element, whatever is in it or on it.
    fn any_scalar(
        &mut self,
        expected: &str,
        read: &mut dyn FnMut(Atom<'_>, &mut Context<'_>) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let mut unknown: Vec<Node> = Vec::new();
        if !self.attributes.is_empty() {
            if self.skip_nil()? {
                return read(Atom::Null, &mut self.cx);
            }
            unknown = self.unknown_attributes()?;
        }
        let text = self.simple_content(&mut unknown)?;
        if unknown.is_empty() {
            return read(Atom::Text(&text), &mut self.cx);
        }
        // JAXB names the type of a member that is not set.
        if is_blank(&text) && unknown.iter().all(|node| node.is_xsi("type") || node.is_xsi("nil")) {
            let is_nil = |node: &Node| node.is_xsi("nil") && matches!(trim(&node.text()), "true" | "1");
            let is_null: bool = unknown.iter().any(is_nil);
            if (is_null || text.is_empty()) && self.cx.takes_for_absent(is_null) {
                return Ok(false);
            }
        }
        if !self.cx.keeping_blank(true, |cx| read(Atom::Text(&text), cx))? {
            return Err(wrong_shape("an element without text", expected, &self.cx));
        }
        self.cx.keep_on_scalar(unknown);
        Ok(true)
    }

    fn enter_root(&mut self, root: &'static Root) -> Result<(), Error> {
        self.root = Some(root);
        self.cx.enter(root.label())?;
        if self.cx.is_checking() {
            let (name, namespace) = self.element_name()?;
            let legacy = root.namespace().legacy_uri().filter(|&uri| uri == self.uri(namespace));
            self.check_name((name, namespace), (root.name(), legacy.unwrap_or(root.namespace().uri())))?;
        }
        Ok(())
    }

    /// Places a child that is prefixed, misspelt or unknown, or any child while checking.
    fn enter_child(
        &mut self,
        schema: &Schema,
        parent_namespace: Resolved,
        furthest: &mut u8,
        progress: &mut Progress,
    ) -> Result<Child, Error> {
        let (name, namespace) = self.element_name()?;
        let uri = self.uri(namespace);
        let is_foreign = !uri.is_empty()
            && uri != self.uri(parent_namespace)
            && !self.root.is_some_and(|root| root.namespace().is(uri));
        let Some(key) = schema.find_element(name, uri, is_foreign) else {
            if let Some(index) = schema.documents.filter(|_| uri != crate::namespace::BESIDE_ROOT) {
                return Ok(Child::Document(Key(index, 0)));
            }
            let is_allowed = schema.wildcard && is_foreign;
            let node = if is_allowed { self.node(self.cx.depth() + 1) } else { self.unknown_element() };
            progress.extensions.push(node?);
            return Ok(Child::Kept);
        };
        progress.enter(schema, key, &mut self.cx)?;
        let member = schema.member(key);
        let expected = self.root.filter(|root| root.is_qualified()).map_or("", |root| root.namespace().uri());
        self.check_name((name, namespace), (member.name, expected))?;
        if key.0 < *furthest {
            let (name, later) = (member.name, schema.members[usize::from(*furthest)].describe());
            self.cx
                .deviate(DeviationKind::Order, format_args!("`{name}` is out of order; expected it before {later}"))?;
        }
        *furthest = key.0.max(*furthest);
        Ok(Child::Member(key))
    }

    fn check_name(&mut self, found: (&str, Resolved), expected: (&str, &str)) -> Result<(), Error> {
        if !self.cx.is_checking() {
            return Ok(());
        }
        if found.0 != expected.0 {
            self.cx.misspelt(found.0, expected.0)?;
        }
        if self.uri(found.1) == expected.1 {
            return Ok(());
        }
        let describe = |uri: &str| match uri {
            "" => "no namespace".to_owned(),
            _ => format!("the namespace `{}`", Shown(uri)),
        };
        let (name, found, expected) = (expected.0, describe(self.uri(found.1)), describe(expected.1));
        self.cx.deviate(DeviationKind::Namespace, format_args!("`{name}` is in {found}; expected {expected}"))
    }

    #[cold]
    fn unknown_attributes(&mut self) -> Result<Vec<Node>, Error> {
        std::mem::take(&mut self.attributes).iter().map(|attribute| self.unknown_attribute(attribute)).collect()
    }
}

/// A child element, just after its start tag.
struct XmlSource<'r, 'a> {
    reader: &'r mut XmlReader<'a>,
    /// Items of the same list that the caller holds elsewhere, for the index in a path.
    items_before: usize,
}

impl Source for XmlSource<'_, '_> {
    type Error = Error;

    #[inline]
    fn one<T: Value>(self, slot: &mut Option<T>) -> Result<bool, Error> {
        T::read_xml(slot, self.reader)
    }

    #[inline]
    fn many<T: Value>(self, list: &mut Vec<T>) -> Result<bool, Error> {
        self.reader.cx.at_item(self.items_before + list.len());
        let mut item = None;
        T::read_xml(&mut item, self.reader)?;
        self.reader.cx.push_item(list, item).map(|()| true)
    }

    #[inline]
    fn batch<T: Element>(self, batch: &mut Batch<T>) -> Result<bool, Error> {
        if !self.reader.cx.may_salvage() {
            return self.many(batch.items());
        }
        let (index, items_before) = (batch.len(), batch.unreadable.len());
        let kept = self.reader.read_or_keep(&mut |reader| XmlSource { reader, items_before }.many(batch.items()))?;
        batch.unreadable.extend(kept.map(|node| (index, node)));
        Ok(true)
    }

    fn documents<D: Document>(self, list: &mut Vec<Entry<D>>) -> Result<bool, Error> {
        if !self.reader.cx.may_salvage() {
            return read_document(list, self.reader);
        }
        let kept = self.reader.read_or_keep(&mut |reader| read_document(list, reader))?;
        list.extend(kept.map(Entry::Unknown));
        Ok(true)
    }
}

fn read_document<D: Document>(list: &mut Vec<Entry<D>>, reader: &mut XmlReader<'_>) -> Result<bool, Error> {
    let (name, namespace) = reader.element_name()?;
    let (uri, outer) = (reader.uri(namespace), reader.root);
    let Some(root) = root_named::<D>(name, Some(uri)) else {
        let is_other_apis: bool = !uri.is_empty() && !outer.is_some_and(|root| root.namespace().is(uri));
        let node = if is_other_apis { reader.node(reader.cx.depth() + 1) } else { reader.unknown_element() };
        list.push(Entry::Unknown(node?));
        return Ok(true);
    };
    reader.enter_root(root)?;
    let documents = D::read_nested(root, XmlSource { reader, items_before: list.len() })?;
    list.extend(documents.into_iter().map(Entry::Known));
    reader.cx.leave();
    reader.root = outer;
    Ok(true)
}
