//! Splits a capture into HTTP messages, in whichever form it was saved.
//!
//! This module uses nothing else of the command, so that a fuzz target can include it.

mod curl;
mod framing;
mod har;
mod reader;
mod saved;
mod start;
mod whole;

use std::fmt;

use bytes::Bytes;
use http::{Extensions, HeaderMap, Request, Response};

pub(crate) use self::saved::Saved;

const MAX_HEAD_BYTES: usize = 64 * 1024;
const MAX_HEADERS: usize = 256;
const MAX_MESSAGES: usize = 10_000;

/// A message, with any chunked framing removed from its body.
#[derive(Debug)]
pub(crate) enum Message {
    Request(Request<Bytes>),
    Response(Response<Bytes>),
}

/// What the capture shows about a message beyond its content. It is kept in the message's extensions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub(crate) notes: Vec<String>,
    /// A body was sent, but the capture does not hold it.
    pub(crate) lacks_body: bool,
    /// It is a proxy's answer to CONNECT, and so no answer to a request of the API.
    pub(crate) opens_tunnel: bool,
}

impl Remarks {
    fn without_body(&mut self) {
        self.lacks_body = true;
        self.notes.push("the capture does not hold this message's body".to_owned());
    }
}

impl Message {
    pub(crate) fn remarks(&self) -> Option<&Remarks> {
        match self {
            Self::Request(request) => request.extensions().get(),
            Self::Response(response) => response.extensions().get(),
        }
    }

    fn note(&mut self, note: String) {
        let extensions: &mut Extensions = match self {
            Self::Request(request) => request.extensions_mut(),
            Self::Response(response) => response.extensions_mut(),
        };
        extensions.get_or_insert_default::<Remarks>().notes.push(note);
    }
}

/// Why a capture cannot be split.
#[derive(Debug)]
pub(crate) struct Error {
    /// Counts from 1.
    line: Option<usize>,
    message: String,
    /// Whether a limit is at fault, so that no further input could mend it.
    pub(crate) is_over_limit: bool,
}

impl Error {
    fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into(), is_over_limit: false }
    }

    fn over_limit(limit: usize, unit: &str) -> Self {
        Self { is_over_limit: true, ..Self::new(format!("over the limit of {limit} {unit}")) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// The most bytes that a body with these headers may have.
pub(crate) type BodyLimit = fn(&HeaderMap) -> usize;

fn check_size(size: usize, limit: usize) -> Result<(), Error> {
    if size > limit { Err(Error::over_limit(limit, "bytes in a body of this type")) } else { Ok(()) }
}

/// Whether the input begins as a capture does.
pub(crate) fn is_capture(saved: &Saved) -> bool {
    har::is_har(&saved.bytes) || curl::is_output(&saved.bytes) || start::resembles(&saved.bytes)
}

/// Reads every message of a HAR file, of what curl printed, or of HTTP as it was sent.
pub(crate) fn read(saved: &Saved, body_limit: BodyLimit) -> Result<Vec<Message>, Error> {
    let input: &Bytes = &saved.bytes;
    if har::is_har(input) {
        return har::read(input, body_limit);
    }
    let with_line =
        |at: usize, error: Error| Error { line: Some(memchr::memchr_iter(b'\n', &input[..at]).count() + 1), ..error };
    let mut source = reader::Source { input, body_limit, is_transcoded: saved.is_transcoded, is_verbose: false };
    if !curl::is_output(input) {
        return reader::read(source).map_err(|(at, error)| with_line(at, error));
    }
    let output: curl::Output = curl::Output::of(input);
    (source.input, source.is_verbose) = (&output.traffic, output.is_verbose);
    let failure: Option<String> = output.failure.as_ref().map(|failure| format!("curl failed with {failure}"));
    let mut messages: Vec<Message> = reader::read(source).map_err(|(at, mut error)| {
        error.message.extend(failure.iter().flat_map(|failure| ["; ", failure]));
        with_line(curl::offset_in(input, at), error)
    })?;
    match (messages.last_mut(), failure) {
        (Some(last), Some(failure)) => last.note(failure),
        (Some(_), None) => {}
        (None, failure) => {
            let cause: &str = failure.as_deref().unwrap_or("curl prints the headers only with -i or -v");
            return Err(Error::new(format!("this output of curl holds no HTTP message: {cause}")));
        }
    }
    Ok(messages)
}

/// Enough to hold any head, or to see that it is over the limit.
fn head_window(bytes: &[u8]) -> &[u8] {
    bytes.get(..=MAX_HEAD_BYTES).unwrap_or(bytes)
}

/// With its line end, if it has one.
fn first_line(bytes: &[u8]) -> &[u8] {
    memchr::memchr(b'\n', bytes).map_or(bytes, |end| &bytes[..=end])
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|byte| *byte == b'\n')
}
