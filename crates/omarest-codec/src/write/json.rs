//! Declared types as JSON. ParlayREST Common 5.7.
//!
//! Every member and item is followed by a comma, and closing a container takes back the last.

use std::borrow::Cow;
use std::convert::Infallible;

use super::{ListStyle, ScalarStyle, WriteOptions, escape, json_keys};
use crate::document::Rooted;
use crate::schema::{Blank, Member, Schema};
use crate::syntax::is_json_number;
use crate::value::{Element, Sink, Value};
use crate::{Document, Entry, Extensions, Node, Root, Scalar, ScalarKind};

/// Writes compact JSON.
#[derive(Debug)]
pub struct JsonWriter<'a> {
    pub(super) out: &'a mut String,
    pub(super) lists: ListStyle,
    chosen_scalars: Option<ScalarStyle>,
    scalars: ScalarStyle,
    /// Empty is `""` or `{}` and never `null`, which serde takes for `None`.
    pub(super) avoids_null: bool,
    /// The next element is the root, and the caller writes the keys beside it.
    is_at_root: bool,
}

impl<'a> JsonWriter<'a> {
    pub(super) fn new(out: &'a mut String, options: &WriteOptions) -> Self {
        let scalars = options.scalars.unwrap_or(ScalarStyle::Strings);
        Self {
            out,
            lists: options.lists,
            chosen_scalars: options.scalars,
            scalars,
            avoids_null: false,
            is_at_root: false,
        }
    }

