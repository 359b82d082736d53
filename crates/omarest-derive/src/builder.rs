//! An `Element`'s `new`, `with_*` and `Default`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{DeriveInput, Ident};

use crate::field::{Count, Field, last_segment};

/// A parameter's type, and the expression that makes the field's value from it.
fn parameter(field: &Field<'_>) -> (TokenStream, TokenStream) {
    const PRIMITIVES: &[&str] = &["bool", "i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "f32", "f64"];
    let (ident, ty) = (field.ident, field.ty);
    // `impl Into<u64>` would refuse the literal `5`, which is then taken for an `i32`.
    let is_primitive = last_segment(ty).is_some_and(|segment| PRIMITIVES.iter().any(|name| segment.ident == name));
    let item = if is_primitive { quote!(#ty) } else { quote!(impl ::core::convert::Into<#ty>) };
    match field.count {
        Count::One => (item, quote!(#ident.into())),
        Count::Optional => (item, quote!(::core::option::Option::Some(#ident.into()))),
        Count::List => (
            quote!(impl ::core::iter::IntoIterator<Item = #item>),
            quote!(#ident.into_iter().map(::core::convert::Into::into).collect()),
        ),
    }
}

fn setter(field: &Field<'_>) -> TokenStream {
    let (ident, visibility, (ty, value)) = (field.ident, field.visibility, parameter(field));
    let method = format_ident!("with_{}", ident);
    let doc = format!("Sets `{ident}`.");
    quote! {
        #[doc = #doc]
        #[must_use]
        #visibility fn #method(mut self, #ident: #ty) -> Self {
            self.#ident = #value;
            self
        }
    }
}

pub(crate) fn builder(input: &DeriveInput, fields: &[Field<'_>], extensions: &Ident, has_new: bool) -> TokenStream {
    let (name, visibility) = (&input.ident, &input.vis);
    let (parameters, arguments, bounds) = input.generics.split_for_impl();
    let is_argument = |field: &&Field<'_>| field.bounds.min > 0;
    let has_setter = |field: &&Field<'_>| {
        if has_new { !is_argument(field) } else { field.count != Count::One }
    };
    let setters = fields.iter().filter(has_setter).map(setter);

    let signature = fields.iter().filter(is_argument).map(|field| {
        let (ident, (ty, _)) = (field.ident, parameter(field));
        quote!(#ident: #ty)
    });
    let initializers = fields.iter().map(|field| {
        let (ident, value) = (
            field.ident,
            if is_argument(&field) { parameter(field).1 } else { quote!(::core::default::Default::default()) },
        );
        quote!(#ident: #value)
    });
    let new = has_new.then(|| {
        quote! {
            /// A value with the mandatory members and no others.
            #visibility fn new(#(#signature),*) -> Self {
                Self { #(#initializers,)* #extensions: __codec::Extensions::new() }
            }
        }
    });
    let default = (has_new && !fields.iter().any(|field| is_argument(&field))).then(|| {
        quote! {
            impl #parameters ::core::default::Default for #name #arguments #bounds {
                fn default() -> Self {
                    Self::new()
                }
            }
        }
    });
    quote! {
        impl #parameters #name #arguments #bounds {
            #new
            #(#setters)*
        }
        #default
    }
}
