//! The derive macros, documented here so that their examples can use the codec.

/// Declares an XSD choice: an enum with one variant for each branch, which a field marked
/// `#[oma(choice)]` holds.
///
/// ```
/// # use omarest_codec::*;
/// #[derive(Debug, PartialEq, Choice)]
/// enum Payment {
///     Amount(Decimal),
///     #[oma(name = "code", alias = "tariff")]
///     Tariff(String),
///     #[oma(other)]
///     Other(Node),
/// }
///
/// assert_eq!(Payment::from(Decimal::new(5, 1)), Payment::Amount("0.5".parse()?));
/// # Ok::<(), ScalarError>(())
/// ```
///
/// A branch's name is its variant's with a small first letter, unless `name` gives another.
/// Where a mandatory choice has none of its branches, the `other` variant takes the first
/// unknown element; without that variant, reading fails. Each branch whose type no other has
/// gets a `From`.
///
/// A `null` branch gives way to any other that is sent. One marked `#[oma(yields)]` does so when
/// it is an empty string too.
pub use omarest_derive::Choice;
/// Declares a set of documents: an enum that reads whichever of its variants' roots it is given.
///
/// ```
/// # use omarest_codec::*;
/// # const DEMO: Namespace = Namespace::new("demo", "urn:example:demo");
/// # #[derive(Element)] #[oma(root = "ping", namespace = DEMO)] struct Ping { extensions: Extensions }
/// # #[derive(Element)] #[oma(root = "pong", namespace = DEMO)] struct Pong { extensions: Extensions }
/// #[derive(Document)]
/// enum Signal {
///     Ping(Ping),
///     Pong(Pong),
/// }
///
/// assert!(matches!(Signal::from_json(r#"{"pong": null}"#)?, Signal::Pong(_)));
/// # Ok::<(), Error>(())
/// ```
///
/// A variant can hold another set. Of two roots with one name, XML takes the one in its
/// namespace and JSON the first. With serde, a set is an object whose one key is the root.
///
/// A variant that holds a list of documents can be marked `#[oma(takes = f)]`, with
/// `fn(&str) -> bool`. A body that is unknown or unreadable is then read as such a list of one, if
/// `f` accepts the name of its root.
pub use omarest_derive::Document;
/// Declares a complex type: a struct whose fields are its members in schema order, and one
/// [`Extensions`](crate::Extensions) for those that it does not know.
///
/// A field is `T` (exactly one), `Option<T>` or `Vec<T>`, where `T` is a
/// [`Scalar`](crate::Scalar), an [`Enumeration`] or another `Element`. Its name on the wire is
/// its own in camelCase.
///
/// ```
/// # use omarest_codec::*;
/// const DEMO: Namespace = Namespace::new("demo", "urn:example:demo");
///
/// #[derive(Debug, PartialEq, Element)]
/// #[oma(root = "weight", namespace = DEMO)]
/// struct Weight {
///     #[oma(attribute)]
///     unit: Option<Token>,
///     #[oma(text)]
///     value: Decimal,
///     extensions: Extensions,
/// }
///
/// let weight = Weight::new(12);
/// assert_eq!(weight.to_json(), r#"{"weight":"12"}"#);
/// assert_eq!(weight.with_unit("t").to_json(), r#"{"weight":{"unit":"t","$t":"12"}}"#);
/// ```
///
/// The type gets `new` with its mandatory members, `with_*` for the others, and `Default` if
/// `new` takes nothing. It gets `Serialize` and `Deserialize` as its JSON without the root
/// wrapper, for any self-describing serde format, and `Arbitrary` with the `arbitrary` feature.
/// Do not derive those yourself.
///
/// # `#[oma(...)]` on the struct
///
/// | Option | Meaning |
/// |---|---|
/// | `root = "name", namespace = CONST` | It can be a whole body, and implements [`Document`](trait@crate::Document) |
/// | `alias = "name"` | Another name for the root: read, as a deviation. It can repeat |
/// | `qualified` | The root's descendants are in its namespace too |
/// | `no_new` | No `new` and no `Default` |
/// | `normalize = f` | `fn(&mut Self)`, run on each value that is read or generated |
/// | `unset = f` | `fn(&mut Self) -> bool`, run before that: takes out members whose emptiness has no meaning beside the others, and says whether there were any |
/// | `check = f` | `fn(&Self) -> Vec<String>`: a deviation for each message |
/// | `arbitrary = f` | `fn(&mut Self)`, which makes a generated value pass `check` |
/// | `crate = path` | The codec's path, if no omarest crate is a direct dependency |
///
/// # `#[oma(...)]` on a field
///
/// | Option | Meaning |
/// |---|---|
/// | `name = "resourceURL"` | The name on the wire. An attribute can be `xml:lang` |
/// | `alias = "name"` | Another name: read, as a deviation. It can repeat |
/// | `old_name = "name", from = T` | An alias under which the member was a `T`; it needs `From<T>` |
/// | `attribute` | An XML attribute |
/// | `text` | Simple content, `$t` in JSON. The other fields are attributes |
/// | `choice` | The field's type derives [`Choice`] |
/// | `documents` | The first field is a `Vec` of [`Entry`](crate::Entry): whole documents, in order |
/// | `min = 1, max = 2` | A list's bounds. Outside them it is kept, as a deviation |
/// | `write_empty` | Structure-aware JSON has this list as `[]` when it is empty |
/// | `required` | An `Option` that the schema requires: its absence is a deviation |
/// | `not_empty` | An empty string is no member or item, as for an identifier |
/// | `null_is_empty` | `null` is the empty value, not the absence of an optional member or of a list's items |
/// | `batch` | A list of elements that [keeps](crate::Extensions::unreadable) an unreadable item and reads the rest |
/// | `all_or_nothing` | No list within this member or branch does so |
/// | `wrapped = "name"` | A list of scalars whose items may stand in elements of this name within one item |
/// | `xsi_type = f` | `fn(&Self) -> Option<&'static str>`: the member's `xsi:type` in XML |
/// | `xsi_types = NAMES` | With it, a constant array of every such name, for the XSD |
/// | `wildcard` | On the `Extensions`: elements of other namespaces are no deviation |
pub use omarest_derive::Element;
/// Declares an enumeration that keeps the values that it does not list.
///
/// ```
/// # use omarest_codec::*;
/// #[derive(Debug, PartialEq, Enumeration)]
/// enum Network {
///     Fixed,
///     #[oma(name = "GSM", alias = "2G")]
///     Gsm,
///     #[oma(other)]
///     Other(Unrecognized),
/// }
///
/// assert_eq!(Network::from("gsm"), Network::Gsm);
/// assert_eq!(Network::from("Satellite").as_str(), "Satellite");
/// ```
///
/// It gets [`Scalar`](crate::Scalar), `as_str`, `Display`, `From<&str>`, `FromStr` and serde's traits.
pub use omarest_derive::Enumeration;
