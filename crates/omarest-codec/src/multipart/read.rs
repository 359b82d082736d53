//! Bytes to [`Part`].

use std::borrow::Cow;

use bytes::Bytes;

use super::delimiter::{Delimiter, Scanner};
use super::error::excerpt;
use super::parameters::Parameterized;
use super::part::{CONTENT_DISPOSITION, CONTENT_ID, CONTENT_TYPE, Content, Faulty};
use super::{Disposition, Error, ErrorKind, Limits, MediaType, Part};

impl Part {
    /// Reads an HTTP body of any type: a multipart is split, and anything else is one leaf.
    ///
    /// In the name and file name of a form's field, `%22`, `%0D` and `%0A` are undone.
    ///
    /// The parts share `body`'s memory, so pass `Bytes` or a `Vec<u8>` by value to avoid a copy.
    ///
    /// # Errors
    ///
    /// The body is malformed, cut short or past one of the `limits`.
    pub fn from_body(
        content_type: impl Into<MediaType>,
        body: impl Into<Bytes>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let (body, mut progress) = (body.into(), Progress { is_http: true, ..Progress::default() });
        let head = Self::new(content_type, Bytes::new());
        // Delimiters with no boundary named: a client has overwritten the header that its library made.
        if is_labelled_multipart(&head) && body.trim_ascii_start().starts_with(b"--") {
            boundary(&head).map_err(|error| error.at(0))?;
        }
        Ok(Reader::new(&body, limits, &mut progress)?.content(head, 0, None)?.0)
    }

    /// Reads an entity that begins with its headers, such as a mail message.
    ///
    /// # Errors
    ///
    /// The entity is malformed, cut short or past one of the `limits`.
    pub fn from_mime(entity: impl Into<Bytes>, limits: &Limits) -> Result<Self, Error> {
        let (entity, mut progress) = (entity.into(), Progress::default());
        Ok(Reader::new(&entity, limits, &mut progress)?.entity()?.0)
    }
}

/// What lasts through the whole input, and counts against the limits.
#[derive(Default)]
struct Progress {
    /// Only HTTP clients escape the names in a form, so a stored entity keeps its own.
    is_http: bool,
    parts: usize,
    depth: usize,
    header_bytes: usize,
    headers: usize,
}

/// A part, and the delimiter that ended it unless the input did.
type Ended = (Part, Option<Delimiter>);

struct Reader<'a> {
    input: &'a Bytes,
    scanner: Scanner<'a>,
    limits: &'a Limits,
    progress: &'a mut Progress,
    /// Whether the input is a part's decoded content, which an outer delimiter ended.
    is_delimited: bool,
}

impl<'a> Reader<'a> {
    fn new(input: &'a Bytes, limits: &'a Limits, progress: &'a mut Progress) -> Result<Self, Error> {
        within(input.len(), limits.body_bytes(), "bytes in a MIME body (body_bytes)")?;
        Ok(Self { input, scanner: Scanner::new(input), limits, progress, is_delimited: false })
    }

    /// Reads the entity at the start of the input.
    fn entity(&mut self) -> Result<Ended, Error> {
        let (head, start) = self.headers(0, self.input.len())?;
        self.content(head, start, None)
    }

    /// Reads the entity after a delimiter.
    fn part(&mut self, opening: Delimiter) -> Result<Ended, Error> {
        let depth: usize = self.progress.depth;
        let (error, start, is_in_headers): (Error, usize, bool) = match self.headers(opening.end, self.input.len()) {
            Ok((head, start)) => match self.content(head, start, Some(opening)) {
                Ok(ended) => return Ok(ended),
                Err(error) => (error, start, false),
            },
            Err(error) => {
                let start: usize = error.offset().unwrap_or(opening.end);
                (error, start, true)
            }
        };
        if !self.limits.keeps_faulty_parts() || error.kind() == ErrorKind::LimitExceeded {
            return Err(error);
        }
        self.progress.depth = depth;
        self.scanner.close(opening.level + 1);
        // With no delimiter after it, the part may be at fault only because the input broke off.
        let Some(next) = self.scanner.find(start) else { return Err(error) };
        let (mut head, _) = self.headers(opening.end, start)?;
        let bytes: Bytes = self.input.slice(start..self.content_end(Some(opening), next).max(start));
        // An offset into the input means nothing to a part that has left it.
        let error: Error = Error::new(error.kind(), error.message());
        head.content = Content::Faulty(Box::new(Faulty { bytes, is_in_headers, error }));
        Ok((head, Some(next)))
    }

