//! Where a body ends. The headers say how it was sent, and the bytes show how it was saved.

use bytes::Bytes;
use http::HeaderMap;
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, HeaderName, LOCATION, TRANSFER_ENCODING, WWW_AUTHENTICATE};

use super::reader::Reader;
use super::{Error, Remarks, check_size, first_line, lines, saved, start, whole};

enum Framing {
    Length(usize),
    Chunked,
    /// HTTP gives such a request no body, but one written by hand runs on to the next message.
    None,
}

impl Framing {
    fn of(headers: &HeaderMap) -> Result<Self, Error> {
        let items = |name: HeaderName| -> Vec<String> {
            (headers.get_all(name).iter().flat_map(|value| value.as_bytes().split(|byte| *byte == b',')))
                .map(|item| String::from_utf8_lossy(item.trim_ascii()).to_ascii_lowercase())
                .collect()
        };
        match items(TRANSFER_ENCODING).as_slice() {
            [] => {}
            [coding] if coding == "identity" => {}
            [coding] if coding == "chunked" => return Ok(Self::Chunked),
            codings => return Err(Error::new(format!("unsupported Transfer-Encoding {codings:?}"))),
        }
        let lengths: Vec<String> = items(CONTENT_LENGTH);
        let Some(text) = lengths.first() else {
            return Ok(Self::None);
        };
        let is_sound: bool =
            text.bytes().all(|byte| byte.is_ascii_digit()) && lengths.iter().all(|other| other == text);
        (text.parse().ok().filter(|_| is_sound).map(Self::Length))
            .ok_or_else(|| Error::new(format!("invalid Content-Length {:?}", lengths.join(", "))))
    }
}

impl Reader<'_> {
    /// `curl --compressed` prints a decoded body under the headers of the encoded one.
    pub(super) fn undo_content_coding(&self, headers: &mut HeaderMap, remarks: &mut Remarks) {
        if headers.get(CONTENT_ENCODING).is_none_or(|coding| coding == "identity") {
            return;
        }
        let text: &str = str::from_utf8(start::until_next(self.rest())).unwrap_or_default();
        if text.trim_start().starts_with(['{', '[', '<']) {
            headers.remove(CONTENT_ENCODING);
            headers.remove(CONTENT_LENGTH);
            remarks.notes.push("the body was saved with its content coding undone".to_owned());
        }
    }

    pub(super) fn body(
        &mut self,
        headers: &mut HeaderMap,
        may_lack_body: bool,
        remarks: &mut Remarks,
    ) -> Result<Bytes, Error> {
        let (framing, limit): (Framing, usize) = (Framing::of(headers)?, (self.source.body_limit)(headers));
        // A payload may itself be an HTTP message, but the body of a redirection or a challenge is none.
        let is_payload = |length: usize| {
            self.rest().get(length..).is_some_and(start::is_boundary)
                && !(headers.contains_key(LOCATION) || headers.contains_key(WWW_AUTHENTICATE))
        };
        let is_left_out: bool = may_lack_body && start::is_boundary(self.rest());
        let body: Bytes = match framing {
            Framing::Length(0) => Bytes::new(),
            Framing::Length(length) if !is_left_out || is_payload(length) => {
                self.counted(headers, length, limit, remarks)?
            }
            Framing::Length(_) | Framing::Chunked if is_left_out => {
                remarks.without_body();
                Bytes::new()
            }
            Framing::Chunked if !is_joined(self.rest()) => self.chunks(limit)?,
            _ => {
                let found: &[u8] = start::until_next(self.rest());
                check_size(found.len(), limit)?;
                let body: Bytes = self.take(whole::announced_length(headers, found).unwrap_or(found.len()));
                if body.trim_ascii().is_empty() { Bytes::new() } else { body }
            }
        };
        if self.source.is_transcoded {
            saved::relabel_as_utf8(headers, &body);
        }
        Ok(body)
    }

    fn take(&mut self, length: usize) -> Bytes {
        self.at += length;
        self.source.input.slice(self.at - length..self.at)
    }

    /// A body with a Content-Length.
    fn counted(
        &mut self,
        headers: &HeaderMap,
        length: usize,
        limit: usize,
        remarks: &mut Remarks,
    ) -> Result<Bytes, Error> {
        check_size(length, limit)?;
        if let Some(body) = self.as_sent(length, |_, rest| start::is_boundary(rest)) {
            return Ok(body);
        }
        let found: &[u8] = start::until_next(self.rest());
        let is_followed: bool = !whole::is_whole(headers, found);
        if is_followed && let Some(body) = self.as_sent(length, |body, _| whole::is_whole(headers, body)) {
            return Ok(body);
        }
        if self.may_have_had(found, length) {
            check_size(found.len(), limit)?;
            remarks.notes.push(format!(
                "the body has {} bytes and Content-Length is {length}: saving changed its line ends or its encoding",
                found.len()
            ));
            return Ok(self.take(found.len()));
        }
        if found.len() < length {
            let left: usize = found.len();
            return Err(Error::new(format!(
                "the body is cut short: Content-Length is {length}, but {left} bytes follow"
            )));
        }
        // What is left over is reported where it starts.
        Ok(self.take(length))
    }

    /// The `length` bytes that were sent, if they and what follows make a sound end once a change of line ends is undone.
    fn as_sent(&mut self, length: usize, is_end: impl Fn(&[u8], &[u8]) -> bool) -> Option<Bytes> {
        if self.rest().split_at_checked(length).is_some_and(|(body, rest)| is_end(body, rest)) {
            return Some(self.take(length));
        }
        let (body, saved): (Vec<u8>, usize) = restore(self.rest(), length, self.has_bare_line_feeds)?;
        is_end(&body, &self.rest()[saved..]).then(|| {
            self.at += saved;
            body.into()
        })
    }

    /// Whether `found` can have been `length` bytes with line ends of both kinds, or in a legacy encoding.
    fn may_have_had(&self, found: &[u8], length: usize) -> bool {
        let text: &[u8] = found.trim_ascii_end();
        let is_continuation = |byte: &&u8| self.source.is_transcoded && (0x80..0xC0).contains(*byte);
        // A terminal pads each line with spaces.
        let unpadded: usize = lines(text).map(|line| line.trim_ascii_end().len() + 1).sum();
        let least: usize = unpadded.saturating_sub(1 + text.iter().filter(is_continuation).count());
        // An editor drops the last line end, and a document shows by itself whether it is whole.
        let last_line_end: usize = if text.ends_with(b"}") || text.ends_with(b">") { 2 } else { 0 };
        let most: usize = found.len()
            + last_line_end
            + if self.has_bare_line_feeds { memchr::memchr_iter(b'\n', found).count() } else { 0 };
        !text.is_empty() && (least..=most).contains(&length)
    }

    fn chunks(&mut self, limit: usize) -> Result<Bytes, Error> {
        const CUT_SHORT: &str = "the chunked body is cut short";
        let mut body: Vec<u8> = Vec::new();
        loop {
            let line: &[u8] = first_line(self.rest());
            let size: usize = chunk_size(line)
                .and_then(|digits| usize::from_str_radix(digits, 16).ok())
                .ok_or_else(|| Error::new(if line.is_empty() { CUT_SHORT } else { "invalid chunk size" }))?;
            check_size(body.len().saturating_add(size), limit)?;
            self.at += line.len();
            if size == 0 {
                // Trailers have the form of headers, and say nothing that is shown.
                if !start::resembles(self.rest()) {
                    self.at += self.head()?.1;
                }
                return Ok(body.into());
            }
            let Some(chunk) = self.as_sent(size, |_, rest| ends_chunk(rest)) else {
                let is_short: bool = self.rest().get(size..).is_none_or(|rest| rest.trim_ascii().is_empty());
                return Err(Error::new(if is_short {
                    CUT_SHORT
                } else {
                    "a chunk is longer or shorter than its size says"
                }));
            };
            body.extend_from_slice(&chunk);
            self.at += first_line(self.rest()).len();
        }
    }
}

