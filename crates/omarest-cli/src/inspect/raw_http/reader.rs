//! Reads messages that stand one after another. RFC 9112, with the versions of HTTP/2 and 3 as curl prints them.

use bytes::Bytes;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE, DATE, EXPECT, HeaderMap, HeaderName, HeaderValue};
use http::{Method, Request, Response, StatusCode};

use super::{
    BodyLimit, Error, MAX_HEAD_BYTES, MAX_HEADERS, MAX_MESSAGES, Message, Remarks, head_window, lines, start, whole,
};

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) input: &'a Bytes,
    pub(super) body_limit: BodyLimit,
    /// See [`Saved`](super::Saved).
    pub(super) is_transcoded: bool,
    /// Whether it is from `curl -v`, which never prints a request's body.
    pub(super) is_verbose: bool,
}

/// An error comes with its offset.
pub(super) fn read(source: Source<'_>) -> Result<Vec<Message>, (usize, Error)> {
    let mut reader = Reader { source, at: 0, has_bare_line_feeds: false, method: None, messages: Vec::new() };
    match reader.read_all() {
        Ok(()) => Ok(reader.messages),
        Err(error) => Err((reader.at, error)),
    }
}

pub(super) struct Reader<'a> {
    pub(super) source: Source<'a>,
    pub(super) at: usize,
    /// Whether the last head had them. HTTP has CRLF, so the line ends were changed or typed.
    pub(super) has_bare_line_feeds: bool,
    /// Of the request that is not yet answered.
    method: Option<Method>,
    messages: Vec<Message>,
}

impl<'a> Reader<'a> {
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.source.input[self.at..]
    }

    fn read_all(&mut self) -> Result<(), Error> {
        loop {
            self.at = self.source.input.len() - start::trimmed(self.rest()).len();
            if self.rest().is_empty() {
                return Ok(());
            }
            if self.messages.len() >= MAX_MESSAGES {
                return Err(Error::over_limit(MAX_MESSAGES, "messages"));
            }
            if !start::resembles(self.rest()) {
                self.pass_over()?;
            } else if self.rest().starts_with(b"HTTP/") {
                let response: Response<Bytes> = self.response()?;
                self.messages.push(Message::Response(response));
            } else {
                self.request()?;
            }
        }
    }

    /// Passes over what follows a whole message up to the next, such as a shell's prompt.
    fn pass_over(&mut self) -> Result<(), Error> {
        let text: &[u8] = start::until_next(self.rest());
        let is_whole: bool = match self.messages.last() {
            Some(Message::Request(request)) => whole::is_whole(request.headers(), request.body()),
            Some(Message::Response(response)) if response.body().is_empty() => whole::document_length(text).is_none(),
            Some(Message::Response(response)) => whole::is_whole(response.headers(), response.body()),
            None => false,
        };
        let Some(last) = self.messages.last_mut().filter(|_| is_whole && !text.is_empty()) else {
            return Err(Error::new(format!("expected an HTTP request line or status line{}", self.hint())));
        };
        last.note(format!("{} bytes after this message are no HTTP, and are passed over", text.trim_ascii_end().len()));
        self.at += text.len();
        Ok(())
    }

    /// Why something may stand where the next message should.
    fn hint(&self) -> &'static str {
        let (headers, body): (&HeaderMap, &Bytes) = match self.messages.last() {
            Some(Message::Request(request)) => (request.headers(), request.body()),
            Some(Message::Response(response)) => (response.headers(), response.body()),
            None => return "",
        };
        match (headers.contains_key(CONTENT_LENGTH), body.is_empty()) {
            (true, _) => "; is the Content-Length above too small, or was the body edited?",
            (false, true) => "; the message above can have no body",
            (false, false) => " after the last chunk",
        }
    }

    fn request(&mut self) -> Result<(), Error> {
        let (head, length): (Vec<u8>, usize) = self.head()?;
        let mut fields = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut parsed = httparse::Request::new(&mut fields);
        complete(parsed.parse(&head))?;
        let mut request: Request<Bytes> = Request::builder()
            .method(parsed.method.unwrap_or_default())
            .uri(parsed.path.unwrap_or_default())
            .body(Bytes::new())
            .map_err(|error| Error::new(format!("invalid request line: {error}")))?;
        *request.headers_mut() = headers(parsed.headers)?;
        self.pass_head(length);
        self.method = Some(request.method().clone());

        // On the wire, the server's leave to send the body comes before the body.
        let is_awaited: bool = request.headers().contains_key(EXPECT)
            && start::after_version(self.rest()).is_some_and(|status| status.starts_with(b" 100"));
        let interim: Option<Response<Bytes>> = is_awaited.then(|| self.response()).transpose()?;
        let may_lack_body: bool = self.source.is_verbose || request.headers().contains_key(EXPECT);
        let mut remarks: Remarks = Remarks::default();
        *request.body_mut() = self.body(request.headers_mut(), may_lack_body, &mut remarks)?;
        // Over HTTP/2, a body needs no length.
        if self.source.is_verbose && !remarks.lacks_body && request.headers().contains_key(CONTENT_TYPE) {
            let is_unframed: bool = !request.headers().contains_key(CONTENT_LENGTH);
            if is_unframed && request.body().is_empty() && !request.method().is_safe() {
                remarks.without_body();
            }
        }
        request.extensions_mut().insert(remarks);
        self.messages.push(Message::Request(request));
        self.messages.extend(interim.map(Message::Response));
        Ok(())
    }

    fn response(&mut self) -> Result<Response<Bytes>, Error> {
        let (head, length): (Vec<u8>, usize) = self.head()?;
        let mut fields = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut parsed = httparse::Response::new(&mut fields);
        complete(parsed.parse(&head))?;
        let status: StatusCode =
            StatusCode::from_u16(parsed.code.unwrap_or_default()).map_err(|error| Error::new(error.to_string()))?;
        let mut response: Response<Bytes> = Response::default();
        *response.status_mut() = status;
        *response.headers_mut() = headers(parsed.headers)?;
        let is_http_1: bool = self.rest().starts_with(b"HTTP/1");
        self.pass_head(length);
        if status.is_informational() {
            return Ok(response);
        }

        // `curl -i` prints no request, so there a proxy's answer is known by its form.
        let is_followed: bool = start::is_status_line(start::trimmed(self.rest()));
        // A server's own empty answer has a date, and the version of the one after it.
        let may_be_servers: bool =
            response.headers().contains_key(DATE) && is_http_1 == start::trimmed(self.rest()).starts_with(b"HTTP/1");
        let is_bare: bool = !response.headers().contains_key(CONTENT_TYPE)
            && response.headers().get(CONTENT_LENGTH).is_none_or(|length| length == "0" && !may_be_servers);
        let says_so: bool = parsed.reason.is_some_and(|reason| reason.to_ascii_lowercase().contains("established"));
        let answers_connect: bool = self.method == Some(Method::CONNECT);
        let opens_tunnel: bool = status == StatusCode::OK && (answers_connect || says_so || (is_followed && is_bare));
        let mut remarks: Remarks = Remarks { opens_tunnel, ..Remarks::default() };
        let method: Option<Method> = if opens_tunnel && !answers_connect { None } else { self.method.take() };
        if !(opens_tunnel || method == Some(Method::HEAD) || matches!(status.as_u16(), 204 | 304)) {
            // curl leaves a body out with -I, -D and -o, and when it follows a redirection or a challenge.
            let may_lack_body: bool = self.source.is_verbose || method.is_none() || is_followed;
            self.undo_content_coding(response.headers_mut(), &mut remarks);
            *response.body_mut() = self.body(response.headers_mut(), may_lack_body, &mut remarks)?;
        }
        response.extensions_mut().insert(remarks);
        Ok(response)
    }

    fn pass_head(&mut self, length: usize) {
        let line: &[u8] = super::first_line(self.rest());
        self.has_bare_line_feeds = !line.ends_with(b"\r\n");
        self.at += length;
    }

    /// The start line and headers as HTTP/1.1, unfolded and ended by a blank line, and their length in the input.
    pub(super) fn head(&self) -> Result<(Vec<u8>, usize), Error> {
        let (mut head, mut length): (Vec<u8>, usize) = (Vec::new(), 0);
        for line in lines(head_window(self.rest())) {
            length += line.len();
            if length > MAX_HEAD_BYTES {
                return Err(Error::over_limit(MAX_HEAD_BYTES, "bytes of headers"));
            }
            match line.trim_ascii_end() {
                [] => break,
                text if head.is_empty() => head = as_http_1(text),
                text @ [b' ' | b'\t', ..] => head.extend([b" ", text.trim_ascii_start()].concat()),
                // A pseudo-header of HTTP/2 repeats the start line.
                [b':', ..] => {}
                text => head.extend([b"\r\n", &without_bold(text)[..]].concat()),
            }
        }
        head.extend(b"\r\n\r\n");
        Ok((head, length))
    }
}

