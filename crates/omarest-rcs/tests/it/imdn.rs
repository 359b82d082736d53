//! Notifications: CPM's interworking, their times, and what is never answered.

use omarest_rcs::codec::{Document, ReadOptions};
use omarest_rcs::cpim::{Headers, Message};
use omarest_rcs::imdn::{Disposition, InterworkingStatus, Notification, NotificationRequest};
use omarest_rcs::{ErrorKind, Part};

use super::{fault, time};

const SENT: &str = "2031-03-04T05:06:00+02:00";

fn xml(datetime: &str, report: &str) -> String {
    format!(
        "<imdn xmlns='urn:ietf:params:xml:ns:imdn' xmlns:x='urn:oma:xml:cpm:imdn-extensions:1.0'>\
         <message-id>m7</message-id><datetime>{datetime}</datetime>{report}</imdn>"
    )
}

fn asking(content: Part) -> Message {
    let headers = Headers::new().with_from("tel:+15550100").with_to("tel:+15550101").with_date_time(time(SENT));
    let requests = [NotificationRequest::PositiveDelivery, NotificationRequest::Interworking];
    Message::new(headers.with_message_id("m7").with_requested_notifications(requests), content)
}

#[test]
fn an_interworking_notification_is_read_and_written_in_its_own_namespace() {
    use InterworkingStatus::{Error, LegacyMms, LegacySms};
    for (name, status) in [("legacy-sms", LegacySms), ("legacy-mms", LegacyMms), ("error", Error)] {
        let disposition = Disposition::Interworking(status);
        let report =
            format!("<x:interworking-notification><x:status><x:{name}/></x:status></x:interworking-notification>");
        let read: Notification = ReadOptions::new().with_strict(true).read(xml(SENT, &report)).unwrap();
        assert_eq!(read.disposition(), Some(disposition));
        assert_eq!(read, Notification::new("m7", time(SENT), disposition));
        assert_eq!(Notification::from_json(read.to_json()).unwrap().disposition(), Some(disposition));
        assert_eq!(Disposition::from_names("Interworking", name), Ok(disposition));

        let message = asking(Part::plain_text("Hi"));
        assert!(message.requests(disposition));
        let answer = message.report(disposition, "m8", time(SENT)).unwrap();
        assert_eq!(answer.notifications().unwrap()[0].disposition(), Some(disposition));
    }
}

#[test]
fn a_notification_is_never_answered_even_if_it_asks() {
    let notification = Notification::new("m1", time(SENT), Disposition::DISPLAYED).to_part().unwrap();
    let contents = [
        notification.clone(),
        notification.clone().without_disposition(),
        Part::mixed([notification.clone(), notification]),
        Part::new("application/octet-stream", "sealed").with_disposition("Notification"),
    ];
    for message in contents.map(asking) {
        assert!(message.is_notification() && !message.requests(Disposition::DELIVERED));
        assert_eq!(message.report(Disposition::DELIVERED, "m8", time(SENT)).unwrap_err().kind(), ErrorKind::WrongKind);
    }
    assert!(asking(Part::plain_text("Hi")).requests(Disposition::DELIVERED));
}

#[test]
fn both_times_are_read_in_every_unambiguous_spelling() {
    for text in ["2031-03-04T05:06:00+0200", "2031-03-04 05:06+02", "Tue, 4 Mar 2031 05:06:00 +0200"] {
        let notification = Notification::from_xml(xml(text, "")).unwrap();
        assert_eq!((notification.sent(), notification.datetime.as_str()), (Ok(time(SENT)), text));

        let checked = Message::check(format!("DateTime: {text}\r\n\r\nContent-Type: text/plain\r\n\r\n")).unwrap();
        assert_eq!(checked.value.headers.date_time(), Ok(Some(time(SENT))));
        assert_eq!(checked.deviations[0].path(), "DateTime");
    }
    assert_eq!(fault(Notification::from_xml(xml("20310304050600", "")).unwrap().sent()), "Invalid datetime");
}
