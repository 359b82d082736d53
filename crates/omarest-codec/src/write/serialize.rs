//! `Serialize` for declared types.
//!
//! It replays the JSON writer's output, so that the rules for lists and unknown members stand once.

use std::borrow::Cow;

use serde::ser::{Error as _, Serialize, Serializer};

use super::{JsonWriter, ScalarStyle, WriteOptions};
use crate::document::Rooted;
use crate::read::json::unlimited_node;
use crate::tree::{Content, group_by};
use crate::value::Value;
use crate::{Format, Node};

/// Serializes a member's type as its JSON value.
pub fn serialize<T: Value, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    replay(serializer, &|writer| value.write_json(&[], writer))
}

/// Serializes an enum of documents as an object whose one key is the root.
pub fn serialize_document<T: Rooted, S: Serializer>(document: &T, serializer: S) -> Result<S::Ok, S::Error> {
    replay(serializer, &|writer| {
        writer.out.push('{');
        writer.document(document);
        writer.close('}');
    })
}

fn replay<S: Serializer>(serializer: S, write: &dyn Fn(&mut JsonWriter<'_>)) -> Result<S::Ok, S::Error> {
    let mut text = String::new();
    let mut writer = JsonWriter::new(&mut text, &WriteOptions::new(Format::Json).with_scalars(ScalarStyle::Native));
    writer.avoids_null = true;
    write(&mut writer);
    unlimited_node(&text)
        .map_err(S::Error::custom)?
        .as_ref()
        .map(Item)
        .ok_or_else(|| S::Error::custom("no value"))?
        .serialize(serializer)
}

struct Item<'a>(&'a Node);

impl Serialize for Item<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0.content {
            Content::Null => serializer.serialize_unit(),
            Content::String(text) => serializer.serialize_str(text),
            Content::Boolean(value) => serializer.serialize_bool(*value),
            Content::Number(digits) => match (digits.parse::<u64>(), digits.parse::<i64>(), digits.parse::<f64>()) {
                (Ok(number), ..) => serializer.serialize_u64(number),
                (_, Ok(number @ ..0), _) => serializer.serialize_i64(number),
                (.., Ok(number)) if survives_as_float(number, digits) => serializer.serialize_f64(number),
                _ => serializer.serialize_str(digits),
            },
            Content::Members(children) => {
                let groups = group_by(&mut children.iter(), &|child| Cow::Borrowed(child.name()));
                serializer.collect_map(groups.iter().map(|(key, nodes)| (key, Group(nodes))))
            }
            Content::Array(_) | Content::NoItems => serializer.collect_seq(self.0.children().iter().map(Item)),
        }
    }
}

/// Any reader gets up to 15 digits back from an `f64`.
fn survives_as_float(number: f64, digits: &str) -> bool {
    digits.len() <= 16 && digits.contains('.') && number.to_string() == digits
}

struct Group<'a>(&'a [&'a Node]);

impl Serialize for Group<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            [only] if !only.is_listed => Item(only).serialize(serializer),
            items => serializer.collect_seq(items.iter().copied().map(Item)),
        }
    }
}
