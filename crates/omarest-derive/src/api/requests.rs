//! `requests!`

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::declaration::{Head, Requests};
use super::{arbitrary_impl, assertion, common_attributes};

pub(crate) fn requests(common: &TokenTree, Requests { head, operations }: &Requests) -> TokenStream {
    let Head { attributes, visibility, name } = head;
    let (private, result, shared) = (quote!(#common::__private), quote!(::core::result::Result), common_attributes());
    let docs = operations.iter().map(|operation| format!("See [`{operation}`]."));
    let reachable = operations.iter().enumerate().skip(1).map(|(index, operation)| {
        assertion(
            operation,
            &quote!(#private::is_reachable(<#name as #common::ApiRequest>::ROUTES, #index)),
            &format!(
                "an operation before `{operation}` has the same method and path, and a request can reach only one"
            ),
        )
    });
    let arbitrary: TokenStream =
        arbitrary_impl(common, name, &quote!(#private::one_of(u, &[#(|u| u.arbitrary().map(Self::#operations)),*])));
    let describe: TokenStream = super::describe::requests(common, operations);
    quote! {
        #(#attributes)*
        #shared
        #[allow(clippy::large_enum_variant)]
        #visibility enum #name { #(#[doc = #docs] #operations(#operations),)* }

        #(impl ::core::convert::From<#operations> for #name {
            fn from(operation: #operations) -> Self {
                Self::#operations(operation)
            }
        })*

        impl #common::ApiRequest for #name {
            const ROUTES: &'static [#common::Route] = &[#(<#operations as #common::Operation>::ROUTE),*];

            fn to_http(&self, server: &#common::Server) -> #private::Written {
                match self { #(Self::#operations(operation) => #common::Operation::to_http(operation, server),)* }
            }

            fn route(&self) -> &'static #common::Route {
                match self { #(Self::#operations(_) => &<#operations as #common::Operation>::ROUTE,)* }
            }

            fn read(
                name: &str,
                values: &mut #private::Values,
                incoming: &#common::binding::Incoming<'_>,
            ) -> #result<Self, #common::Refusal> {
                #(if name == <#operations as #common::Operation>::ROUTE.operation() {
                    return #private::read_operation(values, incoming).map(Self::#operations);
                })*
                ::core::unreachable!("the name comes from this enum's own route table")
            }

            fn values(&self) -> ::std::vec::Vec<::std::string::String> {
                match self { #(Self::#operations(it) => #private::Variables::to_values(&it.resource),)* }
            }

            fn retarget(&mut self, values: &mut #private::Values) -> #result<(), #common::Refusal> {
                match self { #(Self::#operations(it) => #private::retarget(it, values, |it| &mut it.resource),)* }
            }

            #describe
        }

        #(#reachable)*
        #arbitrary
    }
}
