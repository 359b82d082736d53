//! The references by which a client matches stored messages with its own. CPM Message Store 7.4.

use omarest_nms::cpm::imdn::Disposition;
use omarest_nms::cpm::{Direction, Envelope, ImdnObject, cpim};
use omarest_nms::operations::*;
use omarest_nms::rules::Policy;
use omarest_nms::*;

use crate::support::*;

const HEADERS: &str = "From: <tel:+1>\r\nNS: x <urn:ietf:params:imdn>\r\nx.Message-ID: inner";
const CHAT: (&str, &str) = ("Message-Context", "chat-message");
const SMS: (&str, &str) = ("message-context", "Pager-Message");
const MMS: (&str, &str) = ("Message-Context", "multimedia-message");

fn wrapped() -> String {
    format!("{HEADERS}\r\n\r\nContent-Type: text/plain\r\n\r\nSee you")
}

fn stored(store: &mut Store, object: Object, payload: Option<Part>) -> [Option<String>; 2] {
    let id: String = store.add(Upload::new(object).with_payload(payload));
    let object: Object = store.object(&id);
    [object.correlation_id, object.correlation_tag]
}

#[test]
fn the_id_is_taken_from_wherever_the_object_holds_it() {
    let (whole, text) = (wrapped(), Some(Part::plain_text("See you")));
    let cpim = Part::new("Message/CPIM", whole.clone());
    let cases: [(&[_], _, _); 9] = [
        (&[CHAT, ("cpim", HEADERS)], text.clone(), "inner"),
        (&[CHAT], Some(cpim.clone()), "inner"),
        (&[CHAT], Some(Part::mixed([cpim.clone()])), "inner"),
        (&[CHAT, ("CPIM", "broken")], Some(cpim.clone()), "inner"),
        (&[CHAT, ("Content-Type", "message/cpim"), ("TextContent", &whole)], None, "inner"),
        (&[CHAT, ("IMDN-Message-ID", " outer ")], Some(cpim.clone()), "outer"),
        (&[("Message-Context", "file-message"), ("CPIM", HEADERS)], None, "inner"),
        (&[MMS, ("Message-Correlator", "mms")], Some(cpim), "mms"),
        (&[("Message-Context", "voice-message"), ("Message-Id", "<v@example.com>")], None, "<v@example.com>"),
    ];
    let mut store = Store::new();
    for (attributes, payload, id) in cases {
        assert_eq!(stored(&mut store, with_attributes(attributes), payload), [Some(id.into()), None], "{attributes:?}");
    }
}

#[test]
fn an_sms_and_a_message_with_no_id_get_the_tag_of_their_text() {
    let cases: [(&[_], _, _); 8] = [
        (&[SMS], Some(Part::plain_text("a\nb")), [None, Some("a b")]),
        (
            &[SMS],
            Some(Part::mixed([Part::new("text/plain; charset=latin1", &b"\xe9"[..])])),
            [None, Some("=?utf-8?b?w6k=?=")],
        ),
        (&[SMS, ("TextContent", "inline")], None, [None, Some("inline")]),
        (&[SMS, ("Message-Correlator", "given")], Some(Part::plain_text("x")), [None, Some("given")]),
        (&[SMS], Some(Part::new("message/cpim", wrapped())), [Some("inner"), Some("See you")]),
        (&[CHAT], Some(Part::plain_text("no id")), [None, Some("no id")]),
        (&[CHAT], Some(Part::new("message/cpim", "broken")), [None, None]),
        (&[], Some(Part::plain_text("a file")), [None, None]),
    ];
    for mut store in [Store::new(), Store::with(Policy::new().with_inline_text_bytes(99))] {
        for (attributes, payload, expected) in cases.clone() {
            let found = stored(&mut store, with_attributes(attributes), payload);
            assert_eq!(found.each_ref().map(Option::as_deref), expected, "{attributes:?}");
        }
    }
}

#[test]
fn what_the_client_gave_stays() {
    let object: Object = with_attributes(&[SMS, ("CPIM", HEADERS)]).with_correlation_id("i").with_correlation_tag("t");
    assert_eq!(stored(&mut Store::new(), object, Some(Part::plain_text("x"))), [Some("i".into()), Some("t".into())]);
}

