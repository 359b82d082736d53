//! Input that is not HTTP is a CPIM message (RFC 3862), or a MIME message that may hold one.

use std::borrow::Cow;

use bytes::Bytes;
use omarest_common::codec::Format;
use omarest_common::codec::multipart::{Limits, Part};
use omarest_rcs::cpim::{Headers, MEDIA_TYPE, Message};

use crate::kinds::message::{as_sent, is_mime};

/// A namespace stands once in the input, but beside each of its headers in the output.
const MAX_NAMESPACE_BYTES: usize = 1024;
const LIMITS: Limits = Limits::new().with_faulty_parts_kept(true);

pub(super) struct Found {
    pub(super) title: &'static str,
    /// The headers of a MIME message around a CPIM message.
    pub(super) outer_headers: Vec<(String, String)>,
    /// For a MIME message with no CPIM in it, all is in the content.
    pub(super) message: Message,
}

pub(super) fn read(bytes: Bytes) -> Result<Found, String> {
    let bytes: Bytes = match as_sent(&bytes).map_err(|error| error.to_string())? {
        Cow::Borrowed(rest) => bytes.slice_ref(rest),
        Cow::Owned(decoded) => decoded.into(),
    };
    if Format::detect(&bytes).is_some() || !is_mime(&bytes) {
        return Ok(Found { title: "CPIM message", outer_headers: Vec::new(), message: read_cpim(bytes)? });
    }
    let entity: Part = Part::from_mime(bytes, &LIMITS).map_err(|error| error.to_string())?;
    let is_wrapper: bool = entity.content_type().is_some_and(|own| own.essence() == MEDIA_TYPE);
    Ok(match entity.content().filter(|_| is_wrapper) {
        Some(wrapped) => Found {
            title: "CPIM message in a MIME message",
            outer_headers: entity.headers().map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
            message: read_cpim(wrapped.clone()).map_err(|why| format!("in the body: {why}"))?,
        },
        None => {
            Found { title: "MIME message", outer_headers: Vec::new(), message: Message::new(Headers::new(), entity) }
        }
    })
}

fn read_cpim(bytes: Bytes) -> Result<Message, String> {
    const EXPECTED: &str = "expected HTTP/1.1 or HTTP/2 messages, a HAR file or a CPIM message";
    if bytes.trim_ascii().is_empty() {
        return Err(format!("the input is empty; {EXPECTED}"));
    }
    if let Some(format) = Format::detect(&bytes) {
        return Err(format!("{EXPECTED}, but this is {format}; use `convert` or `check`"));
    }
    let message: Message = Message::from_bytes_with(bytes, &LIMITS).map_err(|error| match error.line() {
        Some(2..) => error.to_string(),
        _ => format!("{EXPECTED}: {error}"),
    })?;
    if message.headers.iter().any(|header| header.namespace().len() > MAX_NAMESPACE_BYTES) {
        return Err(format!("over the limit of {MAX_NAMESPACE_BYTES} bytes in a CPIM namespace"));
    }
    Ok(message)
}

/// A leaf's content, if its type and its bytes are text.
pub(super) fn text_of(part: &Part) -> Option<Cow<'_, str>> {
    let is_text: bool = part.content_type().is_none_or(|media_type| {
        let essence: &str = media_type.essence();
        media_type.charset().is_some()
            || ["text/", "message/", "application/x-cpm-"].iter().any(|start| essence.starts_with(start))
            || ["xml", "json", "/sdp"].iter().any(|end| essence.ends_with(end))
    });
    is_text.then(|| part.text().ok()).flatten()
}
