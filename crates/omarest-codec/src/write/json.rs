//! Declared types as JSON. ParlayREST Common 5.7.
//!
//! Every member and item is followed by a comma, and closing a container takes back the last.

use std::borrow::Cow;

use super::view::{AnyDocument, AnyElement, Entries, Items, Sink, View};
use super::{ListStyle, ScalarStyle, WriteOptions, escape, json_keys};
use crate::schema::{Blank, Member, Place, Schema};
use crate::syntax::is_json_number;
use crate::{Extensions, Node, Root, ScalarKind};

/// Writes compact JSON.
#[derive(Debug)]
pub(crate) struct JsonWriter<'a> {
    pub(super) out: &'a mut String,
    pub(super) lists: ListStyle,
    chosen_scalars: Option<ScalarStyle>,
    scalars: ScalarStyle,
    /// The next element is the root, and the caller writes the keys beside it.
    is_at_root: bool,
}

/// Whether native JSON has a scalar's text without quotes.
pub(super) fn is_bare(text: &str, kind: ScalarKind) -> bool {
    matches!(kind, ScalarKind::Number | ScalarKind::Boolean)
        && (matches!(text, "true" | "false") || is_json_number(text))
}

impl<'a> JsonWriter<'a> {
    pub(super) fn new(out: &'a mut String, options: &WriteOptions) -> Self {
        let scalars = options.scalars.unwrap_or(ScalarStyle::Strings);
        Self { out, lists: options.lists, chosen_scalars: options.scalars, scalars, is_at_root: false }
    }

    /// Writes a whole body: the root and the keys beside it.
    pub(crate) fn body(&mut self, document: AnyDocument<'_>) {
        let beside: Vec<&Node> = self.keys_beside(document.0, document.1.parts().1);
        self.out.push('{');
        self.document(document);
        if !beside.is_empty() {
            self.members(&mut beside.into_iter(), &|node| Cow::Borrowed(node.name()));
        }
        self.close('}');
    }

    /// The keys to write beside the root: none, if one of them could be taken for it.
    fn keys_beside<'n>(&mut self, root: &Root, extensions: &'n Extensions) -> Vec<&'n Node> {
        let beside: Vec<&Node> = extensions.iter().filter(|node| node.is_beside_root()).collect();
        self.is_at_root = !beside.iter().any(|node| root.answers_to(node.name()));
        if self.is_at_root { beside } else { Vec::new() }
    }

    /// Writes a document as a member, with the scalars of its own API.
    fn document(&mut self, (root, element): AnyDocument<'_>) {
        let outer: ScalarStyle = self.scalars;
        self.scalars = self.chosen_scalars.unwrap_or(root.namespace().scalars());
        self.key(root.name());
        self.element(element);
        self.out.push(',');
        self.scalars = outer;
    }

    pub(super) fn key(&mut self, name: &str) {
        escape::json(name, self.out);
        self.out.push(':');
    }

    #[inline]
    pub(super) fn close(&mut self, bracket: char) {
        if self.out.as_bytes().last() == Some(&b',') {
            self.out.truncate(self.out.len() - 1);
        }
        self.out.push(bracket);
    }

    /// Writes a value. With `is_empty_null`, an empty string is `null`.
    #[inline(never)]
    fn value(&mut self, value: View<'_>, is_empty_null: bool) {
        let is_native: bool = self.scalars == ScalarStyle::Native;
        match value {
            View::Text("", ScalarKind::String) if is_empty_null => self.out.push_str("null"),
            View::Text(text, kind) if is_native && is_bare(text, kind) => self.out.push_str(text),
            View::Text(text, _) => escape::json(text, self.out),
            View::Unsigned(number) if is_native => self.out.push_str(itoa::Buffer::new().format(number)),
            View::Unsigned(number) => escape::json(itoa::Buffer::new().format(number), self.out),
            View::Element(element) => self.element(element),
            View::Scalar(scalar) => {
                self.out.push('"');
                if scalar.append(self.out) {
                    return self.out.push('"');
                }
                self.out.pop();
                self.value(View::Text(&scalar.text(), scalar.kind()), is_empty_null);
            }
        }
    }

    #[cold]
    fn scalar_object(&mut self, value: View<'_>, unknown: &[Node]) {
        self.out.push_str("{\"$t\":");
        self.value(value, false);
        self.out.push(',');
        self.members(&mut unknown.iter(), &|node| Cow::Borrowed(node.name()));
        self.close('}');
    }

    fn element(&mut self, element: &dyn AnyElement) {
        let (is_root, start) = (std::mem::take(&mut self.is_at_root), self.out.len());
        let (schema, extensions) = element.parts();
        self.out.push('{');
        let mut sink = Members { writer: self, schema, extensions, is_root, start, is_bare: false, objects: 0 };
        element.write_members(&mut sink);
        sink.finish();
    }
}

/// The inside of an object.
struct Members<'w, 'a> {
    writer: &'w mut JsonWriter<'a>,
    schema: &'static Schema,
    extensions: &'w Extensions,
    is_root: bool,
    /// Where the opening brace is.
    start: usize,
    /// The text was all there was, and stands without an object.
    is_bare: bool,
    /// How many documents have been given an object of their own.
    objects: usize,
}

