//! Bytes to the documents of every OMA API, as XML.

use omarest_common::codec::Format;
use omarest_common::codec::arbitrary::{Error, Result, Unstructured};

use super::documents::{self, AnyDocument};
use super::peer;

/// What is read is well-formed and, once written, reads back equal.
pub fn check(input: &[u8]) -> bool {
    let is_read: bool = documents::check(input, Format::Xml);
    if is_read && !documents::has_ill_formed_item(input) {
        peer::with_root(input, |_| {});
    }
    is_read
}

/// A valid document.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let style = *u.choose(&documents::styles(Format::Xml))?;
    let written = style.write(&u.arbitrary::<AnyDocument>()?);
    written.map(Vec::from).map_err(|_| Error::IncorrectFormat)
}
