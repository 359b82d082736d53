//! Explains an HTTP body: a document, a form with payloads, or a payload alone.

use bytes::Bytes;
use http::HeaderMap;
use http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use omarest_common::Options;
use omarest_common::binding::Incoming;
use omarest_common::codec::multipart::{self, MediaType, Part};
use omarest_common::codec::{self, Checked, ErrorKind, Format, ReadOptions, WriteOptions};
use omarest_common::form::Form;

use super::Explanation;
use super::oma::AnyDocument;
use crate::failure::excerpt;
use crate::output::visible;

/// What the operation says about the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expect {
    /// A document, alone or in a form.
    Document,
    /// Bytes that are not the API's to read, even if they are XML.
    Payload,
    /// The operation is not known: a document is at fault only if its root is known.
    Unknown,
    /// A document if it reads as one. A proxy's error page is no fault.
    Anything,
}

pub(crate) fn media_type(headers: &HeaderMap) -> Option<MediaType> {
    Some(String::from_utf8_lossy(headers.get(CONTENT_TYPE)?.as_bytes()).as_ref().into())
}

/// Besides XML and JSON, the labels that HTTP clients give a body by default.
pub(crate) fn may_be_document(media_type: Option<&MediaType>) -> bool {
    media_type.map(MediaType::essence).is_none_or(|essence| {
        ["xml", "json"].iter().any(|format| essence.ends_with(format))
            || matches!(essence, "text/plain" | "application/x-www-form-urlencoded")
    })
}

/// Fills in what the body holds, and returns its document.
pub(super) fn explain(
    headers: &HeaderMap,
    body: &Bytes,
    expect: Expect,
    explanation: &mut Explanation,
) -> Option<AnyDocument> {
    if body.is_empty() || (expect != Expect::Payload && body.trim_ascii().is_empty()) {
        return None;
    }
    let media_type: Option<MediaType> = media_type(headers);
    if let Some(coding) = headers.get(CONTENT_ENCODING).filter(|coding| *coding != "identity") {
        explanation.notes.push(format!("the body is not read, since it has the content coding {coding:?}"));
        return None;
    }
    let is_form: bool = media_type.as_ref().is_some_and(MediaType::is_multipart);
    match media_type {
        _ if expect == Expect::Payload => {}
        Some(media_type) if is_form && expect != Expect::Anything => {
            return form(media_type, body, expect, explanation);
        }
        _ if may_be_document(media_type.as_ref()) => {
            let document = document(media_type.as_ref(), body, expect, explanation);
            if document.is_some() || explanation.fault.is_some() {
                return document;
            }
        }
        _ => {}
    }
    payload(headers, body, explanation);
    None
}

fn payload(headers: &HeaderMap, body: &Bytes, explanation: &mut Explanation) {
    let mut response: http::Response<Bytes> = http::Response::new(body.clone());
    *response.headers_mut() = headers.clone();
    match Incoming::from_response(&response, &Options::new()).payload() {
        Ok(payload) => explanation.parts.extend(payload.leaves().cloned()),
        Err(error) => explanation.fault = Some(visible(&error.to_string())),
    }
}

fn form(media_type: MediaType, body: &Bytes, expect: Expect, explanation: &mut Explanation) -> Option<AnyDocument> {
    let read = |is_strict| Form::from_body(&media_type, body.clone(), &multipart::Limits::new().with_strict(is_strict));
    let strictly: Result<Form, multipart::Error> = read(true);
    let deviation: Option<String> = strictly.as_ref().err().map(ToString::to_string);
    let form: Form = (strictly.or_else(|_| read(false)))
        .inspect_err(|error| explanation.fault = Some(visible(&error.to_string())))
        .ok()?;
    let root: &Part = form.root_fields();
    let document = document(root.content_type(), form.document(), expect, explanation);
    explanation.deviations.extend(deviation);
    // A first part that is no document is one more payload.
    let first: Option<&Part> = (document.is_none() && explanation.fault.is_none()).then_some(root);
    let payloads = first.into_iter().chain(form.payloads().iter().flatten());
    explanation.parts.extend(payloads.flat_map(Part::leaves).cloned());
    document
}

fn document(
    media_type: Option<&MediaType>,
    bytes: &[u8],
    expect: Expect,
    explanation: &mut Explanation,
) -> Option<AnyDocument> {
    if expect != Expect::Document && Format::detect(bytes).is_none() {
        return None;
    }
    match read(media_type, bytes) {
        Ok((checked, json)) => {
            explanation.document = Some(json);
            explanation.deviations = checked.deviations.iter().map(ToString::to_string).collect();
            return Some(checked.value);
        }
        Err(error)
            if expect == Expect::Anything || (expect == Expect::Unknown && error.kind() == ErrorKind::UnknownRoot) =>
        {
            explanation.notes.push(format!("the body is no known document: {error}"));
        }
        Err(error) => {
            let place: String = error.position().map(excerpt).unwrap_or_default();
            explanation.fault = Some(format!("{error}{place}"));
        }
    }
    None
}

fn read(media_type: Option<&MediaType>, bytes: &[u8]) -> Result<(Checked<AnyDocument>, String), codec::Error> {
    let mut options: ReadOptions = ReadOptions::new();
    if let Some(charset) = media_type.and_then(MediaType::charset) {
        options = options.with_charset(charset);
    }
    let checked: Checked<AnyDocument> = options.check(bytes)?;
    let json: String = WriteOptions::new(Format::Json).with_pretty(true).write(&checked.value)?;
    Ok((checked, json))
}
