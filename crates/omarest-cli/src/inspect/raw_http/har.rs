//! HTTP Archive 1.2, as browsers and proxies export it.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use bytes::Bytes;
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use http::{HeaderMap, HeaderValue, Request, Response, StatusCode};
use omarest_common::codec::Scalar;
use omarest_common::codec::multipart::{Disposition, MediaType, Part};
use omarest_common::codec::url::{Url, form_urlencoded};
use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use super::reader::header_map;
use super::{BodyLimit, Error, MAX_MESSAGES, Message, Remarks, check_size, head_window, saved};

#[derive(Deserialize)]
struct Archive {
    log: Log,
}

#[derive(Deserialize)]
struct Log {
    entries: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    request: Sent,
    response: Option<Answer>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Sent {
    method: String,
    url: String,
    headers: Option<Vec<Pair>>,
    post_data: Option<Content>,
}

#[derive(Deserialize)]
struct Answer {
    /// Zero or less if none came.
    #[serde(default, deserialize_with = "number")]
    status: Option<i32>,
    headers: Option<Vec<Pair>>,
    content: Option<Content>,
    #[serde(rename = "_error")]
    error: Option<String>,
}

/// A header, or a field of a form.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Pair {
    name: String,
    value: Option<String>,
    file_name: Option<String>,
    content_type: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Content {
    mime_type: Option<String>,
    #[serde(default, deserialize_with = "number")]
    size: Option<f64>,
    text: Option<String>,
    encoding: Option<String>,
    params: Option<Vec<Pair>>,
}

/// A number, which some exporters quote or give a point.
fn number<'de, D: Deserializer<'de>, T: Scalar>(deserializer: D) -> Result<Option<T>, D::Error> {
    let text: String = match Value::deserialize(deserializer)? {
        Value::Null => String::new(),
        Value::String(text) => text.trim().to_owned(),
        other => other.to_string(),
    };
    let parsed = (!text.is_empty()).then(|| T::parse(&text)).transpose();
    parsed.map_err(|why| de::Error::custom(format!("{why}; expected {}", T::EXPECTED)))
}

pub(super) fn is_har(input: &[u8]) -> bool {
    let Some(members) = head_window(input.trim_ascii_start()).strip_prefix(b"{") else {
        return false;
    };
    let holds = |key: &str| memchr::memmem::find(members, key.as_bytes()).is_some();
    members.trim_ascii_start().starts_with(b"\"log\"") || (holds("\"log\"") && holds("\"entries\""))
}

pub(super) fn read(input: &[u8], body_limit: BodyLimit) -> Result<Vec<Message>, Error> {
    if let Some(at) = str::from_utf8(input).err().filter(|error| error.error_len().is_some()).map(|it| it.valid_up_to())
    {
        let line: usize = memchr::memchr_iter(b'\n', &input[..at]).count() + 1;
        return Err(Error { line: Some(line), ..Error::new("the HAR file is in a legacy encoding; save it as UTF-8") });
    }
    let archive: Archive = serde_json::from_slice(input).map_err(|error| {
        let fault: &str = if error.is_eof() { "is cut short" } else { "is faulty" };
        // The error may quote a whole value.
        let reason: String = error.to_string().chars().take(200).collect();
        Error { line: Some(error.line()), ..Error::new(format!("the HAR file {fault}: {reason}")) }
    })?;
    let (mut messages, mut others): (Vec<Message>, usize) = (Vec::new(), 0);
    for (entry, number) in archive.log.entries.into_iter().zip(1_usize..) {
        match Url::parse(&entry.request.url) {
            Ok(url)
                if !matches!(url.scheme(), "http" | "https" | "ws" | "wss") && entry.request.method != "CONNECT" =>
            {
                others += 1
            }
            _ => exchange(entry, body_limit, &mut messages).map_err(|error| Error {
                message: format!("entry {number} of the HAR file: {}", error.message),
                ..error
            })?,
        }
        if messages.len() > MAX_MESSAGES {
            return Err(Error::over_limit(MAX_MESSAGES, "messages"));
        }
    }
    let first: &mut Message = messages.first_mut().ok_or_else(|| Error::new("the HAR file has no HTTP entries"))?;
    if others > 0 {
        first.note(format!("entries whose URL is not HTTP's, such as `data:`, are left out: {others}"));
    }
    Ok(messages)
}

fn exchange(
    Entry { request: sent, response }: Entry,
    limit: BodyLimit,
    messages: &mut Vec<Message>,
) -> Result<(), Error> {
    // An archive may hold a URL as the browser shows it, with spaces and letters that are not encoded.
    let url: String = Url::parse(&sent.url).ok().filter(Url::has_host).map_or(sent.url, String::from);
    let mut request: Request<Bytes> = (Request::builder().method(sent.method.as_str()).uri(url).body(Bytes::new()))
        .map_err(|error| Error::new(format!("invalid request: {error}")))?;
    let (headers, body): (HeaderMap, Bytes) = entity(sent.headers, sent.post_data, limit)?;
    let mut remarks: Remarks = Remarks::default();
    let declared: usize = declared_length(&headers);
    if body.is_empty() && declared > 0 {
        remarks.without_body();
    } else if body.len() < declared {
        let held: usize = body.len();
        remarks.notes.push(format!("the HAR file holds {held} of {declared} bytes; browsers leave out uploaded files"));
    }
    (*request.headers_mut(), *request.body_mut()) = (headers, body);

    let status: i32 = response.as_ref().and_then(|answer| answer.status).unwrap_or_default();
    if status <= 0 {
        let cause = response.as_ref().and_then(|answer| answer.error.as_ref()).map(|error| format!(": {error}"));
        remarks.notes.push(format!("no response came{}", cause.unwrap_or_default()));
    }
    request.extensions_mut().insert(remarks);
    messages.push(Message::Request(request));
    if let Some(answer) = response.filter(|_| status > 0) {
        messages.push(Message::Response(answer_with(status, answer, limit)?));
    }
    Ok(())
}

fn answer_with(status: i32, answer: Answer, limit: BodyLimit) -> Result<Response<Bytes>, Error> {
    let size: f64 = answer.content.as_ref().and_then(|content| content.size).unwrap_or_default();
    let (mut headers, body): (HeaderMap, Bytes) = entity(answer.headers, answer.content, limit)?;
    let mut remarks: Remarks = Remarks::default();
    if body.is_empty() && size > 0.0 {
        remarks.without_body();
    }
    // The format holds a response decoded, but some exporters do not.
    if !body.starts_with(b"\x1F\x8B") {
        headers.remove(CONTENT_ENCODING);
    }
    let mut response: Response<Bytes> = Response::new(body);
    *response.status_mut() = (u16::try_from(status).ok().and_then(|status| StatusCode::from_u16(status).ok()))
        .ok_or_else(|| Error::new(format!("invalid status {status}")))?;
    *response.headers_mut() = headers;
    response.extensions_mut().insert(remarks);
    Ok(response)
}

fn declared_length(headers: &HeaderMap) -> usize {
    headers.get(CONTENT_LENGTH).and_then(|value| value.to_str().ok()?.parse().ok()).unwrap_or_default()
}

fn entity(fields: Option<Vec<Pair>>, content: Option<Content>, limit: BodyLimit) -> Result<(HeaderMap, Bytes), Error> {
    // Pseudo-headers repeat the method, URL and status. Some browsers join repeated headers with line breaks.
    let fields = fields.iter().flatten().filter(|field| !field.name.starts_with(':'));
    let mut headers: HeaderMap = header_map(fields.flat_map(|field| {
        field.value.iter().flat_map(|value| value.lines()).map(|value| (field.name.as_str(), value.as_bytes()))
    }))?;
    let content: Content = content.unwrap_or_default();
    let label =
        content.mime_type.filter(|label| label.contains('/')).and_then(|label| HeaderValue::try_from(label).ok());
    if let Some(label) = label {
        headers.entry(CONTENT_TYPE).or_insert(label);
    }
    let body: Vec<u8> = match (content.text.filter(|text| !text.is_empty()), content.encoding.as_deref()) {
        (None, _) => form(content.params.unwrap_or_default(), &mut headers)?,
        (Some(text), None | Some("")) => {
            saved::relabel_as_utf8(&mut headers, text.as_bytes());
            text.into_bytes()
        }
        (Some(mut text), Some(encoding)) if encoding.eq_ignore_ascii_case("base64") => {
            text.retain(|it| !it.is_ascii_whitespace());
            (STANDARD_NO_PAD.decode(text.trim_end_matches('=')))
                .map_err(|error| Error::new(format!("a body is marked as base64, but is not: {error}")))?
        }
        (Some(_), Some(other)) => return Err(Error::new(format!("a body has the unknown encoding {other:?}"))),
    };
    check_size(body.len(), limit(&headers))?;
    Ok((headers, body.into()))
}

/// The body of a form of which the archive holds only the fields.
fn form(fields: Vec<Pair>, headers: &mut HeaderMap) -> Result<Vec<u8>, Error> {
    let label: Option<MediaType> = headers.get(CONTENT_TYPE).and_then(|value| Some(value.to_str().ok()?.into()));
    if fields.is_empty() || !label.is_some_and(|label| label.is_multipart()) {
        let pairs = fields.iter().map(|field| (&field.name, field.value.as_deref().unwrap_or_default()));
        return Ok(form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish().into_bytes());
    }
    let parts = fields.into_iter().map(|Pair { name, value, file_name, content_type }| {
        let part: Part = match content_type {
            Some(content_type) => Part::new(content_type, value.unwrap_or_default()),
            None => Part::untyped(value.unwrap_or_default()),
        };
        let part: Part = part.with_disposition(Disposition::from("form-data").with_parameter("name", name));
        file_name.into_iter().fold(part, Part::with_filename)
    });
    let written =
        Part::multipart("multipart/form-data", parts).to_body().map_err(|error| Error::new(error.to_string()))?;
    if let Some(label) = written.content_type.and_then(|label| HeaderValue::try_from(label).ok()) {
        headers.insert(CONTENT_TYPE, label);
    }
    Ok(written.bytes)
}
