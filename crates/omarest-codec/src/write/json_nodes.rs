//! Untyped nodes as JSON. ParlayREST Common 5.7.1.

use std::borrow::Cow;

use super::{JsonWriter, ListStyle, escape, indent};
use crate::tree::{Content, Role, group_by};
use crate::{Format, Node};

impl JsonWriter<'_> {
    /// Writes nodes as members of the open object, those with one key as one array.
    pub(super) fn members<'n>(
        &mut self,
        nodes: &mut dyn Iterator<Item = &'n Node>,
        key_of: &dyn Fn(&'n Node) -> Cow<'n, str>,
    ) {
        for (key, mut group) in group_by(nodes, key_of) {
            self.key(&key);
            group.retain(|node| node.exists());
            match group.as_slice() {
                [_, _, ..] if group.iter().all(|node| node.role == Role::Text) => {
                    escape::json(&group.iter().map(|node| node.text()).collect::<String>(), self.out);
                }
                [only] if !self.needs_array(only) => self.content(only),
                items => self.array(items.iter().copied()),
            }
            self.out.push(',');
        }
    }

    fn needs_array(&self, node: &Node) -> bool {
        matches!(node.content, Content::Array(_)) || (node.is_listed && self.lists == ListStyle::StructureAware)
    }

    fn array<'n>(&mut self, items: impl Iterator<Item = &'n Node>) {
        self.out.push('[');
        for item in items {
            self.content(item);
            self.out.push(',');
        }
        self.close(']');
    }

    pub(super) fn content(&mut self, node: &Node) {
        // Only the source has half a surrogate pair or a repeated key, which serde could not take.
        if let Some((Format::Json, source)) = node.source_and_format().filter(|_| !self.avoids_null) {
            return indent::compact_json(source, self.out);
        }
        match &node.content {
            Content::Members(children) if matches!(&children[..], [only] if only.is_xsi("nil") && only.text() == "true") =>
            {
                self.out.push_str("null");
            }
            Content::Null => self.out.push_str("null"),
            Content::String(text) => escape::json(text, self.out),
            Content::Number(_) | Content::Boolean(_) => self.out.push_str(&node.text()),
            Content::Members(children) => {
                self.out.push('{');
                self.members(&mut children.iter(), &|child| Cow::Borrowed(child.name()));
                self.close('}');
            }
            Content::Array(_) | Content::NoItems => self.array(node.children().iter()),
        }
    }
}
