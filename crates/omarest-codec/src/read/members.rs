//! The rules for an element's members that hold in both formats.

use super::atom::{AtomSource, wrong_shape};
use crate::error::Shown;
use crate::read::Context;
use crate::schema::{Blank, Key, Member, Place, Schema};
use crate::tree::Role;
use crate::value::{Atom, Choice, Element};
use crate::{DeviationKind, Error, ErrorKind, Extensions};

/// What is known about an element part-way through its members.
pub(crate) struct Progress {
    /// One bit for each member.
    seen: u64,
    latest_branch: Option<Key>,
    /// Where the element starts, and where its current member does.
    start: usize,
    member_start: usize,
    pub(crate) extensions: Extensions,
}

impl Progress {
    #[inline]
    pub(crate) fn new(cx: &Context<'_>) -> Self {
        Self { seen: 0, latest_branch: None, start: cx.offset, member_start: cx.offset, extensions: Extensions::new() }
    }

    #[inline]
    pub(crate) fn has_seen(&self, key: Key) -> bool {
        self.seen & (1 << key.0) != 0
    }

    /// Whether an XML element has had no attribute and no child.
    #[inline]
    pub(crate) fn is_empty(&self, cx: &Context<'_>) -> bool {
        self.seen == 0 && cx.offset == self.start && self.extensions.is_empty()
    }

    /// Steps into a member, refusing a single one that has occurred before.
    #[inline(always)]
    pub(crate) fn enter(&mut self, schema: &Schema, key: Key, cx: &mut Context<'_>) -> Result<(), Error> {
        self.member_start = cx.offset;
        cx.enter(&schema.member(key).label)?;
        if self.has_seen(key) {
            let member = &schema.members[usize::from(key.0)];
            if !member.is_list && !matches!(member.place, Place::Choice(_)) {
                return Err(twice(member.name, cx));
            }
        }
        Ok(())
    }

    /// Steps out of a member.
    #[inline(always)]
    pub(crate) fn leave(
        &mut self,
        schema: &Schema,
        key: Key,
        is_present: bool,
        cx: &mut Context<'_>,
    ) -> Result<(), Error> {
        let is_choice = matches!(schema.members[usize::from(key.0)].place, Place::Choice(_));
        if is_present && !is_choice && cx.on_scalars.is_empty() {
            self.seen |= 1 << key.0;
        } else {
            self.settle(schema, key, is_present, cx)?;
        }
        cx.leave();
        Ok(())
    }

    fn settle(&mut self, schema: &Schema, key: Key, is_present: bool, cx: &mut Context<'_>) -> Result<(), Error> {
        let (member, name) = (&schema.members[usize::from(key.0)], schema.member(key).name);
        for (index, nodes) in cx.on_scalars.drain(..) {
            self.extensions.keep_on_member(name, index, nodes);
        }
        let is_choice = matches!(member.place, Place::Choice(_));
        if is_choice && is_present && self.has_seen(key) {
            cx.offset = self.member_start;
            if self.latest_branch == Some(key) {
                return Err(twice(name, cx));
            }
            let message = format_args!("`{name}` is a second branch of a choice; expected only {}", member.describe());
            return Err(cx.error(ErrorKind::ConflictingChoice, message));
        }
        if is_choice && !is_present {
            return cx.defer_branch(key, name, self.member_start);
        }
        self.seen |= 1 << key.0;
        if is_choice {
            self.latest_branch = Some(key);
        }
        if is_present { Ok(()) } else { cx.null() }
    }

    /// Builds the value, reporting what is missing at the element's start.
    #[inline(always)]
    pub(crate) fn finish<T: Element>(
        self,
        slot: &mut Option<T>,
        mut slots: T::Slots,
        cx: &mut Context<'_>,
    ) -> Result<bool, Error> {
        if const { T::SCHEMA.has_choice() } && !cx.blanks.branches.is_empty() {
            super::blank::settle_branches::<T>(&mut slots, self.seen, cx)?;
        }
        let end = std::mem::replace(&mut cx.offset, self.start);
        *slot = Some(T::finish(slots, self.extensions, cx)?);
        cx.offset = end;
        Ok(true)
    }
}

#[cold]
pub(crate) fn twice(name: &str, cx: &Context<'_>) -> Error {
    cx.error(ErrorKind::DuplicateMember, format_args!("`{}` occurs twice; expected it once", Shown(name)))
}

