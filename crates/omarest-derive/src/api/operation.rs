//! One operation of `resource!`: a struct, its constructors, and its place in the binding's traits.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Ident, Type, Visibility};

use super::declaration::{Body, Field, Occurs, Operation, Parameter, Place, Resource};
use super::{arbitrary_impl, common_attributes, paragraph};

pub(super) fn expand(common: &TokenTree, resource: &Resource, operation: &Operation) -> TokenStream {
    let head = &resource.variables.head;
    let it = Expansion {
        common,
        private: quote!(#common::__private),
        resource,
        operation,
        visibility: &head.visibility,
        resource_name: &head.name,
        body: if let Some(Body::Field { name, ty }) = &operation.body { Some((name, ty)) } else { None },
    };
    [it.structure(), it.constructors(), it.response_functions(), it.operation_impls(), it.content(), it.arbitrary()]
        .into_iter()
        .collect()
}

struct Expansion<'a> {
    common: &'a TokenTree,
    private: TokenStream,
    resource: &'a Resource,
    operation: &'a Operation,
    visibility: &'a Visibility,
    resource_name: &'a Ident,
    /// The body, if it is a field.
    body: Option<(&'a Ident, &'a Type)>,
}

impl Expansion<'_> {
    fn structure(&self) -> TokenStream {
        let Self { visibility, resource_name, .. } = self;
        let Operation { attributes, methods, name, parameters, .. } = self.operation;
        let methods: String = methods.iter().map(|method| format!("{method} ")).collect();
        let route: TokenStream = paragraph(&format!("`{methods}{}`", self.resource.path.value()));
        let (shared, target) = (common_attributes(), &self.resource.type_parameter);
        let body = self.body.map(|(name, ty)| quote!(#[doc = "The request's body."] pub #name: #ty,));
        let members = parameters.iter().map(|Parameter { field: Field { attributes, name, ty }, occurs, .. }| {
            let ty: TokenStream = match occurs {
                Occurs::Once => quote!(#ty),
                Occurs::Optional { .. } => quote!(::core::option::Option<#ty>),
                Occurs::Repeated { .. } => quote!(::std::vec::Vec<#ty>),
            };
            quote!(#(#attributes)* pub #name: #ty,)
        });
        let setters: TokenStream = parameters.iter().filter_map(|parameter| self.setter(parameter)).collect();
        let setters =
            (!setters.is_empty()).then(|| quote!(#[allow(dead_code)] impl<#target> #name<#target> { #setters }));
        quote! {
            #(#attributes)*
            #route
            #shared
            #visibility struct #name<#target = #resource_name> {
                /// The resource, or after [`at`](Self::at) its URL.
                pub resource: #target,
                #body
                #(#members)*
            }

            #setters
        }
    }

    fn setter(&self, Parameter { field: Field { name, ty, .. }, occurs, .. }: &Parameter) -> Option<TokenStream> {
        let (one, into, iterator) = (argument(ty), quote!(::core::convert::Into::into), quote!(::core::iter));
        let (setter, taken, value) = match occurs {
            Occurs::Once => return None,
            Occurs::Optional { setter } => {
                (setter, quote!(value: #one), quote!(::core::option::Option::Some(#into(value))))
            }
            Occurs::Repeated { setter } => (
                setter,
                quote!(values: impl #iterator::IntoIterator<Item = #one>),
                quote!(#iterator::Iterator::collect(#iterator::Iterator::map(#iterator::IntoIterator::into_iter(values), #into))),
            ),
        };
        let (visibility, doc): (&Visibility, String) = (self.visibility, format!("Sets `{name}`."));
        Some(quote! {
            #[doc = #doc]
            #[must_use]
            #visibility fn #setter(mut self, #taken) -> Self {
                self.#name = #value;
                self
            }
        })
    }

    fn constructors(&self) -> TokenStream {
        let Self { common, visibility, resource_name, .. } = self;
        let (name, into) = (&self.operation.name, quote!(::core::convert::Into));
        let (required, optional): (Vec<&Parameter>, Vec<&Parameter>) =
            self.operation.parameters.iter().partition(|parameter| matches!(parameter.occurs, Occurs::Once));
        let (given, given_types): (Vec<&Ident>, Vec<TokenStream>) =
            (self.body.map(|(name, ty)| (name, quote!(impl #into<#ty>))).into_iter())
                .chain(required.iter().map(|parameter| (&parameter.field.name, argument(&parameter.field.ty))))
                .unzip();
        let unset = optional.iter().map(|parameter| &parameter.field.name);
        let rest: TokenStream =
            quote!(#(#given: #into::into(#given),)* #(#unset: ::core::default::Default::default(),)*);
        let (fields, types): (Vec<&Ident>, Vec<&Type>) =
            self.resource.variables.fields.iter().map(|field| (&field.name, &field.ty)).unzip();
        quote! {
            #[allow(clippy::too_many_arguments, clippy::new_without_default, dead_code)]
            impl #name {
                /// The operation on the resource with these URL variables.
                #visibility fn new(#(#fields: impl #into<#types>,)* #(#given: #given_types),*) -> Self {
                    Self::on(#resource_name::new(#(#fields),*), #(#given),*)
                }

                /// The operation on `resource`.
                #visibility fn on(resource: impl #into<#resource_name>, #(#given: #given_types),*) -> Self {
                    Self { resource: #into::into(resource), #rest }
                }
            }

            #[allow(clippy::too_many_arguments, dead_code)]
            impl #name<#common::AnyUri> {
                /// The operation at a URL that the server gave, absolute or relative to its root.
                #visibility fn at(url: impl ::core::convert::AsRef<str>, #(#given: #given_types),*) -> Self {
                    Self { resource: #into::into(url.as_ref()), #rest }
                }
            }
        }
    }

    /// Both forms of the operation implement the trait, so `Name::read_response` would be ambiguous if it
    /// were not inherent too.
    fn response_functions(&self) -> TokenStream {
        let Self { common, private, visibility, resource_name, .. } = self;
        let Operation { name, methods, response, scopes, .. } = self.operation;
        let (text, path, operation) = (name.to_string(), &self.resource.path, quote!(<Self as #common::Operation>));
        let template: String = path.value();
        let pieces = template.split('/').filter(|piece| !piece.is_empty());
        let received = quote!(response: #common::http::Response<impl ::core::convert::Into<#common::bytes::Bytes>>);
        let read = quote!(::core::result::Result<#response, #common::ResponseError>);
        let answered = quote! {
            request: &#common::http::Request<impl #common::HttpBody>,
            result: ::core::result::Result<#response, #common::Refusal>
        };
        let written = quote!(#common::http::Response<::std::vec::Vec<u8>>);
        quote! {
            #[allow(dead_code)]
            impl #name {
                /// Its row of the route table.
                #visibility const ROUTE: #common::Route = #private::route(
                    <#resource_name as #common::Resource>::API,
                    #text,
                    (#path, &[#(#pieces),*]),
                    const { &[#(#common::http::Method::#methods),*] },
                    &[#scopes],
                    <#response as #common::binding::Response<_>>::CONTENT,
                );

                /// Reads the result, tolerantly and within the default limits. Any response that is not
                /// one of the operation's results is an error.
                #visibility fn read_response(#received) -> #read {
                    #operation::read_response(response)
                }

                /// As `read_response`, with other options.
                #visibility fn read_response_with(#received, options: &#common::Options) -> #read {
                    #operation::read_response_with(response, options)
                }

                /// Writes the result or the refusal, in the format that `request` asks for.
                #visibility fn write_response(#answered) -> #written {
                    #operation::write_response(request, result)
                }

                /// As `write_response`, with other options.
                #visibility fn write_response_with(#answered, options: &#common::Options) -> #written {
                    #operation::write_response_with(request, result, options)
                }
            }
        }
    }

    fn operation_impls(&self) -> TokenStream {
        let Self { common, private, resource_name, .. } = self;
        let Operation { name, response, check, parameters, .. } = self.operation;
        let shared: TokenStream = quote! {
            type Resource = #resource_name;
            type Response = #response;
            const ROUTE: #common::Route = <#name>::ROUTE;
            const __RESULT: #private::ResultCodec<#response> = #private::ResultCodec::new();
        };
        let signature: TokenStream = quote!(fn check(&self) -> ::core::result::Result<(), #common::Refusal>);
        let members = self.body.map(|(name, _)| name).into_iter().chain(parameters.iter().map(|it| &it.field.name));
        let on_resource = check.as_ref().map(|check| quote!(#signature { #check(self) }));
        let at_url = check.as_ref().map(|_| {
            quote! {
                #signature {
                    #private::check_at::<#name>(&self.resource, |resource| #name {
                        resource,
                        #(#members: ::core::clone::Clone::clone(&self.#members),)*
                    })
                }
            }
        });
        quote! {
            impl #common::Operation for #name { #shared #on_resource }
            impl #common::Operation for #name<#common::AnyUri> { #shared #at_url }
        }
    }

    /// Writing and reading the parameters and the body.
    fn content(&self) -> TokenStream {
        let Self { common, private, resource_name, .. } = self;
        let Operation { name, body, parameters, also_at, is_safe, .. } = self.operation;
        let (mut writes, mut reads, mut skips) = (TokenStream::new(), TokenStream::new(), TokenStream::new());
        if let Some((name, ty)) = self.body {
            reads.extend(quote!(#name: incoming.body::<#ty, _>()?,));
        }
        for Parameter { place, wire_name, field: Field { name, ty, .. }, occurs } in parameters {
            let place: TokenStream = match place {
                Place::Query => quote!(#private::Place::Query(#wire_name)),
                Place::Header => quote!(#private::Place::Header(#wire_name)),
            };
            if let Occurs::Once = occurs {
                writes.extend(quote!(#place.write(&self.#name, outgoing)?;));
                reads.extend(quote!(#name: #place.require::<#ty>(incoming)?,));
            } else {
                writes.extend(quote!(#private::Parameter::write(&self.#name, #place, outgoing)?;));
                reads.extend(quote!(#name: #private::Parameter::read(#place, incoming)?,));
            }
        }
        match body {
            Some(Body::Field { name, .. }) => writes.extend(quote!(outgoing.body(&self.#name)?;)),
            Some(Body::Constant(ty)) => {
                writes.extend(quote!(outgoing.document(&<#ty as ::core::default::Default>::default())?;));
                skips = quote!(incoming.body::<::core::option::Option<#ty>, _>()?;);
            }
            None => {}
        }
        let describe: TokenStream = super::describe::operation(common, self.resource, self.operation);
        let (target, result) = (&self.resource.type_parameter, quote!(::core::result::Result));
        let correlator = self.body.map(|(name, _)| {
            quote! {
                fn __client_correlator(
                    &mut self,
                ) -> ::core::option::Option<&mut ::core::option::Option<::std::string::String>> {
                    #common::binding::Body::client_correlator_mut(&mut self.#name)
                }
            }
        });
        quote! {
            #[allow(unused_variables)]
            impl<#target: #private::Target> #private::Declared for #name<#target> {
                const __ALSO_AT: &'static [&'static str] = &[#(<#also_at as #common::Resource>::PATH),*];
                const __IS_SAFE: bool = #is_safe;

                #correlator

                fn __target(&self) -> &dyn #private::Target {
                    &self.resource
                }

                fn __write(&self, outgoing: &mut #common::binding::Outgoing<'_>) -> #result<(), #common::WriteError> {
                    #writes
                    #result::Ok(())
                }
            }

            #[allow(unused_variables)]
            impl #private::ReadOperation for #name {
                #[inline]
                fn read_content(
                    resource: #resource_name,
                    incoming: &#common::binding::Incoming<'_>,
                ) -> #result<Self, #common::Refusal> {
                    #skips
                    #result::Ok(Self { resource, #reads })
                }

                #describe
            }
        }
    }

    fn arbitrary(&self) -> TokenStream {
        let Self { common, private, .. } = self;
        let parameters = self.operation.parameters.iter().map(|Parameter { place, field, occurs, .. }| {
            let several = if *place == Place::Query { quote!(#private::query) } else { quote!(#private::header) };
            let name: &Ident = &field.name;
            match occurs {
                Occurs::Once => quote!(#name: #private::scalar(u)?),
                Occurs::Optional { .. } => quote!(#name: #several(u, 1)?.pop()),
                Occurs::Repeated { .. } => quote!(#name: #several(u, 3)?),
            }
        });
        let body = self.body.map(|(name, _)| quote!(#name: u.arbitrary()?));
        let mend = self.operation.arbitrary.iter();
        let generate: TokenStream = quote! {
            let operation: Self = Self { resource: u.arbitrary()?, #(#parameters,)* #body };
            #private::checked(operation, |operation| { #(#mend(operation);)* })
        };
        arbitrary_impl(common, &self.operation.name, &generate)
    }
}

/// What a function takes for a parameter. An integer is taken as itself, or a literal would be an `i32`.
fn argument(ty: &Type) -> TokenStream {
    match ty.to_token_stream().to_string().as_str() {
        "u8" | "u16" | "u32" | "u64" | "i8" | "i16" | "i32" | "i64" => quote!(#ty),
        _ => quote!(impl ::core::convert::Into<#ty>),
    }
}
