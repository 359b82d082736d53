//! A whole message: headers, a blank line and a MIME entity (RFC 3862 section 2).

use super::headers::check_size;
use super::{CPIM, Headers, MEDIA_TYPE};
use crate::codec::multipart::{self, Bytes, Limits, Part};
use crate::error::PAYLOAD;
use crate::{Error, ErrorKind};

const CONTENT_TYPE: &str = "Content-Type";

/// A CPIM message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The message headers.
    pub headers: Headers,
    /// The encapsulated entity, which must have a Content-Type.
    pub content: Part,
}

/// Where the message headers start and end in the input, and where the content's headers start.
pub(super) struct Layout {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) content_start: usize,
}

impl Message {
    /// A message with these headers and this content.
    pub fn new(headers: Headers, content: Part) -> Self {
        Self { headers, content }
    }

    /// Reads a message within the default limits. The content shares the input's memory.
    ///
    /// It may open with a `Content-Type: Message/CPIM` block, have bare LF line ends, and lack the
    /// blank line before the content's headers, as the examples of RFC 5438 do. The content runs to
    /// the end of the input, whatever its Content-Length says; [`check`](Self::check) reports all of these.
    ///
    /// # Errors
    ///
    /// If a header is malformed, a prefix other than `imdn` is not declared, or the content has no
    /// Content-Type or is a broken multipart.
    pub fn from_bytes(bytes: impl Into<Bytes>) -> Result<Self, Error> {
        Self::from_bytes_with(bytes, &Limits::new())
    }

    /// As [`from_bytes`](Self::from_bytes). The limit on a part's headers bounds the message's too.
    ///
    /// With [`Limits::with_faulty_parts_kept`], one part that cannot be decoded does not hide the others.
    ///
    /// # Errors
    ///
    /// As [`from_bytes`](Self::from_bytes), or if the message is past one of the `limits`.
    pub fn from_bytes_with(bytes: impl Into<Bytes>, limits: &Limits) -> Result<Self, Error> {
        Ok(Self::read(&bytes.into(), limits)?.0)
    }

    pub(super) fn read(bytes: &Bytes, limits: &Limits) -> Result<(Self, Layout), Error> {
        let start = wrapper_length(bytes, limits);
        let (end, content_start) = split(bytes, start, limits)?;
        let line_at = |offset: usize| bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() + 1;
        let text = str::from_utf8(&bytes[start..end]).map_err(|error| {
            Error::new(ErrorKind::Invalid, CPIM, "a header is not UTF-8").on_line(line_at(start + error.valid_up_to()))
        })?;
        let headers = Headers::parse(text, line_at(start))?;
        let content = read_content(bytes.slice(content_start..), limits).map_err(|error| {
            let line = line_at(content_start + error.offset().unwrap_or(0));
            Error::from(error).on_line(line)
        })?;
        if content.content_type().is_none() {
            return Err(Error::missing(CONTENT_TYPE).on_line(line_at(content_start)));
        }
        Ok((Self { headers, content }, Layout { start, end, content_start }))
    }

    /// Reads the content of a `message/cpim` part.
    ///
    /// # Errors
    ///
    /// If the part has another type, or as [`from_bytes`](Self::from_bytes).
    pub fn from_part(part: &Part) -> Result<Self, Error> {
        match part.content().filter(|_| is_cpim(part)) {
            Some(bytes) => Self::from_bytes(bytes.clone()),
            None => Err(Error::new(ErrorKind::WrongKind, PAYLOAD, format!("expected {MEDIA_TYPE}"))),
        }
    }

    /// Writes the message, with no `Content-Type: Message/CPIM` block before it.
    ///
    /// # Errors
    ///
    /// If the content has no Content-Type or cannot be written, or a message header would be taken
    /// for the content's.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        self.content.content_type().ok_or_else(|| Error::missing(CONTENT_TYPE))?;
        let mut bytes = Vec::new();
        for line in self.headers.iter().map(ToString::to_string) {
            if is_content_type(line.as_bytes()) {
                return Err(Error::unwritable(CPIM, &line, "it belongs to the content"));
            }
            bytes.extend_from_slice(line.as_bytes());
            bytes.extend_from_slice(b"\r\n");
        }
        bytes.extend_from_slice(b"\r\n");

        // The length is redundant, but RCS clients and the examples of RFC 5438 all give it.
        let entity = self.content.to_mime()?;
        let (head, rest) = entity.split_at(block(&entity).map(<[u8]>::len).sum());
        let length = rest.len().saturating_sub("\r\n".len());
        bytes.extend_from_slice(head);
        bytes.extend_from_slice(format!("Content-Length: {length}\r\n").as_bytes());
        bytes.extend_from_slice(rest);
        Ok(bytes)
    }

    /// Writes the message as a `message/cpim` part.
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes).
    pub fn to_part(&self) -> Result<Part, Error> {
        Ok(Part::new(MEDIA_TYPE, self.to_bytes()?))
    }
}

/// Whether a part has the type `message/cpim`.
pub fn is_cpim(part: &Part) -> bool {
    crate::part::has_type(part, MEDIA_TYPE)
}

/// The lines before the first blank one, with their line ends.
pub(super) fn block(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n').take_while(|line| !matches!(line, [b'\n'] | [b'\r', b'\n']))
}

pub(super) fn after_blank_line(bytes: &[u8], at: usize) -> usize {
    bytes.len().min(at + if bytes[at..].starts_with(b"\r") { 2 } else { 1 })
}

pub(super) fn starts_with(line: &[u8], start: &str) -> bool {
    line.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start.as_bytes()))
}

fn is_content_type(line: &[u8]) -> bool {
    starts_with(line, "Content-Type:")
}

/// The length of an opening block that only says "a CPIM message follows", or zero.
fn wrapper_length(bytes: &[u8], limits: &Limits) -> usize {
    let window = &bytes[..bytes.len().min(limits.header_bytes())];
    let names_cpim =
        |line: &[u8]| is_content_type(line) && starts_with(line[CONTENT_TYPE.len() + 1..].trim_ascii(), MEDIA_TYPE);
    let is_mime = |line: &[u8]| starts_with(line, "Content-") || starts_with(line, "MIME-Version:");
    if block(window).all(is_mime) && block(window).any(names_cpim) {
        after_blank_line(bytes, block(window).map(<[u8]>::len).sum())
    } else {
        0
    }
}

/// Finds where the message headers end and where the content's start.
fn split(bytes: &[u8], start: usize, limits: &Limits) -> Result<(usize, usize), Error> {
    let mut end = start;
    let mut first_content_header = None;
    for line in block(&bytes[start..]) {
        if starts_with(line, "Content-") {
            let content_start = *first_content_header.get_or_insert(end);
            if is_content_type(line) {
                return Ok((content_start, content_start));
            }
        }
        end += line.len();
        check_size(end - start, limits)?;
    }
    Ok((end, after_blank_line(bytes, end)))
}

/// Reads the entity. The batch of notifications in RFC 5438 section 8 ends on an opening
/// delimiter where it means a closing one, so that is allowed for a batch and for nothing else.
fn read_content(entity: Bytes, limits: &Limits) -> Result<Part, multipart::Error> {
    Part::from_mime(entity.clone(), limits).or_else(|error| {
        let last_line = entity.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        if error.kind() != multipart::ErrorKind::Truncated || !last_line.starts_with(b"--") {
            return Err(error);
        }
        let closed = Part::from_mime([entity.trim_ascii_end(), b"--"].concat(), limits);
        closed.ok().filter(|batch| batch.disposition().is_some_and(|own| own.kind() == "notification")).ok_or(error)
    })
}