/// The digits of a line that announces a chunk.
fn chunk_size(line: &[u8]) -> Option<&str> {
    let digits: &[u8] = line.split(|byte| *byte == b';').next()?.trim_ascii();
    str::from_utf8(digits).ok().filter(|digits| !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_hexdigit()))
}

/// Whether the line ends here, and the next announces a chunk.
fn ends_chunk(rest: &[u8]) -> bool {
    let (end, next) = rest.split_at(first_line(rest).len());
    end.trim_ascii().is_empty() && chunk_size(first_line(next)).is_some()
}

/// Most tools join the chunks and keep the header.
fn is_joined(body: &[u8]) -> bool {
    let line: &[u8] = first_line(body);
    !body.is_empty() && (chunk_size(line).is_none() || !line.ends_with(b"\n"))
}

/// The first `length` bytes of `saved` with a CR added to each bare LF, or else with one taken from each
/// CRLF, and how many bytes of `saved` they are.
fn restore(saved: &[u8], length: usize, adds_cr: bool) -> Option<(Vec<u8>, usize)> {
    let (mut body, mut used): (Vec<u8>, usize) = (Vec::new(), 0);
    for line in lines(saved) {
        let (text, end): (&[u8], &[u8]) = match line {
            [text @ .., b'\r', b'\n'] => (text, if adds_cr { b"\r\n" } else { b"\n" }),
            [text @ .., b'\n'] => (text, if adds_cr { b"\r\n" } else { b"\n" }),
            text => (text, b""),
        };
        let room: usize = length - body.len();
        if room <= text.len() {
            body.extend(&text[..room]);
            return Some((body, used + room));
        }
        body.extend(text.iter().chain(end));
        used += line.len();
        if body.len() >= length {
            return (body.len() == length).then_some((body, used));
        }
    }
    None
}
