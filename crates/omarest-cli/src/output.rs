//! Writing to the terminal, which no text from the input may steer.
//!
//! Text is escaped on its way out and never gathered: escapes make it up to six times as long.

use std::fmt::Arguments;
use std::io::{self, BufWriter, Write};

use omarest_common::codec::__private::steers_terminal;
use omarest_common::codec::Format;

use crate::failure::Failure;

/// Standard output. After a failure it writes nothing, and [`finish`](Self::finish) reports that.
pub(crate) struct Output<'s> {
    sink: BufWriter<Box<dyn Write + 's>>,
    outcome: io::Result<()>,
}

impl<'s> Output<'s> {
    pub(crate) fn new() -> Self {
        Self::to(io::stdout().lock())
    }

    pub(crate) fn to(sink: impl Write + 's) -> Self {
        Self { sink: BufWriter::with_capacity(64 << 10, Box::new(sink)), outcome: Ok(()) }
    }

    /// Writes text of the command's own, or text that is already [`visible`].
    pub(crate) fn plain(&mut self, text: &str) {
        if self.outcome.is_ok() {
            self.outcome = self.sink.write_all(text.as_bytes());
        }
    }

    /// Writes text as [`visible`] spells it.
    pub(crate) fn visible(&mut self, text: &str) {
        self.replace(text, steers_terminal, |out, character| {
            out.formatted(format_args!("{}", character.escape_default()));
        });
    }

    /// Writes a document, with escapes for the controls that both formats let stand raw. A terminal
    /// takes U+009B for `ESC [`.
    pub(crate) fn document(&mut self, text: &str, format: Format) {
        let is_control = |character: char| matches!(character, '\u{7F}'..='\u{9F}');
        self.replace(text, is_control, |out, character| match format {
            Format::Xml => out.formatted(format_args!("&#{};", u32::from(character))),
            Format::Json => out.formatted(format_args!("\\u{:04x}", u32::from(character))),
        });
    }

    /// Writes text as a JSON string.
    pub(crate) fn json_string(&mut self, mut text: &str) {
        const PIECE_BYTES: usize = 4096;
        self.plain("\"");
        while !text.is_empty() {
            let split = (PIECE_BYTES.min(text.len())..).find_map(|at| text.split_at_checked(at));
            let (piece, rest): (&str, &str) = split.expect("the end is a character's boundary");
            let quoted: String = serde_json::Value::from(piece).to_string();
            self.document(&quoted[1..quoted.len() - 1], Format::Json);
            text = rest;
        }
        self.plain("\"");
    }

    /// Sends what is buffered, as before a message on standard error.
    pub(crate) fn flush(&mut self) {
        if self.outcome.is_ok() {
            self.outcome = self.sink.flush();
        }
    }

    pub(crate) fn finish(mut self) -> Result<(), Failure> {
        self.flush();
        self.outcome.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Input(format!("cannot write the output: {error}")),
        })
    }

    fn formatted(&mut self, text: Arguments<'_>) {
        if self.outcome.is_ok() {
            self.outcome = self.sink.write_fmt(text);
        }
    }

    fn replace(&mut self, text: &str, is_replaced: impl Fn(char) -> bool, escape: impl Fn(&mut Self, char)) {
        let mut written: usize = 0;
        for (at, character) in text.char_indices().filter(|&(_, it)| is_replaced(it)) {
            self.plain(&text[written..at]);
            escape(self, character);
            written = at + character.len_utf8();
        }
        self.plain(&text[written..]);
    }
}

/// Prints an error. If that fails there is nowhere left to say so.
pub(crate) fn print_error(message: &str) {
    let lines: Vec<String> = message.split('\n').map(visible).collect();
    let _ = writeln!(io::stderr().lock(), "error: {}", lines.join("\n"));
}

pub(crate) fn print_warning(message: &str) {
    let _ = writeln!(io::stderr().lock(), "warning: {}", visible(message));
}

/// One short line of text, with controls and changes of direction spelt out.
pub(crate) fn visible(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        if steers_terminal(character) {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}
