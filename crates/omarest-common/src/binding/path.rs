//! Paths, their templates and their percent-encoding. RFC 3986.

use std::borrow::Cow;

use http::HeaderValue;
use omarest_codec::__private::find_byte;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::UrlError;

/// Whether a byte is one of RFC 3986's unreserved characters.
const IS_UNRESERVED: [bool; 256] = {
    let (mut table, mut byte): ([bool; 256], u8) = ([false; 256], 0);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_' | b'~');
        byte += 1;
    }
    table
};

/// What would end a URL in a header or in text, though a document's `xsd:anyURI` may hold it.
const DELIMITERS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');

/// Appends a URL variable or a query parameter, encoded. Ids are too short to repay percent-encoding's iterator.
pub(super) fn push_encoded(url: &mut String, value: &str) {
    let mut start: usize = 0;
    for (at, byte) in value.bytes().enumerate().filter(|&(_, byte)| !IS_UNRESERVED[usize::from(byte)]) {
        if start < at {
            url.push_str(&value[start..at]);
        }
        url.push('%');
        for half in [byte >> 4, byte & 0xF] {
            url.push(char::from(if half < 10 { b'0' + half } else { b'A' + half - 10 }));
        }
        start = at + 1;
    }
    url.push_str(&value[start..]);
}

/// A whole URL, made fit for a header.
pub(crate) fn location(url: String) -> HeaderValue {
    // The encoder takes a byte at a time, and this a block.
    let is_fit = |byte: u8| (byte > b'"') & (byte < 0x7F) & (byte != b'<') & (byte != b'>');
    let is_plain: bool = url.bytes().fold(true, |is_plain, byte| is_plain & is_fit(byte));
    let url: String = if is_plain { url } else { utf8_percent_encode(&url, DELIMITERS).collect() };
    HeaderValue::try_from(url).expect("an encoded URL is printable ASCII")
}

/// A `+` is a plus: only HTML forms make it a space, and `tel:+1` is often sent raw.
pub(super) fn decode(text: &str) -> Result<Cow<'_, str>, &'static str> {
    let (bytes, mut at): (&[u8], usize) = (text.as_bytes(), find_byte(text, 0, b'%'));
    if at == bytes.len() {
        return Ok(Cow::Borrowed(text));
    }
    let digit = |at: usize| char::from(*bytes.get(at)?).to_digit(16);
    let mut decoded: Vec<u8> = Vec::with_capacity(bytes.len());
    decoded.extend_from_slice(&bytes[..at]);
    while at < bytes.len() {
        let (byte, start): (u8, usize) = match (digit(at + 1), digit(at + 2)) {
            (Some(high), Some(low)) => ((high << 4 | low) as u8, at + 3),
            _ => (b'%', at + 1),
        };
        at = find_byte(text, start, b'%');
        decoded.push(byte);
        decoded.extend_from_slice(&bytes[start..at]);
    }
    String::from_utf8(decoded).map(Cow::Owned).map_err(|_| "it is not percent-encoded UTF-8")
}

#[inline]
pub(super) fn decodes_to(segment: &str, text: &str) -> bool {
    #[inline(never)]
    fn is_same(segment: &str, text: &str) -> bool {
        match segment.bytes().zip(text.bytes()).find(|&(own, other)| own != other || own == b'%') {
            None => segment.len() == text.len(),
            Some((own, _)) => own == b'%' && decode(segment).is_ok_and(|decoded| decoded == text),
        }
    }
    may_decode_to(segment, text) && is_same(segment, text)
}

/// A quick test that nearly all other segments fail.
#[inline]
pub(super) fn may_decode_to(segment: &str, text: &str) -> bool {
    let first: Option<&u8> = segment.as_bytes().first();
    first == text.as_bytes().first() || first == Some(&b'%')
}

/// The segments of a path, still encoded. A trailing slash makes no difference.
pub(super) fn split(path: &str) -> impl Iterator<Item = &str> {
    let path: &str = path.strip_suffix('/').unwrap_or(path);
    // Segments are too short to repay what `str::split` prepares for each.
    let mut start: usize = usize::from(path.is_empty() || path.starts_with('/'));
    std::iter::from_fn(move || {
        let end: usize = find_byte(path, start, b'/');
        path.get(std::mem::replace(&mut start, end + 1)..end)
    })
}

