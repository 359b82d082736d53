//! An element, an attribute or a JSON member of no known type.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::namespace::{BESIDE_ROOT, XSI};
use crate::schema::TEXT;
use crate::sort::sort_by_key;
use crate::{Error, Format};

/// An XML element or attribute, or a JSON member, kept as it was sent.
///
/// A JSON array is one node for each item, as repeated elements are. Text among children is a
/// child named `$t`. Equality ignores what OMA's formats give no meaning: prefixes, the order of
/// differently named children, and whether a lone value was in an array.
///
/// ```
/// # use omarest_codec::Node;
/// let node = Node::new("place").with_child(Node::attribute("kind", "depot")).with_text("Gate 4");
/// assert_eq!(node.text(), "Gate 4");
/// assert_eq!(node.get("kind").map(Node::text).as_deref(), Some("depot"));
/// ```
#[derive(Clone, Debug)]
pub struct Node {
    /// Shared by the items of an array.
    pub(crate) name: Arc<str>,
    pub(crate) binding: Option<Arc<Binding>>,
    pub(crate) role: Role,
    /// Goes in an array even when alone.
    pub(crate) is_listed: bool,
    pub(crate) content: Content,
    pub(crate) detail: Option<Arc<Detail>>,
}

/// What only a few nodes have.
#[derive(Debug)]
pub(crate) enum Detail {
    /// An item of a list that could not be read, with its text in the input.
    Unreadable { error: Error, source: Option<(Format, Box<str>)> },
    /// An `xsi:type`, with the namespace of the type that it names.
    TypeIn(Arc<Binding>),
}

/// A namespace with the prefix that it came under.
#[derive(Debug)]
pub(crate) struct Binding {
    pub(crate) prefix: Box<str>,
    pub(crate) uri: Box<str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Element,
    Attribute,
    /// A run of XML text among other children.
    Text,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    Null,
    String(String),
    /// In JSON's grammar, digit for digit.
    Number(String),
    Boolean(bool),
    Members(Vec<Node>),
    /// An array in an array.
    Array(Vec<Node>),
    /// Stands in for the items of an empty array.
    NoItems,
}

impl Node {
    /// An empty element in no namespace.
    pub fn new(name: &str) -> Self {
        Self::with_content(name.into(), Content::Null)
    }

    /// An attribute in no namespace.
    pub fn attribute(name: &str, value: impl Into<String>) -> Self {
        Self { role: Role::Attribute, ..Self::with_content(name.into(), Content::String(value.into())) }
    }

    pub(crate) fn with_content(name: Arc<str>, content: Content) -> Self {
        Self { name, binding: None, role: Role::Element, is_listed: false, content, detail: None }
    }

    pub(crate) fn text_run(text: String) -> Self {
        Self { role: Role::Text, ..Self::with_content(TEXT.into(), Content::String(text)) }
    }

    /// Puts the node in a namespace, or in none if `uri` is empty.
    #[must_use]
    pub fn with_namespace(mut self, uri: &str) -> Self {
        self.binding = (!uri.is_empty()).then(|| Arc::new(Binding { prefix: "".into(), uri: uri.into() }));
        self
    }

    /// Appends text.
    #[must_use]
    pub fn with_text(mut self, text: impl Into<String>) -> Self {
        let text: String = text.into();
        self.detail = None;
        match &mut self.content {
            _ if text.is_empty() => {}
            Content::Members(children) => match children.last_mut() {
                Some(Self { role: Role::Text, content: Content::String(run), .. }) => run.push_str(&text),
                _ => children.push(Self::text_run(text)),
            },
            Content::Array(items) => items.push(Self::with_content(self.name.clone(), Content::String(text))),
            _ => self.content = Content::String(self.text().into_owned() + &text),
        }
        self
    }

    /// Appends an element or an attribute.
    #[must_use]
    pub fn with_child(mut self, child: Self) -> Self {
        self.detail = None;
        if let Content::Members(children) | Content::Array(children) = &mut self.content {
            children.push(child);
        } else {
            let text = self.text();
            let run = (!text.is_empty()).then(|| Self::text_run(text.into_owned()));
            self.content = Content::Members(run.into_iter().chain([child]).collect());
        }
        self
    }

    /// The local name, or the JSON key.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The namespace's URI.
    pub fn namespace(&self) -> Option<&str> {
        self.binding.as_ref().map(|binding| &*binding.uri)
    }

    /// Whether this is an XML attribute.
    pub fn is_attribute(&self) -> bool {
        self.role == Role::Attribute
    }

    /// Whether this is a JSON key that stood beside the document's root rather than in it.
    pub fn is_beside_root(&self) -> bool {
        self.role == Role::Element && self.namespace() == Some(BESIDE_ROOT)
    }