    /// Reads a header block into an empty part, and tells where the content starts.
    fn headers(&mut self, start: usize, end: usize) -> Result<(Part, usize), Error> {
        let mut head = Part::untyped(Bytes::new());
        let mut at = start;
        loop {
            match &self.input[at..end] {
                [] | [b'\r'] => return Ok((head, end)),
                [b'\n', ..] => return Ok((head, at + 1)),
                [b'\r', b'\n', ..] => return Ok((head, at + 2)),
                // OMA's examples start a nested multipart without a blank line.
                [b'-', b'-', ..] if is_labelled_multipart(&head) || self.scanner.at(at).is_some() => {
                    return Ok((head, at));
                }
                rest => {
                    let field = folded_line(rest);
                    self.progress.header_bytes += field.len();
                    self.progress.headers += 1;
                    head = self
                        .check_header_size(at - start + field.len())
                        .and_then(|()| add_header(head, field, self.progress.is_http))
                        .map_err(|error| error.at(at))?;
                    at += field.len();
                }
            }
        }
    }

    fn check_header_size(&self, in_part: usize) -> Result<(), Error> {
        within(in_part, self.limits.header_bytes(), "bytes of headers in a part (header_bytes)")?;
        within(self.progress.headers, self.limits.headers(), "headers in a MIME body (headers)")?;
        within(
            self.progress.header_bytes,
            self.limits.total_header_bytes(),
            "bytes of headers in a MIME body (total_header_bytes)",
        )
    }

    fn content(&mut self, mut head: Part, start: usize, opening: Option<Delimiter>) -> Result<Ended, Error> {
        let encoding = head.transfer_encoding();
        let is_multipart = is_labelled_multipart(&head) && (self.limits.is_strict() || names_boundary(&head));
        if is_multipart && encoding.is_none() {
            return self.multipart(head, start);
        }
        let next = self.scanner.find(start);
        let end = next.map_or(self.input.len(), |next| self.content_end(opening, next).max(start));
        let mut content = self.input.slice(start..end);
        if let Some(encoding) = encoding {
            content = encoding.decode(&content).map_err(|error| error.at(start))?.into();
        }
        if is_multipart {
            // RFC 2045 forbids encoding a multipart, but its meaning is plain.
            let reader = Reader::new(&content, self.limits, self.progress)?;
            let decoded = Reader { is_delimited: next.is_some(), ..reader }.multipart(head, 0);
            return Ok((decoded.map_err(|error| error.at(start))?.0, next));
        }
        head.content = Content::Leaf(content);
        Ok((head, next))
    }

    /// The line break before a delimiter belongs to the delimiter. Between delimiters that end in a
    /// bare LF it is a bare LF too, so that binary content keeps a final CR.
    fn content_end(&self, opening: Option<Delimiter>, next: Delimiter) -> usize {
        let crlf_before = |offset: usize| self.input[..offset].ends_with(b"\r\n");
        let uses_crlf = crlf_before(next.end) || opening.is_some_and(|opening| crlf_before(opening.end));
        next.start.saturating_sub(if uses_crlf && crlf_before(next.start) { 2 } else { 1 })
    }

    fn multipart(&mut self, head: Part, start: usize) -> Result<Ended, Error> {
        self.progress.depth += 1;
        let boundary = within(self.progress.depth, self.limits.depth(), "nested multiparts (depth)")
            .and_then(|()| boundary(&head))
            .map_err(|error| error.at(start))?;
        let level = self.scanner.open(boundary);
        let mut parts = Vec::new();
        let mut next = self.scanner.find(start);
        let closing = loop {
            let Some(delimiter) = next.filter(|delimiter| delimiter.level == level) else {
                // RFC 2046 section 5.1.2. With no part found, all the content would be lost as a preamble.
                if (next.is_some() || self.is_delimited) && !parts.is_empty() && !self.limits.is_strict() {
                    break None;
                }
                let missing = if parts.is_empty() { "holds no" } else { "is cut short: it lacks the closing" };
                let message = format!("the multipart {missing} boundary {}", excerpt(boundary));
                let end = next.map_or(self.input.len(), |outer| outer.start);
                return Err(Error::new(ErrorKind::Truncated, message).at(end));
            };
            if delimiter.is_closing {
                break Some(delimiter);
            }
            self.progress.parts += 1;
            within(self.progress.parts, self.limits.parts(), "parts in a MIME body (parts)")
                .map_err(|error| error.at(delimiter.start))?;
            let (part, after) = self.part(delimiter)?;
            parts.push(part);
            next = after;
        };
        self.scanner.close(level);
        self.progress.depth -= 1;
        Ok((head.holding(parts), closing.map_or(next, |closing| self.scanner.find(closing.end))))
    }
}

