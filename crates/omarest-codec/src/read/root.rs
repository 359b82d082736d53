//! From a body to the type that its root names.

use super::{Context, XmlReader, json};
use crate::document::{Rooted, root_named};
use crate::error::Shown;
use crate::value::{Element, Source};
use crate::{Document, Error, ErrorKind, Format, Root, Tree};

/// A body whose root is known.
#[derive(Debug)]
pub struct Input<'r, 'a>(Body<'r, 'a>);

#[derive(Debug)]
enum Body<'r, 'a> {
    /// Standing after the root's start tag.
    Xml(&'r mut XmlReader<'a>),
    /// Standing after the start tag of the root's one document, which is all there is.
    UnwrappedXml(&'r mut XmlReader<'a>),
    Json(&'r mut Context<'a>),
    UnwrappedJson(&'r mut Context<'a>),
}

/// Reads a body whose root is `T`'s.
#[inline]
pub fn read_body<T: Element>(root: &'static Root, input: Input<'_, '_>) -> Result<T, Error> {
    match input.0 {
        Body::Xml(reader) => super::xml::root(root, reader),
        Body::UnwrappedXml(reader) => super::xml::list_of_one(root, reader),
        Body::Json(cx) => json::root(root, true, cx),
        Body::UnwrappedJson(cx) => json::root(root, false, cx),
    }
}

/// Reads the documents that one member holds.
pub fn read_nested<T: Element, S: Source>(source: S) -> Result<Vec<T>, S::Error> {
    // An array is then the one document's own content.
    if const { T::SCHEMA.documents.is_some() } {
        let mut document = None;
        source.one(&mut document)?;
        return Ok(Vec::from_iter(document));
    }
    let mut documents = Vec::new();
    source.many(&mut documents)?;
    Ok(documents)
}

pub(super) fn document<T: Document>(format: Format, named: Option<&str>, cx: &mut Context<'_>) -> Result<T, Error> {
    let named = match named {
        Some(name) => Some(root_named::<T>(name, None).ok_or_else(|| unknown_root(name, &T::roots(), cx))?),
        None => None,
    };
    match format {
        Format::Xml => XmlReader::document(cx, |reader| {
            let (name, namespace) = reader.element_name()?;
            let found = root_named::<T>(name, Some(reader.uri(namespace)));
            match found.filter(|root| named.is_none_or(|named| named.name() == root.name())) {
                Some(root) => T::read_body(root, Input(Body::Xml(reader))),
                None => Err(unknown_root(name, &named.map_or_else(T::roots, |root| vec![root]), &reader.cx)),
            }
        }),
        Format::Json => match named {
            Some(root) if json::find_root(cx, &|key| root.answers_to(key).then_some(root))?.is_ok() => {
                T::read_body(root, Input(Body::Json(cx)))
            }
            Some(root) => T::read_body(root, Input(Body::UnwrappedJson(cx))),
            None => match json::find_root(cx, &|key| root_named::<T>(key, None))? {
                Ok(root) => T::read_body(root, Input(Body::Json(cx))).and_then(|value| one_root(value, cx)),
                Err(Some(first)) => Err(unknown_root(&first, &T::roots(), cx)),
                Err(None) => Err(cx.error(
                    ErrorKind::UnknownRoot,
                    format_args!("the JSON has no root; expected an object whose key names the document"),
                )),
            },
        },
    }
}

/// Reads a document as the one item of a list, if `T` has a list for it.
pub(super) fn as_item<T: Document>(format: Format, cx: &mut Context<'_>) -> Result<T, Error> {
    let no_list = || Error::new(ErrorKind::UnknownRoot, "no list takes this document");
    match format {
        Format::Xml => XmlReader::document(cx, |reader| {
            let list: &Root = T::list_for(reader.element_name()?.0).ok_or_else(no_list)?;
            T::read_body(list, Input(Body::UnwrappedXml(reader)))
        }),
        Format::Json => {
            let list: &Root = json::find_root(cx, &T::list_for)?.map_err(|_| no_list())?;
            T::read_body(list, Input(Body::UnwrappedJson(cx)))
        }
    }
}

/// Refuses JSON in which a second key could as well be the root.
fn one_root<T: Rooted>(value: T, cx: &Context<'_>) -> Result<T, Error> {
    let mut beside = value.root_extensions().iter().filter(|node| node.is_beside_root());
    match beside.find(|node| root_named::<T>(node.name(), None).is_some()) {
        None => Ok(value),
        Some(other) => {
            let (one, other) = (value.own_root().name(), Shown(other.name()));
            let message = format_args!("both `{one}` and `{other}` name a document; expected one root");
            Err(cx.error(ErrorKind::DuplicateMember, message))
        }
    }
}

pub(super) fn tree(format: Format, cx: &mut Context<'_>) -> Result<Tree, Error> {
    match format {
        Format::Xml => XmlReader::document(cx, |reader| reader.node(1)).map(Tree::new),
        Format::Json => json::top_nodes(cx).map(Tree::from_nodes),
    }
}

#[cold]
pub(crate) fn unknown_root(name: &str, known: &[&Root], cx: &Context<'_>) -> Error {
    // The distance takes the product of the lengths, so a long name is cut.
    let sought: String = name.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |root: &&&Root| strsim::normalized_damerau_levenshtein(&sought, &root.name().to_lowercase());
    let nearest = known.iter().max_by(|one, other| likeness(one).total_cmp(&likeness(other)));
    let advice = match (known, nearest) {
        ([only], _) => format!("; expected `{}`", only.name()),
        (_, Some(nearest)) => format!("; the nearest known one is `{}`", nearest.name()),
        (_, None) => String::new(),
    };
    cx.error(ErrorKind::UnknownRoot, format_args!("unknown root `{}`{advice}", Shown(name)))
}
