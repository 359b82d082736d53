//! What the derive says about a type: its members, and how to find them by name.

#![allow(clippy::exhaustive_enums, clippy::exhaustive_structs, reason = "only the derives name these")]

use std::slice::Iter;

use crate::ScalarKind;
use crate::namespace::{BESIDE_ROOT, XML, XSI};
use crate::scan::same_places;

/// The JSON key of an element's text. ParlayREST Common 5.7.1.
pub(crate) const TEXT: &str = "$t";

/// The members of a complex type, in schema order.
#[derive(Debug)]
pub struct Schema {
    pub members: &'static [Member],
    /// Elements of other namespaces are allowed (`xsd:any`).
    pub wildcard: bool,
    /// The index of the member that holds simple content.
    pub text: Option<u8>,
    /// The index of the member that holds whole documents.
    pub documents: Option<u8>,
    /// Some member other than the text is mandatory.
    pub has_mandatory: bool,
    /// An element with no attributes and no children cannot be read as this type.
    pub cannot_be_empty: bool,
}

/// What `null` or an empty value means for a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blank {
    /// The type's empty value, if it has one. ParlayREST Common 5.7.1.
    Value,
    /// `null` is no member, and empty is a value.
    NullIsAbsent,
    /// Both are no member.
    Absent,
    /// A branch of a choice that gives way to the others if it is `null`.
    Branch,
    /// One that also gives way if it is empty.
    Yielding,
}

impl Blank {
    /// The rule for a branch whose type has this rule when it is optional.
    pub const fn for_branch(self) -> Self {
        if matches!(self, Self::Absent) { self } else { Self::Branch }
    }
}

/// A member or a root as a step of the reader's path, with the rules that its rarer branches need.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub name: &'static str,
    pub blank: Blank,
    /// A list that keeps its unreadable items.
    pub is_batch: bool,
    /// No list within keeps them.
    pub is_all_or_nothing: bool,
    /// The name under which a list's items may stand inside one of them.
    pub wrapped_item: Option<&'static str>,
}

impl Label {
    pub(crate) fn wraps(&self, node: &crate::Node) -> bool {
        self.wrapped_item.is_some_and(|name| name.eq_ignore_ascii_case(node.name()))
    }
}

/// A member, with its markup ready to be copied to the output.
#[derive(Debug)]
pub struct Member {
    pub name: &'static str,
    /// The name, filled up with zeros. If it is empty or does not fit with room to spare, bytes that no text has.
    pub pattern: [u8; 32],
    /// A bit for each place in the pattern after the name.
    pub past_name: u32,
    /// Its place among the members, or among the branches of its choice.
    pub index: u8,
    pub label: Label,
    /// The kind of a scalar that is no branch of a choice.
    pub kind: Option<ScalarKind>,
    pub aliases: &'static [&'static str],
    /// An earlier name under which the member had another type.
    pub old_name: Option<&'static str>,
    pub place: Place,
    pub is_list: bool,
    pub is_optional: bool,
    pub is_branch: bool,
    /// Structure-aware JSON has the list even when it is empty.
    pub writes_empty: bool,
    pub min: usize,
    pub max: usize,
    /// `<name>`, or ` name="` for an attribute.
    pub open: &'static str,
    /// `</name>`
    pub close: &'static str,
    /// `"name":"`
    pub key: &'static str,
}

/// Where a member stands in XML.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Element,
    Attribute,
    /// An attribute in the `xml` namespace.
    XmlAttribute,
    Text,
    Choice(&'static [Member]),
    Documents,
}

/// A member's index, and the index of the branch if it is a choice. Branch 1 of any other
/// member is its old name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(pub u8, pub u8);

impl Member {
    /// Whether `text` starts with the name and then `delimiter`. It compares the whole block at once.
    #[inline(always)]
    fn is_named_in(&self, text: &[u8; 32], delimiter: u8) -> bool {
        text[self.name.len() % 32] == delimiter && same_places(text, &self.pattern) | self.past_name == u32::MAX
    }

