//! The JSON keys of unknown members.
//!
//! A key is the local name (ParlayREST Common 5.7.1). That section forbids two members that
//! would then share a key, but XML that has them is still read. So an unknown member that would
//! be taken for a declared one is marked: `@name` for an attribute, `{namespace}name` otherwise.
//! So is a key from beside the root, in JSON that has no such place.

use std::borrow::Cow;

use crate::Node;
use crate::schema::Schema;
use crate::tree::Role;

pub(super) fn spell<'a>(node: &'a Node, schema: &Schema) -> Cow<'a, str> {
    let name = node.name();
    if !node.is_beside_root() && schema.find(name).is_none() {
        Cow::Borrowed(name)
    } else if node.is_attribute() {
        Cow::Owned(format!("@{name}"))
    } else {
        Cow::Owned(format!("{{{}}}{name}", node.uri()))
    }
}

/// An empty node that [`spell`] gives this key for.
pub(crate) fn parse(key: &str, schema: &Schema) -> Node {
    let marked = match (key.strip_prefix('@'), key.strip_prefix('{').and_then(|rest| rest.split_once('}'))) {
        (Some(name), _) => Some(Node { role: Role::Attribute, ..Node::new(name) }),
        (_, Some((uri, name))) => Some(Node::new(name).with_namespace(uri)),
        _ => None,
    };
    marked.filter(|node| spell(node, schema) == key).unwrap_or_else(|| Node::new(key))
}
