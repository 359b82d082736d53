//! Input that is not HTTP is a CPIM message. RFC 3862.

use std::borrow::Cow;

use bytes::Bytes;
use omarest_common::codec::Format;
use omarest_common::codec::multipart::Part;
use omarest_nms::cpm::cpim::Message;

/// A namespace stands once in the input, but beside each of its headers in the output.
const MAX_NAMESPACE_BYTES: usize = 1024;

pub(super) fn read(bytes: Bytes) -> Result<Message, String> {
    const EXPECTED: &str = "expected raw HTTP/1.1 messages or a CPIM message";
    if bytes.trim_ascii().is_empty() {
        return Err(format!("the input is empty; {EXPECTED}"));
    }
    if let Some(format) = Format::detect(&bytes) {
        return Err(format!("{EXPECTED}, but this is {format}; use `convert` or `check`"));
    }
    let message: Message = Message::from_bytes(bytes).map_err(|error| match error.line() {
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
