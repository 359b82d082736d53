//! Every scalar is a member's type.

use std::borrow::Cow;

use super::{Scalar, ScalarKind};
use crate::Error;
use crate::read::Source;
use crate::schema::Blank;
use crate::value::Value;
use crate::write::View;

#[diagnostic::do_not_recommend]
impl<T: Scalar> Value for T {
    const SCALAR_KIND: Option<ScalarKind> = Some(T::KIND);
    const WHEN_OPTIONAL: Blank =
        if matches!(T::KIND, ScalarKind::String) { Blank::NullIsAbsent } else { Blank::Absent };

    #[inline]
    fn read(slot: &mut Option<Self>, source: &mut Source<'_, '_>) -> Result<bool, Error> {
        source.scalar(slot, T::KIND)
    }

    #[inline(never)]
    fn read_plain(slot: &mut Option<Self>, text: &str) -> bool {
        T::parse(text).map(|value| *slot = Some(value)).is_ok()
    }

    #[inline]
    fn view(&self) -> View<'_> {
        if const { matches!(T::KIND, ScalarKind::Number | ScalarKind::Time) } {
            return T::to_unsigned(self).map_or(View::Scalar(self), View::Unsigned);
        }
        match self.to_text() {
            Cow::Borrowed(text) => View::Text(text, T::KIND),
            Cow::Owned(_) => View::Scalar(self),
        }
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
