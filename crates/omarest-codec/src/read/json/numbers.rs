//! The digits of a JSON number that serde_json has already rounded to an `f64`.
//!
//! Its `arbitrary_precision` feature would give them, but a feature changes serde_json for the
//! user's whole program. So numbers are counted as they are visited, and the rare one that is
//! not a plain integer is looked up in the text by its count.

/// How many numbers have been visited, and how far the lookups have got.
#[derive(Debug, Default)]
pub(super) struct Numbers {
    visited: usize,
    passed: usize,
    offset: usize,
}

impl Numbers {
    #[inline]
    pub(super) fn count(&mut self) {
        self.visited += 1;
    }

    /// The spelling of the latest number. Lookups only move forward, so all of them together
    /// pass over the text once.
    pub(super) fn latest<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let bytes = text.as_bytes();
        loop {
            let start = self.offset;
            match bytes.get(start)? {
                b'"' => self.offset = end_of_string(bytes, start + 1)?,
                b'-' | b'0'..=b'9' => {
                    let in_number =
                        |byte: &&u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
                    self.offset += bytes[start..].iter().take_while(in_number).count();
                    self.passed += 1;
                    if self.passed == self.visited {
                        return text.get(start..self.offset);
                    }
                }
                _ => self.offset += 1,
            }
        }
    }
}

fn end_of_string(bytes: &[u8], mut offset: usize) -> Option<usize> {
    loop {
        offset += memchr::memchr2(b'"', b'\\', bytes.get(offset..)?)? + 1;
        if bytes[offset - 1] == b'"' {
            return Some(offset);
        }
        offset += 1;
    }
}
