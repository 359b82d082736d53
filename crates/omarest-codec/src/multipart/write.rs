//! [`Part`] to bytes.

use std::collections::HashSet;

use memchr::memmem::Finder;

use super::error::excerpt;
use super::limits::DEEPEST;
use super::parameters::Parameterized;
use super::part::{CONTENT_DISPOSITION, CONTENT_ID, CONTENT_TYPE, Content};
use super::read::{self, is_header_name, is_header_value};
use super::{Error, ErrorKind, MediaType, Part};

/// A part written as the body of an HTTP message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Body {
    /// The value for the Content-Type header, with the boundary. It holds no line break.
    pub content_type: Option<String>,
    /// The body.
    pub bytes: Vec<u8>,
}

impl Part {
    /// Writes the content as an HTTP body. Of this part's own headers, only Content-Type is given.
    ///
    /// The same value always gives the same bytes, and no boundary occurs in any content.
    ///
    /// # Errors
    ///
    /// A header is malformed or holds a control character, the media type contradicts the content,
    /// or multiparts are nested more than 64 deep.
    pub fn to_body(&self) -> Result<Body, Error> {
        let mut writer = Writer::new(self);
        let frame = writer.frame(self)?;
        writer.content(self, &frame.boundary, 0)?;
        Ok(Body { content_type: frame.content_type, bytes: writer.out })
    }

    /// Writes the whole entity: its headers, a blank line and the content.
    ///
    /// # Errors
    ///
    /// As for [`to_body`](Self::to_body).
    pub fn to_mime(&self) -> Result<Vec<u8>, Error> {
        let mut writer = Writer::new(self);
        writer.entity(self, 0)?;
        Ok(writer.out)
    }
}

/// Boundaries are this prefix and sixteen digits. With no random source to make a clash unlikely,
/// the writer rules it out: it notes the digits after each prefix in the content, and skips those.
const BOUNDARY_PREFIX: &str = "omarest-";
const BOUNDARY_DIGITS: usize = 16;

struct Frame {
    content_type: Option<String>,
    /// Empty for a leaf.
    boundary: String,
}

struct Writer {
    out: Vec<u8>,
    taken: HashSet<u64>,
    last_boundary: u64,
}

impl Writer {
    fn new(root: &Part) -> Self {
        /// Enough for a delimiter and the usual headers.
        const FRAMING: usize = 256;
        let prefix = Finder::new(BOUNDARY_PREFIX);
        let mut taken = HashSet::new();
        let mut note = |text: &[u8]| {
            taken.extend(prefix.find_iter(text).filter_map(|start| {
                let digits = text[start + BOUNDARY_PREFIX.len()..].get(..BOUNDARY_DIGITS)?;
                str::from_utf8(digits).ok()?.parse::<u64>().ok()
            }));
        };
        let mut capacity = root.size();
        for part in root.descendants().filter(|_| root.is_multipart()) {
            capacity = capacity.saturating_add(FRAMING);
            note(part.content().map_or(&[], |content| content));
            let content_type = part.content_type().map(MediaType::to_string);
            for (name, value) in header_lines(part, content_type) {
                note(name.as_bytes());
                note(value.as_bytes());
            }
        }
        Self { out: Vec::with_capacity(capacity), taken, last_boundary: 0 }
    }

    fn next_boundary(&mut self) -> String {
        self.last_boundary += 1;
        while self.taken.contains(&self.last_boundary) {
            self.last_boundary += 1;
        }
        format!("{BOUNDARY_PREFIX}{:0BOUNDARY_DIGITS$}", self.last_boundary)
    }

    fn frame(&mut self, part: &Part) -> Result<Frame, Error> {
        let Some(content_type) = part.content_type() else {
            return Ok(Frame { content_type: None, boundary: String::new() });
        };
        check_parameters(&content_type.0)?;
        let mut text = content_type.to_string();
        let mut boundary = String::new();
        match (part.is_multipart(), content_type.is_multipart()) {
            (true, true) => {
                boundary = self.next_boundary();
                text = format!("{text}; boundary={boundary}");
            }
            (true, false) => return Err(unwritable("parts need a multipart type, not", &text)),
            // A leaf may hold a multipart that was written elsewhere, if it says how to split it.
            (false, true) if part.fault().is_none() && read::names_boundary(part) && read::boundary(part).is_err() => {
                return Err(unwritable("the boundary is not usable in", &text));
            }
            (false, _) => {}
        }
        check_header(CONTENT_TYPE, &text)?;
        Ok(Frame { content_type: Some(text), boundary })
    }

    fn entity(&mut self, part: &Part, depth: usize) -> Result<(), Error> {
        let frame = self.frame(part)?;
        if let Some(disposition) = part.disposition() {
            check_parameters(&disposition.0)?;
        }
        for (name, value) in header_lines(part, frame.content_type) {
            check_header(name, &value)?;
            self.push(&[name, ": ", &value, "\r\n"]);
        }
        if !matches!(&part.content, Content::Faulty(faulty) if faulty.is_in_headers) {
            self.push(&["\r\n"]);
        }
        let start = self.out.len();
        self.content(part, &frame.boundary, depth)?;
        if let Some(encoding) = part.transfer_encoding().filter(|_| part.fault().is_none()) {
            let plain = self.out.split_off(start);
            encoding.encode(&plain, &mut self.out);
        }
        Ok(())
    }

    fn content(&mut self, part: &Part, boundary: &str, depth: usize) -> Result<(), Error> {
        match &part.content {
            Content::Leaf(bytes) => self.out.extend_from_slice(bytes),
            Content::Faulty(faulty) => self.out.extend_from_slice(&faulty.bytes),
            Content::Parts(_) if depth == DEEPEST => {
                let message = format!("over the limit of {DEEPEST} nested multiparts (depth)");
                return Err(Error::new(ErrorKind::Unwritable, message));
            }
            Content::Parts(parts) => {
                for part in parts {
                    self.push(&["--", boundary, "\r\n"]);
                    self.entity(part, depth + 1)?;
                    self.push(&["\r\n"]);
                }
                self.push(&["--", boundary, "--\r\n"]);
            }
        }
        Ok(())
    }

    fn push(&mut self, pieces: &[&str]) {
        for piece in pieces {
            self.out.extend_from_slice(piece.as_bytes());
        }
    }
}

fn header_lines(part: &Part, content_type: Option<String>) -> impl Iterator<Item = (&str, String)> {
    let own = [
        (CONTENT_DISPOSITION, part.disposition().map(ToString::to_string)),
        (CONTENT_TYPE, content_type),
        (CONTENT_ID, part.content_id().map(|id| format!("<{id}>"))),
    ];
    let own = own.into_iter().filter_map(|(name, value)| Some((name, value?)));
    own.chain(part.headers().map(|(name, value)| (name, value.to_owned())))
}

fn check_parameters(value: &Parameterized) -> Result<(), Error> {
    value.unwritable_name().map_or(Ok(()), |name| Err(unwritable("a parameter cannot be named", name)))
}

fn check_header(name: &str, value: &str) -> Result<(), Error> {
    if !is_header_name(name) {
        Err(unwritable("a header cannot be named", name))
    } else if !is_header_value(value) {
        Err(unwritable(&format!("{name} cannot hold a line break or other control character:"), value))
    } else {
        Ok(())
    }
}

fn unwritable(why: &str, text: &str) -> Error {
    Error::new(ErrorKind::Unwritable, format!("{why} {}", excerpt(text)))
}
