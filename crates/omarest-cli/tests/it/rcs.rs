//! What RCS messages carry, `--as` with a media type, and the command's advice.

use serde_json::{Value, json};

use crate::support::omarest;

const FILE_TYPE: &str = "application/vnd.gsma.rcs-ft-http+xml";
const CHIPS_TYPE: &str = "application/vnd.gsma.botsuggestion.v1.0+json";
const FILE: &str = "<?xml version='1.0'?><!-- <x> --><file xmlns='urn:gsma:params:xml:ns:rcs:rcs:fthttp'><file-info type='file'>\
    <file-size>12</file-size><content-type>audio/ogg</content-type><am:playing-length>3</am:playing-length>\
    <data url='https://f.example/1' until='2031-01-01T00:00:00Z'/></file-info></file>";
const CHIPS: &str = r#"{"suggestions":[{"reply":{"displayText":"Yes","postback":{"data":"y"},"weight":1.50}}]}"#;

#[track_caller]
fn run(arguments: &[&str], input: impl AsRef<[u8]>, status: i32) -> String {
    let outcome = omarest(arguments, input);
    let said = outcome.out + &outcome.error;
    assert_eq!(outcome.status, status, "{said}");
    said
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).expect("JSON")
}

fn mixed(file: &str) -> String {
    format!(
        "--b\r\nContent-Type: {FILE_TYPE}\r\n\r\n{file}\r\n--b\r\nContent-Type: {CHIPS_TYPE}\r\n\r\n{CHIPS}\r\n--b--"
    )
}

fn cpim(headers: &str, media_type: &str, body: &str) -> String {
    format!("To: <tel:+15550100>\r\n{headers}\r\nContent-Type: {media_type}\r\n\r\n{body}")
}

#[test]
fn xml_is_found_by_its_root_or_its_media_type_and_comes_back_from_json() {
    let json = run(&["convert"], FILE, 0);
    assert_eq!(parsed(&json)["file"]["file-info"][0]["playing-length"], 3);
    assert_eq!(run(&["convert", "--as", &format!("{}; charset=utf-8", FILE_TYPE.to_uppercase())], FILE, 0), json);
    assert!(run(&["convert", "--strict"], FILE, 1).contains("`am` is not declared"));
    assert_eq!(run(&["check"], run(&["convert"], json, 0), 0), "<stdin>: ok (file)\n");
}

#[test]
fn is_composing_is_told_from_chats_by_its_namespace() {
    for namespace in ["urn:ietf:params:xml:ns:im-iscomposing", "urn:oma:xml:rest:netapi:chat:1"] {
        let state = if namespace.contains("ietf") { "c:state" } else { "state" };
        let xml = format!(
            "<c:isComposing xmlns:o='urn:ietf:params:xml:ns:im-iscomposing' xmlns:c = '{namespace}'><{state}>idle</{state}></c:isComposing>"
        );
        run(&["check"], &xml, 0);
        assert!(run(&["convert", "--to", "xml"], &xml, 0).contains(namespace));
    }
}

#[test]
fn chatbot_json_stays_plain_json() {
    assert_eq!(run(&["convert", "--compact", "--as", CHIPS_TYPE], CHIPS, 0).trim_end(), CHIPS);
    assert!(run(&["convert", "--to", "xml", "--as", CHIPS_TYPE], CHIPS, 2).contains("one form of JSON"));
    assert!(run(&["convert"], CHIPS, 1).contains(&format!("--as {CHIPS_TYPE}")));
    let report = parsed(&run(&["check", "--json", "--as", CHIPS_TYPE], CHIPS.replace("\"Yes\"", "[]"), 1));
    let place = json!({"kind": "Invalid", "path": "suggestions[1]/reply/displayText", "line": 1, "column": 41,
        "message": "found an array; expected a string"});
    assert_eq!(report[0]["error"], place);
}

#[test]
fn every_media_type_that_is_listed_is_known() {
    let said = run(&["check", "--as", "image/png"], "x", 1);
    let known = Vec::from_iter(said.trim_end().split_once("expected one of ").unwrap().1.split(", "));
    assert!(known.contains(&"message/imdn+xml") && known.contains(&CHIPS_TYPE), "{said}");
    for media_type in known {
        assert!(!omarest(&["check", "--as", media_type], "x").error.contains("unknown media type"));
    }
    assert!(run(&["check", "--as", "message/imdn+xml"], "<session/>", 1).contains("expected `imdn`"));
}

#[test]
fn inspect_gives_the_typed_content_with_what_it_refers_to() {
    let headers = "NS: z <http://www.gsma.com>\r\nz.Reference-ID: m1\r\nz.Reference-Type: reply\r\n";
    let message = cpim(headers, "text/plain", "geo:1.5,2;rcs-l=Caf%C3%A9");
    let expected = json!({"kind": "geo", "latitude": 1.5, "longitude": 2.0, "label": "Café",
        "reference": {"relation": "Reply", "target": "m1"}});
    assert_eq!(parsed(&run(&["inspect", "--json"], &message, 0))["content"], expected);
    assert_eq!(parsed(&run(&["convert", "--compact", "--as", "message/cpim"], &message, 0)), expected);
    assert!(run(&["inspect"], &message, 0).contains("refers to    m1 (Reply)"));
    assert!(run(&["check"], message.replace("z.Reference-ID", "z.Other"), 1).contains("Reference-ID"));
}

