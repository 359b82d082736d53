//! Derive macros that declare an OMA REST type once, for XML, JSON, serde and its checks, and the
//! macros that declare an API's resources.
//!
//! Use them through `omarest-codec`, `omarest-common` or any API crate, where they are documented in
//! full. They expand to thin calls into those crates, which hold all the rules.
//!
//! ```
//! use omarest_codec::{Document, Element, Extensions, Namespace};
//!
//! const SMS: Namespace = Namespace::new("sms", "urn:oma:xml:rest:netapi:sms:1");
//!
//! #[derive(Debug, PartialEq, Element)]
//! #[oma(root = "outboundSMSTextMessage", namespace = SMS)]
//! struct TextMessage {
//!     message: String,
//!     extensions: Extensions,
//! }
//!
//! assert_eq!(TextMessage::new("Hi").to_json(), r#"{"outboundSMSTextMessage":{"message":"Hi"}}"#);
//! ```

mod api;
mod builder;
mod choice;
mod describe;
mod document;
mod element;
mod enumeration;
mod field;
mod member;
mod options;
mod support;
#[cfg(test)]
mod tests;

use proc_macro::TokenStream;
use syn::DeriveInput;

fn expand(input: TokenStream, derive: fn(&DeriveInput) -> syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    let input: DeriveInput = syn::parse_macro_input!(input);
    derive(&input).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Declares a complex type on a struct.
#[proc_macro_derive(Element, attributes(oma))]
pub fn element(input: TokenStream) -> TokenStream {
    expand(input, element::derive)
}

/// Declares an XSD choice on an enum.
#[proc_macro_derive(Choice, attributes(oma))]
pub fn choice(input: TokenStream) -> TokenStream {
    expand(input, choice::derive)
}

/// Declares an open enumeration on an enum.
#[proc_macro_derive(Enumeration, attributes(oma))]
pub fn enumeration(input: TokenStream) -> TokenStream {
    expand(input, enumeration::derive)
}

/// Declares a set of documents on an enum.
#[proc_macro_derive(Document, attributes(oma))]
pub fn document(input: TokenStream) -> TokenStream {
    expand(input, document::derive)
}

/// What `omarest_common::resource!` calls.
#[doc(hidden)]
#[proc_macro]
pub fn resource(input: TokenStream) -> TokenStream {
    api::expand(input.into(), api::resource).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// What `omarest_common::variables!` calls.
#[doc(hidden)]
#[proc_macro]
pub fn variables(input: TokenStream) -> TokenStream {
    api::expand(input.into(), api::variables).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// What `omarest_common::requests!` calls.
#[doc(hidden)]
#[proc_macro]
pub fn requests(input: TokenStream) -> TokenStream {
    api::expand(input.into(), api::requests).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// What `omarest_common::response!` calls.
#[doc(hidden)]
#[proc_macro]
pub fn response(input: TokenStream) -> TokenStream {
    api::expand(input.into(), api::response).unwrap_or_else(syn::Error::into_compile_error).into()
}
