//! Lines and columns, worked out from byte offsets only when something is reported.

use std::fmt;

use crate::error::steers_terminal;

/// A place in the input. It displays as `line 3, column 14`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    line: usize,
    column: usize,
    excerpt: String,
    excerpt_column: usize,
}

impl Position {
    /// The position of a byte offset in `text`. An offset past the end means the end.
    pub fn of(text: &str, offset: usize) -> Self {
        let mut locator: Locator = Locator::START;
        locator.locate(text, offset)
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The line around this place: at most 120 characters, with controls replaced.
    pub fn excerpt(&self) -> &str {
        &self.excerpt
    }

    /// The column of this place within the [`excerpt`](Self::excerpt), from 1.
    pub fn excerpt_column(&self) -> usize {
        self.excerpt_column
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// Locates each offset from the one before, so that many cost about one pass over the text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Locator {
    pub(crate) offset: usize,
    line: usize,
    column: usize,
}

/// The offsets in a range at which a line ends.
fn line_ends(bytes: &[u8], from: usize, to: usize) -> impl DoubleEndedIterator<Item = usize> {
    let found = memchr::memchr2_iter(b'\n', b'\r', &bytes[from..to]);
    found.map(move |at| from + at).filter(|&at| !bytes[at..].starts_with(b"\r\n"))
}

impl Locator {
    pub(crate) const START: Self = Self { offset: 0, line: 1, column: 1 };

    pub(crate) fn locate(&mut self, text: &str, offset: usize) -> Position {
        const REACH: usize = 60;
        let mut offset = offset.min(text.len());
        while !text.is_char_boundary(offset) {
            offset -= 1;
        }
        let bytes = text.as_bytes();
        if offset < self.offset {
            *self = match line_ends(bytes, offset, self.offset).count() {
                0 => Self { offset, column: self.column - text[offset..self.offset].chars().count(), ..*self },
                lines => {
                    let start: usize = line_ends(bytes, 0, offset).next_back().map_or(0, |at| at + 1);
                    Self { offset: start, line: self.line - lines, column: 1 }
                }
            };
        }
        let mut line_start = self.offset;
        for at in line_ends(bytes, self.offset, offset) {
            (self.line, self.column, line_start) = (self.line + 1, 1, at + 1);
        }
        self.column += text[line_start..offset].chars().count();
        self.offset = offset;

        let on_line = |character: &char| !matches!(character, '\n' | '\r');
        let (before, after) = text.split_at(offset);
        let before: Vec<char> = before.chars().rev().take_while(on_line).take(REACH).collect();
        let after = after.chars().take_while(on_line).take(REACH);
        Position {
            line: self.line,
            column: self.column,
            excerpt_column: before.len() + 1,
            excerpt: before.into_iter().rev().chain(after).map(printable).collect(),
        }
    }
}

fn printable(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if steers_terminal(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
