//! `#[derive(Enumeration)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Error, Fields, Ident, LitStr, Result, Variant};

use crate::member::{Member, check_distinct};
use crate::options::Options;
use crate::{describe, support};

/// A value's spellings. They are written without escaping.
fn value(variant: &Variant, options: &Options) -> Result<Member> {
    if !matches!(variant.fields, Fields::Unit) {
        return Err(Error::new_spanned(variant, "only the `#[oma(other)]` variant holds a value"));
    }
    let name = options.name.as_ref().map_or_else(|| variant.ident.to_string(), LitStr::value);
    let is_plain = |character: char| !character.is_control() && !matches!(character, '<' | '>' | '&' | '"' | '\\');
    if name.is_empty() || name.trim() != name || !name.chars().all(is_plain) {
        let message = "a value cannot be empty or padded, or hold a control or one of <>&\"\\";
        return Err(Error::new_spanned(&variant.ident, message));
    }
    Ok(Member {
        aliases: options.aliases.iter().map(LitStr::value).collect(),
        ..Member::unnamed(&name, variant.ident.span())
    })
}

pub(crate) fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let options = Options::parse(&input.attrs, &["crate"])?;
    let (mut variants, mut values, mut others): (Vec<&Ident>, Vec<Member>, Vec<&Ident>) = Default::default();
    let mut docs: Vec<TokenStream> = Vec::new();
    for variant in support::variants(input, "Enumeration")? {
        let options = Options::parse(&variant.attrs, &["name", "alias", "other"])?;
        if options.has("other") {
            options.only(&["other"], &variant.ident, "the `other` variant")?;
            others.push(support::payload(variant).map(|_| &variant.ident)?);
        } else {
            variants.push(&variant.ident);
            docs.push(describe::doc(&variant.attrs));
            values.push(value(variant, &options)?);
        }
    }
    check_distinct(&values)?;
    let (name, visibility) = (&input.ident, &input.vis);
    let ([other], [_, ..]) = (others.as_slice(), variants.as_slice()) else {
        let message = "an enumeration has its values and one variant `#[oma(other)] Other(Unrecognized)`, which keeps unknown ones";
        return Err(Error::new_spanned(name, message));
    };

    let names: Vec<&str> = values.iter().map(|value| value.name.as_str()).collect();
    let spellings = values.iter().map(|Member { name, aliases, .. }| quote!((#name, &[#(#aliases),*])));
    let expected = format!("one of {}", names.join(", "));
    let arms = variants.iter().map(|variant| quote!(Self::#variant));
    let generate = support::generator(quote!(arbitrary), &support::generate_one_of(arms));
    let describe = describe::enumeration(input, &names, &docs);
    let conversions = conversions(name);
    Ok(support::scoped(
        &options,
        &quote! {
            impl #name {
                /// The value's spelling on the wire.
                #[inline]
                #visibility fn as_str(&self) -> &str {
                    match self {
                        #(Self::#variants => #names,)*
                        Self::#other(value) => __codec::Unrecognized::as_str(value),
                    }
                }
            }

            impl __p::Enumeration for #name {
                const VALUES: &'static [(&'static str, &'static [&'static str])] = &[#(#spellings),*];

                #[inline]
                fn listed(text: &str) -> ::core::option::Option<Self> {
                    match text {
                        #(#names => ::core::option::Option::Some(Self::#variants),)*
                        _ => ::core::option::Option::None,
                    }
                }

                fn other(value: __codec::Unrecognized) -> Self {
                    Self::#other(value)
                }
            }

            impl __codec::Scalar for #name {
                const KIND: __codec::ScalarKind = __codec::ScalarKind::Token;
                const EXPECTED: &'static str = #expected;
                const HAS_ONE_SPELLING: bool = true;

                fn parse(text: &str) -> ::core::result::Result<Self, __codec::ScalarError> {
                    __p::parse_enumeration(text)
                }

                #[inline]
                fn to_text(&self) -> ::std::borrow::Cow<'_, str> {
                    ::std::borrow::Cow::Borrowed(self.as_str())
                }

                #[inline]
                fn deviates(&self) -> bool {
                    ::core::matches!(self, Self::#other(_))
                }

                #generate
                #describe
            }

            #conversions
            __p::scalar_traits!(#name);
        },
    ))
}

fn conversions(name: &Ident) -> TokenStream {
    quote! {
        impl ::core::convert::From<&str> for #name {
            fn from(text: &str) -> Self {
                __p::enumeration_from_text(text)
            }
        }

        impl ::core::str::FromStr for #name {
            type Err = ::core::convert::Infallible;

            fn from_str(text: &str) -> ::core::result::Result<Self, ::core::convert::Infallible> {
                ::core::result::Result::Ok(__p::enumeration_from_text(text))
            }
        }

        impl ::core::fmt::Display for #name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.as_str())
            }
        }
    }
}
