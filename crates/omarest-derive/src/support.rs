//! What several derives need: the path to the codec, an enum's variants, and shared impls.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Data, DeriveInput, Error, Fields, Generics, Ident, Result, Type, Variant, parse_quote};

use crate::options::Options;

/// The codec, through the first omarest crate that the user's package depends on.
pub(crate) fn codec_path(options: &Options) -> TokenStream {
    if let Some(path) = &options.codec {
        return path.to_token_stream();
    }
    let packages = ["omarest-codec", "omarest-common", "omarest-chat", "omarest-nms", "omarest-channel"];
    let found = packages.into_iter().find_map(|package| match crate_name(package).ok()? {
        FoundCrate::Name(name) => Some((package, format_ident!("{name}"))),
        FoundCrate::Itself => Some((package, format_ident!("{}", package.replace('-', "_")))),
    });
    match found {
        Some(("omarest-codec", name)) => quote!(::#name),
        Some((_, name)) => quote!(::#name::codec),
        None => quote!(::omarest_codec),
    }
}

pub(crate) fn variants<'a>(input: &'a DeriveInput, derive: &str) -> Result<Vec<&'a Variant>> {
    let Data::Enum(data) = &input.data else {
        return Err(Error::new_spanned(&input.ident, format!("`{derive}` is for an enum; a struct derives `Element`")));
    };
    if derive != "Document" && !input.generics.params.is_empty() {
        return Err(Error::new_spanned(&input.generics, format!("`{derive}` does not support generics")));
    }
    if data.variants.is_empty() {
        return Err(Error::new_spanned(&input.ident, "the enum needs a variant"));
    }
    Ok(data.variants.iter().collect())
}

/// The type in a variant such as `Text(String)`.
pub(crate) fn payload(variant: &Variant) -> Result<&Type> {
    match &variant.fields {
        Fields::Unnamed(fields) if fields.unnamed.len() == 1 => Ok(&fields.unnamed[0].ty),
        _ => Err(Error::new_spanned(variant, "this variant must hold exactly one value, as in `Name(Type)`")),
    }
}

/// `From` for each variant whose type no other has. A bare type parameter could be any of them.
pub(crate) fn from_impls(input: &DeriveInput, variants: &[(&Ident, &Type)]) -> TokenStream {
    let (name, (parameters, arguments, bounds)) = (&input.ident, input.generics.split_for_impl());
    let text = |ty: &Type| ty.to_token_stream().to_string();
    let is_unique = |ty: &Type| {
        variants.iter().filter(|(_, other)| text(other) == text(ty)).count() == 1
            && !input.generics.type_params().any(|parameter| parameter.ident == text(ty))
    };
    let one = |(variant, ty): &(&Ident, &Type)| {
        quote! {
            impl #parameters ::core::convert::From<#ty> for #name #arguments #bounds {
                fn from(value: #ty) -> Self {
                    Self::#variant(value)
                }
            }
        }
    };
    variants.iter().filter(|(_, ty)| is_unique(ty)).map(one).collect()
}

/// Picks one of `arms`, each an expression that makes a value from `u`.
pub(crate) fn generate_one_of(arms: impl ExactSizeIterator<Item = TokenStream>) -> TokenStream {
    let count = arms.len();
    let patterns = (0..count).map(|index| if index + 1 == count { quote!(_) } else { quote!(#index) });
    quote! {
        ::core::result::Result::Ok(match u.choose_index(#count)? { #(#patterns => #arms,)* })
    }
}

/// A hidden trait's method that makes a valid value, present with the `arbitrary` feature.
pub(crate) fn generator(method: TokenStream, body: &TokenStream) -> TokenStream {
    quote! {
        __p::if_arbitrary! {
            fn #method(u: &mut __codec::arbitrary::Unstructured<'_>) -> __codec::arbitrary::Result<Self> {
                #body
            }
        }
    }
}

/// `Arbitrary`, by the hidden `function`.
pub(crate) fn arbitrary_impl(name: &Ident, generics: &Generics, function: &TokenStream) -> TokenStream {
    let mut extended = generics.clone();
    extended.params.insert(0, parse_quote!('__a));
    let (parameters, (_, arguments, bounds)) = (extended.split_for_impl().0, generics.split_for_impl());
    quote! {
        __p::if_arbitrary! {
            impl #parameters __codec::arbitrary::Arbitrary<'__a> for #name #arguments #bounds {
                fn arbitrary(u: &mut __codec::arbitrary::Unstructured<'__a>) -> __codec::arbitrary::Result<Self> {
                    #function(u)
                }
            }
        }
    }
}

/// `Serialize` and `Deserialize`, by two of the codec's functions.
pub(crate) fn serde_impls(
    name: &Ident,
    generics: &Generics,
    serialize: &TokenStream,
    deserialize: &TokenStream,
) -> TokenStream {
    let mut extended = generics.clone();
    extended.params.insert(0, parse_quote!('de));
    let (with_lifetime, (parameters, arguments, bounds)) = (extended.split_for_impl().0, generics.split_for_impl());
    quote! {
        impl #parameters __codec::serde::Serialize for #name #arguments #bounds {
            fn serialize<__S: __codec::serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                #serialize(self, serializer)
            }
        }

        impl #with_lifetime __codec::serde::Deserialize<'de> for #name #arguments #bounds {
            fn deserialize<__D: __codec::serde::Deserializer<'de>>(deserializer: __D) -> ::core::result::Result<Self, __D::Error> {
                #deserialize(deserializer)
            }
        }
    }
}

/// Puts items in a scope of their own, with short names for the codec.
pub(crate) fn scoped(options: &Options, items: &TokenStream) -> TokenStream {
    let codec = codec_path(options);
    quote! {
        #[allow(dead_code, unused_imports, unused_mut, unused_variables, unreachable_code, clippy::all, clippy::pedantic)]
        const _: () = {
            use #codec as __codec;
            use #codec::__private as __p;
            type __Read = ::core::result::Result<bool, __codec::Error>;
            #items
        };
    }
}
