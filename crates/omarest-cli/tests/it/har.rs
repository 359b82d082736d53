//! HAR files.

use serde_json::{Value, json};

use crate::captures::outline;
use crate::inspect::{explain, refusal};

const URL: &str = "https://example.com/chat/v1/tel:+15550100/oneToOne/sip:zoé@example.com/adhoc/messages#top";
const TEXT: &str = r#"{"chatMessage": {"text": "déjà"}}"#;

fn archive(entries: impl IntoIterator<Item = Value>) -> String {
    format!("{:#}", json!({"log": {"version": "1.2", "pages": [], "entries": Vec::from_iter(entries)}}))
}

fn headers(pairs: &[(&str, &str)]) -> Value {
    pairs.iter().map(|(name, value)| json!({"name": name, "value": value})).collect()
}

fn fetched(content: Value) -> Value {
    let headers = headers(&[(":status", "200"), ("content-encoding", "br"), ("set-cookie", "a=1\nb=2")]);
    json!({"request": {"method": "GET", "url": "https://example.com/a"},
           "response": {"status": 200, "headers": headers, "content": content}})
}

fn posted(headers: Value, data: Value) -> Value {
    json!({"request": {"method": "POST", "url": URL, "httpVersion": "http/2.0", "headers": headers, "postData": data},
           "response": {"status": 0, "headers": [], "content": {"size": 0, "mimeType": "x-unknown"}, "_error": "net::ERR_FAILED"}})
}

#[test]
fn each_entry_gives_its_request_and_its_response() {
    let har = archive([
        posted(headers(&[(":method", "POST")]), json!({"mimeType": "application/json", "text": TEXT})),
        json!({"request": {"method": "GET", "url": "data:image/gif;base64,R0lG"}}),
        fetched(
            json!({"mimeType": "application/json", "encoding": "base64", "text": "eyJjaGF0TWVzc2FnZSI6\neyJ0ZXh0IjoiaGkifX0="}),
        ),
        fetched(
            json!({"mimeType": "text/xml; charset=ISO-8859-1", "text": "<chatMessage><text>déjà</text></chatMessage>"}),
        ),
        fetched(json!({"mimeType": "image/png", "size": 900})),
    ]);
    assert_eq!(outline(format!("\u{FEFF}{har}")), "POST:4 GET 200:2 GET 200:4 GET 200");
    let explained = explain(har);
    assert_eq!(explained[0]["params"]["otherUserId"], "sip:zoé@example.com");
    assert_eq!(explained[0]["notes"][0], "no response came: net::ERR_FAILED");
    assert!(explained[0]["notes"][1].as_str().unwrap().ends_with("left out: 1"));
    assert_eq!(explained[6]["notes"], json!(["the capture does not hold this message's body"]));
}

#[test]
fn a_form_is_rebuilt_from_its_fields() {
    let params = json!([{"name": "root-fields", "value": TEXT},
                        {"name": "attachments", "value": "GIF", "fileName": "a.gif", "contentType": "image/gif"}]);
    let explained =
        explain(archive([posted(json!([]), json!({"mimeType": "multipart/form-data; boundary=x", "params": params}))]));
    assert_eq!(explained[0]["document"]["chatMessage"]["text"], "déjà");
    assert_eq!(explained[0]["parts"], json!([{"contentType": "image/gif", "filename": "a.gif", "size": 3}]));
}

#[test]
fn a_body_that_was_not_kept_is_not_judged() {
    let notes = &explain(archive([posted(headers(&[("Content-Length", "70")]), Value::Null)]))[0]["notes"];
    assert!(notes[0].as_str().unwrap().contains("does not hold"), "{notes}");
}

#[test]
fn a_faulty_archive_is_refused_with_its_place() {
    let sound = fetched(json!({}));
    for (har, cause) in [
        (archive([]), "no HTTP entries"),
        (archive([sound.clone()])[..90].to_owned(), "the HAR file is cut short"),
        (archive([json!({"response": null})]), "missing field `request`"),
        (
            archive([sound, fetched(json!({"encoding": "base64", "text": "*"}))]),
            "entry 2 of the HAR file: a body is marked",
        ),
        (archive([posted(headers(&[("a", "b"); 257]), Value::Null)]), "limit of 256 headers"),
    ] {
        let error = refusal(har);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_status_may_be_quoted_or_have_a_point() {
    let with_status = |status: Value| {
        let mut entry = fetched(json!({"size": "0"}));
        entry["response"]["status"] = status;
        archive([entry])
    };
    assert_eq!([json!("200"), json!(200.0)].map(with_status).map(outline), ["GET 200"; 2]);
    assert!(refusal(with_status(json!(200.5))).contains("not an integer"));
}
