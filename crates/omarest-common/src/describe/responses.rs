//! An operation's statuses, each with its bodies and its exceptions.

use std::collections::BTreeSet;

use http::StatusCode;
use omarest_codec::__private::describe::prose;
use serde_json::{Map, Value, json};

use super::openapi::Writer;
use super::{Content, Description, Outcome};
use crate::exceptions::{
    FEATURE_NOT_AVAILABLE, FILE_TOO_LARGE, INVALID_ACCESS_TOKEN, INVALID_INPUT, INVALID_VALUE,
    MEDIA_TYPE_NOT_SUPPORTED, NO_VALID_ADDRESSES, POLICY_ERROR, SERVICE_ERROR, TOO_MANY_REQUESTS,
};
use crate::{ExceptionKind, RequestError};

/// What the binding, the engines and the server send under another status than the exception's usual one.
const UNUSUAL: [(StatusCode, ExceptionKind); 12] = [
    (StatusCode::BAD_REQUEST, NO_VALID_ADDRESSES),
    (StatusCode::FORBIDDEN, INVALID_ACCESS_TOKEN),
    (StatusCode::METHOD_NOT_ALLOWED, FEATURE_NOT_AVAILABLE),
    (StatusCode::NOT_ACCEPTABLE, MEDIA_TYPE_NOT_SUPPORTED),
    (StatusCode::REQUEST_TIMEOUT, SERVICE_ERROR),
    (StatusCode::CONFLICT, INVALID_INPUT),
    (StatusCode::CONFLICT, INVALID_VALUE),
    (StatusCode::PAYLOAD_TOO_LARGE, POLICY_ERROR),
    (StatusCode::PAYLOAD_TOO_LARGE, FILE_TOO_LARGE),
    (StatusCode::UNSUPPORTED_MEDIA_TYPE, MEDIA_TYPE_NOT_SUPPORTED),
    (StatusCode::TOO_MANY_REQUESTS, TOO_MANY_REQUESTS),
    (StatusCode::INTERNAL_SERVER_ERROR, SERVICE_ERROR),
];

/// The header that a refusal can have, by its status.
const HEADERS: [(&str, &str, &str); 4] = [
    ("401", "WWW-Authenticate", "The challenge. RFC 6750 section 3."),
    ("405", "Allow", "The resource's methods."),
    ("429", "Retry-After", "When to ask again."),
    ("503", "Retry-After", "When to ask again."),
];

impl Writer {
    /// No declaration says which exceptions an operation can give, so each has all those of its API.
    pub(super) fn responses(&mut self, api: &Description, outcomes: &[Outcome]) -> Value {
        let exceptions: Vec<(StatusCode, ExceptionKind)> =
            api.exceptions.iter().map(|kind| (kind.status(), *kind)).chain(UNUSUAL).collect();
        let refusals: BTreeSet<&str> =
            exceptions.iter().map(|(status, _)| status.as_str()).chain(["4XX", "5XX"]).collect();
        let statuses: BTreeSet<&str> = outcomes.iter().map(|it| it.status.as_str()).chain(refusals.clone()).collect();
        let mut responses: Map<String, Value> = Map::new();
        for status in statuses {
            let class: String = format!("{}XX", &status[..1]);
            let own: Vec<&Outcome> = outcomes.iter().filter(|it| it.status == status || it.status == class).collect();
            let listed = exceptions.iter().filter(|(usual, _)| usual.as_str() == status).map(|(_, kind)| kind);
            let is_refusal: bool = refusals.contains(status) || refusals.contains(class.as_str());
            let mut response: Value = self.response(status, &own, is_refusal.then(|| listed.collect()));
            if own.is_empty() {
                let name: String = format!("{}Refusal{status}", self.prefix);
                let reference: Value = json!({"$ref": format!("#/components/responses/{name}")});
                self.responses.insert(name, std::mem::replace(&mut response, reference));
            }
            responses.insert(status.to_owned(), response);
        }
        responses.into()
    }

    /// `exceptions` is `None` for a status that is no refusal.
    fn response(&mut self, status: &str, own: &[&Outcome], exceptions: Option<Vec<&ExceptionKind>>) -> Value {
        let reason: Option<&str> = status.parse().ok().and_then(|status: StatusCode| status.canonical_reason());
        let mut text: String = format!("{}.", reason.unwrap_or("Any other status of this class"));
        text.extend(own.iter().find(|it| !it.doc.is_empty()).map(|it| format!(" {}", prose(it.doc))));
        let mut content: Content = own.iter().map(|it| it.content.clone()).fold(Content::none(), Content::or);
        if let Some(exceptions) = exceptions {
            content = content.or(Content::document::<RequestError>());
            text.push('\n');
            text.extend(exceptions.iter().map(|kind| format!("\n- `{}`: {}", kind.id(), kind.text())));
        }
        let mut response: Value = json!({"description": text.trim()});
        if let Some(content) = self.content(&content) {
            response["content"] = content;
        }
        let location = own.iter().any(|it| it.has_location).then_some((status, "Location", "The resource's URL."));
        for (_, name, text) in HEADERS.into_iter().filter(|(of, ..)| *of == status).chain(location) {
            response["headers"][name] = json!({"description": text, "schema": {"type": "string"}});
        }
        response
    }
}
