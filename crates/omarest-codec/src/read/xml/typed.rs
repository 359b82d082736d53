//! XML elements into declared types.

use std::slice::Iter;

use super::namespaces::Resolved;
use super::tokens::{XmlReader, plain_text};
use crate::error::Shown;
use crate::namespace::XML;
use crate::read::atom::{self, ScalarSlot, wrong_shape};
use crate::read::members::Progress;
use crate::read::root::{DocumentSlot, read_root};
use crate::read::{Documents, Source};
use crate::schema::{Blank, Key, Member, Place};
use crate::syntax::{is_blank, trim};
use crate::value::Atom;
use crate::{DeviationKind, Error, Node, Root, ScalarKind};

impl XmlReader<'_> {
    /// Reads the root, whose start tag is the latest.
    pub(crate) fn root(&mut self, root: &'static Root, slot: &mut dyn DocumentSlot) -> Result<(), Error> {
        self.enter_root(root)?;
        read_root(root, slot, &mut Source::Xml(self)).map(|()| self.cx.leave())
    }

    /// Reads the document whose start tag is the latest as all that a list of documents holds.
    pub(crate) fn list_of_one(&mut self, list: &'static Root, slot: &mut dyn DocumentSlot) -> Result<(), Error> {
        self.root = Some(list);
        self.cx.enter(list.label())?;
        read_root(list, slot, &mut Source::Unwrapped(self))
    }

    pub(crate) fn scalar(&mut self, slot: &mut dyn ScalarSlot, kind: ScalarKind) -> Result<bool, Error> {
        match self.plain_content() {
            Some(text) => atom::scalar(slot, kind, Atom::Text(text), &mut self.cx),
            None => self.any_scalar(slot, kind),
        }
    }

    /// Reads an element from just after its start tag through its end tag, and says whether it was present.
    pub(crate) fn element(&mut self, progress: &mut Progress<'_>) -> Result<bool, Error> {
        let schema = progress.schema;
        let own_namespace: Resolved = if schema.wildcard { self.element_name()?.1 } else { Resolved::None };
        if !self.attributes.is_empty() {
            if self.skip_nil()? {
                return progress.read_atom(Atom::Null, &mut self.cx);
            }
            self.member_attributes(progress)?;
        }
        if let Some(index) = schema.text {
            let text = self.simple_content(progress.extensions)?;
            return progress.read_text(index, Atom::Text(&text), &mut self.cx).map(|_| true);
        }
        let is_plain: bool = self.namespaces.default == Resolved::None && self.cx.allows_short_cuts();
        let (mut pending, mut furthest): (Iter<'_, Member>, u8) = (schema.members.iter(), 0);
        loop {
            let (key, member) = match if is_plain { self.peek_member(schema, &mut pending) } else { None } {
                Some((key, member)) => {
                    if member.is_list {
                        pending = schema.members[usize::from(key.0)..].iter();
                    }
                    let content: &str = &self.rest[member.name.len() + 2..];
                    if let Some(kind) = member.kind.filter(|_| !self.survey.has_cdata_end)
                        && let Some((text, after)) = plain_text(content, member.name)
                        && if member.is_list { self.cx.has_room_for_item() } else { !progress.has_seen(key) }
                        && progress.read_plain(key, kind, text)
                    {
                        if member.is_list {
                            self.cx.count_item(true)?;
                        }
                        (self.cx.offset, self.rest) = (self.position(), after);
                        continue;
                    }
                    self.start(member.name);
                    self.rest = content;
                    progress.enter(key, member, &mut self.cx).map(|()| (key, member))?
                }
                None if !self.next_child()? => break,
                None => match self.enter_child(own_namespace, &mut furthest, progress)? {
                    Some(found) => found,
                    None => continue,
                },
            };
            let is_present: bool = progress.slots.read(key, &mut Source::Xml(self))?;
            progress.leave(key, member, is_present, &mut self.cx)?;
        }
        if schema.cannot_be_empty && progress.is_empty(&self.cx) && self.cx.blank_rule() == Blank::Absent {
            return progress.read_atom(Atom::Text(""), &mut self.cx);
        }
        Ok(true)
    }

    #[inline(never)]
    fn member_attributes(&mut self, progress: &mut Progress<'_>) -> Result<(), Error> {
        let (schema, attributes) = (progress.schema, std::mem::take(&mut self.attributes));
        for attribute in &attributes {
            let Some(key) = schema.find_attribute(attribute.name, self.uri(attribute.namespace)) else {
                progress.extensions.push(self.unknown_attribute(attribute)?);
                continue;
            };
            let member: &Member = schema.member(key);
            progress.enter(key, member, &mut self.cx)?;
            let expected: &str = if matches!(member.place, Place::XmlAttribute) { XML } else { "" };
            self.check_name((attribute.name, attribute.namespace), (member.name, expected))?;
            let is_present: bool =
                progress.slots.read(key, &mut Source::Atom(&mut self.cx, Atom::Text(&attribute.value)))?;
            progress.leave(key, member, is_present, &mut self.cx)?;
        }
        // Handing the buffer back saves an allocation on the next tag.
        self.attributes = attributes;
        Ok(())
    }

    /// Reads a scalar's element, whatever is in it or on it.
    #[inline(never)]
    fn any_scalar(&mut self, slot: &mut dyn ScalarSlot, kind: ScalarKind) -> Result<bool, Error> {
        let mut unknown: Vec<Node> = Vec::new();
        if !self.attributes.is_empty() {
            if self.skip_nil()? {
                return atom::scalar(slot, kind, Atom::Null, &mut self.cx);
            }
            unknown = self.unknown_attributes()?;
        }
        let text = self.simple_content(&mut unknown)?;
        if unknown.is_empty() {
            return atom::scalar(slot, kind, Atom::Text(&text), &mut self.cx);
        }
        // JAXB names the type of a member that is not set.
        if is_blank(&text) && unknown.iter().all(|node| node.is_xsi("type") || node.is_xsi("nil")) {
            let is_nil = |node: &Node| node.is_xsi("nil") && matches!(trim(&node.text()), "true" | "1");
            let is_null: bool = unknown.iter().any(is_nil);
            if (is_null || text.is_empty()) && self.cx.takes_for_absent(is_null) {
                return Ok(false);
            }
        }
        if !self.cx.keeping_blank(|cx| atom::scalar(slot, kind, Atom::Text(&text), cx))? {
            return Err(wrong_shape("an element without text", slot.expected(), &self.cx));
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

    /// Enters a member that has attributes or is prefixed or misspelt, or any while checking. What is no member, it reads.
    #[inline(never)]
    fn enter_child(
        &mut self,
        parent_namespace: Resolved,
        furthest: &mut u8,
        progress: &mut Progress<'_>,
    ) -> Result<Option<(Key, &'static Member)>, Error> {
        let schema = progress.schema;
        let (name, namespace) = self.element_name()?;
        let uri = self.uri(namespace);
        let is_foreign = !uri.is_empty()
            && uri != self.uri(parent_namespace)
            && !self.root.is_some_and(|root| root.namespace().is(uri));
        let Some(key) = schema.find_element(name, uri, is_foreign) else {
            if schema.documents.is_some() && uri != crate::namespace::BESIDE_ROOT {
                return self.entry(progress).map(|()| None);
            }
            let is_allowed = schema.wildcard && is_foreign;
            let node = if is_allowed { self.node(self.cx.depth() + 1) } else { self.unknown_element() };
            progress.extensions.push(node?);
            return Ok(None);
        };
        let member = schema.member(key);
        progress.enter(key, member, &mut self.cx)?;
        if !self.cx.is_checking() {
            return Ok(Some((key, member)));
        }
        let expected = self.root.filter(|root| root.is_qualified()).map_or("", |root| root.namespace().uri());
        self.check_name((name, namespace), (member.name, expected))?;
        if key.0 < *furthest {
            let (name, later) = (member.name, schema.members[usize::from(*furthest)].describe());
            self.cx
                .deviate(DeviationKind::Order, format_args!("`{name}` is out of order; expected it before {later}"))?;
        }
        *furthest = key.0.max(*furthest);
        Ok(Some((key, member)))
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

    /// Reads the element whose start tag is the latest as an entry in a list of documents.
    pub(crate) fn entry(&mut self, progress: &mut Progress<'_>) -> Result<(), Error> {
        let Some(list) = progress.slots.documents() else { return Ok(()) };
        if !self.cx.may_salvage() {
            return self.nested_document(list);
        }
        if let Some(node) = self.read_or_keep(&mut |reader| reader.nested_document(list))? {
            list.keep(node);
        }
        Ok(())
    }

    fn nested_document(&mut self, list: &mut dyn Documents) -> Result<(), Error> {
        let (name, namespace) = self.element_name()?;
        let (uri, outer) = (self.uri(namespace), self.root);
        let Some(root) = list.roots().named(name, Some(uri)) else {
            let is_other_apis: bool = !uri.is_empty() && !outer.is_some_and(|root| root.namespace().is(uri));
            let node = if is_other_apis { self.node(self.cx.depth() + 1) } else { self.unknown_element() };
            return node.map(|node| list.keep(node));
        };
        self.enter_root(root)?;
        Source::Xml(self).documents(root, list)?;
        self.cx.leave();
        self.root = outer;
        Ok(())
    }
}
