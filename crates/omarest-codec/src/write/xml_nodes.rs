//! Untyped nodes as XML, with the namespace declarations that they need.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{XmlWriter, escape};
use crate::error::Shown;
use crate::namespace::{XML, XMLNS};
use crate::schema::TEXT;
use crate::syntax::{is_local_name, is_xml_char};
use crate::tree::Content;
use crate::{Error, ErrorKind, Node, Tree};

fn unwritable(message: String) -> Error {
    Error::new(ErrorKind::Unwritable, message)
}

fn check_name(node: &Node) -> Result<(), Error> {
    let name = node.name();
    if let Some(character) = name.chars().find(|&character| !is_xml_char(character)) {
        let code = u32::from(character);
        return Err(unwritable(format!("XML cannot hold the character U+{code:04X} in the name `{}`", Shown(name))));
    }
    if !is_local_name(name) || node.uri() == XMLNS || (node.is_attribute() && name == "xmlns") {
        return Err(unwritable(format!("XML cannot hold the name `{}`", Shown(name))));
    }
    Ok(())
}

fn text_of(node: &Node) -> Result<&str, Error> {
    node.content.as_text().ok_or_else(|| unwritable(format!("XML can hold only text in `{}`", Shown(node.name()))))
}

impl XmlWriter<'_> {
    pub(super) fn tree(&mut self, tree: &Tree) -> Result<(), Error> {
        match tree.root().filter(|root| root.exists()) {
            Some(root) => self.element_node(root),
            None => {
                let count = tree.roots().iter().filter(|root| root.exists()).count();
                Err(unwritable(format!("the document has {count} top-level members; XML holds exactly one root")))
            }
        }
    }

    pub(super) fn element_node(&mut self, node: &Node) -> Result<(), Error> {
        check_name(node)?;
        if !node.exists() {
            return Ok(());
        }
        let (scope, uri) = (self.scope.len(), node.uri());
        let prefix = match node.binding.as_ref().map_or("", |binding| &binding.prefix) {
            "" if uri != XML => Cow::Borrowed(""),
            preferred => self.choose_prefix(preferred, uri),
        };
        let colon = if prefix.is_empty() { "" } else { ":" };
        self.open(&["<", &prefix, colon, node.name(), ">"]);
        let written = self.declare(&prefix, uri).and_then(|()| self.node_content(node));
        written.map_err(|error| error.within(node.name(), 0))?;
        self.close(&["</", &prefix, colon, node.name(), ">"]);
        self.scope.truncate(scope);
        Ok(())
    }

    fn node_content(&mut self, node: &Node) -> Result<(), Error> {
        match &node.content {
            Content::Members(children) => {
                self.attribute_nodes(children)?;
                self.child_nodes(children, children.iter().any(|child| child.name() == TEXT))
            }
            Content::Array(_) => Err(unwritable("XML cannot hold an array in an array".to_owned())),
            _ => escape::xml::<false>(text_of(node)?, self.out),
        }
    }

    /// Adds the attributes among `nodes` to the latest start tag.
    pub(super) fn attribute_nodes(&mut self, nodes: &[Node]) -> Result<(), Error> {
        let mut written: BTreeSet<(&str, &str)> = BTreeSet::new();
        for node in nodes.iter().filter(|node| node.is_attribute() && node.exists()) {
            check_name(node)?;
            if !written.insert((node.name(), node.uri())) {
                return Err(unwritable(format!("XML cannot hold the attribute `{}` twice", Shown(node.name()))));
            }
            let prefix = match &node.binding {
                Some(binding) => self.prefix_for(&binding.prefix, &binding.uri)? + ":",
                None => String::new(),
            };
            let value: Cow<'_, str> = match node.named_type() {
                Some((binding, _)) if self.bound(&binding.prefix) == Some(&binding.uri) => text_of(node)?.into(),
                Some((binding, local)) => format!("{}:{local}", self.prefix_for(&binding.prefix, &binding.uri)?).into(),
                None => text_of(node)?.into(),
            };
            self.attribute(&[" ", &prefix, node.name(), "=\""], &value)
                .map_err(|error| error.within(node.name(), 0))?;
        }
        Ok(())
    }

    /// Writes the elements and the text among `nodes`. Beside text, indentation would be text too.
    pub(super) fn child_nodes(&mut self, nodes: &[Node], is_mixed: bool) -> Result<(), Error> {
        let level = self.level;
        self.level = level.filter(|_| !is_mixed);
        for node in nodes.iter().filter(|node| !node.is_attribute() && node.exists()) {
            if node.name() == TEXT { escape::xml::<false>(text_of(node)?, self.out)? } else { self.element_node(node)? }
        }
        self.level = level;
        Ok(())
    }

    /// The URI that a prefix stands for here.
    pub(super) fn bound(&self, prefix: &str) -> Option<&str> {
        let declared = self.scope.iter().rev().find(|(own, _)| own == prefix).map(|(_, uri)| &**uri);
        let of_root = self.root.filter(|(_, own, _)| *own == prefix).map(|(.., uri)| uri);
        declared.or(of_root).or((prefix == "xml").then_some(XML))
    }

    /// A prefix that is free for `uri` or already stands for it, so that no other is hidden.
    fn choose_prefix<'p>(&self, preferred: &'p str, uri: &str) -> Cow<'p, str> {
        let fits = |prefix: &str| !prefix.is_empty() && self.bound(prefix).is_none_or(|bound| bound == uri);
        let mut prefix = Cow::Borrowed(if uri == XML { "xml" } else { preferred });
        let mut number = self.scope.len();
        while !fits(&prefix) {
            number += 1;
            prefix = Cow::Owned(format!("ns{number}"));
        }
        prefix
    }

    /// A prefix for an attribute of the latest start tag, declared there if need be.
    pub(super) fn prefix_for(&mut self, preferred: &str, uri: &str) -> Result<String, Error> {
        let prefix = self.choose_prefix(preferred, uri).into_owned();
        self.declare(&prefix, uri).map(|()| prefix)
    }

    /// Binds a prefix, or the default namespace, on the latest start tag unless it is so bound.
    pub(super) fn declare(&mut self, prefix: &str, uri: &str) -> Result<(), Error> {
        if self.bound(prefix).unwrap_or_default() != uri {
            self.attribute(&[" xmlns", if prefix.is_empty() { "" } else { ":" }, prefix, "=\""], uri)?;
            self.scope.push((prefix.to_owned().into(), uri.to_owned().into()));
        }
        Ok(())
    }
}
