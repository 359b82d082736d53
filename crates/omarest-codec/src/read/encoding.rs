//! From bytes to text: byte-order marks, `charset`, and the XML declaration's encoding.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Shown;
use crate::{Error, ErrorKind, Format, Position};

/// The declaration that this crate writes, and most others do.
pub(crate) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// `is_mislabelled` is set for UTF-8 that is read although its label names something else.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    charset: Option<&str>,
    format: Option<Format>,
    is_mislabelled: &mut bool,
) -> Result<Cow<'a, str>, Error> {
    match bytes {
        [0, 0, 0xFE, 0xFF, ..] | [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0, 1..=0xFF, ..] | [1..=0xFF, 0, 0, 0, ..] => Err(
            Error::new(ErrorKind::Encoding, "the input is UTF-32, which is not supported; expected UTF-8 or UTF-16"),
        ),
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_as(UTF_8, rest, "its byte-order mark names"),
        [0xFF, 0xFE, rest @ ..] => decode_as(UTF_16LE, rest, "its byte-order mark names"),
        [0xFE, 0xFF, rest @ ..] => decode_as(UTF_16BE, rest, "its byte-order mark names"),
        // Both formats start with an ASCII character and never hold U+0000.
        [1..=0xFF, 0, ..] => decode_as(UTF_16LE, bytes, "its first bytes show"),
        [0, 1..=0xFF, ..] => decode_as(UTF_16BE, bytes, "its first bytes show"),
        _ => match charset.map(|label| (label, "the charset names")).or_else(|| declared(bytes)) {
            Some((label, source)) if label.eq_ignore_ascii_case("UTF-8") => decode_as(UTF_8, bytes, source),
            Some((label, source)) => {
                let named: Result<Cow<'a, str>, Error> = decode_named(label, bytes, source);
                // JSON has no other encoding (RFC 8259, 8.1 and 11). And .NET declares the UTF-16 of
                // its strings, which are then sent as UTF-8.
                let prefers_utf_8: bool = format.or_else(|| Format::detect(bytes)) == Some(Format::Json)
                    || Encoding::for_label(label.as_bytes()).is_some_and(is_utf_16);
                match str::from_utf8(bytes) {
                    Ok(text) if prefers_utf_8 => {
                        *is_mislabelled = named.as_deref() != Ok(text);
                        Ok(Cow::Borrowed(text))
                    }
                    _ => named,
                }
            }
            None => decode_as(UTF_8, bytes, "applies when no other is named"),
        },
    }
}

/// The label in an XML declaration. The XML reader checks the declaration's grammar.
fn declared(bytes: &[u8]) -> Option<(&str, &'static str)> {
    const SOURCE: &str = "its declaration names";
    if bytes.starts_with(DECLARATION.as_bytes()) {
        return Some(("UTF-8", SOURCE));
    }
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    rest.first().filter(|byte| byte.is_ascii_whitespace())?;
    let declaration = std::str::from_utf8(&rest[..memchr::memchr(b'>', rest)?]).ok()?;
    let value = declaration.split_once("encoding")?.1.trim_start().strip_prefix('=')?.trim_start();
    Some((value.strip_prefix(['"', '\''])?.split(['"', '\'']).next()?, SOURCE))
}

fn is_utf_16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

fn decode_named<'a>(label: &str, bytes: &'a [u8], source: &str) -> Result<Cow<'a, str>, Error> {
    let refuse =
        |why: &str| Err(Error::new(ErrorKind::Encoding, format!("{source} the encoding `{}`, {why}", Shown(label))));
    let name = label.to_ascii_lowercase();
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        None => refuse("which is unknown; expected UTF-8, UTF-16 or a common legacy encoding"),
        Some(encoding) if is_utf_16(encoding) => {
            refuse("but the bytes are neither UTF-16 nor UTF-8; correct the name or the bytes")
        }
        // Browsers, and so encoding_rs, take ASCII and ISO-8859-1 to mean windows-1252.
        Some(encoding) if encoding == WINDOWS_1252 && !name.contains("1252") => {
            let ascii = Encoding::ascii_valid_up_to(bytes);
            if (name.contains("ascii") || name.starts_with("ansi")) && ascii < bytes.len() {
                return Err(invalid("US-ASCII", source, &String::from_utf8_lossy(&bytes[..ascii]), bytes[ascii]));
            }
            Ok(encoding_rs::mem::decode_latin1(bytes))
        }
        Some(encoding) => decode_as(encoding, bytes, source),
    }
}

fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8], source: &str) -> Result<Cow<'a, str>, Error> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut valid = String::with_capacity(room.unwrap_or(bytes.len()));
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut valid, true);
        let first = match result {
            DecoderResult::Malformed(length, after) => read.saturating_sub(usize::from(length + after)),
            _ => read,
        };
        invalid(encoding.name(), source, &valid, bytes.get(first).copied().unwrap_or_default())
    })
}

#[cold]
fn invalid(encoding: &str, source: &str, valid: &str, byte: u8) -> Error {
    let message = format!(
        "the byte 0x{byte:02X} is invalid in {encoding}, the encoding that {source}; \
         save the document as UTF-8 or name its real encoding"
    );
    Error::new(ErrorKind::Encoding, message).at(String::new(), Some(Position::of(valid, valid.len())))
}
