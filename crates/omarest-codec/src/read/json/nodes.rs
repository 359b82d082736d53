//! JSON members of no known type.

use std::sync::Arc;

use super::JsonReader;
use crate::tree::Content;
use crate::value::Atom;
use crate::{Error, Node};

impl JsonReader<'_> {
    /// Reads a value into one node, or an array into one for each item. `blank` has their name and marks.
    pub(super) fn nodes(&mut self, blank: &Node, depth: usize, out: &mut Vec<Node>) -> Result<(), Error> {
        self.cx.check_depth(depth)?;
        let is_from_serde: bool = self.cx.is_detached();
        let content: Content = match self.peek() {
            b'{' => Content::Members(self.node_members(depth + 1)?),
            b'[' if blank.is_listed => {
                let mut items: Vec<Node> = Vec::new();
                self.each(b']', |reader| reader.nodes(blank, depth + 1, &mut items))?;
                Content::Array(items)
            }
            b'[' => {
                let (item, before): (Node, usize) = (Node { is_listed: true, ..blank.clone() }, out.len());
                self.each(b']', |reader| reader.nodes(&item, depth, out))?;
                if out.len() > before {
                    return Ok(());
                }
                Content::NoItems
            }
            first => match self.atom(first)?.0 {
                Atom::Null => Content::Null,
                Atom::Text(text) | Atom::String(text) => Content::String(text.to_owned()),
                Atom::Number(digits) => {
                    let respelt: Option<String> = is_from_serde.then(|| as_float(digits)).flatten();
                    Content::Number(respelt.unwrap_or_else(|| digits.to_owned()))
                }
                Atom::Boolean(value) => Content::Boolean(value),
            },
        };
        self.cx.admit_node(blank.name.len() + blank.uri().len())?;
        out.push(Node { content, ..blank.clone() });
        Ok(())
    }

    /// Reads the members of the object that was peeked, which stand at `depth`.
    pub(super) fn node_members(&mut self, depth: usize) -> Result<Vec<Node>, Error> {
        let mut nodes: Vec<Node> = Vec::new();
        self.each(b'}', |reader| {
            let blank: Node = Node::with_content(Arc::from(reader.key()?), Content::Null);
            reader.nodes(&blank, depth, &mut nodes)
        })?;
        nodes.shrink_to_fit();
        Ok(nodes)
    }

    /// Reads the value of a key that the schema does not have.
    #[cold]
    pub(super) fn unknown(&mut self, blank: &Node, is_allowed: bool, out: &mut Vec<Node>) -> Result<(), Error> {
        if !is_allowed {
            self.cx.unknown(if blank.is_beside_root() { "key beside the root" } else { "key" }, blank.name())?;
        }
        self.nodes(blank, self.cx.depth() + 1, out)
    }
}

/// A float's spelling of the same value. `Serialize` gives that one as a number, and any other as a string.
fn as_float(digits: &str) -> Option<String> {
    let mantissa: &str = digits.split(['e', 'E']).next()?;
    let number: f64 = digits.parse().ok().filter(|_| mantissa.len() <= 15)?;
    let is_zero: bool = mantissa.bytes().all(|byte| b"-0.".contains(&byte));
    (number.is_normal() || is_zero).then(|| number.to_string()).filter(|text| text.len() <= 16)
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
