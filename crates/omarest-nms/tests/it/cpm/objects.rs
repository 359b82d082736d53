//! The views of objects.

use omarest_nms::codec::multipart::Part;
use omarest_nms::codec::{Document, Format};
use omarest_nms::cpm::imdn::Disposition;
use omarest_nms::cpm::payload::{
    FileTransfer, FileTransferType, GroupState, GroupType, Participant, Session, SessionType,
};
use omarest_nms::cpm::sdp::FileAttributes;
use omarest_nms::cpm::{
    AnyObject, CallDisposition, CallLog, CallType, Direction, ErrorKind, FileTransferHistory, GroupStateObject,
    ImdnObject, Kind, Media, Message, SessionInfo,
};
use omarest_nms::{Flag, Object, Path, PayloadPartInfo, Refusal, Upload};

use super::{ALICE, BOB, envelope, fault, time, uploaded};

fn object(attributes: &[(&str, &str)]) -> Object {
    attributes.iter().fold(Object::new(), |object, &(name, value)| object.with_attribute(name, value))
}

fn attributes(upload: &Upload) -> String {
    let all = upload.object.attributes.iter().flatten();
    Vec::from_iter(all.map(|attribute| format!("{}={}", attribute.name, attribute.value.join("|")))).join(" ")
}

fn call() -> CallLog {
    CallLog::new(CallLog::RESTRICTED, BOB, CallType::Video, CallDisposition::LeftMessage, 42)
}

fn one_of_each() -> Vec<(Kind, AnyObject)> {
    let binary =
        Part::new("image/png", Vec::from_iter(0..=255)).with_filename("é.png").with_content_id("p@example.com");
    let group = GroupState::new(
        time("2024-05-01T10:00:00Z"),
        "sip:f@example.com",
        GroupType::Open,
        [Participant::new("", BOB)],
    );
    let transfer = FileTransferHistory::new(envelope(), FileTransfer::new(FileTransferType::OneToOne, ""));
    vec![
        (
            Kind::Message,
            Message::chat(envelope().with_is_group(true), Part::plain_text(" a\r\n")).with_flag(Flag::SEEN).into(),
        ),
        (Kind::Message, Message::sms(envelope(), "Привет").with_parent(Path::from("/Default/c")).into()),
        (Kind::Message, Message::mms(envelope().with_cc([ALICE]), [Part::plain_text(""), binary.clone()]).into()),
        (
            Kind::FileTransfer,
            transfer.with_file(FileAttributes::new(), binary.clone(), None).expect("a valid file").into(),
        ),
        (Kind::SessionInfo, SessionInfo::new(envelope(), Session::new(SessionType::OneToOne)).into()),
        (Kind::GroupState, GroupStateObject::new(envelope(), group).with_parts([binary.clone()]).into()),
        (Kind::Media, Media::new(binary).with_attribute("X-Album", "Summer").into()),
        (Kind::Imdn, ImdnObject::new(envelope(), Disposition::DELIVERED, "m1", ALICE).into()),
        (Kind::CallLog, call().with_device_name("Bo's phone").into()),
    ]
}

#[test]
fn each_kind_survives_a_request_in_xml_and_json() {
    for (kind, view) in one_of_each() {
        for format in [Format::Xml, Format::Json] {
            let received = AnyObject::from_upload(&uploaded(view.to_upload().unwrap(), format)).unwrap();
            assert_eq!((received.kind(), &received), (kind, &view));
        }
    }
}

#[test]
fn each_kind_is_read_from_its_metadata_alone_and_written_back_the_same() {
    for (kind, view) in one_of_each() {
        let object =
            view.to_upload().unwrap().object.with_resource_url("https://example.com/o1").with_last_mod_seq(7_u64);
        let fetched = AnyObject::from_object(&object, None).unwrap();
        assert_eq!(
            (fetched.kind(), fetched.envelope(), fetched.object().last_mod_seq),
            (kind, view.envelope(), Some(7))
        );
        let sorted = |mut object: Object| {
            object.attributes.as_mut().unwrap().attribute.sort_by(|a, b| a.name.cmp(&b.name));
            object
        };
        assert_eq!(sorted(fetched.to_upload().unwrap().object), sorted(object));
    }
}

