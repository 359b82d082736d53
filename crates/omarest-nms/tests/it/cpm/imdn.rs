//! Disposition notifications, as headers, as XML and as objects.

use omarest_nms::codec::multipart::Part;
use omarest_nms::codec::{Document, ReadOptions};
use omarest_nms::cpm::cpim::{Headers, Identity, Message};
use omarest_nms::cpm::imdn::{DeliveryStatus, Disposition, Notification, NotificationRequest, ProcessingStatus};
use omarest_nms::cpm::{Direction, ErrorKind, ImdnObject};

use super::{ALICE, BOB, envelope, fault, time};

const SENT: &str = "2024-05-01T10:00:00+02:00";

fn xml(kind: &str, status: &str) -> String {
    format!(
        "<imdn xmlns=\"urn:ietf:params:xml:ns:imdn\"><message-id>m1</message-id><datetime>{SENT}</datetime>\
         <{kind}-notification><status>{status}</status></{kind}-notification></imdn>"
    )
}

#[test]
fn exactly_the_eleven_legal_pairs_are_read_in_xml_and_in_attributes() {
    let mut legal = Vec::new();
    for kind in ["delivery", "processing", "display"] {
        for status in ["delivered", "failed", "processed", "stored", "displayed", "forbidden", "error"] {
            let text = xml(kind, &format!("<{status}/>"));
            let in_xml = ReadOptions::new().with_strict(true).read::<Notification>(&text);
            match Disposition::from_names(&kind.to_uppercase(), status) {
                Ok(disposition) => {
                    let built = Notification::new("m1", time(SENT), disposition);
                    assert_eq!((built.disposition(), in_xml.unwrap()), (Some(disposition), built.clone()));
                    assert!(built.to_xml().unwrap().ends_with(&text), "{:?}", built.to_xml());
                    legal.push(disposition.to_string());
                }
                refused => {
                    assert_eq!(fault(refused), "Invalid DispositionStatus");
                    assert!(Notification::from_xml(&text).is_err(), "{text}");
                }
            }
        }
    }
    assert_eq!(
        legal.join(", "),
        "delivery: delivered, delivery: failed, delivery: forbidden, delivery: error, \
         processing: processed, processing: stored, processing: forbidden, processing: error, \
         display: displayed, display: forbidden, display: error"
    );
    assert_eq!(fault(Disposition::from_names("read", "displayed")), "Invalid DispositionType");
}

#[test]
fn a_foreign_reason_beside_the_status_is_kept() {
    let text = xml("delivery", "<failed/><reason xmlns=\"urn:example\" code=\"488\">No</reason>");
    let notification: Notification = ReadOptions::new().with_strict(true).read(text).unwrap();
    assert_eq!(notification.disposition(), Some(Disposition::Delivery(DeliveryStatus::Failed)));
    assert_eq!(notification.status_extensions().unwrap().get("reason").unwrap().text(), "No");
    assert_eq!(Notification::from_xml(notification.to_xml().unwrap()).unwrap(), notification);
}

#[test]
fn requests_are_read_with_any_spacing_and_parameters() {
    let headers: Headers = "NS: i <urn:ietf:params:imdn>\n\
        i.Disposition-Notification: negative-delivery ; a=\"x,processing\" ,display,, read"
        .parse()
        .unwrap();
    let expected = [NotificationRequest::NegativeDelivery, NotificationRequest::Display, "read".into()];
    assert_eq!(Vec::from_iter(headers.requested_notifications()), expected);
    assert!(
        headers.requests(Disposition::DISPLAYED) && headers.requests(Disposition::Delivery(DeliveryStatus::Failed))
    );
    assert!(!headers.requests(Disposition::DELIVERED));
    assert!(!headers.requests(Disposition::Processing(ProcessingStatus::Stored)));
    assert_eq!(Headers::new().with_requested_notifications([]).requested_notifications().count(), 0);
}

