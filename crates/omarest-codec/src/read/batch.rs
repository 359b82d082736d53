//! Lists whose items stand alone, so that one which cannot be read need not sink the others.
//!
//! A document is first read as if it had no such item. Only if that fails is it read again, with
//! a checkpoint before each item, so sound documents pay nothing.

use std::sync::Arc;

use super::Context;
use crate::schema::Member;
use crate::tree::Detail;
use crate::{Error, ErrorKind, Extensions, Format, Node};

/// The slot of a list marked `batch`.
#[derive(Debug)]
pub struct Batch<T> {
    /// Those that were read.
    pub items: Vec<T>,
    /// Each with its index among all the items.
    pub(super) unreadable: Vec<(usize, Node)>,
}

impl<T> Default for Batch<T> {
    #[inline]
    fn default() -> Self {
        Self { items: Vec::new(), unreadable: Vec::new() }
    }
}

impl<T> Batch<T> {
    /// Leaves the items that could not be read in the element's extensions.
    #[inline]
    pub fn set_aside(&mut self, member: &'static Member, extensions: &mut Extensions) {
        if !self.unreadable.is_empty() {
            extensions.keep_unreadable(member.name, std::mem::take(&mut self.unreadable));
        }
    }
}

/// Whether an error can be one item's own. A limit is the whole document's.
pub(super) fn may_be_an_items(error: &Error) -> bool {
    use ErrorKind::{ConflictingChoice, DuplicateMember, InvalidValue, MissingMember, Syntax};
    matches!(error.kind(), MissingMember | DuplicateMember | ConflictingChoice | InvalidValue | Syntax)
}

impl Context<'_> {
    /// Marks an item as unreadable, for the reason that was met last.
    pub(super) fn unreadable(
        &mut self,
        node: Node,
        error: Error,
        source: Option<(Format, &str)>,
    ) -> Result<Node, Error> {
        self.report_unreadable(&error)?;
        let source: Option<(Format, Box<str>)> = source.map(|(format, text)| (format, text.into()));
        Ok(Node { is_listed: false, detail: Some(Arc::new(Detail::Unreadable { error, source })), ..node })
    }
}
