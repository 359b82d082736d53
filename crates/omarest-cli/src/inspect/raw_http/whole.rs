//! Bodies that show by themselves where they end, so that a prompt or the output of `curl -w` can be told from them.

use http::HeaderMap;
use http::header::CONTENT_TYPE;
use omarest_common::codec::Tree;
use omarest_common::codec::multipart::MediaType;
use serde::de::IgnoredAny;

/// Whether this is one JSON or XML document, or a multipart up to its closing delimiter.
pub(super) fn is_whole(headers: &HeaderMap, body: &[u8]) -> bool {
    let body: &[u8] = super::start::trimmed(body).trim_ascii_end();
    let label: Option<MediaType> = label(headers);
    match label.as_ref().and_then(|label| label.parameter("boundary")) {
        Some(boundary) => body.ends_with(format!("--{boundary}--").as_bytes()),
        None => document_length(body) == Some(body.len()),
    }
}

/// For a body with no length: that of the document which its type announces, unless another follows.
pub(super) fn announced_length(headers: &HeaderMap, body: &[u8]) -> Option<usize> {
    label(headers).filter(|label| ["json", "xml"].iter().any(|format| label.essence().ends_with(format)))?;
    let length: usize = document_length(body)?;
    // Punctuation that closes or continues is a fault of the document.
    let is_foreign: bool = !b"{}<>],\"".contains(body[length..].trim_ascii_start().first()?);
    is_foreign.then_some(length)
}

/// Where the document that these bytes start with ends.
pub(super) fn document_length(bytes: &[u8]) -> Option<usize> {
    match bytes.trim_ascii_start().first()? {
        b'{' | b'[' => {
            let mut values = serde_json::Deserializer::from_slice(bytes).into_iter::<IgnoredAny>();
            values.next()?.ok()?;
            Some(values.byte_offset())
        }
        b'<' => {
            let last_tag: usize = memchr::memmem::rfind(bytes, b"</").max(memchr::memmem::rfind(bytes, b"/>"))?;
            let length: usize = last_tag + memchr::memchr(b'>', &bytes[last_tag..])? + 1;
            Tree::from_xml(&bytes[..length]).is_ok().then_some(length)
        }
        _ => None,
    }
}

fn label(headers: &HeaderMap) -> Option<MediaType> {
    Some(headers.get(CONTENT_TYPE)?.to_str().ok()?.into())
}
