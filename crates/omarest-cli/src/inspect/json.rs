//! The output of `--json`. It borrows what it prints, and members keep their order.

use std::borrow::Cow;

use omarest_common::codec::Format;
use omarest_common::codec::multipart::{MediaType, Part};

use super::Explanation;
use super::cpim::{Found, text_of};
use super::raw_http::Message;
use crate::output::Output;

enum Json<'a> {
    Text(Cow<'a, str>),
    /// Already JSON, perhaps of several lines.
    Written(Cow<'a, str>),
    Array(Vec<Json<'a>>),
    Object(Object<'a>),
}

/// An object's members. Absent ones, and empty arrays and objects, are left out.
#[derive(Default)]
struct Object<'a>(Vec<(&'a str, Json<'a>)>);

impl<'a> Object<'a> {
    fn with(mut self, name: &'a str, value: Option<Json<'a>>) -> Self {
        self.0.extend(value.map(|value| (name, value)));
        self
    }

    fn text(self, name: &'a str, text: Option<impl Into<Cow<'a, str>>>) -> Self {
        self.with(name, text.map(|text| Json::Text(text.into())))
    }

    fn number(self, name: &'a str, number: usize) -> Self {
        self.with(name, Some(Json::Written(number.to_string().into())))
    }

    fn list(self, name: &'a str, items: impl Iterator<Item = Json<'a>>) -> Self {
        let items: Vec<Json<'a>> = items.collect();
        self.with(name, (!items.is_empty()).then_some(Json::Array(items)))
    }

    fn texts(self, name: &'a str, texts: &'a [String]) -> Self {
        self.list(name, texts.iter().map(|text| Json::Text(text.into())))
    }

    fn map(self, name: &'a str, pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        let map: Self = pairs.fold(Self::default(), |map, (key, it)| map.text(key, Some(it)));
        self.with(name, (!map.0.is_empty()).then_some(Json::Object(map)))
    }
}

impl Json<'_> {
    fn write(&self, level: usize, out: &mut Output) {
        match self {
            Self::Text(text) => out.json_string(text),
            // A line break in JSON is never inside a string, so indenting at each one is safe.
            Self::Written(json) => {
                for (index, line) in json.split('\n').enumerate() {
                    if index > 0 {
                        new_line(level, out);
                    }
                    out.document(line, Format::Json);
                }
            }
            Self::Array(items) => block(["[", "]"], items, level, out, |item, out| {
                item.write(level + 1, out);
            }),
            Self::Object(object) => block(["{", "}"], &object.0, level, out, |member, out| {
                out.json_string(member.0);
                out.plain(": ");
                member.1.write(level + 1, out);
            }),
        }
    }
}

fn new_line(level: usize, out: &mut Output) {
    out.plain("\n");
    (0..level).for_each(|_| out.plain("  "));
}

fn block<T>(
    [open, close]: [&str; 2],
    items: impl IntoIterator<Item = T>,
    level: usize,
    out: &mut Output,
    write: impl Fn(T, &mut Output),
) {
    out.plain(open);
    for (index, item) in items.into_iter().enumerate() {
        out.plain(if index > 0 { "," } else { "" });
        new_line(level + 1, out);
        write(item, out);
    }
    new_line(level, out);
    out.plain(close);
}

fn part(part: &Part) -> Object<'_> {
    Object::default()
        .text("contentType", part.content_type().map(MediaType::essence))
        .text("filename", part.filename())
        .text("contentId", part.content_id())
        .number("size", part.size())
}

pub(super) fn traffic<'a>(explained: impl Iterator<Item = (&'a Message, Explanation)>, out: &mut Output) {
    block(["[", "]"], explained, 0, out, |explained, out| {
        Json::Object(message(explained.0, &explained.1)).write(1, out);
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

    let mut object: Object<'_> = Object::default().list("headers", headers.map(Json::Object));
    object.0.extend(part(content).0);
    let object: Object<'_> = object
        .text("disposition", content.disposition().map(ToString::to_string))
        .list("contentHeaders", content_headers)
        .list("outerHeaders", outer_headers.iter().map(|(name, value)| header(name, value)))
        .text("body", text_of(content))
        .list("parts", leaves.map(Json::Object));
    Json::Object(object).write(0, out);
    out.plain("\n");
}