fn within(count: usize, limit: usize, what: &str) -> Result<(), Error> {
    if count > limit {
        return Err(Error::new(ErrorKind::LimitExceeded, format!("over the limit of {limit} {what}")));
    }
    Ok(())
}

fn is_labelled_multipart(head: &Part) -> bool {
    head.content_type().is_some_and(MediaType::is_multipart)
}

/// Without one a part is a leaf, whatever its type: clients give a plain field the form's own type.
pub(super) fn names_boundary(head: &Part) -> bool {
    head.content_type().and_then(|own| own.parameter("boundary")).is_some_and(|boundary| !boundary.is_empty())
}

pub(super) fn boundary(head: &Part) -> Result<&str, Error> {
    head.content_type()
        .and_then(|content_type| content_type.parameter("boundary"))
        .map(str::trim_ascii_end)
        .filter(|boundary| !boundary.is_empty() && !boundary.contains(char::is_control))
        .ok_or_else(|| Error::new(ErrorKind::Syntax, "the multipart's Content-Type has no usable boundary"))
}

/// The first line and the lines that continue it, with their line ends.
fn folded_line(input: &[u8]) -> &[u8] {
    let end = memchr::memchr_iter(b'\n', input)
        .map(|line_feed| line_feed + 1)
        .find(|&next| !matches!(input.get(next), Some(b' ' | b'\t')));
    &input[..end.unwrap_or(input.len())]
}

fn add_header(head: Part, field: &[u8], is_http: bool) -> Result<Part, Error> {
    // HTTP's headers were ISO-8859-1 before they were UTF-8, and file names still come that way.
    let text = str::from_utf8(field).map_or_else(|_| encoding_rs::mem::decode_latin1(field), Cow::Borrowed);
    let unfolded: String = text.trim_end_matches('\r').lines().collect();
    let refuse = |why: &str| Error::new(ErrorKind::Syntax, format!("{why}: {}", excerpt(&unfolded)));
    let (name, value) = unfolded
        .split_once(':')
        .map(|(name, value)| (name.trim_matches([' ', '\t']), value))
        .filter(|(name, _)| is_header_name(name))
        .ok_or_else(|| refuse("expected a header or a blank line"))?;
    if !is_header_value(value) {
        return Err(refuse("a header holds a control character"));
    }
    let is = |known: &str| name.eq_ignore_ascii_case(known);
    let parse = if is_http { Parameterized::parse_in_form } else { Parameterized::parse };
    let disposition = is(CONTENT_DISPOSITION).then(|| Disposition(parse(value)));
    let is_contradicted = if is(CONTENT_TYPE) {
        head.content_type().is_some_and(|first| *first != value.into())
    } else if let Some(disposition) = &disposition {
        head.disposition().is_some_and(|first| first != disposition)
    } else {
        let id = super::cid::without_brackets(value.trim_ascii());
        is(CONTENT_ID) && head.content_id().is_some_and(|first| first != id)
    };
    if is_contradicted {
        return Err(refuse("a header is given twice with different values"));
    }
    Ok(match disposition {
        Some(disposition) => head.with_disposition(disposition),
        None => head.with_header(name, value),
    })
}

/// RFC 5322's field name, apart from those that could be taken for a delimiter.
pub(super) fn is_header_name(name: &str) -> bool {
    !name.is_empty() && !name.starts_with("--") && name.bytes().all(|byte| byte.is_ascii_graphic() && byte != b':')
}

pub(super) fn is_header_value(value: &str) -> bool {
    value.bytes().all(|byte| byte == b'\t' || !byte.is_ascii_control())
}
