//! An API's namespace, and the root elements in it.

use crate::ScalarStyle;
use crate::schema::{Blank, Label};

pub(crate) const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub(crate) const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// Marks a JSON key that stood beside the root, where XML has no place for it.
pub(crate) const BESIDE_ROOT: &str = "urn:omarest:beside-root";

/// The XML namespace of an API, with the habits of that API's documents.
///
/// ```
/// # use omarest_codec::Namespace;
/// pub const SMS: Namespace = Namespace::new("sms", "urn:oma:xml:rest:netapi:sms:1");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Namespace {
    prefix: &'static str,
    uri: &'static str,
    legacy_uri: Option<&'static str>,
    scalars: ScalarStyle,
}

impl Namespace {
    /// A namespace and the prefix to write it with. An empty `uri` is no namespace.
    ///
    /// # Panics
    ///
    /// If the prefix is not ASCII letters and digits, or the URI would need escaping. In a
    /// constant, that is a compile error.
    pub const fn new(prefix: &'static str, uri: &'static str) -> Self {
        let (bytes, mut at) = (prefix.as_bytes(), 0);
        while at < bytes.len() {
            let fits = bytes[at].is_ascii_alphabetic() || (at > 0 && bytes[at].is_ascii_digit());
            assert!(fits, "a prefix is ASCII letters and digits");
            at += 1;
        }
        Self { prefix, uri: plain(uri), legacy_uri: None, scalars: ScalarStyle::Strings }
    }

    /// Adds an earlier URI. It is read without a deviation, and written
    /// [on request](crate::WriteOptions::with_legacy_namespace).
    ///
    /// # Panics
    ///
    /// As [`new`](Self::new) does.
    #[must_use]
    pub const fn with_legacy_uri(mut self, uri: &'static str) -> Self {
        self.legacy_uri = Some(plain(uri));
        self
    }

    /// Makes [`ScalarStyle::Native`] the default for this API's JSON.
    #[must_use]
    pub const fn with_native_scalars(mut self) -> Self {
        self.scalars = ScalarStyle::Native;
        self
    }

    /// The prefix that is written.
    pub const fn prefix(&self) -> &'static str {
        self.prefix
    }

    /// The URI that is written.
    pub const fn uri(&self) -> &'static str {
        self.uri
    }

    /// The earlier URI, if there is one.
    pub const fn legacy_uri(&self) -> Option<&'static str> {
        self.legacy_uri
    }

    pub(crate) fn scalars(&self) -> ScalarStyle {
        self.scalars
    }

    pub(crate) fn is(&self, uri: &str) -> bool {
        self.uri == uri || self.legacy_uri == Some(uri)
    }
}

const fn plain(uri: &'static str) -> &'static str {
    let (bytes, mut at) = (uri.as_bytes(), 0);
    while at < bytes.len() {
        let fits = bytes[at].is_ascii_graphic() && !matches!(bytes[at], b'<' | b'&' | b'"');
        assert!(fits, "a namespace URI is printable ASCII without <, & or \"");
        at += 1;
    }
    uri
}

/// The root element of a kind of document.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Root {
    label: Label,
    namespace: Namespace,
    aliases: &'static [&'static str],
    qualified: bool,
    holds_documents: bool,
}

/// The derive's way to a [`Root`].
pub const fn root(
    name: &'static str,
    namespace: Namespace,
    aliases: &'static [&'static str],
    qualified: bool,
    holds_documents: bool,
) -> Root {
    let label = Label { name, blank: Blank::Value, is_batch: false, is_all_or_nothing: false, wrapped_item: None };
    Root { label, namespace, aliases, qualified, holds_documents }
}

impl Root {
    /// The element's name, which is also the JSON key.
    pub const fn name(&self) -> &'static str {
        self.label.name
    }

    pub(crate) fn label(&self) -> &Label {
        &self.label
    }

    pub(crate) fn holds_documents(&self) -> bool {
        self.holds_documents
    }

    /// The element's namespace.
    pub const fn namespace(&self) -> &Namespace {
        &self.namespace
    }

    /// Whether the root's descendants are in its namespace too.
    pub(crate) fn is_qualified(&self) -> bool {
        self.qualified
    }

    pub(crate) fn answers_to(&self, name: &str) -> bool {
        crate::schema::answers_to(self.name(), self.aliases, name)
    }
}
