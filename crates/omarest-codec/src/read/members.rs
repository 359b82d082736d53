//! The rules for an element's members that hold in both formats.

use super::atom::{is_plain, wrong_shape};
use super::source::Members;
use super::{Context, Source};
use crate::error::Shown;
use crate::schema::{Blank, Key, Member, Place, Schema};
use crate::tree::Role;
use crate::value::{Atom, Choice};
use crate::{DeviationKind, Error, ErrorKind, Extensions, ScalarKind};

/// An element part-way through its members.
pub(crate) struct Progress<'r> {
    pub(super) schema: &'static Schema,
    pub(super) slots: &'r mut dyn Members,
    pub(super) extensions: &'r mut Extensions,
    /// One bit for each member.
    seen: u64,
    latest_branch: Option<Key>,
    /// Where the element starts, and where its current member does.
    start: usize,
    member_start: usize,
}

impl<'r> Progress<'r> {
    #[inline]
    pub(super) fn new(
        schema: &'static Schema,
        slots: &'r mut dyn Members,
        extensions: &'r mut Extensions,
        cx: &Context<'_>,
    ) -> Self {
        Self { schema, slots, extensions, seen: 0, latest_branch: None, start: cx.offset, member_start: cx.offset }
    }

    #[inline]
    pub(super) fn has_seen(&self, key: Key) -> bool {
        self.seen & (1 << key.0) != 0
    }

    /// Whether an XML element has had no attribute and no child.
    #[inline]
    pub(super) fn is_empty(&self, cx: &Context<'_>) -> bool {
        self.seen == 0 && cx.offset == self.start && self.extensions.is_empty()
    }

    fn is_choice(&self, key: Key) -> bool {
        matches!(self.schema.members[usize::from(key.0)].place, Place::Choice(_))
    }

    /// A short cut for a scalar, as nearly all are: it says whether `text` was read with nothing to report. The
    /// context must [allow](Context::allows_short_cuts) it.
    #[inline(always)]
    pub(super) fn read_plain(&mut self, key: Key, kind: ScalarKind, text: &str) -> bool {
        let is_read: bool = is_plain(text, kind) && self.slots.read_plain(key.0, text);
        if is_read {
            self.seen |= 1 << key.0;
        }
        is_read
    }

    /// Steps into the member or the branch that `key` stands for, refusing a single member that has occurred before.
    #[inline(always)]
    pub(super) fn enter(&mut self, key: Key, member: &'static Member, cx: &mut Context<'_>) -> Result<(), Error> {
        self.member_start = cx.offset;
        cx.enter(&member.label)?;
        if self.has_seen(key) && !member.is_list && !self.is_choice(key) { Err(twice(member.name, cx)) } else { Ok(()) }
    }

    /// Steps out of it.
    #[inline(always)]
    pub(super) fn leave(
        &mut self,
        key: Key,
        member: &Member,
        is_present: bool,
        cx: &mut Context<'_>,
    ) -> Result<(), Error> {
        if is_present && !member.is_branch && cx.on_scalars.is_empty() {
            self.seen |= 1 << key.0;
        } else {
            self.settle(key, member, is_present, cx)?;
        }
        cx.leave();
        Ok(())
    }

    #[inline(never)]
    fn settle(&mut self, key: Key, member: &Member, is_present: bool, cx: &mut Context<'_>) -> Result<(), Error> {
        let name: &'static str = member.name;
        while let Some((index, nodes)) = cx.on_scalars.pop() {
            self.extensions.keep_on_member(name, index, nodes);
        }
        if member.is_branch && is_present && self.has_seen(key) {
            cx.offset = self.member_start;
            if self.latest_branch == Some(key) {
                return Err(twice(name, cx));
            }
            let expected: String = self.schema.members[usize::from(key.0)].describe();
            return Err(cx.error(
                ErrorKind::ConflictingChoice,
                format_args!("`{name}` is a second branch of a choice; expected only {expected}"),
            ));
        }
        if member.is_branch && !is_present {
            return cx.defer_branch(key, name, self.member_start);
        }
        self.seen |= 1 << key.0;
        if member.is_branch {
            self.latest_branch = Some(key);
        }
        if is_present { Ok(()) } else { cx.null() }
    }

