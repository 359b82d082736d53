//! `null` and empty values: whether one is a value or stands for an absent member.

use super::members::{Progress, twice};
use super::{Context, Source};
use crate::Error;
use crate::schema::{Blank, Key};
use crate::value::Atom;

/// What a reading keeps in its [`Context`] about blank members.
#[derive(Debug, Default)]
pub(crate) struct State {
    /// A blank is a value, whatever its member says.
    pub(super) is_kept: bool,
    /// Whether the latest blank was `null` rather than empty.
    was_null: bool,
    /// The blank branches of the open elements' choices, outermost first.
    pub(super) branches: Vec<Branch>,
}

#[derive(Debug)]
pub(super) struct Branch {
    /// That of the element which has the choice.
    depth: usize,
    key: Key,
    is_null: bool,
    offset: usize,
}

impl Context<'_> {
    /// The rule for the member being read.
    pub(super) fn blank_rule(&self) -> Blank {
        self.label().filter(|_| !self.blanks.is_kept).map_or(Blank::Value, |label| label.blank)
    }

    /// Whether the member being read is absent, given that it is `null` or else empty.
    #[cold]
    pub(super) fn takes_for_absent(&mut self, is_null: bool) -> bool {
        self.blanks.was_null = is_null;
        match self.blank_rule() {
            Blank::Value => false,
            Blank::NullIsAbsent | Blank::Branch => is_null,
            Blank::Absent | Blank::Yielding => true,
        }
    }

    /// Reads a text that is a value even if it is empty, as one with attributes is.
    #[inline]
    pub(super) fn keeping_blank<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let before: bool = std::mem::replace(&mut self.blanks.is_kept, true);
        let outcome: T = read(self);
        self.blanks.is_kept = before;
        outcome
    }

    /// Notes that the branch being read is blank. What that means depends on the others.
    #[cold]
    pub(super) fn defer_branch(&mut self, key: Key, name: &str, offset: usize) -> Result<(), Error> {
        let depth: usize = self.depth() - 1;
        if self.blanks.branches.iter().rev().take_while(|other| other.depth == depth).any(|other| other.key == key) {
            return Err(twice(name, self));
        }
        self.blanks.branches.push(Branch { depth, key, is_null: self.blanks.was_null, offset });
        Ok(())
    }
}

impl Progress<'_> {
    /// Decides an element's blank branches. `null` is how ParlayREST Common 5.7.1 writes an empty
    /// element, but also how many senders write each unused branch. So a blank branch is the chosen
    /// one only if no other has a value or is written the same way.
    #[cold]
    pub(super) fn settle_branches(&mut self, cx: &mut Context<'_>) -> Result<(), Error> {
        let first: usize = cx.blanks.branches.partition_point(|branch| branch.depth < cx.depth());
        let (branches, end): (Vec<Branch>, usize) = (cx.blanks.branches.split_off(first), cx.offset);
        for branch in &branches {
            let (key, label) = (branch.key, &self.schema.member(branch.key).label);
            let is_rival =
                |other: &Branch| other.key.0 == key.0 && other.key != key && (branch.is_null || !other.is_null);
            let is_chosen: bool = label.blank != Blank::Absent && !self.has_seen(key) && !branches.iter().any(is_rival);
            cx.offset = branch.offset;
            cx.enter(label)?;
            if !is_chosen || !cx.keeping_blank(|cx| self.slots.read(key, &mut Source::Atom(cx, Atom::Text(""))))? {
                cx.null()?;
            }
            cx.leave();
        }
        cx.offset = end;
        Ok(())
    }
}

/// Reports that a type's own `unset` function has found a blank member to be absent.
#[cold]
pub fn report_unset(cx: &mut Context<'_>) -> Result<(), Error> {
    cx.null()
}
