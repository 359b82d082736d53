//! One MIME entity as a value.

use std::borrow::Cow;

use bytes::Bytes;

use super::error::excerpt;
use super::transfer::{self, TransferEncoding};
use super::{Disposition, Error, ErrorKind, MediaType, charset, cid};

pub(super) const CONTENT_TYPE: &str = "Content-Type";
pub(super) const CONTENT_DISPOSITION: &str = "Content-Disposition";
pub(super) const CONTENT_ID: &str = "Content-ID";

/// A MIME entity: a leaf with content, or a multipart with more parts (RFC 2045, RFC 2046).
///
/// A boundary and a Content-Length only frame the content, so they are not part of the value and a
/// part that is written and read back equals the original. Cloning shares the content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub(super) content_type: Option<MediaType>,
    pub(super) disposition: Option<Disposition>,
    pub(super) content_id: Option<String>,
    pub(super) headers: Vec<(String, String)>,
    pub(super) content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Leaf(Bytes),
    Parts(Vec<Part>),
    Faulty(Box<Faulty>),
}

/// What follows a part's last sound header, as it came.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Faulty {
    pub(super) bytes: Bytes,
    /// Whether the bytes start at a bad header line, and not after the blank one.
    pub(super) is_in_headers: bool,
    pub(super) error: Error,
}

impl Part {
    /// A leaf of the given media type.
    pub fn new(content_type: impl Into<MediaType>, content: impl Into<Bytes>) -> Self {
        Self { content_type: Some(content_type.into()), ..Self::untyped(content) }
    }

    /// A leaf with no Content-Type.
    pub fn untyped(content: impl Into<Bytes>) -> Self {
        Self {
            content_type: None,
            disposition: None,
            content_id: None,
            headers: Vec::new(),
            content: Content::Leaf(content.into()),
        }
    }

    /// A leaf of type `text/plain; charset=utf-8`.
    pub fn plain_text(text: impl Into<String>) -> Self {
        Self::new("text/plain; charset=utf-8", text.into())
    }

    /// A multipart of the given type, such as `multipart/related`. The writer picks the boundary.
    pub fn multipart(content_type: impl Into<MediaType>, parts: impl IntoIterator<Item = Part>) -> Self {
        Self::new(content_type, Bytes::new()).holding(parts.into_iter().collect())
    }

    /// A multipart of type `multipart/mixed`.
    pub fn mixed(parts: impl IntoIterator<Item = Part>) -> Self {
        Self::multipart("multipart/mixed", parts)
    }

    pub(super) fn holding(mut self, parts: Vec<Part>) -> Self {
        self.content_type = self.content_type.map(|own| own.without_parameter("boundary"));
        self.content = Content::Parts(parts);
        self
    }

    /// Sets the file name, which may be any text. A part with no disposition becomes an
    /// `attachment`.
    #[must_use]
    pub fn with_filename(mut self, name: impl Into<String>) -> Self {
        let disposition = self.disposition.take().unwrap_or_else(|| "attachment".into());
        self.with_disposition(disposition.with_parameter("filename", name))
    }

    /// Sets the Content-ID, given with or without its angle brackets.
    #[must_use]
    pub fn with_content_id(mut self, id: impl Into<String>) -> Self {
        self.content_id = Some(cid::without_brackets(id.into().trim_ascii()).to_owned());
        self
    }

    /// Sets the Content-Disposition, and with it the file name.
    #[must_use]
    pub fn with_disposition(mut self, disposition: impl Into<Disposition>) -> Self {
        self.disposition = Some(disposition.into());
        self
    }

    /// Removes the Content-Disposition, and with it the file name.
    #[must_use]
    pub fn without_disposition(mut self) -> Self {
        self.disposition = None;
        self
    }

