/// One operation of [`resource!`](crate::resource).
#[doc(hidden)]
#[macro_export]
macro_rules! __operation {
    // Query parameters and headers differ only in their place, so they are joined in one list.
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident $methods:tt $resource:ident $path:literal $fields:tt
        $(body $body:ident: $body_type:ty;)?
        $(constant_body $constant:ty;)?
        $(required_query { $($required:tt)* })?
        $(query {$(
            $(#[$query_attribute:meta])*
            $query_name:literal => $query:ident: $query_shape:ident<$($query_type:ident)::+>
                as $query_setter:ident;
        )*})?
        $(headers {$(
            $(#[$header_attribute:meta])*
            $header_name:literal => $header:ident: $header_shape:ident<$($header_type:ident)::+>
                as $header_setter:ident;
        )*})?
        response $($rest:tt)*
    ) => {
        $crate::__operation! {
            @expand [$(#[$attribute])*] [$visibility] $name $methods $resource $path $fields
            [$($body: $body_type)?] [$($constant)?]
            [$($($required)*)?]
            [
                $($(
                    [$(#[$query_attribute])*] Query query $query_name $query $query_shape
                    [$($query_type)::+] $query_setter
                )*)?
                $($(
                    [$(#[$header_attribute])*] Header header $header_name $header $header_shape
                    [$($header_type)::+] $header_setter
                )*)?
            ]
            $($rest)*
        }
    };

    (
        @expand [$($attribute:tt)*] [$visibility:vis] $name:ident [$($method:ident)+]
        $resource:ident $path:literal
        { $($(#[$field_attribute:meta])* $field:ident: $field_type:ty),* $(,)? }
        [$($body:ident: $body_type:ty)?] [$($constant:ty)?]
        [$(
            $(#[$required_attribute:meta])*
            $required_name:literal => $required:ident: $($required_type:ident)::+;
        )*]
        [$(
            [$($optional_attribute:tt)*] $place:ident $generate:ident $optional_name:literal
            $optional:ident $shape:ident [$($optional_type:tt)+] $setter:ident
        )*]
        $response:ty;
        $(scopes [$($scope:expr),* $(,)?];)?
        $(also_at [$($also:ty),* $(,)?];)?
        $(check $check:path;)?
        $(arbitrary $mend:path;)?
    ) => {
        $($attribute)*
        #[doc = ""]
        #[doc = concat!("`", $(stringify!($method), " ",)+ $path, "`")]
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        $visibility struct $name<R = $resource> {
            /// The resource, or after [`at`](Self::at) its URL.
            pub resource: R,
            $(
                /// The request's body.
                pub $body: $body_type,
            )?
            $($(#[$required_attribute])* pub $required: $($required_type)::+,)*
            $($($optional_attribute)* pub $optional: $shape<$($optional_type)+>,)*
        }

        #[allow(clippy::too_many_arguments, clippy::new_without_default, dead_code)]
        impl $name {
            /// The operation on the resource with these URL variables.
            $visibility fn new(
                $($field: impl ::core::convert::Into<$field_type>,)*
                $($body: impl ::core::convert::Into<$body_type>,)?
                $($required: $crate::__argument!($($required_type)::+),)*
            ) -> Self {
                Self::on($resource::new($($field),*), $($body,)? $($required,)*)
            }

            /// The operation on `resource`.
            $visibility fn on(
                resource: impl ::core::convert::Into<$resource>,
                $($body: impl ::core::convert::Into<$body_type>,)?
                $($required: $crate::__argument!($($required_type)::+),)*
            ) -> Self {
                Self {
                    resource: resource.into(),
                    $($body: $body.into(),)?
                    $($required: $required.into(),)*
                    $($optional: ::core::default::Default::default(),)*
                }
            }
        }

        #[allow(dead_code)]
        impl $name<$crate::AnyUri> {
            /// The operation at a URL that the server gave, absolute or relative to its root.
            $visibility fn at(
                url: impl ::core::convert::AsRef<str>,
                $($body: impl ::core::convert::Into<$body_type>,)?
                $($required: $crate::__argument!($($required_type)::+),)*
            ) -> Self {
                Self {
                    resource: url.as_ref().into(),
                    $($body: $body.into(),)?
                    $($required: $required.into(),)*
                    $($optional: ::core::default::Default::default(),)*
                }
            }
        }

        #[allow(dead_code, unused_variables)]
        impl<R> $name<R> {
            $($crate::__setter! { [$visibility] $setter $optional $shape $($optional_type)+ })*

            fn __write(
                &self,
                outgoing: &mut $crate::binding::Outgoing<'_>,
            ) -> ::core::result::Result<(), $crate::WriteError> {
                $($crate::__private::Place::Query($required_name).write(&self.$required, outgoing)?;)*
                $(
                    let place = $crate::__private::Place::$place($optional_name);
                    $crate::__private::Parameter::write(&self.$optional, place, outgoing)?;
                )*
                $(outgoing.body(&self.$body)?;)?
                $(outgoing.document(&<$constant as ::core::default::Default>::default())?;)?
                Ok(())
            }
        }

        // Both forms of the operation implement the trait, so `Name::read_response` would be
        // ambiguous if it were not inherent too.
        #[allow(dead_code)]
        impl $name {
            /// Its row of the route table.
            $visibility const ROUTE: $crate::Route = {
                const METHODS: &[$crate::http::Method] = &[$($crate::http::Method::$method),+];
                $crate::__private::route(
                    <$resource as $crate::Resource>::API,
                    stringify!($name),
                    $path,
                    METHODS,
                    &[$($($scope),*)?],
                    <$response as $crate::binding::Response<_>>::CONTENT,
                )
            };

            $crate::__response_functions! { [$visibility] $response }
        }

        impl $crate::__private::Declared for $name {
            fn __url(&self, server: &$crate::Server) -> ::core::option::Option<::std::string::String> {
                Some($crate::Resource::url(&self.resource, server).as_str().into())
            }
        }

        impl $crate::__private::Declared for $name<$crate::AnyUri> {
            fn __url(&self, server: &$crate::Server) -> ::core::option::Option<::std::string::String> {
                $crate::__private::link_url(self.resource.as_str(), server)
            }
        }

        impl $crate::Operation for $name {
            type Resource = $resource;
            type Response = $response;
            const ROUTE: $crate::Route = <$name>::ROUTE;

            $(fn check(&self) -> ::core::result::Result<(), $crate::Refusal> {
                $check(self)
            })?

            fn to_http(&self, server: &$crate::Server) -> $crate::__private::Written {
                $crate::Operation::check(self)?;
                let values = $crate::__private::Variables::to_values(&self.resource);
                $crate::__private::build(&<$name>::ROUTE, &values, server, &|to| self.__write(to))
            }

            $crate::__response_functions! { [] $response }
        }

        impl $crate::Operation for $name<$crate::AnyUri> {
            type Resource = $resource;
            type Response = $response;
            const ROUTE: $crate::Route = <$name>::ROUTE;

            fn check(&self) -> ::core::result::Result<(), $crate::Refusal> {
                let Ok(resource) = <$resource as $crate::Resource>::from_url(&self.resource) else {
                    return Ok(());
                };
                $crate::Operation::check(&$name {
                    resource,
                    $($body: self.$body.clone(),)?
                    $($required: self.$required.clone(),)*
                    $($optional: self.$optional.clone(),)*
                })
            }

            fn to_http(&self, server: &$crate::Server) -> $crate::__private::Written {
                $crate::Operation::check(self)?;
                let url: &str = self.resource.as_str();
                let also: &[&str] = &[$($(<$also as $crate::Resource>::PATH),*)?];
                $crate::__private::follow(&<$name>::ROUTE, also, url, server, &|to| self.__write(to))
            }

            $crate::__response_functions! { [] $response }
        }

        #[allow(unused_variables)]
        impl $crate::__private::ReadOperation for $name {
            fn read_content(
                resource: $resource,
                incoming: &$crate::binding::Incoming<'_>,
            ) -> ::core::result::Result<Self, $crate::Refusal> {
                $(incoming.body::<::core::option::Option<$constant>, _>()?;)?
                Ok(Self {
                    resource,
                    $($body: incoming.body::<$body_type, _>()?,)?
                    $($required: $crate::__private::Place::Query($required_name).require(incoming)?,)*
                    $($optional: $crate::__private::Parameter::read(
                        $crate::__private::Place::$place($optional_name),
                        incoming,
                    )?,)*
                })
            }
        }

        $crate::__if_arbitrary! {
            impl<'a> $crate::__private::Arbitrary<'a> for $name {
                fn arbitrary(
                    u: &mut $crate::__private::Unstructured<'a>,
                ) -> $crate::__private::Result<Self> {
                    #[allow(unused_mut)]
                    let mut operation: Self = Self {
                        resource: u.arbitrary()?,
                        $($required: $crate::__private::scalar(u)?,)*
                        $($optional: $crate::__generate!($shape $generate u),)*
                        $($body: u.arbitrary()?,)?
                    };
                    $($mend(&mut operation);)?
                    $crate::Operation::check(&operation)
                        .map_err(|_| $crate::__private::Error::IncorrectFormat)?;
                    Ok(operation)
                }
            }
        }
    };
}

/// The functions of [`Operation`](crate::Operation) that read and write its result.
#[doc(hidden)]
#[macro_export]
macro_rules! __response_functions {
    ([$($visibility:tt)*] $response:ty) => {
        /// Reads the result, tolerantly and within the default limits. Any response that is not
        /// one of the operation's results is an error.
        $($visibility)* fn read_response(
            response: $crate::http::Response<impl ::core::convert::Into<$crate::bytes::Bytes>>,
        ) -> ::core::result::Result<$response, $crate::ResponseError> {
            $crate::binding::read_response(response, &$crate::Options::new())
        }

        /// As `read_response`, with other options.
        $($visibility)* fn read_response_with(
            response: $crate::http::Response<impl ::core::convert::Into<$crate::bytes::Bytes>>,
            options: &$crate::Options,
        ) -> ::core::result::Result<$response, $crate::ResponseError> {
            $crate::binding::read_response(response, options)
        }

        /// Writes the result or the refusal, in the format that `request` asks for.
        $($visibility)* fn write_response(
            request: &$crate::http::Request<impl $crate::HttpBody>,
            result: ::core::result::Result<$response, $crate::Refusal>,
        ) -> $crate::http::Response<::std::vec::Vec<u8>> {
            $crate::binding::write_response(request, result, &$crate::Options::new())
        }

        /// As `write_response`, with other options.
        $($visibility)* fn write_response_with(
            request: &$crate::http::Request<impl $crate::HttpBody>,
            result: ::core::result::Result<$response, $crate::Refusal>,
            options: &$crate::Options,
        ) -> $crate::http::Response<::std::vec::Vec<u8>> {
            $crate::binding::write_response(request, result, options)
        }
    };
}

/// An arbitrary value for an optional or repeatable parameter.
#[doc(hidden)]
#[macro_export]
macro_rules! __generate {
    (Option $place:ident $u:ident) => {
        $crate::__private::$place($u, 1)?.pop()
    };
    (Vec $place:ident $u:ident) => {
        $crate::__private::$place($u, 3)?
    };
}

/// What a function takes for a parameter. An integer is taken as itself, or a literal would be an `i32`.
#[doc(hidden)]
#[macro_export]
macro_rules! __argument {
    (u8) => { u8 };
    (u16) => { u16 };
    (u32) => { u32 };
    (u64) => { u64 };
    (i8) => { i8 };
    (i16) => { i16 };
    (i32) => { i32 };
    (i64) => { i64 };
    ($type:ty) => { impl ::core::convert::Into<$type> };
}

/// The `with_` method of a parameter.
#[doc(hidden)]
#[macro_export]
macro_rules! __setter {
    ($visibility:tt $setter:ident $field:ident Option $($type:tt)+) => {
        $crate::__setter! { @ $visibility $setter $field (value: $crate::__argument!($($type)+)) Some(value.into()) }
    };
    ($visibility:tt $setter:ident $field:ident Vec $($type:tt)+) => {
        $crate::__setter! {
            @ $visibility $setter $field
            (values: impl ::core::iter::IntoIterator<Item = $crate::__argument!($($type)+)>)
            values.into_iter().map(::core::convert::Into::into).collect()
        }
    };
    (@ [$visibility:vis] $setter:ident $field:ident ($argument:ident: $type:ty) $value:expr) => {
        #[doc = concat!("Sets `", stringify!($field), "`.")]
        #[must_use]
        $visibility fn $setter(mut self, $argument: $type) -> Self {
            self.$field = $value;
            self
        }
    };
}
