//! A slip in a declaration is an error that points at its cause.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::Parse;

use super::{expand, requests, resource, response, variables};

#[track_caller]
fn assert_refused<D: Parse>(write: fn(&TokenTree, &D) -> TokenStream, source: &str, culprit: &str, words: &str) {
    let source = format!("common {source}");
    let error = expand(source.parse().unwrap(), write).expect_err(&source);
    let pointed_at = &source[error.span().start().column..];
    assert!(pointed_at.starts_with(culprit), "{source}: {error} at {pointed_at:?}");
    assert!(error.to_string().contains(words), "{source}: {error}");
}

#[test]
fn a_faulty_line_of_an_operation_is_pointed_at() {
    for (lines, culprit, words) in [
        ("", "Op", "needs a line `response Type;`"),
        ("respons ();", "respons", "expected one of: body, constant_body"),
        ("response () scopes [];", "scopes", "expected `;`; write `response Type;`"),
        ("response (); body b: B;", "body", "must stand before `response`"),
        ("response A; response B;", "response B", "twice"),
        ("body b: B; constant_body C; response ();", "constant_body", "in place of `body`"),
        ("body Note; response ();", ";", "write `body name: Type;`"),
        ("body resource: B; response ();", "resource", "already taken"),
        ("response (); scopes READ;", "READ", "write `scopes [A, B];`"),
        ("query { \"n\" => n: u32 as with_n; } response ();", "u32", "an `Option` or a `Vec`"),
        ("query { \"n\" => n: Option<u32>; } response ();", ";", "as with_field"),
        ("query { n => n: Option<u32> as with_n; } response ();", "n =>", "string literal"),
        ("body n: B; required_query { \"n\" => n: u8; } response ();", "n: u8", "already taken"),
        ("headers { \"If Match\" => m: Option<M> as with_m; } response ();", "\"If", "name of a header"),
        ("required_query { \"q\" => a: u8; \"q\" => b: u8; } response ();", "\"q\" => b", "already has this name"),
        ("#[doc = \"A note.\"] body b: B; response ();", "#", "takes a doc comment"),
    ] {
        assert_refused(resource, &format!("struct S(API, \"/s\") {{}} GET Op {{ {lines} }}"), culprit, words);
    }
}

#[test]
fn a_method_stands_once_on_a_resource() {
    for (operations, culprit) in [
        ("GET A { response (); } GET B { response (); }", "GET B"),
        ("POST | DELETE A { response (); } PUT | DELETE B { response (); }", "DELETE B"),
        ("PUT | PUT A { response (); }", "PUT A"),
    ] {
        assert_refused(resource, &format!("struct S(API, \"/s\") {{}} {operations}"), culprit, "`A` already has");
    }
}

#[test]
fn a_faulty_resource_is_shown_its_form() {
    assert_refused(resource, "struct S { a: u8 }", "{", "write `struct Name(API,");
    assert_refused(resource, "struct S(\"/s\") {}", "\"/s\"", "write `struct Name(API,");
    assert_refused(resource, "struct S(API, \"/s\") { pub a: u8 }", "pub", "every field is public");
    assert_refused(resource, "struct S(API, \"/s\") {} Get Op { response (); }", "Get", "in capitals");
    assert_refused(resource, "struct S(API, \"/s\") {} GET { response (); }", "{ r", "write `GET Name");
    assert_refused(resource, "struct S(API, \"/s\") {} GET S { response (); }", "S {", "already taken");
    for path in ["/{user/c", "/e.{ext}", "/b?x=1"] {
        assert_refused(resource, &format!("struct S(API, {path:?}) {{}}"), "\"/", "a whole `{variable}`");
    }
    assert_refused(variables, "enum E {}", "enum", "write `struct Name");
}

#[test]
fn a_faulty_enum_is_shown_its_form() {
    assert_refused(requests, "enum E {}", "E", "needs a variant");
    assert_refused(requests, "enum E { A(A) }", "(", "write `enum Name");
    assert_refused(requests, "enum E { A, B, A }", "A }", "already taken");
    assert_refused(response, "enum E { Found(Note) }", "Found", "200 => Found(Type)");
    assert_refused(response, "enum E { 2000 => Found }", "2000", "three digits");
    assert_refused(response, "enum E { 200 => A, 204 => A }", "A }", "already taken");
}

#[test]
fn a_variant_that_an_earlier_one_hides_gets_a_warning() {
    let warns = |variants: &str| {
        let output = expand(format!("common enum E {{ {variants} }}").parse().unwrap(), response).unwrap();
        output.to_string().contains("`B` is never read, since `A` has status 200 too")
    };
    assert!(["200 => A, 200 => B", "200 => A(X), 200 => B(X)", "200 => A, 200 => B(X)"].into_iter().all(warns));
    assert!(!["200 => A(X), 200 => B(Y)", "200 => A(X), 201 => B(X)", "200 => A(X), 200 => B"].into_iter().any(warns));
}
