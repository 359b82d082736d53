//! The macros' manual. Their code is in `omarest-derive`, and each is called with `$crate` so that its
//! expansion finds this crate under any name.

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
/// Fields that fill too few or too many variables do not compile:
///
/// ```compile_fail,E0080
/// # const API: omarest_common::Api = omarest_common::Api::new("notes", "v1");
/// omarest_common::resource! { struct Note(API, "/{userId}/notes/{noteId}") { note_id: String } }
/// ```
///
/// # An operation
///
/// It starts with its method, or several: `POST | DELETE BulkDelete`. A method stands once on a
/// resource. The lines stand in this order, and all but `response` are optional.
///
/// | Line | Meaning |
/// |---|---|
/// | `body name: Type;` | A [`Body`](crate::binding::Body) |
/// | `constant_body Type;` | In place of `body`: a document that says nothing. Its `Default` is sent, and it may be absent on reading |
/// | `required_query { "name" => field: Type; }` | Mandatory query parameters, each a `Scalar` |
/// | `query { "name" => field: Option<Type> as with_field; }` | Other query parameters, each an `Option` or a `Vec`. An empty one is not set, unless reading is strict, it is in a `Vec` of text or its type gives it a meaning |
/// | `headers { ... }` | Headers, written as in `query` |
/// | `response Type;` | A [`Response`](crate::binding::Response) |
/// | `scopes [A, B];` | OAuth scopes, any one of which allows it. An entry of several names with spaces between needs them all |
/// | `also_at [Other];` | Other resources that take this same request, whose URLs `at` accepts too |
/// | `safe;` | A POST that changes nothing, such as a search, which a client may therefore repeat |
/// | `check function;` | `fn(&Self) -> Result<(), Refusal>`: the rules on what it may hold |
/// | `arbitrary function;` | `fn(&mut Self)`: makes a generated value pass `check` |
///
/// It becomes a struct that implements [`Operation`](crate::Operation), with a public field
/// `resource` and one for the body and each parameter. `new` takes the resource's fields, the body
/// and the mandatory parameters. `on` takes a whole resource in place of its fields, and `at` takes
/// a URL that the server gave. `to_http` refuses one that has the form of another resource of the API; see
/// [`Api::with_routes`](crate::Api::with_routes).
///
/// ```compile_fail
/// # const API: omarest_common::Api = omarest_common::Api::new("notes", "v1");
/// omarest_common::resource! {
///     struct Notes(API, "/notes") {}
///     GET List { response (); }
///     GET Count { response (); } // error: `List` already has GET on this resource
/// }
/// ```
///
/// If the calling crate has a feature `arbitrary` that turns on this crate's, resources and
/// operations implement `Arbitrary`.
#[macro_export]
macro_rules! resource {
    ($($declaration:tt)*) => {
        $crate::__private::resource! { $crate $($declaration)* }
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
    ($($declaration:tt)*) => {
        $crate::__private::variables! { $crate $($declaration)* }
    };
}

/// Declares the enum of an API's operations, and with it the route table.
///
/// Each operation becomes a variant of its own name. The enum implements
/// [`ApiRequest`](crate::ApiRequest) and `From` each operation. See [`resource!`](crate::resource)
/// for an example.
///
/// Two operations with the same method and path do not compile, since a request can reach only one:
///
/// ```compile_fail,E0080
/// # const API: omarest_common::Api = omarest_common::Api::new("notes", "v1");
/// omarest_common::resource! { struct Notes(API, "/notes") {} GET List { response (); } }
/// omarest_common::resource! { struct Total(API, "/notes") {} GET Count { response (); } }
/// omarest_common::requests! { enum Request { List, Count } }
/// ```
#[macro_export]
macro_rules! requests {
    ($($declaration:tt)*) => {
        $crate::__private::requests! { $crate $($declaration)* }
    };
}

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
///
/// Variants of one status are tried in order. One that could never be read gets a warning:
///
/// ```compile_fail
/// #![deny(warnings)]
/// omarest_common::response! { pub enum Deleted { 204 => Now, 204 => Earlier } }
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! response {
    ($($declaration:tt)*) => {
        $crate::__private::response! { $crate $($declaration)* }
    };
}
