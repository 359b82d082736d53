//! A member's names on the wire, and its entry in the schema.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Error, Ident, LitStr, Result};

use crate::options::Options;

pub(crate) struct Member {
    /// The local name, which is also the JSON key.
    pub(crate) name: String,
    /// Declared as `xml:name`.
    pub(crate) is_xml: bool,
    pub(crate) writes_empty: bool,
    pub(crate) is_batch: bool,
    pub(crate) is_all_or_nothing: bool,
    pub(crate) wrapped_item: Option<String>,
    pub(crate) aliases: Vec<String>,
    pub(crate) old_name: Option<String>,
    pub(crate) span: Span,
}

/// How often a member may occur.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) is_list: bool,
    pub(crate) is_optional: bool,
    pub(crate) is_branch: bool,
    pub(crate) min: usize,
    pub(crate) max: usize,
}

impl Member {
    pub(crate) fn new(ident: &Ident, options: &Options) -> Result<Self> {
        let declared = options.name.as_ref().map_or_else(|| camel_case(ident), LitStr::value);
        let local = declared.strip_prefix("xml:").filter(|_| options.has("attribute"));
        let mut member = Self::unnamed(local.unwrap_or(&declared), ident.span());
        member.is_xml = local.is_some();
        member.writes_empty = options.has("write_empty");
        member.is_batch = options.has("batch");
        member.is_all_or_nothing = options.has("all_or_nothing");
        member.wrapped_item = options.wrapped.as_ref().map(LitStr::value);
        member.aliases = options.aliases.iter().map(LitStr::value).collect();
        member.old_name = options.old_name.as_ref().map(LitStr::value);
        member.names().try_for_each(|name| check_name(name, ident.span()))?;
        if member.is_xml {
            member.aliases.push(declared);
        }
        Ok(member)
    }

    /// A member that no element or attribute names.
    pub(crate) fn unnamed(name: &str, span: Span) -> Self {
        Self {
            name: name.to_owned(),
            is_xml: false,
            writes_empty: false,
            is_batch: false,
            is_all_or_nothing: false,
            wrapped_item: None,
            aliases: Vec::new(),
            old_name: None,
            span,
        }
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        [&self.name].into_iter().chain(&self.aliases).chain(&self.old_name)
    }

    /// The entry in the schema. `place` is a variant of the codec's `Place`, and `blank` a `Blank`.
    pub(crate) fn entry(
        &self,
        index: u8,
        place: &TokenStream,
        blank: &TokenStream,
        kind: &TokenStream,
        is_attribute: bool,
        bounds: Bounds,
    ) -> TokenStream {
        let Self { name, aliases, writes_empty, is_batch, is_all_or_nothing, .. } = self;
        let wrapped_item = option(self.wrapped_item.as_ref());
        let Bounds { is_list, is_optional, is_branch, min, max } = bounds;
        let mut pattern: Vec<u8> = if (1..32).contains(&name.len()) { name.clone().into() } else { vec![0xFF; 32] };
        pattern.resize(32, 0);
        let past_name: u32 = if pattern[0] == 0xFF { 0 } else { u32::MAX << name.len() };
        let pattern: Literal = Literal::byte_string(&pattern);
        let max = if max == usize::MAX { quote!(usize::MAX) } else { quote!(#max) };
        let old_name = option(self.old_name.as_ref());
        let prefix = if self.is_xml { "xml:" } else { "" };
        let open = if is_attribute { format!(" {prefix}{name}=\"") } else { format!("<{name}>") };
        let (close, key) = (format!("</{name}>"), format!("\"{name}\":\""));
        quote! {
            __p::Member {
                name: #name, pattern: *#pattern, past_name: #past_name, index: #index, kind: #kind, aliases: &[#(#aliases),*], old_name: #old_name, place: __p::Place::#place,
                label: __p::Label {
                    name: #name, blank: #blank, is_batch: #is_batch, is_all_or_nothing: #is_all_or_nothing, wrapped_item: #wrapped_item,
                },
                is_list: #is_list, is_optional: #is_optional, is_branch: #is_branch,
                writes_empty: #writes_empty, min: #min, max: #max, open: #open, close: #close, key: #key,
            }
        }
    }
}

pub(crate) fn option(value: Option<impl quote::ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(::core::option::Option::None), |value| quote!(::core::option::Option::Some(#value)))
}

/// Names are written without escaping, so they are held to a part of what XML allows.
pub(crate) fn check_name(name: &str, span: Span) -> Result<()> {
    let continues = |character: char| character.is_ascii_alphanumeric() || matches!(character, '_' | '-' | '.');
    if name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(continues)
        && name != "xmlns"
    {
        return Ok(());
    }
    Err(Error::new(
        span,
        format!("`{name}` cannot be a name; expected a letter, then letters, digits, `_`, `-` or `.`"),
    ))
}

/// Reading ignores letter case, so no two members may have names that differ only in it.
pub(crate) fn check_distinct<'a>(members: impl IntoIterator<Item = &'a Member>) -> Result<()> {
    let mut taken: Vec<&String> = Vec::new();
    for member in members {
        if let Some(name) = member.names().find(|name| taken.iter().any(|other| other.eq_ignore_ascii_case(name))) {
            return Err(Error::new(member.span, format!("the name `{name}` is already taken")));
        }
        taken.extend(member.names());
    }
    Ok(())
}

/// `report_request` and `ReportRequest` are both `reportRequest`.
fn camel_case(ident: &Ident) -> String {
    let mut name = String::new();
    for word in ident.unraw().to_string().split('_') {
        let mut characters = word.chars();
        let is_first = name.is_empty();
        name.extend(
            characters.next().map(
                |first| {
                    if is_first { first.to_ascii_lowercase() } else { first.to_ascii_uppercase() }
                },
            ),
        );
        name.extend(characters);
    }
    name
}