/// Reads an element that is `null` or, if it has simple content, a bare value.
#[cold]
pub fn element_from_atom<T: Element>(
    slot: &mut Option<T>,
    atom: Atom<'_>,
    cx: &mut Context<'_>,
) -> Result<bool, Error> {
    let (is_null, is_empty) = (matches!(atom, Atom::Null), matches!(atom, Atom::Text("") | Atom::String("")));
    if (is_null || is_empty) && (cx.takes_for_absent(is_null) || T::SCHEMA.has_mandatory) {
        return Ok(false);
    }
    if let Some(index) = const { T::SCHEMA.text } {
        let mut slots = T::slots();
        if read_text::<T>(&mut slots, index, atom, cx)? {
            *slot = Some(T::finish(slots, Extensions::new(), cx)?);
        }
        return Ok(slot.is_some());
    }
    match atom {
        Atom::String("") if cx.blank_rule() == Blank::NullIsAbsent => return Ok(false),
        Atom::String("") => {
            cx.deviate(DeviationKind::Notation, format_args!("found `\"\"`; expected null or an object"))?;
            if cx.blank_rule() == Blank::Branch {
                return Ok(false);
            }
        }
        Atom::Null | Atom::Text("") => {}
        Atom::Unsigned(_) | Atom::Number(_) => return Err(wrong_shape("a number", "an object", cx)),
        Atom::Boolean(_) => return Err(wrong_shape("a boolean", "an object", cx)),
        Atom::Text(_) | Atom::String(_) => return Err(wrong_shape("a string", "an object", cx)),
    }
    *slot = Some(empty_element(cx)?);
    Ok(true)
}

/// Reads an element's simple content, which is there even if it is empty.
#[inline]
pub(crate) fn read_text<T: Element>(
    slots: &mut T::Slots,
    index: u8,
    atom: Atom<'_>,
    cx: &mut Context<'_>,
) -> Result<bool, Error> {
    cx.keeping_blank(true, |cx| T::read_member(slots, Key(index, 0), AtomSource(atom, cx)))
}

/// Stands in for a `null` where the element cannot be absent; the error names what it lacks.
#[cold]
pub(crate) fn empty_element<T: Element>(cx: &mut Context<'_>) -> Result<T, Error> {
    T::finish(T::slots(), Extensions::new(), cx)
}

/// Takes a mandatory member from its slot.
#[inline]
pub fn mandatory<T>(slot: Option<T>, member: &Member, cx: &Context<'_>) -> Result<T, Error> {
    slot.ok_or_else(|| missing(member, cx))
}

#[cold]
fn missing(member: &Member, cx: &Context<'_>) -> Error {
    cx.error(ErrorKind::MissingMember, format_args!("a mandatory member is missing; expected {}", member.describe()))
        .lacking(member)
}

/// Takes a mandatory choice from its slot. Failing that, the first unknown element is taken
/// for a branch that this version does not know.
#[inline]
pub fn mandatory_choice<C: Choice>(
    slot: Option<C>,
    member: &Member,
    extensions: &mut Extensions,
    cx: &Context<'_>,
) -> Result<C, Error> {
    match (slot, C::OTHER) {
        (Some(choice), _) => Ok(choice),
        (None, Some(other)) => unknown_branch(member, extensions, cx).map(other),
        (None, None) => Err(missing(member, cx)),
    }
}

#[cold]
fn unknown_branch(member: &Member, extensions: &mut Extensions, cx: &Context<'_>) -> Result<crate::Node, Error> {
    let nodes = extensions.nodes_mut();
    let first = nodes.iter().position(|node| node.role == Role::Element && node.exists() && !node.is_beside_root());
    let branch = nodes.remove(first.ok_or_else(|| missing(member, cx))?);
    nodes.retain(|node| node.exists() || node.name != branch.name);
    if nodes.iter().any(|node| node.name == branch.name) { Err(twice(&branch.name, cx)) } else { Ok(branch) }
}

/// Reports a list outside its bounds, or the absence of a member marked `required`.
#[inline]
pub fn check_count(count: usize, member: &Member, cx: &mut Context<'_>) -> Result<(), Error> {
    if cx.is_checking() && !(member.min..=member.max).contains(&count) { miscounted(count, member, cx) } else { Ok(()) }
}

#[cold]
fn miscounted(count: usize, member: &Member, cx: &mut Context<'_>) -> Result<(), Error> {
    let name = member.describe();
    if !member.is_list {
        return cx
            .deviate(DeviationKind::MissingMember, format_args!("a mandatory member is missing; expected {name}"));
    }
    let (side, bound) = if count < member.min { ("least", member.min) } else { ("most", member.max) };
    cx.deviate(DeviationKind::ListBounds, format_args!("{name} occurs {count} times; expected at {side} {bound}"))
}

/// Reports what a type's own `check` function finds.
#[inline]
pub fn check_value<T>(value: &T, check: fn(&T) -> Vec<String>, cx: &mut Context<'_>) -> Result<(), Error> {
    if cx.is_checking() {
        for message in check(value) {
            cx.deviate(DeviationKind::Constraint, format_args!("{message}"))?;
        }
    }
    Ok(())
}
