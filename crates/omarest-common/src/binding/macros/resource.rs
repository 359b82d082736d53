/// Declares a resource and its operations, as they stand on its page of a specification.
///
/// ```
/// use omarest_common::codec::{Element, Extensions, Namespace};
/// use omarest_common::{Address, Api, ApiRequest, Created, Operation, Server};
///
/// const SMS: Namespace = Namespace::new("sms", "urn:oma:xml:rest:netapi:sms:1");
/// const API: Api = Api::new("smsmessaging", "v1").with_user_variable("senderAddress");
///
/// #[derive(Clone, Debug, PartialEq, Eq, Element)]
/// #[oma(root = "outboundSMSTextMessage", namespace = SMS)]
/// pub struct Text {
///     pub message: String,
///     pub extensions: Extensions,
/// }
///
/// omarest_common::resource! {
///     /// A sender's outbound messages.
///     pub struct Outbox(API, "/outbound/{senderAddress}/requests") {
///         /// The sender.
///         sender: Address,
///     }
///
///     /// Sends a message.
///     POST SendText {
///         body text: Text;
///         query {
///             /// How urgent it is.
///             "priority" => priority: Option<u32> as with_priority;
///         }
///         response Created<Text>;
///         scopes ["oma_rest_sms.out"];
///     }
/// }
///
/// omarest_common::requests! {
///     /// Any request.
///     pub enum Request { SendText }
/// }
///
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let send = SendText::new("tel:+19585550100", Text::new("Hello")).with_priority(1);
/// let request = send.to_http(&Server::new("https://example.com")?)?;
/// assert_eq!(request.uri().path(), "/smsmessaging/v1/outbound/tel%3A%2B19585550100/requests");
/// assert_eq!(Request::from_http(&request)?, Request::SendText(send));
/// # Ok(()) }
/// ```
///
/// # The resource
///
/// The path is what follows the API's version. The fields fill its variables in order; each is a
/// [`Scalar`](crate::codec::Scalar), a [`variables!`](crate::variables) struct or another
/// resource. The struct implements [`Resource`](crate::Resource) and all that `variables!` gives.
///
/// # An operation
///
/// It starts with its method, or several: `POST | DELETE BulkDelete`. Its lines stand in this
/// order, and all but `response` are optional.
///
/// | Line | Meaning |
/// |---|---|
/// | `body name: Type;` | A [`Body`](crate::binding::Body) |
/// | `constant_body Type;` | In place of `body`: a document that says nothing. Its `Default` is sent, and it may be absent on reading |
/// | `required_query { "name" => field: Type; }` | Mandatory query parameters, each a `Scalar`. Name a generic type through an alias |
/// | `query { "name" => field: Option<Type> as with_field; }` | Other query parameters, each an `Option` or a `Vec`. An empty one is not set, unless reading is strict, it is in a `Vec` of text or its type gives it a meaning |
/// | `headers { ... }` | Headers, written as in `query` |
/// | `response Type;` | A [`Response`](crate::binding::Response) |
/// | `scopes [A, B];` | OAuth scopes, any one of which allows it. An entry of several names with spaces between needs them all |
/// | `also_at [Other];` | Other resources that take this same request, whose URLs `at` accepts too |
/// | `check function;` | `fn(&Self) -> Result<(), Refusal>`: the rules on what it may hold |
/// | `arbitrary function;` | `fn(&mut Self)`: makes a generated value pass `check` |
///
/// It becomes a struct that implements [`Operation`](crate::Operation), with a public field
/// `resource` and one for the body and each parameter. `new` takes the resource's fields, the body
/// and the mandatory parameters. `on` takes a whole resource in place of its fields, and `at` takes
/// a URL that the server gave. `to_http` refuses one that has the form of another resource of the API.
///
/// If the calling crate has a feature `arbitrary` that turns on this crate's, resources and
/// operations implement `Arbitrary`.
#[macro_export]
macro_rules! resource {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $resource:ident($api:path, $path:literal) $fields:tt
        $($(#[$operation_attribute:meta])* $($method:ident)|+ $operation:ident { $($lines:tt)* })*
    ) => {
        $crate::variables! {
            $(#[$attribute])*
            #[doc = ""]
            #[doc = concat!("`", $path, "`")]
            $visibility struct $resource $fields
        }

        impl $crate::Resource for $resource {
            const API: &'static $crate::Api = &$api;
            const PATH: &'static str = $path;
        }

        $crate::__private::submit! { $crate::__private::Template { api: &$api, path: $path } }

        const _: () = assert!(
            <$resource as $crate::__private::Variables>::COUNT
                == $crate::__private::count_variables($path),
            concat!("the fields of ", stringify!($resource), " do not match the variables of its path"),
        );

        $($crate::__operation! {
            $(#[$operation_attribute])*
            $visibility struct $operation [$($method)+] $resource $path $fields
            $($lines)*
        })*
    };
}

/// Declares a struct that stands for several consecutive URL variables, such as a store and a box,
/// for use as one field of a [`resource!`](crate::resource).
///
/// Its fields are public. It gets `new`, `Clone`, `Debug`, `Eq`, `Ord`, `Hash`, `From<&Self>`, and
/// serde as the list of its variables.
///
/// ```
/// omarest_common::variables! {
///     /// A box in a store.
///     pub struct Mailbox {
///         /// The store.
///         store_name: String,
///         /// The box's owner.
///         box_id: omarest_common::Address,
///     }
/// }
///
/// assert_eq!(Mailbox::new("base", "tel:+19585550100").store_name, "base");
/// ```
#[macro_export]
macro_rules! variables {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$field_attribute:meta])* $field:ident: $type:ty),* $(,)?
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        $visibility struct $name {
            $($(#[$field_attribute])* pub $field: $type,)*
        }

        impl $name {
            /// Takes the variables in the URL's order.
            #[allow(clippy::new_without_default)]
            $visibility fn new($($field: impl ::core::convert::Into<$type>),*) -> Self {
                Self { $($field: $field.into()),* }
            }
        }

        impl ::core::convert::From<&$name> for $name {
            fn from(value: &Self) -> Self {
                value.clone()
            }
        }

        #[allow(unused_variables)]
        impl $crate::__private::Variables for $name {
            const COUNT: usize = 0 $(+ <$type as $crate::__private::Variables>::COUNT)*;

            fn read(
                values: &mut $crate::__private::Values,
            ) -> ::core::result::Result<Self, $crate::UrlError> {
                Ok(Self { $($field: $crate::__private::Variables::read(values)?),* })
            }

            fn write(&self, values: &mut ::std::vec::Vec<::std::string::String>) {
                $($crate::__private::Variables::write(&self.$field, values);)*
            }
        }

        impl $crate::codec::serde::Serialize for $name {
            fn serialize<S: $crate::codec::serde::Serializer>(
                &self,
                serializer: S,
            ) -> ::core::result::Result<S::Ok, S::Error> {
                $crate::__private::serialize_variables(self, serializer)
            }
        }

        impl<'de> $crate::codec::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::codec::serde::Deserializer<'de>>(
                deserializer: D,
            ) -> ::core::result::Result<Self, D::Error> {
                $crate::__private::deserialize_variables(deserializer)
            }
        }

        $crate::__if_arbitrary! {
            #[allow(unused_variables)]
            impl $crate::__private::ArbitraryVariables for $name {
                fn generate(
                    u: &mut $crate::__private::Unstructured<'_>,
                ) -> $crate::__private::Result<Self> {
                    Ok(Self { $($field: $crate::__private::ArbitraryVariables::generate(u)?),* })
                }
            }

            impl<'a> $crate::__private::Arbitrary<'a> for $name {
                fn arbitrary(
                    u: &mut $crate::__private::Unstructured<'a>,
                ) -> $crate::__private::Result<Self> {
                    $crate::__private::ArbitraryVariables::generate(u)
                }
            }
        }
    };
}
