//! Where the parts of well-formed JSON stand, whatever they hold.
//!
//! serde_json's skipping takes what its reading refuses: half of a surrogate pair, any number, any
//! depth.

use std::ops::Range;

use serde::de::IgnoredAny;

pub(crate) fn is_well_formed(text: &str) -> bool {
    serde_json::from_str::<IgnoredAny>(text).is_ok()
}

/// The items of the array at `span`, or the keys and values of the object there, by turns.
pub(super) fn children(text: &str, span: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut end: usize = span.start + 1;
    std::iter::from_fn(move || {
        let rest: &str = text.get(end..span.end)?.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
        let start: usize = span.end - rest.len();
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
        values.next()?.ok()?;
        end = start + values.byte_offset();
        Some(start..end)
    })
}

/// The value of a member, if the text is an object with that key exactly once.
pub(crate) fn member(text: &str, key: &str) -> Option<Range<usize>> {
    let object: &str = Some(text.trim_ascii_start()).filter(|rest| rest.starts_with('{'))?;
    let mut parts = children(text, text.len() - object.len()..text.len());
    let mut found = std::iter::from_fn(|| parts.next().zip(parts.next()))
        .filter(|(name, _)| serde_json::from_str::<String>(&text[name.clone()]).is_ok_and(|name| name == key));
    let (_, value) = found.next()?;
    found.next().is_none().then_some(value)
}

/// The text without the white space between its tokens.
pub(super) fn compact(text: &str) -> String {
    let mut is_quoted = quoting();
    text.chars().filter(|&character| is_quoted(character) || !character.is_ascii_whitespace()).collect()
}

/// Says of each character in turn whether a string is open after it.
fn quoting() -> impl FnMut(char) -> bool {
    let (mut is_quoted, mut is_escaped) = (false, false);
    move |character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        is_quoted
    }
}

/// The text of each number that serde_json hands over as an `f64`, which it does with an integer that is too wide as
/// well. Ask for one only after serde_json has read it, so that all before it is known to be well-formed.
pub(super) struct Floats<'a>(pub(super) &'a str);

impl<'a> Floats<'a> {
    fn next_number(&mut self) -> Option<&'a str> {
        let mut is_quoted = quoting();
        let from_number: &str = &self.0[self.0.find(|c| !is_quoted(c) && matches!(c, '-' | '0'..='9'))?..];
        self.0 = from_number.trim_start_matches(|c| matches!(c, '-' | '+' | '.' | 'e' | 'E' | '0'..='9'));
        Some(&from_number[..from_number.len() - self.0.len()])
    }
}

impl<'a> Iterator for Floats<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let fits = |text: &str| text.parse::<u64>().is_ok() || text.parse::<i64>().is_ok_and(|number| number < 0);
        std::iter::from_fn(|| self.next_number()).find(|text| !fits(text))
    }
}
