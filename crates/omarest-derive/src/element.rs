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
        let (reads, finishes) = (each(Field::read), each(Field::finish));
        let (attributes, content): (Vec<&Field<'_>>, Vec<&Field<'_>>) =
            fields.iter().partition(|field| field.place == Place::Attribute);
        let writes = attributes.into_iter().chain(content).map(Field::write);
        let index_of = |place: Place| option(self.first(place).map(|field| field.index));
        let (text, documents) = (index_of(Place::Text), index_of(Place::Documents));
        let has_mandatory = self.has_mandatory();
        let cannot_be_empty = fields.iter().any(|field| field.count == Count::One && field.place != Place::Text);
        let unset = self.options.unset.iter();
        let find = self.find();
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
            fn find(name: &str) -> ::core::option::Option<__p::Key> {
                #find
            }

            #[inline]
            fn read_member<__S: __p::Source>(slots: &mut Self::Slots, key: __p::Key, source: __S) -> ::core::result::Result<bool, __S::Error> {
                match key {
                    #(#reads)*
                    _ => ::core::result::Result::Ok(false),
                }
            }

            #[inline]
            fn finish(slots: Self::Slots, mut extensions: __codec::Extensions, cx: &mut __p::Context<'_>) -> ::core::result::Result<Self, __codec::Error> {
                let mut value = Self { #(#finishes,)* #extensions: extensions };
                #(if #unset(&mut value) { __p::report_unset(cx)?; })*
                #(#normalize(&mut value);)*
                #(__p::check_value(&value, #check, cx)?;)*
                ::core::result::Result::Ok(value)
            }

            #[inline]
            fn write_members<__S: __p::Sink>(&self, sink: &mut __S) -> ::core::result::Result<(), __S::Error> {
                #(#writes)*
                ::core::result::Result::Ok(())
            }

            #[inline]
            fn extensions(&self) -> &__codec::Extensions {
                &self.#extensions
            }

            #[inline]
            fn extensions_mut(&mut self) -> &mut __codec::Extensions {
                &mut self.#extensions
            }
        })
    }

    /// The body of `find`: the fields' own names, then each choice's.
    fn find(&self) -> TokenStream {
        let named =
            self.fields.iter().filter(|field| matches!(field.place, Place::Element | Place::Attribute | Place::Text));
        let arms = named.map(|Field { member, index, .. }| {
            let name = &member.name;
            quote!(#name => ::core::option::Option::Some(__p::Key(#index, 0)),)
        });
        let choices = self.fields.iter().filter(|field| field.place == Place::Choice).map(|Field { ty, index, .. }| {
            quote!(.or_else(|| <#ty as __p::Choice>::find(name).map(|branch| __p::Key(#index, branch))))
        });
        quote!(match name { #(#arms)* _ => ::core::option::Option::None #(#choices)* })
    }

    fn value_impl(&self) -> TokenStream {
        let read = quote!(::core::result::Result<bool, __codec::Error>);
        let visit = quote!(::core::result::Result<bool, __A::Error>);
        let slot = quote!(slot: &mut ::core::option::Option<Self>);
        let read_array = self.first(Place::Documents).map(|_| {
            quote! {
                fn read_array<'de, __A: __codec::serde::de::SeqAccess<'de>>(#slot, array: __A, cx: &mut __p::Context<'_>) -> #visit {
                    __p::element_array(slot, array, cx)
                }
            }
        });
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
        self.implement(&quote!(__p::Value), &quote! {
            const IS_SCALAR: bool = false;
            const WHEN_OPTIONAL: __p::Blank = __p::Blank::#when_optional;

            fn read_xml(#slot, reader: &mut __p::XmlReader<'_>) -> #read {
                __p::read_xml(slot, reader)
            }

            fn read_atom(#slot, atom: __p::Atom<'_>, cx: &mut __p::Context<'_>) -> #read {
                __p::element_from_atom(slot, atom, cx)
            }

            fn read_object<'de, __A: __codec::serde::de::MapAccess<'de>>(#slot, object: __A, cx: &mut __p::Context<'_>) -> #visit {
                __p::element_object(slot, object, cx)
            }

            #read_array

            fn write_xml(&self, _: &[__codec::Node], writer: &mut __p::XmlWriter<'_>) -> ::core::result::Result<(), __codec::Error> {
                __p::write_xml(self, writer)
            }

            fn write_json(&self, _: &[__codec::Node], writer: &mut __p::JsonWriter<'_>) {
                __p::write_json(self, writer)
            }

            #generate
            #describe
        })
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
            #[inline]
            fn find_root(accept: &mut impl FnMut(&'static __codec::Root) -> bool) -> ::core::option::Option<&'static __codec::Root> {
                accept(&__ROOT).then_some(&__ROOT)
            }

            #[inline]
            fn own_root(&self) -> &'static __codec::Root {
                &__ROOT
            }

            #[inline]
            fn root_extensions(&self) -> &__codec::Extensions {
                &self.#extensions
            }

            #(fn root_correlator(&mut self) -> ::core::option::Option<&mut ::core::option::Option<::std::string::String>> {
                ::core::option::Option::Some(&mut self.#correlator)
            })*

            fn read_body(_: &'static __codec::Root, input: __p::Input<'_, '_>) -> ::core::result::Result<Self, __codec::Error> {
                __p::read_body(&__ROOT, input)
            }

            fn read_nested<__S: __p::Source>(_: &'static __codec::Root, source: __S) -> ::core::result::Result<::std::vec::Vec<Self>, __S::Error> {
                __p::read_nested(source)
            }

            fn write_xml_content(&self, writer: &mut __p::XmlWriter<'_>) -> ::core::result::Result<(), __codec::Error> {
                __p::Value::write_xml(self, &[], writer)
            }

            fn write_json_content(&self, writer: &mut __p::JsonWriter<'_>) {
                __p::Value::write_json(self, &[], writer)
            }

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
