//! A serde `Deserializer` over JSON text, which leaves all but the plainest tokens to serde_json.
//!
//! serde_json's own rounds a number to an `f64` before any visitor sees it, and the feature that
//! stops it would change serde_json for the user's whole program. This one hands over the digits,
//! as bytes. It also lets the scan of a plain string be inlined into the reader of each member.
//!
//! serde_json reads strings with rarer escapes, skips ignored values, and words every syntax error.

use serde::de::{DeserializeSeed, Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Error;

use crate::syntax::{is_json_number, is_space, plain_json_length};

pub(super) struct Cursor<'a> {
    text: &'a str,
    pub(super) offset: usize,
    /// The latest string that had escapes.
    unescaped: String,
}

#[cold]
fn ill_formed() -> Error {
    Error::custom("unexpected input")
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, offset: 0, unescaped: String::new() }
    }

    pub(super) fn end(&mut self) -> Result<(), Error> {
        if self.peek().is_none() { Ok(()) } else { Err(ill_formed()) }
    }

    /// The next byte that is not white space.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        match self.text.as_bytes().get(self.offset) {
            Some(&byte) if byte > b' ' => Some(byte),
            _ => self.skip_space(),
        }
    }

    #[inline(never)]
    fn skip_space(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        self.offset += bytes[self.offset..].iter().take_while(|&&byte| is_space(byte)).count();
        bytes.get(self.offset).copied()
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> bool {
        let is_next = self.text.as_bytes().get(self.offset) == Some(&byte) || self.peek() == Some(byte);
        if is_next {
            self.offset += 1;
        }
        is_next
    }

    /// Reads the string whose quote is next, unless it has an escape or a fault.
    #[inline(always)]
    fn plain_string(&mut self) -> Option<&'a str> {
        let rest = self.text.get(self.offset + 1..)?;
        let length = plain_json_length(rest.as_bytes());
        if rest.as_bytes().get(length) != Some(&b'"') {
            return None;
        }
        self.offset += length + 2;
        rest.split_at_checked(length).map(|(text, _)| text)
    }

    /// Reads the string whose quote is next. An escaped quote or backslash is common, as in NMS's
    /// flags; a `\u` or a fault goes to serde_json.
    fn escaped_string(&mut self) -> Result<&str, Error> {
        self.unescaped.clear();
        let mut rest = &self.text[self.offset + 1..];
        loop {
            let (plain, after) = rest.split_at(plain_json_length(rest.as_bytes()));
            self.unescaped.push_str(plain);
            self.unescaped.push(match after.as_bytes() {
                [b'"', ..] => {
                    self.offset = self.text.len() - after.len() + 1;
                    return Ok(&self.unescaped);
                }
                [b'\\', own @ (b'"' | b'\\' | b'/'), ..] => char::from(*own),
                [b'\\', b'n', ..] => '\n',
                _ => break,
            });
            rest = &after[2..];
        }
        self.unescaped = self.delegate()?;
        Ok(&self.unescaped)
    }

    /// Has serde_json read the value that is next.
    #[cold]
    fn delegate<T: serde::Deserialize<'a>>(&mut self) -> Result<T, Error> {
        let mut values = serde_json::Deserializer::from_str(&self.text[self.offset..]).into_iter();
        let value = values.next().unwrap_or_else(|| Err(ill_formed()))?;
        self.offset += values.byte_offset();
        Ok(value)
    }

    /// Reads a number, `true`, `false` or `null`.
    fn bare(&mut self) -> Result<Bare<'a>, Error> {
        let rest = &self.text[self.offset..];
        // Whatever runs on after a token is refused as a missing comma or bracket.
        let (bare, length): (Bare<'a>, usize) = match rest.as_bytes() {
            [b't', b'r', b'u', b'e', ..] => (Bare::Boolean(true), 4),
            [b'f', b'a', b'l', b's', b'e', ..] => (Bare::Boolean(false), 5),
            [b'n', b'u', b'l', b'l', ..] => (Bare::Null, 4),
            bytes => {
                let digits: usize = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
                let in_number = |byte: &&u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
                let token: &str = &rest[..digits + bytes[digits..].iter().take_while(in_number).count()];
                let bare: Bare<'a> = match token.as_bytes() {
                    [b'1'..=b'9', ..] | b"0" if token.len() == digits && digits < 20 => {
                        Bare::Unsigned(token.bytes().fold(0, |number, digit| number * 10 + u64::from(digit - b'0')))
                    }
                    _ if is_json_number(token) => Bare::Number(token),
                    _ => return Err(ill_formed()),
                };
                (bare, token.len())
            }
        };
        self.offset += length;
        Ok(bare)
    }
}

