//! JSON lists, an item at a time. See [`crate::read::batch`].

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::cursor::{Container, Cursor};
use super::nodes::Nodes;
use super::root::reason;
use super::typed::{JsonSource, read_documents};
use super::visitor::Any;
use crate::document::root_named;
use crate::read::Context;
use crate::read::atom::wrong_shape;
use crate::read::batch::Batch;
use crate::schema::{Key, TEXT};
use crate::value::{Element, Source, Value};
use crate::{Document, Entry, Error, ErrorKind, Format, Node};

/// The text of the next value, which only a [`Cursor`] can give.
struct Raw;

impl<'de> DeserializeSeed<'de> for Raw {
    type Value = &'de str;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<&'de str, D::Error> {
        deserializer.deserialize_bytes(self)
    }
}

impl<'de> Visitor<'de> for Raw {
    type Value = &'de str;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON text")
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<&'de str, E> {
        Ok(text)
    }
}

/// Hands over a member's value as text. A caller's own serde format cannot go back, so its value
/// is written out first.
fn with_text<'de, A: MapAccess<'de>>(
    object: &mut A,
    cx: &mut Context<'_>,
    read: &mut dyn FnMut(&str, &mut Context<'_>) -> Result<(), Error>,
) -> Result<(), A::Error> {
    let is_foreign: bool = std::mem::take(&mut cx.json.is_foreign);
    let text: Cow<'_, str> = if is_foreign {
        // The limits on unknown members would count the declared ones too.
        let limits = cx.limits.with_unknown_members(usize::MAX).with_name_bytes(usize::MAX);
        let (mut nodes, mut apart) = (Vec::new(), Context::detached());
        apart.limits = limits;
        let blank: &Node = &Node { is_listed: true, ..Node::new("") };
        object
            .next_value_seed(Any(Nodes { blank, out: &mut nodes, depth: cx.depth().saturating_sub(1) }, &mut apart))?;
        nodes.iter().map(crate::write::node_json).collect::<String>().into()
    } else {
        object.next_value_seed(Raw)?.into()
    };
    let outcome: Result<(), Error> = read(&text, cx);
    cx.json.is_foreign = is_foreign;
    cx.lift(outcome)
}

/// The items of a well-formed array, or else the one value.
fn items(text: &str) -> Vec<&str> {
    if !text.starts_with('[') {
        return vec![text];
    }
    let mut cursor = Cursor::new(text);
    let mut array = Container::open(&mut cursor);
    std::iter::from_fn(|| array.next_element_seed(Raw).ok().flatten()).collect()
}

