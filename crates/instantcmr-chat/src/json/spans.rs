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
    let (mut is_quoted, mut is_escaped) = (false, false);
    let matters = |character: &char| {
        is_quoted ^= *character == '"' && !is_escaped;
        is_escaped = *character == '\\' && !is_escaped;
        is_quoted || !character.is_ascii_whitespace()
    };
    text.chars().filter(matters).collect()
}
