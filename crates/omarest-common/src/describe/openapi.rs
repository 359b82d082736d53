//! The OpenAPI document: its paths, parameters, bodies, scopes and callbacks.

use http::Method;
use omarest_codec::__private::describe::{JsonSchemas, NOTICE, Part, Type, described, ordered, print, prose};
use omarest_codec::{Format, Scalar};
use serde_json::{Map, Value, json};

use super::endpoint::{Argument, Endpoint};
use super::{Content, Description};
use crate::binding::private::Place;
use crate::binding::{RES_FORMAT, variable_names};
use crate::form::{ATTACHMENTS, ROOT_FIELDS};
use crate::{Api, CallbackReference, NotificationFormat, Route};

const BEARER: &str = "bearer";

pub(super) struct Writer {
    schemas: JsonSchemas,
    /// The refusals, which many operations share.
    pub(super) responses: Map<String, Value>,
    /// What keeps an API's names apart from those of the others.
    pub(super) prefix: String,
}

pub(super) fn document(apis: &[Description]) -> String {
    let mut writer = Writer { schemas: JsonSchemas::for_openapi(), responses: Map::new(), prefix: String::new() };
    let mut paths: Vec<(String, Value)> = Vec::new();
    for api in apis {
        writer.prefix = if apis.len() > 1 { api.name.clone() } else { String::new() };
        for endpoint in &api.endpoints {
            let place: &Api = endpoint.route.api();
            let path: String = format!("/{}/{}/{}", place.name(), place.version(), endpoint.path.trim_matches('/'));
            let path: String = path.trim_end_matches('/').to_owned();
            let index: usize = paths.iter().position(|(known, _)| *known == path).unwrap_or_else(|| {
                paths.push((path, writer.path_item(endpoint)));
                paths.len() - 1
            });
            for method in endpoint.route.methods() {
                paths[index].1[method.as_str().to_ascii_lowercase()] = writer.operation(api, endpoint, method);
            }
        }
    }
    let format: Value = json!({
        "name": RES_FORMAT,
        "in": "query",
        "description": "The response's format, whatever Accept says. With neither it is the request's, or else XML.",
        "schema": writer.schemas.parameter(NotificationFormat::simple_type()),
    });
    let titles: Vec<&str> = apis.iter().map(|api| api.title.as_str()).collect();
    let version: Option<&str> = apis.iter().flat_map(|api| &api.endpoints).map(|it| it.route.api().version()).next();
    let mut document: Value = json!({
        "openapi": "3.1.0",
        "info": {"title": titles.join(", "), "description": NOTICE, "version": version.unwrap_or_default()},
        "tags": apis.iter().map(|api| json!({"name": api.name, "description": api.title})).collect::<Value>(),
        "paths": ordered(paths),
        "components": {
            "parameters": {RES_FORMAT: format},
            "responses": writer.responses,
            "schemas": writer.schemas.into_definitions(),
            "securitySchemes": {BEARER: {
                "type": "http",
                "scheme": "bearer",
                "description": "An OAuth 2.0 access token. Each operation lists the scopes that allow it.",
            }},
        },
    });
    if let Some(root) = apis.first().and_then(|api| api.server.as_deref()) {
        document["servers"] = json!([{"url": root.trim_end_matches('/')}]);
    }
    print(&document)
}

impl Writer {
    fn path_item(&mut self, endpoint: &Endpoint) -> Value {
        let variables = variable_names(&endpoint.path).zip(&endpoint.variables).map(|(name, &(doc, ty))| {
            let mut schema: Value = self.schemas.parameter(ty);
            if schema["type"] == "string" {
                schema["minLength"] = 1.into();
            }
            described(json!({"name": name, "in": "path", "required": true, "schema": schema}), doc)
        });
        let format: Value = json!({"$ref": format!("#/components/parameters/{RES_FORMAT}")});
        let has_own = |it: &Argument| matches!(it.place, Place::Query(RES_FORMAT));
        let format: Option<Value> = (!endpoint.arguments.iter().any(has_own)).then_some(format);
        described(json!({"parameters": variables.chain(format).collect::<Value>()}), endpoint.resource_doc)
    }

