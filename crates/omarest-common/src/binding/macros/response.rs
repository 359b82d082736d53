/// Declares the result of an operation that has several, told apart by status.
///
/// ```
/// use omarest_common::{ResourceReference, SeeOther};
///
/// omarest_common::response! {
///     /// What became of a session.
///     pub enum Session {
///         /// It goes on.
///         200 => Active(ResourceReference),
///         /// The user has left it.
///         204 => Left,
///         /// Another session has replaced it.
///         303 => Replaced(SeeOther),
///     }
/// }
/// ```
///
/// A variant holds nothing or any [`Response`](crate::binding::Response). `404 => NotSet with
/// Empty` holds nothing but has a constant body, the document's `Default`; on an error status that
/// body must be present, since it tells the result from a proxy's 404.
///
/// A `requestError` is always an error. A 2xx that fits no variant of its own status is read as the
/// first other 2xx variant that it fits.
#[macro_export]
macro_rules! response {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident {$(
            $(#[$variant_attribute:meta])*
            $status:literal => $variant:ident $(($type:ty))? $(with $constant:ty)?
        ),+ $(,)?}
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant)]
        $visibility enum $name {$(
            $(#[$variant_attribute])*
            #[doc = ""]
            #[doc = concat!("Status ", $status, ".")]
            $variant $(($type))?,
        )+}

        impl $crate::binding::Response for $name {
            #[allow(unused_variables)]
            fn read(
                incoming: &$crate::binding::Incoming<'_>,
            ) -> ::core::result::Result<Self, $crate::ResponseError> {
                $crate::__private::read_alternatives(incoming, &[$($crate::__private::Alternative {
                    status: $status,
                    has_value: $crate::__first!($(true [$type])? false),
                    read: |incoming| {
                        $($crate::__private::read_constant::<$constant>(incoming)?;)?
                        Ok(Self::$variant $((incoming.response::<$type, _>()?))?)
                    },
                }),+])
            }

            fn write(
                self,
                outgoing: &mut $crate::binding::Outgoing<'_>,
            ) -> ::core::result::Result<(), $crate::WriteError> {
                match self {$(
                    Self::$variant $(($crate::__first!(value $type)))? => {
                        outgoing.set_status(const { $crate::__private::status($status) });
                        $(outgoing.document(&<$constant as ::core::default::Default>::default())?;)?
                        $(outgoing.response($crate::__first!(value $type))?;)?
                    }
                )+}
                Ok(())
            }
        }

        $crate::__if_arbitrary! {
            impl<'a> $crate::__private::Arbitrary<'a> for $name {
                #[allow(unused_variables)]
                fn arbitrary(
                    u: &mut $crate::__private::Unstructured<'a>,
                ) -> $crate::__private::Result<Self> {
                    $crate::__private::one_of(
                        u,
                        &[$(|u| Ok(Self::$variant $((u.arbitrary::<$type>()?))?)),+],
                    )
                }
            }
        }
    };
}
