//! Text made safe for each format. Most text needs nothing, so each first checks for that.

use std::fmt::Write as _;

use crate::syntax::any_byte;
use crate::{Error, ErrorKind};

/// Appends an element's text or, with `IN_ATTRIBUTE`, an attribute's value.
#[inline(never)]
pub(super) fn xml<const IN_ATTRIBUTE: bool>(text: &str, out: &mut String) -> Result<(), Error> {
    if any_byte(text.as_bytes(), is_notable_in_xml::<IN_ATTRIBUTE>) {
        return escape_xml::<IN_ATTRIBUTE>(text, out);
    }
    out.push_str(text);
    Ok(())
}

/// U+FFFE and U+FFFF start with 0xEF.
#[inline(always)]
fn is_notable_in_xml<const IN_ATTRIBUTE: bool>(byte: u8) -> bool {
    (byte < b' ') | (byte == b'&') | (byte == b'<') | (byte == b'>') | (byte == 0xEF) | (IN_ATTRIBUTE & (byte == b'"'))
}

fn escape_xml<const IN_ATTRIBUTE: bool>(text: &str, out: &mut String) -> Result<(), Error> {
    let (bytes, mut copied) = (text.as_bytes(), 0);
    for at in (0..bytes.len()).filter(|&at| is_notable_in_xml::<IN_ATTRIBUTE>(bytes[at])) {
        let reference = match bytes[at..] {
            [b'&', ..] => "&amp;",
            [b'<', ..] => "&lt;",
            [b'>', ..] => "&gt;",
            [b'"', ..] => "&quot;",
            // A reader would turn these into line feeds and spaces.
            [b'\r', ..] => "&#13;",
            [b'\n', ..] if IN_ATTRIBUTE => "&#10;",
            [b'\t', ..] if IN_ATTRIBUTE => "&#9;",
            [b'\n' | b'\t', ..] => continue,
            [0xEF, 0xBF, last @ (0xBE | 0xBF), ..] => {
                return Err(forbidden(0xFFFE + u32::from(last & 1)));
            }
            [control @ ..b' ', ..] => return Err(forbidden(control.into())),
            _ => continue,
        };
        out.push_str(&text[copied..at]);
        out.push_str(reference);
        copied = at + 1;
    }
    out.push_str(&text[copied..]);
    Ok(())
}

#[cold]
fn forbidden(code: u32) -> Error {
    Error::new(ErrorKind::Unwritable, format!("XML cannot hold the character U+{code:04X}"))
}

/// Appends a JSON string with its quotes.
pub(super) fn json(text: &str, out: &mut String) {
    out.push('"');
    if any_byte(text.as_bytes(), is_notable_in_json) {
        escape_json(text, out)
    } else {
        out.push_str(text)
    }
    out.push('"');
}

#[inline(always)]
fn is_notable_in_json(byte: u8) -> bool {
    (byte < b' ') | (byte == b'"') | (byte == b'\\')
}

fn escape_json(text: &str, out: &mut String) {
    let mut copied = 0;
    for (at, byte) in text.bytes().enumerate().filter(|&(_, byte)| is_notable_in_json(byte)) {
        out.push_str(&text[copied..at]);
        copied = at + 1;
        match byte {
            b'"' => out.push_str("\\\""),
            b'\\' => out.push_str("\\\\"),
            b'\n' => out.push_str("\\n"),
            b'\r' => out.push_str("\\r"),
            b'\t' => out.push_str("\\t"),
            _ => write!(out, "\\u{byte:04x}").expect("writing to a string cannot fail"),
        }
    }
    out.push_str(&text[copied..]);
}
