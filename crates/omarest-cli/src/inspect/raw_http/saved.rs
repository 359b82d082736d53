//! Undoes what an editor or a shell did to the whole file.

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue};
use omarest_common::codec::multipart::MediaType;

use super::{Error, head_window, lines};

/// Files that are taken for a capture, by their first bytes, with what to do about each.
const OTHER_FILES: [(&[&[u8]], &str); 5] = [
    (&[b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"], "UTF-32; save it as UTF-8"),
    (&[b"\x1F\x8B"], "compressed with gzip; decompress it first"),
    (&[b"PK\x03\x04"], "a ZIP archive; unpack it, or export the sessions as HAR"),
    (
        &[b"\xD4\xC3\xB2\xA1", b"\xA1\xB2\xC3\xD4", b"\x4D\x3C\xB2\xA1", b"\n\r\r\n"],
        "a packet capture; save its HTTP stream as raw data first",
    ),
    (&[b"== Info: ", b"=> Send "], "a dump of curl --trace; run curl with -i or -v"),
];

/// The input, with no byte-order mark and in an encoding that keeps ASCII.
#[derive(Debug)]
pub(crate) struct Saved {
    pub(crate) bytes: Bytes,
    /// Whether it was UTF-16, so that each body is UTF-8 whatever its headers say.
    pub(super) is_transcoded: bool,
}

impl Saved {
    /// With `is_whole` unset, the input may break off within a character.
    pub(crate) fn new(input: &Bytes, is_whole: bool) -> Result<Self, Error> {
        if let Some((_, what)) = OTHER_FILES.iter().find(|(starts, _)| starts.iter().any(|it| input.starts_with(it))) {
            return Err(Error::new(format!("the input is {what}")));
        }
        let text: Option<String> = match input[..] {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(utf16(input, u16::from_le_bytes, is_whole)?),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(utf16(input, u16::from_be_bytes, is_whole)?),
            _ => None,
        };
        let is_transcoded: bool = text.is_some();
        let bytes: Bytes = text.map_or_else(|| input.clone(), Bytes::from);
        let mut bytes: Bytes = bytes.slice_ref(without_bom(&bytes));
        if !head_window(&bytes).contains(&b'\n') && head_window(&bytes).contains(&b'\r') {
            bytes = bytes.iter().map(|byte| if *byte == b'\r' { b'\n' } else { *byte }).collect();
        }
        Ok(Self { bytes: unindented(&bytes), is_transcoded })
    }
}

/// Without the indentation that all lines share, as in a capture quoted in a ticket.
fn unindented(bytes: &Bytes) -> Bytes {
    let indentation = |line: &[u8]| line.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    let mut widths = lines(bytes).filter(|line| !line.trim_ascii().is_empty()).map(indentation);
    match widths.try_fold(usize::MAX, |least, width| (width > 0).then_some(least.min(width))) {
        Some(width) => lines(bytes).flat_map(|line| &line[width.min(indentation(line))..]).copied().collect(),
        None => bytes.clone(),
    }
}

fn utf16(input: &[u8], unit: fn([u8; 2]) -> u16, is_whole: bool) -> Result<String, Error> {
    let mut text: String = String::with_capacity(input.len() / 2);
    let units = input.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    let is_sound: bool = char::decode_utf16(units).try_for_each(|next| next.map(|next| text.push(next))).is_ok();
    if is_whole && !(is_sound && input.len().is_multiple_of(2)) {
        let error = Error::new("the input begins as UTF-16, but is cut short or in another encoding from here");
        return Err(Error { line: Some(text.matches('\n').count() + 1), ..error });
    }
    Ok(text)
}

pub(super) fn without_bom(input: &[u8]) -> &[u8] {
    input.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(input)
}

/// For a body that was saved as text: the encoding that it names is no longer the one that it has.
pub(super) fn relabel_as_utf8(headers: &mut HeaderMap, body: &[u8]) {
    let Some(label) = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).map(MediaType::from) else {
        return;
    };
    let is_utf8: bool = match label.charset() {
        Some(charset) => charset.eq_ignore_ascii_case("utf-8"),
        None => !body.starts_with(b"<?xml") || body.is_ascii(),
    };
    if !is_utf8 && let Ok(value) = HeaderValue::try_from(label.with_parameter("charset", "utf-8").to_string()) {
        headers.insert(CONTENT_TYPE, value);
    }
}
