//! `Serialize` for declared types: structure-aware JSON with native scalars, in which empty is `""` or `{}` and
//! never `null`, which serde takes for `None`.

use std::borrow::Cow;

use serde::ser::{Serialize, SerializeMap, SerializeSeq, Serializer};

use super::json::is_bare;
use super::json_nodes::Shape;
use super::view::{AnyDocument, AnyElement, Entries, Items, Sink, View};
use super::{ListStyle, json_keys};
use crate::document::Rooted;
use crate::schema::{Member, Place, Schema, TEXT};
use crate::tree::group_by;
use crate::value::Value;
use crate::{Extensions, Node, ScalarKind};

/// Serializes a member's type as its JSON value.
#[inline]
pub fn serialize<T: Value, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    One(value.view(), &[]).serialize(serializer)
}

/// Serializes an enum of documents as an object whose one key is the root.
#[inline]
pub fn serialize_document<T: Rooted, S: Serializer>(document: &T, serializer: S) -> Result<S::Ok, S::Error> {
    serialize_wrapped(document.root_element(), serializer)
}

fn serialize_wrapped<S: Serializer>((root, element): AnyDocument<'_>, serializer: S) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(Some(1))?;
    map.serialize_entry(root.name(), &Element(element))?;
    map.end()
}

/// A value, with what was found on it if it is a scalar.
struct One<'v>(View<'v>, &'v [Node]);

impl Serialize for One<'_> {
    #[inline(always)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self(View::Element(element), _) => Element(element).serialize(serializer),
            Self(View::Text(text, ScalarKind::String | ScalarKind::Token), []) => serializer.serialize_str(text),
            Self(View::Text(text @ ("true" | "false"), ScalarKind::Boolean), []) => {
                serializer.serialize_bool(text == "true")
            }
            Self(View::Unsigned(number), []) => serializer.serialize_u64(number),
            Self(value, on_it) => serialize_scalar(value, on_it, serializer),
        }
    }
}

#[inline(never)]
fn serialize_scalar<S: Serializer>(value: View<'_>, on_it: &[Node], serializer: S) -> Result<S::Ok, S::Error> {
    if on_it.is_empty() {
        return match value.text() {
            Some((text, kind)) if is_bare(&text, kind) => serialize_bare(&text, serializer),
            text => serializer.serialize_str(&text.map(|(text, _)| text).unwrap_or_default()),
        };
    }
    let unknown: Vec<Unknown<'_>> = named(on_it);
    let mut map = serializer.serialize_map(Some(1 + unknown.len()))?;
    map.serialize_entry(TEXT, &One(value, &[]))?;
    add_unknown(&unknown, &mut map)?;
    map.end()
}

struct Element<'v>(&'v dyn AnyElement);

impl Serialize for Element<'_> {
    #[inline(never)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (element, (schema, extensions)) = (self.0, self.0.parts());
        // Formats for people do not ask for a map's length, which takes a pass of its own.
        if schema.text.is_none() && schema.documents.is_none() && serializer.is_human_readable() {
            return serialize_members(element, schema, extensions, None, serializer);
        }
        serialize_surveyed(element, serializer)
    }
}

#[inline(never)]
fn serialize_surveyed<S: Serializer>(element: &dyn AnyElement, serializer: S) -> Result<S::Ok, S::Error> {
    let survey: &Survey<'_> = &Survey::of(element);
    let entry = |entry| Entry(entry, survey.schema);
    match (survey.text, survey.entries.as_slice()) {
        (Some(value), _) if survey.count == 0 && !survey.schema.has_mandatory => {
            serialize_scalar(value, &[], serializer)
        }
        (_, []) => survey.serialize(serializer),
        // One document is an object. Several are an array of objects, and any other members are in a last one.
        (_, [only]) if survey.count == 0 => entry(only).serialize(serializer),
        (_, entries) => {
            let mut array = serializer.serialize_seq(Some(entries.len() + usize::from(survey.count > 0)))?;
            entries.iter().try_for_each(|each| array.serialize_element(&entry(each)))?;
            if survey.count > 0 {
                array.serialize_element(survey)?;
            }
            array.end()
        }
    }
}