    /// Writes a whole body: the root and the keys beside it.
    pub(super) fn body<D: Rooted>(&mut self, document: &D) {
        let beside = self.keys_beside(document.own_root(), document.root_extensions());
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
    pub(super) fn document<D: Rooted>(&mut self, document: &D) {
        let (root, outer) = (document.own_root(), self.scalars);
        self.scalars = self.chosen_scalars.unwrap_or(root.namespace().scalars());
        self.key(root.name());
        document.write_json_content(self);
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

    /// Respells an empty value whose `null` would be read back as no member.
    #[cold]
    fn replace_null(&mut self, empty: &str) {
        self.out.truncate(self.out.len() - "null".len());
        self.out.push_str(empty);
    }

    /// Writes a scalar that is an element's whole value.
    #[inline(never)]
    pub(crate) fn scalar<T: Scalar>(&mut self, value: &T, unknown: &[Node]) {
        if unknown.is_empty() {
            return self.bare(value, !self.avoids_null);
        }
        self.scalar_object(&|writer| writer.bare(value, false), unknown);
    }

    #[cold]
    fn scalar_object(&mut self, write_value: &dyn Fn(&mut Self), unknown: &[Node]) {
        self.out.push_str("{\"$t\":");
        write_value(self);
        self.out.push(',');
        self.members(&mut unknown.iter(), &|node| Cow::Borrowed(node.name()));
        self.close('}');
    }

    #[inline]
    fn bare<T: Scalar>(&mut self, value: &T, is_empty_null: bool) {
        let is_native =
            matches!(T::KIND, ScalarKind::Number | ScalarKind::Boolean) && self.scalars == ScalarStyle::Native;
        if is_native && value.append_plain(self.out) {
            return;
        }
        if T::MAY_BE_PLAIN {
            self.out.push('"');
            if value.append_plain(self.out) {
                return self.out.push('"');
            }
            self.out.pop();
        }
        match &*value.to_text() {
            "" if is_empty_null && T::KIND == ScalarKind::String => self.out.push_str("null"),
            text if is_native && (is_json_number(text) || matches!(text, "true" | "false")) => self.out.push_str(text),
            text => escape::json(text, self.out),
        }
    }
}

/// Writes an element's value.
#[inline]
pub fn element<T: Element>(value: &T, writer: &mut JsonWriter<'_>) {
    let is_root = std::mem::take(&mut writer.is_at_root);
    let extensions = value.extensions();
    let start = writer.out.len();
    writer.out.push('{');
    let mut sink = Members { writer, schema: T::SCHEMA, extensions, is_root, start, is_bare: false, objects: 0 };
    let Ok(()) = value.write_members(&mut sink);
    sink.finish();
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

    #[inline]
    fn item<T: Value>(&mut self, member: &'static Member, index: usize, value: &T) {
        value.write_json(if T::IS_SCALAR { self.extensions.on_member(member.name, index) } else { &[] }, self.writer);
        let would_vanish: bool = match member.label.blank {
            Blank::Absent => T::IS_SCALAR && member.is_list,
            rule => matches!(rule, Blank::NullIsAbsent),
        };
        if would_vanish && self.writer.out.ends_with('l') {
            self.writer.replace_null(if T::IS_SCALAR { "\"\"" } else { "{}" });
        }
        self.writer.out.push(',');
    }

    #[cold]
    fn mixed_list<T: Value>(&mut self, member: &'static Member, items: Vec<Result<&T, &Node>>) {
        self.writer.out.push_str(member.key);
        self.writer.out.push('[');
        for item in items {
            match item {
                Ok(value) => self.item(member, 0, value),
                Err(node) => {
                    self.writer.content(node);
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

    fn finish(mut self) {
        if self.is_bare {
            return;
        }
        if !self.extensions.is_empty() {
            self.nodes(&mut self.unknown());
        }
        // `null` would read back as absent where a member is mandatory.
        if self.is_empty() && !self.schema.has_mandatory && !self.writer.avoids_null {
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

impl Sink for Members<'_, '_> {
    type Error = Infallible;

    #[inline]
    fn attribute<T: Scalar>(&mut self, member: &'static Member, value: &T) -> Result<(), Infallible> {
        self.writer.out.push_str(member.key);
        self.writer.bare(value, false);
        self.writer.out.push(',');
        Ok(())
    }

    fn text<T: Scalar>(&mut self, value: &T) -> Result<(), Infallible> {
        if self.is_empty() && !self.schema.has_mandatory && self.unknown().next().is_none() {
            self.is_bare = true;
            self.writer.out.pop();
            self.writer.scalar(value, &[]);
        } else if !value.to_text().is_empty() {
            self.writer.out.push_str("\"$t\":");
            self.writer.bare(value, false);
            self.writer.out.push(',');
        }
        Ok(())
    }

    #[inline]
    fn one<T: Value>(&mut self, member: &'static Member, value: &T) -> Result<(), Infallible> {
        self.writer.out.push_str(member.key);
        self.item(member, 0, value);
        Ok(())
    }

    /// JSON does not carry `xsi:type`.
    fn typed<T: Element>(
        &mut self,
        member: &'static Member,
        value: &T,
        _: Option<&'static str>,
    ) -> Result<(), Infallible> {
        self.one(member, value)
    }

    #[inline]
    fn many<T: Value>(&mut self, member: &'static Member, values: &[T]) -> Result<(), Infallible> {
        if member.label.is_batch
            && !self.extensions.is_empty()
            && let Some(items) = self.extensions.among_unreadable(member.name, values)
        {
            self.mixed_list(member, items);
            return Ok(());
        }
        let would_vanish: bool =
            matches!(member.label.blank, Blank::Absent) && values.first().is_some_and(T::is_empty_text);
        let is_array = values.len() > 1 || would_vanish || self.writer.lists == ListStyle::StructureAware;
        if values.is_empty() && !(member.writes_empty && is_array) {
            return Ok(());
        }
        self.writer.out.push_str(member.key);
        if is_array {
            self.writer.out.push('[');
        }
        for (index, value) in values.iter().enumerate() {
            self.item(member, index, value);
        }
        if is_array {
            self.writer.close(']');
            self.writer.out.push(',');
        }
        Ok(())
    }

    fn documents<D: Document>(&mut self, entries: &[Entry<D>]) -> Result<(), Infallible> {
        for entry in entries {
            match entry {
                Entry::Known(document) => self.writer.document(document),
                Entry::Unknown(node) => self.nodes(&mut [node].into_iter()),
            }
            self.writer.close('}');
            self.writer.out.push_str(",{");
        }
        self.objects = entries.len();
        Ok(())
    }

    fn node(&mut self, node: &Node) -> Result<(), Infallible> {
        self.nodes(&mut [node].into_iter());
        Ok(())
    }
}
