//! From bytes to text, and from offsets in the text to lines and columns.

use std::borrow::Cow;

use super::Limits;
use crate::error::{Error, ErrorKind, Excerpt, Position};

/// A JSON object starts with an ASCII character, so a zero byte beside it gives UTF-16 away.
pub(super) fn decode<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Cow<'a, str>, Error> {
    limits.check_size(bytes)?;
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] | rest @ [_, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, _, ..] => utf16(rest, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
        let valid = String::from_utf8_lossy(&bytes[..error.valid_up_to()]);
        undecodable("UTF-8", &valid)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'_, str>, Error> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| undecodable("UTF-16", &text))?);
    }
    match odd {
        [] => Ok(Cow::Owned(text)),
        _ => Err(undecodable("UTF-16", &text)),
    }
}

fn undecodable(encoding: &str, valid: &str) -> Error {
    let message = format!("the bytes are not valid {encoding}");
    let mut error = Error::new(ErrorKind::Encoding, message);
    error.set_position(Cursor::new(valid).advance_to(valid.len()));
    error
}

/// Restates serde_json's error, whose column counts bytes and whose text may quote a huge value.
pub(super) fn convert(source: &serde_json::Error, kind: ErrorKind, text: &str) -> Error {
    let (line, column) = (source.line(), source.column());
    let message = source.to_string();
    let suffix = format!(" at line {line} column {column}");
    let message = message.strip_suffix(&suffix).unwrap_or(&message);
    let message = match message.rsplit_once(", expected ") {
        Some((found, wanted)) => {
            let (found, wanted) = (Excerpt::long(found), Excerpt::long(wanted));
            format!("{found}, expected {wanted}")
        }
        None => Excerpt::long(message).to_string(),
    };
    let mut error = Error::new(kind, message.replacen("missing field", "missing member", 1));

    let earlier_lines = text.split_inclusive('\n').take(line.saturating_sub(1));
    let offset = earlier_lines.map(str::len).sum::<usize>() + column.saturating_sub(1);
    error.set_position(Cursor::new(text).advance_to(offset));
    error
}

/// Turns rising offsets into positions in one pass over the text.
pub(super) struct Cursor<'a> {
    text: &'a [u8],
    position: Position,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), position: Position { line: 1, column: 1, offset: 0 } }
    }

    pub(super) fn advance_to(&mut self, offset: usize) -> Position {
        let offset = offset.clamp(self.position.offset, self.text.len());
        for byte in &self.text[self.position.offset..offset] {
            match byte {
                b'\n' => (self.position.line, self.position.column) = (self.position.line + 1, 1),
                0x80..=0xBF => {} // the rest of a character
                _ => self.position.column += 1,
            }
        }
        self.position.offset = offset;
        self.position
    }
}
