//! The macros' syntax. Each error points at its cause and shows the form that is wanted.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::format_ident;
use syn::parse::{Parse, ParseBuffer, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Ident, LitInt, LitStr, Result, Token, Type, braced, bracketed, parenthesized, token};

use super::declaration::{
    Body, Field, Head, Occurs, Operation, Outcome, Parameter, Place, Requests, Resource, Response, Variables,
};

/// An operation's lines in their order, each with its form.
const LINES: [(&str, &str); 11] = [
    ("body", "body name: Type;"),
    ("constant_body", "constant_body Type;"),
    ("required_query", "required_query { \"name\" => field: Type; }"),
    ("query", "query { \"name\" => field: Option<Type> as with_field; }"),
    ("headers", "headers { \"name\" => field: Option<Type> as with_field; }"),
    ("response", "response Type;"),
    ("scopes", "scopes [A, B];"),
    ("also_at", "also_at [Resource];"),
    ("safe", "safe;"),
    ("check", "check function;"),
    ("arbitrary", "arbitrary function;"),
];

/// Adds the form that is wanted to an error in the syntax.
fn as_in<T>(form: &str, parse: impl FnOnce() -> Result<T>) -> Result<T> {
    parse().map_err(|error| Error::new(error.span(), format!("{error}; write `{form}`")))
}

fn head<Keyword: Parse>(input: ParseStream<'_>) -> Result<Head> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    input.parse::<Keyword>()?;
    Ok(Head { attributes, visibility, name: input.parse()? })
}

fn list<T: Parse>(input: ParseStream<'_>) -> Result<Vec<T>> {
    Ok(Punctuated::<T, Token![,]>::parse_terminated(input)?.into_iter().collect())
}

fn in_braces<'a>(input: &ParseBuffer<'a>) -> Result<ParseBuffer<'a>> {
    let content;
    braced!(content in input);
    Ok(content)
}

fn in_brackets<'a>(input: &ParseBuffer<'a>) -> Result<ParseBuffer<'a>> {
    let content;
    bracketed!(content in input);
    Ok(content)
}

fn in_parentheses<'a>(input: &ParseBuffer<'a>) -> Result<ParseBuffer<'a>> {
    let content;
    parenthesized!(content in input);
    Ok(content)
}

/// The first name that an earlier one equals.
fn repeated<'a>(names: impl IntoIterator<Item = &'a Ident>) -> Option<&'a Ident> {
    let names: Vec<&Ident> = names.into_iter().collect();
    names.iter().enumerate().find(|(index, name)| names[..*index].contains(name)).map(|(_, name)| *name)
}

fn check_distinct<'a>(names: impl IntoIterator<Item = &'a Ident>) -> Result<()> {
    repeated(names).map_or(Ok(()), |name| Err(Error::new(name.span(), format!("the name `{name}` is already taken"))))
}

impl Parse for Field {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        if input.peek(Token![pub]) {
            return Err(input.error("leave out `pub`, since every field is public"));
        }
        let name: Ident = input.parse()?;
        input.parse::<Token![:]>()?;
        Ok(Self { attributes, name, ty: input.parse()? })
    }
}

impl Parse for Variables {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        as_in("struct Name { field: Type }", || {
            Ok(Self { head: head::<Token![struct]>(input)?, fields: list(&in_braces(input)?)? })
        })
    }
}

impl Parse for Resource {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (tokens, mut type_parameter): (TokenStream, Ident) = (input.cursor().token_stream(), format_ident!("R"));
        while mentions(tokens.clone(), &type_parameter) {
            type_parameter = format_ident!("{type_parameter}R");
        }
        let (variables, api, path) = as_in("struct Name(API, \"/path/{variable}\") { field: Type }", || {
            let (head, place) = (head::<Token![struct]>(input)?, in_parentheses(input)?);
            let (api, _, path, _): (_, Token![,], _, Option<Token![,]>) =
                (place.parse()?, place.parse()?, place.parse()?, place.parse()?);
            Ok((Variables { head, fields: list(&in_braces(input)?)? }, api, path))
        })?;
        check_path(&path)?;
        let mut operations: Vec<Operation> = Vec::new();
        while !input.is_empty() {
            operations.push(input.parse()?);
        }
        check_distinct([&variables.head.name].into_iter().chain(operations.iter().map(|it| &it.name)))?;
        if let Some(method) = repeated(operations.iter().flat_map(|operation| &operation.methods)) {
            let first: Option<&Operation> = operations.iter().find(|operation| operation.methods.contains(method));
            let first: &Ident = first.map_or(method, |operation| &operation.name);
            let message: String =
                format!("`{first}` already has {method} on this resource, and a request can reach only one");
            return Err(Error::new(method.span(), message));
        }
        Ok(Self { variables, api, path, operations, type_parameter })
    }
}