#[test]
fn attributes_have_the_specifications_names() {
    let envelope = envelope()
        .with_cc(["tel:+3"])
        .with_bcc(["tel:+4", "tel:+5"])
        .with_subject("S")
        .with_is_group(true)
        .with_asserted_service("P")
        .with_accept_contact(["A"])
        .with_conversation_id("C")
        .with_contribution_id("D")
        .with_in_reply_to_contribution_id("R")
        .with_text_content("T");
    let common = format!("Direction=In From={ALICE} To={BOB}");
    assert_eq!(
        attributes(&Message::mms(envelope, []).to_upload().unwrap()),
        format!(
            "Message-Context=multimedia-message {common} Cc=tel:+3 Bcc=tel:+4|tel:+5 Date=2024-05-01T10:00:00+02:00 \
             Subject=S Is-CPM-Group=Yes P-Asserted-Service=P Accept-Contact=A Conversation-ID=C Contribution-ID=D \
             InReplyTo-Contribution-ID=R TextContent=T Content-Type=multipart/mixed"
        )
    );
    assert_eq!(
        attributes(&ImdnObject::new(Direction::Out, Disposition::DISPLAYED, "M", "tel:+1").to_upload().unwrap()),
        "Message-Context=imdn-message Direction=Out DispositionType=display DispositionStatus=displayed \
         DispositionOriginalMessageID=M DispositionOriginalTo=tel:+1"
    );
    let call =
        call().with_call_subtype("cellular").with_device_name("N").with_data_usage("U").with_enriched_content("E");
    assert_eq!(
        attributes(&call.to_upload().unwrap()),
        format!(
            "From=restricted To={BOB} Call-Type=video Call-subtype=cellular Call-Disposition=LEFT_MESSAGE \
             Call-Duration=42 Device-Name=N Data-Usage=U Enriched-Content=E"
        )
    );
    let contexts = one_of_each().into_iter().map(|(_, view)| view.to_upload().unwrap().object);
    let contexts = Vec::from_iter(contexts.filter_map(|object| object.attribute("Message-Context").map(str::to_owned)));
    assert_eq!(contexts.join(" ").replace("-message", ""), "chat pager multimedia file session-info group-state imdn");
}

#[test]
fn any_object_has_a_kind() {
    for (attributes, kind) in [
        (&[("message-context", " PAGER-Message")][..], Kind::Message),
        (&[("Message-Context", "X-RCS-Chat-GSO")], Kind::GroupState),
        (&[("Message-Context", "bot-message")], Kind::Message),
        (&[("Message-Context", "response-message")], Kind::Message),
        (&[("Message-Context", "Geolocation-Message")], Kind::Message),
        (&[("Message-Context", "conference-message")], Kind::Message),
        (&[("Message-Context", "X-Call-History")], Kind::CallLog),
        (&[("Message-Context", "voice-message"), ("Direction", "In")], Kind::Other),
        (&[("Message-Context", "none"), ("Direction", "In")], Kind::Message),
        (
            &[("Direction", "In"), ("Content-Type", "multipart/related; type=\"application/x-cpm-file-transfer\"")],
            Kind::FileTransfer,
        ),
        (&[("Content-Type", "application/x-cpm-session")], Kind::Media),
        (&[("Content-Type", "image/png"), ("From", ALICE)], Kind::Other),
        (&[], Kind::Other),
    ] {
        assert_eq!(Kind::of(&object(attributes), None), kind, "{attributes:?}");
    }
    let described =
        object(&[("Direction", "In")]).with_payload_part([PayloadPartInfo::new("Application/X-CPM-Session", "p1")]);
    assert_eq!(Kind::of(&described, None), Kind::SessionInfo);
}

#[test]
fn unknown_contexts_attributes_and_flags_are_kept() {
    let voicemail =
        object(&[("Message-Context", "x-voice-grtng"), ("Direction", "IN"), ("Importance", "high")]).with_flag("$Own");
    assert_eq!(AnyObject::from_object(&voicemail, None), Ok(AnyObject::Other(voicemail.clone().into())));
    let message = Message::from_object(&voicemail, None).unwrap();
    assert_eq!(attributes(&message.to_upload().unwrap()), "Message-Context=x-voice-grtng Direction=In Importance=high");
    assert!(message.object.has_flag(&"$Own".into()));

    let vendors = object(&[("Direction", "Out"), ("Message-Context", "X-RCS-FT")]);
    assert_eq!(FileTransferHistory::from_object(&vendors, None).unwrap().to_upload().unwrap().object, vendors);
}

#[test]
fn an_error_names_the_attribute() {
    let read = |attributes: &[(&str, &str)]| fault(Message::from_object(&object(attributes), None));
    assert_eq!(read(&[("From", ALICE)]), "Missing Direction");
    assert_eq!(read(&[("Direction", "Up\u{1b}")]), "Invalid Direction");
    let error = Message::from_object(&object(&[("Direction", "Up\u{1b}")]), None).unwrap_err().to_string();
    assert!(error.starts_with("Direction") && !error.contains(char::is_control), "{error:?}");
    for (name, value) in [("Is-CPM-Group", "maybe"), ("CPIM", "x"), ("Direction", "Out")] {
        assert_eq!(read(&[("Direction", "In"), (name, value)]), format!("Invalid {name}"));
    }
    assert_eq!(read(&[("Message-Context", "imdn-message")]), "WrongKind Message-Context");

    let refusal = Refusal::from(Message::from_object(&Object::new(), None).unwrap_err());
    assert_eq!(refusal.status(), 400);
    assert_eq!(refusal.request_error().unwrap().variables(), ["Direction: it is missing"]);
}

