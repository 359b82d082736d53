//! The output of `--json`.

use omarest_common::codec::multipart::Part;
use omarest_rcs::Content;

use super::cpim::{Found, text_of};
use super::raw_http::Message;
use crate::content;
use crate::json::{Json, Object, block, part};
use crate::kinds::Explanation;
use crate::output::Output;

pub(super) fn traffic<'a>(explained: impl Iterator<Item = (&'a Message, Explanation)>, out: &mut Output) {
    block(["[", "]"], explained, Some(0), out, |explained, out| {
        let typed: Content = Content::from_parts(&explained.1.parts);
        let typed: Option<Json<'_>> = content::is_notable(&typed).then(|| content::to_json(&typed, true));
        Json::Object(message(explained.0, &explained.1).with("content", typed)).write(Some(1), out);
    });
    out.plain("\n");
}

fn message<'a>(message: &'a Message, explanation: &'a Explanation) -> Object<'a> {
    let start: Object<'a> = match message {
        Message::Request(request) => Object::default()
            .text("method", Some(request.method().as_str()))
            .text("url", Some(request.uri().to_string())),
        Message::Response(response) => Object::default().number("status", response.status().as_u16().into()),
    };
    let params = explanation.params.iter();
    let document: Option<&str> = explanation.document.as_deref();
    let parts = explanation.parts.iter().map(part);
    let fault: Option<&str> = explanation.fault.as_deref();
    start
        .text("api", explanation.api)
        .text("operation", explanation.operation)
        .map("params", params.map(|(name, value)| (*name, &**value)))
        .with("document", document.map(|json| Json::Written(json.into())))
        .list("parts", parts.map(Json::Object))
        .texts("deviations", &explanation.deviations)
        .texts("notes", &explanation.notes)
        .text("error", fault.and_then(|fault| fault.lines().next()))
}

fn header<'a>(name: &'a str, value: &'a str) -> Json<'a> {
    Json::Object(Object::default().text("name", Some(name)).text("value", Some(value)))
}

pub(super) fn cpim(Found { outer_headers, message, .. }: &Found, out: &mut Output) {
    let headers = message.headers.iter().map(|header| {
        Object::default()
            .text("namespace", Some(header.namespace()))
            .text("prefix", header.prefix())
            .text("name", Some(header.name()))
            .map("parameters", header.parameters())
            .text("value", Some(header.value()))
    });
    let content: &Part = &message.content;
    let content_headers = content.headers().map(|(name, value)| header(name, value));
    let leaves =
        (content.leaves().filter(|_| content.is_multipart())).map(|leaf| part(leaf).text("body", text_of(leaf)));

    let typed: Content = Content::from_cpim(message);
    let object: Object<'_> = (Object::default().list("headers", headers.map(Json::Object)).and(part(content)))
        .text("disposition", content.disposition().map(ToString::to_string))
        .list("contentHeaders", content_headers)
        .list("outerHeaders", outer_headers.iter().map(|(name, value)| header(name, value)))
        .text("body", text_of(content))
        .list("parts", leaves.map(Json::Object))
        .with("content", Some(content::to_json(&typed, true)));
    Json::Object(object).write(Some(0), out);
    out.plain("\n");
}
