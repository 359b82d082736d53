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

#[test]
fn a_stored_mime_message_is_not_taken_for_cpim() {
    let head =
        "From: tel:+15550100\r\nTo: tel:+15550101\r\nDate: Wed, 1 May 2024 10:00:00 +0000\r\nConversation-ID: c1\r\n";
    let session = format!("{head}Content-Type: Application/X-CPM-Session\r\n\r\n<session>{ROOTLESS}</session>");
    let wrapper =
        format!("{head}Content-Type: message/cpim\r\n\r\nSubject: Hi\r\n\r\nContent-Type: text/plain\r\n\r\nHello");
    for message in [&session, &wrapper] {
        assert_says("check -", message, 0, "ok (message/rfc822)");
        assert_says("check -", &message.replace("1 May", "41 May"), 1, "Date");
    }
    assert_says("inspect", &session, 0, "MIME message\n\nContent: application/x-cpm-session");
    assert_says("inspect", &wrapper, 0, "  Conversation-ID: c1\n  in urn:ietf:params:cpim-headers:\n    Subject: Hi");
    assert_says("inspect --json", &wrapper, 0, "Conversation-ID");
    assert_says("check -", &session.replace("</session>", "<colour/></session>"), 1, "colour");
    assert_says("check -", &wrapper.replace("Hi\r\n", "Hi"), 1, "no blank line");
}
