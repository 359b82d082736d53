//! Every scalar is a member's type.

use serde::de::MapAccess;

use super::Scalar;
use crate::read::{self, Context, XmlReader};
use crate::value::{Atom, Value};
use crate::write::{JsonWriter, XmlWriter};
use crate::{Error, Node};

#[diagnostic::do_not_recommend]
impl<T: Scalar> Value for T {
    const IS_SCALAR: bool = true;

    #[inline]
    fn read_xml(reader: &mut XmlReader<'_>) -> Result<Option<Self>, Error> {
        read::xml::scalar(reader)
    }

    #[inline]
    fn read_atom(atom: Atom<'_>, cx: &mut Context<'_>) -> Result<Option<Self>, Error> {
        read::atom::scalar(atom, cx)
    }

    fn read_object<'de, A: MapAccess<'de>>(
        object: A,
        cx: &mut Context<'_>,
    ) -> Result<Option<Self>, A::Error> {
        read::json::scalar_object(object, cx)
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
}
