//! `variables!` and `resource!`

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::declaration::{Field, Head, Resource, Variables};
use super::{arbitrary_impl, assertion, common_attributes, operation, paragraph};

pub(crate) fn resource(common: &TokenTree, resource: &Resource) -> TokenStream {
    let Resource { variables, api, path, operations, .. } = resource;
    let name = &variables.head.name;
    let structure: TokenStream = structure(common, variables, &paragraph(&format!("`{}`", path.value())));
    let count: usize = path.value().matches('{').count();
    let fits: TokenStream = assertion(
        name,
        &quote!(<#name as #common::__private::Variables>::COUNT == #count),
        &format!("the fields of `{name}` do not match the variables of its path, of which there are {count}"),
    );
    let operations = operations.iter().map(|each| operation::expand(common, resource, each));
    quote! {
        #structure

        impl #common::Resource for #name {
            const API: &'static #common::Api = &#api;
            const PATH: &'static str = #path;
        }

        #fits
        #(#operations)*
    }
}

pub(crate) fn variables(common: &TokenTree, variables: &Variables) -> TokenStream {
    structure(common, variables, &TokenStream::new())
}

fn structure(common: &TokenTree, Variables { head, fields }: &Variables, more_docs: &TokenStream) -> TokenStream {
    let Head { attributes, visibility, name } = head;
    let (private, serde) = (quote!(#common::__private), quote!(#common::codec::serde));
    let (names, types): (Vec<_>, Vec<_>) = fields.iter().map(|field| (&field.name, &field.ty)).unzip();
    let members = fields.iter().map(|Field { attributes, name, ty }| quote!(#(#attributes)* pub #name: #ty));
    let shared: TokenStream = common_attributes();
    let arbitrary: TokenStream = arbitrary_impl(common, name, &quote!(#private::ArbitraryVariables::generate(u)));
    let describe: TokenStream = super::describe::variables(common, fields);
    quote! {
        #(#attributes)*
        #more_docs
        #shared
        #[derive(::core::cmp::PartialOrd, ::core::cmp::Ord, ::core::hash::Hash)]
        #visibility struct #name { #(#members,)* }

        impl #name {
            /// Takes the variables in the URL's order.
            #[allow(clippy::new_without_default, clippy::too_many_arguments, dead_code)]
            #visibility fn new(#(#names: impl ::core::convert::Into<#types>),*) -> Self {
                Self { #(#names: ::core::convert::Into::into(#names)),* }
            }
        }

        impl ::core::convert::From<&#name> for #name {
            fn from(value: &Self) -> Self {
                ::core::clone::Clone::clone(value)
            }
        }

        #[allow(unused_variables)]
        impl #private::Variables for #name {
            const COUNT: usize = 0 #(+ <#types as #private::Variables>::COUNT)*;

            fn read(values: &mut #private::Values) -> ::core::result::Result<Self, #common::UrlError> {
                ::core::result::Result::Ok(Self { #(#names: <#types as #private::Variables>::read(values)?),* })
            }

            fn visit(&self, visit: &mut dyn ::core::ops::FnMut(&str)) {
                #(<#types as #private::Variables>::visit(&self.#names, visit);)*
            }

            #describe
        }

        impl #serde::Serialize for #name {
            fn serialize<S: #serde::Serializer>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error> {
                #private::serialize_variables(self, serializer)
            }
        }

        impl<'de> #serde::Deserialize<'de> for #name {
            fn deserialize<D: #serde::Deserializer<'de>>(deserializer: D) -> ::core::result::Result<Self, D::Error> {
                #private::deserialize_variables(deserializer)
            }
        }

        #common::__if_arbitrary! {
            impl #private::ArbitraryVariables for #name {
                #[allow(unused_variables)]
                fn generate(u: &mut #private::Unstructured<'_>) -> #private::Result<Self> {
                    ::core::result::Result::Ok(Self { #(#names: #private::ArbitraryVariables::generate(u)?),* })
                }
            }
        }
        #arbitrary
    }
}
