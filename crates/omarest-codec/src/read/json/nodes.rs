//! JSON members of no known type.

use std::sync::Arc;

use serde::de::{MapAccess, SeqAccess};

use super::visitor::{Any, Shape, next_name};
use crate::read::Context;
use crate::syntax::is_json_number;
use crate::tree::Content;
use crate::value::Atom;
use crate::{Error, Node};

/// With serde_json's `arbitrary_precision`, which any crate in the user's program can turn on,
/// a number arrives as an object with this one key.
const PRECISE_NUMBER: &str = "$serde_json::private::Number";

/// Reads a member's value into one node, or an array into one for each item.
pub(super) struct Nodes<'r> {
    /// The nodes' name and marks.
    pub(super) blank: &'r Node,
    pub(super) out: &'r mut Vec<Node>,
    pub(super) depth: usize,
}

impl Nodes<'_> {
    fn push(self, content: Content, cx: &mut Context<'_>) -> Result<(), Error> {
        cx.check_depth(self.depth)?;
        cx.admit_node(self.blank.name.len() + self.blank.uri().len())?;
        self.out.push(Node { content, ..self.blank.clone() });
        Ok(())
    }
}

impl Shape for Nodes<'_> {
    type Output = ();

    fn atom(self, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<(), Error> {
        let content = match atom {
            Atom::Null => Content::Null,
            Atom::Text(text) | Atom::String(text) => Content::String(text.to_owned()),
            Atom::Unsigned(number) => Content::Number(number.to_string()),
            Atom::Number(digits) => Content::Number(digits.to_owned()),
            Atom::Boolean(value) => Content::Boolean(value),
        };
        self.push(content, cx)
    }

    fn object<'de, A: MapAccess<'de>>(self, object: A, cx: &mut Context<'_>) -> Result<(), A::Error> {
        cx.lift(cx.check_depth(self.depth))?;
        let children = members(object, self.depth + 1, cx)?;
        let content = precise_number(&children).map(str::to_owned).map_or(Content::Members(children), Content::Number);
        let pushed = self.push(content, cx);
        cx.lift(pushed)
    }

    fn array<'de, A: SeqAccess<'de>>(self, mut array: A, cx: &mut Context<'_>) -> Result<(), A::Error> {
        cx.lift(cx.check_depth(self.depth))?;
        let (blank, is_nested) = (&Node { is_listed: true, ..self.blank.clone() }, self.blank.is_listed);
        let (mut inner, before) = (Vec::new(), self.out.len());
        let (out, depth) = if is_nested { (&mut inner, self.depth + 1) } else { (&mut *self.out, self.depth) };
        while array.next_element_seed(Any(Nodes { blank, out, depth }, cx))?.is_some() {}
        let pushed = match (is_nested, self.out.len() == before) {
            (true, _) => self.push(Content::Array(inner), cx),
            (false, true) => self.push(Content::NoItems, cx),
            (false, false) => Ok(()),
        };
        cx.lift(pushed)
    }
}

/// Reads an object's members, which stand at `depth`.
pub(super) fn members<'de, A: MapAccess<'de>>(
    mut object: A,
    depth: usize,
    cx: &mut Context<'_>,
) -> Result<Vec<Node>, A::Error> {
    let mut nodes = Vec::new();
    while let Some(name) = next_name(&mut object, cx)? {
        let blank = &Node::with_content(Arc::from(name), Content::Null);
        object.next_value_seed(Any(Nodes { blank, out: &mut nodes, depth }, cx))?;
    }
    nodes.shrink_to_fit();
    Ok(nodes)
}

pub(super) fn precise_number(members: &[Node]) -> Option<&str> {
    let [Node { name, content: Content::String(digits), .. }] = members else {
        return None;
    };
    (&**name == PRECISE_NUMBER && is_json_number(digits)).then_some(digits)
}

/// The atom that a node holds, if it has no structure.
pub(super) fn atom_of(node: &Node) -> Option<Atom<'_>> {
    match &node.content {
        Content::Null => Some(Atom::Null),
        Content::String(text) => Some(Atom::String(text)),
        Content::Number(digits) => Some(Atom::Number(digits)),
        Content::Boolean(value) => Some(Atom::Boolean(*value)),
        Content::Members(_) | Content::Array(_) | Content::NoItems => None,
    }
}
