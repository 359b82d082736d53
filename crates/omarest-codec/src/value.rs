//! The traits between a declared type and the readers and writers.
//!
//! The derive implements [`Element`] and [`Choice`], which only route: a key to a field, a field to a
//! [`Sink`]. The readers and writers hold the rules and see a type only as a trait object beside its
//! [`Schema`], so they are compiled once and not for each type.

#![allow(clippy::exhaustive_enums, clippy::exhaustive_structs, reason = "only the derives name these")]

use crate::read::{Context, Documents, Source};
use crate::schema::{Blank, Key, Member, Schema};
use crate::write::{AnyElement, Sink, View};
use crate::{Error, Extensions, Node, ScalarKind};

/// A value with no structure, as the input spelt it.
#[derive(Clone, Copy, Debug)]
pub enum Atom<'a> {
    Null,
    /// XML text, where empty is the same as `null`.
    Text(&'a str),
    /// A JSON string.
    String(&'a str),
    /// A JSON number.
    Number(&'a str),
    Boolean(bool),
}

/// A type that a member can have.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a member",
    label = "not a member type",
    note = "derive `Element` or `Enumeration` for it, or implement `Scalar`; mark a `Choice` with `#[oma(choice)]`"
)]
pub trait Value: Sized {
    const SCALAR_KIND: Option<ScalarKind> = None;

    /// What a blank means for an optional member of this type, unless the member says otherwise.
    const WHEN_OPTIONAL: Blank;

    /// Fills an empty slot, which saves moving the value up through each call. It returns false
    /// instead for a `null` that means "absent".
    fn read(slot: &mut Option<Self>, source: &mut Source<'_, '_>) -> Result<bool, Error>;

    /// Fills a scalar's slot from text that needs no trimming, and says whether it could.
    #[inline]
    fn read_plain(_slot: &mut Option<Self>, _text: &str) -> bool {
        false
    }

    fn view(&self) -> View<'_>;

    /// Hands the value over as a member, by the sink's most direct method.
    #[inline]
    fn write<'v>(&'v self, member: &'static Member, sink: &mut dyn Sink<'v>) {
        match self.view() {
            View::Text(text, ScalarKind::String | ScalarKind::Token) if !text.is_empty() => sink.text(member, text),
            value => sink.one(member, value),
        }
    }

    #[cfg(feature = "arbitrary")]
    fn generate(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self>;

    #[cfg(feature = "schema")]
    fn describe_type() -> crate::describe::model::Type;
}

/// A complex type.
pub trait Element: Value + AnyElement {
    const SCHEMA: &'static Schema;

    /// An `Option` or a `Vec` for each member.
    type Slots;

    fn slots() -> Self::Slots;

    /// Reads a member into its slot, and says whether it was present.
    fn read_member(slots: &mut Self::Slots, key: Key, source: &mut Source<'_, '_>) -> Result<bool, Error>;

    /// [`Value::read_plain`] for a member.
    fn read_plain_member(slots: &mut Self::Slots, index: u8, text: &str) -> bool;

    /// The slot of the member that holds whole documents.
    fn documents(_slots: &mut Self::Slots) -> Option<&mut dyn Documents> {
        None
    }

    /// Checks the members, and takes them all for the value.
    fn finish(
        slots: &mut Self::Slots,
        extensions: &mut Extensions,
        slot: &mut Option<Self>,
        cx: &mut Context<'_>,
    ) -> Result<(), Error>;
}

/// An XSD choice.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a choice",
    note = "`#[oma(choice)]` needs an enum that derives `Choice`"
)]
pub trait Choice: Sized {
    const BRANCHES: &'static [Member];
    /// The variant that keeps an unknown branch.
    const OTHER: Option<fn(Node) -> Self>;

    fn read_branch(slot: &mut Option<Self>, branch: u8, source: &mut Source<'_, '_>) -> Result<bool, Error>;

    fn write_branch<'v>(&'v self, sink: &mut dyn Sink<'v>);

    #[cfg(feature = "arbitrary")]
    fn generate(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self>;

    #[cfg(feature = "schema")]
    const DESCRIBED: &'static [crate::describe::model::Field];
}
