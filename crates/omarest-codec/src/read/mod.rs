//! Reading: from bytes to a value, tolerantly or strictly.

pub(crate) mod atom;
mod batch;
mod blank;
mod context;
mod encoding;
pub(crate) mod json;
pub(crate) mod members;
mod root;
#[doc(hidden)]
mod source;
mod wrapped;
pub(crate) mod xml;

use std::borrow::Cow;

pub use batch::Batch;
pub use blank::report_unset;
pub use context::Context;
use context::Mode;
pub(crate) use encoding::DECLARATION;
use json::JsonReader;
use root::DocumentSlot;
pub use source::{Documents, List, Source, clear, fill, read_as, read_element};
pub use wrapped::unwrap_items;
use xml::XmlReader;

use crate::error::Shown;
use crate::syntax::trim_start;
use crate::{Checked, Deviation, DeviationKind, Document, Error, ErrorKind, Format, Limits, Tree};

/// How to read a document. The default is tolerant, within the default [`Limits`], and tells
/// the format and the encoding from the bytes.
///
/// ```
/// # use omarest_codec::*;
/// # const DEMO: Namespace = Namespace::new("demo", "urn:example:demo");
/// # #[derive(Debug, Element)]
/// # #[oma(root = "note", namespace = DEMO)]
/// # struct Note { text: String, extensions: Extensions }
/// let body = r#"{"note": {"Text": "Hello"}}"#;
///
/// let checked = ReadOptions::new().check::<Note>(body)?;
/// assert_eq!(checked.value.text, "Hello");
/// assert_eq!(checked.deviations[0].kind(), DeviationKind::Spelling);
///
/// assert!(ReadOptions::new().with_strict(true).read::<Note>(body).is_err());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    format: Option<Format>,
    is_strict: bool,
    is_all_or_nothing: bool,
    charset: Option<String>,
    root: Option<String>,
    limits: Limits,
}

