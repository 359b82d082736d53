//! The output of `--json`. It is joined as text, so that members keep their order.

use omarest_common::codec::multipart::{MediaType, Part};
use omarest_nms::cpm::cpim;
use serde_json::Value;

use super::cpim::text_of;
use super::raw_http::Message;
use super::traffic::Explained;

/// An object's members, each already JSON. Absent and empty ones are left out.
#[derive(Default)]
struct Object(Vec<String>);

impl Object {
    fn json(mut self, name: &str, json: Option<&str>) -> Self {
        let json: Option<&str> = json.filter(|json| !matches!(*json, "null" | "[]" | "{}"));
        self.0
            .extend(json.map(|json| format!("{}: {json}", Value::from(name))));
        self
    }

    fn value(self, name: &str, value: impl Into<Value>) -> Self {
        self.json(name, Some(&value.into().to_string()))
    }

    fn list(self, name: &str, items: impl IntoIterator<Item = String>) -> Self {
        self.json(name, Some(&block('[', items, ']')))
    }

    fn texts(self, name: &str, texts: &[String]) -> Self {
        self.list(
            name,
            texts
                .iter()
                .map(|text| Value::from(text.as_str()).to_string()),
        )
    }

    fn map<'a>(self, name: &str, pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let map: Self = pairs
            .into_iter()
            .fold(Self::default(), |map, (key, value)| map.value(key, value));
        self.json(name, Some(&map.finish()))
    }

    fn finish(self) -> String {
        block('{', self.0, '}')
    }
}

/// A line break in JSON is never inside a string, so indenting at each one is safe.
fn block(open: char, items: impl IntoIterator<Item = String>, close: char) -> String {
    let items: Vec<String> = items.into_iter().collect();
    if items.is_empty() {
        return format!("{open}{close}");
    }
    format!(
        "{open}\n  {}\n{close}",
        items.join(",\n").replace('\n', "\n  ")
    )
}

fn part(part: &Part) -> Object {
    Object::default()
        .value("contentType", part.content_type().map(MediaType::essence))
        .value("filename", part.filename())
        .value("contentId", part.content_id())
        .value("size", part.size())
}

pub(super) fn traffic(explained: &[Explained<'_>]) -> String {
    let objects = explained.iter().map(|(message, explanation)| {
        let start: Object = match message {
            Message::Request(request) => (Object::default()
                .value("method", request.method().as_str()))
            .value("url", request.uri().to_string()),
            Message::Response(response) => {
                Object::default().value("status", response.status().as_u16())
            }
        };
        start
            .value("api", explanation.api)
            .value("operation", explanation.operation)
            .map(
                "params",
                explanation
                    .params
                    .iter()
                    .map(|(name, value)| (*name, value.as_str())),
            )
            .json("document", explanation.document.as_deref())
            .list(
                "parts",
                explanation.parts.iter().map(|leaf| part(leaf).finish()),
            )
            .texts("deviations", &explanation.deviations)
            .texts("notes", &explanation.notes)
            .value(
                "error",
                explanation
                    .fault
                    .as_deref()
                    .and_then(|fault| fault.lines().next()),
            )
            .finish()
    });
    block('[', objects, ']')
}

pub(super) fn cpim(message: &cpim::Message) -> String {
    let headers = message.headers.iter().map(|header| {
        (Object::default()
            .value("namespace", header.namespace())
            .value("prefix", header.prefix()))
        .value("name", header.name())
        .map("parameters", header.parameters())
        .value("value", header.value())
        .finish()
    });
    let content: &Part = &message.content;
    let content_headers = content.headers().map(|(name, value)| {
        Object::default()
            .value("name", name)
            .value("value", value)
            .finish()
    });
    let leaves = content.leaves().filter(|_| content.is_multipart());
    let mut object: Object = Object::default().list("headers", headers);
    object.0.extend(part(content).0);
    (object.value(
        "disposition",
        content.disposition().map(ToString::to_string),
    ))
    .list("contentHeaders", content_headers)
    .value("body", text_of(content))
    .list(
        "parts",
        leaves.map(|leaf| part(leaf).value("body", text_of(leaf)).finish()),
    )
    .finish()
}
