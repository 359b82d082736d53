//! Bytes to the documents of every OMA API, as XML.

use omarest_common::codec::Format;
use omarest_common::codec::arbitrary::{Error, Result, Unstructured};

use super::documents::{self, AnyDocument};
use super::peer;

/// What is read is well-formed and, once written, reads back equal.
pub fn check(input: &[u8]) -> bool {
    let Some(read) = documents::check(input, Format::Xml) else { return false };
    if !read.is_mended {
        peer::with_root(input, |_| {});
    }
    true
}

/// A valid document.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let style = *u.choose(&documents::styles(Format::Xml))?;
    let written = style.write(&u.arbitrary::<AnyDocument>()?);
    written.map(Vec::from).map_err(|_| Error::IncorrectFormat)
}
