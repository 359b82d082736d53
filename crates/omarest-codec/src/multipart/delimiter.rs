//! Finds the delimiter lines of nested multiparts in one pass over the input.

use memchr::memmem::Finder;

/// A line that starts a part or closes a multipart (RFC 2046 section 5.1.1).
#[derive(Clone, Copy)]
pub(super) struct Delimiter {
    /// Which of the open multiparts it belongs to, counted from the outermost.
    pub(super) level: usize,
    pub(super) is_closing: bool,
    /// Where its line starts.
    pub(super) start: usize,
    /// Where the next line starts.
    pub(super) end: usize,
}

/// Knows the boundaries of all the multiparts that are open, so that the content of a nested part
/// is searched once rather than once a level.
pub(super) struct Scanner<'a> {
    input: &'a [u8],
    boundaries: Vec<String>,
    candidates: Finder<'static>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(input: &'a [u8]) -> Self {
        Self { input, boundaries: Vec::new(), candidates: Finder::new(b"\n--") }
    }

    /// Opens a multipart and gives its level. The boundary must hold no line break: a comparison
    /// then stops within its own line, which keeps the search linear.
    pub(super) fn open(&mut self, boundary: &str) -> usize {
        self.boundaries.push(boundary.to_owned());
        self.boundaries.len() - 1
    }

    /// Closes the multipart of this level, and any that is open within it.
    pub(super) fn close(&mut self, level: usize) {
        self.boundaries.truncate(level);
    }

    /// The first delimiter from `line_start` on.
    pub(super) fn find(&self, line_start: usize) -> Option<Delimiter> {
        if self.boundaries.is_empty() {
            return None;
        }
        self.at(line_start).or_else(|| {
            self.candidates
                .find_iter(&self.input[line_start..])
                .find_map(|line_feed| self.at(line_start + line_feed + 1))
        })
    }

    /// The delimiter on the line that begins at `start`. An outer boundary wins over an inner one.
    pub(super) fn at(&self, start: usize) -> Option<Delimiter> {
        let line = self.input[start..].strip_prefix(b"--")?;
        self.boundaries.iter().enumerate().find_map(|(level, boundary)| {
            let rest = line.strip_prefix(boundary.as_bytes())?;
            let (rest, is_closing) = rest.strip_prefix(b"--").map_or((rest, false), |rest| (rest, true));
            let padding = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            let left = match &rest[padding..] {
                [] | [b'\r'] => 0,
                [b'\r', b'\n', next @ ..] | [b'\n', next @ ..] => next.len(),
                _ => return None,
            };
            Some(Delimiter { level, is_closing, start, end: self.input.len() - left })
        })
    }
}
