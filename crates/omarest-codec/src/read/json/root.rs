//! The outermost value of a JSON document, and the ways in from serde.

use std::marker::PhantomData;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess};

use super::cursor::Cursor;
use super::nodes::{self, Nodes};
use super::typed::{JsonSource, One, unknown};
use super::visitor::{Any, KeySeed, Shape, next_name};
use crate::document::root_named;
use crate::namespace::BESIDE_ROOT;
use crate::read::Context;
use crate::read::atom::wrong_shape;
use crate::read::context::Mode;
use crate::read::members::{empty_element, twice};
use crate::read::root::unknown_root;
use crate::syntax::trim_start;
use crate::value::{Atom, Element, Value};
use crate::{Document, Error, ErrorKind, Limits, Node, Root};

/// Reads the whole text as one value.
#[inline]
fn parse<S: Shape>(shape: S, cx: &mut Context<'_>) -> Result<S::Output, Error> {
    let mut cursor = Cursor::new(cx.text());
    let output = Any(shape, cx).deserialize(&mut cursor).and_then(|output| cursor.end().map(|()| output));
    output.map_err(|error| cx.json.failure.take().unwrap_or_else(|| explain(error, cursor.offset, cx)))
}

/// Has serde_json find and word a syntax error. What it skips without noticing, a lone surrogate,
/// is `error`, at `offset`.
#[cold]
fn explain(error: serde_json::Error, offset: usize, cx: &Context<'_>) -> Error {
    let (offset, error) = match serde_json::from_str::<IgnoredAny>(cx.text()) {
        Ok(_) => (offset, error),
        Err(error) if error.is_eof() => (cx.text().len(), error),
        Err(error) => {
            // serde_json counts a column in bytes.
            let lines = cx.text().split_inclusive('\n').take(error.line().saturating_sub(1));
            (lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1), error)
        }
    };
    cx.error_at(offset, ErrorKind::Syntax, format_args!("ill-formed JSON: {}", reason(&error)))
}

/// serde_json's words, without its position.
pub(super) fn reason(error: &serde_json::Error) -> String {
    let why = error.to_string();
    why.rsplit_once(" at line ").map_or(why.as_str(), |(why, _)| why).to_owned()
}

/// What to make of a value that has to be an object.
trait Object: Sized {
    type Output;

    fn read<'de, A: MapAccess<'de>>(self, object: A, cx: &mut Context<'_>) -> Result<Self::Output, A::Error>;
}

struct Only<O>(O);

impl<O: Object> Shape for Only<O> {
    type Output = O::Output;

    fn atom(self, _atom: Atom<'_>, cx: &mut Context<'_>) -> Result<O::Output, Error> {
        Err(wrong_shape("a bare value", "an object whose key names the document", cx))
    }

    #[inline]
    fn object<'de, A: MapAccess<'de>>(self, object: A, cx: &mut Context<'_>) -> Result<O::Output, A::Error> {
        self.0.read(object, cx)
    }

    fn array<'de, A: SeqAccess<'de>>(self, _array: A, cx: &mut Context<'_>) -> Result<O::Output, A::Error> {
        Err(cx.fail(wrong_shape("an array", "an object whose key names the document", cx)))
    }
}

/// What [`find_root`] looks for: the root that a key names.
type Accept<'f> = &'f dyn Fn(&str) -> Option<&'static Root>;

/// Finds the root among the top-level keys, or else gives the first key.
pub(crate) fn find_root(
    cx: &mut Context<'_>,
    accept: Accept<'_>,
) -> Result<Result<&'static Root, Option<String>>, Error> {
    struct Search<'f>(Accept<'f>);

    impl Object for Search<'_> {
        type Output = Result<&'static Root, Option<String>>;

        fn read<'de, A: MapAccess<'de>>(self, mut object: A, cx: &mut Context<'_>) -> Result<Self::Output, A::Error> {
            let (mut outcome, mut offset) = (Err(None), cx.offset);
            while let Some(key) = next_name(&mut object, cx)? {
                if matches!(outcome, Err(None)) {
                    offset = cx.offset;
                }
                outcome = outcome.or_else(|first: Option<String>| self.0(&key).ok_or(first.or(Some(key))));
                object.next_value::<IgnoredAny>()?;
            }
            cx.offset = offset;
            Ok(outcome)
        }
    }

    let Some(members) = trim_start(cx.text()).strip_prefix('{') else {
        return Ok(Err(None));
    };
    // The root is nearly always the first key, which saves a pass over the whole text.
    let first =
        trim_start(members).strip_prefix('"').and_then(|rest| rest.get(..memchr::memchr(b'"', rest.as_bytes())?));
    match first.and_then(accept) {
        Some(root) => Ok(Ok(root)),
        None => parse(Only(Search(accept)), cx),
    }
}

pub(super) fn enter(root: &'static Root, key: &str, cx: &mut Context<'_>) -> Result<(), Error> {
    cx.enter(root.label())?;
    if key == root.name() { Ok(()) } else { cx.misspelt(key, root.name()) }
}

