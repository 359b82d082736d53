//! The route table as OpenAPI 3.1.

use http::HeaderName;
use omarest_codec::__private::describe::{NOTICE, ordered, prose};
use serde_json::{Map, Value, json};

use super::route::{PREFIX, variable_name};
use super::wire::JSON;
use crate::auth;
use crate::describe::{Definitions, Describe};
use crate::model::AnyDocument;

const SIGNATURE: &str = "signature";

/// The vendor documents no error body.
const REFUSALS: [(&str, &str); 8] = [
    ("400", "The request is malformed or over a quota."),
    ("401", "The signature is missing, wrong or out of date."),
    ("403", "The key may not do this."),
    ("404", "There is no such room or user."),
    ("412", "The etag is stale."),
    ("429", "Too many requests."),
    ("4XX", "Any other refusal."),
    ("5XX", "The server has failed."),
];

pub(crate) fn document(root: Option<&str>) -> Value {
    let mut definitions: Definitions = Definitions { is_openapi: true, ..Definitions::default() };
    let mut content = |entity: &str| -> Value {
        let known = AnyDocument::NAMES.iter().zip(AnyDocument::SCHEMAS).find(|(name, _)| **name == entity);
        json!({JSON: {"schema": known.map(|(_, schema)| schema(&mut definitions))}})
    };
    let mut paths: Map<String, Value> = Map::new();
    for (route, doc, parameters) in super::request::described() {
        let variable = |name: &str| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string", "minLength": 1}});
        let variables = route.path.split('/').filter_map(variable_name).map(variable);
        let mut success: Value = json!({"description": "Done."});
        if let Some(entity) = route.response {
            success["content"] = content(entity);
        }
        if route.path.starts_with("/room/") {
            let text: &str = "For `If-Match`: the room's etag, or after a post that of the room's newest post.";
            success["headers"]["ETag"] = json!({"description": text, "schema": {"type": "string"}});
        }
        let refusals =
            REFUSALS.map(|(status, _)| (status, json!({"$ref": format!("#/components/responses/Refusal{status}")})));
        let mut operation: Value = json!({
            "operationId": route.operation,
            "description": prose(doc),
            "parameters": variables.chain(parameters).collect::<Value>(),
            "responses": ordered([("200", success)].into_iter().chain(refusals)),
        });
        if let Some(entity) = route.request {
            operation["requestBody"] = json!({"required": true, "content": content(entity)});
        }
        let path: String = [PREFIX.trim_end_matches('/'), route.path].concat();
        paths.entry(path).or_insert(Value::Null)[route.method.as_str().to_ascii_lowercase()] = operation;
    }
    let refusal = |(status, text): (&str, &str)| {
        (format!("Refusal{status}"), json!({"description": text, "content": {"text/plain": {}}}))
    };
    let mut document: Value = json!({
        "openapi": "3.1.0",
        "info": {"title": "instantCMR's chat rooms", "description": NOTICE, "version": PREFIX.split('/').nth(1)},
        "paths": paths,
        "security": [{SIGNATURE: []}],
        "components": {
            "responses": ordered(REFUSALS.map(refusal)),
            "schemas": definitions.entities,
            "securitySchemes": {SIGNATURE: {
                "type": "apiKey",
                "in": "header",
                "name": auth::HEADER.as_str(),
                "description": "A signature of each request, as on the vendor's page \"Authentication\".",
            }},
        },
    });
    if let Some(root) = root {
        document["servers"] = json!([{"url": root.trim_end_matches('/')}]);
    }
    document
}

pub(super) fn query<T: Describe>(name: &str, text: &str) -> Value {
    json!({"name": name, "in": "query", "description": text, "schema": T::describe(&mut Definitions::default())})
}

pub(super) fn header(name: HeaderName, is_required: bool, text: &str) -> Value {
    json!({"name": name.as_str(), "in": "header", "required": is_required, "description": text, "schema": {"type": "string"}})
}
