use std::fmt::{self, Write};

use omarest_codec::__private::steers_terminal;

/// A peer's text in an error's `Display`, which ends up in logs and terminals. Controls and changes
/// of direction are spelt out.
pub(crate) struct OneLine<'a>(pub(crate) &'a str);

impl fmt::Display for OneLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match steers_terminal(character) {
            true => write!(f, "{}", character.escape_default()),
            false => f.write_char(character),
        })
    }
}
