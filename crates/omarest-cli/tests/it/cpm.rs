//! CPM's formats in `convert` and `check`.

use crate::support::omarest;

const ROOTLESS: &str = "<session-type>1-1</session-type>\n<sdp>a=sendonly</sdp>";
const CPIM: &str = "NS: imdn <urn:ietf:params:imdn>\r\nimdn.Message-ID: m2\r\n\r\n\
    Content-Type: message/imdn+xml\r\n\r\n<imdn xmlns=\"urn:ietf:params:xml:ns:imdn\">\
    <message-id>m1</message-id><datetime>2024-05-01T10:00:00Z</datetime></imdn>";

#[track_caller]
fn assert_says(arguments: &str, input: &str, status: i32, words: &str) {
    let outcome = omarest(&Vec::from_iter(arguments.split(' ')), input);
    let said: String = outcome.out + &outcome.error;
    assert_eq!(outcome.status, status, "{said}");
    assert!(said.contains(words), "{said}");
}

#[test]
fn a_payload_with_no_root_is_converted_and_deviates() {
    let json = r#"{"session":{"session-type":"1-1","sdp":"a=sendonly"}}"#;
    assert_says("convert --compact", ROOTLESS, 0, json);
    assert_says("convert --compact --as session", ROOTLESS, 0, json);
    assert_says("convert --strict", ROOTLESS, 1, "session-type");
    assert_says("check -", ROOTLESS, 1, "the root element is missing");
    assert_says("check -", &format!("<session>{ROOTLESS}</session>"), 0, "ok (session)");
}

#[test]
fn a_cpim_message_is_checked_with_the_document_inside_it() {
    assert_says("check -", CPIM, 0, "ok (message/cpim)");
    for (from, to, words) in [
        ("\r\n", "\n", "expected CRLF"),
        ("m2\r\n", "m2", "no blank line"),
        ("NS: imdn", "NS: other", "`imdn` is not declared"),
        ("imdn.Message-ID", "rcs.Message-ID", "line 2"),
        ("imdn.Message-ID", "DateTime", "DateTime"),
        ("</imdn>", "<colour/></imdn>", "colour"),
        ("<message-id>m1</message-id>", "", "message-id"),
    ] {
        assert_says("check -", &CPIM.replace(from, to), 1, words);
    }
}

#[test]
fn convert_sends_a_cpim_message_to_inspect() {
    assert_says("convert", CPIM, 1, "use `inspect`");
}
