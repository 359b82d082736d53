//! Anything to what `omarest inspect` prints about it.

use omarest_common::codec::arbitrary::{Result, Unstructured};
use serde::de::IgnoredAny;

use super::{captures, mime, rcs};

/// Neither form steers a terminal, `--json` is JSON, both give one verdict, and no line of the input passes for one of
/// the command's own.
pub fn check(input: &[u8]) -> bool {
    let (text, verdict) = printed(input, false);
    assert!(!text.contains(|character| character != '\n' && steers_terminal(character)), "{text:?}");
    if text.is_empty() {
        assert!(verdict.is_err_and(|reason| !reason.is_empty()));
        return false;
    }
    let (json, json_verdict) = printed(input, true);
    assert_eq!(json_verdict, verdict);
    assert!(!json.contains(|character: char| character != '\n' && character.is_control()), "{json:?}");

    // One for each HTTP message, or else a title and the content's.
    let headings: serde_json::Result<usize> = match json.starts_with('[') {
        true => serde_json::from_str(&json).map(|messages: Vec<IgnoredAny>| messages.len()),
        false => serde_json::from_str(&json).map(|IgnoredAny| 2),
    };
    let unindented = text.lines().filter(|line| !line.is_empty() && !line.starts_with("  "));
    assert_eq!(headings.ok(), Some(unindented.count()), "{text}\n{json}");
    verdict.is_ok()
}

/// A capture, a MIME entity or a CPIM message.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    match u.int_in_range(0..=3)? {
        0 => rcs::sample(u),
        1 => mime::sample(u).map(|sample| sample[1..].to_vec()),
        _ => captures::sample(u),
    }
}

fn printed(input: &[u8], as_json: bool) -> (String, std::result::Result<(), String>) {
    let mut bytes: Vec<u8> = Vec::new();
    let verdict = omarest_cli::inspect(input, as_json, &mut bytes);
    (String::from_utf8(bytes).expect("it prints UTF-8"), verdict)
}

/// Controls, and the marks that break a line or change its direction.
fn steers_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