/// Refuses a path that no request could match.
fn check_path(path: &LitStr) -> Result<()> {
    let is_sound = |segment: &&str| {
        let name: Option<&str> = segment.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        !name.unwrap_or(segment).contains(['{', '}', '?', '#'])
    };
    match path.value().split('/').find(|segment| !is_sound(segment)) {
        Some(segment) => {
            Err(Error::new(path.span(), format!("`{segment}` is neither a word nor a whole `{{variable}}`")))
        }
        None => Ok(()),
    }
}

fn mentions(tokens: TokenStream, name: &Ident) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), name),
        TokenTree::Ident(ident) => ident == *name,
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}

impl Parse for Operation {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        let (methods, name, lines) = as_in("GET Name { response Type; }", || {
            let methods: Punctuated<Ident, Token![|]> = Punctuated::parse_separated_nonempty(input)?;
            if let Some(other) = methods.iter().find(|method| method.to_string().contains(char::is_lowercase)) {
                return Err(Error::new(other.span(), "expected an HTTP method in capitals"));
            }
            Ok((Vec::from_iter(methods), input.parse::<Ident>()?, in_braces(input)?))
        })?;
        let (mut body, mut parameters, mut response) = (None, Vec::new(), None);
        let (mut scopes, mut also_at, mut check, mut arbitrary) = (TokenStream::new(), Vec::new(), None, None);
        let (mut is_safe, mut last): (bool, Option<usize>) = (false, None);
        while !lines.is_empty() {
            let (keyword, form): (&str, &str) = next_line(&lines, &mut last)?;
            as_in(form, || {
                match keyword {
                    "required_query" => return block(&lines, Place::Query, |_| Ok(None), &mut parameters),
                    "query" => return block(&lines, Place::Query, shape, &mut parameters),
                    "headers" => return block(&lines, Place::Header, shape, &mut parameters),
                    "body" => body = Some(lines.parse().map(|Field { name, ty, .. }| Body::Field { name, ty })?),
                    "constant_body" => body = Some(Body::Constant(lines.parse()?)),
                    "response" => response = Some(lines.parse()?),
                    "scopes" => scopes = in_brackets(&lines)?.parse()?,
                    "also_at" => also_at = list(&in_brackets(&lines)?)?,
                    "safe" => is_safe = true,
                    "check" => check = Some(lines.parse()?),
                    _ => arbitrary = Some(lines.parse()?),
                }
                lines.parse::<Token![;]>().map(drop)
            })?;
        }
        let response: Type = response.ok_or_else(|| {
            Error::new(name.span(), "the operation needs a line `response Type;`, which is `response ();` for a 204")
        })?;
        let body_name: Option<&Ident> = if let Some(Body::Field { name, .. }) = &body { Some(name) } else { None };
        let resource: Ident = format_ident!("resource");
        check_distinct([&resource].into_iter().chain(body_name).chain(parameters.iter().map(|it| &it.field.name)))?;
        check_header_names(&parameters)?;
        check_wire_names(&parameters)?;
        Ok(Self { attributes, methods, name, body, parameters, response, scopes, also_at, is_safe, check, arbitrary })
    }
}