#[test]
fn a_date_is_read_in_any_spelling_with_a_zone() {
    for date in ["2024-05-01T10:00:00+0200", " 2024-05-01 08:00Z", "Wed, 1 May 2024 08:00:00 GMT"] {
        let message = Message::from_object(&object(&[("Direction", "In"), ("date", date)]), None).unwrap();
        assert_eq!((message.envelope.date, message.object), (Some(time("2024-05-01T08:00:00Z")), Object::new()));
    }
}

#[test]
fn an_unreadable_date_is_kept_and_the_rest_is_read() {
    let two = ["2024-05-01T08:00:00Z", "2024-05-02T08:00:00Z"];
    for dates in [&["2024-05-01T10:00:00"][..], &["20160823041608"], &[""], &two] {
        for (_, view) in one_of_each() {
            let mut upload = view.to_upload().unwrap();
            upload.object.attributes.as_mut().unwrap().set("Date", dates.iter().copied());
            let read = AnyObject::from_upload(&upload).unwrap();
            assert_eq!((read.kind(), read.envelope().and_then(|envelope| envelope.date)), (view.kind(), None));
            let written = read.to_upload().unwrap().object.attributes.unwrap();
            assert_eq!(Vec::from_iter(written.values("Date")), dates);
        }
    }
}

#[test]
fn every_mandatory_attribute_is_missed_and_no_payload_is_allowed() {
    let imdn = ImdnObject::new(Direction::In, Disposition::DELIVERED, "m1", ALICE).to_upload();
    for upload in [imdn.unwrap(), call().to_upload().unwrap()] {
        let names = upload.object.attributes.iter().flatten().map(|attribute| attribute.name.as_str());
        for name in names.filter(|name| *name != "Message-Context") {
            let mut lacking = upload.clone();
            lacking.object.attributes.as_mut().unwrap().remove(name);
            assert_eq!(fault(AnyObject::from_upload(&lacking)), format!("Missing {name}"));
        }
        assert_eq!(fault(AnyObject::from_upload(&upload.with_payload(Part::plain_text("")))), "Invalid payload");
    }
}

#[test]
fn a_calls_disposition_must_suit_its_direction() {
    let incoming = ["ANSWERED", "LEFT_MESSAGE", "HUNG_UP", "REJECTED", "BUSY", "BLACKLISTED"];
    let outgoing = ["OUTGOING ANSWERED", "OUTGOING UNANSWERED", "HUNG_UP_BEFORE_ANSWER", "BUSY"];
    for disposition in incoming.into_iter().chain(outgoing) {
        for (direction, legal) in [("In", &incoming[..]), ("Out", &outgoing)] {
            let samsungs = [("CallDisposition", disposition), ("CallDuration", "0"), ("Direction", direction)];
            let logged = object(&[&samsungs[..], &[("From", ALICE), ("To", BOB), ("Call-Type", "Voice")]].concat());
            match CallLog::from_object(&logged, None) {
                Ok(log) => assert!(legal.contains(&log.disposition.as_str())),
                refused => {
                    assert_eq!((legal.contains(&disposition), &*fault(refused)), (false, "Invalid Call-Disposition"))
                }
            }
        }
    }
    assert_eq!(fault(call().with_direction(Direction::Out).to_upload()), "Invalid Call-Disposition");
}

#[test]
fn a_view_that_would_read_back_as_something_else_is_not_written() {
    assert_eq!(fault(Message::sms(envelope(), "").with_attribute("to", ALICE).to_upload()), "Invalid To");
    assert_eq!(
        Message::new(envelope()).with_context("file-message").to_upload().unwrap_err().kind(),
        ErrorKind::WrongKind
    );
    assert_eq!(
        Media::new(Part::plain_text("")).with_attribute("Direction", "In").to_upload().unwrap_err().kind(),
        ErrorKind::WrongKind
    );
}

#[test]
fn a_document_is_found_wherever_a_store_puts_it() {
    let session = Session::new(SessionType::Group);
    let (part, xml) = (session.to_part().unwrap(), session.to_xml().unwrap());
    let metadata = object(&[("Message-Context", "session-info-message"), ("Direction", "IN")]);
    for payload in [part.clone(), Part::mixed([part]), Part::untyped(xml.clone())] {
        assert_eq!(SessionInfo::from_object(&metadata, Some(&payload)).unwrap().document.as_ref(), Some(&session));
    }
    assert_eq!(fault(SessionInfo::from_object(&metadata, Some(&Part::new("image/png", "")))), "Missing payload");
    let inlined = metadata.with_attribute("TextContent", xml);
    assert_eq!(SessionInfo::from_object(&inlined, None).unwrap().document, Some(session));
}

#[test]
fn a_file_transfer_in_another_format_keeps_its_payload() {
    let over_http = Part::new("application/vnd.gsma.rcs-ft-http+xml", "<file/>");
    let metadata = object(&[("Message-Context", "file-message"), ("Direction", "In")]);
    let history = FileTransferHistory::from_object(&metadata, Some(&over_http)).unwrap();
    assert_eq!(history.files().unwrap(), []);
    assert_eq!(history.to_upload().unwrap().payload, Some(over_http));
}