enum Bare<'a> {
    Null,
    Boolean(bool),
    Unsigned(u64),
    Number(&'a str),
}

impl<'de> Deserializer<'de> for &mut Cursor<'de> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.peek() {
            Some(b'"') => visitor.visit_str(match self.plain_string() {
                Some(text) => text,
                None => self.escaped_string()?,
            }),
            Some(b'{') => visitor.visit_map(Container::open(self)),
            Some(b'[') => visitor.visit_seq(Container::open(self)),
            _ => match self.bare()? {
                Bare::Null => visitor.visit_unit(),
                Bare::Boolean(value) => visitor.visit_bool(value),
                Bare::Unsigned(number) => visitor.visit_u64(number),
                Bare::Number(digits) => visitor.visit_bytes(digits.as_bytes()),
            },
        }
    }

    /// For a key. Asked for a `str`, some formats refuse a long one.
    #[inline(always)]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.peek() != Some(b'"') {
            return Err(ill_formed());
        }
        match self.plain_string() {
            Some(text) => visitor.visit_borrowed_str(text),
            None => visitor.visit_str(self.escaped_string()?),
        }
    }

    /// For the text of a value.
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.peek();
        let start: usize = self.offset;
        self.delegate::<IgnoredAny>()?;
        visitor.visit_borrowed_str(&self.text[start..self.offset])
    }

    /// serde_json skips any depth without recursion.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.delegate::<IgnoredAny>().and_then(|_| visitor.visit_unit())
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier
    }
}

/// An object or an array. Its visitor must read to the end, and bound the depth.
pub(super) struct Container<'r, 'a> {
    cursor: &'r mut Cursor<'a>,
    is_first: bool,
}

impl<'r, 'a> Container<'r, 'a> {
    #[inline(always)]
    pub(super) fn open(cursor: &'r mut Cursor<'a>) -> Self {
        cursor.offset += 1;
        Self::at_value(cursor)
    }

    /// As if inside an object, just after a key.
    #[inline(always)]
    pub(super) fn at_value(cursor: &'r mut Cursor<'a>) -> Self {
        Self { cursor, is_first: true }
    }

    /// Moves to the next member or item (true), or past the closing bracket (false).
    #[inline(always)]
    fn advance(&mut self, close: u8) -> Result<bool, Error> {
        let is_first = std::mem::replace(&mut self.is_first, false);
        if !is_first && self.cursor.take(b',') {
            Ok(true)
        } else if self.cursor.take(close) {
            Ok(false)
        } else if is_first {
            Ok(true)
        } else {
            Err(ill_formed())
        }
    }
}

impl<'de> MapAccess<'de> for Container<'_, 'de> {
    type Error = Error;

    #[inline(always)]
    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Error> {
        if !self.advance(b'}')? {
            return Ok(None);
        }
        let key = seed.deserialize(&mut *self.cursor)?;
        if self.cursor.take(b':') { Ok(Some(key)) } else { Err(ill_formed()) }
    }

    #[inline]
    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        seed.deserialize(&mut *self.cursor)
    }
}

impl<'de> SeqAccess<'de> for Container<'_, 'de> {
    type Error = Error;

    #[inline]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Error> {
        if self.advance(b']')? { seed.deserialize(&mut *self.cursor).map(Some) } else { Ok(None) }
    }
}