pub(super) fn segments(path: &str) -> Vec<&str> {
    let mut segments: Vec<&str> = Vec::with_capacity(16);
    split(path).for_each(|segment| segments.push(segment));
    segments
}

/// The path of a URL or a relative reference, with no normalization that could change its route.
pub(super) fn of_url(url: &str) -> &str {
    let url: &str = url.trim();
    let url: &str = url.split(['?', '#']).next().unwrap_or(url);
    match url.split_once("//") {
        Some((scheme, rest)) if !scheme.contains('/') => rest.find('/').map_or("", |at| &rest[at..]),
        _ => url,
    }
}

/// The name in a template's `{name}` segment.
pub(super) fn variable_name(segment: &str) -> Option<&str> {
    segment.strip_prefix('{')?.strip_suffix('}')
}

pub(crate) fn variable_names(template: &str) -> impl Iterator<Item = &str> {
    template.split('/').filter_map(variable_name)
}

/// Appends `/` and a segment.
pub(super) fn push_segment(url: &mut String, value: &str) {
    url.push('/');
    match value {
        "." => url.push_str("%2E"),
        ".." => url.push_str("%2E%2E"),
        _ => push_encoded(url, value),
    }
}

/// Hands each of some URL variables to a function.
pub(super) type Visit<'a> = &'a dyn Fn(&mut dyn FnMut(&str));

pub(super) fn visit_all(values: &[String]) -> impl Fn(&mut dyn FnMut(&str)) {
    |visit| values.iter().for_each(|value| visit(value))
}

/// Appends a template with its variables filled in.
pub(super) fn push_template(url: &mut String, template: &str, values: Visit<'_>) {
    let template: &str = template.strip_suffix('/').unwrap_or(template);
    if !template.is_empty() && !template.starts_with(['/', '{']) {
        url.push('/');
    }
    let mut done: usize = 0;
    values(&mut |value| {
        let start: usize = find_byte(template, done, b'{');
        if start < template.len() {
            let literal: &str = &template[done..start];
            url.push_str(literal.strip_suffix('/').unwrap_or(literal));
            push_segment(url, value);
            done = template.len().min(find_byte(template, start, b'}') + 1);
        }
    });
    url.push_str(&template[done..]);
}

/// Whether a value stays one segment on its way to the server. Clients and proxies remove `.`
/// and `..` even when encoded, which would turn a request into one for the parent resource.
pub(super) fn is_safe_segment(value: &str) -> bool {
    !matches!(value, "" | "." | "..")
}

pub(super) fn check_segment(name: &str, value: &str) -> Result<(), UrlError> {
    if is_safe_segment(value) {
        return Ok(());
    }
    Err(UrlError::variable(name, format_args!("{value:?} would address another resource")))
}

#[cfg(test)]
mod tests {
    use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str};

    use super::*;

    fn texts() -> impl Iterator<Item = String> {
        let pieces = [
            "%",
            "%",
            "%2",
            "%2f",
            "%C3",
            "%A9",
            "%FF",
            "4",
            "1",
            "g",
            "+",
            "/",
            "é",
            "~-._",
            "\0",
            "\u{7F}",
            "abcdefghij",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        (0..20_000).map(move |_| (0..random.usize(..9)).map(|_| pieces[random.usize(..pieces.len())]).collect())
    }

    #[test]
    fn coding_agrees_with_percent_encoding() {
        const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
        for text in texts().chain([('\0'..='\u{100}').collect()]) {
            let mut encoded = String::new();
            push_encoded(&mut encoded, &text);
            assert_eq!(encoded, utf8_percent_encode(&text, RESERVED).to_string());
            assert!(decodes_to(&encoded, &text), "{text:?}");

            let decoded = percent_decode_str(&text).decode_utf8().ok();
            assert_eq!(decode(&text).ok(), decoded, "{text:?}");
            assert_eq!(decodes_to(&text, &text), decoded.is_some_and(|decoded| decoded == text), "{text:?}");
        }
    }

    #[test]
    fn a_path_is_split_at_every_slash_but_the_outer_ones() {
        for path in texts() {
            let inner = path.strip_suffix('/').unwrap_or(&path);
            let all = inner.strip_prefix('/').unwrap_or(inner).split('/').filter(|_| !inner.is_empty());
            assert_eq!(segments(&path), Vec::from_iter(all), "{path:?}");
        }
    }
}
