//! `#[derive(Choice)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Error, Ident, Result, Type};

use crate::member::{Bounds, Member, check_distinct, option};
use crate::options::Options;
use crate::{describe, support};

const BOUNDS: Bounds = Bounds { is_list: false, is_optional: false, is_branch: true, min: 1, max: 1 };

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
    let entries = (0..count).zip(&members).zip(&blanks).map(|((index, member), blank)| {
        member.entry(index, &quote!(Element), blank, &quote!(::core::option::Option::None), false, BOUNDS)
    });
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

                fn read_branch(slot: &mut ::core::option::Option<Self>, branch: u8, source: &mut __p::Source<'_, '_>) -> __Read {
                    match branch {
                        #(#indexes => __p::read_as(slot, Self::#variants, |value| <#types as __p::Value>::read(value, source)),)*
                        _ => ::core::result::Result::Ok(false),
                    }
                }

                fn write_branch<'__v>(&'__v self, sink: &mut dyn __p::Sink<'__v>) {
                    let (branch, value): (u8, __p::View<'_>) = match self {
                        #(Self::#variants(value) => (#indexes, <#types as __p::Value>::view(value)),)*
                        #(Self::#other(node) => return sink.node(node),)*
                    };
                    sink.one(&<Self as __p::Choice>::BRANCHES[branch as usize], value);
                }

                #generate
                #describe
            }
            #arbitrary
            #from
        },
    ))
}
