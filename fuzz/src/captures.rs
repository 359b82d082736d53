//! Saved traffic to its messages: raw HTTP, what curl prints and HAR files, in any encoding.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use http::HeaderMap;
use omarest_common::codec::arbitrary::{Result, Unstructured};
use serde_json::{Value, json};

use super::assert_inert;
use super::exchange::{any_request, any_response};
use super::raw_http::{self, Message, Saved};

/// Small enough for a fuzzer to pass.
const BODY_BYTES: usize = 3_000;

#[derive(Clone, Copy)]
pub(super) enum Framing {
    None,
    Length,
    Chunks(usize),
}

/// No body is over the limit, and a byte-order mark changes no message.
pub fn check(input: &[u8]) -> bool {
    // The command looks at the start of a long input before it reads the rest.
    drop(Saved::new(&Bytes::copy_from_slice(input), false).inspect_err(assert_inert));
    let Some(messages) = read(input, |_| BODY_BYTES) else { return false };
    assert!(messages.iter().all(|message| parts(message).2.len() <= BODY_BYTES));
    // Zeros at the start stand for UTF-16.
    if input.iter().take(4).all(|byte| (1..0x80).contains(byte)) {
        let marked: Option<Vec<Message>> = read(&["\u{FEFF}".as_bytes(), input].concat(), |_| BODY_BYTES);
        assert!(marked.is_some_and(|marked| marked.iter().map(parts).eq(messages.iter().map(parts))));
    }
    true
}

/// An exchange in one of the forms that it is saved in.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let (request, response): (Message, Message) = (any_request(u)?, any_response(u)?);
    let framing: Framing = *u.choose(&[Framing::None, Framing::None, Framing::Length, Framing::Chunks(40)])?;
    let text: Vec<u8> = match u.int_in_range(0..=5)? {
        0 => har(&request, &response, u.arbitrary()?),
        1 => {
            [marked("> ", &head(&request, framing)), marked("< ", &head(&response, framing)), parts(&response).2.into()]
                .concat()
        }
        2 => raw(&response, framing),
        _ => [raw(&request, framing), raw(&response, framing)].concat(),
    };
    Ok(match u.int_in_range(0..=9)? {
        0 => String::from_utf8_lossy(&text).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked("    ", &text),
        2 => text.into_iter().filter(|byte| *byte != b'\r').collect(),
        _ => text,
    })
}

/// A form that keeps every byte gives back the messages that were sent.
pub(super) fn read_as_sent(u: &mut Unstructured<'_>) -> Result<()> {
    let sent: [Message; 2] = [any_request(u)?, any_response(u)?];
    let framed = |framing: Framing| sent.iter().flat_map(|message| raw(message, framing)).collect();
    let chunks: Framing = Framing::Chunks(u.int_in_range(1..=300)?);
    for saved in [framed(Framing::Length), framed(chunks), har(&sent[0], &sent[1], true)] {
        let read: Vec<Message> = read(&saved, |_| usize::MAX).unwrap_or_default();
        let gist = |messages: &[Message]| {
            Vec::from_iter(
                messages
                    .iter()
                    .map(parts)
                    .map(|(start, headers, body)| (start, headers.get("content-type").cloned(), body.to_vec())),
            )
        };
        assert_eq!(gist(&read), gist(&sent), "{}", saved.escape_ascii());
    }
    Ok(())
}

fn read(input: &[u8], limit: raw_http::BodyLimit) -> Option<Vec<Message>> {
    let saved: Saved = Saved::new(&Bytes::copy_from_slice(input), true).inspect_err(assert_inert).ok()?;
    raw_http::is_capture(&saved).then(|| raw_http::read(&saved, limit))?.inspect_err(assert_inert).ok()
}

/// The start line, the headers and the body.
fn parts(message: &Message) -> (String, &HeaderMap, &[u8]) {
    match message {
        Message::Request(it) => (format!("{} {} HTTP/1.1", it.method(), it.uri()), it.headers(), it.body()),
        Message::Response(it) => (format!("HTTP/1.1 {}", it.status()), it.headers(), it.body()),
    }
}

fn head(message: &Message, framing: Framing) -> Vec<u8> {
    let (start, headers, body) = parts(message);
    let mut bytes: Vec<u8> = format!("{start}\r\n").into();
    for (name, value) in headers.iter().filter(|(name, _)| *name != "content-length") {
        bytes.extend([name.as_ref(), &b": "[..], value.as_bytes(), b"\r\n"].concat());
    }
    match framing {
        Framing::None => {}
        Framing::Chunks(_) if !body.is_empty() => bytes.extend(b"transfer-encoding: chunked\r\n"),
        _ => bytes.extend(format!("content-length: {}\r\n", body.len()).bytes()),
    }
    bytes.extend(b"\r\n");
    bytes
}

pub(super) fn raw(message: &Message, framing: Framing) -> Vec<u8> {
    let (mut bytes, body): (Vec<u8>, &[u8]) = (head(message, framing), parts(message).2);
    match framing {
        Framing::Chunks(size) if !body.is_empty() => {
            for chunk in body.chunks(size).chain([&[][..]]) {
                bytes.extend([format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat());
            }
        }
        _ => bytes.extend(body),
    }
    bytes
}

fn marked(mark: &str, text: &[u8]) -> Vec<u8> {
    text.split_inclusive(|byte| *byte == b'\n').flat_map(|line| [mark.as_bytes(), line].concat()).collect()
}

fn har(request: &Message, response: &Message, is_base64: bool) -> Vec<u8> {
    let entry = |message: &Message| -> Value {
        let (_, headers, body) = parts(message);
        let pairs = headers.iter().map(|(name, value)| (name.as_str(), String::from_utf8_lossy(value.as_bytes())));
        let headers: Value = pairs.map(|(name, value)| json!({"name": name, "value": value})).collect();
        let content: Value = match is_base64 {
            true => json!({"encoding": "base64", "text": STANDARD.encode(body)}),
            false => json!({"text": String::from_utf8_lossy(body)}),
        };
        match message {
            Message::Request(it) => {
                json!({"method": it.method().as_str(), "url": it.uri().to_string(), "headers": headers, "postData": content})
            }
            Message::Response(it) => json!({"status": it.status().as_u16(), "headers": headers, "content": content}),
        }
    };
    json!({"log": {"entries": [{"request": entry(request), "response": entry(response)}]}}).to_string().into()
}
