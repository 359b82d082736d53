//! Pieces of JSON text that is known to be well-formed.

use std::borrow::Cow;

use serde::de::IgnoredAny;

/// One value as it was written, and where.
#[derive(Clone, Copy)]
pub(crate) struct Raw<'a> {
    pub(super) offset: usize,
    pub(super) text: &'a str,
}

impl<'a> Raw<'a> {
    pub(super) fn whole(text: &'a str) -> Self {
        Self { offset: text.len() - text.trim_ascii_start().len(), text: text.trim_ascii() }
    }

    /// An array's items, or an object's keys and values in turn.
    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        let mut end: usize = 1;
        std::iter::from_fn(move || {
            let rest: &str = self.text.get(end..)?.trim_start_matches([',', ':', ' ', '\t', '\r', '\n']);
            let mut values = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
            // The closing bracket is no value.
            values.next()?.ok()?;
            let start: usize = self.text.len() - rest.len();
            end = start + values.byte_offset();
            Some(Self { offset: self.offset + start, text: &self.text[start..end] })
        })
    }

    /// What sort of value it is, for a message.
    pub(super) fn shape(self) -> &'static str {
        match self.text.as_bytes().first() {
            Some(b'{') => OBJECT,
            Some(b'[') => ARRAY,
            Some(b'"') => STRING,
            Some(b'n') => NULL,
            Some(b't' | b'f') => "a boolean",
            _ => NUMBER,
        }
    }
}

pub(super) const OBJECT: &str = "an object";
pub(super) const ARRAY: &str = "an array";
pub(super) const STRING: &str = "a string";
pub(super) const NUMBER: &str = "a number";
pub(super) const NULL: &str = "null";

/// Puts `\ufffd` for each escaped surrogate that has no partner, and gives the offset of the first. Nothing moves.
pub(super) fn replace_half_pairs(json: &mut Cow<'_, str>) -> Option<usize> {
    const ESCAPE: &str = "\\ufffd";
    let unit =
        |json: &str, at: usize| u16::from_str_radix(json.get(at..at + ESCAPE.len())?.strip_prefix("\\u")?, 16).ok();
    let (mut at, mut first): (usize, Option<usize>) = (0, None);
    while let Some(gap) = json.as_bytes().iter().skip(at).position(|byte| *byte == b'\\') {
        at += gap;
        match (unit(json, at), unit(json, at + ESCAPE.len())) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => at += ESCAPE.len(),
            (Some(0xD800..=0xDFFF), _) => {
                json.to_mut().replace_range(at..at + ESCAPE.len(), ESCAPE);
                first.get_or_insert(at);
            }
            _ => {}
        }
        // Past the escaped character too, which may be a backslash.
        at += 2;
    }
    first
}

/// The same JSON with no white space between its tokens, or with each member on a line of its own.
pub(super) fn respace(json: &str, is_pretty: bool) -> String {
    let mut out = String::with_capacity(json.len());
    let (mut is_quoted, mut is_escaped, mut level): (bool, bool, usize) = (false, false, 0);
    for character in json.chars() {
        if is_quoted {
            is_quoted = is_escaped || character != '"';
            is_escaped = !is_escaped && character == '\\';
        } else if character.is_ascii_whitespace() {
            continue;
        } else {
            let (follows_opening, closes): (bool, bool) = (out.ends_with(['{', '[']), matches!(character, '}' | ']'));
            level = level + usize::from(follows_opening) - usize::from(closes);
            if is_pretty && (follows_opening != closes || out.ends_with(',')) {
                out.push('\n');
                out.extend(std::iter::repeat_n("  ", level));
            } else if is_pretty && out.ends_with(':') {
                out.push(' ');
            }
            is_quoted = character == '"';
        }
        out.push(character);
    }
    out
}
