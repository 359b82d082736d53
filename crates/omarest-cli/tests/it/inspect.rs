use serde_json::{Value, json};

use crate::support::{Outcome, omarest};

const MESSAGES: &str = "/base/chat/v1/tel%3A%2B15550100/oneToOne/tel:+15550101/adhoc/messages";
const OBJECTS: &str = "/nms/v1/store/acr%3Aauth/objects";
const TEXT: &str = r#"{"chatMessage": {"text": "hi"}}"#;
const JSON: &str = "Content-Type: application/json\r\n";

pub(crate) fn run(options: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    omarest(&[&["inspect"], options].concat(), input)
}

pub(crate) fn explain(input: impl AsRef<[u8]>) -> Value {
    let outcome: Outcome = run(&["--json"], input);
    assert_eq!(outcome.status, 0, "{}", outcome.error);
    serde_json::from_str(&outcome.out).expect("--json prints JSON")
}

pub(crate) fn refusal(input: impl AsRef<[u8]>) -> String {
    let outcome: Outcome = run(&[], input);
    assert_eq!(outcome.status, 1, "{}", outcome.out);
    outcome.error
}

pub(crate) fn message(start: &str, headers: &str, body: &str) -> String {
    format!("{start}\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len())
}

fn post(path: &str, headers: &str, body: &str) -> String {
    message(&format!("POST {path} HTTP/1.1"), headers, body)
}

fn form(payload: &str) -> String {
    let body: String = format!(
        "--b\r\nContent-Disposition: form-data; name=root-fields\r\n{JSON}\r\n{}\r\n--b\r\n{payload}",
        r#"{"object": {"attributes": null, "flags": null}}"#
    );
    post(OBJECTS, "Content-Type: multipart/form-data; boundary=b\r\n", &body)
}

#[test]
fn an_exchange_gives_the_operation_its_variables_and_both_documents() {
    let reference = r#"{"resourceReference": {"resourceURL": "/m1"}}"#;
    let explained = explain(post(MESSAGES, JSON, TEXT) + &message("HTTP/1.1 201 Created", JSON, reference));
    assert_eq!((&explained[0]["method"], &explained[0]["api"]), (&json!("POST"), &json!("chat")));
    assert!(explained[0]["operation"].as_str().unwrap().contains("Message"));
    assert_eq!(explained[0]["params"]["otherUserId"], "tel:+15550101");
    assert_eq!(explained[0]["document"], json!({"chatMessage": {"text": "hi"}}));
    assert_eq!(explained[1], json!({"status": 201, "document": {"resourceReference": {"resourceURL": "/m1"}}}));
}

#[test]
fn every_framing_of_a_body_gives_the_same_result() {
    let (start, answer) = (format!("POST {MESSAGES} HTTP/1.1\r\n{JSON}"), "HTTP/1.1 204 No Content");
    let (first, second) = TEXT.split_at(10);
    let chunks = format!("a;note=1\r\n{first}\r\n{:X}\r\n{second}\r\n0\r\n", second.len());
    let expected = explain(post(MESSAGES, JSON, TEXT) + answer + "\r\n\r\n");
    for capture in [
        format!("{start}Transfer-Encoding: Chunked\r\nContent-Length: 1\r\n\r\n{chunks}Trailer: x\r\n\r\n{answer}"),
        format!("{start}Transfer-Encoding: chunked\r\n\r\n{chunks}{answer}").replace('\r', ""),
        format!("\u{FEFF}\r\n{start}X-Folded: a\r\n b\r\n\r\n{TEXT}\r\n\r\n{answer}\r\n"),
    ] {
        assert_eq!(explain(&capture), expected, "{capture}");
    }
}

#[test]
fn a_response_with_no_body_may_still_have_a_length() {
    let capture = "HEAD /a HTTP/1.1\n\nHTTP/1.1 200 OK\nContent-Length: 9\n\nGET /b HTTP/1.1\n\n\
                   HTTP/1.1 100 Continue\n\nHTTP/1.1 304 Not Modified\nContent-Length: 9\n\n";
    assert_eq!(explain(capture).as_array().unwrap().len(), 5);
}

#[test]
fn faulty_framing_is_refused_with_its_line() {
    for (rest, reason) in [
        ("Content-Length: 9\n\nabc", "line 4: the body is cut short"),
        ("Content-Length: 1\n\nabc", "Content-Length above"),
        ("Content-Length: 1\nContent-Length: 2\n\nab", "invalid Content-Length"),
        ("Content-Length: +1\n\na", "invalid Content-Length"),
        ("Transfer-Encoding: chunked\n\n3\nabc\n", "cut short"),
        ("Transfer-Encoding: chunked\n\n2\nabc\n0\n\n", "line 5: a chunk is longer"),
        ("Transfer-Encoding: chunked\n\nFFFFFFFFFFFFFFFFF\n", "invalid chunk size"),
        ("Transfer-Encoding: gzip, chunked\n\n0\n\n", "unsupported"),
        ("no colon\n\n", "line 1: invalid header name"),
    ] {
        let error: String = refusal(format!("POST /a HTTP/1.1\n{rest}"));
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_form_gives_its_leaves_with_their_decoded_sizes() {
    let explained = explain(form(
        "Content-Type: multipart/mixed; boundary=c\r\n\r\n\
         --c\r\nContent-Type: Image/PNG; x=y\r\nContent-ID: <a@b>\r\nContent-Transfer-Encoding: base64\r\n\r\nAAEC\r\n\
         --c\r\nContent-Disposition: attachment; filename=n.txt\r\n\r\nab\r\n--c--\r\n--b--",
    ));
    let parts = json!([{"contentType": "image/png", "contentId": "a@b", "size": 3}, {"filename": "n.txt", "size": 2}]);
    assert_eq!(explained[0]["parts"], parts);
    assert!(refusal(form("\r\nnever closed")).contains("the body of message 1"));
}

#[test]
fn a_payload_is_not_read_as_a_document() {
    let get = format!("GET {OBJECTS}/o1/payload HTTP/1.1\r\n\r\n");
    let explained = explain(get + &message("HTTP/1.1 200 OK", JSON, "{"));
    assert_eq!(explained[1], json!({"status": 200, "parts": [{"contentType": "application/json", "size": 1}]}));
}

#[test]
fn a_faulty_document_fails_with_the_offending_line() {
    let error: String = refusal(post(MESSAGES, "", "<chatMessage>\n<text>a</txt>"));
    assert!(error.contains("line 2") && error.contains("<text>a</txt>"), "{error}");
    assert!(refusal(post(MESSAGES, JSON, r#"{"chatMesage": null}"#)).contains("chatMesage"));
}

#[test]
fn traffic_that_is_readable_but_wrong_is_explained() {
    let capture = message(&format!("PUT {MESSAGES} HTTP/1.1"), JSON, r#"{"chatMessage": {"text": "", "x": 1}}"#)
        + &message("HTTP/1.1 502 Bad Gateway", "", "<html><br></html>");
    let explained = explain(capture);
    assert!(explained[0]["notes"][0].as_str().unwrap().contains("(Allow: POST)"));
    assert!(explained[0]["deviations"][0].as_str().unwrap().contains("`x`"));
    assert_eq!(explained[1]["parts"], json!([{"size": 17}]));
}

#[test]
fn a_callback_or_a_poll_is_known_by_its_document() {
    for (body, api, operation) in [
        (r#"{"chatSubscriptionCancellationNotification": null}"#, "chat", "Notify"),
        (r#"{"nmsEventList": null}"#, "nms", "Notify"),
        (r#"{"longPollingRequestParameters": null}"#, "notificationchannel", "Poll"),
    ] {
        let explained = explain(post("/hook", JSON, body));
        assert_eq!((&explained[0]["api"], &explained[0]["operation"]), (&json!(api), &json!(operation)));
    }
}

#[test]
fn a_callback_with_its_media_attached_is_known_too() {
    let form = "--b\r\nContent-Disposition: form-data; name=root-fields\r\nContent-Type: application/json\r\n\r\n\
                {\"multimediaChatMessageNotification\": {\"senderAddress\": \"tel:+1\", \"message\": {}}}\r\n\
                --b\r\nContent-Disposition: form-data; name=attachments\r\nContent-Type: image/png\r\n\r\nPNG\r\n--b--";
    let explained = explain(post("/hook", "Content-Type: multipart/form-data; boundary=b\r\n", form));
    assert_eq!((&explained[0]["api"], &explained[0]["operation"]), (&json!("chat"), &json!("Notify")));
}

#[test]
fn cpim_gives_its_headers_with_their_namespaces_and_its_text() {
    let cpim = "From: <sip:a@example.com>\r\nNS: x <urn:example:x>\r\nx.Mood:;lang=fr gai\r\n\r\n\
                Content-Type: text/plain\r\n\r\nSalut";
    let explained = explain(cpim);
    let mood = json!({"namespace": "urn:example:x", "prefix": "x", "name": "Mood",
                      "parameters": {"lang": "fr"}, "value": "gai"});
    assert_eq!((&explained["headers"][2], &explained["body"]), (&mood, &json!("Salut")));
    assert!(run(&[], cpim).out.contains("  in urn:example:x\n    Mood;lang=fr: gai\n"));
    assert_eq!(explain(cpim.replace("text/plain", "image/png"))["body"], Value::Null);
}

#[test]
fn other_input_is_refused_with_advice() {
    assert!(refusal(TEXT).contains("`convert`"));
    assert!(refusal("").contains("empty"));
    assert!(refusal("hello").contains("HTTP/1.1"));
}

#[test]
fn the_readable_output_names_the_operation_and_leaves_out_credentials() {
    let out: String = run(&[], post(MESSAGES, &format!("{JSON}Authorization: Bearer s3cret\r\n"), TEXT)).out;
    assert!(out.contains("  userId       tel:+15550100\n") && out.contains(r#""text": "hi""#), "{out}");
    assert!(!out.contains("s3cret"));
}

#[test]
fn nothing_in_the_input_steers_the_terminal() {
    let text = r#"{"chatMessage": {"text": "\u001b[2J\u009b", "\u001b": 1}}"#;
    for capture in [
        post(&MESSAGES.replace("adhoc", "%1B%5B2J%C2%9B"), "Location: \u{9B}\r\n", text),
        post(MESSAGES, JSON, "{\"\u{1B}[2J\u{9B}"),
        form("Content-Disposition: a; filename*=utf-8''%1B%C2%9B\r\nContent-Type: text/\u{9B}\r\n\r\n\u{1B}\r\n--b--"),
        message("HTTP/1.1 403 No", JSON, r#"{"requestError": {"policyException": {"text": "\u001b\u009b"}}}"#),
        "Subject: \\u001b\u{9B}\r\n\r\nContent-Type: text/plain\r\n\r\n\u{1B}[2J\r\u{9B}".to_owned(),
        "\u{1B}[2J\u{9B}".to_owned(),
    ] {
        for options in [&[][..], &["--json"]] {
            let Outcome { out, error, .. } = run(options, &capture);
            let shown: String = out + &error;
            assert!(shown.contains("1b") || shown.contains("\u{FFFD}[2J"), "{shown}");
            assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
        }
    }
}

#[test]
fn each_limit_holds_at_its_value_and_names_itself_past_it() {
    let start: &str = "GET /a HTTP/1.1\n";
    let head = |bytes: usize| format!("{start}a: {}\n\n", "x".repeat(bytes - start.len() - 5));
    let headers = |count: usize| format!("{start}{}\n", "a: b\n".repeat(count));
    let messages = |count: usize| "HTTP/1.1 204 \n\n".repeat(count);
    let namespace = |bytes: usize| format!("NS: x <u:{}>\nx.A: b\n\nContent-Type: a/b\n\n", "x".repeat(bytes - 2));
    let limits: [(usize, &dyn Fn(usize) -> String); 4] =
        [(65_536, &head), (256, &headers), (10_000, &messages), (1024, &namespace)];
    for (limit, capture) in limits {
        assert_eq!(run(&[], capture(limit)).status, 0, "{limit}");
        assert!(refusal(capture(limit + 1)).contains(&format!("limit of {limit}")), "{limit}");
    }
}

#[test]
fn a_body_is_refused_by_its_declared_size() {
    for (media_type, limit) in [("application/xml", 32_usize << 20), ("image/png", 512 << 20)] {
        let start = format!("POST /a HTTP/1.1\nContent-Type: {media_type}\n");
        for (size, reason) in [(limit, "cut short".to_owned()), (limit + 1, format!("limit of {limit}"))] {
            assert!(refusal(format!("{start}Content-Length: {size}\n\n")).contains(&reason));
            assert!(refusal(format!("{start}Transfer-Encoding: chunked\n\n{size:x}\n")).contains(&reason));
        }
    }
}

#[test]
fn a_payload_may_be_larger_than_a_document() {
    let size: usize = 34 << 20;
    let capture = message("HTTP/1.1 200 OK", "Content-Type: video/mp4\r\n", &"x".repeat(size));
    assert_eq!(explain(&capture)[0]["parts"][0]["size"], size);
    assert!(refusal(capture.replacen("video/mp4", "text/xml", 1)).contains("limit of 33554432"));
}

#[test]
fn a_request_is_paired_with_its_first_final_response_only() {
    let get = format!("GET {OBJECTS}/o1/payload HTTP/1.1\r\n\r\nHTTP/1.1 100 Continue\r\n\r\n");
    let explained = explain(get + &message("HTTP/1.1 200 OK", JSON, TEXT).repeat(2));
    assert!(explained[2]["parts"].is_array() && explained[2]["document"].is_null());
    assert!(explained[3]["document"].is_object());
}

#[test]
fn a_file_larger_than_any_capture_is_refused_by_its_size() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("oversized.http");
    std::fs::write(&path, "HTTP/1.1 200 OK\nContent-Type: image/png\n\n").unwrap();
    let file = std::fs::File::options().write(true).open(&path).unwrap();
    file.set_len((513 << 20) + 1).unwrap();
    let outcome: Outcome = run(&[path.to_str().unwrap()], "");
    std::fs::remove_file(&path).unwrap();
    assert!(outcome.error.contains("limit of 537919488"), "{}", outcome.error);
}
