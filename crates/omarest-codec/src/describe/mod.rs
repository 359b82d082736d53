//! JSON Schema 2020-12 and XML Schema from the declarations, with the feature `schema`.
//!
//! ```
//! use omarest_codec::describe::Documents;
//! use omarest_codec::{Element, Extensions, Namespace};
//!
//! const SMS: Namespace = Namespace::new("sms", "urn:oma:xml:rest:netapi:sms:1");
//!
//! /// A text to send.
//! #[derive(Element)]
//! #[oma(root = "outboundSMSTextMessage", namespace = SMS)]
//! struct Text {
//!     /// What it says.
//!     message: String,
//!     extensions: Extensions,
//! }
//!
//! let documents = Documents::new("sms").with::<Text>();
//! assert!(documents.to_json_schema().contains("What it says."));
//! assert_eq!(documents.to_xsd()[0].name, "sms.xsd");
//! ```

pub(crate) mod json;
pub(crate) mod model;
pub(crate) mod simple;
pub(crate) mod text;
mod xsd;

use self::model::RootType;
pub use self::simple::SimpleType;
use crate::Document;

/// Some kinds of document, with every type that they hold.
#[derive(Clone, Debug)]
pub struct Documents {
    name: String,
    roots: Vec<RootType>,
}

/// The XML Schema of one namespace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct XsdFile {
    /// The name under which the others import it from the same folder.
    pub name: String,
    /// The schema.
    pub text: String,
}

impl Documents {
    /// An empty set. The name is the JSON Schema's title, and that of the first XSD file without its `.xsd`.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), roots: Vec::new() }
    }

    /// Adds a document, or each of an enum of them.
    #[must_use]
    pub fn with<D: Document>(self) -> Self {
        self.with_roots(model::roots::<D>())
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_roots(mut self, roots: impl IntoIterator<Item = RootType>) -> Self {
        model::add_roots(&mut self.roots, roots);
        self
    }

    /// A JSON Schema that any of the documents fits, with lists and scalars in either style. Of two roots with one
    /// name it has the first.
    pub fn to_json_schema(&self) -> String {
        json::whole(&self.name, &self.roots)
    }

    /// An XML Schema for each namespace. The first is that of the first document, and the others are named by their
    /// prefixes.
    pub fn to_xsd(&self) -> Vec<XsdFile> {
        xsd::files(&self.name, &self.roots)
    }
}
