//! `cid:` URLs (RFC 2392).

use std::borrow::Cow;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'@').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b'+');

/// The Content-ID, without angle brackets, that a `cid:` URL names.
///
/// The forms `cid:<id>`, `<id>` and a bare `id`, which deployed clients write, are read too.
pub fn cid_to_content_id(url: &str) -> Cow<'_, str> {
    let url = url.trim_ascii();
    match url.split_at_checked(4) {
        Some((scheme, id)) if scheme.eq_ignore_ascii_case("cid:") => {
            let id = without_brackets(id);
            percent_decode_str(id).decode_utf8().unwrap_or(Cow::Borrowed(id))
        }
        _ => Cow::Borrowed(without_brackets(url)),
    }
}

/// The `cid:` URL for a Content-ID that is given without its angle brackets.
pub fn content_id_to_cid(content_id: &str) -> String {
    format!("cid:{}", utf8_percent_encode(content_id, ESCAPED))
}

pub(super) fn without_brackets(id: &str) -> &str {
    id.strip_prefix('<').and_then(|id| id.strip_suffix('>')).unwrap_or(id)
}
