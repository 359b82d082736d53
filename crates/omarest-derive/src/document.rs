//! `#[derive(Document)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Ident, Result, Type};

use crate::options::Options;
use crate::{describe, support};

pub(crate) fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let options = Options::parse(&input.attrs, &["crate"])?;
    let mut documents: Vec<(&Ident, &Type)> = Vec::new();
    let mut lists: Vec<TokenStream> = Vec::new();
    for variant in support::variants(input, "Document")? {
        let ty: &Type = support::payload(variant)?;
        lists.extend(
            Options::parse(&variant.attrs, &["takes"])?
                .takes
                .map(|takes| quote!(if #takes(root_name) { return <#ty as __p::Rooted>::find_root(&mut |_| true); })),
        );
        documents.push((&variant.ident, ty));
    }
    let (name, generics) = (&input.ident, &input.generics);
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (variants, types): (Vec<&Ident>, Vec<&Type>) = documents.iter().copied().unzip();
    // The root is always one that `find_root` gave, so the last variant needs no test.
    let tests: Vec<TokenStream> = (1..)
        .zip(&types)
        .map(|(number, ty)| if number == types.len() { quote!() } else { quote!(if __p::has_root::<#ty>(root)) })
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
                fn find_root(accept: &mut impl FnMut(&'static __codec::Root) -> bool) -> ::core::option::Option<&'static __codec::Root> {
                    #(if let root @ ::core::option::Option::Some(_) = <#types as __p::Rooted>::find_root(accept) {
                        return root;
                    })*
                    ::core::option::Option::None
                }

                fn list_for(root_name: &str) -> ::core::option::Option<&'static __codec::Root> {
                    #(#lists)*
                    ::core::option::Option::None #(.or_else(|| <#types as __p::Rooted>::list_for(root_name)))*
                }

                fn own_root(&self) -> &'static __codec::Root {
                    match self { #(Self::#variants(document) => <#types as __p::Rooted>::own_root(document),)* }
                }

                fn root_extensions(&self) -> &__codec::Extensions {
                    match self { #(Self::#variants(document) => <#types as __p::Rooted>::root_extensions(document),)* }
                }

                fn root_correlator(&mut self) -> ::core::option::Option<&mut ::core::option::Option<::std::string::String>> {
                    match self { #(Self::#variants(document) => <#types as __p::Rooted>::root_correlator(document),)* }
                }

                fn read_body(root: &'static __codec::Root, input: __p::Input<'_, '_>) -> ::core::result::Result<Self, __codec::Error> {
                    match () { #(() #tests => <#types as __p::Rooted>::read_body(root, input).map(Self::#variants),)* }
                }

                fn read_nested<__S: __p::Source>(root: &'static __codec::Root, source: __S) -> ::core::result::Result<::std::vec::Vec<Self>, __S::Error> {
                    ::core::result::Result::Ok(match () {
                        #(() #tests => <#types as __p::Rooted>::read_nested(root, source)?.into_iter().map(Self::#variants).collect(),)*
                    })
                }

                fn write_xml_content(&self, writer: &mut __p::XmlWriter<'_>) -> ::core::result::Result<(), __codec::Error> {
                    match self { #(Self::#variants(document) => <#types as __p::Rooted>::write_xml_content(document, writer),)* }
                }

                fn write_json_content(&self, writer: &mut __p::JsonWriter<'_>) {
                    match self { #(Self::#variants(document) => <#types as __p::Rooted>::write_json_content(document, writer),)* }
                }

                #generate
                #describe
            }
            #(#others)*
        },
    ))
}
