//! A field of an `Element`: what it declares, and the code that reads and writes it.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, GenericArgument, Ident, Index, PathArguments, Result, Type, Visibility};

use crate::member::{Bounds, Member};
use crate::options::Options;

const OPTIONS: &[&str] = &[
    "name",
    "alias",
    "attribute",
    "text",
    "choice",
    "documents",
    "required",
    "min",
    "max",
    "write_empty",
    "old_name",
    "from",
    "xsi_type",
    "xsi_types",
    "not_empty",
    "null_is_empty",
    "batch",
    "all_or_nothing",
    "wrapped",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Element,
    Attribute,
    Text,
    Choice,
    Documents,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Count {
    One,
    Optional,
    List,
}

pub(crate) struct Field<'a> {
    pub(crate) ident: &'a Ident,
    pub(crate) visibility: &'a Visibility,
    /// The type inside any `Option` or `Vec`.
    pub(crate) ty: &'a Type,
    pub(crate) index: u8,
    pub(crate) place: Place,
    pub(crate) count: Count,
    pub(crate) bounds: Bounds,
    pub(crate) member: Member,
    pub(crate) options: Options,
    pub(crate) attributes: &'a [syn::Attribute],
}

/// The last segment of a type's path.
pub(crate) fn last_segment(ty: &Type) -> Option<&syn::PathSegment> {
    match ty {
        Type::Group(group) => last_segment(&group.elem),
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    }
}

fn unwrap(ty: &Type) -> (Count, &Type) {
    let inner = last_segment(ty).and_then(|segment| {
        let PathArguments::AngleBracketed(arguments) = &segment.arguments else {
            return None;
        };
        let GenericArgument::Type(inner) = arguments.args.first()? else {
            return None;
        };
        match segment.ident.to_string().as_str() {
            "Option" => Some((Count::Optional, inner)),
            "Vec" => Some((Count::List, inner)),
            _ => None,
        }
    });
    inner.unwrap_or((Count::One, ty))
}

impl<'a> Field<'a> {
    pub(crate) fn new(field: &'a syn::Field, ident: &'a Ident, index: u8) -> Result<Self> {
        let options = Options::parse(&field.attrs, OPTIONS)?;
        let (count, ty) = unwrap(&field.ty);
        let places = [
            ("attribute", Place::Attribute),
            ("text", Place::Text),
            ("choice", Place::Choice),
            ("documents", Place::Documents),
        ];
        let place = places.iter().find(|(key, _)| options.has(key)).map_or(Place::Element, |&(_, place)| place);
        let min = options.min.unwrap_or(usize::from(count == Count::One || options.has("required")));
        let max = options.max.unwrap_or(if count == Count::List { usize::MAX } else { 1 });
        let member = match place {
            Place::Element | Place::Attribute => Member::new(ident, &options)?,
            Place::Text => Member::unnamed("$t", ident.span()),
            Place::Choice | Place::Documents => Member::unnamed("", ident.span()),
        };
        let bounds = Bounds { is_list: count == Count::List, min, max };
        let (visibility, attributes) = (&field.vis, field.attrs.as_slice());
        let declared = Self { ident, visibility, ty, index, place, count, bounds, member, options, attributes };
        declared.check().map(|()| declared)
    }