/// On a terminal, curl prints a header's name in bold.
fn without_bold(line: &[u8]) -> Vec<u8> {
    let plain = line.strip_prefix(b"\x1B[1m").and_then(|rest| {
        let (name, rest) = rest.split_at(memchr::memchr(0x1B, rest)?);
        Some([name, &rest[memchr::memchr(b'm', rest)? + 1..]].concat())
    });
    plain.unwrap_or_else(|| line.to_vec())
}

fn as_http_1(line: &[u8]) -> Vec<u8> {
    let last_word: usize = line.iter().rposition(|byte| *byte == b' ').map_or(0, |gap| gap + 1);
    let replaced = |at: usize| Some([&line[..at], b"HTTP/1.1", start::after_version(&line[at..])?].concat());
    replaced(0).or_else(|| replaced(last_word)).unwrap_or_else(|| line.to_vec())
}

fn complete(parsed: httparse::Result<usize>) -> Result<(), Error> {
    match parsed {
        Ok(httparse::Status::Complete(_)) => Ok(()),
        Ok(httparse::Status::Partial) => Err(Error::new("the headers are cut short")),
        Err(httparse::Error::TooManyHeaders) => Err(Error::over_limit(MAX_HEADERS, "headers")),
        Err(error @ httparse::Error::HeaderName) => Err(Error::new(format!(
            "{error} in the HTTP message that starts here; is the blank line after its headers missing?"
        ))),
        Err(error) => Err(Error::new(format!("{error} in the HTTP message that starts here"))),
    }
}

fn headers(fields: &[httparse::Header<'_>]) -> Result<HeaderMap, Error> {
    header_map(fields.iter().map(|field| (field.name, field.value)))
}

pub(super) fn header_map<'a>(fields: impl Iterator<Item = (&'a str, &'a [u8])>) -> Result<HeaderMap, Error> {
    let mut headers: HeaderMap = HeaderMap::new();
    for (name, value) in fields {
        if headers.len() == MAX_HEADERS {
            return Err(Error::over_limit(MAX_HEADERS, "headers"));
        }
        match (HeaderName::try_from(name), HeaderValue::from_bytes(value)) {
            (Ok(name), Ok(value)) => headers.append(name, value),
            _ => return Err(Error::new(format!("invalid header {name:?}"))),
        };
    }
    Ok(headers)
}
