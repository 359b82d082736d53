//! The line that starts a message.

use super::saved::without_bom;
use super::{first_line, head_window};

const METHODS: [&str; 9] = ["GET", "PUT", "POST", "DELETE", "HEAD", "PATCH", "OPTIONS", "CONNECT", "TRACE"];

/// How far a status line is followed in a search, which keeps the search linear.
const STATUS_LINE_BYTES: usize = 256;

/// Without the blank lines, or the byte-order mark of a joined file, that may stand between messages.
pub(super) fn trimmed(bytes: &[u8]) -> &[u8] {
    without_bom(bytes.trim_ascii_start()).trim_ascii_start()
}

/// Whether the first line is meant to start a message, however faulty it is.
pub(super) fn resembles(bytes: &[u8]) -> bool {
    let line: &[u8] = first_line(head_window(trimmed(bytes))).trim_ascii_end();
    let mut words = line.split(|byte| *byte == b' ');
    line.starts_with(b"HTTP/")
        || (words.next().is_some_and(|method| !method.contains(&b':'))
            && words.next_back().is_some_and(|version| version.starts_with(b"HTTP/")))
}

/// What follows a version such as `HTTP/1.1` or `HTTP/2`.
pub(super) fn after_version(bytes: &[u8]) -> Option<&[u8]> {
    match bytes.strip_prefix(b"HTTP/")? {
        [b'1'..=b'3', b'.', b'0'..=b'9', rest @ ..] | [b'2' | b'3', rest @ ..] => Some(rest),
        _ => None,
    }
}

pub(super) fn is_status_line(bytes: &[u8]) -> bool {
    matches!(after_version(bytes), Some([b' ', b'1'..=b'9', b'0'..=b'9', b'0'..=b'9', rest @ ..])
        if rest.first().is_none_or(u8::is_ascii_whitespace))
}

/// Whether a sound request line or status line starts exactly here.
pub(super) fn is_start(bytes: &[u8]) -> bool {
    let words = || first_line(head_window(bytes)).trim_ascii_end().splitn(3, |byte| *byte == b' ').collect::<Vec<_>>();
    is_status_line(bytes)
        || (bytes.first().is_some_and(u8::is_ascii_uppercase)
            && matches!(words()[..], [method, _, version]
                if method.iter().all(u8::is_ascii_uppercase) && after_version(version) == Some(b"")))
}

/// Whether a message may end here: only another follows, or nothing.
pub(super) fn is_boundary(bytes: &[u8]) -> bool {
    let rest: &[u8] = trimmed(bytes);
    rest.is_empty() || is_start(rest)
}

/// The bytes before the next message. That may start within a line, since a body need not end one.
pub(super) fn until_next(bytes: &[u8]) -> &[u8] {
    let next: Option<usize> = memchr::memmem::find_iter(bytes, b"HTTP/").find_map(|version| {
        let rest: &[u8] = &bytes[version..];
        let line: &[u8] = first_line(rest.get(..STATUS_LINE_BYTES).unwrap_or(rest));
        if !may_follow_start(&rest[line.len()..]) || (!line.ends_with(b"\n") && line.len() < rest.len()) {
            return None;
        }
        if is_status_line(line) {
            // Prose may end in such words, but no header follows them.
            let may_be_prose: bool = !matches!(bytes[..version].last(), None | Some(b'\n' | b'}' | b'>'));
            return (!may_be_prose || !rest[line.len()..].trim_ascii_start().is_empty()).then_some(version);
        }
        after_version(line.trim_ascii_end()).filter(|after| after.is_empty())?;
        let before: &[u8] = bytes[..version].strip_suffix(b" ")?;
        let gap: usize = before.iter().rposition(u8::is_ascii_whitespace).filter(|gap| before[*gap] == b' ')?;
        METHODS.iter().find_map(|method| Some(before[..gap].strip_suffix(method.as_bytes())?.len()))
    });
    let before: &[u8] = &bytes[..next.unwrap_or(bytes.len())];
    before.strip_suffix("\u{FEFF}".as_bytes()).filter(|_| next.is_some()).unwrap_or(before)
}

/// Whether a header, a blank line or nothing follows.
fn may_follow_start(bytes: &[u8]) -> bool {
    let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    let name: usize = bytes.iter().take(STATUS_LINE_BYTES).take_while(is_name).count();
    matches!((name, bytes.get(name)), (_, Some(b':')) | (0, None | Some(b'\r' | b'\n')))
}
