//! JSON text as keys, atoms and brackets. serde_json skips values and words every syntax error.
//!
//! Its own reader would round a number to an `f64`, and the feature that stops it would change
//! serde_json for the user's whole program.

use std::borrow::Cow;

use serde::de::IgnoredAny;

use crate::read::Context;
use crate::scan::{NOTABLE_IN_JSON, space_length};
use crate::syntax::is_json_number;
use crate::value::Atom;
use crate::{Error, ErrorKind, ScalarKind};

/// A reader that stands just before a value. Whoever opens an object or an array must bound the depth.
#[derive(Debug)]
#[repr(C)]
pub struct JsonReader<'a> {
    pub(crate) cx: Context<'a>,
    pub(super) text: &'a str,
    pub(super) offset: usize,
    /// The latest string that had escapes.
    unescaped: String,
    /// An unreadable item is being read as a node, which has U+FFFD for half a surrogate pair.
    pub(super) is_keeping_item: bool,
}

/// serde_json's words, without its position.
fn reason(error: &serde_json::Error) -> String {
    let why: String = error.to_string();
    why.rsplit_once(" at line ").map_or(why.as_str(), |(why, _)| why).to_owned()
}

fn is_in_number(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E')
}

/// The UTF-16 unit of the `\uXXXX` that `bytes` starts with.
fn code_unit(bytes: &[u8]) -> Option<u32> {
    let digits: &[u8; 4] = bytes.strip_prefix(b"\\u")?.first_chunk()?;
    digits.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)?))
}

/// Where the next byte that is not white space is.
#[inline(always)]
pub(super) fn after_space(bytes: &[u8], at: usize) -> usize {
    #[inline(never)]
    fn skip(bytes: &[u8], at: usize) -> usize {
        at + space_length(bytes.get(at..).unwrap_or_default())
    }
    if bytes.get(at).is_some_and(|&byte| byte > b' ') { at } else { skip(bytes, at) }
}

/// Where the value starts, if a key ends at `at` and a colon follows.
#[inline(always)]
pub(super) fn after_colon(bytes: &[u8], at: usize) -> Option<usize> {
    if let Some([b':', b'!'..=0xFF]) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        return Some(at + 1);
    }
    let colon: usize = after_space(bytes, at);
    (bytes.get(colon) == Some(&b':')).then(|| after_space(bytes, colon + 1))
}

/// The string whose quote is at `at` and its end, unless it has an escape or a fault.
#[inline(always)]
pub(super) fn plain_string(text: &str, at: usize) -> Option<(&str, usize)> {
    plain_rest(text, at + 1, at + 1)
}

/// The text from `start` to a string's closing quote, and the string's end, if it is plain from `unchecked` on.
#[inline(always)]
fn plain_rest(text: &str, start: usize, unchecked: usize) -> Option<(&str, usize)> {
    let end: usize = NOTABLE_IN_JSON.find(text.as_bytes(), unchecked);
    text.as_bytes().get(end).filter(|&&byte| byte == b'"')?;
    Some((text.split_at_checked(end)?.0.split_at_checked(start)?.1, end + 1))
}

#[inline(always)]
fn plain_bare(text: &str, at: usize, kind: ScalarKind) -> Option<&str> {
    match (kind, text.as_bytes().get(at..)?) {
        (ScalarKind::Boolean, [b't', b'r', b'u', b'e', ..]) => Some("true"),
        (ScalarKind::Boolean, [b'f', b'a', b'l', b's', b'e', ..]) => Some("false"),
        (ScalarKind::Number, bytes @ [first @ b'0'..=b'9', ..]) => {
            let digits: usize = bytes.iter().position(|byte| !byte.is_ascii_digit())?;
            let is_whole: bool = !is_in_number(bytes[digits]) && (*first != b'0' || digits == 1);
            if is_whole { text.get(at..at + digits) } else { None }
        }
        _ => None,
    }
}