impl ReadOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            format: None,
            is_strict: false,
            is_all_or_nothing: false,
            charset: None,
            root: None,
            limits: Limits::new(),
        }
    }

    /// Reads only this format, as when a `Content-Type` names it.
    #[must_use]
    pub fn with_format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Makes every [`Deviation`] an error.
    #[must_use]
    pub fn with_strict(mut self, is_strict: bool) -> Self {
        self.is_strict = is_strict;
        self
    }

    /// Makes a list with an unreadable item an error, as a server needs for a request. Otherwise
    /// such an item is [kept](crate::Extensions::unreadable) and the others are read.
    #[must_use]
    pub fn with_all_or_nothing(mut self, is_all_or_nothing: bool) -> Self {
        self.is_all_or_nothing = is_all_or_nothing;
        self
    }

    /// Names the encoding, as a `Content-Type`'s `charset` does. It yields to a byte-order mark
    /// and overrides an XML declaration (RFC 7303, section 3.2). JSON that is valid UTF-8 ignores it.
    #[must_use]
    pub fn with_charset(mut self, charset: impl Into<String>) -> Self {
        self.charset = Some(charset.into());
        self
    }

    /// Names the one root to read. JSON without that key is then taken as the root's content,
    /// since some gateways leave the wrapper out.
    #[must_use]
    pub fn with_root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// Replaces the limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Reads a document.
    ///
    /// # Errors
    ///
    /// If the input is not a `T`, is past a limit or, in strict reading, deviates.
    pub fn read<T: Document>(&self, bytes: impl AsRef<[u8]>) -> Result<T, Error> {
        let mut slot: Option<T> = None;
        self.fill(&mut slot, bytes.as_ref(), self.mode())?;
        Ok(slot.expect("reading fills the slot or fails"))
    }

    /// Reads a document tolerantly, whether or not these options are strict, and lists its
    /// deviations.
    ///
    /// # Errors
    ///
    /// If the input is not a `T` or is past a limit.
    pub fn check<T: Document>(&self, bytes: impl AsRef<[u8]>) -> Result<Checked<T>, Error> {
        let mut slot: Option<T> = None;
        let deviations: Vec<Deviation> = self.fill(&mut slot, bytes.as_ref(), Mode::Collect)?;
        Ok(Checked { value: slot.expect("reading fills the slot or fails"), deviations })
    }

    fn mode(&self) -> Mode {
        if self.is_strict { Mode::Strict } else { Mode::Tolerant }
    }

    /// After a failure it reads what can be read: the document's lists an item at a time, or itself as the one
    /// item of a list.
    fn fill(&self, slot: &mut dyn DocumentSlot, bytes: &[u8], mode: Mode) -> Result<Vec<Deviation>, Error> {
        let mut is_mislabelled: bool = false;
        let text: Cow<'_, str> = self.decode_noting(bytes, &mut is_mislabelled)?;
        let mut read = |salvages: bool, is_item: bool| {
            let mut cx: Context<'_> = Context::new(Some(&text), self.limits, mode);
            cx.salvages = salvages;
            let format: Format = self.start(is_mislabelled, &mut cx)?;
            if is_item {
                root::as_item(format, slot, cx)
            } else {
                root::document(format, self.root.as_deref(), slot, cx)
            }
        };
        let salvages: bool = mode != Mode::Strict && !self.is_all_or_nothing;
        let may_salvage = |error: &Error| salvages && batch::may_be_an_items(error);
        let whole =
            read(false, false).or_else(|error| if may_salvage(&error) { read(true, false) } else { Err(error) });
        whole.or_else(|error| {
            let may_be_item: bool =
                self.root.is_none() && (error.kind() == ErrorKind::UnknownRoot || may_salvage(&error));
            if may_be_item { read(salvages, true).or(Err(error)) } else { Err(error) }
        })
    }

    /// Reads any document without a schema.
    ///
    /// # Errors
    ///
    /// If the input is ill-formed, is JSON but no object, or is past a limit.
    pub fn read_tree(&self, bytes: impl AsRef<[u8]>) -> Result<Tree, Error> {
        self.tree(bytes.as_ref())
    }

    fn tree(&self, bytes: &[u8]) -> Result<Tree, Error> {
        let mut is_mislabelled: bool = false;
        let text: Cow<'_, str> = self.decode_noting(bytes, &mut is_mislabelled)?;
        let mut cx: Context<'_> = Context::new(Some(&text), self.limits, self.mode());
        root::tree(self.start(is_mislabelled, &mut cx)?, cx)
    }

    /// The text that reading starts from: decoded, and without a byte-order mark.
    ///
    /// # Errors
    ///
    /// If there are too many bytes, or they are invalid in their encoding.
    pub fn decode<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
        self.decode_noting(bytes, &mut false)
    }

    #[inline]
    fn decode_noting<'a>(&self, bytes: &'a [u8], is_mislabelled: &mut bool) -> Result<Cow<'a, str>, Error> {
        let limit = self.limits.document_bytes();
        if bytes.len() > limit {
            let message = format!("the document's size is over the limit of {limit} bytes (document_bytes)");
            return Err(Error::new(ErrorKind::LimitExceeded, message));
        }
        encoding::decode(bytes, self.charset.as_deref(), self.format, is_mislabelled)
    }

    /// Looks at the encoding and the first character.
    fn start(&self, is_mislabelled: bool, cx: &mut Context<'_>) -> Result<Format, Error> {
        if is_mislabelled {
            cx.deviate(
                DeviationKind::Encoding,
                format_args!("the bytes are UTF-8; expected that name for their encoding"),
            )?;
        }
        let text = trim_start(cx.text());
        cx.offset = cx.text().len() - text.len();
        let expected = self.format.map_or("XML or JSON", |format| match format {
            Format::Xml => "XML",
            Format::Json => "a JSON object",
        });
        match (text.as_bytes().first(), self.format) {
            (Some(b'<'), None | Some(Format::Xml)) => Ok(Format::Xml),
            (Some(b'{' | b'['), None | Some(Format::Json)) => Ok(Format::Json),
            // The content of a scalar root, without its wrapper.
            (Some(b'"' | b'-' | b'0'..=b'9' | b'n'), None | Some(Format::Json)) if self.root.is_some() => {
                Ok(Format::Json)
            }
            (None, _) => Err(cx.error(ErrorKind::Syntax, format_args!("the input is empty; expected {expected}"))),
            (Some(_), _) => {
                let start = Shown(text.lines().next().unwrap_or(text));
                Err(cx.error(ErrorKind::Syntax, format_args!("the input starts with `{start}`; expected {expected}")))
            }
        }
    }
}