    fn check(&self) -> Result<()> {
        let refuse = |message: &str| Err(Error::new_spanned(self.ident, message));
        let (what, allowed): (&str, &[&str]) = match (self.place, self.count) {
            (Place::Attribute, Count::List) => return refuse("an attribute cannot be a list"),
            (Place::Choice, Count::List) => {
                return refuse("a choice cannot be a list; make a list of elements that each hold it");
            }
            (Place::Text, Count::List | Count::Optional) => {
                return refuse("simple content is one value, not an `Option` or a `Vec`");
            }
            (Place::Documents, Count::One | Count::Optional) => {
                return refuse("`documents` needs a `Vec<Entry<_>>`");
            }
            (Place::Attribute, _) => {
                ("an attribute", &["attribute", "name", "alias", "required", "not_empty", "null_is_empty"])
            }
            (Place::Text, _) => ("simple content", &["text"]),
            (Place::Choice, _) => ("a choice", &["choice", "required"]),
            (Place::Documents, _) => ("a list of documents", &["documents"]),
            (Place::Element, Count::List) => (
                "a list",
                &[
                    "name",
                    "alias",
                    "min",
                    "max",
                    "write_empty",
                    "not_empty",
                    "null_is_empty",
                    "batch",
                    "all_or_nothing",
                    "wrapped",
                ],
            ),
            (Place::Element, _) => (
                "a single element",
                &[
                    "name",
                    "alias",
                    "required",
                    "old_name",
                    "from",
                    "xsi_type",
                    "xsi_types",
                    "not_empty",
                    "null_is_empty",
                    "all_or_nothing",
                ],
            ),
        };
        self.options.only(allowed, self.ident, what)?;
        if unwrap(self.ty).0 != Count::One {
            return refuse("a member is `T`, `Option<T>` or `Vec<T>`; an absent list is an empty `Vec`");
        }
        if self.options.has("required") && self.count != Count::Optional {
            return refuse("`required` is for an `Option`; a plain member is mandatory already");
        }
        let blank_rules: usize = ["not_empty", "null_is_empty"].into_iter().filter(|key| self.options.has(key)).count();
        if blank_rules > usize::from(self.count != Count::One) {
            return refuse("an `Option` or a `Vec` can be `not_empty` or else `null_is_empty`");
        }
        if self.options.has("old_name") != self.options.has("from") {
            return refuse("`old_name` and `from` go together; for the same type under another name use `alias`");
        }
        if self.bounds.min > self.bounds.max || self.bounds.max == 0 {
            return refuse("`max` must be at least 1 and at least `min`");
        }
        Ok(())
    }