impl<'a> JsonReader<'a> {
    #[inline]
    pub(crate) fn new(text: &'a str, cx: Context<'a>) -> Self {
        Self { cx, text, offset: 0, unescaped: String::new(), is_keeping_item: false }
    }

    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.offset..).unwrap_or_default()
    }

    /// Moves to the next byte that is not white space, and gives it, or 0 at the end.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> u8 {
        self.offset = after_space(self.text.as_bytes(), self.offset);
        self.text.as_bytes().get(self.offset).copied().unwrap_or_default()
    }

    pub(super) fn is_at(&mut self, token: &str) -> bool {
        self.peek();
        self.rest().starts_with(token.as_bytes())
    }

    #[inline]
    pub(crate) fn is_at_comma(&self) -> bool {
        self.text.as_bytes().get(self.offset) == Some(&b',')
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> bool {
        let is_next: bool = self.peek() == byte;
        if is_next {
            self.offset += 1;
        }
        is_next
    }

    #[inline(always)]
    fn expect(&mut self, byte: u8) -> Result<(), Error> {
        if self.take(byte) { Ok(()) } else { Err(self.ill_formed()) }
    }

    pub(super) fn end(&mut self) -> Result<(), Error> {
        self.peek();
        if self.rest().is_empty() { Ok(()) } else { Err(self.ill_formed()) }
    }

    /// Reads the bracket that was peeked, and says whether a member or an item follows.
    #[inline(always)]
    pub(super) fn open(&mut self, close: u8) -> bool {
        self.offset += 1;
        !self.take(close)
    }

    /// Moves to the next member or item (true), or past the closing bracket (false).
    #[inline(always)]
    pub(super) fn advance(&mut self, close: u8) -> Result<bool, Error> {
        if self.take(b',') { Ok(true) } else { self.expect(close).map(|()| false) }
    }

    /// Has `read` read each member or item of the object or array that was peeked.
    #[inline(always)]
    pub(super) fn each(
        &mut self,
        close: u8,
        mut read: impl FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut has_more: bool = self.open(close);
        while has_more {
            read(self)?;
            has_more = self.advance(close)?;
        }
        Ok(())
    }

    /// Reads a key and its colon, and notes its place.
    pub(super) fn key(&mut self) -> Result<Cow<'a, str>, Error> {
        if self.peek() != b'"' {
            return Err(self.ill_formed());
        }
        self.cx.offset = self.offset;
        let key: Cow<'a, str> = match self.plain_string() {
            Some(key) => Cow::Borrowed(key),
            None => self.unescape().map(|()| Cow::Owned(self.unescaped.clone()))?,
        };
        self.expect(b':').map(|()| key)
    }

    /// Reads the string whose quote was peeked, unless it has an escape or a fault.
    fn plain_string(&mut self) -> Option<&'a str> {
        let (text, end) = plain_string(self.text, self.offset)?;
        self.offset = end;
        Some(text)
    }

    /// Reads the string whose quote was peeked into `unescaped`. RFC 8259, section 7.
    #[inline(never)]
    fn unescape(&mut self) -> Result<(), Error> {
        self.unescaped.clear();
        self.unescaped.reserve(128);
        let (bytes, mut start): (&[u8], usize) = (self.text.as_bytes(), self.offset + 1);
        let mut from: usize = start;
        loop {
            let at: usize = NOTABLE_IN_JSON.find(bytes, from);
            self.unescaped.push_str(&self.text[start..at]);
            (start, from) = match &bytes[at..] {
                [b'"', ..] => {
                    self.offset = at + 1;
                    return Ok(());
                }
                // These stand for themselves, so they start the next run.
                [b'\\', b'"' | b'\\' | b'/', ..] => (at + 1, at + 2),
                escape => {
                    let (character, length) = self.escaped(escape).ok_or_else(|| self.faulty_string())?;
                    self.unescaped.push(character);
                    (at + length, at + length)
                }
            };
        }
    }

    /// The character of the escape that `bytes` starts with, and the escape's length.
    fn escaped(&self, bytes: &[u8]) -> Option<(char, usize)> {
        let short = |character: char| Some((character, 2));
        match bytes.strip_prefix(b"\\")?.first()? {
            b'b' => short('\u{8}'),
            b'f' => short('\u{C}'),
            b'n' => short('\n'),
            b'r' => short('\r'),
            b't' => short('\t'),
            _ => match code_unit(bytes)? {
                high @ 0xD800..0xDC00 if matches!(code_unit(&bytes[6..]), Some(0xDC00..0xE000)) => {
                    let low: u32 = code_unit(&bytes[6..])?;
                    Some((char::from_u32(0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00))?, 12))
                }
                0xD800..0xE000 if self.is_keeping_item => Some((char::REPLACEMENT_CHARACTER, 6)),
                unit => Some((char::from_u32(unit)?, 6)),
            },
        }
    }

    /// Reads the value that was peeked, which is no object and no array.
    pub(super) fn atom(&mut self, first: u8) -> Result<(Atom<'_>, &mut Context<'a>), Error> {
        let atom: Atom<'_> = match first {
            b'"' => Atom::String(match self.plain_string() {
                Some(text) => text,
                None => {
                    self.unescape()?;
                    &self.unescaped
                }
            }),
            _ => self.bare()?,
        };
        Ok((atom, &mut self.cx))
    }

    /// Reads a number, `true`, `false` or `null`.
    fn bare(&mut self) -> Result<Atom<'a>, Error> {
        // Whatever runs on after a token is refused as a missing comma or bracket.
        let (atom, length): (Atom<'a>, usize) = match self.rest() {
            [b't', b'r', b'u', b'e', ..] => (Atom::Boolean(true), 4),
            [b'f', b'a', b'l', b's', b'e', ..] => (Atom::Boolean(false), 5),
            [b'n', b'u', b'l', b'l', ..] => (Atom::Null, 4),
            bytes => match &self.text[self.offset..][..bytes.iter().take_while(|&&byte| is_in_number(byte)).count()] {
                token if is_json_number(token) => (Atom::Number(token), token.len()),
                _ => return Err(self.ill_formed()),
            },
        };
        self.offset += length;
        Ok(atom)
    }

    /// The text and the end of the value at `at`, if that is a string, or a boolean or a whole number as the
    /// scalar's kind is.
    #[inline(always)]
    pub(super) fn plain_value(&mut self, text: &'a str, at: usize, kind: ScalarKind) -> Option<(&str, usize)> {
        let (start, unchecked): (usize, usize) = match text.as_bytes().get(at..)? {
            // NMS's flags start with a backslash, and the second of the pair can stand for it.
            [b'"', b'\\', b'\\', ..] => (at + 2, at + 3),
            [b'"', ..] => (at + 1, at + 1),
            _ => return plain_bare(text, at, kind).map(|bare| (bare, at + bare.len())),
        };
        if let Some(string) = plain_rest(text, start, unchecked) {
            return Some(string);
        }
        self.offset = at;
        self.unescape().ok().map(|()| (self.unescaped.as_str(), self.offset))
    }

    /// Has serde_json read the value that is next, and gives its length.
    fn delegate<T: serde::Deserialize<'a>>(&self) -> Option<Result<usize, serde_json::Error>> {
        let mut values = serde_json::Deserializer::from_str(&self.text[self.offset..]).into_iter::<T>();
        Some(values.next()?.map(|_| values.byte_offset()))
    }

    /// Reads past a value. serde_json skips any depth without recursion.
    pub(super) fn skip(&mut self) -> Result<(), Error> {
        self.offset += self.delegate::<IgnoredAny>().and_then(Result::ok).ok_or_else(|| self.ill_formed())?;
        Ok(())
    }

    /// What serde_json skips without noticing is half a surrogate pair.
    #[cold]
    fn faulty_string(&self) -> Error {
        match (self.delegate::<IgnoredAny>(), self.delegate::<String>()) {
            (Some(Ok(_)), Some(Err(error))) => self.syntax_error(self.offset, &reason(&error)),
            _ => self.ill_formed(),
        }
    }

    /// Has serde_json find and word the first syntax error.
    #[cold]
    pub(super) fn ill_formed(&self) -> Error {
        match serde_json::from_str::<IgnoredAny>(self.text) {
            Ok(_) => self.syntax_error(self.offset, "unexpected input"),
            Err(error) if error.is_eof() => self.syntax_error(self.text.len(), &reason(&error)),
            Err(error) => {
                // serde_json counts a column in bytes.
                let lines = self.text.split_inclusive('\n').take(error.line().saturating_sub(1));
                self.syntax_error(
                    lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1),
                    &reason(&error),
                )
            }
        }
    }

    fn syntax_error(&self, offset: usize, why: &str) -> Error {
        self.cx.error_at(offset, ErrorKind::Syntax, format_args!("ill-formed JSON: {why}"))
    }
}