impl<'w> Members<'w, '_> {
    fn unknown(&self) -> impl Iterator<Item = &'w Node> + use<'w> {
        let is_root = self.is_root;
        self.extensions.iter().filter(move |node| !(is_root && node.is_beside_root()))
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.writer.out.len() == self.start + 1
    }

    #[inline(always)]
    fn item(&mut self, member: &'static Member, index: usize, value: View<'_>) {
        let is_scalar: bool = !matches!(value, View::Element(_));
        // There `null` would be read back as no member.
        let would_vanish: bool = match member.label.blank {
            Blank::Absent => is_scalar && member.is_list,
            rule => matches!(rule, Blank::NullIsAbsent),
        };
        match value.unknown(member, index, self.extensions) {
            [] => match value {
                View::Element(element) => self.writer.element(element),
                _ => self.writer.value(value, !would_vanish),
            },
            unknown => self.writer.scalar_object(value, unknown),
        }
        let out: &mut String = self.writer.out;
        if would_vanish && out.ends_with('l') {
            out.replace_range(out.len() - "null".len().., "{}");
        }
        out.push(',');
    }

    #[cold]
    fn mixed_list(&mut self, member: &'static Member, values: &dyn Items, order: &[Result<usize, &Node>]) {
        self.writer.out.push_str(member.bare_key());
        self.writer.out.push('[');
        for item in order {
            match *item {
                Ok(index) => self.item(member, index, values.item(index)),
                Err(node) => {
                    self.writer.node(node);
                    self.writer.out.push(',');
                }
            }
        }
        self.writer.close(']');
        self.writer.out.push(',');
    }

    fn nodes(&mut self, nodes: &mut dyn Iterator<Item = &Node>) {
        self.writer.members(nodes, &|node| json_keys::spell(node, self.schema));
    }

    #[inline(always)]
    fn finish(mut self) {
        if self.is_bare {
            return;
        }
        if !self.extensions.is_empty() {
            self.nodes(&mut self.unknown());
        }
        // `null` would read back as absent where a member is mandatory.
        if self.is_empty() && !self.schema.has_mandatory {
            self.writer.out.pop();
            self.writer.out.push_str("null");
        } else if self.objects == 0 {
            self.writer.close('}');
        } else {
            self.finish_documents();
        }
    }

    /// One document is an object, and several are an array of objects.
    fn finish_documents(self) {
        let out = &mut *self.writer.out;
        let has_more = !out.ends_with("},{");
        if has_more {
            self.writer.close('}');
        } else {
            out.truncate(out.len() - ",{".len());
        }
        if has_more || self.objects > 1 {
            self.writer.out.insert(self.start, '[');
            self.writer.out.push(']');
        }
    }
}

impl<'v> Sink<'v> for Members<'_, '_> {
    #[inline(never)]
    fn one(&mut self, member: &'static Member, value: View<'v>) {
        match member.place {
            _ if value.is_unset(member, self.extensions) => {}
            Place::Element => {
                self.writer.out.push_str(member.bare_key());
                self.item(member, 0, value);
            }
            _ if !self.extensions.on_member(member.name, 0).is_empty() => {
                self.writer.out.push_str(member.bare_key());
                self.item(member, 0, value);
            }
            Place::Text if self.is_empty() && !self.schema.has_mandatory && self.unknown().next().is_none() => {
                self.is_bare = true;
                self.writer.out.pop();
                self.writer.value(value, true);
            }
            Place::Text if value.text().is_some_and(|(text, _)| text.is_empty()) => {}
            _ => {
                self.writer.out.push_str(member.bare_key());
                self.writer.value(value, false);
                self.writer.out.push(',');
            }
        }
    }

    fn text(&mut self, member: &'static Member, text: &'v str) {
        if !self.extensions.is_unallocated() || matches!(member.place, Place::Text) {
            return self.one(member, View::Text(text, ScalarKind::Token));
        }
        let out: &mut String = self.writer.out;
        out.push_str(member.key);
        escape::json_content(text, out);
        out.push_str("\",");
    }

    fn many(&mut self, member: &'static Member, values: &'v dyn Items) {
        let count: usize = values.count();
        if let Some(order) = self.extensions.among_unreadable(member.name, count) {
            return self.mixed_list(member, values, &order);
        }
        let would_vanish = || member.label.blank == Blank::Absent && count > 0 && values.item(0).is_empty_text();
        let is_array: bool = self.writer.lists == ListStyle::StructureAware || count > 1 || would_vanish();
        if count == 0 && !(member.writes_empty && is_array) {
            return;
        }
        self.writer.out.push_str(member.bare_key());
        if is_array {
            self.writer.out.push('[');
        }
        for index in 0..count {
            match values.item(index) {
                View::Text(text, ScalarKind::String | ScalarKind::Token)
                    if !text.is_empty() && self.extensions.is_unallocated() =>
                {
                    self.writer.out.push('"');
                    escape::json_content(text, self.writer.out);
                    self.writer.out.push_str("\",");
                }
                value => self.item(member, index, value),
            }
        }
        if is_array {
            self.writer.close(']');
            self.writer.out.push(',');
        }
    }

    fn documents(&mut self, entries: &'v dyn Entries) {
        for entry in entries.entries() {
            match entry {
                Ok(document) => self.writer.document(document),
                Err(node) => self.node(node),
            }
            self.writer.close('}');
            self.writer.out.push_str(",{");
            self.objects += 1;
        }
    }

    fn node(&mut self, node: &'v Node) {
        self.nodes(&mut [node].into_iter());
    }
}
