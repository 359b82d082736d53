//! Declared types as XML.
//!
//! A start tag is written whole. An attribute reopens it, and an end tag right after it folds
//! it into an empty-element tag.

use std::borrow::Cow;

use super::view::{AnyDocument, AnyElement, Entries, Items, Sink, View};
use super::{WriteOptions, escape, indent};
use crate::error::Shown;
use crate::namespace::XSI;
use crate::read::DECLARATION;
use crate::schema::{Member, Place, Schema};
use crate::{Error, ErrorKind, Extensions, Node, Root, ScalarKind};

/// Writes well-formed XML, or stops with an error.
#[derive(Debug)]
pub(super) struct XmlWriter<'a> {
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
    pub(super) fn document(&mut self, (root, element): AnyDocument<'_>) -> Result<(), Error> {
        let outer = self.root;
        let outer_scope = self.scope.len();
        let name = self.open_root(root)?;
        self.element(element).map_err(|error| error.within(name[2], 0))?;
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

    /// Writes what follows a start tag's name, up to the end tag.
    #[inline(always)]
    fn content(&mut self, value: View<'_>) -> Result<(), Error> {
        match value {
            View::Text(text, _) => escape::xml::<false>(text, self.out),
            View::Element(element) => self.element(element),
            _ => self.other_content(value),
        }
    }

    #[inline(never)]
    fn other_content(&mut self, value: View<'_>) -> Result<(), Error> {
        match value {
            View::Unsigned(number) => self.out.push_str(itoa::Buffer::new().format(number)),
            View::Scalar(scalar) if scalar.append(self.out) => {}
            _ => escape::xml::<false>(&text_of(value), self.out)?,
        }
        Ok(())
    }

    /// Writes an element's attributes and content.
    fn element(&mut self, element: &dyn AnyElement) -> Result<(), Error> {
        let ((schema, extensions), scope) = (element.parts(), self.scope.len());
        let unknown: &[Node] = extensions.nodes();
        if !unknown.is_empty() {
            self.start_unknown(unknown, schema)?;
        }
        let mut members = Members { writer: self, schema, extensions, outcome: Ok(()) };
        element.write_members(&mut members);
        members.outcome?;
        if !unknown.is_empty() {
            self.child_nodes(unknown, schema.text.is_some())?;
            self.scope.truncate(scope);
        }
        Ok(())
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

fn text_of(value: View<'_>) -> Cow<'_, str> {
    value.text().map(|(text, _)| text).unwrap_or_default()
}

/// The inside of an element.
struct Members<'w, 'a> {
    writer: &'w mut XmlWriter<'a>,
    schema: &'static Schema,
    extensions: &'w Extensions,
    /// After an error, nothing more is written.
    outcome: Result<(), Error>,
}

impl Members<'_, '_> {
    #[inline(always)]
    fn attempt(&mut self, write: impl FnOnce(&mut Self) -> Result<(), Error>) {
        if self.outcome.is_ok()
            && let Err(error) = write(self)
        {
            self.outcome = Err(error);
        }
    }

    #[inline(always)]
    fn item(&mut self, member: &'static Member, index: usize, value: View<'_>) -> Result<(), Error> {
        self.writer.open(&[member.open]);
        let written: Result<(), Error> = match value.unknown(member, index, self.extensions) {
            [] => self.writer.content(value),
            unknown => self.writer.text_among(&text_of(value), unknown),
        };
        written.map_err(|error| error.within(member.name, if member.is_list { index + 1 } else { 0 }))?;
        self.writer.close(&[member.close]);
        Ok(())
    }

    #[inline(never)]
    fn other(&mut self, member: &'static Member, value: View<'_>) -> Result<(), Error> {
        if let [first, ..] = self.extensions.on_member(member.name, 0) {
            let message: String = format!("XML cannot hold `{}` within an attribute or a text", Shown(first.name()));
            return Err(Error::new(ErrorKind::Unwritable, message).within(member.name, 0));
        }
        if !member.is_attribute() {
            return self.writer.content(value);
        }
        self.writer.attribute(&[member.open], &text_of(value)).map_err(|error| error.within(member.name, 0))
    }

    #[cold]
    fn mixed_list(&mut self, member: &'static Member, values: &dyn Items, order: &[Result<usize, &Node>]) {
        for (index, item) in order.iter().enumerate() {
            self.attempt(|this| match *item {
                Ok(own) => this.item(member, index, values.item(own)),
                Err(node) => this.writer.element_node(node),
            });
        }
    }
}

impl<'v> Sink<'v> for Members<'_, '_> {
    #[inline(never)]
    fn one(&mut self, member: &'static Member, value: View<'v>) {
        self.attempt(|this| match member.place {
            _ if value.is_unset(member, this.extensions) => Ok(()),
            Place::Element => this.item(member, 0, value),
            _ => this.other(member, value),
        });
    }

    fn text(&mut self, member: &'static Member, text: &'v str) {
        let is_plain: bool = self.extensions.is_unallocated() && self.writer.level.is_none() && self.outcome.is_ok();
        if !is_plain || !matches!(member.place, Place::Element) || escape::NOTABLE_IN_TEXT.is_in(text.as_bytes()) {
            return self.one(member, View::Text(text, ScalarKind::Token));
        }
        let out: &mut String = self.writer.out;
        out.push_str(member.open);
        out.push_str(text);
        out.push_str(member.close);
    }

    fn typed(&mut self, member: &'static Member, value: &'v dyn AnyElement, type_name: Option<&'static str>) {
        let has_own: bool = value.parts().1.iter().any(|node| node.is_attribute() && node.is_xsi("type"));
        let (Some(type_name), Some((_, prefix, _)), false) = (type_name, self.writer.root, has_own) else {
            return self.one(member, View::Element(value));
        };
        self.attempt(|Self { writer, .. }| {
            let (scope, colon) = (writer.scope.len(), if prefix.is_empty() { "" } else { ":" });
            writer.open(&[member.open]);
            let xsi = writer.prefix_for("xsi", XSI)?;
            writer.attribute(&[" ", &xsi, ":type=\""], &[prefix, colon, type_name].concat())?;
            writer.element(value).map_err(|error| error.within(member.name, 0))?;
            writer.close(&[member.close]);
            writer.scope.truncate(scope);
            Ok(())
        });
    }

    fn many(&mut self, member: &'static Member, values: &'v dyn Items) {
        let count: usize = values.count();
        match self.extensions.among_unreadable(member.name, count) {
            Some(order) => self.mixed_list(member, values, &order),
            None => self.attempt(|this| (0..count).try_for_each(|index| this.item(member, index, values.item(index)))),
        }
    }

    fn documents(&mut self, entries: &'v dyn Entries) {
        for entry in entries.entries() {
            match entry {
                Ok(document) => self.attempt(|this| this.writer.document(document)),
                Err(node) => self.node(node),
            }
        }
    }

    fn node(&mut self, node: &'v Node) {
        self.attempt(|this| this.writer.check_unknown(node, this.schema).and_then(|()| this.writer.element_node(node)));
    }
}
