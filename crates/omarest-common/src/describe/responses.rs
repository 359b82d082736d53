//! An operation's statuses, each with its bodies and its exceptions.

use std::collections::BTreeSet;

use http::StatusCode;
use omarest_codec::__private::describe::prose;
use serde_json::{Map, Value, json};

use super::openapi::Writer;
use super::{Content, Description, Outcome};
use crate::exceptions::{FEATURE_NOT_AVAILABLE, MEDIA_TYPE_NOT_SUPPORTED, POLICY_ERROR};
use crate::{ExceptionKind, RequestError};

/// What the binding itself sends under another status than the exception's usual one.
const OF_THE_BINDING: [(StatusCode, ExceptionKind); 4] = [
    (StatusCode::METHOD_NOT_ALLOWED, FEATURE_NOT_AVAILABLE),
    (StatusCode::NOT_ACCEPTABLE, MEDIA_TYPE_NOT_SUPPORTED),
    (StatusCode::PAYLOAD_TOO_LARGE, POLICY_ERROR),
    (StatusCode::UNSUPPORTED_MEDIA_TYPE, MEDIA_TYPE_NOT_SUPPORTED),
];

impl Writer {
    /// No declaration says which exceptions an operation can give, so each has all those of its API.
    pub(super) fn responses(&mut self, api: &Description, outcomes: &[Outcome]) -> Value {
        let exceptions: Vec<(StatusCode, ExceptionKind)> =
            api.exceptions.iter().map(|kind| (kind.status(), *kind)).chain(OF_THE_BINDING).collect();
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
        if own.iter().any(|it| it.has_location) {
            response["headers"] =
                json!({"Location": {"description": "The resource's URL.", "schema": {"type": "string"}}});
        }
        response
    }
}
