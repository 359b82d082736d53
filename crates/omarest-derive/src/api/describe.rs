//! What the macros add with `omarest-common`'s feature `schema`, each as an item of a trait's impl.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::declaration::{Body, Field, Occurs, Operation, Outcome, Parameter, Place, Resource};
use crate::describe::doc;

pub(super) fn variables(common: &TokenTree, fields: &[Field]) -> TokenStream {
    let (docs, types) = (fields.iter().map(|it| doc(&it.attributes)), fields.iter().map(|it| &it.ty));
    quote! {
        #common::__if_schema! {
            fn describe_variables(_: &'static str, variables: &mut ::std::vec::Vec<#common::__private::Variable>) {
                #(<#types as #common::__private::Variables>::describe_variables(#docs, variables);)*
            }
        }
    }
}

pub(super) fn operation(common: &TokenTree, resource: &Resource, operation: &Operation) -> TokenStream {
    let (private, response) = (quote!(#common::__private), &operation.response);
    let parameters = operation.parameters.iter().map(|Parameter { place, wire_name, field, occurs }| {
        let place: TokenStream = if *place == Place::Query { quote!(Query) } else { quote!(Header) };
        let (doc, ty) = (doc(&field.attributes), &field.ty);
        let (is_required, is_list) = (matches!(occurs, Occurs::Once), matches!(occurs, Occurs::Repeated { .. }));
        quote! {
            #private::Argument {
                place: #private::Place::#place(#wire_name), doc: #doc, is_required: #is_required, is_list: #is_list,
                ty: <#ty as #common::codec::Scalar>::simple_type(),
            }
        }
    });
    let body: TokenStream = match &operation.body {
        Some(Body::Field { ty, .. }) => quote!(#ty),
        Some(Body::Constant(ty)) => quote!(::core::option::Option<#ty>),
        None => quote!(()),
    };
    let (doc, resource_doc) = (doc(&operation.attributes), doc(&resource.variables.head.attributes));
    quote! {
        #common::__if_schema! {
            fn describe_operation() -> #private::Endpoint {
                #private::Endpoint::new::<<Self as #common::Operation>::Resource>(
                    <Self as #common::Operation>::ROUTE,
                    [#resource_doc, #doc],
                    &[#(#parameters),*],
                    <#body as #common::binding::Body<_>>::describe_body(),
                    <#response as #common::binding::Response<_>>::describe_response(),
                )
            }
        }
    }
}

pub(super) fn requests(common: &TokenTree, operations: &[syn::Ident]) -> TokenStream {
    quote! {
        #common::__if_schema! {
            fn describe_operations() -> ::std::vec::Vec<#common::__private::Endpoint> {
                ::std::vec![#(<#operations as #common::__private::ReadOperation>::describe_operation()),*]
            }
        }
    }
}

pub(super) fn response(common: &TokenTree, outcomes: &[Outcome]) -> TokenStream {
    let variants = outcomes.iter().map(|Outcome { attributes, status, value, constant, .. }| {
        let (doc, types) = (doc(attributes), value.iter().chain(constant));
        let held = quote!([#(<#types as #common::binding::Response<_>>::describe_response()),*]);
        quote!(#common::__private::describe_variant(#status, #doc, #held))
    });
    quote! {
        #common::__if_schema! {
            fn describe_response() -> ::std::vec::Vec<#common::describe::Outcome> {
                [#(#variants),*].concat()
            }
        }
    }
}
