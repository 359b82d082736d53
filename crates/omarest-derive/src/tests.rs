//! Misuse is an error that points at its cause.

use proc_macro2::TokenStream;
use syn::DeriveInput;

use crate::{choice, document, element, enumeration};

type Derive = fn(&DeriveInput) -> syn::Result<TokenStream>;

#[track_caller]
fn assert_refused(derive: Derive, source: &str, culprit: &str, word: &str) {
    let error = derive(&syn::parse_str(source).unwrap()).expect_err(source);
    assert!(
        source[error.span().start().column..].starts_with(culprit),
        "{source}: {error} at {:?}",
        error.span().start()
    );
    assert!(error.to_string().contains(word), "{source}: {error}");
}

#[test]
fn a_faulty_field_is_pointed_at() {
    for (field, word) in [
        ("#[oma(attribute)] bad: Vec<String>", "cannot be a list"),
        ("#[oma(choice)] bad: Vec<C>", "cannot be a list"),
        ("#[oma(text)] bad: Option<String>", "one value"),
        ("#[oma(text)] bad: String", "only be attributes"),
        ("#[oma(attribute, choice)] bad: C", "`choice` does not apply"),
        ("#[oma(min = 1)] bad: String", "`min` does not apply"),
        ("#[oma(min = 3, max = 2)] bad: Vec<String>", "at least `min`"),
        ("#[oma(required)] bad: String", "mandatory already"),
        ("#[oma(old_name = \"x\")] bad: String", "go together"),
        ("#[oma(name = \"a b\")] bad: String", "cannot be a name"),
        ("#[oma(alias = \"GOOD\")] bad: String", "already taken"),
        ("#[oma(documents)] bad: Vec<Entry<D>>", "first field"),
        ("bad: Option<Vec<String>>", "empty `Vec`"),
        ("bad: Extensions", "only one"),
    ] {
        assert_refused(element::derive, &format!("struct S {{ good: String, e: Extensions, {field} }}"), "bad", word);
    }
}

#[test]
fn a_faulty_option_is_pointed_at() {
    assert_refused(element::derive, "struct S { #[oma(nmae = \"x\")] a: u8 }", "nmae", "expected one of: name");
    assert_refused(element::derive, "struct S { #[oma(text, text)] a: u8 }", "text)", "twice");
    assert_refused(element::derive, "#[oma(root = \"s\")] struct S { e: Extensions }", "\"s\"", "namespace");
}

#[test]
fn a_type_of_the_wrong_shape_is_told_what_it_needs() {
    assert_refused(element::derive, "struct S { a: u8 }", "S", "extensions: Extensions");
    assert_refused(element::derive, "enum E { A }", "E", "`Enumeration`");
    assert_refused(enumeration::derive, "enum E { A }", "E", "Unrecognized");
    assert_refused(enumeration::derive, "enum E { A, Bad(u8) }", "Bad", "holds a value");
    assert_refused(enumeration::derive, "enum E { #[oma(name = \"<\")] Bad }", "Bad", "cannot");
    assert_refused(choice::derive, "enum E { A(u8), Bad }", "Bad", "exactly one value");
    assert_refused(choice::derive, "enum E { A(u8), #[oma(name = \"a\")] Bad(u8) }", "Bad", "already taken");
    assert_refused(document::derive, "struct S;", "S", "for an enum");
}
