//! Content that no type describes: unknown members, and whole documents read without a schema.

pub(crate) mod extensions;
mod node;

pub use extensions::Extensions;
pub use node::Node;
pub(crate) use node::{Binding, Content, Detail, Role, group_by};

use crate::{Error, Format, ReadOptions, WriteOptions};

/// Any document, without a schema. It converts by the rules of ParlayREST Common 5.7.
///
/// ```
/// # use omarest_codec::Tree;
/// let mut tree = Tree::from_xml(r#"<pets><dog>Rex</dog><dog/><cat name="Tom"/></pets>"#)?;
/// assert_eq!(tree.to_json(), r#"{"pets":{"dog":["Rex",null],"cat":{"name":"Tom"}}}"#);
///
/// tree.mark_list("pets/cat");
/// assert_eq!(tree.to_json(), r#"{"pets":{"dog":["Rex",null],"cat":[{"name":"Tom"}]}}"#);
/// # Ok::<(), omarest_codec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tree {
    /// Holds the top-level nodes, as a JSON document's outer object does.
    pub(crate) top: Node,
}

impl Tree {
    /// A document with this root.
    pub fn new(root: Node) -> Self {
        Self::from_nodes(vec![root])
    }

    pub(crate) fn from_nodes(nodes: Vec<Node>) -> Self {
        Self { top: Node::with_content("".into(), Content::Members(nodes)) }
    }

    /// Reads XML.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read_tree`].
    pub fn from_xml(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        ReadOptions::new().with_format(Format::Xml).read_tree(bytes)
    }

    /// Reads a JSON object.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read_tree`].
    pub fn from_json(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        ReadOptions::new().with_format(Format::Json).read_tree(bytes)
    }

    /// Reads XML or JSON, whichever the bytes are.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read_tree`].
    pub fn from_slice(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        ReadOptions::new().read_tree(bytes)
    }

    /// Writes XML. JSON does not say what was an attribute, so its keys all become elements.
    ///
    /// # Errors
    ///
    /// If there is not exactly one root, or XML cannot hold a name, a character or a shape.
    pub fn to_xml(&self) -> Result<String, Error> {
        WriteOptions::new(Format::Xml).write_tree(self)
    }

    /// Writes JSON. A lone element is in an array if it came in one or was
    /// [marked](Self::mark_list).
    pub fn to_json(&self) -> String {
        crate::write::default_json(&|writer| writer.node(&self.top))
    }

    /// The top-level nodes: one for XML, any number for JSON.
    pub fn roots(&self) -> &[Node] {
        self.top.children()
    }

    /// The root, if there is exactly one.
    pub fn root(&self) -> Option<&Node> {
        match self.roots() {
            [root] => Some(root),
            _ => None,
        }
    }

    /// Marks the elements at a path such as `Animals/cat` as repeatable, which makes the JSON
    /// structure-aware there. Returns how many there are.
    pub fn mark_list(&mut self, path: &str) -> usize {
        self.top.mark_list(path.trim_matches('/'))
    }
}
