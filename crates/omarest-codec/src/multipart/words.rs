//! Encoded words (RFC 2047).

use std::borrow::Cow;

use super::{charset, transfer};

/// Decodes the encoded words in a header value, such as `=?utf-8?q?caf=C3=A9?=` (RFC 2047).
///
/// A word that is malformed, or in an unknown character set, stays as it was written.
pub fn decode_words(text: &str) -> Cow<'_, str> {
    if !text.contains("=?") {
        return Cow::Borrowed(text);
    }
    let mut decoded = String::with_capacity(text.len());
    let mut rest = text;
    let mut after_word = false;
    while let Some(start) = rest.find("=?") {
        let (before, candidate) = rest.split_at(start);
        let (length, words) = match run_of_words(candidate) {
            Some(run) => (run.length, charset::decode(run.charset, &run.bytes).map(Cow::into_owned)),
            None => (2, None),
        };
        // White space between two words is only there to let the line fold.
        if !(after_word && words.is_some() && before.trim_ascii().is_empty()) {
            decoded.push_str(before);
        }
        decoded.push_str(words.as_deref().unwrap_or(&candidate[..length]));
        after_word = words.is_some();
        rest = &candidate[length..];
    }
    decoded.push_str(rest);
    Cow::Owned(decoded)
}

struct Word<'a> {
    charset: &'a str,
    bytes: Vec<u8>,
    /// How much of the text it takes up.
    length: usize,
}

/// Joins adjacent words of one character set, since senders split characters between them.
fn run_of_words(text: &str) -> Option<Word<'_>> {
    let mut run = word(text)?;
    loop {
        let rest = text[run.length..].trim_ascii_start();
        match word(rest) {
            Some(next) if next.charset.eq_ignore_ascii_case(run.charset) => {
                run.bytes.extend(next.bytes);
                run.length = text.len() - rest.len() + next.length;
            }
            _ => return Some(run),
        }
    }
}

fn word(text: &str) -> Option<Word<'_>> {
    let (charset, rest) = text.strip_prefix("=?")?.split_once('?')?;
    let (encoding, rest) = rest.split_once('?')?;
    let (content, rest) = rest.split_once('?')?;
    let rest = rest.strip_prefix('=').filter(|_| !charset.is_empty())?;
    let bytes = match encoding {
        "b" | "B" => transfer::decode_base64(content.as_bytes()).ok()?,
        "q" | "Q" => {
            let mut bytes = Vec::new();
            transfer::unescape(content.replace('_', " ").as_bytes(), &mut bytes);
            bytes
        }
        _ => return None,
    };
    // RFC 2231 lets a language follow the character set.
    let charset = charset.split_once('*').map_or(charset, |(charset, _)| charset);
    Some(Word { charset, bytes, length: text.len() - rest.len() })
}
