//! `#[derive(Document)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Ident, Result, Type};

use crate::member::option;
use crate::options::Options;
use crate::{describe, support};

pub(crate) fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let options = Options::parse(&input.attrs, &["crate"])?;
    let mut documents: Vec<(&Ident, &Type)> = Vec::new();
    let mut takes: Vec<TokenStream> = Vec::new();
    for variant in support::variants(input, "Document")? {
        let ty: &Type = support::payload(variant)?;
        takes.push(option(Options::parse(&variant.attrs, &["takes"])?.takes));
        documents.push((&variant.ident, ty));
    }
    let (name, generics) = (&input.ident, &input.generics);
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (variants, types): (Vec<&Ident>, Vec<&Type>) = documents.iter().copied().unzip();
    // The root is always one of the set, so the last variant needs no test.
    let tests: Vec<TokenStream> = (1..)
        .zip(&types)
        .map(
            |(number, ty)| {
                if number == types.len() { quote!() } else { quote!(if <#ty as __p::Rooted>::ROOT_SET.has(root)) }
            },
        )
        .collect();
    let arms =
        documents.iter().map(|(variant, ty)| quote!(Self::#variant(<#ty as __p::Rooted>::generate_document(u)?)));
    let generate = support::generator(quote!(generate_document), &support::generate_one_of(arms));
    let describe = describe::roots(&quote!(#(<#types as __p::Rooted>::describe_roots(roots);)*));
    let others = [
        support::serde_impls(name, generics, &quote!(__p::serialize_document), &quote!(__p::deserialize_document)),
        support::arbitrary_impl(name, generics, &quote!(<Self as __p::Rooted>::generate_document)),
        support::from_impls(input, &documents),
    ];
    Ok(support::scoped(
        &options,
        &quote! {
            impl #parameters __codec::Document for #name #arguments #bounds {}

            impl #parameters __p::Rooted for #name #arguments #bounds {
                const ROOT_SET: __p::Roots = __p::Roots::Variants(&[#((<#types as __p::Rooted>::ROOT_SET, #takes)),*]);

                fn read_root(root: &'static __codec::Root, slot: &mut ::core::option::Option<Self>, source: &mut __p::Source<'_, '_>) -> __Read {
                    match () {
                        #(() #tests => __p::read_as(slot, Self::#variants, |value| <#types as __p::Rooted>::read_root(root, value, source)),)*
                    }
                }

                fn root_element(&self) -> __p::AnyDocument<'_> {
                    match self { #(Self::#variants(document) => <#types as __p::Rooted>::root_element(document),)* }
                }

                fn root_extensions(&mut self) -> &mut __codec::Extensions {
                    match self { #(Self::#variants(document) => <#types as __p::Rooted>::root_extensions(document),)* }
                }

                fn root_correlator(&mut self) -> ::core::option::Option<&mut ::core::option::Option<::std::string::String>> {
                    match self { #(Self::#variants(document) => <#types as __p::Rooted>::root_correlator(document),)* }
                }

                #generate
                #describe
            }
            #(#others)*
        },
    ))
}
