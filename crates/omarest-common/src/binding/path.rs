//! Paths, their templates and their percent-encoding. RFC 3986.

use std::borrow::Cow;

use http::HeaderValue;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, PercentEncode, percent_decode_str, utf8_percent_encode};

use super::UrlError;

/// Everything but RFC 3986's unreserved characters.
const COMPONENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// What no URI holds, though a document's `xsd:anyURI` may.
const NEVER_IN_A_URI: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');

/// A URL variable or a query parameter, encoded.
pub(super) fn encode(value: &str) -> PercentEncode<'_> {
    utf8_percent_encode(value, COMPONENT)
}

/// A whole URL, made fit for a header.
pub(crate) fn location(url: &str) -> HeaderValue {
    // The encoder takes a byte at a time, and this a block.
    let is_fit = |byte: u8| (byte > b'"') & (byte < 0x7F) & (byte != b'<') & (byte != b'>');
    let is_plain: bool = url.bytes().fold(true, |is_plain, byte| is_plain & is_fit(byte));
    let url: Cow<'_, str> = if is_plain { url.into() } else { utf8_percent_encode(url, NEVER_IN_A_URI).into() };
    HeaderValue::from_str(&url).expect("an encoded URL is printable ASCII")
}

/// A `+` is a plus: only HTML forms make it a space, and `tel:+1` is often sent raw.
pub(super) fn decode(text: &str) -> Result<Cow<'_, str>, &'static str> {
    if !text.bytes().any(|byte| byte == b'%') {
        return Ok(Cow::Borrowed(text));
    }
    let mut decoded: Vec<u8> = Vec::with_capacity(text.len());
    decoded.extend(percent_decode_str(text));
    String::from_utf8(decoded).map(Cow::Owned).map_err(|_| "it is not percent-encoded UTF-8")
}

#[inline]
pub(super) fn decodes_to(segment: &str, text: &str) -> bool {
    #[inline(never)]
    fn is_same(segment: &str, text: &str) -> bool {
        // An escape makes a segment longer than what it stands for.
        if segment.len() <= text.len() && !segment.bytes().any(|byte| byte == b'%') {
            return segment == text;
        }
        percent_decode_str(segment).eq(text.bytes())
    }
    let first: Option<&u8> = segment.as_bytes().first();
    (first == text.as_bytes().first() || first == Some(&b'%')) && is_same(segment, text)
}

/// The segments of a path, still encoded. A trailing slash makes no difference.
pub(super) fn split(path: &str) -> impl Iterator<Item = &str> {
    let path: &str = path.strip_suffix('/').unwrap_or(path);
    // Segments are too short to repay what `str::split` prepares for each.
    let mut rest: Option<&str> = (!path.is_empty()).then(|| path.strip_prefix('/').unwrap_or(path));
    std::iter::from_fn(move || {
        let text: &str = rest?;
        let (segment, after) = text.split_at(text.bytes().position(|byte| byte == b'/').unwrap_or(text.len()));
        rest = after.strip_prefix('/');
        Some(segment)
    })
}

pub(super) fn segments(path: &str) -> Vec<&str> {
    let mut segments: Vec<&str> = Vec::with_capacity(16);
    segments.extend(split(path));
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
        _ if value.bytes().all(|byte| byte.is_ascii_alphanumeric()) => url.push_str(value),
        _ => url.extend(encode(value)),
    }
}

/// Hands each of some URL variables to a function.
pub(super) type Visit<'a> = &'a dyn Fn(&mut dyn FnMut(&str));

pub(super) fn visit_all(values: &[String]) -> impl Fn(&mut dyn FnMut(&str)) {
    |visit| values.iter().for_each(|value| visit(value))
}

/// Appends a template with its variables filled in.
pub(super) fn push_template(url: &mut String, template: &str, values: Visit<'_>) {
    let mut rest: &str = template.strip_suffix('/').unwrap_or(template);
    if !rest.is_empty() && !rest.starts_with(['/', '{']) {
        url.push('/');
    }
    values(&mut |value| {
        let Some(start) = rest.bytes().position(|byte| byte == b'{') else { return };
        url.push_str(rest[..start].strip_suffix('/').unwrap_or(&rest[..start]));
        push_segment(url, value);
        rest = &rest[rest.bytes().position(|byte| byte == b'}').map_or(rest.len(), |end| end + 1)..];
    });
    url.push_str(rest);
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
