//! What the derives add with the codec's feature `schema`: each member's type, and the doc comments.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Attribute, DeriveInput, Meta, Path, Type};

use crate::field::{Field, Place};
use crate::member::option;

/// The doc comment among `attributes`, as a constant expression.
pub(crate) fn doc(attributes: &[Attribute]) -> TokenStream {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => Some(&pair.value),
        _ => None,
    });
    quote!(::core::concat!(#(#lines, "\n"),*))
}

fn name(input: &DeriveInput) -> TokenStream {
    let (name, doc): (String, TokenStream) = (input.ident.unraw().to_string(), doc(&input.attrs));
    quote!(__p::describe::name::<Self>(#name, #doc))
}

/// A member or a branch that holds a value.
pub(crate) fn value(attributes: &[Attribute], ty: &Type, old: Option<&Type>, xsi_types: Option<&Path>) -> TokenStream {
    let (doc, old) = (doc(attributes), option(old.map(|old| quote!(<#old as __p::Value>::describe_type))));
    let xsi_types: TokenStream = xsi_types.map_or_else(|| quote!(&[]), |names| quote!(&#names));
    quote!(__p::describe::Field::Value { doc: #doc, ty: <#ty as __p::Value>::describe_type, old: #old, xsi_types: #xsi_types })
}

/// For an `Element`'s `Value`.
pub(crate) fn element(input: &DeriveInput, fields: &[Field<'_>]) -> TokenStream {
    let fields = fields.iter().map(|Field { attributes, ty, place, options, .. }| match place {
        Place::Choice => quote!(__p::describe::Field::Choice(<#ty as __p::Choice>::DESCRIBED)),
        Place::Documents => quote!(__p::describe::Field::Documents(<#ty as __p::describe::Entries>::roots)),
        _ => value(attributes, ty, options.from.as_ref(), options.xsi_types.as_ref()),
    });
    let name: TokenStream = name(input);
    quote! {
        __p::if_schema! {
            fn describe_type() -> __p::describe::Type {
                __p::describe::Type::Complex(__p::describe::Complex {
                    name: #name, schema: <Self as __p::Element>::SCHEMA, fields: const { &[#(#fields),*] },
                })
            }
        }
    }
}

/// For a `Choice`, from the [`value`] of each branch.
pub(crate) fn choice(branches: &[TokenStream]) -> TokenStream {
    quote!(__p::if_schema! { const DESCRIBED: &'static [__p::describe::Field] = &[#(#branches),*]; })
}

/// For an `Enumeration`'s `Scalar`, from each value's spelling and [`doc`].
pub(crate) fn enumeration(input: &DeriveInput, values: &[&str], docs: &[TokenStream]) -> TokenStream {
    let name: TokenStream = name(input);
    quote! {
        __p::if_schema! {
            fn simple_type() -> __codec::describe::SimpleType {
                __p::describe::enumeration(#name, &[#((#values, #docs)),*])
            }
        }
    }
}

/// For `Rooted`. The statements add to `roots`.
pub(crate) fn roots(statements: &TokenStream) -> TokenStream {
    quote! {
        __p::if_schema! {
            fn describe_roots(roots: &mut ::std::vec::Vec<__p::describe::RootType>) {
                #statements
            }
        }
    }
}
