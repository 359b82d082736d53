//! From a body to the type that its root names.

use super::{Context, JsonReader, Source, XmlReader};
use crate::document::Rooted;
use crate::error::Shown;
use crate::roots::Roots;
use crate::{Deviation, Error, ErrorKind, Extensions, Format, Root, Tree};

/// The slot of a document of any type.
pub(crate) trait DocumentSlot {
    fn roots(&self) -> Roots;

    /// Fills the slot with a document whose root is among the [`roots`](Self::roots), unless it is absent.
    fn read(&mut self, root: &'static Root, source: &mut Source<'_, '_>) -> Result<bool, Error>;

    fn extensions(&mut self) -> Option<&mut Extensions>;
}

impl<D: Rooted> DocumentSlot for Option<D> {
    fn roots(&self) -> Roots {
        D::ROOT_SET
    }

    fn read(&mut self, root: &'static Root, source: &mut Source<'_, '_>) -> Result<bool, Error> {
        D::read_root(root, self, source)
    }

    fn extensions(&mut self) -> Option<&mut Extensions> {
        self.as_mut().map(D::root_extensions)
    }
}

/// Reads the content of a root, which cannot be absent.
pub(super) fn read_root(
    root: &'static Root,
    slot: &mut dyn DocumentSlot,
    source: &mut Source<'_, '_>,
) -> Result<(), Error> {
    if slot.read(root, source)? { Ok(()) } else { slot.read(root, &mut Source::Empty(source.cx())).map(drop) }
}

#[inline(always)]
pub(super) fn document(
    format: Format,
    named: Option<&str>,
    slot: &mut dyn DocumentSlot,
    cx: Context<'_>,
) -> Result<Vec<Deviation>, Error> {
    let roots: Roots = slot.roots();
    let named: Option<&Root> = match named {
        Some(name) => Some(roots.named(name, None).ok_or_else(|| unknown_root(name, &roots.to_vec(), &cx))?),
        None => None,
    };
    if format == Format::Xml {
        return XmlReader::document(cx, &mut |reader| {
            let (name, namespace) = reader.element_name()?;
            let found: Option<&Root> = roots.named(name, Some(reader.uri(namespace)));
            match found.filter(|root| named.is_none_or(|named| named.name() == root.name())) {
                Some(root) => reader.root(root, slot),
                None => Err(unknown_root(name, &named.map_or_else(|| roots.to_vec(), |root| vec![root]), &reader.cx)),
            }
        });
    }
    let mut reader: JsonReader<'_> = JsonReader::new(cx.text(), cx);
    match named {
        Some(root) if reader.find_root(&|key| root.answers_to(key).then_some(root))?.is_ok() => {
            reader.document(root, slot)
        }
        Some(root) => reader.unwrapped(root, slot),
        None => match reader.find_root(&|key| roots.named(key, None))? {
            Ok(root) => reader.document(root, slot).and_then(|()| one_root(root, slot, &reader.cx)),
            Err(Some(first)) => Err(unknown_root(&first, &roots.to_vec(), &reader.cx)),
            Err(None) => Err(reader.cx.error(
                ErrorKind::UnknownRoot,
                format_args!("the JSON has no root; expected an object whose key names the document"),
            )),
        },
    }?;
    Ok(reader.cx.take_deviations())
}

/// Reads a document as the one item of a list, if the slot's type has a list for it.
pub(super) fn as_item(format: Format, slot: &mut dyn DocumentSlot, cx: Context<'_>) -> Result<Vec<Deviation>, Error> {
    let (roots, no_list) = (slot.roots(), || Error::new(ErrorKind::UnknownRoot, "no list takes this document"));
    if format == Format::Xml {
        return XmlReader::document(cx, &mut |reader| {
            reader.list_of_one(roots.list_for(reader.element_name()?.0).ok_or_else(no_list)?, slot)
        });
    }
    let mut reader: JsonReader<'_> = JsonReader::new(cx.text(), cx);
    let list: &Root = reader.find_root(&|key| roots.list_for(key))?.map_err(|_| no_list())?;
    reader.unwrapped(list, slot).map(|()| reader.cx.take_deviations())
}

/// Refuses JSON in which a second key could as well be the root.
fn one_root(root: &Root, slot: &mut dyn DocumentSlot, cx: &Context<'_>) -> Result<(), Error> {
    let roots: Roots = slot.roots();
    let mut nodes = slot.extensions().into_iter().flat_map(|extensions| extensions.iter());
    match nodes.find(|node| node.is_beside_root() && roots.named(node.name(), None).is_some()) {
        None => Ok(()),
        Some(other) => Err(cx.error(
            ErrorKind::DuplicateMember,
            format_args!("both `{}` and `{}` name a document; expected one root", root.name(), Shown(other.name())),
        )),
    }
}

pub(super) fn tree(format: Format, cx: Context<'_>) -> Result<Tree, Error> {
    if format == Format::Json {
        return JsonReader::new(cx.text(), cx).top_nodes().map(Tree::from_nodes);
    }
    let mut nodes = Vec::new();
    XmlReader::document(cx, &mut |reader| reader.node(1).map(|root| nodes.push(root)))?;
    Ok(Tree::from_nodes(nodes))
}

#[cold]
pub(super) fn unknown_root(name: &str, known: &[&Root], cx: &Context<'_>) -> Error {
    let advice: String = match (known, nearest(name, known)) {
        ([only], _) => format!("; expected `{}`", only.name()),
        (_, Some(nearest)) => format!("; the nearest known one is `{}`", nearest.name()),
        (_, None) => String::new(),
    };
    cx.error(ErrorKind::UnknownRoot, format_args!("unknown root `{}`{advice}", Shown(name)))
}

fn nearest<'r>(name: &str, known: &[&'r Root]) -> Option<&'r Root> {
    if known.len() < 2 {
        return None;
    }
    // The distance takes the product of the lengths, so a long name is cut.
    let sought: &[u8] = &name.as_bytes()[..name.len().min(64)];
    let unlikeness = |own: &[u8]| 1000 * distance(sought, own) / sought.len().max(own.len());
    known.iter().copied().min_by_key(|root| unlikeness(root.name().as_bytes()))
}

/// Levenshtein's, in any letter case.
fn distance(one: &[u8], other: &[u8]) -> usize {
    let mut row: Vec<usize> = (0..=other.len()).collect();
    for (count, byte) in (1..).zip(one) {
        let mut diagonal: usize = std::mem::replace(&mut row[0], count);
        for (at, own) in other.iter().enumerate() {
            let replaced: usize = diagonal + usize::from(!byte.eq_ignore_ascii_case(own));
            diagonal = row[at + 1];
            row[at + 1] = replaced.min(diagonal + 1).min(row[at] + 1);
        }
    }
    row[other.len()]
}
