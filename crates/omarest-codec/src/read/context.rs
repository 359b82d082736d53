//! What reading keeps beside the value: its place, its costs, and the deviations so far.

use std::cell::Cell;
use std::fmt::Arguments;

use crate::error::{Shown, push_step};
use crate::position::Locator;
use crate::schema::Label;
use crate::sort::sort_by_key;
use crate::{Deviation, DeviationKind, Error, ErrorKind, Limits, Node, Position};

/// What becomes of a deviation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Tolerant,
    Strict,
    Collect,
}

/// The state of one reading, in either format.
#[derive(Debug)]
pub struct Context<'a> {
    /// `None` under a caller's own serde format, where there are no positions.
    text: Option<&'a str>,
    pub(crate) limits: Limits,
    mode: Mode,
    /// The members being read, each with its index from 1 if it is in a list. An error leaves
    /// it as it is.
    path: Vec<(&'static Label, usize)>,
    /// Where the latest start tag or key begins.
    pub(crate) offset: usize,
    found: Vec<Found>,
    list_items: usize,
    unknown_members: usize,
    name_bytes: usize,
    /// Unknown nodes found on scalars, by index, until the enclosing element takes them.
    pub(crate) on_scalars: Vec<(usize, Vec<Node>)>,
    pub(super) blanks: super::blank::State,
    /// Whether lists keep the items that cannot be read.
    pub(super) salvages: bool,
    unreadable_items: usize,
    /// Stands at the latest error.
    locator: Cell<Locator>,
}

/// What a context goes back to after an item that could not be read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Checkpoint {
    depth: usize,
    found: usize,
    blank_branches: usize,
    list_items: usize,
    unknown_members: usize,
    name_bytes: usize,
}

/// A deviation whose line and column are not worked out yet.
#[derive(Debug)]
struct Found {
    offset: usize,
    kind: DeviationKind,
    path: String,
    message: String,
}

impl<'a> Context<'a> {
    #[inline]
    pub(crate) fn new(text: Option<&'a str>, limits: Limits, mode: Mode) -> Self {
        Self {
            text,
            limits,
            mode,
            path: Vec::with_capacity(if text.is_some() { 8 } else { 0 }),
            offset: 0,
            found: Vec::new(),
            list_items: 0,
            unknown_members: 0,
            name_bytes: 0,
            on_scalars: Vec::new(),
            blanks: super::blank::State::default(),
            salvages: false,
            unreadable_items: 0,
            locator: Cell::new(Locator::START),
        }
    }

    /// A tolerant reading of no text of ours.
    #[inline]
    pub(crate) fn detached() -> Self {
        Self::new(None, Limits::new(), Mode::Tolerant)
    }

    pub(crate) fn is_detached(&self) -> bool {
        self.text.is_none()
    }

