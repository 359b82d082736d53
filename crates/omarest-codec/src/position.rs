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
        Locator::new(text).locate(offset)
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

/// Locates offsets in ascending order with one pass over the text.
pub(crate) struct Locator<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1, column: 1 }
    }

    pub(crate) fn locate(&mut self, offset: usize) -> Position {
        const REACH: usize = 60;
        let mut offset = offset.clamp(self.offset, self.text.len());
        while !self.text.is_char_boundary(offset) {
            offset -= 1;
        }
        let bytes = self.text.as_bytes();
        let mut line_start = self.offset;
        for found in memchr::memchr2_iter(b'\n', b'\r', &bytes[self.offset..offset]) {
            let at = self.offset + found;
            if !bytes[at..].starts_with(b"\r\n") {
                (self.line, self.column, line_start) = (self.line + 1, 1, at + 1);
            }
        }
        self.column += self.text[line_start..offset].chars().count();
        self.offset = offset;

        let on_line = |character: &char| !matches!(character, '\n' | '\r');
        let (before, after) = self.text.split_at(offset);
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
