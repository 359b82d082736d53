//! Elements and attributes of no known type.

use std::sync::Arc;

use super::attributes::Attribute;
use super::namespaces::Resolved;
use super::tokens::XmlReader;
use crate::namespace::XSI;
use crate::syntax::is_blank;
use crate::tree::{Content, Detail, Role};
use crate::{Error, Node};

impl XmlReader<'_> {
    /// Reads a child that the schema does not have.
    pub(super) fn unknown_element(&mut self) -> Result<Node, Error> {
        let (name, _) = self.element_name()?;
        self.cx.unknown("element", name)?;
        self.node(self.cx.depth() + 1)
    }

    /// Keeps an attribute that the schema does not have.
    pub(super) fn unknown_attribute(&mut self, attribute: &Attribute<'_>) -> Result<Node, Error> {
        // Any element may name its own type.
        if attribute.name != "type" || self.uri(attribute.namespace) != XSI {
            self.cx.unknown("attribute", attribute.name)?;
        }
        self.attribute_node(attribute)
    }

    fn attribute_node(&mut self, attribute: &Attribute<'_>) -> Result<Node, Error> {
        let mut node = self.named_node(attribute.name, attribute.namespace)?;
        if node.is_xsi("type")
            && let Some(binding) = self.binding(self.namespace_in(&attribute.value))
        {
            self.cx.admit_node(binding.uri.len())?;
            node.detail = Some(Arc::new(Detail::TypeIn(binding)));
        }
        Ok(Node { role: Role::Attribute, content: Content::String(attribute.value.to_string()), ..node })
    }

    fn named_node(&mut self, name: &str, namespace: Resolved) -> Result<Node, Error> {
        let binding = self.binding(namespace);
        self.cx
            .admit_node(name.len() + binding.as_ref().map_or(0, |binding| binding.prefix.len() + binding.uri.len()))?;
        Ok(Node { binding, ..Node::new(name) })
    }

    /// Reads the element whose start tag is the latest.
    pub(crate) fn node(&mut self, depth: usize) -> Result<Node, Error> {
        self.cx.check_depth(depth)?;
        let (name, namespace) = self.element_name()?;
        let mut node = self.named_node(name, namespace)?;
        if !self.is_keeping_item && self.skip_nil()? {
            return Ok(node);
        }
        let attributes = std::mem::take(&mut self.attributes);
        let children = attributes.iter().map(|attribute| self.attribute_node(attribute));
        let mut children: Vec<Node> = children.collect::<Result<_, Error>>()?;
        let (mut has_elements, mut has_words) = (false, false);
        loop {
            let (text, starts_child) = self.text_run()?;
            if children.is_empty() && !starts_child {
                node.content = if text.is_empty() { Content::Null } else { Content::String(text.into_owned()) };
                return Ok(node);
            }
            // There is at most one more run than there are elements, which are counted.
            if !text.is_empty() {
                has_words |= !is_blank(&text);
                children.push(Node::text_run(text.into_owned()));
            }
            if !starts_child {
                break;
            }
            has_elements = true;
            children.push(self.node(depth + 1)?);
        }
        if has_elements && !has_words {
            children.retain(|child| child.role != Role::Text);
        }
        children.shrink_to_fit();
        node.content = Content::Members(children);
        Ok(node)
    }
}
