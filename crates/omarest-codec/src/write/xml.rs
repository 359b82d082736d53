//! Declared types as XML.
//!
//! A start tag is written whole. An attribute reopens it, and an end tag right after it folds
//! it into an empty-element tag.

use std::borrow::Cow;

use super::{WriteOptions, escape, indent};
use crate::document::Rooted;
use crate::error::Shown;
use crate::namespace::XSI;
use crate::read::DECLARATION;
use crate::schema::{Member, Schema};
use crate::value::{Element, Sink, Value};
use crate::{Document, Entry, Error, ErrorKind, Extensions, Node, Root, Scalar};

/// Writes well-formed XML, or stops with an error.
#[derive(Debug)]
pub struct XmlWriter<'a> {
    pub(super) out: &'a mut String,
    /// Where the latest start tag ends.
    pub(super) start_tag_end: usize,
    /// The level of indentation, unless white space must not be added.
    pub(super) level: Option<usize>,
    /// Whether an element has ended since the latest start tag.
    is_after_child: bool,
    /// The prefixes in scope with their URIs, outermost first, apart from the root's own.
    pub(super) scope: Vec<(Cow<'static, str>, Cow<'static, str>)>,
    /// The root being written, and the prefix and the URI that it declares.
    pub(super) root: Option<(&'static Root, &'static str, &'static str)>,
    uses_legacy_namespace: bool,
}

impl<'a> XmlWriter<'a> {
    pub(super) fn new(out: &'a mut String, options: &WriteOptions) -> Self {
        out.push_str(DECLARATION);
        Self {
            out,
            start_tag_end: 0,
            level: options.is_pretty.then_some(0),
            is_after_child: false,
            scope: Vec::new(),
            root: None,
            uses_legacy_namespace: options.uses_legacy_namespace,
        }
    }

    /// Writes a root element, which may be inside another.
    pub(super) fn document<D: Rooted>(&mut self, document: &D) -> Result<(), Error> {
        let outer = self.root;
        let outer_scope = self.scope.len();
        let name = self.open_root(document.own_root())?;
        document.write_xml_content(self).map_err(|error| error.within(name[2], 0))?;
        self.close(&["</", name[0], name[1], name[2], ">"]);
        self.scope.truncate(outer_scope);
        self.root = outer;
        Ok(())
    }

    fn open_root(&mut self, root: &'static Root) -> Result<[&'static str; 3], Error> {
        let namespace = root.namespace();
        let uri = namespace.legacy_uri().filter(|_| self.uses_legacy_namespace).unwrap_or(namespace.uri());
        let prefix = if root.is_qualified() || uri.is_empty() { "" } else { namespace.prefix() };
        // Only the root is qualified, which takes a prefix.
        let prefix = if prefix.is_empty() && !root.is_qualified() && !uri.is_empty() { "ns" } else { prefix };
        let colon = if prefix.is_empty() { "" } else { ":" };
        if let Some((_, prefix, uri)) = self.root {
            self.scope.push((prefix.into(), uri.into()));
        }
        let has_default = !self.bound("").unwrap_or_default().is_empty();
        if uri.is_empty() {
            self.open(&["<", root.name(), ">"]);
        } else {
            self.open(&["<", prefix, colon, root.name(), " xmlns", colon, prefix, "=\"", uri, "\">"]);
        }
        if has_default && (uri.is_empty() || !prefix.is_empty()) {
            self.declare("", "")?;
        }
        // A nested root's prefix must hide the outer ones, so it joins them.
        if self.root.is_some() {
            self.scope.push((prefix.into(), uri.into()));
        }
        self.root = Some((root, prefix, uri));
        Ok([prefix, colon, root.name()])
    }

    #[inline(always)]
    pub(super) fn open(&mut self, tag: &[&str]) {
        if let Some(level) = self.level {
            self.indent_start(level);
        }
        for piece in tag {
            self.out.push_str(piece);
        }
        self.start_tag_end = self.out.len();
    }

    #[inline(always)]
    pub(super) fn close(&mut self, tag: &[&str]) {
        if let Some(level) = self.level {
            self.indent_end(level);
        }
        if self.out.len() == self.start_tag_end {
            self.close_empty();
        } else {
            for piece in tag {
                self.out.push_str(piece);
            }
        }
    }

    fn close_empty(&mut self) {
        self.out.pop();
        self.out.push_str("/>");
    }

    #[cold]
    fn indent_start(&mut self, level: usize) {
        indent::new_line(level, self.out);
        (self.level, self.is_after_child) = (Some(level + 1), false);
    }

    #[cold]
    fn indent_end(&mut self, level: usize) {
        if self.is_after_child {
            indent::new_line(level - 1, self.out);
        }
        (self.level, self.is_after_child) = (Some(level - 1), true);
    }

    /// Adds an attribute to the latest start tag. `lead` is ` name="`.
    #[inline]
    pub(super) fn attribute(&mut self, lead: &[&str], value: &str) -> Result<(), Error> {
        self.out.truncate(self.start_tag_end - 1);
        for piece in lead {
            self.out.push_str(piece);
        }
        escape::xml::<true>(value, self.out)?;
        self.out.push_str("\">");
        self.start_tag_end = self.out.len();
        Ok(())
    }

    #[inline]
    fn text<T: Scalar>(&mut self, value: &T) -> Result<(), Error> {
        if value.append_plain(self.out) { Ok(()) } else { escape::xml::<false>(&value.to_text(), self.out) }
    }

