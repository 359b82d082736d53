//! Traffic as people save it. The fixtures are what curl 7.88 printed, with `2>&1`, for a server on loopback.

use serde_json::{Value, json};

use crate::inspect::{explain, message, refusal};

const JSON: &str = "Content-Type: application/json\r\n";
const TEXT: &str = "{\n \"chatMessage\": {\n  \"text\": \"déjà\"\n }\n}";

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/fixtures/curl/{name}.txt", env!("CARGO_MANIFEST_DIR")))
        .expect("it exists")
}

/// Each message's method or status, and its error's variable or the length of its text.
pub(crate) fn outline(capture: impl AsRef<[u8]>) -> String {
    let describe = |message: &Value| {
        let start = message["method"].as_str().map_or_else(|| message["status"].to_string(), String::from);
        let variable = message["document"]["requestError"]["serviceException"]["variables"][0].as_str();
        let text = message["document"]["chatMessage"]["text"].as_str().map(|text| text.chars().count().to_string());
        variable.or(text.as_deref()).map_or(start.clone(), |content| format!("{start}:{content}"))
    };
    explain(capture).as_array().expect("it is HTTP").iter().map(describe).collect::<Vec<_>>().join(" ")
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// The text as editors and shells save it again.
fn saved_again(text: &str) -> [Vec<u8>; 7] {
    let lf = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    let crlf = lf.replace('\n', "\r\n");
    [
        text.into(),
        format!("\u{FEFF}{text}\n").into(),
        crlf.split("\r\n").map(str::trim_end).collect::<Vec<_>>().join("\r\n").into(),
        text.replace("\r\r\n", "\r\n").replace('\n', "\r\n").into(),
        utf16(&format!("\u{FEFF}{crlf}\r\n"), u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        lf.into(),
    ]
}

#[test]
fn what_curl_prints_is_read_however_it_is_saved() {
    for (name, expected) in [
        ("i-big", "200:20000"),
        ("i-continue", "100 404:café"),
        ("i-gzip", "404:café"),
        ("i-head", "404"),
        ("i-meter", "404:café"),
        ("i-proxy", "200 404:café"),
        ("i-raw", "404:café"),
        ("i-redirect", "307 404:café"),
        ("i-two", "404:café 404:café"),
        ("iv", "GET 404:café"),
        ("v-bar", "GET 404:café"),
        ("v-big", "GET 200:20000"),
        ("v-chunk", "GET 404:café"),
        ("v-continue", "POST 100 404:café"),
        ("v-gzip", "GET 404:café"),
        ("v-out", "GET 404"),
        ("v-proxy", "CONNECT 200 GET 404:café"),
        ("v-redirect", "GET 307 GET 404:café"),
        ("v-time", "GET 404:café"),
        ("v-tty", "GET 404:café GET 404:café"),
        ("v-two", "GET 404:café GET 404:café"),
    ] {
        for (index, capture) in saved_again(&fixture(name)).iter().enumerate() {
            assert_eq!(outline(capture), expected, "{name}, variant {index}");
        }
    }
}

#[test]
fn runs_of_curl_may_follow_one_another_and_a_prompt() {
    let verbose = ["v-chunk", "v-continue", "v-redirect"].map(fixture).concat();
    assert_eq!(outline(verbose), "GET 404:café POST 100 404:café GET 307 GET 404:café");
    assert_eq!(outline(["i-meter", "i-proxy", "i-meter"].map(fixture).concat()), "404:café 200 404:café 404:café");
    assert_eq!(outline(format!("me@box:~$ curl -si \\\n  $URL\n{}", fixture("i-gzip"))), "404:café");
}

#[test]
fn what_is_copied_from_a_terminal_is_read() {
    assert_eq!(outline(fixture("i-proxy").replace("\r\n", "\n").replace('\n', "   \n")), "200 404:café");
    assert_eq!(outline(fixture("i-proxy").replace("content-type", "\x1B[1mcontent-type\x1B[0m")), "200 404:café");
    for (name, expected) in [("v-continue", "POST 100 404:café"), ("v-big", "GET 200:20000")] {
        assert_eq!(outline(fixture(name).replace("\r\n", "\n").replace('\r', "\n")), expected);
    }
    assert_eq!(outline(fixture("v-chunk").replace("\r\n", "\n").replace('\n', "  \n")), "GET 404:café");
}

#[test]
fn a_body_that_curl_does_not_print_is_not_judged() {
    let request = &explain(fixture("v-continue"))[0];
    assert_eq!(request["operation"], "CreateSubscription");
    assert_eq!(request["notes"], json!(["the capture does not hold this message's body"]));
    assert!(explain(fixture("v-continue").replace("POST", "PUT"))[0]["notes"].to_string().contains("405"));
}

#[test]
fn lines_of_a_body_that_resemble_curls_stay() {
    let text = "<chatMessage><text>buy\n* milk * Host gifts\n> quoted\n* eggs</text></chatMessage>";
    let explained =
        explain(format!("< HTTP/2 200\n<\n{{ [5 bytes data]\n{text}* Connection #0 to host h left intact\n"));
    assert_eq!(explained[0]["document"]["chatMessage"]["text"], "buy\n* milk * Host gifts\n> quoted\n* eggs");
}

#[test]
fn a_proxys_answer_is_not_paired_with_the_request() {
    let get = "GET /nms/v1/s/b/objects/o1/payload HTTP/1.1\r\n\r\n";
    for tunnel in ["HTTP/1.0 200 OK\r\nProxy-Agent: p", "HTTP/1.1 200 Connection Established\r\nContent-Length: 0"] {
        let explained = explain(format!("{get}{tunnel}\r\n\r\n{}", message("HTTP/2 200", JSON, "{")));
        assert!(explained[1]["notes"][0].as_str().unwrap().contains("proxy"));
        assert_eq!(explained[2]["parts"][0]["size"], 1);
    }
}

#[test]
fn changed_line_ends_give_the_bytes_that_were_sent() {
    let payload = "HTTP/1.1 200 OK\r\nContent-Type: text/csv\r\nContent-Length: 10\r\n\r\na,b\r\nc,d\r\n";
    assert_eq!(explain(payload.replace("\r\n", "\n"))[0]["parts"][0]["size"], 10);
    assert_eq!(explain(payload.replace("\r\n", "\r"))[0]["parts"][0]["size"], 10);

    let form = format!("--b\r\n{JSON}\r\n{TEXT}\r\n--b\r\n\r\nx\r\n--b--\r\n");
    let upload = message("POST /hook HTTP/1.1", "Content-Type: multipart/form-data; boundary=b\r\n", &form);
    for capture in saved_again(&(upload + &message("HTTP/1.1 200 OK", JSON, TEXT))) {
        assert_eq!(outline(capture), "POST:4 200:4");
    }
}

#[test]
fn text_that_was_saved_as_utf16_is_not_decoded_again() {
    let body = "<?xml version='1.0' encoding='ISO-8859-1'?><chatMessage><text>déjà</text></chatMessage>";
    let capture =
        format!("HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\nContent-Length: {}\r\n\r\n{body}", body.len() - 2);
    assert_eq!(explain(utf16(&capture, u16::to_le_bytes))[0]["document"]["chatMessage"]["text"], "déjà");
}

#[test]
fn a_body_with_no_length_ends_where_the_next_message_starts() {
    let answer = format!("HTTP/2 200\r\n{JSON}\r\n{TEXT}");
    assert_eq!(outline(format!("{answer}GET /a HTTP/2\r\n:path: /a\r\n\r\n{answer}{answer}")), "200:4 GET 200:4 200:4");
    let prose = "it said HTTP/1.1 200 OK\nand left";
    assert_eq!(explain(format!("HTTP/1.1 502 No\n\n{prose}"))[0]["parts"][0]["size"], prose.len());
    let nested = message("HTTP/1.1 200 OK", "Content-Type: message/http\r\n", "HTTP/1.1 204 No Content\r\n\r\n");
    assert_eq!(outline(nested), "200");
}

#[test]
fn a_body_may_follow_the_leave_to_send_it() {
    let head = format!("POST /a HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: {}\r\n\r\n", TEXT.len());
    assert_eq!(outline(format!("{head}HTTP/1.1 100 Continue\r\n\r\n{TEXT}HTTP/1.1 204 \r\n\r\n")), "POST:4 100 204");
    assert_eq!(outline(format!("{head}HTTP/1.1 417 No\r\n\r\n")), "POST 417");
}

#[test]
fn what_a_form_gets_wrong_is_a_deviation() {
    let form =
        format!("--b\r\n\r\n{TEXT}\r\n--b\r\nContent-Type: multipart/mixed; boundary=c\r\n\r\n--c\r\n\r\nx\r\n--b--");
    let explained = explain(message("POST /hook HTTP/1.1", "Content-Type: multipart/form-data; boundary=b\r\n", &form));
    assert!(explained[0]["deviations"][0].as_str().unwrap().contains("closing boundary \"c\""));
}

#[test]
fn errors_name_the_real_cause() {
    let cut = message("HTTP/1.1 200 OK", JSON, TEXT).replace("déjà", "");
    for (capture, cause) in [
        (fixture("v-cut").into(), "line 21: the body is cut short: Content-Length is 500, but 142 bytes follow"),
        (fixture("i-cut").into(), "curl failed with (18) transfer closed"),
        (fixture("v-refused").into(), "curl failed with (7) Failed to connect"),
        (format!("{}{TEXT}", fixture("i-meter").split("HTTP/").next().unwrap()).into(), "only with -i or -v"),
        (format!("{cut}\r\nGET /a HTTP/1.1\r\n\r\n").into_bytes(), "the body is cut short"),
        (format!("POST /a HTTP/1.1\n{JSON}{TEXT}").into(), "blank line after its headers"),
        (utf16("\u{FEFF}HTTP/1.1 200 OK\n\n", u16::to_le_bytes)[..35].into(), "line 2: the input begins as UTF-16"),
        (b"== Info:   Trying 127.0.0.1:80...\n".into(), "curl --trace"),
        (b"\xD4\xC3\xB2\xA1\x02\0\x04\0".into(), "packet capture"),
        (b"{\"log\":\n\"caf\xE9\"}".into(), "line 2: the HAR file is in a legacy encoding"),
        (b"\x1F\x8B\x08\0".into(), "gzip"),
    ] {
        let error = refusal(capture);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn what_follows_a_whole_body_is_passed_over_with_a_note() {
    let xml = "<chatMessage>\n<text>déjà</text>\n</chatMessage>";
    let answers = [
        (message("HTTP/1.1 200 OK", JSON, TEXT), "200:4"),
        (message("HTTP/1.1 200 OK", "Content-Type: text/xml\r\n", xml), "200:4"),
        (format!("HTTP/2 200\r\n{JSON}\r\n{TEXT}"), "200:4"),
        (format!("HTTP/2 200\r\nContent-Type: text/xml\r\n\r\n{xml}"), "200:4"),
        ("HTTP/1.1 204 No Content\r\n\r\n".to_owned(), "204"),
    ];
    for (answer, expected) in answers {
        for after in ["me@box:~$ ", "\n200\n", "\nPS C:\\> ", "[me@box ~]$ curl -i $URL\n"] {
            for capture in saved_again(&format!("{answer}{after}\n{answer}{after}")) {
                assert_eq!(outline(&capture), format!("{expected} {expected}"), "{answer}{after}");
            }
            assert!(explain(format!("{answer}{after}"))[0]["notes"].to_string().contains("passed over"));
        }
    }
    assert!(refusal(format!("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{TEXT}")).contains("too small"));
}

#[test]
fn an_empty_answer_is_a_proxys_unless_it_may_be_the_servers() {
    for (date, next, is_proxys) in
        [("", "HTTP/1.1", true), ("Date: x\r\n", "HTTP/2", true), ("Date: x\r\n", "HTTP/1.1", false)]
    {
        let explained = explain(format!("HTTP/1.1 200 OK\r\n{date}Content-Length: 0\r\n\r\n{next} 400 \r\n\r\n"));
        assert_eq!(explained[0]["notes"].to_string().contains("proxy"), is_proxys, "{date}{next}");
    }
}

#[test]
fn an_indented_capture_is_read() {
    for (name, expected) in [("v-chunk", "GET 404:café"), ("i-proxy", "200 404:café")] {
        for indent in ["    ", "\t"] {
            assert_eq!(outline(format!("{indent}{}", fixture(name).replace('\n', &format!("\n{indent}")))), expected);
        }
    }
}
