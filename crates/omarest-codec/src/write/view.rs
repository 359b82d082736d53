//! A value of any declared type, as the writers see it.

use std::borrow::Cow;

use crate::document::Rooted;
use crate::schema::{Blank, Member, Schema};
use crate::value::Value;
use crate::{Entry, Extensions, Node, Root, Scalar, ScalarKind};

/// The value of a member.
#[derive(Clone, Copy)]
#[expect(clippy::exhaustive_enums, missing_debug_implementations, reason = "only the derives name it")]
pub enum View<'v> {
    /// A scalar that holds its own text.
    Text(&'v str, ScalarKind),
    Unsigned(u64),
    Scalar(&'v dyn AnyScalar),
    Element(&'v dyn AnyElement),
}

impl<'v> View<'v> {
    /// A scalar's text and kind.
    pub(super) fn text(self) -> Option<(Cow<'v, str>, ScalarKind)> {
        match self {
            Self::Text(text, kind) => Some((Cow::Borrowed(text), kind)),
            Self::Unsigned(number) => Some((Cow::Owned(number.to_string()), ScalarKind::Number)),
            Self::Scalar(scalar) => Some((scalar.text(), scalar.kind())),
            Self::Element(_) => None,
        }
    }

    /// Whether this is a scalar with no text.
    #[inline]
    pub(crate) fn is_empty_text(self) -> bool {
        let may_be = |kind: ScalarKind| matches!(kind, ScalarKind::String | ScalarKind::Token);
        match self {
            Self::Text(text, kind) => text.is_empty() && may_be(kind),
            Self::Scalar(scalar) => may_be(scalar.kind()) && scalar.text().is_empty(),
            Self::Unsigned(_) | Self::Element(_) => false,
        }
    }

    /// Whether an optional member would be read back as absent, and so is not written.
    #[inline]
    pub(super) fn is_unset(self, member: &'static Member, extensions: &Extensions) -> bool {
        member.is_optional
            && member.label.blank == Blank::Absent
            && self.is_empty_text()
            && extensions.on_member(member.name, 0).is_empty()
    }

    /// What was found on a scalar, which has no [`Extensions`] of its own.
    #[inline]
    pub(super) fn unknown<'e>(self, member: &'static Member, index: usize, parent: &'e Extensions) -> &'e [Node] {
        if matches!(self, Self::Element(_)) { &[] } else { parent.on_member(member.name, index) }
    }
}

/// A scalar of any type.
pub trait AnyScalar {
    fn kind(&self) -> ScalarKind;

    fn text(&self) -> Cow<'_, str>;

    /// See [`Scalar::append_plain`].
    fn append(&self, out: &mut String) -> bool;
}

impl<T: Scalar> AnyScalar for T {
    fn kind(&self) -> ScalarKind {
        T::KIND
    }

    fn text(&self) -> Cow<'_, str> {
        self.to_text()
    }

    fn append(&self, out: &mut String) -> bool {
        self.append_plain(out)
    }
}

/// An element of any type.
pub trait AnyElement {
    fn parts(&self) -> (&'static Schema, &Extensions);

    /// Hands over the attributes, then the other members in order.
    fn write_members<'v>(&'v self, sink: &mut dyn Sink<'v>);
}

/// A list of any type.
pub trait Items {
    fn count(&self) -> usize;

    fn item(&self, index: usize) -> View<'_>;
}

impl<T: Value> Items for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn item(&self, index: usize) -> View<'_> {
        self[index].view()
    }
}

/// A document of any type.
pub type AnyDocument<'v> = (&'static Root, &'v dyn AnyElement);

/// A list of whole documents of any type.
pub trait Entries {
    fn entries(&self) -> Vec<Result<AnyDocument<'_>, &Node>>;
}

impl<D: Rooted> Entries for Vec<Entry<D>> {
    fn entries(&self) -> Vec<Result<AnyDocument<'_>, &Node>> {
        let mut entries = Vec::with_capacity(self.len());
        for entry in self {
            entries.push(match entry {
                Entry::Known(document) => Ok(document.root_element()),
                Entry::Unknown(node) => Err(node),
            });
        }
        entries
    }
}

/// The output, standing inside an element.
pub trait Sink<'v> {
    /// An attribute, an element or the simple content.
    fn one(&mut self, member: &'static Member, value: View<'v>);

    /// As `one`, for a string or a token that is not empty.
    fn text(&mut self, member: &'static Member, text: &'v str) {
        self.one(member, View::Text(text, ScalarKind::Token));
    }

    /// As `one`, naming the value's type with `xsi:type` in XML. JSON does not carry it.
    fn typed(&mut self, member: &'static Member, value: &'v dyn AnyElement, _type_name: Option<&'static str>) {
        self.one(member, View::Element(value));
    }

    fn many(&mut self, member: &'static Member, values: &'v dyn Items);

    fn documents(&mut self, entries: &'v dyn Entries);

    /// A branch of a choice that the type does not know.
    fn node(&mut self, node: &'v Node);
}
