//! Untyped nodes as JSON. ParlayREST Common 5.7.1.

use std::borrow::Cow;

use super::{JsonWriter, ListStyle, escape, indent};
use crate::tree::{Content, Role, group_by};
use crate::{Format, Node};

/// What nodes are in JSON, for the writer and for serde alike.
pub(super) enum Shape<'n> {
    Null,
    String(Cow<'n, str>),
    /// A number or a boolean.
    Bare(&'n str),
    Object(&'n [Node]),
    Array(Vec<&'n Node>),
    One(&'n Node),
}

impl<'n> Shape<'n> {
    /// The value of a key that these nodes share.
    pub(super) fn of_group(mut group: Vec<&'n Node>, lists: ListStyle) -> Self {
        let needs_array = |node: &Node| {
            matches!(node.content, Content::Array(_)) || (node.is_listed && lists == ListStyle::StructureAware)
        };
        group.retain(|node| node.exists());
        match *group.as_slice() {
            [_, _, ..] if group.iter().all(|node| node.role == Role::Text) => {
                Self::String(group.iter().map(|node| node.text()).collect::<String>().into())
            }
            [only] if !needs_array(only) => Self::One(only),
            _ => Self::Array(group),
        }
    }

    pub(super) fn of(node: &'n Node) -> Self {
        let is_nil = |node: &Node| node.is_xsi("nil") && node.text() == "true";
        match &node.content {
            Content::Null => Self::Null,
            Content::Members(children) if matches!(&children[..], [only] if is_nil(only)) => Self::Null,
            Content::Members(children) => Self::Object(children),
            Content::String(text) => Self::String(Cow::Borrowed(text)),
            Content::Number(_) | Content::Boolean(_) => Self::Bare(node.content.as_text().unwrap_or_default()),
            Content::Array(_) | Content::NoItems => Self::Array(node.children().iter().collect()),
        }
    }
}

impl JsonWriter<'_> {
    /// Writes nodes as members of the open object, those with one key as one array.
    pub(super) fn members<'n>(
        &mut self,
        nodes: &mut dyn Iterator<Item = &'n Node>,
        key_of: &dyn Fn(&'n Node) -> Cow<'n, str>,
    ) {
        for (key, group) in group_by(nodes, key_of) {
            self.key(&key);
            self.shape(Shape::of_group(group, self.lists));
            self.out.push(',');
        }
    }

    pub(crate) fn node(&mut self, node: &Node) {
        match node.source_and_format() {
            // Only the source has half a surrogate pair or a repeated key.
            Some((Format::Json, source)) => indent::compact_json(source, self.out),
            _ => self.shape(Shape::of(node)),
        }
    }

    fn shape(&mut self, shape: Shape<'_>) {
        match shape {
            Shape::Null => self.out.push_str("null"),
            Shape::String(text) => escape::json(&text, self.out),
            Shape::Bare(text) => self.out.push_str(text),
            Shape::One(node) => self.node(node),
            Shape::Object(children) => {
                self.out.push('{');
                self.members(&mut children.iter(), &|child| Cow::Borrowed(child.name()));
                self.close('}');
            }
            Shape::Array(items) => {
                self.out.push('[');
                for item in items {
                    self.node(item);
                    self.out.push(',');
                }
                self.close(']');
            }
        }
    }
}
