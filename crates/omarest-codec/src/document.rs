//! Types that stand at the root of a body.

use crate::read::Source;
use crate::roots::Roots;
use crate::write::AnyDocument;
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
        crate::write::default_json(&|writer| writer.body(self.root_element()))
    }

    /// This value's root.
    fn root(&self) -> &'static Root {
        self.root_element().0
    }

    /// Every root that this type reads.
    fn roots() -> Vec<&'static Root> {
        Self::ROOT_SET.to_vec()
    }
}

/// What the derives supply for a [`Document`]. A `root` argument is one of the `ROOT_SET`.
#[doc(hidden)]
pub trait Rooted: Sized {
    const ROOT_SET: Roots;

    /// As [`Value::read`](crate::value::Value::read), for the root's content.
    fn read_root(root: &'static Root, slot: &mut Option<Self>, source: &mut Source<'_, '_>) -> Result<bool, Error>;

    fn root_element(&self) -> AnyDocument<'_>;

    fn root_extensions(&mut self) -> &mut Extensions;

    /// The root's `clientCorrelator`, if it has such a member.
    fn root_correlator(&mut self) -> Option<&mut Option<String>> {
        None
    }

    #[cfg(feature = "arbitrary")]
    fn generate_document(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self>;

    #[cfg(feature = "schema")]
    fn describe_roots(roots: &mut Vec<crate::describe::model::RootType>);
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