    /// Moves the context to the element's start, and gives the offset where it was.
    #[inline(always)]
    pub(super) fn finish(&mut self, cx: &mut Context<'_>) -> Result<usize, Error> {
        if !cx.blanks.branches.is_empty() {
            self.settle_branches(cx)?;
        }
        Ok(std::mem::replace(&mut cx.offset, self.start))
    }

    /// Reads an element that is `null` or, if it has simple content, a bare value, and says whether it is present.
    #[inline(never)]
    pub(super) fn read_atom(&mut self, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<bool, Error> {
        let (is_null, is_empty) = (matches!(atom, Atom::Null), matches!(atom, Atom::Text("") | Atom::String("")));
        if (is_null || is_empty) && (cx.takes_for_absent(is_null) || self.schema.has_mandatory) {
            return Ok(false);
        }
        if let Some(index) = self.schema.text {
            return self.read_text(index, atom, cx);
        }
        match atom {
            Atom::String("") if cx.blank_rule() == Blank::NullIsAbsent => Ok(false),
            Atom::String("") => {
                cx.deviate(DeviationKind::Notation, format_args!("found `\"\"`; expected null or an object"))?;
                Ok(cx.blank_rule() != Blank::Branch)
            }
            Atom::Null | Atom::Text("") => Ok(true),
            Atom::Number(_) => Err(wrong_shape("a number", "an object", cx)),
            Atom::Boolean(_) => Err(wrong_shape("a boolean", "an object", cx)),
            Atom::Text(_) | Atom::String(_) => Err(wrong_shape("a string", "an object", cx)),
        }
    }

    /// Reads an element's simple content, which is there even if it is empty.
    pub(super) fn read_text(&mut self, index: u8, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<bool, Error> {
        cx.keeping_blank(|cx| self.slots.read(Key(index, 0), &mut Source::Atom(cx, atom)))
    }
}

#[cold]
pub(super) fn twice(name: &str, cx: &Context<'_>) -> Error {
    cx.error(ErrorKind::DuplicateMember, format_args!("`{}` occurs twice; expected it once", Shown(name)))
}

/// The error for a mandatory member that is absent.
#[cold]
pub fn missing(member: &Member, cx: &Context<'_>) -> Error {
    cx.error(ErrorKind::MissingMember, format_args!("a mandatory member is missing; expected {}", member.describe()))
        .lacking(member)
}

/// Fills the empty slot of a mandatory choice: the first unknown element is taken for a branch that
/// this version does not know.
#[cold]
pub fn other_branch<C: Choice>(
    slot: &mut Option<C>,
    member: &Member,
    extensions: &mut Extensions,
    cx: &Context<'_>,
) -> Result<(), Error> {
    let Some(other) = C::OTHER else { return Err(missing(member, cx)) };
    *slot = Some(other(unknown_branch(member, extensions, cx)?));
    Ok(())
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
pub fn check_count(count: usize, member: &Member, cx: &mut Context<'_>) -> Result<(), Error> {
    if !cx.is_checking() || (member.min..=member.max).contains(&count) {
        return Ok(());
    }
    let name = member.describe();
    if !member.is_list {
        return cx
            .deviate(DeviationKind::MissingMember, format_args!("a mandatory member is missing; expected {name}"));
    }
    let (side, bound) = if count < member.min { ("least", member.min) } else { ("most", member.max) };
    cx.deviate(DeviationKind::ListBounds, format_args!("{name} occurs {count} times; expected at {side} {bound}"))
}

/// Reports what a type's own `check` function has found.
pub fn report_constraints(messages: Vec<String>, cx: &mut Context<'_>) -> Result<(), Error> {
    messages.iter().try_for_each(|message| cx.deviate(DeviationKind::Constraint, format_args!("{message}")))
}