/// Serializes an element as one object, without its documents.
#[inline(always)]
fn serialize_members<S: Serializer>(
    element: &dyn AnyElement,
    schema: &'static Schema,
    extensions: &Extensions,
    length: Option<usize>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut members = Members { map: serializer.serialize_map(length)?, schema, extensions, outcome: Ok(()) };
    element.write_members(&mut members);
    members.outcome?;
    if !extensions.nodes().is_empty() {
        add_unknown(&spelt(&mut extensions.iter(), schema), &mut members.map)?;
    }
    members.map.end()
}

/// Whether nothing unknown stands on a member.
fn is_alone(member: &'static Member, extensions: &Extensions) -> bool {
    extensions.on_member(member.name, 0).is_empty()
}

fn has_empty_text(value: View<'_>) -> bool {
    value.text().is_some_and(|(text, _)| text.is_empty())
}

#[inline]
fn is_written(member: &'static Member, count: usize, extensions: &Extensions) -> bool {
    count > 0 || member.writes_empty || extensions.among_unreadable(member.name, 0).is_some()
}

/// What decides an element's shape and length.
struct Survey<'v> {
    element: &'v dyn AnyElement,
    schema: &'static Schema,
    extensions: &'v Extensions,
    /// The keys, but for the simple content and the documents.
    count: usize,
    text: Option<View<'v>>,
    entries: Vec<Result<AnyDocument<'v>, &'v Node>>,
}

impl<'v> Survey<'v> {
    fn of(element: &'v dyn AnyElement) -> Self {
        let (schema, extensions) = element.parts();
        let count: usize = spelt(&mut extensions.iter(), schema).len();
        let mut survey: Self = Self { element, schema, extensions, count, text: None, entries: Vec::new() };
        element.write_members(&mut survey);
        survey
    }
}

impl<'v> Sink<'v> for Survey<'v> {
    fn one(&mut self, member: &'static Member, value: View<'v>) {
        match member.place {
            Place::Text if is_alone(member, self.extensions) => self.text = Some(value),
            _ => self.count += usize::from(!value.is_unset(member, self.extensions)),
        }
    }

    fn many(&mut self, member: &'static Member, values: &'v dyn Items) {
        self.count += usize::from(is_written(member, values.count(), self.extensions));
    }

    fn documents(&mut self, entries: &'v dyn Entries) {
        self.entries = entries.entries();
    }

    fn node(&mut self, _node: &'v Node) {
        self.count += 1;
    }
}

impl Serialize for Survey<'_> {
    #[inline(never)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let length: usize = self.count + usize::from(self.text.is_some_and(|text| !has_empty_text(text)));
        serialize_members(self.element, self.schema, self.extensions, Some(length), serializer)
    }
}

/// The inside of a map.
struct Members<'v, M: SerializeMap> {
    map: M,
    schema: &'static Schema,
    extensions: &'v Extensions,
    /// After an error, nothing more is written.
    outcome: Result<(), M::Error>,
}

impl<M: SerializeMap> Members<'_, M> {
    #[inline(always)]
    fn attempt(&mut self, write: impl FnOnce(&mut M) -> Result<(), M::Error>) {
        if self.outcome.is_ok()
            && let Err(error) = write(&mut self.map)
        {
            self.outcome = Err(error);
        }
    }
}

impl<'v, M: SerializeMap> Sink<'v> for Members<'v, M> {
    #[inline(never)]
    fn one(&mut self, member: &'static Member, value: View<'v>) {
        let extensions: &Extensions = self.extensions;
        if let View::Element(element) = value {
            return self.attempt(|map| map.serialize_entry(member.name, &Element(element)));
        }
        let is_left_out: bool =
            matches!(member.place, Place::Text) && has_empty_text(value) && is_alone(member, extensions);
        if !is_left_out && !value.is_unset(member, extensions) {
            self.attempt(|map| map.serialize_entry(member.name, &One(value, value.unknown(member, 0, extensions))));
        }
    }

    fn text(&mut self, member: &'static Member, text: &'v str) {
        if self.extensions.is_unallocated() {
            self.attempt(|map| map.serialize_entry(member.name, text));
        } else {
            self.one(member, View::Text(text, ScalarKind::Token));
        }
    }

    fn many(&mut self, member: &'static Member, values: &'v dyn Items) {
        let list: Many<'_> = Many { member, values, count: values.count(), extensions: self.extensions };
        if is_written(member, list.count, list.extensions) {
            self.attempt(|map| map.serialize_entry(member.name, &list));
        }
    }

    fn documents(&mut self, _entries: &'v dyn Entries) {}

    fn node(&mut self, node: &'v Node) {
        let unknown: Vec<Unknown<'_>> = spelt(&mut [node].into_iter(), self.schema);
        self.attempt(|map| add_unknown(&unknown, map));
    }
}

