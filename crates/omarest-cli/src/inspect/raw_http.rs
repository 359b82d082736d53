//! Splits a capture of HTTP/1.1 traffic into messages. RFC 9112.
//!
//! This file uses nothing else of the command, so that a fuzz target can include it.

use std::fmt;

use bytes::Bytes;
use http::header::{CONTENT_LENGTH, HeaderMap, HeaderName, HeaderValue, TRANSFER_ENCODING};
use http::{Method, Request, Response, StatusCode};

const MAX_HEAD_BYTES: usize = 64 * 1024;
const MAX_HEADERS: usize = 256;
const MAX_MESSAGES: usize = 10_000;

/// A message, with any chunked framing removed from its body.
#[derive(Debug)]
pub(crate) enum Message {
    Request(Request<Bytes>),
    Response(Response<Bytes>),
}

/// Why a capture cannot be split.
#[derive(Debug)]
pub(crate) struct Error {
    /// Counts from 1.
    line: usize,
    message: String,
    /// Whether a limit is at fault, so that no further input could mend it.
    pub(crate) is_over_limit: bool,
}

/// The most bytes that a body with these headers may have.
pub(crate) type BodyLimit = fn(&HeaderMap) -> usize;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

/// Whether the first line that is not blank is a request line or a status line.
pub(crate) fn is_http(input: &[u8]) -> bool {
    let line: &[u8] = first_line(head_window(without_bom(input).trim_ascii_start())).trim_ascii_end();
    let last_word: &[u8] = line.rsplit(|byte| *byte == b' ').next().unwrap_or_default();
    line.starts_with(b"HTTP/") || last_word.starts_with(b"HTTP/")
}

/// Reads every message. Line ends may be LF alone, as in a capture that was pasted.
pub(crate) fn read(input: &Bytes, body_limit: BodyLimit) -> Result<Vec<Message>, Error> {
    let mut reader = Reader { input, body_limit, at: input.len() - without_bom(input).len() };
    let mut messages: Vec<Message> = Vec::new();
    let mut answers_head: bool = false;
    while reader.skip_whitespace() {
        if messages.len() == MAX_MESSAGES {
            return Err(reader.over_limit(MAX_MESSAGES, "messages"));
        }
        if !is_http(reader.rest()) {
            let hint: &str = if messages.is_empty() { "" } else { "; is the Content-Length above too small?" };
            return Err(reader.error(format!("expected an HTTP request line or status line{hint}")));
        }
        messages.push(if reader.rest().starts_with(b"HTTP/") {
            Message::Response(reader.response(answers_head)?)
        } else {
            let request: Request<Bytes> = reader.request()?;
            answers_head = request.method() == Method::HEAD;
            Message::Request(request)
        });
    }
    Ok(messages)
}

fn without_bom(input: &[u8]) -> &[u8] {
    input.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(input)
}

/// Enough to hold any head, or to see that it is over the limit.
fn head_window(bytes: &[u8]) -> &[u8] {
    bytes.get(..=MAX_HEAD_BYTES).unwrap_or(bytes)
}

/// With its line end, if it has one.
fn first_line(bytes: &[u8]) -> &[u8] {
    bytes.split_inclusive(|byte| *byte == b'\n').next().unwrap_or_default()
}

