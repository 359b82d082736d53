//! Writing to the terminal, which no text from the input may steer.

use std::borrow::Cow;
use std::io::{self, Write};

use omarest_common::codec::Format;

use crate::failure::Failure;

/// Prints a line to standard output.
pub(crate) fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    writeln!(out, "{text}")
        .and_then(|()| out.flush())
        .map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Input(format!("cannot write the output: {error}")),
        })
}

/// Prints an error. If that fails there is nowhere left to say so.
pub(crate) fn print_error(message: &str) {
    let lines: Vec<String> = message.split('\n').map(visible).collect();
    let _ = writeln!(io::stderr().lock(), "error: {}", lines.join("\n"));
}

/// One line of text, with controls and changes of direction spelt out.
pub(crate) fn visible(text: &str) -> String {
    let steers = |character: char| {
        character.is_control()
            || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    replace(text, steers, |character| {
        character.escape_default().to_string()
    })
    .into_owned()
}

/// The same document, with escapes for the controls that both formats let stand raw. A terminal
/// takes U+009B for `ESC [`.
pub(crate) fn inert(document: &str, format: Format) -> Cow<'_, str> {
    replace(
        document,
        |character| matches!(character, '\u{7F}'..='\u{9F}'),
        |character| match format {
            Format::Xml => format!("&#{};", u32::from(character)),
            Format::Json => format!("\\u{:04x}", u32::from(character)),
        },
    )
}

fn replace(
    text: &str,
    is_replaced: impl Fn(char) -> bool,
    escape: impl Fn(char) -> String,
) -> Cow<'_, str> {
    if !text.contains(&is_replaced) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        if is_replaced(character) {
            out.push_str(&escape(character))
        } else {
            out.push(character)
        }
    }
    Cow::Owned(out)
}
