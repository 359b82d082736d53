//! The traits between a declared type and the readers and writers.
//!
//! The derive implements [`Element`] and [`Choice`], which only route: a name to a key, a key to
//! a field. The formats implement [`Source`] and [`Sink`], and hold the rules.

#![allow(clippy::exhaustive_enums, clippy::exhaustive_structs, reason = "only the derives name these")]

use serde::de::{MapAccess, SeqAccess};

use crate::read::{Batch, Context, XmlReader};
use crate::schema::{Blank, Key, Member, Schema};
use crate::write::{JsonWriter, XmlWriter};
use crate::{Document, Entry, Error, Extensions, Node, Scalar};

/// A value with no structure, as the input spelt it.
#[derive(Clone, Copy, Debug)]
pub enum Atom<'a> {
    Null,
    /// XML text, where empty is the same as `null`.
    Text(&'a str),
    /// A JSON string.
    String(&'a str),
    Unsigned(u64),
    /// Any other JSON number.
    Number(&'a str),
    Boolean(bool),
}

/// A type that a member can have. A reader fills an empty slot, which saves moving the value
/// up through each call, and returns false instead for a `null` that means "absent".
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a member",
    label = "not a member type",
    note = "derive `Element` or `Enumeration` for it, or implement `Scalar`; mark a `Choice` with `#[oma(choice)]`"
)]
pub trait Value: Sized {
    const IS_SCALAR: bool;

    /// What a blank means for an optional member of this type, unless the member says otherwise.
    const WHEN_OPTIONAL: Blank;

    /// Whether this is a scalar with no text.
    #[inline]
    fn is_empty_text(&self) -> bool {
        false
    }

    /// Reads from just after a start tag through its end tag.
    fn read_xml(slot: &mut Option<Self>, reader: &mut XmlReader<'_>) -> Result<bool, Error>;

    fn read_atom(slot: &mut Option<Self>, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<bool, Error>;

    fn read_object<'de, A: MapAccess<'de>>(
        slot: &mut Option<Self>,
        object: A,
        cx: &mut Context<'_>,
    ) -> Result<bool, A::Error>;

    fn read_array<'de, A: SeqAccess<'de>>(
        slot: &mut Option<Self>,
        array: A,
        cx: &mut Context<'_>,
    ) -> Result<bool, A::Error> {
        crate::read::json::array_of_one(slot, array, cx)
    }

    /// Writes what follows the name of a start tag, up to the end tag. `unknown` is what was
    /// found on a scalar, which has no [`Extensions`] of its own.
    fn write_xml(&self, unknown: &[Node], writer: &mut XmlWriter<'_>) -> Result<(), Error>;

    fn write_json(&self, unknown: &[Node], writer: &mut JsonWriter<'_>);

    #[cfg(feature = "arbitrary")]
    fn generate(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self>;

    #[cfg(feature = "schema")]
    fn describe_type() -> crate::describe::model::Type;
}

/// A complex type.
pub trait Element: Value {
    const SCHEMA: &'static Schema;

    /// An `Option` or a `Vec` for each member.
    type Slots;

    fn slots() -> Self::Slots;

    /// Finds a member by its exact name.
    fn find(name: &str) -> Option<Key>;

    /// Reads a member into its slot, and says whether it was present.
    fn read_member<S: Source>(slots: &mut Self::Slots, key: Key, source: S) -> Result<bool, S::Error>;

    fn finish(slots: Self::Slots, extensions: Extensions, cx: &mut Context<'_>) -> Result<Self, Error>;

    /// Hands over the attributes, then the other members in order.
    fn write_members<S: Sink>(&self, sink: &mut S) -> Result<(), S::Error>;

    fn extensions(&self) -> &Extensions;

    fn extensions_mut(&mut self) -> &mut Extensions;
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

    fn find(name: &str) -> Option<u8>;

    fn read_branch<S: Source>(slot: &mut Option<Self>, branch: u8, source: S) -> Result<bool, S::Error>;

    fn write_branch<S: Sink>(&self, sink: &mut S) -> Result<(), S::Error>;

    #[cfg(feature = "arbitrary")]
    fn generate(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self>;

    #[cfg(feature = "schema")]
    const DESCRIBED: &'static [crate::describe::model::Field];
}

/// The input, standing at a member.
pub trait Source: Sized {
    type Error;

    fn one<T: Value>(self, slot: &mut Option<T>) -> Result<bool, Self::Error>;

    fn many<T: Value>(self, list: &mut Vec<T>) -> Result<bool, Self::Error>;

    /// As `many`, keeping an item that cannot be read where that is allowed.
    fn batch<T: Element>(self, batch: &mut Batch<T>) -> Result<bool, Self::Error> {
        self.many(batch.items())
    }

    /// Reads the member as a whole document, or keeps it as a node if `D` has no such root.
    fn documents<D: Document>(self, list: &mut Vec<Entry<D>>) -> Result<bool, Self::Error>;
}

/// Reads a member as a `T`, and fills the slot with what `convert` makes of it.
#[inline]
pub fn read_as<T: Value, U, S: Source>(
    slot: &mut Option<U>,
    source: S,
    convert: impl FnOnce(T) -> U,
) -> Result<bool, S::Error> {
    let mut read = None;
    source.one(&mut read)?;
    let Some(value) = read else { return Ok(false) };
    *slot = Some(convert(value));
    Ok(true)
}

/// Whether an optional member would be read back as absent, and so is not written.
#[inline(always)]
pub fn is_unset<T: Value>(member: &'static Member, value: &T, extensions: &Extensions) -> bool {
    matches!(member.label.blank, Blank::Absent)
        && value.is_empty_text()
        && extensions.on_member(member.name, 0).is_empty()
}

/// The output, standing inside an element.
pub trait Sink {
    type Error;

    fn attribute<T: Scalar>(&mut self, member: &'static Member, value: &T) -> Result<(), Self::Error>;

    fn text<T: Scalar>(&mut self, value: &T) -> Result<(), Self::Error>;

    fn one<T: Value>(&mut self, member: &'static Member, value: &T) -> Result<(), Self::Error>;

    /// As `one`, naming the value's type with `xsi:type` in XML.
    fn typed<T: Element>(
        &mut self,
        member: &'static Member,
        value: &T,
        type_name: Option<&'static str>,
    ) -> Result<(), Self::Error>;

    fn many<T: Value>(&mut self, member: &'static Member, values: &[T]) -> Result<(), Self::Error>;

    fn documents<D: Document>(&mut self, entries: &[Entry<D>]) -> Result<(), Self::Error>;

    fn node(&mut self, node: &Node) -> Result<(), Self::Error>;
}