    fn operation(&mut self, api: &Description, endpoint: &Endpoint, method: &Method) -> Value {
        let route: &Route = &endpoint.route;
        let suffix: String =
            if route.methods().first() == Some(method) { String::new() } else { format!("By{method}") };
        let (id, text): (String, String) =
            (format!("{}{}{suffix}", self.prefix, route.operation()), prose(endpoint.doc));
        let summary: &str = text.split(['\n']).flat_map(|line| line.split_inclusive(". ")).next().unwrap_or_default();
        let alternatives = route.scopes().iter().copied().chain(route.api().full_scope());
        let security: Value = alternatives.map(|it| json!({BEARER: it.split(' ').collect::<Vec<&str>>()})).collect();
        let mut operation: Value = json!({
            "operationId": id,
            "summary": summary.trim(),
            "description": text,
            "tags": [api.name],
            "parameters": endpoint.arguments.iter().map(|argument| self.argument(argument)).collect::<Value>(),
            "requestBody": self.request_body(&endpoint.body),
            "responses": self.responses(api, &endpoint.outcomes),
            "callbacks": self.callbacks(&endpoint.body, &api.notifications),
            "security": security,
        });
        if let Some(members) = operation.as_object_mut() {
            members.retain(|_, value| !value.is_null() && *value != "" && *value != json!([]));
        }
        operation
    }

    fn argument(&mut self, argument: &Argument) -> Value {
        let (place, name): (&str, &str) = match argument.place {
            Place::Query(name) => ("query", name),
            Place::Header(name) => ("header", name),
        };
        let one: Value = self.schemas.parameter(argument.ty);
        let schema: Value = if argument.is_list { json!({"type": "array", "items": one}) } else { one };
        described(json!({"name": name, "in": place, "required": argument.is_required, "schema": schema}), argument.doc)
    }

    fn request_body(&mut self, body: &Content) -> Option<Value> {
        Some(json!({"required": !body.may_be_empty, "content": self.content(body)?}))
    }

    /// A body by its media types, unless there never is one.
    pub(super) fn content(&mut self, content: &Content) -> Option<Value> {
        let (mut types, json): (Vec<(&str, Value)>, &str) = (Vec::new(), Format::Json.media_type());
        let bytes: Value = json!({"type": "string", "format": "binary"});
        if !content.documents.is_empty() {
            types.push((json, json!({"schema": self.schemas.json_body(&content.documents)})));
            types.push((Format::Xml.media_type(), json!({"schema": self.schemas.xml_body(&content.documents)})));
        }
        if !content.forms.is_empty() {
            let attachments: Value = json!({"type": "array", "items": bytes});
            let fields: Value =
                ordered([(ROOT_FIELDS, self.schemas.json_body(&content.forms)), (ATTACHMENTS, attachments)]);
            let schema: Value = json!({
                "description": "The document, which may also be XML, and then its payloads of any media type.",
                "type": "object",
                "properties": fields,
                "required": [ROOT_FIELDS],
            });
            types.push((
                "multipart/form-data",
                json!({"schema": schema, "encoding": {ROOT_FIELDS: {"contentType": json}}}),
            ));
        }
        if content.is_payload {
            // Code generators know bytes only under this name.
            types.extend([("application/octet-stream", json!({"schema": bytes})), ("*/*", json!({}))]);
        }
        (!types.is_empty()).then(|| ordered(types))
    }

    fn callbacks(&mut self, body: &Content, notifications: &Content) -> Option<Value> {
        let pointer: String = body.roots().find_map(|it| {
            it.ty.parts().into_iter().find_map(|part| {
                let Part::One(slot) = part else { return None };
                let Type::Complex(ty) = slot.ty else { return None };
                let is_callback: bool = ty.name.path == std::any::type_name::<CallbackReference>();
                is_callback.then(|| format!("/{}/{}/{}", it.root.name(), slot.name, ty.schema.members[0].name))
            })
        })?;
        let post: Value = json!({
            "summary": "Notifies the subscriber, in the format that it chose.",
            "requestBody": self.request_body(notifications)?,
            "responses": {"2XX": {"description": "The notification is delivered."}},
        });
        Some(json!({"notification": {format!("{{$request.body#{pointer}}}"): {"post": post}}}))
    }
}