    /// Writes a scalar that is an element's whole content.
    #[inline]
    pub(crate) fn scalar<T: Scalar>(&mut self, value: &T, unknown: &[Node]) -> Result<(), Error> {
        if unknown.is_empty() {
            return self.text(value);
        }
        self.text_among(&value.to_text(), unknown)
    }

    #[cold]
    fn text_among(&mut self, text: &str, unknown: &[Node]) -> Result<(), Error> {
        let scope = self.scope.len();
        self.attribute_nodes(unknown)?;
        escape::xml::<false>(text, self.out)?;
        self.child_nodes(unknown, true)?;
        self.scope.truncate(scope);
        Ok(())
    }

    #[cold]
    fn start_unknown(&mut self, unknown: &[Node], schema: &Schema) -> Result<(), Error> {
        unknown.iter().try_for_each(|node| self.check_unknown(node, schema))?;
        self.attribute_nodes(unknown)
    }

    /// Refuses a node that a reader would take for a declared member.
    fn check_unknown(&self, node: &Node, schema: &Schema) -> Result<(), Error> {
        let (name, uri) = (node.name(), node.uri());
        let is_foreign = !uri.is_empty() && !self.root.is_some_and(|(root, ..)| root.namespace().is(uri));
        let taken_for = if node.is_attribute() {
            schema.find_attribute(name, uri)
        } else {
            schema.find_element(name, uri, is_foreign)
        };
        match taken_for {
            None if name != crate::schema::TEXT => Ok(()),
            None => Err(Error::new(ErrorKind::Unwritable, "this element cannot hold the unknown text `$t` in XML")),
            Some(_) => {
                let message = format!("the unknown member `{}` has a declared member's name", Shown(name));
                Err(Error::new(ErrorKind::Unwritable, message))
            }
        }
    }
}

/// Writes an element's attributes and content.
#[inline]
pub fn element<T: Element>(value: &T, writer: &mut XmlWriter<'_>) -> Result<(), Error> {
    let (extensions, scope) = (value.extensions(), writer.scope.len());
    let unknown = extensions.nodes();
    if !unknown.is_empty() {
        writer.start_unknown(unknown, T::SCHEMA)?;
    }
    value.write_members(&mut Members { writer, schema: T::SCHEMA, extensions })?;
    if !unknown.is_empty() {
        writer.child_nodes(unknown, T::SCHEMA.text.is_some())?;
        writer.scope.truncate(scope);
    }
    Ok(())
}

/// The inside of an element.
struct Members<'w, 'a> {
    writer: &'w mut XmlWriter<'a>,
    schema: &'static Schema,
    extensions: &'w Extensions,
}

impl Members<'_, '_> {
    #[inline(always)]
    fn item<T: Value>(&mut self, member: &'static Member, index: usize, value: &T) -> Result<(), Error> {
        let unknown = if T::IS_SCALAR { self.extensions.on_member(member.name, index) } else { &[] };
        self.writer.open(&[member.open]);
        let written = value.write_xml(unknown, self.writer);
        written.map_err(|error| error.within(member.name, if member.is_list { index + 1 } else { 0 }))?;
        self.writer.close(&[member.close]);
        Ok(())
    }
}

impl Sink for Members<'_, '_> {
    type Error = Error;

    #[inline]
    fn attribute<T: Scalar>(&mut self, member: &'static Member, value: &T) -> Result<(), Error> {
        self.writer.attribute(&[member.open], &value.to_text()).map_err(|error| error.within(member.name, 0))
    }

    fn text<T: Scalar>(&mut self, value: &T) -> Result<(), Error> {
        self.writer.text(value)
    }

    #[inline(always)]
    fn one<T: Value>(&mut self, member: &'static Member, value: &T) -> Result<(), Error> {
        self.item(member, 0, value)
    }

    fn typed<T: Element>(
        &mut self,
        member: &'static Member,
        value: &T,
        type_name: Option<&'static str>,
    ) -> Result<(), Error> {
        let has_own = value.extensions().iter().any(|node| node.is_attribute() && node.is_xsi("type"));
        let (Some(type_name), Some((_, prefix, _)), false) = (type_name, self.writer.root, has_own) else {
            return self.one(member, value);
        };
        let writer = &mut *self.writer;
        let (scope, colon) = (writer.scope.len(), if prefix.is_empty() { "" } else { ":" });
        writer.open(&[member.open]);
        let xsi = writer.prefix_for("xsi", XSI)?;
        writer.attribute(&[" ", &xsi, ":type=\""], &[prefix, colon, type_name].concat())?;
        value.write_xml(&[], writer).map_err(|error| error.within(member.name, 0))?;
        writer.close(&[member.close]);
        writer.scope.truncate(scope);
        Ok(())
    }

    #[inline]
    fn many<T: Value>(&mut self, member: &'static Member, values: &[T]) -> Result<(), Error> {
        if member.label.is_batch
            && !self.extensions.is_empty()
            && let Some(items) = self.extensions.among_unreadable(member.name, values)
        {
            return items.into_iter().enumerate().try_for_each(|(index, item)| match item {
                Ok(value) => self.item(member, index, value),
                Err(node) => self.writer.element_node(node),
            });
        }
        values.iter().enumerate().try_for_each(|(index, value)| self.item(member, index, value))
    }

    fn documents<D: Document>(&mut self, entries: &[Entry<D>]) -> Result<(), Error> {
        entries.iter().try_for_each(|entry| match entry {
            Entry::Known(document) => self.writer.document(document),
            Entry::Unknown(node) => self.node(node),
        })
    }

    fn node(&mut self, node: &Node) -> Result<(), Error> {
        self.writer.check_unknown(node, self.schema)?;
        self.writer.element_node(node)
    }
}
