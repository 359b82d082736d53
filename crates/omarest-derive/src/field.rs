//! A field of an `Element`: what it declares, and the code that reads and writes it.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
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
        let bounds =
            Bounds { is_list: count == Count::List, is_optional: count == Count::Optional, is_branch: false, min, max };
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
        let kind: TokenStream = match self.may_be_plain() {
            true => quote!(<#ty as __p::Value>::SCALAR_KIND),
            false => quote!(::core::option::Option::None),
        };
        self.member.entry(self.index, &place, &blank, &kind, self.place == Place::Attribute, self.bounds)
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

    pub(crate) fn slot(&self) -> TokenStream {
        let index = Index::from(usize::from(self.index));
        quote!(slots.#index)
    }

    /// A local name for this field's entry in the schema.
    pub(crate) fn entry_name(&self) -> Ident {
        format_ident!("__entry_{}", self.index)
    }

    /// The arms of `read_member`.
    pub(crate) fn read(&self) -> TokenStream {
        let (index, slot, ty) = (self.index, self.slot(), self.ty);
        let old = self.options.from.as_ref().map(|old| {
            let convert: TokenStream = quote_spanned!(old.span()=> <#ty as ::core::convert::From<#old>>::from);
            quote!(__p::Key(#index, 1) => __p::read_as(&mut #slot, #convert, |old| <#old as __p::Value>::read(old, source)),)
        });
        let read = match (self.place, self.count) {
            (Place::Documents, _) => return TokenStream::new(),
            (Place::Choice, _) => quote!(<#ty as __p::Choice>::read_branch(&mut #slot, key.1, source)),
            _ if self.member.is_batch => quote!(source.batch(&mut #slot)),
            (_, Count::List) => quote!(source.many(&mut #slot)),
            _ => quote!(<#ty as __p::Value>::read(&mut #slot, source)),
        };
        quote!(#old __p::Key(#index, _) => #read,)
    }

    fn may_be_plain(&self) -> bool {
        matches!(self.place, Place::Element | Place::Attribute) && !self.member.is_batch
    }

    /// The arm of `read_plain_member`.
    pub(crate) fn read_plain(&self) -> TokenStream {
        let (index, slot, ty) = (self.index, self.slot(), self.ty);
        match self.count {
            _ if !self.may_be_plain() => TokenStream::new(),
            Count::List => quote!(#index => __p::List::read_plain(&mut #slot, text, false),),
            _ => quote!(#index => <#ty as __p::Value>::read_plain(&mut #slot, text),),
        }
    }

    /// The statements in `finish` that check the slot and put it in order.
    pub(crate) fn check_slot(&self) -> TokenStream {
        let (mut slot, entry, mut statements) = (self.slot(), self.entry_name(), TokenStream::new());
        if self.member.is_batch {
            statements.extend(quote!(#slot.set_aside(#entry, extensions);));
            slot = quote!(#slot.items);
        } else if self.member.wrapped_item.is_some() {
            statements.extend(quote!(__p::unwrap_items(&mut #slot, #entry, extensions, cx)?;));
        }
        statements.extend(match self.count {
            Count::One if self.place == Place::Choice => {
                quote!(if #slot.is_none() { __p::other_branch(&mut #slot, #entry, extensions, cx)?; })
            }
            Count::One => quote!(if #slot.is_none() { return ::core::result::Result::Err(__p::missing(#entry, cx)); }),
            _ if self.bounds.min == 0 && self.options.max.is_none() => quote!(),
            Count::Optional => quote!(__p::check_count(#slot.is_some() as usize, #entry, cx)?;),
            Count::List => quote!(__p::check_count(#slot.len(), #entry, cx)?;),
        });
        statements
    }

    /// The field's initializer, which empties its checked slot.
    pub(crate) fn take(&self) -> TokenStream {
        let (ident, slot) = (self.ident, self.slot());
        match self.count {
            Count::One => quote!(#ident: #slot.take().unwrap()),
            Count::Optional => quote!(#ident: #slot.take()),
            Count::List if self.member.is_batch => quote!(#ident: ::core::mem::take(&mut #slot.items)),
            Count::List => quote!(#ident: ::core::mem::take(&mut #slot)),
        }
    }

    /// The statement in `write_members`.
    pub(crate) fn write(&self) -> TokenStream {
        let (ident, ty, entry) = (self.ident, self.ty, self.entry_name());
        let write = match (self.place, self.count, &self.options.xsi_type) {
            (Place::Choice, ..) => quote!(<#ty as __p::Choice>::write_branch(value, sink)),
            (Place::Documents, ..) => quote!(sink.documents(value)),
            (_, Count::List, _) if self.member.is_batch || self.member.writes_empty => quote!(sink.many(#entry, value)),
            (_, Count::List, _) => quote!(if !value.is_empty() { sink.many(#entry, value) }),
            (.., Some(type_name)) => quote!(sink.typed(#entry, value, #type_name(self))),
            _ => quote!(<#ty as __p::Value>::write(value, #entry, sink)),
        };
        if self.count == Count::Optional {
            quote!(if let ::core::option::Option::Some(value) = &self.#ident { #write; })
        } else {
            quote!({ let value = &self.#ident; #write; })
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