#[test]
fn a_file_comes_with_its_chips_and_a_bad_part_hides_no_other() {
    const MIXED: &str = "multipart/mixed; boundary=b";
    let content = parsed(&run(&["convert", "--as", MIXED], mixed(FILE), 0));
    assert_eq!((&content["kind"], &content["chips"]), (&json!("file"), &parsed(CHIPS)));
    let exchange = format!("HTTP/1.1 200 OK\r\nContent-Type: {CHIPS_TYPE}\r\n\r\n{CHIPS}");
    assert_eq!(parsed(&run(&["inspect", "--json"], exchange, 0))[0]["content"]["kind"], "chips");

    let broken = cpim("", MIXED, &mixed(&FILE.replace("</file-info>", "")));
    let parts = &parsed(&run(&["inspect", "--json"], &broken, 0))["content"]["parts"];
    assert_eq!((&parts[0]["kind"], &parts[1]["chips"]), (&json!("unreadable"), &parsed(CHIPS)));
    let report = &parsed(&run(&["check", "--json"], &broken, 1))[0];
    assert!(report["error"]["path"].as_str().unwrap().starts_with("part 1"), "{report}");
    assert_eq!(report["deviations"][0]["path"], "part 2: suggestions[1]/reply/weight");
}

#[test]
fn a_message_is_read_however_an_editor_saved_it() {
    let message = cpim("", "text/plain; charset=utf-8\r\nContent-Length: 7", "Grüße");
    let stored = format!("Date: Wed, 1 May 2024 10:00:00 +0000\r\nContent-Type: message/cpim\r\n\r\n{message}");
    for text in [message, stored] {
        let marked = format!("\u{FEFF}{text}");
        let saved: [Vec<u8>; 4] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for bytes in &saved {
            for arguments in [&["check"][..], &["inspect", "--json"]] {
                assert_eq!(run(arguments, bytes, 0), run(arguments, &text, 0));
            }
            assert!(run(&["convert"], bytes, 1).contains("use `inspect`"));
        }
        assert!(run(&["check"], text.replace("text/plain", "multipart/mixed"), 1).contains("boundary"));
        assert!(run(&["check"], text.replace("Length: 7", "Length: 9"), 1).contains("it is 9, but the content has 7"));
    }
}

#[test]
fn an_unknown_root_points_to_untyped() {
    for input in ["<weather><sky>blue</sky></weather>", r#"{"weather":{"sky":"blue"}}"#, r#"{"message":"hello"}"#] {
        assert!(run(&["convert"], input, 1).contains("--untyped"));
        assert!(run(&["check"], input, 1).contains("--untyped"));
        run(&["convert", "--untyped"], input, 0);
    }
}

#[test]
fn a_wrapper_that_as_does_not_know_is_named() {
    let wrapped = |inside: &str| format!(r#"{{"formerName":{inside}}}"#);
    for (name, inside, status) in
        [("chatMessage", r#"{"text":"Hi"}"#, 1), ("flagList", r#"{"flag":["a"]}"#, 0), (CHIPS_TYPE, CHIPS, 1)]
    {
        assert!(run(&["convert", "--as", name], wrapped(inside), status).contains("the only key is `formerName`"));
    }
    let unwrapped = r#"{"callbackReference":{"notifyURL":"https://a.example/"}}"#;
    assert_eq!(omarest(&["convert", "--as", "chatNotificationSubscription"], unwrapped).error, "");
}

#[test]
fn a_part_that_cannot_be_decoded_is_shown_beside_the_others() {
    let body = mixed("!").replacen("\r\n\r\n", "\r\nContent-Transfer-Encoding: base64\r\n\r\n", 1);
    for head in ["From: <sip:a@example.com>\r\n\r\n", "Date: 1 Jan 2031 00:00 +0000\r\n"] {
        let message = format!("{head}Content-Type: multipart/mixed; boundary=b\r\n\r\n{body}");
        let parts = &parsed(&run(&["inspect", "--json"], message, 0))["content"]["parts"];
        assert_eq!((&parts[0]["kind"], &parts[1]["kind"]), (&json!("unreadable"), &json!("chips")));
    }
    let verdict = &parsed(&run(&["check", "-", "--json", "--as", "multipart/mixed; boundary=b"], body, 1))[0];
    assert!(verdict["error"]["message"].as_str().unwrap().contains("base64"), "{verdict}");
    assert_eq!(verdict["deviations"][0]["kind"], "UnknownMember");
}

#[test]
fn a_huge_exponent_is_out_of_range_and_gos_times_are_read() {
    let object = |number: &str| format!(r#"{{"object":{{"lastModSeq":"{number}"}}}}"#);
    for (number, why) in
        [("1e400", "out of range"), ("1e99999999999999999999", "out of range"), ("1e-400", "not an integer")]
    {
        assert!(run(&["convert"], object(number), 1).contains(why), "{number}");
    }
    assert!(run(&["convert"], object("0e999"), 0).contains(">0<"));

    let typing =
        |time: &str| format!(r#"{{"isComposing":{{"state":"idle","lastactive":"2031-01-01 10:00:00 {time}"}}}}"#);
    for (zone, offset) in
        [("+0300 +03", "+03:00"), ("-0330 -0330 m=-1.5", "-03:30"), ("+0100 CET m=+0.000012", "+01:00")]
    {
        assert!(run(&["convert"], typing(zone), 0).contains(&format!("2031-01-01T10:00:00{offset}")), "{zone}");
    }
    run(&["convert"], typing("+0300 +04"), 1);
}