/// Takes a line's keyword. `last` is the place in [`LINES`] of the line before.
fn next_line(input: ParseStream<'_>, last: &mut Option<usize>) -> Result<(&'static str, &'static str)> {
    let span: Span = input.span();
    if input.peek(Token![#]) {
        return Err(input.error("only an operation, a field or a parameter takes a doc comment or an attribute"));
    }
    let word: String = input.parse::<Ident>().map(|word| word.to_string()).unwrap_or_default();
    let Some(place) = LINES.iter().position(|(keyword, _)| *keyword == word) else {
        return Err(Error::new(span, format!("expected one of: {}", LINES.map(|(keyword, _)| keyword).join(", "))));
    };
    let message: String = match last.replace(place).map(|last| (last, LINES[last].0)) {
        Some((last, _)) if last == place => format!("`{word}` is given twice"),
        Some((last, earlier)) if last > place => format!("`{word}` must stand before `{earlier}`"),
        Some((_, "body")) if word == "constant_body" => "`constant_body` stands in place of `body`".to_owned(),
        _ => return Ok(LINES[place]),
    };
    Err(Error::new(span, message))
}

/// Takes the `Option<` or `Vec<` of a parameter that need not occur, and tells whether it is repeatable.
fn shape(input: ParseStream<'_>) -> Result<Option<bool>> {
    let span: Span = input.span();
    match input.parse::<Ident>() {
        Ok(shape) if shape == "Option" || shape == "Vec" => input.parse::<Token![<]>().map(|_| Some(shape == "Vec")),
        _ => Err(Error::new(span, "expected an `Option` or a `Vec`, since only `required_query` is mandatory")),
    }
}

fn block(
    input: ParseStream<'_>,
    place: Place,
    shape: fn(ParseStream<'_>) -> Result<Option<bool>>,
    parameters: &mut Vec<Parameter>,
) -> Result<()> {
    let input: ParseBuffer<'_> = in_braces(input)?;
    while !input.is_empty() {
        let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        let (wire_name, _, name, _): (LitStr, Token![=>], Ident, Token![:]) =
            (input.parse()?, input.parse()?, input.parse()?, input.parse()?);
        let (is_repeated, ty): (Option<bool>, Type) = (shape(&input)?, input.parse()?);
        let occurs: Occurs = match is_repeated {
            None => Occurs::Once,
            Some(is_repeated) => {
                let (_, _, setter): (Token![>], Token![as], Ident) = (input.parse()?, input.parse()?, input.parse()?);
                if is_repeated { Occurs::Repeated { setter } } else { Occurs::Optional { setter } }
            }
        };
        input.parse::<Token![;]>()?;
        parameters.push(Parameter { place, wire_name, field: Field { attributes, name, ty }, occurs });
    }
    Ok(())
}

/// A header's name is a token. RFC 9110 section 5.1.
fn check_header_names(parameters: &[Parameter]) -> Result<()> {
    let is_token = |name: String| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c))
    };
    match parameters.iter().find(|it| it.place == Place::Header && !is_token(it.wire_name.value())) {
        Some(header) => Err(Error::new(header.wire_name.span(), "this cannot be the name of a header")),
        None => Ok(()),
    }
}

fn check_wire_names(parameters: &[Parameter]) -> Result<()> {
    let key = |it: &Parameter| match it.place {
        Place::Header => (true, it.wire_name.value().to_ascii_lowercase()),
        Place::Query => (false, it.wire_name.value()),
    };
    match parameters.iter().enumerate().find(|(index, it)| parameters[..*index].iter().any(|to| key(to) == key(it))) {
        Some((_, it)) => Err(Error::new(it.wire_name.span(), "another field already has this name")),
        None => Ok(()),
    }
}

impl Parse for Requests {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (head, operations): (Head, Vec<Ident>) = variants(input, "enum Name { FirstOperation, SecondOperation }")?;
        check_distinct(&operations)?;
        Ok(Self { head, operations })
    }
}

impl Parse for Response {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (head, outcomes): (Head, Vec<Outcome>) =
            variants(input, "enum Name { 200 => Found(Type), 204 => Empty, 404 => Absent with Type }")?;
        check_distinct(outcomes.iter().map(|outcome| &outcome.name))?;
        Ok(Self { head, outcomes })
    }
}

fn variants<T: Parse>(input: ParseStream<'_>, form: &str) -> Result<(Head, Vec<T>)> {
    as_in(form, || {
        let (head, variants): (Head, Vec<T>) = (head::<Token![enum]>(input)?, list(&in_braces(input)?)?);
        if variants.is_empty() {
            return Err(Error::new(head.name.span(), "the enum needs a variant"));
        }
        Ok((head, variants))
    })
}

impl Parse for Outcome {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        syn::custom_keyword!(with);

        let (attributes, literal): (Vec<Attribute>, LitInt) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let status: u16 = (literal.base10_parse().ok().filter(|status| (100..1000).contains(status)))
            .ok_or_else(|| Error::new(literal.span(), "an HTTP status has three digits"))?;
        let (_, name): (Token![=>], Ident) = (input.parse()?, input.parse()?);
        let value: Option<Type> = input.peek(token::Paren).then(|| in_parentheses(input)?.parse()).transpose()?;
        let constant: Option<Type> = input.parse::<Option<with>>()?.map(|_| input.parse()).transpose()?;
        Ok(Self { attributes, status, name, value, constant })
    }
}