#[test]
fn a_report_goes_back_along_the_recorded_route() {
    let headers = Headers::new().with_from(ALICE).with_to(BOB).with_date_time(time(SENT));
    let report = |headers: Headers| {
        Message::new(headers, Part::plain_text("x")).report(Disposition::DELIVERED, "m2", time("2024-05-01T09:00:00Z"))
    };
    assert_eq!(fault(report(headers.clone())), "Missing Message-ID");

    let headers = headers.with_message_id("m1").with_original_to("sip:list@example.com");
    let report = report(headers.with_record_route("sip:a.example").with_record_route("sip:b.example")).unwrap();
    let report = Message::from_bytes(report.to_bytes().unwrap()).unwrap();
    assert_eq!((report.headers.from(), report.headers.to().next()), (Some(BOB.into()), Some(ALICE.into())));
    assert_eq!(report.headers.message_id(), Some("m2"));
    assert_eq!(Vec::from_iter(report.headers.route()), ["sip:a.example", "sip:b.example"].map(Identity::new));
    assert_eq!(report.content.disposition().unwrap().kind(), "notification");
    let expected = Notification::new("m1", time(SENT), Disposition::DELIVERED)
        .with_recipient_uri(BOB)
        .with_original_recipient_uri("sip:list@example.com");
    assert_eq!(report.notifications().unwrap(), [expected]);
}

fn batch(count: usize, disposition: &str, end: &str) -> String {
    let part = format!("--b\r\nContent-type: message/imdn+xml\r\n\r\n{}\r\n", xml("display", "<displayed/>"));
    format!(
        "From: <{BOB}>\r\nContent-type: multipart/mixed;\r\n boundary=b\r\nContent-Disposition: {disposition}\r\n\r\n{}{end}",
        part.repeat(count)
    )
}

#[test]
fn only_a_batch_may_end_on_an_opening_delimiter() {
    let message = Message::from_bytes(batch(2, "notification", "--b\r\n")).unwrap();
    assert_eq!(message.notifications().unwrap().len(), 2);
    assert_eq!(fault(Message::from_bytes(batch(2, "inline", "--b\r\n"))), "Invalid payload");
    assert_eq!(fault(Message::from_bytes(batch(2, "notification", ""))), "Invalid payload");
}

#[test]
fn a_batch_gives_up_to_256_objects() {
    let objects = |count| {
        ImdnObject::from_cpim(Direction::In, &Message::from_bytes(batch(count, "notification", "--b--")).unwrap())
    };
    assert_eq!(objects(256).unwrap().len(), 256);
    assert_eq!(objects(1).unwrap()[0].original_to.as_str(), BOB);
    assert_eq!(objects(257).unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert_eq!(objects(0).unwrap_err().kind(), ErrorKind::WrongKind);
}

#[test]
fn an_object_becomes_a_notification_and_comes_back() {
    let view = ImdnObject::new(envelope().with_correlation_id("m2"), Disposition::DISPLAYED, "m1", ALICE);
    let notification = view.to_notification(time(SENT));
    assert_eq!(ImdnObject::from_notification(view.envelope.clone(), &notification).unwrap(), view);

    let message = view.to_cpim(time(SENT)).unwrap();
    let mut read = ImdnObject::from_cpim(Direction::In, &message).unwrap().remove(0);
    assert_eq!(read.envelope.cpim.take(), Some(message.headers));
    assert_eq!(read, view);
}

#[test]
fn an_object_needs_a_disposition_and_a_recipient() {
    let silent = Notification::from_xml("<imdn><message-id>m</message-id><datetime>then</datetime></imdn>").unwrap();
    assert_eq!(fault(ImdnObject::from_notification(envelope(), &silent)), "Missing DispositionType");
    let nameless = Notification::new("m1", time(SENT), Disposition::DELIVERED);
    assert_eq!(fault(ImdnObject::from_notification(Direction::In, &nameless)), "Missing DispositionOriginalTo");
}
