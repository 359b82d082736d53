//! The `correlationTag` of an SMS, which has no id to match it by. CPM Message Store 6.5.1.1.
//!
//! Two unrelated algorithms are in use, so ask which one a store expects. A tag is not unique, and
//! one that was received is opaque: compare it, do not decode it.
//!
//! ```
//! use omarest_nms::cpm::{Direction, correlation};
//!
//! assert_eq!(correlation::text_correlator("Bonjour!"), "Bonjour!");
//! assert_eq!(correlation::us_md5_tag(Direction::In, "2025550100", "Hello"), "c2a120c30c720c95");
//! ```

use base64::prelude::{BASE64_STANDARD, Engine};
use md5::{Digest, Md5};

use super::Direction;

const CORRELATOR_UNITS: usize = 160;

/// The text itself if it is printable ASCII, and otherwise one base64 encoded word: the
/// Message-Correlator that CPM Message Store 6.5.1.1 asks for.
///
/// The text is first cut to 160 UTF-16 code units, never within a character, and each CR and each
/// LF becomes a space. Those two steps follow Orange's client. They have not been checked against
/// GSMA RCC.07, which defines the algorithm.
pub fn text_correlator(text: &str) -> String {
    let mut units = 0;
    let kept = text.chars().take_while(|c| {
        units += c.len_utf16();
        units <= CORRELATOR_UNITS
    });
    let line: String = kept.map(|c| if matches!(c, '\r' | '\n') { ' ' } else { c }).collect();
    if line.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        line
    } else {
        format!("=?utf-8?b?{}?=", BASE64_STANDARD.encode(line))
    }
}

/// The truncated MD5 hash that Samsung's clients use with AT&T and T-Mobile US.
///
/// `number` is the other party's, with or without `tel:`. Unless it starts with `+`, ten digits get
/// `+1` and more get `+`; a short code stays as it is.
pub fn us_md5_tag(direction: Direction, number: &str, text: &str) -> String {
    let number = without_scheme(number);
    let prefix = match number.chars().count() {
        _ if number.starts_with('+') => "",
        ..10 => "",
        10 => "+1",
        _ => "+",
    };
    match direction {
        Direction::In => truncated_md5(&[":::", prefix, number, "::", text]),
        Direction::Out => truncated_md5(&[prefix, number, ":::::", text]),
    }
}

/// The truncated MD5 hash that Samsung's clients use with Korean carriers.
///
/// `number` is the other party's in E.164 form, with or without `tel:`.
pub fn korean_md5_tag(direction: Direction, number: &str, text: &str) -> String {
    let number = without_scheme(number);
    match direction {
        Direction::In => truncated_md5(&["::", number, ":", text]),
        Direction::Out => truncated_md5(&[number, ":::", text]),
    }
}

fn without_scheme(number: &str) -> &str {
    number.strip_prefix("tel:").unwrap_or(number)
}

/// The first eight bytes as a number, so leading zeros are dropped.
fn truncated_md5(pieces: &[&str]) -> String {
    let digest = pieces.iter().fold(Md5::new(), Md5::chain_update).finalize();
    let number = digest.iter().take(8).fold(0_u64, |number, &byte| number << 8 | u64::from(byte));
    format!("{number:x}")
}
