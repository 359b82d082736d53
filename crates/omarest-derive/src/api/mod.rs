//! The macros that declare an API. Each parses a [`declaration`], and expands it to types and to thin
//! calls into `omarest-common`'s binding.

mod declaration;
mod describe;
mod operation;
mod parse;
mod requests;
mod resource;
mod response;
#[cfg(test)]
mod tests;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::Result;
use syn::parse::{Parse, ParseStream, Parser};

pub(crate) use self::requests::requests;
pub(crate) use self::resource::{resource, variables};
pub(crate) use self::response::response;

/// The input is the `$crate` of `omarest-common` and then the declaration. That token finds the crate under
/// any name and through any re-export.
pub(crate) fn expand<D: Parse>(input: TokenStream, write: fn(&TokenTree, &D) -> TokenStream) -> Result<TokenStream> {
    let parser = |input: ParseStream<'_>| Ok(write(&input.parse()?, &input.parse()?));
    parser.parse2(input)
}

/// What every declared type derives and is.
fn common_attributes() -> TokenStream {
    quote! {
        #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq, ::core::cmp::Eq)]
        #[non_exhaustive]
    }
}

/// A last paragraph for an item's documentation.
fn paragraph(text: &str) -> TokenStream {
    quote!(#[doc = ""] #[doc = #text])
}

/// `Arbitrary`, if the calling crate and `omarest-common` both have the feature. `body` reads from `u`.
fn arbitrary_impl(common: &TokenTree, name: &syn::Ident, body: &TokenStream) -> TokenStream {
    quote! {
        #common::__if_arbitrary! {
            impl<'a> #common::__private::Arbitrary<'a> for #name {
                #[allow(unused_variables)]
                fn arbitrary(u: &mut #common::__private::Unstructured<'a>) -> #common::__private::Result<Self> {
                    #body
                }
            }
        }
    }
}

/// What only the compiler can tell, as an error that points at `culprit`.
fn assertion(culprit: &syn::Ident, holds: &TokenStream, message: &str) -> TokenStream {
    let check: TokenStream = quote::quote_spanned!(culprit.span()=> ::core::assert!(#holds, "{}", #message));
    quote!(const _: () = #check;)
}
