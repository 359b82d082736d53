//! Every scalar is a member's type.

use serde::de::MapAccess;

use super::{Scalar, ScalarKind};
use crate::read::{self, Context, XmlReader};
use crate::schema::Blank;
use crate::value::{Atom, Value};
use crate::write::{JsonWriter, XmlWriter};
use crate::{Error, Node};

#[diagnostic::do_not_recommend]
impl<T: Scalar> Value for T {
    const IS_SCALAR: bool = true;
    const WHEN_OPTIONAL: Blank =
        if matches!(T::KIND, ScalarKind::String) { Blank::NullIsAbsent } else { Blank::Absent };

    #[inline]
    fn is_empty_text(&self) -> bool {
        matches!(T::KIND, ScalarKind::String | ScalarKind::Token) && self.to_text().is_empty()
    }

    #[inline]
    fn read_xml(slot: &mut Option<Self>, reader: &mut XmlReader<'_>) -> Result<bool, Error> {
        read::xml::scalar(slot, reader)
    }

    #[inline(always)]
    fn read_atom(slot: &mut Option<Self>, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<bool, Error> {
        read::atom::scalar(slot, atom, cx)
    }

    fn read_object<'de, A: MapAccess<'de>>(
        slot: &mut Option<Self>,
        object: A,
        cx: &mut Context<'_>,
    ) -> Result<bool, A::Error> {
        read::json::scalar_object(object, T::EXPECTED, &mut |atom, cx| read::atom::any_scalar(slot, atom, cx), cx)
    }

    #[inline]
    fn write_xml(&self, unknown: &[Node], writer: &mut XmlWriter<'_>) -> Result<(), Error> {
        writer.scalar(self, unknown)
    }

    #[inline]
    fn write_json(&self, unknown: &[Node], writer: &mut JsonWriter<'_>) {
        writer.scalar(self, unknown);
    }

    #[cfg(feature = "arbitrary")]
    fn generate(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        <Self as Scalar>::arbitrary(u)
    }

    #[cfg(feature = "schema")]
    fn describe_type() -> crate::describe::model::Type {
        crate::describe::model::Type::Simple { simple: T::simple_type(), may_be_null: T::KIND == ScalarKind::String }
    }
}