#[test]
fn a_receipt_follows_a_message_whose_id_the_store_supplied() {
    let mut store = Store::new();
    store.subscribe(NmsSubscription::new(callback()));
    let message: String = store.add((in_folder("/a"), Part::new("message/cpim", wrapped())));
    let EventKind::ChangedObject(event) = &store.sent[0].nms_event[1].kind else { panic!("expected the object") };
    assert_eq!(event.correlation_id.as_deref(), Some("inner"));

    let receipt = ImdnObject::new(Direction::In, Disposition::DELIVERED, "inner", "tel:+2");
    let receipt: String = store.add(receipt.to_upload().unwrap());
    assert_eq!(store.object(&receipt).path.unwrap().parent(), Some("/a".into()));
    store.call(DeleteObject::new(alice(), message));
    assert!(!store.has(&receipt));
}

#[test]
fn each_member_of_a_batch_has_an_id_of_its_own() {
    let member = |id: &str| {
        let report = ImdnObject::new(Direction::In, Disposition::DISPLAYED, id, "tel:+2");
        report.to_notification(at(0)).to_part().unwrap()
    };
    let batch = cpim::Message::new(HEADERS.parse().unwrap(), Part::mixed([member("a"), member("b")]));
    let mut store = Store::new();
    let ids = ImdnObject::from_cpim(Direction::In, &batch).unwrap().into_iter().map(|view| {
        let [id, _] = stored(&mut store, view.to_upload().unwrap().object, None);
        id.unwrap()
    });
    assert_eq!(Vec::from_iter(ids), ["inner#1", "inner#2"]);
}

#[test]
fn an_interworking_notification_is_listed_and_deleted_with_its_message() {
    let mail = "From: tel:+2\nMessage-Direction: received\nContent-Type: message/imdn+xml\n\n\
        <imdn xmlns='urn:ietf:params:xml:ns:imdn'><message-id>m</message-id><datetime/>\
        <interworking-notification xmlns='urn:oma:xml:cpm:imdn-extensions:1.0'>\
        <status><legacy-mms/></status></interworking-notification></imdn>";
    let view = cpm::AnyObject::from_mime(&Part::from_mime(mail, &Default::default()).unwrap(), None).unwrap();
    let mut store = Store::new();
    let [message, report] =
        [in_folder("").with_correlation_id("m").into(), view.to_upload().unwrap()].map(|upload| store.add(upload));
    let read = ImdnObject::from_object(&store.object(&report), None).unwrap();
    assert_eq!(read.disposition.kind(), "interworking");
    assert_eq!(store.call(GetImdns::new(alice(), &message)).imdn[0].imdn_info[0].kind, "legacy-mms");
    store.call(DeleteObject::new(alice(), message));
    assert!(!store.has(&report));
}

#[test]
fn a_stored_notification_asks_for_none_itself() {
    let asking = format!("{HEADERS}\r\nx.Disposition-Notification: positive-delivery\r\nTo: <tel:+2>");
    let envelope = Envelope::from(Direction::In).with_cpim(asking.parse::<cpim::Headers>().unwrap());
    let sent = ImdnObject::new(envelope, Disposition::DISPLAYED, "m", "tel:+2").to_cpim(at(0)).unwrap();
    assert_eq!(sent.headers.to_string(), format!("{HEADERS}\r\nTo: <tel:+2>"));
}

#[test]
fn a_message_is_fetched_by_each_of_its_references() {
    let mut store = Store::new();
    let names = ["correlationId", "correlationTag", "Contribution-ID", "Conversation-ID", "InReplyTo-Contribution-ID"];
    let [_, wanted] = ["other", "wanted"].map(|value| {
        let object: Object = with_attributes(&[(names[2], value), (names[3], value), (names[4], value)]);
        store.add(object.with_correlation_id(value).with_correlation_tag(value))
    });
    for name in names {
        let selection = SelectionCriteria::new(9_u32).with_search_criteria(SearchCriterion::attribute(name, "wanted"));
        assert_eq!(store.find(selection), [wanted.as_str()], "{name}");
    }
}
