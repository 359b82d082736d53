//! Escapes and quoted strings in header values (RFC 3862 section 2.3).

/// Escapes a whole value. Readers trim a line, so a space at either end is escaped too.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        push(&mut escaped, c, c == ' ' && (at == 0 || at + 1 == text.len()));
    }
    escaped
}

pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        if c == '"' {
            quoted.push('\\');
        }
        push(&mut quoted, c, false);
    }
    quoted + "\""
}

fn push(out: &mut String, c: char, must_escape: bool) {
    match c {
        '\\' => out.push_str("\\\\"),
        '\u{8}' => out.push_str("\\b"),
        '\t' => out.push_str("\\t"),
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        _ if must_escape || c.is_ascii_control() => out.push_str(&format!("\\u{:04X}", u32::from(c))),
        _ => out.push(c),
    }
}

/// Reads the quoted string at the start of `text`, and gives what follows it.
pub(super) fn unquote(text: &str) -> Option<(String, &str)> {
    let inside = text.strip_prefix('"')?;
    let mut is_escaped = false;
    let end = inside.find(|c| {
        let is_end = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    })?;
    Some((unescape(&inside[..end]), &inside[end + 1..]))
}

pub(super) fn unescape(mut text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    while let Some(backslash) = text.find('\\') {
        plain.push_str(&text[..backslash]);
        text = &text[backslash..];
        if let Some(first) = code_unit(text) {
            let second = code_unit(&text[UNIT_LENGTH..]);
            let decoded = char::decode_utf16([first].into_iter().chain(second)).next().and_then(Result::ok);
            match decoded {
                Some(c) => plain.push(c),
                // Half a surrogate pair is no character, so it stays as it was written.
                None => plain.push_str(&text[..UNIT_LENGTH]),
            }
            text = &text[UNIT_LENGTH * decoded.map_or(1, char::len_utf16)..];
            continue;
        }
        let mut rest = text[1..].chars();
        plain.extend(rest.next().map(|c| match c {
            'b' => '\u{8}',
            't' => '\t',
            'n' => '\n',
            'r' => '\r',
            other => other,
        }));
        text = rest.as_str();
    }
    plain + text
}

const UNIT_LENGTH: usize = "\\u0000".len();

fn code_unit(text: &str) -> Option<u16> {
    let digits = text.get(..UNIT_LENGTH)?.strip_prefix("\\u")?;
    u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}
