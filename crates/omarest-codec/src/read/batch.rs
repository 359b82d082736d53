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
    pub(super) items: Vec<T>,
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
    #[inline]
    pub(crate) fn items(&mut self) -> &mut Vec<T> {
        &mut self.items
    }

    pub(super) fn len(&self) -> usize {
        self.items.len() + self.unreadable.len()
    }

    /// Gives the items that were read, and leaves the others in the element's extensions.
    #[inline]
    pub fn finish(self, member: &'static Member, extensions: &mut Extensions) -> Vec<T> {
        if !self.unreadable.is_empty() {
            extensions.keep_unreadable(member.name, self.unreadable);
        }
        self.items
    }
}

/// Whether an error can be one item's own. A limit is the whole document's.
pub(super) fn may_be_an_items(error: &Error) -> bool {
    use ErrorKind::{ConflictingChoice, DuplicateMember, InvalidValue, MissingMember, Syntax};
    matches!(error.kind(), MissingMember | DuplicateMember | ConflictingChoice | InvalidValue | Syntax)
}

impl Context<'_> {
    /// Tries to read an item. After an error that is the item's own, the context is as it was.
    pub(super) fn attempt<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Result<T, Error>, Error> {
        let checkpoint = self.checkpoint();
        match read(self) {
            Err(error) if may_be_an_items(&error) => {
                self.rewind(checkpoint);
                Ok(Err(error))
            }
            outcome => outcome.map(Ok),
        }
    }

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
