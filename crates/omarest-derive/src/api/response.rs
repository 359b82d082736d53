//! `response!`

use proc_macro2::{TokenStream, TokenTree};
use quote::{quote, quote_spanned};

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
    let warnings = (0..outcomes.len()).filter_map(|index| twin_warning(&outcomes[..index], &outcomes[index]));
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
        #(#warnings)*
    }
}

/// Only their bodies tell variants of one status apart. A twin can still be written, so it is no error, and a
/// deprecation is the one warning that a macro can give.
fn twin_warning(earlier: &[Outcome], own: &Outcome) -> Option<TokenStream> {
    let shape = |Outcome { status, value, constant, .. }: &Outcome| quote!(#status (#value) #constant).to_string();
    let is_bare = |other: &Outcome| other.status == own.status && other.value.is_none() && other.constant.is_none();
    let (first, name) = (&earlier.iter().find(|other| is_bare(other) || shape(other) == shape(own))?.name, &own.name);
    let note: String = format!("`{name}` is never read, since `{first}` has status {} too and fits first", own.status);
    Some(quote_spanned! {name.span()=>
        const _: () = {
            #[deprecated(note = #note)]
            struct #name;
            let _ = #name;
        };
    })
}
