//! Types that stand at the root of a body.

use crate::read::Input;
use crate::value::Source;
use crate::write::{JsonWriter, XmlWriter};
use crate::{Error, Extensions, Format, Node, ReadOptions, Root, WriteOptions};

/// A whole body: an [`Element`](derive@crate::Element) with a `root`, or an enum of such types that
/// derives [`Document`](derive@crate::Document).
///
/// These methods read tolerantly within the default [`Limits`](crate::Limits) and write
/// compactly. [`ReadOptions`] and [`WriteOptions`] offer the rest.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a document",
    note = "give it `#[oma(root = \"...\", namespace = ...)]`, or derive `Document` for an enum of documents"
)]
pub trait Document: Rooted {
    /// Reads XML.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`].
    fn from_xml(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        ReadOptions::new().with_format(Format::Xml).read(bytes)
    }

    /// Reads JSON, with lists and scalars in either style.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`].
    fn from_json(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        ReadOptions::new().with_format(Format::Json).read(bytes)
    }

    /// Reads XML or JSON, whichever the bytes are.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`].
    fn from_slice(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        ReadOptions::new().read(bytes)
    }

    /// Writes XML.
    ///
    /// # Errors
    ///
    /// If the value holds a character or a name that XML cannot.
    fn to_xml(&self) -> Result<String, Error> {
        WriteOptions::new(Format::Xml).write(self)
    }

    /// Writes structure-aware JSON. ParlayREST Common 5.7.2.
    fn to_json(&self) -> String {
        crate::write::default_json(self)
    }

    /// This value's root.
    fn root(&self) -> &'static Root {
        self.own_root()
    }

    /// Every root that this type reads.
    fn roots() -> Vec<&'static Root> {
        let mut roots = Vec::new();
        Self::find_root(&mut |root| {
            roots.push(root);
            false
        });
        roots
    }
}

/// What the derives supply for a [`Document`]. A `root` argument is one that `find_root` gave.
#[doc(hidden)]
pub trait Rooted: Sized {
    /// The root of a list of documents, if a document with this root is read as such a list.
    fn list_for(_root_name: &str) -> Option<&'static Root> {
        None
    }

    fn find_root(accept: &mut impl FnMut(&'static Root) -> bool) -> Option<&'static Root>;

    fn own_root(&self) -> &'static Root;

    fn root_extensions(&self) -> &Extensions;

    /// The root's `clientCorrelator`, if it has such a member.
    fn root_correlator(&mut self) -> Option<&mut Option<String>> {
        None
    }

    /// Reads a body. It is not generic, so the readers are compiled once, in the type's crate.
    fn read_body(root: &'static Root, input: Input<'_, '_>) -> Result<Self, Error>;

    /// Reads the documents that one member of another document holds.
    fn read_nested<S: Source>(root: &'static Root, source: S) -> Result<Vec<Self>, S::Error>;

    fn write_xml_content(&self, writer: &mut XmlWriter<'_>) -> Result<(), Error>;

    fn write_json_content(&self, writer: &mut JsonWriter<'_>);

    #[cfg(feature = "arbitrary")]
    fn generate_document(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self>;

    #[cfg(feature = "schema")]
    fn describe_roots(roots: &mut Vec<crate::describe::model::RootType>);
}

/// Whether `root` is one of `D`'s.
#[inline]
pub fn has_root<D: Rooted>(root: &'static Root) -> bool {
    D::find_root(&mut |own| std::ptr::eq(own, root)).is_some()
}

/// The root of `D` that a name stands for: in this namespace before any other, and spelt
/// exactly before loosely.
pub(crate) fn root_named<D: Rooted>(name: &str, namespace: Option<&str>) -> Option<&'static Root> {
    let is_here = |root: &Root| namespace.is_none_or(|uri| root.namespace().is(uri));
    D::find_root(&mut |root| root.name() == name && is_here(root))
        .or_else(|| D::find_root(&mut |root| root.answers_to(name) && is_here(root)))
        .or_else(|| namespace.and_then(|_| root_named::<D>(name, None)))
}

/// An item in a list of whole documents, which a field marked `#[oma(documents)]` holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_enums, reason = "an entry is known or it is not")]
pub enum Entry<D> {
    /// A document whose root `D` has.
    Known(D),
    /// Any other, or one that [cannot be read](Node::error), as it was sent.
    Unknown(Node),
}

impl<D> Entry<D> {
    /// The document, if its root was known.
    pub fn known(&self) -> Option<&D> {
        match self {
            Self::Known(document) => Some(document),
            Self::Unknown(_) => None,
        }
    }
}

impl<D: Document> From<D> for Entry<D> {
    fn from(document: D) -> Self {
        Self::Known(document)
    }
}
