//! Refusals that several state machines share.

use std::fmt::Display;

use omarest_common::exceptions::{
    ACCESS_DENIED, DUPLICATE_CORRELATOR, FEATURE_NOT_AVAILABLE, FILE_TOO_LARGE, INVALID_VALUE, NO_VALID_ADDRESSES,
    TOO_MANY_RESOURCES,
};
use omarest_common::http::StatusCode;
use omarest_common::{Address, Document, Refusal};

use super::Context;

/// 404, in the words of Chat 6.12.5.3.
pub(super) fn not_found() -> Refusal {
    NO_VALID_ADDRESSES.refusal(["Request-URI"]).with_status(StatusCode::NOT_FOUND)
}

/// 403, in the words of Chat 6.12.3.3.
pub(super) fn denied() -> Refusal {
    ACCESS_DENIED.refusal([])
}

pub(super) fn unavailable(feature: &str) -> Refusal {
    FEATURE_NOT_AVAILABLE.refusal([feature]).with_status(StatusCode::FORBIDDEN)
}

pub(super) fn too_many(what: &str, limit: impl Display) -> Refusal {
    TOO_MANY_RESOURCES.refusal([format!("{what} (the limit is {limit})").as_str()]).with_status(StatusCode::FORBIDDEN)
}

/// 409: the correlator was used for something else. ParlayREST Common 5.6.1.
pub(super) fn correlator_in_use(correlator: Option<&str>) -> Refusal {
    DUPLICATE_CORRELATOR.refusal([correlator.unwrap_or_default(), "clientCorrelator"])
}

/// 400: the message part names nobody who can take part.
pub(super) fn no_valid_address(part: &str) -> Refusal {
    NO_VALID_ADDRESSES.refusal([part]).with_status(StatusCode::BAD_REQUEST)
}

/// Refuses what cannot stand for a user in other users' URLs and documents.
pub(super) fn require_user(address: &Address, part: &str) -> Result<(), Refusal> {
    let text = address.as_str();
    let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    if matches!(text, "" | "." | "..") || address.is_auth() || text.contains(is_unwritable) {
        return Err(no_valid_address(part));
    }
    Ok(())
}

/// Refuses a document that could not be passed on to other users: one too large to copy to each,
/// or with characters or names that JSON can hold and XML cannot. Otherwise one client could break
/// the responses and notifications of another.
pub(super) fn require_portable(document: &impl Document, cx: Context<'_>) -> Result<(), Refusal> {
    require_within(document, cx.policy.max_document_bytes, cx)
}

/// As [`require_portable`], leaving room for what any subscription adds to a notification.
pub(super) fn require_notifiable(document: &impl Document, cx: Context<'_>) -> Result<(), Refusal> {
    require_within(document, cx.policy.max_document_bytes.saturating_sub(cx.policy.subscriber_bytes()), cx)
}

/// Refuses a URL whose variables could not be repeated in a document. One may stand there twice: percent-encoded in a
/// link, and escaped as text.
pub(super) fn require_short_url(variables: &[String], cx: Context<'_>) -> Result<(), Refusal> {
    let bytes = variables.iter().flat_map(|variable| variable.bytes());
    let written: usize = bytes.map(|byte| if byte.is_ascii_alphanumeric() { 2 } else { 9 }).sum();
    if written > cx.policy.max_document_bytes / 2 {
        return Err(too_large("a document that repeats the URL", cx.policy.max_document_bytes));
    }
    Ok(())
}

/// 413. `what` completes "the limit of 100 bytes for".
pub(super) fn too_large(what: &str, limit: usize) -> Refusal {
    let limit: String = format!("of {limit} bytes for {what}");
    FILE_TOO_LARGE.refusal([limit.as_str()]).with_status(StatusCode::PAYLOAD_TOO_LARGE)
}

/// 409: the request is well-formed, but what it is about has moved on.
pub(super) fn conflict(element: &str, reason: &str) -> Refusal {
    INVALID_VALUE.refusal(["element", element, reason]).with_status(StatusCode::CONFLICT)
}

/// How large a document is as XML.
pub(super) fn xml_bytes(document: &impl Document) -> Result<usize, Refusal> {
    let unwritable = |reason: &str| INVALID_VALUE.refusal(["element", document.root().name(), reason]);
    document.to_xml().map(|xml| xml.len()).map_err(|error| unwritable(error.message()))
}

fn require_within(document: &impl Document, limit: usize, cx: Context<'_>) -> Result<(), Refusal> {
    if xml_bytes(document)? > limit {
        let what: String = format!("a {} and the server's links in it", document.root().name());
        return Err(too_large(&what, cx.policy.max_document_bytes));
    }
    Ok(())
}