    /// Adds a header. Writing fails if its name is malformed or its value holds a line break.
    ///
    /// Content-Type, Content-Disposition and Content-ID replace the part's own, and Content-Length
    /// is left out. With a Content-Transfer-Encoding of `base64` or `quoted-printable`, the writer
    /// encodes the content.
    #[must_use]
    pub fn with_header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        let (name, value): (String, String) = (name.into(), value.into());
        let value = value.trim_matches([' ', '\t']);
        let is = |known: &str| name.eq_ignore_ascii_case(known);
        if is(CONTENT_TYPE) {
            let mut content_type = MediaType::from(value);
            if self.is_multipart() {
                content_type = content_type.without_parameter("boundary");
            }
            self.content_type = Some(content_type);
        } else if is(CONTENT_DISPOSITION) {
            return self.with_disposition(value);
        } else if is(CONTENT_ID) {
            return self.with_content_id(value);
        } else if is(transfer::HEADER) && value == "8 bit" {
            // The Chat specification's examples misspell it so.
            self.headers.push((name, "8bit".to_owned()));
        } else if !is("Content-Length") {
            self.headers.push((name, value.to_owned()));
        }
        self
    }

    /// Removes every header of this name from [`headers`](Self::headers).
    #[must_use]
    pub fn without_header(self, name: &str) -> Self {
        self.with_only_headers(|own| !own.eq_ignore_ascii_case(name))
    }

    /// Keeps those of the [`headers`](Self::headers) whose name passes the test.
    #[must_use]
    pub fn with_only_headers(mut self, mut keep: impl FnMut(&str) -> bool) -> Self {
        self.headers.retain(|(name, _)| keep(name));
        self
    }

    /// The Content-Type. A multipart's has no `boundary`.
    pub fn content_type(&self) -> Option<&MediaType> {
        self.content_type.as_ref()
    }

    /// The Content-Disposition.
    pub fn disposition(&self) -> Option<&Disposition> {
        self.disposition.as_ref()
    }

    /// The disposition's `filename`. The sender chose it: do not use it as a path unchecked.
    pub fn filename(&self) -> Option<&str> {
        self.disposition()?.parameter("filename")
    }

    /// The Content-ID without its angle brackets.
    pub fn content_id(&self) -> Option<&str> {
        self.content_id.as_deref()
    }

    /// The first of the [`headers`](Self::headers) with this name, in any letter case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// The headers other than Content-Type, Content-Disposition and Content-ID, unfolded and in
    /// order.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub(super) fn transfer_encoding(&self) -> Option<TransferEncoding> {
        TransferEncoding::named(self.header(transfer::HEADER)?)
    }

    /// A leaf's bytes, with base64 or quoted-printable undone unless it has a [`fault`](Self::fault). A multipart has none.
    pub fn content(&self) -> Option<&Bytes> {
        match &self.content {
            Content::Leaf(bytes) => Some(bytes),
            Content::Faulty(faulty) => Some(&faulty.bytes),
            Content::Parts(_) => None,
        }
    }

    /// Why this leaf could not be decoded, if it was [kept](super::Limits::with_faulty_parts_kept) all the same. Its
    /// content is then what followed its last sound header, and is written back as it came.
    pub fn fault(&self) -> Option<&Error> {
        if let Content::Faulty(faulty) = &self.content { Some(&faulty.error) } else { None }
    }

    /// A leaf's content as text in its `charset`, or in UTF-8 if it names none.
    ///
    /// # Errors
    ///
    /// The part is a multipart or has a fault, its character set is unknown, or its bytes are invalid in it.
    pub fn text(&self) -> Result<Cow<'_, str>, Error> {
        self.fault().cloned().map_or(Ok(()), Err)?;
        let refuse = |message: String| Error::new(ErrorKind::Encoding, message);
        let bytes = self.content().ok_or_else(|| refuse("a multipart is not text".to_owned()))?;
        let name = self.content_type().and_then(MediaType::charset).unwrap_or("utf-8");
        charset::decode(name, bytes).ok_or_else(|| refuse(format!("the content cannot be read as {}", excerpt(name))))
    }

    /// Whether this holds parts rather than content.
    pub fn is_multipart(&self) -> bool {
        matches!(self.content, Content::Parts(_))
    }

    /// A multipart's first level of parts. A leaf has none.
    pub fn parts(&self) -> &[Part] {
        match &self.content {
            Content::Leaf(_) | Content::Faulty(_) => &[],
            Content::Parts(parts) => parts,
        }
    }

    /// Takes out the [`parts`](Self::parts).
    pub fn into_parts(self) -> Vec<Part> {
        match self.content {
            Content::Leaf(_) | Content::Faulty(_) => Vec::new(),
            Content::Parts(parts) => parts,
        }
    }

    /// This part and all those within it, each before its own parts.
    pub fn descendants(&self) -> impl Iterator<Item = &Part> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(part.parts().iter().rev());
            Some(part)
        })
    }

    /// The leaves at every level, in order. A leaf gives itself.
    pub fn leaves(&self) -> impl Iterator<Item = &Part> {
        self.descendants().filter(|part| !part.is_multipart())
    }

    /// The number of decoded bytes in all the leaves.
    pub fn size(&self) -> usize {
        self.leaves().filter_map(Part::content).fold(0, |sum, bytes| sum.saturating_add(bytes.len()))
    }

    /// The first part at any level, this one included, that a `cid:` URL names (RFC 2392).
    pub fn resolve(&self, cid_url: &str) -> Option<&Part> {
        let id = cid::cid_to_content_id(cid_url);
        self.descendants().find(|part| part.content_id() == Some(&id))
    }

    /// The `cid:` URL that names this part, if it has a Content-ID (RFC 2392).
    pub fn cid_url(&self) -> Option<String> {
        self.content_id().map(cid::content_id_to_cid)
    }
}
