//! `#[derive(Choice)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Error, Ident, Result, Type};

use crate::member::{Bounds, Member, check_distinct, option};
use crate::options::Options;
use crate::{describe, support};

pub(crate) fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let options = Options::parse(&input.attrs, &["crate"])?;
    let mut branches: Vec<(&Ident, &Type)> = Vec::new();
    let (mut members, mut blanks, mut other) = (Vec::new(), Vec::new(), None);
    let mut described: Vec<TokenStream> = Vec::new();
    for variant in support::variants(input, "Choice")? {
        let (options, ty) = (
            Options::parse(&variant.attrs, &["name", "alias", "yields", "all_or_nothing", "other"])?,
            support::payload(variant)?,
        );
        if !options.has("other") {
            branches.push((&variant.ident, ty));
            described.push(describe::value(&variant.attrs, ty, None, None));
            members.push(Member::new(&variant.ident, &options)?);
            blanks.push(match options.has("yields") {
                true => quote!(__p::Blank::Yielding),
                false => quote!(<#ty as __p::Value>::WHEN_OPTIONAL.for_branch()),
            });
        } else if options
            .only(&["other"], &variant.ident, "the `other` variant")
            .map(|()| other.replace(&variant.ident))?
            .is_some()
        {
            return Err(Error::new_spanned(&variant.ident, "only one variant can be `other`"));
        }
    }
    check_distinct(&members)?;
    let count = u8::try_from(branches.len()).ok().filter(|&count| count > 0);
    let count = count.ok_or_else(|| Error::new_spanned(&input.ident, "a choice has 1 to 255 branches"))?;

    let name = &input.ident;
    let indexes: Vec<u8> = (0..count).collect();
    let (variants, types): (Vec<&Ident>, Vec<&Type>) = branches.iter().copied().unzip();
    let names = members.iter().map(|member| &member.name);
    let entries = members
        .iter()
        .zip(&blanks)
        .map(|(member, blank)| member.entry(&quote!(Element), blank, false, Bounds { is_list: false, min: 1, max: 1 }));
    let keep_other = option(other.map(|other| quote!(Self::#other)));
    let other = other.into_iter();
    let arms = branches.iter().enumerate().map(|(index, (variant, ty))| {
        quote!(Self::#variant(__p::generate_member::<#ty>(&<Self as __p::Choice>::BRANCHES[#index], u)?))
    });
    let generate = support::generator(quote!(generate), &support::generate_one_of(arms));
    let arbitrary = support::arbitrary_impl(name, &input.generics, &quote!(<Self as __p::Choice>::generate));
    let describe = describe::choice(&described);
    let from = support::from_impls(input, &branches);
    Ok(support::scoped(
        &options,
        &quote! {
            impl __p::Choice for #name {
                const BRANCHES: &'static [__p::Member] = &[#(#entries),*];
                const OTHER: ::core::option::Option<fn(__codec::Node) -> Self> = #keep_other;

                #[inline]
                fn find(name: &str) -> ::core::option::Option<u8> {
                    match name {
                        #(#names => ::core::option::Option::Some(#indexes),)*
                        _ => ::core::option::Option::None,
                    }
                }

                #[inline]
                fn read_branch<__S: __p::Source>(slot: &mut ::core::option::Option<Self>, branch: u8, source: __S) -> ::core::result::Result<bool, __S::Error> {
                    match branch {
                        #(#indexes => __p::read_as(slot, source, Self::#variants),)*
                        _ => ::core::result::Result::Ok(false),
                    }
                }

                #[inline]
                fn write_branch<__S: __p::Sink>(&self, sink: &mut __S) -> ::core::result::Result<(), __S::Error> {
                    match self {
                        #(Self::#variants(value) => __p::Sink::one::<#types>(sink, &<Self as __p::Choice>::BRANCHES[#indexes as usize], value),)*
                        #(Self::#other(node) => __p::Sink::node(sink, node),)*
                    }
                }

                #generate
                #describe
            }
            #arbitrary
            #from
        },
    ))
}