struct Reader<'a> {
    input: &'a Bytes,
    body_limit: BodyLimit,
    at: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.input[self.at..]
    }

    fn error(&self, message: impl Into<String>) -> Error {
        let line_ends: usize = self.input[..self.at].iter().filter(|byte| **byte == b'\n').count();
        Error { line: line_ends + 1, message: message.into(), is_over_limit: false }
    }

    fn over_limit(&self, limit: usize, unit: &str) -> Error {
        Error { is_over_limit: true, ..self.error(format!("over the limit of {limit} {unit}")) }
    }

    fn check_size(&self, size: usize, headers: &HeaderMap) -> Result<(), Error> {
        let limit: usize = (self.body_limit)(headers);
        if size > limit { Err(self.over_limit(limit, "bytes in a body of this type")) } else { Ok(()) }
    }

    /// The next `length` bytes as a body, or `None` if fewer are left.
    fn body(&mut self, length: usize, headers: &HeaderMap) -> Result<Option<Bytes>, Error> {
        self.check_size(length, headers)?;
        Ok(self.take(length))
    }

    /// Whether anything is left.
    fn skip_whitespace(&mut self) -> bool {
        self.at = self.input.len() - self.rest().trim_ascii_start().len();
        !self.rest().is_empty()
    }

    fn take(&mut self, length: usize) -> Option<Bytes> {
        let bytes: Bytes = self.input.slice_ref(self.rest().get(..length)?);
        self.at += length;
        Some(bytes)
    }

    fn request(&mut self) -> Result<Request<Bytes>, Error> {
        let (head, length): (Vec<u8>, usize) = self.head()?;
        let mut fields = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut parsed = httparse::Request::new(&mut fields);
        self.complete(parsed.parse(&head))?;
        let mut request: Request<Bytes> = Request::builder()
            .method(parsed.method.unwrap_or_default())
            .uri(parsed.path.unwrap_or_default())
            .body(Bytes::new())
            .map_err(|error| self.error(format!("invalid request line: {error}")))?;
        *request.headers_mut() = self.headers(parsed.headers)?;
        self.at += length;
        *request.body_mut() = match self.framed_body(request.headers())? {
            Some(body) => body,
            None => self.unframed_request_body(request.headers())?,
        };
        Ok(request)
    }

    fn response(&mut self, answers_head: bool) -> Result<Response<Bytes>, Error> {
        let (head, length): (Vec<u8>, usize) = self.head()?;
        let mut fields = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut parsed = httparse::Response::new(&mut fields);
        self.complete(parsed.parse(&head))?;
        let status: StatusCode =
            StatusCode::from_u16(parsed.code.unwrap_or_default()).map_err(|error| self.error(error.to_string()))?;
        let mut response: Response<Bytes> = Response::default();
        *response.status_mut() = status;
        *response.headers_mut() = self.headers(parsed.headers)?;
        self.at += length;
        if !(answers_head || status.is_informational() || matches!(status.as_u16(), 204 | 304)) {
            *response.body_mut() = match self.framed_body(response.headers())? {
                Some(body) => body,
                None => self.body(self.rest().len(), response.headers())?.unwrap_or_default(),
            };
        }
        Ok(response)
    }

    /// The start line and headers, unfolded and ended by a blank line, and their length in the input.
    fn head(&self) -> Result<(Vec<u8>, usize), Error> {
        let (mut head, mut length): (Vec<u8>, usize) = (Vec::new(), 0);
        for line in head_window(self.rest()).split_inclusive(|byte| *byte == b'\n') {
            length += line.len();
            if length > MAX_HEAD_BYTES {
                return Err(self.over_limit(MAX_HEAD_BYTES, "bytes of headers"));
            }
            match line.trim_ascii_end() {
                [] => break,
                text @ [b' ' | b'\t', ..] => head.extend([b" ", text.trim_ascii_start()].concat()),
                text if head.is_empty() => head.extend(text),
                text => head.extend([b"\r\n", text].concat()),
            }
        }
        head.extend(b"\r\n\r\n");
        Ok((head, length))
    }

    fn complete(&self, parsed: httparse::Result<usize>) -> Result<(), Error> {
        match parsed {
            Ok(httparse::Status::Complete(_)) => Ok(()),
            Ok(httparse::Status::Partial) => Err(self.error("the headers are cut short")),
            Err(httparse::Error::TooManyHeaders) => Err(self.over_limit(MAX_HEADERS, "headers")),
            Err(error) => Err(self.error(format!("{error} in the HTTP/1.1 message that starts here"))),
        }
    }

    fn headers(&self, fields: &[httparse::Header<'_>]) -> Result<HeaderMap, Error> {
        let mut headers: HeaderMap = HeaderMap::new();
        for field in fields {
            match (HeaderName::try_from(field.name), HeaderValue::from_bytes(field.value)) {
                (Ok(name), Ok(value)) => headers.append(name, value),
                _ => return Err(self.error(format!("invalid header {:?}", field.name))),
            };
        }
        Ok(headers)
    }

    /// The body, if the headers say where it ends.
    fn framed_body(&mut self, headers: &HeaderMap) -> Result<Option<Bytes>, Error> {
        let items = |name: HeaderName| -> Vec<String> {
            (headers.get_all(name).iter().flat_map(|value| value.as_bytes().split(|byte| *byte == b',')))
                .map(|item| String::from_utf8_lossy(item.trim_ascii()).to_ascii_lowercase())
                .collect()
        };
        match items(TRANSFER_ENCODING).as_slice() {
            [] => {}
            [coding] if coding == "identity" => {}
            [coding] if coding == "chunked" => return self.chunks(headers).map(Some),
            codings => return Err(self.error(format!("unsupported Transfer-Encoding {codings:?}"))),
        }
        let lengths: Vec<String> = items(CONTENT_LENGTH);
        let Some(text) = lengths.first() else {
            return Ok(None);
        };
        let is_sound: bool =
            text.bytes().all(|byte| byte.is_ascii_digit()) && lengths.iter().all(|other| other == text);
        let Some(length) = text.parse::<usize>().ok().filter(|_| is_sound) else {
            return Err(self.error(format!("invalid Content-Length {:?}", lengths.join(", "))));
        };
        let left: usize = self.rest().len();
        self.body(length, headers)?.map(Some).ok_or_else(|| {
            self.error(format!("the body is cut short: Content-Length is {length}, but {left} bytes follow"))
        })
    }

    /// HTTP gives such a request no body, but one written by hand runs on to the next message.
    fn unframed_request_body(&mut self, headers: &HeaderMap) -> Result<Bytes, Error> {
        let lines = self.rest().split_inclusive(|byte| *byte == b'\n');
        let length: usize = if is_http(self.rest()) {
            0
        } else {
            lines.take_while(|line| !line.starts_with(b"HTTP/1.")).map(<[u8]>::len).sum()
        };
        Ok(self.body(length, headers)?.filter(|body| !body.trim_ascii().is_empty()).unwrap_or_default())
    }

    fn chunks(&mut self, headers: &HeaderMap) -> Result<Bytes, Error> {
        const CUT_SHORT: &str = "the chunked body is cut short";
        let mut body: Vec<u8> = Vec::new();
        loop {
            let line: &[u8] = first_line(self.rest());
            let digits: &[u8] = line.split(|byte| *byte == b';').next().unwrap_or_default().trim_ascii();
            let size: usize = (str::from_utf8(digits).ok())
                .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
                .and_then(|digits| usize::from_str_radix(digits, 16).ok())
                .ok_or_else(|| self.error(if line.is_empty() { CUT_SHORT } else { "invalid chunk size" }))?;
            self.check_size(body.len().saturating_add(size), headers)?;
            self.at += line.len();
            if size == 0 {
                // Trailers have the form of headers, and say nothing that is shown.
                if !is_http(self.rest()) {
                    self.at += self.head()?.1;
                }
                return Ok(body.into());
            }
            body.extend_from_slice(&self.take(size).ok_or_else(|| self.error(CUT_SHORT))?);
            let line_end: &[u8] = first_line(self.rest());
            if !matches!(line_end, b"" | b"\n" | b"\r\n") {
                return Err(self.error("a chunk is longer than its size says"));
            }
            self.at += line_end.len();
        }
    }
}