    #[inline]
    pub(crate) fn text(&self) -> &'a str {
        self.text.unwrap_or_default()
    }

    /// Whether deviations matter, so that finding them is worth any work.
    #[inline]
    pub fn is_checking(&self) -> bool {
        self.mode != Mode::Tolerant
    }

    /// Whether the members of the element being read can be read without entering them.
    #[inline]
    pub(super) fn allows_short_cuts(&self) -> bool {
        !self.is_checking() && self.depth() < self.limits.depth()
    }

    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.path.len()
    }

    #[inline]
    pub(crate) fn enter(&mut self, label: &'static Label) -> Result<(), Error> {
        self.path.push((label, 0));
        self.check_depth(self.path.len())
    }

    /// The member being read.
    pub(super) fn label(&self) -> Option<&'static Label> {
        self.path.last().map(|&(label, _)| label)
    }

    /// Whether the list being read keeps the items that cannot be read.
    #[inline]
    pub(super) fn may_salvage(&self) -> bool {
        self.salvages && !self.path.iter().any(|(label, _)| label.is_all_or_nothing)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let Self { list_items, unknown_members, name_bytes, .. } = *self;
        let (depth, found, blank_branches) = (self.depth(), self.found.len(), self.blanks.branches.len());
        Checkpoint { depth, found, blank_branches, list_items, unknown_members, name_bytes }
    }

    pub(super) fn rewind(&mut self, to: Checkpoint) {
        self.path.truncate(to.depth);
        self.found.truncate(to.found);
        self.blanks.branches.truncate(to.blank_branches);
        self.on_scalars.clear();
        (self.list_items, self.unknown_members, self.name_bytes) = (to.list_items, to.unknown_members, to.name_bytes);
    }

    #[inline]
    pub(crate) fn leave(&mut self) {
        self.path.pop();
    }

    #[inline]
    pub(crate) fn check_depth(&self, depth: usize) -> Result<(), Error> {
        self.within(depth, self.limits.depth(), "levels of nesting (depth)")
    }

    /// Says that the member being read is the item after `count` others.
    #[inline]
    pub(crate) fn at_item(&mut self, count: usize) {
        if let Some((_, index)) = self.path.last_mut() {
            *index = count + 1;
        }
    }

    pub(super) fn is_at_item(&self) -> bool {
        self.path.last().is_some_and(|&(_, index)| index > 0)
    }

    #[inline]
    pub(super) fn has_room_for_item(&self) -> bool {
        self.list_items < self.limits.list_items()
    }

    /// Counts an item that was read, and notes if it was `null`.
    #[inline(always)]
    pub(crate) fn count_item(&mut self, is_present: bool) -> Result<(), Error> {
        self.list_items += 1;
        self.within(self.list_items, self.limits.list_items(), "items in lists (list_items)")?;
        if is_present { Ok(()) } else { self.null() }
    }

    pub(crate) fn keep_on_scalar(&mut self, nodes: Vec<Node>) {
        let index = self.path.last().map_or(0, |(_, index)| index.saturating_sub(1));
        self.on_scalars.push((index, nodes));
    }

    /// Counts a node against the limits.
    pub(crate) fn admit_node(&mut self, name_bytes: usize) -> Result<(), Error> {
        self.unknown_members += 1;
        self.name_bytes = self.name_bytes.saturating_add(name_bytes);
        self.within(self.unknown_members, self.limits.unknown_members(), "unknown members (unknown_members)")?;
        self.within(self.name_bytes, self.limits.name_bytes(), "bytes of unknown names (name_bytes)")
    }

    #[inline]
    pub(crate) fn within(&self, count: usize, limit: usize, what: &'static str) -> Result<(), Error> {
        if count <= limit { Ok(()) } else { Err(self.over_limit(limit, what)) }
    }

    #[cold]
    fn over_limit(&self, limit: usize, what: &str) -> Error {
        self.error(ErrorKind::LimitExceeded, format_args!("the document is over the limit of {limit} {what}"))
    }

    /// An error at the current place.
    #[cold]
    pub(crate) fn error(&self, kind: ErrorKind, message: Arguments<'_>) -> Error {
        self.error_at(self.offset, kind, message)
    }

    #[cold]
    pub(crate) fn error_at(&self, offset: usize, kind: ErrorKind, message: Arguments<'_>) -> Error {
        let mut locator: Locator = self.locator.get();
        let position: Option<Position> = self.text.map(|text| locator.locate(text, offset));
        self.locator.set(locator);
        Error::new(kind, message.to_string()).at(self.path_to(None), position)
    }

    /// Counts an item that is kept although it has the latest error.
    pub(super) fn report_unreadable(&mut self, error: &Error) -> Result<(), Error> {
        if self.is_checking() {
            let (path, message) = (error.path().to_owned(), error.message().to_owned());
            self.found.push(Found {
                offset: self.locator.get().offset,
                kind: DeviationKind::Unreadable,
                path,
                message,
            });
        }
        self.unreadable_items += 1;
        self.within(self.unreadable_items, self.limits.deviations(), "unreadable items (deviations)")
    }

    /// Reports a deviation at the current place.
    #[inline]
    pub(crate) fn deviate(&mut self, kind: DeviationKind, message: Arguments<'_>) -> Result<(), Error> {
        if self.is_checking() { self.report(kind, None, message) } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn null(&mut self) -> Result<(), Error> {
        self.deviate(DeviationKind::Null, format_args!("the member is null or empty; expected a value, or no member"))
    }

    #[cold]
    pub(crate) fn misspelt(&mut self, found: &str, expected: &str) -> Result<(), Error> {
        self.deviate(DeviationKind::Spelling, format_args!("found `{}`; expected `{expected}`", Shown(found)))
    }

    #[cold]
    pub(crate) fn unknown(&mut self, what: &str, name: &str) -> Result<(), Error> {
        if !self.is_checking() {
            return Ok(());
        }
        self.report(DeviationKind::UnknownMember, Some(name), format_args!("unknown {what} `{}`", Shown(name)))
    }

    #[cold]
    fn report(&mut self, kind: DeviationKind, last: Option<&str>, message: Arguments<'_>) -> Result<(), Error> {
        let (path, message) = (self.path_to(last), message.to_string());
        if self.mode == Mode::Strict {
            let position = self.text.map(|text| Position::of(text, self.offset));
            return Err(Error::new(ErrorKind::Deviation, message).at(path, position));
        }
        self.found.push(Found { offset: self.offset, kind, path, message });
        self.within(self.found.len(), self.limits.deviations(), "deviations (deviations)")
    }

    fn path_to(&self, last: Option<&str>) -> String {
        let mut path = String::new();
        for (name, index) in
            self.path.iter().map(|&(label, index)| (label.name, index)).chain(last.map(|name| (name, 0)))
        {
            push_step(&mut path, name, index);
        }
        path
    }

    pub(crate) fn take_deviations(&mut self) -> Vec<Deviation> {
        if self.found.is_empty() {
            return Vec::new();
        }
        let mut found = std::mem::take(&mut self.found);
        sort_by_key(&mut found, |found| found.offset);
        let mut locator = Locator::START;
        let locate = |Found { offset, kind, path, message }| Deviation {
            kind,
            path,
            position: locator.locate(self.text(), offset),
            message,
        };
        found.into_iter().map(locate).collect()
    }
}
