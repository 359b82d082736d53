//! `response!`

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::declaration::{Head, Outcome, Response};
use super::{arbitrary_impl, common_attributes, paragraph};

pub(crate) fn response(common: &TokenTree, Response { head, outcomes }: &Response) -> TokenStream {
    let Head { attributes, visibility, name } = head;
    let (private, result, shared) = (quote!(#common::__private), quote!(::core::result::Result), common_attributes());
    let [mut variants, mut reads, mut writes, mut generators]: [Vec<TokenStream>; 4] = Default::default();
    for Outcome { attributes, status, name, value, constant } in outcomes {
        // Each has no item or one, for the repetitions below.
        let (value, constant) = (value.as_slice(), constant.as_slice());
        let (doc, has_value): (TokenStream, bool) = (paragraph(&format!("Status {status}.")), !value.is_empty());
        let held: Option<TokenStream> = has_value.then(|| quote!((value)));
        variants.push(quote!(#(#attributes)* #doc #name #((#value))*));
        reads.push(quote! {
            #private::Alternative {
                status: #status,
                has_value: #has_value,
                read: |incoming| {
                    #(#private::read_constant::<#constant>(incoming)?;)*
                    #result::Ok(Self::#name #((incoming.response::<#value, _>()?))*)
                },
            }
        });
        writes.push(quote! {
            Self::#name #held => {
                outgoing.set_status(const { #private::status(#status) });
                #(outgoing.document(&<#constant as ::core::default::Default>::default())?;)*
                #(<#value as #common::binding::Response<_>>::write(value, outgoing)?;)*
            }
        });
        generators.push(quote!(|u| #result::Ok(Self::#name #((u.arbitrary::<#value>()?))*)));
    }
    let arbitrary: TokenStream = arbitrary_impl(common, name, &quote!(#private::one_of(u, &[#(#generators),*])));
    let describe: TokenStream = super::describe::response(common, outcomes);
    quote! {
        #(#attributes)*
        #shared
        #[allow(clippy::large_enum_variant)]
        #visibility enum #name { #(#variants,)* }

        impl #common::binding::Response for #name {
            #[allow(unused_variables)]
            fn read(incoming: &#common::binding::Incoming<'_>) -> #result<Self, #common::ResponseError> {
                #private::read_alternatives(incoming, &[#(#reads),*])
            }

            fn write(self, outgoing: &mut #common::binding::Outgoing<'_>) -> #result<(), #common::WriteError> {
                match self { #(#writes)* }
                #result::Ok(())
            }

            #describe
        }

        #arbitrary
    }
}
