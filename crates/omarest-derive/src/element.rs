//! `#[derive(Element)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, Fields, Ident, Result};

use crate::field::{Count, Field, Place, last_segment};
use crate::member::{check_distinct, check_name, option};
use crate::options::Options;
use crate::{builder, describe, support};

/// The codec keeps one bit for each member.
const MOST_MEMBERS: u8 = 64;

struct Declaration<'a> {
    input: &'a DeriveInput,
    options: Options,
    fields: Vec<Field<'a>>,
    extensions: &'a Ident,
    is_wildcard: bool,
}

pub(crate) fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let declaration = Declaration::new(input)?;
    declaration.check()?;
    let Declaration { options, fields, extensions, .. } = &declaration;
    let (name, generics) = (&input.ident, &input.generics);
    let items = [
        declaration.element_impl(),
        declaration.writing_impl(),
        declaration.value_impl(),
        declaration.document_impl()?,
        builder::builder(input, fields, extensions, !options.has("no_new")),
        support::serde_impls(name, generics, &quote!(__p::serialize), &quote!(__p::deserialize)),
        support::arbitrary_impl(name, generics, &quote!(<Self as __p::Value>::generate)),
    ];
    Ok(support::scoped(options, &quote!(#(#items)*)))
}

impl<'a> Declaration<'a> {
    fn new(input: &'a DeriveInput) -> Result<Self> {
        let allowed =
            ["root", "namespace", "alias", "qualified", "no_new", "unset", "normalize", "check", "arbitrary", "crate"];
        let options = Options::parse(&input.attrs, &allowed)?;
        let Data::Struct(syn::DataStruct { fields: Fields::Named(named), .. }) = &input.data else {
            let message =
                "`Element` is for a struct with named fields; an enum derives `Choice`, `Enumeration` or `Document`";
            return Err(Error::new_spanned(&input.ident, message));
        };
        let (mut fields, mut extensions) = (Vec::new(), None);
        for (field, ident) in named.named.iter().filter_map(|field| Some((field, field.ident.as_ref()?))) {
            if last_segment(&field.ty).is_some_and(|segment| segment.ident == "Extensions") {
                let is_wildcard = Options::parse(&field.attrs, &["wildcard"])?.has("wildcard");
                if extensions.replace((ident, is_wildcard)).is_some() {
                    return Err(Error::new_spanned(ident, "only one field can be `Extensions`"));
                }
                continue;
            }
            let index = u8::try_from(fields.len()).ok().filter(|&index| index < MOST_MEMBERS);
            let too_many = || Error::new_spanned(ident, format!("an element has at most {MOST_MEMBERS} members"));
            fields.push(Field::new(field, ident, index.ok_or_else(too_many)?)?);
        }
        let (extensions, is_wildcard) = extensions.ok_or_else(|| {
            Error::new_spanned(&input.ident, "add a field `extensions: Extensions`, which keeps unknown members")
        })?;
        Ok(Self { input, options, fields, extensions, is_wildcard })
    }

    fn check(&self) -> Result<()> {
        check_distinct(self.fields.iter().map(|field| &field.member).filter(|member| !member.name.is_empty()))?;
        let content = || self.fields.iter().filter(|field| field.place != Place::Attribute);
        if let (Some(text), true) = (self.first(Place::Text), content().count() > 1) {
            return Err(Error::new_spanned(text.ident, "beside simple content there can only be attributes"));
        }
        let is_misplaced = |field: &&Field<'_>| field.place == Place::Documents && field.index > 0;
        if let Some(documents) = self.fields.iter().find(is_misplaced) {
            return Err(Error::new_spanned(documents.ident, "`documents` must be on the first field"));
        }
        match (self.first(Place::Documents), self.first(Place::Attribute)) {
            (Some(_), Some(attribute)) => {
                Err(Error::new_spanned(attribute.ident, "a list of documents has no attributes"))
            }
            _ => Ok(()),
        }
    }

    fn first(&self, place: Place) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.place == place)
    }

    fn has_mandatory(&self) -> bool {
        self.fields.iter().any(|field| field.bounds.min > 0 && field.place != Place::Text)
    }

    /// A type with no members, or with simple content, says something by being there at all.
    fn when_optional(&self) -> TokenStream {
        match () {
            () if self.has_mandatory() => quote!(Absent),
            () if self.fields.is_empty() || self.first(Place::Text).is_some() => quote!(Value),
            () => quote!(NullIsAbsent),
        }
    }

    fn implement(&self, name_of_trait: &TokenStream, items: &TokenStream) -> TokenStream {
        let (name, (parameters, arguments, bounds)) = (&self.input.ident, self.input.generics.split_for_impl());
        quote!(impl #parameters #name_of_trait for #name #arguments #bounds { #items })
    }

    fn element_impl(&self) -> TokenStream {
        let Self { fields, extensions, is_wildcard, .. } = self;
        let each = |code: fn(&Field<'a>) -> TokenStream| fields.iter().map(code);
        let (entries, slot_types) = (each(Field::entry), each(Field::slot_type));
        let empty_slots = each(|_| quote!(::core::default::Default::default()));
        let (reads, checks, values) = (each(Field::read), each(Field::check_slot), each(Field::take));
        let mandatory = fields.iter().filter(|field| field.count == Count::One).map(Field::slot);
        let (entry_names, list) = (self.entry_names(), self.first(Place::Documents).into_iter().map(Field::slot));
        let plain_reads = each(Field::read_plain);
        let index_of = |place: Place| option(self.first(place).map(|field| field.index));
        let (text, documents) = (index_of(Place::Text), index_of(Place::Documents));
        let has_mandatory = self.has_mandatory();
        let cannot_be_empty = fields.iter().any(|field| field.count == Count::One && field.place != Place::Text);
        let unset = self.options.unset.iter();
        let check = self.options.check.iter();
        let normalize = self.options.normalize.iter();
        self.implement(&quote!(__p::Element), &quote! {
            const SCHEMA: &'static __p::Schema = &__p::Schema {
                members: &[#(#entries),*],
                wildcard: #is_wildcard, text: #text, documents: #documents, has_mandatory: #has_mandatory,
                cannot_be_empty: #cannot_be_empty,
            };

            type Slots = (#(#slot_types,)*);

            #[inline]
            fn slots() -> Self::Slots {
                (#(#empty_slots,)*)
            }

            #[inline]
            fn read_member(slots: &mut Self::Slots, key: __p::Key, source: &mut __p::Source<'_, '_>) -> __Read {
                match key {
                    #(#reads)*
                    _ => ::core::result::Result::Ok(false),
                }
            }

            #[inline]
            fn read_plain_member(slots: &mut Self::Slots, index: u8, text: &str) -> bool {
                match index {
                    #(#plain_reads)*
                    _ => false,
                }
            }

            #(fn documents(slots: &mut Self::Slots) -> ::core::option::Option<&mut dyn __p::Documents> {
                ::core::option::Option::Some(&mut #list)
            })*

            // Nothing can fail while members are being moved, so each is copied once and needs no code to drop it.
            #[inline]
            fn finish(
                slots: &mut Self::Slots, extensions: &mut __codec::Extensions, __slot: &mut ::core::option::Option<Self>, cx: &mut __p::Context<'_>,
            ) -> ::core::result::Result<(), __codec::Error> {
                #entry_names
                #(#checks)*
                __p::clear(__slot);
                if #(#mandatory.is_none() ||)* false {
                    ::core::unreachable!()
                }
                __p::fill(__slot, Self { #(#values,)* #extensions: ::core::mem::take(extensions) });
                let ::core::option::Option::Some(value) = __slot else { ::core::unreachable!() };
                #(if #unset(value) { __p::report_unset(cx)?; })*
                #(#normalize(value);)*
                #(if cx.is_checking() { __p::report_constraints(#check(value), cx)?; })*
                ::core::result::Result::Ok(())
            }
        })
    }

    /// Binds each field's [`Field::entry_name`].
    fn entry_names(&self) -> TokenStream {
        let names = self.fields.iter().map(Field::entry_name);
        quote!(let [#(#names),*] = <Self as __p::Element>::SCHEMA.members else { ::core::unreachable!() };)
    }

    fn writing_impl(&self) -> TokenStream {
        let (attributes, content): (Vec<&Field<'_>>, Vec<&Field<'_>>) =
            self.fields.iter().partition(|field| field.place == Place::Attribute);
        let writes = attributes.into_iter().chain(content).map(Field::write);
        let (entry_names, extensions) = (self.entry_names(), self.extensions);
        self.implement(
            &quote!(__p::AnyElement),
            &quote! {
                fn parts(&self) -> (&'static __p::Schema, &__codec::Extensions) {
                    (<Self as __p::Element>::SCHEMA, &self.#extensions)
                }

                fn write_members<'__v>(&'__v self, sink: &mut dyn __p::Sink<'__v>) {
                    #entry_names
                    #(#writes)*
                }
            },
        )
    }

    fn value_impl(&self) -> TokenStream {
        let (fields, extensions) = (self.fields.iter().map(Field::generate), self.extensions);
        let normalize = self.options.unset.iter().chain(&self.options.normalize);
        let when_optional = self.when_optional();
        let mend = self.options.arbitrary.iter();
        let generate = support::generator(
            quote!(generate),
            &quote! {
                let mut value = Self { #(#fields,)* #extensions: __codec::Extensions::new() };
                #(#normalize(&mut value);)*
                #(#mend(&mut value);)*
                ::core::result::Result::Ok(value)
            },
        );
        let describe = describe::element(self.input, &self.fields);
        self.implement(
            &quote!(__p::Value),
            &quote! {
                    const WHEN_OPTIONAL: __p::Blank = __p::Blank::#when_optional;

                #[inline(never)]
                fn read(slot: &mut ::core::option::Option<Self>, source: &mut __p::Source<'_, '_>) -> __Read {
                    __p::read_element(slot, source)
                }

                #[inline]
                fn view(&self) -> __p::View<'_> {
                    __p::View::Element(self)
                }

                #generate
                #describe
            },
        )
    }

    fn document_impl(&self) -> Result<TokenStream> {
        let Options { root, namespace, aliases, .. } = &self.options;
        let (root, namespace) = match (root, namespace) {
            (Some(root), Some(namespace)) => (root, namespace),
            (Some(root), None) => {
                return Err(Error::new_spanned(root, "a root needs `namespace = ...`"));
            }
            (None, _) => {
                let allowed = ["no_new", "unset", "normalize", "check", "arbitrary", "crate"];
                return self.options.only(&allowed, &self.input.ident, "a type without `root`").map(|()| quote!());
            }
        };
        aliases.iter().chain([root]).try_for_each(|name| check_name(&name.value(), name.span()))?;
        let (is_qualified, extensions) = (self.options.has("qualified"), self.extensions);
        let generate = support::generator(quote!(generate_document), &quote!(<Self as __p::Value>::generate(u)));
        let describe = describe::roots(&quote!(roots.extend(__p::describe::root_type::<Self>(&__ROOT));));
        let holds_documents = self.first(Place::Documents).is_some();
        let is_text = |field: &Field<'_>| last_segment(field.ty).is_some_and(|segment| segment.ident == "String");
        let correlator = (self.fields.iter())
            .filter(|field| field.member.name == "clientCorrelator" && field.count == Count::Optional && is_text(field))
            .map(|field| field.ident);
        let document = self.implement(&quote!(__codec::Document), &quote!());
        let rooted = self.implement(&quote!(__p::Rooted), &quote! {
            const ROOT_SET: __p::Roots = __p::Roots::One(&__ROOT);

            #[inline]
            fn read_root(_: &'static __codec::Root, slot: &mut ::core::option::Option<Self>, source: &mut __p::Source<'_, '_>) -> __Read {
                <Self as __p::Value>::read(slot, source)
            }

            #[inline]
            fn root_element(&self) -> __p::AnyDocument<'_> {
                (&__ROOT, self)
            }

            #[inline]
            fn root_extensions(&mut self) -> &mut __codec::Extensions {
                &mut self.#extensions
            }

            #(fn root_correlator(&mut self) -> ::core::option::Option<&mut ::core::option::Option<::std::string::String>> {
                ::core::option::Option::Some(&mut self.#correlator)
            })*

            #generate
            #describe
        });
        Ok(quote! {
            static __ROOT: __codec::Root = __p::root(#root, #namespace, &[#(#aliases),*], #is_qualified, #holds_documents);
            #document
            #rooted
        })
    }
}
