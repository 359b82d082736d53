//! Indentation. JSON gets it in a second pass, which keeps the compact writer free of it.

pub(super) fn new_line(level: usize, out: &mut String) {
    out.push('\n');
    out.extend(std::iter::repeat_n("  ", level));
}

/// Appends compact JSON, one member or item to a line.
pub(super) fn json(compact: &str, out: &mut String) {
    let (mut level, mut in_string) = (0, false);
    let mut characters = compact.chars().peekable();
    while let Some(character) = characters.next() {
        if !in_string && matches!(character, '}' | ']') {
            level -= 1;
            new_line(level, out);
        }
        out.push(character);
        match character {
            '"' => in_string = !in_string,
            '\\' => out.extend(characters.next()),
            _ if in_string => {}
            '{' | '[' => match characters.next_if(|next| matches!(next, '}' | ']')) {
                Some(close) => out.push(close),
                None => {
                    level += 1;
                    new_line(level, out);
                }
            },
            ',' => new_line(level, out),
            ':' => out.push(' '),
            _ => {}
        }
    }
}

/// Appends JSON without the white space between its tokens.
pub(super) fn compact_json(text: &str, out: &mut String) {
    let (mut in_string, mut is_escaped) = (false, false);
    out.extend(text.chars().filter(|&character| {
        in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        in_string || !character.is_ascii_whitespace()
    }));
}
