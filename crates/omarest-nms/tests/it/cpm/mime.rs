//! MIME and CPIM messages as objects.

use omarest_nms::codec::Format;
use omarest_nms::codec::multipart::{Limits, Part};
use omarest_nms::cpm::imdn::Disposition;
use omarest_nms::cpm::{AnyObject, Direction, Envelope, Error, Kind, Message, cpim};

use super::{ALICE, BOB, envelope, fault, time, uploaded};

fn import(text: &str) -> Result<AnyObject, Error> {
    AnyObject::from_mime(&Part::from_mime(text.to_owned(), &Limits::new())?, None)
}

fn message(text: &str) -> Message {
    match import(&format!("Message-Direction: received\n{text}")) {
        Ok(AnyObject::Message(message)) => message,
        other => panic!("not a message: {other:?}"),
    }
}

#[test]
fn headers_become_attributes_as_in_table_1() {
    let read = message(
        "FROM: =?iso-8859-1?q?Zo=EB?= <tel:+1>\nTo: \"B, C\" <tel:+2>,\n tel:+3\nCc: =?utf-8?q?a=2Cb?= <tel:+4>\n\
         Bcc: tel:+5\nDate: Wed, 1 May 2024 10:00:00 +0200\nSubject: =?utf-8?b?w6l0w6k=?=\nP-Asserted-Service: urn:s\n\
         Conversation-Id: c\nContribution-ID: s\nInReplyTo-Contribution-ID: r\nAccept-Contact: *;+a\n\
         IMDN-Message-ID: m1\nMessage-Correlator: =?utf-8?b?w6k=?=\nMessage-Context: pager-message\n\
         X-Trace: 1\nMIME-Version: 1.0\nx-trace: 2\nContent-Type: text/plain; charset=utf-8\n\né",
    );
    let envelope = Envelope::new(Direction::In, "Zoë <tel:+1>", ["\"B, C\" <tel:+2>", "tel:+3"])
        .with_cc(["a,b <tel:+4>"])
        .with_bcc(["tel:+5"])
        .with_date(time("2024-05-01T08:00:00Z"))
        .with_subject("été")
        .with_asserted_service("urn:s")
        .with_conversation_id("c")
        .with_contribution_id("s")
        .with_in_reply_to_contribution_id("r")
        .with_accept_contact(["*;+a"])
        .with_correlation_id("m1");
    assert_eq!(read, Message::sms(envelope, "é").with_attribute("X-Trace", "1").with_attribute("X-Trace", "2"));
    assert_eq!(read.to_upload().unwrap().object.attribute("Date"), Some("2024-05-01T10:00:00+02:00"));
}

#[test]
fn dates_are_read_in_every_form_met() {
    for header in [
        "Date: Fri, 01 May 2024 08:00:00 GMT",
        "Date: 1 May 24 04:00 -0400 (EDT)",
        "Date: 1 May 2024 08:00:00+00:00",
        "DateTime: 2024-05-01T08:00:00Z",
        "DateTime: never\nDate: 1 May 2024 08:00:00 +0000",
    ] {
        assert_eq!(message(header).envelope.date, Some(time("2024-05-01T08:00:00Z")), "{header}");
    }
}

#[test]
fn an_unreadable_date_is_kept_as_it_was_written() {
    let mail = message("Date: 1 May 2024 08:00:00\n\nx");
    assert_eq!((mail.envelope.date, mail.object.attribute("Date")), (None, Some("1 May 2024 08:00:00")));

    let wrapped = message("Content-Type: message/cpim\n\nDateTime: noon\n\nContent-Type: text/plain\n\nx");
    assert_eq!((wrapped.envelope.date, wrapped.text().unwrap().as_deref()), (None, Some("x")));
    assert_eq!(wrapped.envelope.cpim.unwrap().to_string(), "DateTime: noon");
}

#[test]
fn an_mms_is_correlated_by_its_own_id() {
    let read = message(
        "Message-Context: multimedia-message\nMessage-Correlator: mms1\nIMDN-Message-ID: m1\nContent-Type: message/cpim\n\n\
         From: +1\n\nContent-Type: multipart/related;boundary=\"b\";\n\n--b\n\none\n\n--b\n\ntwo\n--b--",
    );
    assert_eq!(
        (read.envelope.correlation_id.as_deref(), read.envelope.correlation_tag.as_deref()),
        (Some("mms1"), None)
    );
    assert_eq!(read.object.attribute("IMDN-Message-ID"), Some("m1"));
    assert_eq!((read.text().unwrap().as_deref(), read.payload.unwrap().parts().len()), (Some("one\n"), 2));
}

#[test]
fn outer_headers_win_over_the_contents_and_those_over_cpims() {
    let read = message(
        "From: tel:+1\nContent-Type: message/cpim\n\n\
         From: <im:cpim>\nTo: <im:cpim>\nSubject: cpim\nDateTime: 2024-05-01T08:00:00Z\nimdn.Message-ID: m1\n\n\
         Content-Type: text/plain\nFrom: tel:+2\nSubject: content\n\nx",
    );
    let expected = Envelope::new(Direction::In, "tel:+1", ["im:cpim"])
        .with_subject("content")
        .with_date(time("2024-05-01T08:00:00Z"))
        .with_correlation_id("m1");
    assert_eq!(read.envelope, expected.with_cpim(read.envelope.cpim.clone().unwrap()));
}

