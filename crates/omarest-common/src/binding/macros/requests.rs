/// Declares the enum of an API's operations, and with it the route table.
///
/// Each operation becomes a variant of its own name. The enum implements
/// [`ApiRequest`](crate::ApiRequest) and `From` each operation. See [`resource!`](crate::resource)
/// for an example.
#[macro_export]
macro_rules! requests {
    ($(#[$attribute:meta])* $visibility:vis enum $name:ident { $($operation:ident),+ $(,)? }) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant)]
        $visibility enum $name {
            $(
                #[doc = concat!("See [`", stringify!($operation), "`].")]
                $operation($operation),
            )+
        }

        $(impl ::core::convert::From<$operation> for $name {
            fn from(operation: $operation) -> Self {
                Self::$operation(operation)
            }
        })+

        impl $crate::ApiRequest for $name {
            const ROUTES: &'static [$crate::Route] = &[$(<$operation as $crate::Operation>::ROUTE),+];

            fn to_http(
                &self,
                server: &$crate::Server,
            ) -> $crate::__private::Written {
                match self {
                    $(Self::$operation(operation) => $crate::Operation::to_http(operation, server),)+
                }
            }

            fn route(&self) -> &'static $crate::Route {
                match self {
                    $(Self::$operation(_) => &<$operation as $crate::Operation>::ROUTE,)+
                }
            }

            fn read(
                name: &str,
                values: &mut $crate::__private::Values,
                incoming: &$crate::binding::Incoming<'_>,
            ) -> ::core::result::Result<Self, $crate::Refusal> {
                $(if name == <$operation as $crate::Operation>::ROUTE.operation() {
                    return $crate::__private::read_operation(values, incoming).map(Self::$operation);
                })+
                unreachable!("the name comes from this enum's own route table")
            }

            fn values(&self) -> ::std::vec::Vec<::std::string::String> {
                match self {
                    $(Self::$operation(operation) => {
                        $crate::__private::Variables::to_values(&operation.resource)
                    })+
                }
            }

            fn retarget(
                &mut self,
                values: &mut $crate::__private::Values,
            ) -> ::core::result::Result<(), $crate::Refusal> {
                match self {
                    $(Self::$operation(operation) => {
                        $crate::__private::retarget(operation, values, |it| &mut it.resource)
                    })+
                }
            }
        }

        $crate::__if_arbitrary! {
            impl<'a> $crate::__private::Arbitrary<'a> for $name {
                fn arbitrary(
                    u: &mut $crate::__private::Unstructured<'a>,
                ) -> $crate::__private::Result<Self> {
                    $crate::__private::one_of(u, &[$(|u| u.arbitrary().map(Self::$operation)),+])
                }
            }
        }
    };
}