/// Reads a document whose root is known to be among the keys, or to be left out.
pub(crate) fn root<T: Element>(root: &'static Root, is_wrapped: bool, cx: &mut Context<'_>) -> Result<T, Error> {
    let mut slot: Option<T> = None;
    let mut beside = Vec::new();
    if is_wrapped {
        beside = parse(Only(Wrapper(root, &mut slot)), cx)?;
    } else {
        cx.enter(root.label())?;
        parse(One::new(&mut slot), cx)?;
    }
    let mut value = slot.map_or_else(|| empty_element(cx), Ok)?;
    if !beside.is_empty() {
        value.extensions_mut().nodes_mut().append(&mut beside);
    }
    Ok(value)
}

/// Reads the root into a slot, and gives the keys beside it.
struct Wrapper<'r, T>(&'static Root, &'r mut Option<T>);

impl<T: Element> Object for Wrapper<'_, T> {
    type Output = Vec<Node>;

    fn read<'de, A: MapAccess<'de>>(self, mut object: A, cx: &mut Context<'_>) -> Result<Vec<Node>, A::Error> {
        let (root, mut beside) = (self.0, Vec::new());
        while seek_root(root, &mut object, &mut beside, cx)? {
            if self.1.is_some() {
                return Err(cx.fail(twice(root.name(), cx)));
            }
            object.next_value_seed(Any(One::new(self.1), cx))?;
            if self.1.is_none() {
                let empty = empty_element(cx);
                *self.1 = Some(cx.lift(empty)?);
            }
            cx.leave();
        }
        Ok(beside)
    }
}

/// Keeps keys up to the root's, which it enters (true), or up to the end (false).
#[inline(never)]
fn seek_root<'de, A: MapAccess<'de>>(
    root: &'static Root,
    object: &mut A,
    beside: &mut Vec<Node>,
    cx: &mut Context<'_>,
) -> Result<bool, A::Error> {
    let unless_exact = |key: &str| (key != root.name()).then(|| key.to_owned());
    while let Some(other) = object.next_key_seed(KeySeed(unless_exact, cx))? {
        let key = other.as_deref().unwrap_or(root.name());
        if other.is_none() || root.answers_to(key) {
            let entered = enter(root, key, cx);
            return cx.lift(entered).map(|()| true);
        }
        unknown(object, &Node::new(key).with_namespace(BESIDE_ROOT), false, beside, cx)?;
    }
    Ok(false)
}

/// Reads the members of a document's outer object.
pub(crate) fn top_nodes(cx: &mut Context<'_>) -> Result<Vec<Node>, Error> {
    struct Top;

    impl Object for Top {
        type Output = Vec<Node>;

        fn read<'de, A: MapAccess<'de>>(self, object: A, cx: &mut Context<'_>) -> Result<Vec<Node>, A::Error> {
            nodes::members(object, 1, cx)
        }
    }

    parse(Only(Top), cx)
}

/// Reads JSON that this crate has just written as one node.
pub(crate) fn unlimited_node(text: &str) -> Result<Option<Node>, Error> {
    let (blank, mut nodes) = (&Node { is_listed: true, ..Node::new("") }, Vec::new());
    parse(Nodes { blank, out: &mut nodes, depth: 0 }, &mut Context::new(Some(text), Limits::widest(), Mode::Tolerant))?;
    Ok(nodes.pop())
}

/// `Deserialize` for a member's type: its JSON value, read tolerantly.
pub fn deserialize<'de, T: Value, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let cx = &mut Context::for_serde();
    let mut value: Option<T> = None;
    Any(One::new(&mut value), cx).deserialize(deserializer)?;
    let complete = match value {
        None => Err(wrong_shape("null", "a value", cx)),
        Some(_) if !cx.on_scalars.is_empty() => Err(wrong_shape("an object", "a bare value", cx)),
        Some(value) => Ok(value),
    };
    cx.lift(complete)
}

/// `Deserialize` for an enum of documents: an object whose one key is the root.
pub fn deserialize_document<'de, T: Document, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    struct Tagged<T>(PhantomData<T>);

    impl<T: Document> Object for Tagged<T> {
        type Output = T;

        fn read<'de, A: MapAccess<'de>>(self, mut object: A, cx: &mut Context<'_>) -> Result<T, A::Error> {
            let key = next_name(&mut object, cx)?.unwrap_or_default();
            let root = cx.lift(root_named::<T>(&key, None).ok_or_else(|| unknown_root(&key, &T::roots(), cx)))?;
            let entered = cx.enter(root.label());
            cx.lift(entered)?;
            let documents = T::read_nested(root, JsonSource::new(&mut object, cx))?;
            match (<[T; 1]>::try_from(documents), next_name(&mut object, cx)?) {
                (Ok([document]), None) => Ok(document),
                _ => Err(cx.fail(wrong_shape("no document or several", "one", cx))),
            }
        }
    }

    Any(Only(Tagged(PhantomData)), &mut Context::for_serde()).deserialize(deserializer)
}