    pub(crate) fn entry(&self) -> TokenStream {
        let ty = self.ty;
        let place = match self.place {
            Place::Element => quote!(Element),
            Place::Attribute if self.member.is_xml => quote!(XmlAttribute),
            Place::Attribute => quote!(Attribute),
            Place::Text => quote!(Text),
            Place::Choice => quote!(Choice(<#ty as __p::Choice>::BRANCHES)),
            Place::Documents => quote!(Documents),
        };
        let is_optional: bool = self.count != Count::One && !self.options.has("required");
        let blank = match self.place {
            _ if self.options.has("not_empty") => quote!(__p::Blank::Absent),
            Place::Element | Place::Attribute if is_optional && !self.options.has("null_is_empty") => {
                quote!(<#ty as __p::Value>::WHEN_OPTIONAL)
            }
            _ => quote!(__p::Blank::Value),
        };
        self.member.entry(&place, &blank, self.place == Place::Attribute, self.bounds)
    }

    /// This field's entry in the schema, at run time.
    fn schema_entry(&self) -> TokenStream {
        let index = usize::from(self.index);
        quote!(&<Self as __p::Element>::SCHEMA.members[#index])
    }

    pub(crate) fn slot_type(&self) -> TokenStream {
        let ty = self.ty;
        match self.count {
            Count::List if self.member.is_batch => quote!(__p::Batch<#ty>),
            Count::List => quote!(::std::vec::Vec<#ty>),
            _ => quote!(::core::option::Option<#ty>),
        }
    }

    /// The arms of `read_member`.
    pub(crate) fn read(&self) -> TokenStream {
        let (index, slot, ty) = (self.index, Index::from(usize::from(self.index)), self.ty);
        let old = self.options.from.as_ref().map(|old| {
            quote_spanned! {old.span()=>
                __p::Key(#index, 1) => __p::read_as(&mut slots.#slot, source, <#ty as ::core::convert::From<#old>>::from),
}
        });
        let read = match (self.place, self.count) {
            (Place::Choice, _) => {
                quote!(<#ty as __p::Choice>::read_branch(&mut slots.#slot, key.1, source))
            }
            (Place::Documents, _) => quote!(__p::Source::documents(source, &mut slots.#slot)),
            _ if self.member.is_batch => quote!(__p::Source::batch::<#ty>(source, &mut slots.#slot)),
            (_, Count::List) => quote!(__p::Source::many::<#ty>(source, &mut slots.#slot)),
            _ => quote!(__p::Source::one::<#ty>(source, &mut slots.#slot)),
        };
        quote!(#old __p::Key(#index, _) => #read,)
    }

    /// The field's initializer in `finish`.
    pub(crate) fn finish(&self) -> TokenStream {
        let (ident, slot, entry) = (self.ident, Index::from(usize::from(self.index)), self.schema_entry());
        let value = match () {
            () if self.member.is_batch => quote!(slots.#slot.finish(#entry, &mut extensions)),
            () if self.member.wrapped_item.is_some() => {
                quote!(__p::unwrap_items(slots.#slot, #entry, &mut extensions, cx)?)
            }
            () => quote!(slots.#slot),
        };
        match self.count {
            Count::One if self.place == Place::Choice => {
                quote!(#ident: __p::mandatory_choice(#value, #entry, &mut extensions, cx)?)
            }
            Count::One => quote!(#ident: __p::mandatory(#value, #entry, cx)?),
            _ if self.bounds.min == 0 && self.options.max.is_none() => quote!(#ident: #value),
            _ => quote!(#ident: { let value = #value; __p::check_count(value.iter().len(), #entry, cx)?; value }),
        }
    }

    /// The statement in `write_members`.
    pub(crate) fn write(&self) -> TokenStream {
        let (ident, ty, entry) = (self.ident, self.ty, self.schema_entry());
        let write = match (self.place, self.count, &self.options.xsi_type) {
            (Place::Attribute, ..) => quote!(__p::Sink::attribute::<#ty>(sink, #entry, value)),
            (Place::Text, ..) => quote!(__p::Sink::text::<#ty>(sink, value)),
            (Place::Choice, ..) => quote!(<#ty as __p::Choice>::write_branch(value, sink)),
            (Place::Documents, ..) => quote!(__p::Sink::documents(sink, value)),
            (_, Count::List, _) => quote!(__p::Sink::many::<#ty>(sink, #entry, value)),
            (.., Some(type_name)) => {
                quote!(__p::Sink::typed::<#ty>(sink, #entry, value, #type_name(self)))
            }
            _ => quote!(__p::Sink::one::<#ty>(sink, #entry, value)),
        };
        if self.count == Count::Optional && self.place != Place::Choice {
            let is_unset = quote!(__p::is_unset::<#ty>(#entry, value, __p::Element::extensions(self)));
            quote!(if let ::core::option::Option::Some(value) = &self.#ident { if !#is_unset { #write?; } })
        } else if self.count == Count::Optional {
            quote!(if let ::core::option::Option::Some(value) = &self.#ident { #write?; })
        } else {
            quote!({ let value = &self.#ident; #write?; })
        }
    }

    /// The field's initializer in an arbitrary value.
    pub(crate) fn generate(&self) -> TokenStream {
        let (ident, ty, entry) = (self.ident, self.ty, self.schema_entry());
        let one = match self.place {
            Place::Choice => quote!(<#ty as __p::Choice>::generate),
            Place::Documents => quote!(__p::generate_entry),
            _ if self.count == Count::One => quote!(<#ty as __p::Value>::generate),
            _ => quote!(|u| __p::generate_member::<#ty>(#entry, u)),
        };
        match self.count {
            Count::One => quote!(#ident: #one(u)?),
            Count::Optional => quote!(#ident: __p::generate_optional(#entry, u, #one)?),
            Count::List => quote!(#ident: __p::generate_list(#entry, u, #one)?),
        }
    }
}
