//! Text in a named character set.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE};

/// Decodes `bytes`, or gives `None` if the character set is unknown or they are invalid in it.
pub(super) fn decode<'a>(charset: &str, bytes: &'a [u8]) -> Option<Cow<'a, str>> {
    // encoding_rs follows browsers in reading US-ASCII as windows-1252, which would garble the
    // UTF-8 that senders put under that label. It also takes unmarked UTF-16 as little-endian,
    // where RFC 2781 says big-endian.
    let (encoding, mark) = if charset.is_empty() || charset.eq_ignore_ascii_case("us-ascii") {
        (UTF_8, 0)
    } else if charset.eq_ignore_ascii_case("utf-16") {
        Encoding::for_bom(bytes).unwrap_or((UTF_16BE, 0))
    } else {
        (Encoding::for_label_no_replacement(charset.as_bytes())?, 0)
    };
    encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
}