    /// `"name":`
    #[inline]
    pub(crate) fn bare_key(&self) -> &'static str {
        self.key.strip_suffix('"').unwrap_or(self.key)
    }

    #[inline]
    pub(crate) const fn is_attribute(&self) -> bool {
        matches!(self.place, Place::Attribute | Place::XmlAttribute)
    }

    /// The member's name, or those of its branches, for a message.
    pub(crate) fn describe(&self) -> String {
        match self.place {
            Place::Choice(branches) => {
                let names: Vec<String> = branches.iter().map(Self::describe).collect();
                format!("one of {}", names.join(", "))
            }
            Place::Text => "a value".to_owned(),
            _ => format!("`{}`", self.name),
        }
    }
}

pub(crate) fn answers_to(own: &str, aliases: &[&str], name: &str) -> bool {
    own.eq_ignore_ascii_case(name) || aliases.iter().any(|alias| alias.eq_ignore_ascii_case(name))
}

impl Schema {
    /// The member, or the branch of a choice, that a key stands for.
    #[inline]
    pub(crate) fn member(&self, key: Key) -> &'static Member {
        let member = &self.members[usize::from(key.0)];
        match member.place {
            Place::Choice(branches) => &branches[usize::from(key.1)],
            _ => member,
        }
    }

    /// The first member or branch that passes a test.
    #[inline(always)]
    fn seek(&self, is_it: impl Fn(&Member) -> bool) -> Option<(Key, &'static Member)> {
        for (index, member) in (0..).zip(self.members) {
            let branches: &'static [Member] =
                if let Place::Choice(branches) = member.place { branches } else { std::slice::from_ref(member) };
            if let Some(branch) = branches.iter().position(&is_it) {
                return Some((Key(index, branch as u8), &branches[branch]));
            }
        }
        None
    }

    /// The member whose exact name `text` starts with, before `delimiter`. Senders mostly keep the schema's order,
    /// so it first looks among the members that are `pending`, and leaves there those after the one found.
    #[inline(always)]
    pub(crate) fn named_in(
        &self,
        text: &[u8; 32],
        delimiter: u8,
        pending: &mut Iter<'static, Member>,
    ) -> Option<(Key, &'static Member)> {
        for member in pending.by_ref() {
            if member.is_named_in(text, delimiter) {
                return Some((Key(member.index, 0), member));
            }
        }
        let (key, member) = self.any_named_in(text, delimiter)?;
        *pending = self.members[usize::from(key.0) + 1..].iter();
        Some((key, member))
    }

    #[inline(never)]
    fn any_named_in(&self, text: &[u8; 32], delimiter: u8) -> Option<(Key, &'static Member)> {
        self.seek(|member| member.is_named_in(text, delimiter))
    }

    /// Finds a member by any of its names, in any letter case.
    pub(crate) fn find(&self, name: &str) -> Option<Key> {
        let is_old = |member: &Member| member.old_name.is_some_and(|old| old.eq_ignore_ascii_case(name));
        // A choice and a list of documents have no name of their own.
        if name.is_empty() {
            return None;
        }
        let (key, member) = (self.seek(|member| member.name == name))
            .or_else(|| self.seek(|member| is_old(member) || answers_to(member.name, member.aliases, name)))?;
        Some(if is_old(member) { Key(key.0, 1) } else { key })
    }

    /// The member that an XML element is read as. `is_foreign` says that its namespace is
    /// neither its parent's nor the root's.
    pub(crate) fn find_element(&self, name: &str, namespace: &str, is_foreign: bool) -> Option<Key> {
        if namespace == BESIDE_ROOT || (self.wildcard && is_foreign) {
            return None;
        }
        self.find(name).filter(|&key| matches!(self.member(key).place, Place::Element))
    }

    /// The member that an XML attribute is read as.
    pub(crate) fn find_attribute(&self, name: &str, namespace: &str) -> Option<Key> {
        self.find(name).filter(|&key| match self.member(key).place {
            Place::Attribute => namespace != XSI && namespace != XML,
            Place::XmlAttribute => namespace != XSI,
            _ => false,
        })
    }
}
