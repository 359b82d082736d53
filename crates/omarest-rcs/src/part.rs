//! Documents in MIME parts.

use crate::codec::multipart::{Bytes, MediaType, Part};
use crate::codec::{Document, Format, ReadOptions};
use crate::error::PAYLOAD;
use crate::{Error, ErrorKind};

/// `media_type` is in lower case.
pub(crate) fn has_type(part: &Part, media_type: &str) -> bool {
    part.content_type().is_some_and(|own| own.essence() == media_type)
}

/// A leaf's bytes, and the options that read them as XML in the part's character set.
pub fn xml_of(part: &Part) -> Result<(&Bytes, ReadOptions), Error> {
    document(part, Format::Xml)
}

pub(crate) fn document(part: &Part, format: Format) -> Result<(&Bytes, ReadOptions), Error> {
    part.fault().cloned().map_or(Ok(()), Err)?;
    let bytes: &Bytes = part
        .content()
        .ok_or_else(|| Error::new(ErrorKind::Invalid, PAYLOAD, format!("expected {format}, not a multipart")))?;
    let mut options: ReadOptions = ReadOptions::new().with_format(format);
    if let Some(charset) = part.content_type().and_then(MediaType::charset) {
        options = options.with_charset(charset);
    }
    Ok((bytes, options))
}

pub(crate) fn read_xml<D: Document>(part: &Part) -> Result<D, Error> {
    let (bytes, options) = xml_of(part)?;
    Ok(options.read(bytes)?)
}
