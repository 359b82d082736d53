//! The roots that a type reads, as data.

use crate::Root;

/// One type's root, or those of an enum's variants.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_enums, reason = "only the derives name it")]
pub enum Roots {
    One(&'static Root),
    Variants(&'static [(Roots, Option<Takes>)]),
}

/// Whether a document with a root of this name is read as a list of one.
type Takes = fn(&str) -> bool;

impl Roots {
    fn find(self, accept: &mut impl FnMut(&'static Root) -> bool) -> Option<&'static Root> {
        match self {
            Self::One(root) => accept(root).then_some(root),
            Self::Variants(variants) => variants.iter().find_map(|(roots, _)| roots.find(accept)),
        }
    }

    pub fn has(self, root: &'static Root) -> bool {
        self.find(&mut |own| std::ptr::eq(own, root)).is_some()
    }

    pub(crate) fn to_vec(self) -> Vec<&'static Root> {
        match self {
            Self::One(root) => vec![root],
            Self::Variants(variants) => variants.iter().flat_map(|(roots, _)| roots.to_vec()).collect(),
        }
    }

    /// The root that a name stands for: in this namespace before any other, and spelt exactly before loosely.
    pub(crate) fn named(self, name: &str, namespace: Option<&str>) -> Option<&'static Root> {
        let is_here = |root: &Root| namespace.is_none_or(|uri| root.namespace().is(uri));
        self.find(&mut |root| root.name() == name && is_here(root))
            .or_else(|| self.find(&mut |root| root.answers_to(name) && is_here(root)))
            .or_else(|| namespace.and_then(|_| self.named(name, None)))
    }

    /// The root of a list of documents, if a document with this root is read as such a list.
    pub(crate) fn list_for(self, name: &str) -> Option<&'static Root> {
        let Self::Variants(variants) = self else { return None };
        match variants.iter().find(|(_, takes)| takes.is_some_and(|takes| takes(name))) {
            Some((list, _)) => list.find(&mut |_| true),
            None => variants.iter().find_map(|(roots, _)| roots.list_for(name)),
        }
    }
}
