//! What the derives' output calls. None of it is public API, and any of it may change.

pub use crate::document::Rooted;
pub use crate::error::{describe as describe_fault, steers_terminal};
#[cfg(feature = "arbitrary")]
pub use crate::generate::{
    entry as generate_entry, list as generate_list, member as generate_member, optional as generate_optional,
};
pub use crate::namespace::root;
pub use crate::read::json::{deserialize, deserialize_document};
pub use crate::read::members::{check_count, missing, other_branch, report_constraints};
pub use crate::read::{
    Batch, Context, Documents, List, Source, clear, fill, read_as, read_element, report_unset, unwrap_items,
};
pub use crate::roots::Roots;
pub use crate::scalar::enumeration::{Enumeration, from_text as enumeration_from_text, parse as parse_enumeration};
pub use crate::scan::find_byte;
pub use crate::schema::{Blank, Key, Label, Member, Place, Schema};
pub use crate::sort::{sort_by, sort_by_key};
pub use crate::tree::extensions::follow_items;
pub use crate::value::{Choice, Element, Value};
pub use crate::write::serialize::{serialize, serialize_document};
pub use crate::write::{AnyDocument, AnyElement, Sink, View};
pub use crate::{__if_arbitrary as if_arbitrary, __if_schema as if_schema, __scalar_traits as scalar_traits};

/// Also for the crates that write OpenAPI.
#[cfg(feature = "schema")]
pub mod describe {
    pub use crate::describe::json::{DIALECT, JsonSchemas};
    pub use crate::describe::model::{
        Complex, Entries, Field, Part, RootType, Type, add_roots, name, root_type, roots,
    };
    pub use crate::describe::simple::{TIME, enumeration};
    pub use crate::describe::text::{NOTICE, described, ordered, print, prose};
}

/// Keeps its input when the codec has the feature `schema`.
#[cfg(feature = "schema")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_schema {
    ($($tokens:tt)*) => { $($tokens)* };
}

#[cfg(not(feature = "schema"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_schema {
    ($($tokens:tt)*) => {};
}

/// Keeps its input when the codec has the `arbitrary` feature, which a derive cannot see.
#[cfg(feature = "arbitrary")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_arbitrary {
    ($($tokens:tt)*) => { $($tokens)* };
}

#[cfg(not(feature = "arbitrary"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_arbitrary {
    ($($tokens:tt)*) => {};
}

/// Implements serde's traits and `Arbitrary` for a scalar, through its text.
#[doc(hidden)]
#[macro_export]
macro_rules! __scalar_traits {
    ($name:ty) => {
        impl $crate::serde::Serialize for $name {
            fn serialize<S: $crate::serde::Serializer>(
                &self,
                serializer: S,
            ) -> ::core::result::Result<S::Ok, S::Error> {
                serializer.serialize_str(&$crate::Scalar::to_text(self))
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::serde::Deserializer<'de>>(
                deserializer: D,
            ) -> ::core::result::Result<Self, D::Error> {
                $crate::__private::deserialize(deserializer)
            }
        }

        $crate::__if_arbitrary! {
            impl<'a> $crate::arbitrary::Arbitrary<'a> for $name {
                fn arbitrary(u: &mut $crate::arbitrary::Unstructured<'a>) -> $crate::arbitrary::Result<Self> {
                    <Self as $crate::Scalar>::arbitrary(u)
                }
            }
        }
    };
}
