//! What the macros are told, with nothing of how it is expanded. Doc comments are among the `attributes`.

use proc_macro2::TokenStream;
use syn::{Attribute, Ident, LitStr, Path, Type, Visibility};

/// What stands before a declared type's content.
pub(crate) struct Head {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) visibility: Visibility,
    pub(crate) name: Ident,
}

/// `variables!`, and the struct of a resource.
pub(crate) struct Variables {
    pub(crate) head: Head,
    pub(crate) fields: Vec<Field>,
}

pub(crate) struct Field {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) name: Ident,
    pub(crate) ty: Type,
}

/// `resource!`
pub(crate) struct Resource {
    pub(crate) variables: Variables,
    /// A constant of the type `Api`.
    pub(crate) api: Path,
    pub(crate) path: LitStr,
    pub(crate) operations: Vec<Operation>,
    /// A name for an operation's type parameter that hides no name in the declaration.
    pub(crate) type_parameter: Ident,
}

pub(crate) struct Operation {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) methods: Vec<Ident>,
    pub(crate) name: Ident,
    pub(crate) body: Option<Body>,
    /// The mandatory ones come first.
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) response: Type,
    /// Expressions with commas between them.
    pub(crate) scopes: TokenStream,
    pub(crate) also_at: Vec<Type>,
    pub(crate) is_safe: bool,
    pub(crate) check: Option<Path>,
    pub(crate) arbitrary: Option<Path>,
}

pub(crate) enum Body {
    Field {
        name: Ident,
        ty: Type,
    },
    /// A document whose `Default` is sent.
    Constant(Type),
}

pub(crate) struct Parameter {
    pub(crate) place: Place,
    pub(crate) wire_name: LitStr,
    /// With the type of one value.
    pub(crate) field: Field,
    pub(crate) occurs: Occurs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Query,
    Header,
}

pub(crate) enum Occurs {
    Once,
    Optional { setter: Ident },
    Repeated { setter: Ident },
}

/// `requests!`
pub(crate) struct Requests {
    pub(crate) head: Head,
    pub(crate) operations: Vec<Ident>,
}

/// `response!`
pub(crate) struct Response {
    pub(crate) head: Head,
    pub(crate) outcomes: Vec<Outcome>,
}

pub(crate) struct Outcome {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) status: u16,
    pub(crate) name: Ident,
    pub(crate) value: Option<Type>,
    /// A document whose `Default` is the body.
    pub(crate) constant: Option<Type>,
}
