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
    let url: Cow<'_, str> = utf8_percent_encode(url, NEVER_IN_A_URI).into();
    HeaderValue::from_str(&url).expect("an encoded URL is printable ASCII")
}

/// A `+` is a plus: only HTML forms make it a space, and `tel:+1` is often sent raw.
pub(super) fn decode(text: &str) -> Result<Cow<'_, str>, &'static str> {
    percent_decode_str(text).decode_utf8().map_err(|_| "it is not percent-encoded UTF-8")
}

pub(super) fn decodes_to(segment: &str, text: &str) -> bool {
    percent_decode_str(segment).eq(text.bytes())
}

/// The segments of a path, still encoded. A trailing slash makes no difference.
pub(super) fn segments(path: &str) -> Vec<&str> {
    let path: &str = path.strip_suffix('/').unwrap_or(path);
    if path.is_empty() {
        return Vec::new();
    }
    path.strip_prefix('/').unwrap_or(path).split('/').collect()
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
        _ => url.extend(encode(value)),
    }
}

/// Appends a template with its variables filled in.
pub(super) fn push_template(url: &mut String, template: &str, values: &[String]) {
    let mut values = values.iter();
    for segment in segments(template) {
        match variable_name(segment).and_then(|_| values.next()) {
            Some(value) => push_segment(url, value),
            None => url.extend(["/", segment]),
        }
    }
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