/// Reads well-formed text as a member's value.
fn read_text<T>(
    text: &str,
    cx: &mut Context<'_>,
    read: impl FnOnce(&mut Container<'_, '_>, &mut Context<'_>) -> Result<T, serde_json::Error>,
) -> Result<T, Error> {
    let mut cursor = Cursor::new(text);
    read(&mut Container::at_value(&mut cursor), cx).map_err(|error| {
        // All that can still be wrong with the text itself is half a surrogate pair.
        let own = || cx.error(ErrorKind::Syntax, format_args!("ill-formed JSON: {}", reason(&error)));
        cx.json.failure.clone().unwrap_or_else(own)
    })
}

/// As [`read_text`], for an item of a list.
fn read_item<T>(
    text: &str,
    cx: &mut Context<'_>,
    read: impl FnOnce(&mut Container<'_, '_>, &mut Context<'_>) -> Result<T, serde_json::Error>,
) -> Result<T, Error> {
    if text.starts_with('[') {
        Err(wrong_shape("an array in an array", "a value", cx))
    } else {
        read_text(text, cx, read)
    }
}

fn keep(text: &str, blank: &Node, error: Error, cx: &mut Context<'_>) -> Result<Node, Error> {
    cx.json.failure = None;
    let (blank, mut nodes) = (&Node { is_listed: true, ..blank.clone() }, Vec::new());
    read_text(&without_half_pairs(text), cx, |value, cx| {
        value.next_value_seed(Any(Nodes { blank, out: &mut nodes, depth: cx.depth() }, cx))
    })?;
    cx.unreadable(nodes.pop().unwrap_or_else(|| blank.clone()), error, Some((Format::Json, text)))
}

/// Puts U+FFFD for each escaped surrogate that has no partner, since a string cannot hold one.
fn without_half_pairs(text: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut whole, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(at) = rest.find('\\') {
        whole.push_str(&rest[..at]);
        rest = &rest[at..];
        let (escape, length): (&str, usize) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (&rest[..12], 12),
            (Some(0xD800..0xE000), _) => ("\\ufffd", 6),
            _ => (&rest[..2], 2),
        };
        whole.push_str(escape);
        rest = &rest[length..];
    }
    whole + rest
}

#[cold]
pub(super) fn elements<'de, T: Element, A: MapAccess<'de>>(
    object: &mut A,
    batch: &mut Batch<T>,
    cx: &mut Context<'_>,
) -> Result<(), A::Error> {
    with_text(object, cx, &mut |text, cx| {
        for item in items(text) {
            cx.at_item(batch.len());
            let (list, items_before) = (&mut batch.items, batch.unreadable.len());
            let read = |cx: &mut Context<'_>| {
                read_item(item, cx, |value, cx| JsonSource::new(value, cx).after(items_before).many(list))
            };
            if let Err(error) = cx.attempt(read)? {
                let blank = Node::new(cx.label().map_or("", |label| label.name));
                batch.unreadable.push((batch.len(), keep(item, &blank, error, cx)?));
            }
        }
        Ok(())
    })
}

#[cold]
pub(super) fn documents<'de, D: Document, A: MapAccess<'de>>(
    object: &mut A,
    blank: &Node,
    list: &mut Vec<Entry<D>>,
    cx: &mut Context<'_>,
) -> Result<(), A::Error> {
    let is_array_of_documents: bool =
        !blank.is_attribute() && root_named::<D>(blank.name(), None).is_some_and(|root| !root.holds_documents());
    with_text(object, cx, &mut |text, cx| {
        for piece in if is_array_of_documents { items(text) } else { vec![text] } {
            let read = |value: &mut Container<'_, '_>, cx: &mut Context<'_>| read_documents(value, blank, list, cx);
            let outcome = cx.attempt(|cx| {
                if is_array_of_documents { read_item(piece, cx, read) } else { read_text(piece, cx, read) }
            })?;
            if let Err(error) = outcome {
                for item in if is_array_of_documents { vec![piece] } else { items(piece) } {
                    list.push(Entry::Unknown(keep(item, blank, error.clone(), cx)?));
                }
            }
        }
        Ok(())
    })
}

/// Prepares to keep what stands in an array of documents without being an object.
#[cold]
pub(super) fn stray(found: &str, cx: &Context<'_>) -> Result<(Error, Node, Vec<Node>), Error> {
    let error: Error = wrong_shape(found, "an object", cx);
    if cx.may_salvage() { Ok((error, Node { is_listed: true, ..Node::new(TEXT) }, Vec::new())) } else { Err(error) }
}

#[cold]
pub(super) fn keep_stray<T: Element>(
    slots: &mut T::Slots,
    nodes: Vec<Node>,
    error: Error,
    cx: &mut Context<'_>,
) -> Result<(), Error> {
    struct Stray(Node);

    impl Source for Stray {
        type Error = Error;

        fn one<T: Value>(self, _slot: &mut Option<T>) -> Result<bool, Error> {
            Ok(false)
        }

        fn many<T: Value>(self, _list: &mut Vec<T>) -> Result<bool, Error> {
            Ok(false)
        }

        fn documents<D: Document>(self, list: &mut Vec<Entry<D>>) -> Result<bool, Error> {
            list.push(Entry::Unknown(self.0));
            Ok(true)
        }
    }

    // The documents are the first member.
    nodes.into_iter().try_for_each(|node| {
        T::read_member(slots, Key(0, 0), Stray(cx.unreadable(node, error.clone(), None)?)).map(drop)
    })
}