#[test]
fn a_hidden_sender_is_anonymous() {
    let read = message("From: \"Anonymous\" <sip:anonymous@anonymous.invalid>\n\nx");
    assert_eq!(read.envelope.from.as_ref().unwrap().as_str(), Envelope::ANONYMOUS);
    assert_eq!(read.to_cpim().unwrap().headers.from(), Some(cpim::Identity::anonymous()));
}

#[test]
fn a_stored_notification_becomes_an_imdn_object_whatever_its_disposition_header() {
    let text = "From: tel:+2\nMessage-Direction: sent\nIMDN-Message-ID: m2\nContent-Type: message/cpim\n\nTo: <im:a>\n\n\
        Content-Type: message/imdn+xml\nContent-Disposition: notifiaction\nContent-Length: 1\n\n\
        <imdn><message-id>m1</message-id><datetime/><delivery-notification><status><delivered/></status></delivery-notification></imdn>";
    let Ok(AnyObject::Imdn(view)) = import(text) else { panic!("{:?}", import(text)) };
    assert_eq!((view.disposition, view.original_message_id.as_str()), (Disposition::DELIVERED, "m1"));
    assert_eq!((view.envelope.direction, view.envelope.correlation_id.as_deref()), (Direction::Out, Some("m2")));
    assert_eq!(view.to_upload().unwrap().payload, None);
}

#[test]
fn the_media_type_tells_the_kind_of_a_message_with_no_context() {
    let kind = |rest: &str| import(&format!("Message-Direction: sent\n{rest}")).unwrap().kind();
    assert_eq!(kind("Content-Type: Application/X-CPM-Session\n\n<session-type>1-1</session-type>"), Kind::SessionInfo);
    let after_stray_line = "\nContent-type: multipart/related;boundary=b; type=\u{201d}Application/X-CPM-File-Transfer\u{201d}\n\n\
        --b\nContent-Type: Application/X-CPM-File-Transfer\n\n<file-transfer-type>1-1</file-transfer-type>\n--b--";
    assert_eq!(kind(after_stray_line), Kind::FileTransfer);
    assert_eq!(fault(import(&after_stray_line.replace("\n--b--", ""))), "Invalid payload");
    assert_eq!(import("Content-Type: image/png\n\nPNG").unwrap().kind(), Kind::Media);
}

#[test]
fn a_message_needs_a_direction() {
    assert_eq!(fault(import("From: tel:+1\n\nx")), "Missing Direction");
    assert_eq!(fault(import("Message-Direction: both\n\nx")), "Invalid Message-Direction");
    let entity = Part::plain_text("x").with_header("Message-Direction", "sent");
    let given = AnyObject::from_mime(&entity, Some(Direction::In)).unwrap();
    assert_eq!(given.envelope().unwrap().direction, Direction::In);
}

#[test]
fn a_cpim_message_is_stored_and_comes_back_whole() {
    let headers = format!("From: A <{ALICE}>\r\nTo: <{BOB}>\r\nSubject:;lang=fr beau\r\nNS: x <urn:x>\r\nx.Y: \\u0041");
    let content =
        Part::mixed([Part::plain_text("See"), Part::new("image/gif", &b"GIF\0\r\n--\xFF"[..]).with_filename("a.gif")]);
    let sent = cpim::Message::new(headers.parse().unwrap(), content);

    let upload = uploaded(Message::from_cpim(Direction::Out, &sent).unwrap().to_upload().unwrap(), Format::Xml);
    let attribute = |name: &str| upload.object.attribute(name);
    assert_eq!((attribute("CPIM"), attribute("Content-Type")), (Some(headers.as_str()), Some("multipart/mixed")));
    assert_eq!((attribute("From"), attribute("Subject")), (Some(ALICE), Some("beau")));
    assert_eq!(Message::from_upload(&upload).unwrap().to_cpim().unwrap(), sent);
}

#[test]
fn inlined_text_is_unwrapped_only_if_the_attributes_say_so() {
    let wrapped = "To: <im:a>\r\n\r\nContent-Type: text/plain\r\n\r\nHello";
    let typed = Message::new(envelope().with_text_content(wrapped));
    assert_eq!(typed.text().unwrap().as_deref(), Some(wrapped));
    assert_eq!(typed.to_cpim().unwrap().content, Part::plain_text(wrapped));

    let with_headers = Message::new(typed.envelope.clone().with_cpim("To: <im:a>".parse::<cpim::Headers>().unwrap()));
    for stored in [typed.with_attribute("Content-Type", "Message/CPIM"), with_headers] {
        assert_eq!(stored.text().unwrap().as_deref(), Some("Hello"));
        assert_eq!(stored.to_cpim(), cpim::Message::from_bytes(wrapped));
    }
    assert_eq!(fault(Message::new(envelope()).to_cpim()), "Missing payload");
}

#[test]
fn an_attribute_longer_than_a_header_is_not_taken_for_a_media_type() {
    let kind = |bytes: usize| {
        let media_type: String = "application/x-cpm-session".to_owned() + &";".repeat(bytes - 25);
        let object = omarest_nms::Object::new().with_attribute("Direction", "In");
        Kind::of(&object.with_attribute("Content-Type", media_type), None)
    };
    assert_eq!((kind(65_536), kind(65_537)), (Kind::SessionInfo, Kind::Message));
}
