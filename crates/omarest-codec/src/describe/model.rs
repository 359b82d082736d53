//! What the derives say of a type beyond its [`Schema`]: its members' types, and the doc comments.

#![allow(clippy::exhaustive_enums, clippy::exhaustive_structs, reason = "only the derives name these")]
#![allow(missing_docs, reason = "hidden")]

use super::SimpleType;
use crate::document::Rooted;
use crate::schema::{Member, Place, Schema};
use crate::value::Value;
use crate::{Entry, Root};

/// A declared type's identity.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub short: &'static str,
    /// With its crate, modules and arguments.
    pub path: &'static str,
    pub doc: &'static str,
}

/// The identity of `T`.
pub fn name<T>(short: &'static str, doc: &'static str) -> Name {
    Name { short, path: std::any::type_name::<T>(), doc }
}

/// The type of a member.
#[derive(Clone, Copy, Debug)]
pub enum Type {
    Simple {
        simple: SimpleType,
        /// Whether JSON has `null` for empty text.
        may_be_null: bool,
    },
    Complex(Complex),
}

/// An `Element`, with one field for each member of its schema.
#[derive(Clone, Copy, Debug)]
pub struct Complex {
    pub name: Name,
    pub schema: &'static Schema,
    pub fields: &'static [Field],
}

/// A member or a branch. Types stand behind functions, since one may hold itself.
#[derive(Debug)]
pub enum Field {
    Value { doc: &'static str, ty: fn() -> Type, old: Option<fn() -> Type>, xsi_types: &'static [&'static str] },
    Choice(&'static [Field]),
    Documents(fn() -> Vec<RootType>),
}

/// A kind of document.
#[derive(Clone, Copy, Debug)]
pub struct RootType {
    pub root: &'static Root,
    pub ty: Complex,
}

/// The document that an `Element` is.
pub fn root_type<T: Value>(root: &'static Root) -> Option<RootType> {
    let Type::Complex(ty) = T::describe_type() else { return None };
    Some(RootType { root, ty })
}

/// An item of a list of documents.
pub trait Entries {
    fn roots() -> Vec<RootType>;
}

impl<D: Rooted> Entries for Entry<D> {
    fn roots() -> Vec<RootType> {
        roots::<D>()
    }
}

/// The kinds of document that `D` can be.
pub fn roots<D: Rooted>() -> Vec<RootType> {
    let mut roots: Vec<RootType> = Vec::new();
    D::describe_roots(&mut roots);
    roots
}

/// Appends those that are not there yet.
pub fn add_roots(roots: &mut Vec<RootType>, more: impl IntoIterator<Item = RootType>) {
    for root in more {
        if !roots.iter().any(|known| known.ty.name.path == root.ty.name.path) {
            roots.push(root);
        }
    }
}

/// An element, an attribute or simple content.
#[derive(Debug)]
pub struct Slot {
    pub name: &'static str,
    pub doc: &'static str,
    pub ty: Type,
    pub member: &'static Member,
    pub xsi_types: &'static [&'static str],
}

/// One place in a type's sequence.
#[derive(Debug)]
pub enum Part {
    One(Slot),
    /// A member with an old name is a choice of the two.
    Choice {
        is_mandatory: bool,
        slots: Vec<Slot>,
    },
    Documents(Vec<RootType>),
}

impl Complex {
    pub fn parts(&self) -> Vec<Part> {
        let part = |(member, field): (&'static Member, &Field)| match field {
            Field::Documents(roots) => Part::Documents(roots()),
            Field::Value { old: None, .. } => Part::One(slots(member, field).remove(0)),
            _ => Part::Choice { is_mandatory: member.min > 0, slots: slots(member, field) },
        };
        self.schema.members.iter().zip(self.fields).map(part).collect()
    }
}

fn slots(member: &'static Member, field: &Field) -> Vec<Slot> {
    match (field, member.place) {
        (&Field::Value { doc, ty, old, xsi_types }, _) => {
            let earlier = member.old_name.zip(old).map(|(name, old)| {
                let doc: &str = "The earlier form of the member before it.";
                Slot { name, doc, ty: old(), member, xsi_types: &[] }
            });
            [Slot { name: member.name, doc, ty: ty(), member, xsi_types }].into_iter().chain(earlier).collect()
        }
        (Field::Choice(fields), Place::Choice(branches)) => {
            branches.iter().zip(*fields).flat_map(|(branch, field)| slots(branch, field)).collect()
        }
        _ => Vec::new(),
    }
}

/// Gives each thing a name of its own: the one that it wants, or that with a number.
#[derive(Debug, Default)]
pub(super) struct Names(Vec<(String, String)>);

impl Names {
    /// The name, and whether `key` is new.
    pub(super) fn take(&mut self, key: &str, wanted: &str) -> (String, bool) {
        if let Some((_, name)) = self.0.iter().find(|(known, _)| known == key) {
            return (name.clone(), false);
        }
        let (mut name, mut number): (String, usize) = (wanted.to_owned(), 1);
        while self.0.iter().any(|(_, taken)| *taken == name) {
            number += 1;
            name = format!("{wanted}{number}");
        }
        self.0.push((key.to_owned(), name.clone()));
        (name, true)
    }
}
