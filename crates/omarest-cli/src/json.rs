//! JSON to print. It borrows what it prints, and members keep their order.

use std::borrow::Cow;

use omarest_common::codec::Format;
use omarest_common::codec::multipart::{MediaType, Part};

use crate::output::Output;

pub(crate) enum Json<'a> {
    Text(Cow<'a, str>),
    /// Already JSON, perhaps of several lines.
    Written(Cow<'a, str>),
    Array(Vec<Json<'a>>),
    Object(Object<'a>),
}

/// An object's members. Absent ones, and empty arrays and objects, are left out.
#[derive(Default)]
pub(crate) struct Object<'a>(Vec<(&'a str, Json<'a>)>);

impl<'a> Object<'a> {
    pub(crate) fn with(mut self, name: &'a str, value: Option<Json<'a>>) -> Self {
        self.0.extend(value.map(|value| (name, value)));
        self
    }

    pub(crate) fn text(self, name: &'a str, text: Option<impl Into<Cow<'a, str>>>) -> Self {
        self.with(name, text.map(|text| Json::Text(text.into())))
    }

    pub(crate) fn number(self, name: &'a str, number: usize) -> Self {
        self.with(name, Some(Json::Written(number.to_string().into())))
    }

    pub(crate) fn real(self, name: &'a str, number: Option<f64>) -> Self {
        self.with(name, number.map(|number| Json::Written(serde_json::Value::from(number).to_string().into())))
    }

    pub(crate) fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub(crate) fn list(self, name: &'a str, items: impl Iterator<Item = Json<'a>>) -> Self {
        let items: Vec<Json<'a>> = items.collect();
        self.with(name, (!items.is_empty()).then_some(Json::Array(items)))
    }

    pub(crate) fn texts(self, name: &'a str, texts: &'a [String]) -> Self {
        self.list(name, texts.iter().map(|text| Json::Text(text.into())))
    }

    pub(crate) fn map(self, name: &'a str, pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        let map: Self = pairs.fold(Self::default(), |map, (key, it)| map.text(key, Some(it)));
        self.with(name, (!map.0.is_empty()).then_some(Json::Object(map)))
    }
}

impl Json<'_> {
    /// With no `level` of indentation, it is compact.
    pub(crate) fn write(&self, level: Option<usize>, out: &mut Output) {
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
                item.write(deeper(level), out);
            }),
            Self::Object(object) => block(["{", "}"], &object.0, level, out, |member, out| {
                out.json_string(member.0);
                out.plain(if level.is_some() { ": " } else { ":" });
                member.1.write(deeper(level), out);
            }),
        }
    }
}

fn new_line(level: Option<usize>, out: &mut Output) {
    if let Some(level) = level {
        out.plain("\n");
        (0..level).for_each(|_| out.plain("  "));
    }
}

fn deeper(level: Option<usize>) -> Option<usize> {
    level.map(|level| level + 1)
}

pub(crate) fn block<T>(
    [open, close]: [&str; 2],
    items: impl IntoIterator<Item = T>,
    level: Option<usize>,
    out: &mut Output,
    write: impl Fn(T, &mut Output),
) {
    out.plain(open);
    for (index, item) in items.into_iter().enumerate() {
        out.plain(if index > 0 { "," } else { "" });
        new_line(deeper(level), out);
        write(item, out);
    }
    new_line(level, out);
    out.plain(close);
}

pub(crate) fn part(part: &Part) -> Object<'_> {
    Object::default()
        .text("contentType", part.content_type().map(MediaType::essence))
        .text("filename", part.filename())
        .text("contentId", part.content_id())
        .number("size", part.size())
}
