//! instantCMR's entities and exchanges in `convert`, `check` and `inspect`.

use serde_json::{Value, json};

use crate::support::{Outcome, omarest};

const POST: &str = r#"{"userxtid":"ada","stMessage":"Tor 4 ist geöffnet"}"#;
const POSTED: &str = r#"{"roomxtid":"a b","etag":"9e","userxtid":"ada","postxtid":"p",
    "dtu":"2031-03-04T05:06:07.089Z","payp":{"k":"msg","st":"hi"}}"#;

fn run(line: &str, input: impl AsRef<[u8]>) -> Outcome {
    omarest(&line.split(' ').collect::<Vec<_>>(), input)
}

fn parse(json: &str) -> Value {
    serde_json::from_str(json).expect("it is JSON")
}

fn message(head: &str, body: &str) -> String {
    format!("{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

fn put_message(body: &str) -> String {
    let head = "PUT /base/v3/igr/room/acme/a%20b/post/p HTTP/1.1\r\nIf-Match: \"9d\"";
    message(head, body)
}

#[test]
fn convert_writes_unwrapped_json_from_any_encoding() {
    let latin_1: Vec<u8> = POST.chars().map(|character| character as u8).collect();
    for outcome in
        [run("convert --as posteu --compact", POST), run("convert --as posteu --compact --charset iso-8859-1", latin_1)]
    {
        assert_eq!((outcome.status, outcome.out.trim_end()), (0, POST));
    }
}

#[test]
fn xml_is_wrong_usage() {
    let outcome = run("convert --as posteu --to xml", POST);
    assert_eq!((outcome.status, outcome.out.as_str()), (2, ""));
}

#[test]
fn check_and_strict_name_a_quota_and_show_the_line() {
    let long = POST.replace("Tor", &"x".repeat(8196));
    assert_eq!(run("convert --as posteu", &long).status, 0);
    for line in ["check --as posteu", "convert --as posteu --strict"] {
        let outcome = run(line, &long);
        let said = outcome.out + &outcome.error;
        assert_eq!(outcome.status, 1);
        assert!(said.contains("limit of 8196") && said.contains("1 | {"), "{said}");
    }
}

#[test]
fn a_limit_is_changed_under_the_name_that_its_refusal_gives() {
    assert_eq!(run("check --as posteu --limit values=3", POST).status, 0);
    for limit in ["values=2", "depth=0", "document_bytes=9"] {
        let outcome = run(&format!("check --as posteu --limit {limit}"), POST);
        let name = limit.split('=').next().unwrap_or_default();
        assert!(outcome.status == 1 && outcome.error.contains(name), "{}", outcome.error);
    }
}

#[test]
fn without_as_the_error_says_which_to_pass() {
    for command in ["convert", "check"] {
        let outcome = run(command, POSTED);
        assert!(outcome.status == 1 && outcome.error.contains("`--as posted`"), "{}", outcome.error);
    }
}

#[test]
fn inspect_reads_each_body_as_its_route_says() {
    let outcome = run("inspect --json", put_message(POST) + &message("HTTP/1.1 200 OK", POSTED));
    let messages = parse(&outcome.out);
    assert_eq!(messages[0]["operation"], "PutMessage");
    assert_eq!(messages[0]["params"], json!({"copid": "acme", "roomxtid": "a b", "postxtid": "p"}));
    assert_eq!(messages[0]["document"], parse(POST));
    assert_eq!(messages[1]["document"], parse(POSTED));
}

#[test]
fn inspect_faults_a_bad_entity_and_not_an_error_page() {
    let refused = put_message(POST) + &message("HTTP/1.1 412 No", "<html>stale");
    assert_eq!(run("inspect", refused).status, 0);
    let bad = run("inspect", put_message(POST) + &message("HTTP/1.1 200 OK", &POSTED.replace("9e", "9z")));
    assert!(bad.status == 1 && bad.error.contains("posted/etag"), "{}", bad.error);
}

#[test]
fn inspect_says_what_a_server_would_refuse_and_when_a_request_was_signed() {
    let token = format!("kid 20310304.050607.089 nonce - {}=", "A".repeat(43));
    let head = format!("PUT /v3/igr/room/a/b/post/p HTTP/1.1\r\nx-icmr-auth-1: {token}");
    let shown = run("inspect", message(&head, POST)).out;
    assert!(shown.contains("400 Bad Request: If-Match"), "{shown}");
    assert!(shown.contains("signed at 2031-03-04T05:06:07.089Z"), "{shown}");
}
