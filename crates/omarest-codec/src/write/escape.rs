//! Text made safe for each format. Most text needs nothing, so each first checks for that.

use std::fmt::Write as _;

use crate::scan::{ByteSet, NOTABLE_IN_JSON};
use crate::{Error, ErrorKind};

/// U+FFFE and U+FFFF start with 0xEF.
pub(super) const NOTABLE_IN_TEXT: ByteSet<4> = ByteSet { below: b' ', others: *b"&<>\xEF" };
const NOTABLE_IN_ATTRIBUTE: ByteSet<5> = ByteSet { below: b' ', others: *b"&<>\xEF\"" };

/// Appends an element's text or, with `IN_ATTRIBUTE`, an attribute's value.
#[inline]
pub(super) fn xml<const IN_ATTRIBUTE: bool>(text: &str, out: &mut String) -> Result<(), Error> {
    if if IN_ATTRIBUTE { NOTABLE_IN_ATTRIBUTE.is_in(text.as_bytes()) } else { NOTABLE_IN_TEXT.is_in(text.as_bytes()) } {
        return escape_xml(text, IN_ATTRIBUTE, out);
    }
    out.push_str(text);
    Ok(())
}

#[inline(never)]
fn escape_xml(text: &str, is_in_attribute: bool, out: &mut String) -> Result<(), Error> {
    let (bytes, mut copied) = (text.as_bytes(), 0);
    let from = |at: usize| Some(NOTABLE_IN_ATTRIBUTE.find(bytes, at)).filter(|&at| at < bytes.len());
    for at in std::iter::successors(from(0), |&at| from(at + 1)) {
        let reference = match bytes[at..] {
            [b'&', ..] => "&amp;",
            [b'<', ..] => "&lt;",
            [b'>', ..] => "&gt;",
            [b'"', ..] if is_in_attribute => "&quot;",
            // A reader would turn these into line feeds and spaces.
            [b'\r', ..] => "&#13;",
            [b'\n', ..] if is_in_attribute => "&#10;",
            [b'\t', ..] if is_in_attribute => "&#9;",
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
pub(crate) fn json(text: &str, out: &mut String) {
    out.push('"');
    json_content(text, out);
    out.push('"');
}

#[inline(always)]
pub(super) fn json_content(text: &str, out: &mut String) {
    if NOTABLE_IN_JSON.is_in(text.as_bytes()) { escape_json(text, out) } else { out.push_str(text) }
}

#[inline(never)]
fn escape_json(text: &str, out: &mut String) {
    let (bytes, mut copied, mut at): (&[u8], usize, usize) = (text.as_bytes(), 0, 0);
    loop {
        at = NOTABLE_IN_JSON.find(bytes, at);
        out.push_str(&text[copied..at]);
        let Some(&byte) = bytes.get(at) else { return };
        // A quote or a backslash stands for itself, so it starts the next run.
        (copied, at) = (at + usize::from(byte < b' '), at + 1);
        match byte {
            b'"' | b'\\' => out.push('\\'),
            b'\n' => out.push_str("\\n"),
            b'\r' => out.push_str("\\r"),
            b'\t' => out.push_str("\\t"),
            _ => write!(out, "\\u{byte:04x}").expect("writing to a string cannot fail"),
        }
    }
}
