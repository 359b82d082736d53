//! Writing: from a value to text.

pub(crate) mod escape;
mod indent;
mod json;
pub(crate) mod json_keys;
mod json_nodes;
pub(crate) mod serialize;
#[doc(hidden)]
mod view;
mod xml;
mod xml_nodes;

use json::JsonWriter;
pub use view::{AnyDocument, AnyElement, Sink, View};
use xml::XmlWriter;

use crate::{Document, Error, Format, Tree};

/// Room for a typical document, so that writing one allocates once.
const FIRST_CAPACITY: usize = 1024;

/// How JSON spells a list of one. ParlayREST Common 5.7.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ListStyle {
    /// A member that can repeat is always an array (5.7.2).
    #[default]
    StructureAware,
    /// Only a member that does repeat is an array (5.7.1).
    General,
}

/// How JSON spells numbers and booleans.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ScalarStyle {
    /// `"900"` and `"true"`, as in the examples of Common, Chat and the Notification Channel.
    Strings,
    /// `900` and `true`, as in the examples of NMS.
    Native,
}

/// How to write a document. The default is compact, structure-aware, and spells numbers and
/// booleans as the document's API does.
///
/// ```
/// # use omarest_codec::*;
/// # const DEMO: Namespace = Namespace::new("demo", "urn:example:demo");
/// # #[derive(Debug, Element)]
/// # #[oma(root = "scores", namespace = DEMO)]
/// # pub struct Scores { pub score: Vec<u32>, pub extensions: Extensions }
/// let scores = Scores::new().with_score([7_u32]);
/// assert_eq!(scores.to_json(), r#"{"scores":{"score":["7"]}}"#);
///
/// let options = WriteOptions::new(Format::Json).with_lists(ListStyle::General).with_scalars(ScalarStyle::Native);
/// assert_eq!(options.write(&scores)?, r#"{"scores":{"score":7}}"#);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteOptions {
    format: Format,
    lists: ListStyle,
    scalars: Option<ScalarStyle>,
    is_pretty: bool,
    uses_legacy_namespace: bool,
}

impl WriteOptions {
    /// The defaults for a format.
    pub const fn new(format: Format) -> Self {
        Self { format, lists: ListStyle::StructureAware, scalars: None, is_pretty: false, uses_legacy_namespace: false }
    }

    /// Replaces the format.
    #[must_use]
    pub const fn with_format(mut self, format: Format) -> Self {
        self.format = format;
        self
    }

    /// Chooses how JSON spells a list of one.
    #[must_use]
    pub const fn with_lists(mut self, lists: ListStyle) -> Self {
        self.lists = lists;
        self
    }

    /// Chooses how JSON spells numbers and booleans. Unknown members keep their own spelling.
    #[must_use]
    pub const fn with_scalars(mut self, scalars: ScalarStyle) -> Self {
        self.scalars = Some(scalars);
        self
    }

    /// Puts each member on a line of its own, indented.
    #[must_use]
    pub const fn with_pretty(mut self, is_pretty: bool) -> Self {
        self.is_pretty = is_pretty;
        self
    }

    /// Writes a namespace's earlier URI where it has one, such as ParlayREST's for Common.
    #[must_use]
    pub const fn with_legacy_namespace(mut self, uses_legacy_namespace: bool) -> Self {
        self.uses_legacy_namespace = uses_legacy_namespace;
        self
    }

    /// The format that is written.
    pub const fn format(&self) -> Format {
        self.format
    }

    /// Writes a document.
    ///
    /// # Errors
    ///
    /// For XML, if the value holds a character or a name that XML cannot. Never for JSON.
    pub fn write<T: Document>(&self, document: &T) -> Result<String, Error> {
        self.write_any(document.root_element())
    }

    fn write_any(&self, document: AnyDocument<'_>) -> Result<String, Error> {
        let mut out = String::with_capacity(FIRST_CAPACITY);
        self.append(document, &mut out).map(|()| out)
    }

    /// Appends a document to a buffer, which is unchanged after an error.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    pub fn write_into<T: Document>(&self, document: &T, out: &mut String) -> Result<(), Error> {
        self.append(document.root_element(), out)
    }

    fn append(&self, document: AnyDocument<'_>, out: &mut String) -> Result<(), Error> {
        match self.format {
            Format::Xml => self.xml(out, &|writer| writer.document(document)),
            Format::Json => {
                self.json(out, &|writer| writer.body(document));
                Ok(())
            }
        }
    }

    /// Writes an untyped document.
    ///
    /// # Errors
    ///
    /// As [`Tree::to_xml`]. Never for JSON.
    pub fn write_tree(&self, tree: &Tree) -> Result<String, Error> {
        let mut out = String::with_capacity(FIRST_CAPACITY);
        match self.format {
            Format::Xml => self.xml(&mut out, &|writer| writer.tree(tree))?,
            Format::Json => self.json(&mut out, &|writer| writer.node(&tree.top)),
        }
        Ok(out)
    }

    fn xml(&self, out: &mut String, write: &dyn Fn(&mut XmlWriter<'_>) -> Result<(), Error>) -> Result<(), Error> {
        let start = out.len();
        write(&mut XmlWriter::new(out, self)).inspect_err(|_| out.truncate(start))
    }

    fn json(&self, out: &mut String, write: &dyn Fn(&mut JsonWriter<'_>)) {
        let start = out.len();
        write(&mut JsonWriter::new(out, self));
        if self.is_pretty {
            let compact = out.split_off(start);
            indent::json(&compact, out);
        }
    }
}

pub(crate) fn default_json(write: &dyn Fn(&mut JsonWriter<'_>)) -> String {
    let mut out = String::with_capacity(FIRST_CAPACITY);
    WriteOptions::new(Format::Json).json(&mut out, write);
    out
}
