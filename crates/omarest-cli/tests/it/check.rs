//! `omarest check`

use serde_json::{Value, json};

use crate::support::omarest;

const DEVIANT: &str = r#"{"chatMessage": {"Text": "a", "x": 1}}"#;

#[test]
fn a_conforming_document_is_ok() {
    let outcome = omarest(&["check", "-"], r#"{"chatMessage": {"text": "a"}}"#);
    assert_eq!((outcome.status, outcome.out.as_str()), (0, "<stdin>: ok (chatMessage)\n"));
}

#[test]
fn every_deviation_is_listed() {
    let outcome = omarest(&["check", "-"], DEVIANT);
    let findings: Vec<&str> = outcome.out.lines().filter(|line| line.starts_with("<stdin>")).collect();
    assert_eq!(outcome.status, 1);
    assert_eq!(
        findings,
        [
            "<stdin>: chatMessage/text, line 1, column 18: found `Text`; expected `text`",
            "<stdin>: chatMessage/x, line 1, column 31: unknown key `x`"
        ]
    );
}

#[test]
fn an_unreadable_file_does_not_stop_the_others() {
    let outcome = omarest(&["check", "--json", "no-such-file.xml", "-"], DEVIANT);
    let report: Value = serde_json::from_str(&outcome.out).unwrap();
    assert_eq!(outcome.status, 1);
    assert_eq!((&report[0]["ok"], &report[0]["error"]["kind"]), (&json!(false), &json!("Io")));
    assert_eq!(
        report[1]["deviations"][1],
        json!({"kind": "UnknownMember", "path": "chatMessage/x", "line": 1, "column": 31, "message": "unknown key `x`"})
    );
}
