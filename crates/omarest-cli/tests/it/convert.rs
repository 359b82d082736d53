//! `omarest convert`

use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::omarest;

const XML: &str = "<c:chatMessage xmlns:c='urn:oma:xml:rest:netapi:chat:1'>\n\
                   <text>Grüße\naus Köln</text><reportRequest>Sent</reportRequest></c:chatMessage>";
const JSON: &str = r#"{"chatMessage":{"text":"Grüße\naus Köln","reportRequest":["Sent"]}}"#;

#[track_caller]
fn convert(options: &[&str], input: impl AsRef<[u8]>) -> String {
    let outcome = omarest(&[&["convert", "--compact"], options].concat(), input);
    assert_eq!((outcome.status, outcome.error.as_str()), (0, ""));
    outcome.out.trim_end().to_owned()
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

#[test]
fn it_writes_the_other_format_by_default() {
    assert_eq!(convert(&[], XML), JSON);
    assert_eq!(convert(&["-"], convert(&[], JSON)), JSON);
    assert_eq!(convert(&["--to", "json"], JSON), JSON);
}

#[test]
fn the_way_a_document_was_saved_makes_no_difference() {
    let utf_16: Vec<u8> = format!("\u{FEFF}{XML}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let declared = latin_1(&format!("<?xml version='1.0' encoding='ISO-8859-1'?>{XML}"));
    for input in [format!("\u{FEFF}{XML}").into_bytes(), XML.replace('\n', "\r\n").into_bytes(), utf_16, declared] {
        assert_eq!(convert(&[], input), JSON);
    }
    assert_eq!(convert(&["--charset", "windows-1252"], latin_1(XML)), JSON);
}

#[test]
fn an_undeclared_legacy_encoding_is_named_as_the_cause() {
    let outcome = omarest(&["convert"], latin_1(XML));
    assert_eq!((outcome.status, outcome.out.as_str()), (1, ""));
    assert!(outcome.error.contains("line 2, column 9: the byte 0xFC is invalid in UTF-8"), "{}", outcome.error);
}

#[test]
fn the_styles_of_json_can_be_chosen() {
    assert_eq!(convert(&["--lists", "general"], XML), JSON.replace(['[', ']'], ""));
    assert_eq!(convert(&["--to", "json", "--scalars", "native"], r#"{"duration":"5"}"#), r#"{"duration":5}"#);
}

#[test]
fn a_body_with_no_wrapper_is_read_as_the_named_root() {
    assert_eq!(convert(&["--to", "json", "--as", "chatMessage"], r#"{"text":"a"}"#), r#"{"chatMessage":{"text":"a"}}"#);
}

#[test]
fn any_document_converts_untyped() {
    assert_eq!(convert(&["--untyped", "--list", "a/b"], "<a><b>1</b><c/></a>"), r#"{"a":{"b":["1"],"c":null}}"#);
}

#[test]
fn an_error_shows_the_offending_line() {
    let outcome = omarest(&["convert", "--strict"], XML.replace("Sent", "sent"));
    assert_eq!(outcome.status, 1);
    assert_eq!(
        outcome.error,
        "error: <stdin>: chatMessage/reportRequest[1], line 3, column 16: found `sent`; expected `Sent`\n\
         \x20 3 | aus Köln</text><reportRequest>sent</reportRequest></c:chatMessage>\n\
         \x20   |                ^\n"
    );
}

#[test]
fn wrong_usage_exits_with_2() {
    for arguments in
        [&["convert", "--to", "yaml"][..], &["convert", "--list", "a"], &["convert", "--limit", "x=1"], &[]]
    {
        assert_eq!(omarest(arguments, "").status, 2, "{arguments:?}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_omarest"));
    let mut child =
        command.arg("convert").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(XML.as_bytes()).unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), Vec::new()));
}

#[test]
fn completions_know_the_options() {
    assert!(omarest(&["completions", "bash"], "").out.contains("--untyped"));
}