    /// The node's own text, without its children's. A number or a boolean gives its spelling.
    pub fn text(&self) -> Cow<'_, str> {
        match &self.content {
            Content::Members(_) => Cow::Owned(self.get_all(TEXT).map(Self::text).collect()),
            content => Cow::Borrowed(content.as_text().unwrap_or_default()),
        }
    }

    /// The attributes, elements and runs of text in this node, in order.
    pub fn children(&self) -> &[Self] {
        match &self.content {
            Content::Members(children) | Content::Array(children) => children,
            _ => &[],
        }
    }

    /// The first child of this name.
    pub fn get(&self, name: &str) -> Option<&Self> {
        self.children().iter().find(|child| child.is_named(name))
    }

    /// The children of this name.
    pub fn get_all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children().iter().filter(move |child| child.is_named(name))
    }

    /// Why this item of a list could not be read as its type, if it is such an item.
    pub fn error(&self) -> Option<&Error> {
        match self.detail.as_deref()? {
            Detail::Unreadable { error, .. } => Some(error),
            Detail::TypeIn(_) => None,
        }
    }

    /// The XML or JSON of an item that has an [`error`](Self::error). It also has what the node's
    /// text shows as U+FFFD, such as half a surrogate pair.
    pub fn source(&self) -> Option<&str> {
        self.source_and_format().map(|(_, text)| text)
    }

    pub(crate) fn source_and_format(&self) -> Option<(Format, &str)> {
        match self.detail.as_deref()? {
            Detail::Unreadable { source, .. } => source.as_ref().map(|(format, text)| (*format, &**text)),
            Detail::TypeIn(_) => None,
        }
    }

    /// The namespace and the local name of the type that an `xsi:type` names.
    pub(crate) fn named_type(&self) -> Option<(&Binding, &str)> {
        let (Detail::TypeIn(binding), Some(text)) = (self.detail.as_deref()?, self.content.as_text()) else {
            return None;
        };
        let text: &str = crate::syntax::trim(text);
        Some((binding, text.split_once(':').map_or(text, |(_, local)| local)))
    }

    pub(crate) fn is_xsi(&self, name: &str) -> bool {
        self.name() == name && self.uri() == XSI
    }

    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.name() == name && self.exists()
    }

    pub(crate) fn exists(&self) -> bool {
        !matches!(self.content, Content::NoItems)
    }

    pub(crate) fn uri(&self) -> &str {
        self.namespace().unwrap_or_default()
    }

    pub(crate) fn mark_list(&mut self, path: &str) -> usize {
        let Content::Members(children) = &mut self.content else {
            return 0;
        };
        let (name, rest) = path.split_once('/').unwrap_or((path, ""));
        let mark = |child: &mut Self| {
            child.is_listed |= rest.is_empty();
            if rest.is_empty() { 1 } else { child.mark_list(rest) }
        };
        children.iter_mut().filter(|child| child.name() == name && child.role == Role::Element).map(mark).sum()
    }
}

impl Content {
    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Null => Some(""),
            Self::String(text) | Self::Number(text) => Some(text),
            Self::Boolean(value) => Some(if *value { "true" } else { "false" }),
            Self::Members(_) | Self::Array(_) | Self::NoItems => None,
        }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.namespace(), self.role) == (&other.name, other.namespace(), other.role)
            && match (&self.content, &other.content) {
                (Content::Members(ours), Content::Members(theirs)) => same_members(ours, theirs),
                (ours, theirs) => match (self.named_type(), other.named_type()) {
                    (Some(ours), Some(theirs)) => (&ours.0.uri, ours.1) == (&theirs.0.uri, theirs.1),
                    _ => ours == theirs,
                },
            }
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, self.content.as_text().filter(|_| !self.is_xsi("type"))).hash(state);
    }
}

/// Equality in which only nodes of one name have an order.
pub(crate) fn same_members(ours: &[Node], theirs: &[Node]) -> bool {
    fn sorted(nodes: &[Node]) -> Vec<&Node> {
        let mut nodes: Vec<&Node> = nodes.iter().filter(|node| node.exists()).collect();
        sort_by_key(&mut nodes, |&node| (node.name(), node.namespace(), node.is_attribute()));
        nodes
    }
    sorted(ours) == sorted(theirs)
}

/// Gathers nodes under their keys, in the order in which the keys first occur.
pub(crate) fn group_by<'a>(
    nodes: &mut dyn Iterator<Item = &'a Node>,
    key_of: &dyn Fn(&'a Node) -> Cow<'a, str>,
) -> Vec<(Cow<'a, str>, Vec<&'a Node>)> {
    let mut groups: Vec<(Cow<'a, str>, Vec<&'a Node>)> = Vec::new();
    let mut indexes: BTreeMap<Cow<'a, str>, usize> = BTreeMap::new();
    for node in nodes {
        let index = *indexes.entry(key_of(node)).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[index].1.push(node);
    }
    groups
}
