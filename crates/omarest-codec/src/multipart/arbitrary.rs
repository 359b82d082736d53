//! Parts that can be written and that read back equal, for fuzzing.

use ::arbitrary::{Arbitrary, Result, Unstructured};

use super::{Disposition, MediaType, Part};

/// Leaves room within the default depth for a form and a wrapper round the part.
const DEPTH: usize = 3;

impl<'a> Arbitrary<'a> for Part {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        part(u, DEPTH)
    }
}

/// A type for a leaf: never `multipart`.
impl<'a> Arbitrary<'a> for MediaType {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let types = ["text/plain; charset=utf-8", "image/png", "audio/amr", "application/octet-stream"];
        let media_type = Self::from(*u.choose(&types)?);
        Ok(if u.ratio(1, 4)? { media_type.with_parameter("name", text(u)?) } else { media_type })
    }
}

impl<'a> Arbitrary<'a> for Disposition {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut disposition = Self::from(*u.choose(&["attachment", "inline", "render"])?);
        for name in ["filename", "name"] {
            if u.arbitrary()? {
                disposition = disposition.with_parameter(name, text(u)?);
            }
        }
        Ok(disposition)
    }
}

fn part(u: &mut Unstructured<'_>, depth: usize) -> Result<Part> {
    let mut part = if depth > 0 && u.int_in_range(0..=3)? == 3 {
        let content_type = *u.choose(&["multipart/mixed", "multipart/related", "multipart/alternative"])?;
        let parts = (0..u.int_in_range(1..=3)?).map(|_| part(u, depth - 1));
        Part::multipart(content_type, parts.collect::<Result<Vec<_>>>()?)
    } else {
        leaf(u)?
    };
    if u.arbitrary()? {
        part = part.with_disposition(Disposition::arbitrary(u)?);
    }
    if u.arbitrary()? {
        part = part.with_content_id(format!("{}@example.com", u16::arbitrary(u)?));
    }
    Ok(part)
}

fn leaf(u: &mut Unstructured<'_>) -> Result<Part> {
    const AWKWARD: [&[u8]; 6] = [b"", b"\r", b"\n", b" \r\n", b"\r\n--", b"\r\n--omarest-0000000000000001\r\n"];
    let content = [*u.choose(&AWKWARD)?, some_bytes(u, 96)?, *u.choose(&AWKWARD)?].concat();
    let leaf = Part::new(MediaType::arbitrary(u)?, content);
    Ok(match *u.choose(&["", "", "", "binary", "base64", "quoted-printable"])? {
        "" => leaf,
        encoding => leaf.with_header(super::transfer::HEADER, encoding),
    })
}

fn text(u: &mut Unstructured<'_>) -> Result<String> {
    const AWKWARD: [&str; 8] = ["a.png", "%22", "\r\n", "\"", "\\", "; x=y", "é”", "=?utf-8?q?a?="];
    let free = String::from_utf8_lossy(some_bytes(u, 6)?);
    Ok([*u.choose(&AWKWARD)?, &free, *u.choose(&AWKWARD)?].concat())
}

fn some_bytes<'a>(u: &mut Unstructured<'a>, most: usize) -> Result<&'a [u8]> {
    let length = u.int_in_range(0..=most)?;
    u.bytes(length.min(u.len()))
}
