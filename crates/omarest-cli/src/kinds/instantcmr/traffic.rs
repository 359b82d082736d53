//! Explains instantCMR's messages. A body does not name its entity, so the route does.

use bytes::Bytes;
use http::header::CONTENT_ENCODING;
use http::{HeaderMap, Request, Response, StatusCode};
use instantcmr_chat::auth::{AuthErrorKind, Token};
use instantcmr_chat::operations::{Route, RouteMatch};
use instantcmr_chat::{AnyDocument, ReadOptions};
use omarest_common::codec::{self, Position};

use crate::failure::excerpt;
use crate::kinds::Explanation;
use crate::kinds::body::{self, Expect};

/// Gives `None` when the path is not instantCMR's.
pub(super) fn explain_request(request: &Request<Bytes>) -> Option<Explanation> {
    let found: Option<RouteMatch> = match Route::find(request.method(), request.uri()) {
        Err(refusal) if refusal.status() == StatusCode::NOT_FOUND => return None,
        result => result.ok(),
    };
    let route: Option<&Route> = found.as_ref().map(|found| found.route);
    let entity = route.and_then(Route::request_document);
    let mut explanation = Explanation {
        api: Some("instantcmr"),
        operation: route.map(Route::operation),
        params: found.map(|found| found.variables).unwrap_or_default(),
        ..explain_body(entity, request.headers(), request.body())
    };
    if let Err(refusal) = instantcmr_chat::Request::from_http(request) {
        let note = format!("a server would answer {refusal}");
        explanation.notes.push(note);
    }
    explanation.notes.extend(signature(request.headers()));
    Some(explanation)
}

/// Gives `None` when the request was no operation of instantCMR's.
pub(super) fn explain_response(request: &Request<Bytes>, response: &Response<Bytes>) -> Option<Explanation> {
    let route: &Route = Route::find(request.method(), request.uri()).ok()?.route;
    let entity = route.response_document();
    let entity = entity.filter(|_| response.status().is_success());
    let mut explanation = explain_body(entity, response.headers(), response.body());
    explanation.notes.extend(signature(response.headers()));
    Some(explanation)
}

fn signature(headers: &HeaderMap) -> Option<String> {
    match Token::from_headers(headers) {
        Ok(token) => Some(format!("signed at {} with the key {} (not verified)", token.time(), token.key_id())),
        Err(error) if error.kind() == AuthErrorKind::Missing => None,
        Err(error) => Some(error.to_string()),
    }
}

fn explain_body(entity: Option<&str>, headers: &HeaderMap, bytes: &Bytes) -> Explanation {
    let mut explanation = Explanation::default();
    let coding = headers.get(CONTENT_ENCODING);
    let is_plain: bool = coding.is_none_or(|coding| coding == "identity");
    match entity.filter(|_| is_plain && !bytes.is_empty()) {
        Some(entity) => match read(entity, headers, bytes) {
            Ok((json, deviations)) => {
                (explanation.document, explanation.deviations) = (Some(json), deviations);
            }
            Err(fault) => explanation.fault = Some(fault),
        },
        None => drop(body::explain(headers, bytes, Expect::Anything, &mut explanation)),
    }
    explanation
}

/// The entity as `convert` prints it, and its deviations.
fn read(entity: &str, headers: &HeaderMap, bytes: &[u8]) -> Result<(String, Vec<String>), String> {
    let mut decoding = codec::ReadOptions::new();
    if let Some(charset) = body::media_type(headers).as_ref().and_then(|media_type| media_type.charset()) {
        decoding = decoding.with_charset(charset);
    }
    let text = decoding.decode(bytes).map_err(|error| error.to_string())?;
    let checked = AnyDocument::check(entity, &*text, &ReadOptions::new()).map_err(|error| {
        let position = error.position().map(|at| Position::of(&text, at.offset));
        format!("{error}{}", position.as_ref().map(excerpt).unwrap_or_default())
    })?;
    let deviations = checked.deviations.iter().map(ToString::to_string);
    Ok((checked.value.to_json_pretty(), deviations.collect()))
}