/// An entry of a list of documents.
struct Entry<'r, 'v>(&'r Result<AnyDocument<'v>, &'v Node>, &'static Schema);

impl Serialize for Entry<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self.0 {
            Ok(document) => serialize_wrapped(document, serializer),
            Err(node) => serialize_unknown(&spelt(&mut [node].into_iter(), self.1), serializer),
        }
    }
}

struct Many<'v> {
    member: &'static Member,
    values: &'v dyn Items,
    count: usize,
    extensions: &'v Extensions,
}

impl Serialize for Many<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { member, values, count, extensions } = *self;
        let order: Option<Vec<Result<usize, &Node>>> = extensions.among_unreadable(member.name, count);
        let length: usize = order.as_ref().map_or(count, Vec::len);
        let mut array = serializer.serialize_seq(Some(length))?;
        for place in 0..length {
            match order.as_ref().map_or(Ok(place), |order| order[place]) {
                Ok(index) => {
                    let value: View<'_> = values.item(index);
                    array.serialize_element(&One(value, value.unknown(member, index, extensions)))
                }
                Err(node) => array.serialize_element(&Shape::One(node)),
            }?;
        }
        array.end()
    }
}

/// An unknown member's key and value.
type Unknown<'n> = (Cow<'n, str>, Shape<'n>);

fn grouped<'n>(
    nodes: &mut dyn Iterator<Item = &'n Node>,
    key_of: &dyn Fn(&'n Node) -> Cow<'n, str>,
) -> Vec<Unknown<'n>> {
    let groups = group_by(nodes, key_of).into_iter();
    groups.map(|(key, group)| (key, Shape::of_group(group, ListStyle::StructureAware))).collect()
}

fn named(nodes: &[Node]) -> Vec<Unknown<'_>> {
    grouped(&mut nodes.iter(), &|node| Cow::Borrowed(node.name()))
}

fn spelt<'n>(nodes: &mut dyn Iterator<Item = &'n Node>, schema: &Schema) -> Vec<Unknown<'n>> {
    grouped(nodes, &|node| json_keys::spell(node, schema))
}

#[cold]
fn add_unknown<M: SerializeMap>(members: &[Unknown<'_>], map: &mut M) -> Result<(), M::Error> {
    members.iter().try_for_each(|(key, shape)| map.serialize_entry(&**key, shape))
}

fn serialize_unknown<S: Serializer>(members: &[Unknown<'_>], serializer: S) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(Some(members.len()))?;
    add_unknown(members, &mut map)?;
    map.end()
}

impl Serialize for Shape<'_> {
    #[cold]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::String(text) => serializer.serialize_str(text),
            Self::Bare(text) => serialize_bare(text, serializer),
            Self::One(node) => Self::of(node).serialize(serializer),
            Self::Object(children) => serialize_unknown(&named(children), serializer),
            Self::Array(items) => {
                let mut array = serializer.serialize_seq(Some(items.len()))?;
                items.iter().try_for_each(|item| array.serialize_element(&Self::One(item)))?;
                array.end()
            }
        }
    }
}

/// Serializes a boolean or a number, or as a string the digits that a float would change.
fn serialize_bare<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    if let Ok(value) = text.parse::<bool>() {
        return serializer.serialize_bool(value);
    }
    match (text.parse::<u64>(), text.parse::<i64>(), exact_float(text)) {
        (Ok(number), ..) => serializer.serialize_u64(number),
        (_, Ok(number @ ..0), _) => serializer.serialize_i64(number),
        (.., Some(number)) => serializer.serialize_f64(number),
        _ => serializer.serialize_str(text),
    }
}

/// Any reader gets up to 15 digits back from an `f64`.
fn exact_float(digits: &str) -> Option<f64> {
    let may_be: bool = digits.len() <= 16 && digits.contains('.');
    may_be.then(|| digits.parse::<f64>().ok()).flatten().filter(|number| number.to_string() == digits)
}
