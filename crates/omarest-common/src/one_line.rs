use std::fmt::{self, Write};

/// A peer's text in an error's `Display`, which ends up in logs and terminals. Controls and changes
/// of direction are spelt out.
pub(crate) struct OneLine<'a>(pub(crate) &'a str);

impl fmt::Display for OneLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            ..' ' | '\u{7F}'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                write!(f, "{}", character.escape_default())
            }
            _ => f.write_char(character),
        })
    }
}
