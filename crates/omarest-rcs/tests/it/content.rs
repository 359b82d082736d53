//! `Content` from parts and CPIM messages, and back.

use omarest_rcs::bot::{Card, Chips, RichCard, Suggestion};
use omarest_rcs::codec::arbitrary::Unstructured;
use omarest_rcs::codec::multipart::Limits;
use omarest_rcs::cpim::{Headers, Message};
use omarest_rcs::file::FileTransfer;
use omarest_rcs::{Content, ErrorKind, Part, Payload, Reference, Relation};

use super::fault;

fn chips() -> [Suggestion; 1] {
    [Suggestion::reply("Yes", "y")]
}

fn chips_part() -> Part {
    Chips::from_iter(chips()).to_part().unwrap()
}

fn message(headers: &str) -> Message {
    Message::new(headers.parse().unwrap(), Part::plain_text("👍"))
}

#[test]
fn chips_travel_after_their_text_or_card_in_one_multipart() {
    for (content, media_type) in
        [(Content::from("Hi"), "text/plain"), (Card::new().with_title("T").into(), RichCard::MEDIA_TYPE)]
    {
        assert_eq!(content.to_part().unwrap().content_type().unwrap().essence(), media_type);
        let content = content.with_chips(chips());
        let part = content.to_part().unwrap();
        let types = Vec::from_iter(part.descendants().map(|part| part.content_type().unwrap().essence()));
        assert_eq!(types, ["multipart/mixed", media_type, Chips::MEDIA_TYPE]);
        assert_eq!(Content::from_part(&part), content);
        assert!(content.chips().eq(&chips()));
    }
    let no_chips = Part::new(Chips::MEDIA_TYPE.to_uppercase(), r#"{"suggestions":[]}"#);
    assert_eq!(Content::from_part(&Part::mixed([Part::untyped("Hi"), no_chips])), Content::from("Hi"));
}

#[test]
fn one_bad_part_does_not_hide_the_others_and_is_written_back() {
    let bad = Part::new(FileTransfer::MEDIA_TYPE, "<file>\n<file-info></file>");
    let mixed = Part::mixed([bad.clone(), chips_part()]);
    let content = Content::from_part(&mixed);
    assert!(content.chips().eq(&chips()));
    assert!(matches!(&Vec::from_iter(content.errors())[..], [error] if error.message().contains("line 2")));
    assert_eq!(content.to_part(), Ok(mixed));

    let bad_chips = Part::new(Chips::MEDIA_TYPE, "{");
    let Content::Parts(items) = Content::from_parts([&Part::plain_text("Hi"), &bad_chips]) else { panic!() };
    assert!(matches!(&items[..], [text, Content::Unreadable(bad)] if *text == "Hi".into() && bad.part == bad_chips));
    assert_eq!(Content::from_part(&Part::new("text/plain; charset=utf-8", &b"\xFF"[..])).errors().count(), 1);
}

#[test]
fn anything_else_is_kept_as_it_came() {
    let others = [
        Part::new("application/vnd.gsma.rcsrevoke+xml", "<imRevoke/>"),
        Part::new("application/vnd.gsma.rcs-ft-http", "[]"),
        Part::plain_text("a file").with_filename("notes.txt"),
        Part::untyped(&b"\xFF"[..]),
        Part::multipart("multipart/related", [Part::plain_text("a"), chips_part()]),
    ];
    for part in others {
        assert_eq!(Content::from_part(&part), Content::Other(part.clone()));
        assert_eq!(Content::from_part(&part).to_part(), Ok(part));
    }
    let untyped = Content::Other(Part::untyped(&b"\xFF"[..])).to_cpim(Headers::new()).unwrap();
    assert_eq!(Content::from_cpim(&untyped), Content::Other(Part::new("application/octet-stream", &b"\xFF"[..])));
    let mms = Part::mixed([
        Part::plain_text("Look").with_content_id("t1"),
        Part::new("application/smil", "<text src='cid:t1'/>"),
        Part::new("image/gif", "GIF").with_filename("a.gif"),
    ]);
    assert_eq!(Content::from_part(&mms).to_part(), Ok(mms));
}

#[test]
fn text_is_read_in_its_character_set() {
    assert_eq!(Content::from_part(&Part::new("text/plain; charset=ISO-8859-1", &b"Gr\xFC\xDFe"[..])), "Grüße".into());
}

#[test]
fn a_reference_is_found_by_its_namespace_in_either_dialect() {
    use Relation::*;
    let gsma =
        |relation: &str| format!("NS: q <http://www.gsma.com>\nq.Reference-Type: {relation}\nq.Reference-ID: m1");
    let google = |name: &str, rest: &str| format!("NS: g <urn:rcs:message:{name}:>\ng.{rest}");
    let reaction = |verb: &str| {
        google("reactions", &format!("In-Reply-To-Message-Id: m1\ng.Message-Reply-Type: message-reaction-{verb}"))
    };
    for (headers, relation) in [
        (gsma("Reply"), Reply),
        (gsma("+reaction"), AddReaction),
        (gsma("-Reaction"), RemoveReaction),
        (gsma("+Custom-Reaction"), AddCustomReaction),
        (gsma("-Custom-Reaction"), RemoveCustomReaction),
        (gsma("EDIT"), Edit),
        (gsma("Recall"), Recall),
        (gsma("Delete"), Delete),
        (gsma("Pin"), Relation::from("Pin")),
        (reaction("add"), AddReaction),
        (reaction("remove"), RemoveReaction),
        (google("replies", "In-Reply-To-Message-Id: m1"), Reply),
        (google("edit", "Edited-Message-Id: m1"), Edit),
    ] {
        let content = Content::from_cpim(&message(&headers));
        assert_eq!(content, Content::from("👍").referring(relation, "m1"), "{headers}");
        assert_eq!(content.to_cpim(message(&headers).headers), Ok(message(&headers)));
        assert_eq!(Content::from_part(&content.to_part().unwrap()), content);
    }
    let korean = gsma("1").replace("www.gsma.com", "www.tta.or.kr");
    assert_eq!(Content::from_cpim(&message(&korean)), "👍".into());
    assert_eq!(Content::from_cpim(&message("Reference-ID: m1\nReference-Type: Edit")), "👍".into());
}

#[test]
fn a_faulty_reference_does_not_pass_for_a_new_message() {
    for (headers, expected) in [
        ("q.Reference-Type: Edit", "Missing Reference-ID"),
        ("q.Reference-ID: m1", "Missing Reference-Type"),
        ("q.Reference-ID: m1\nq.Reference-ID: m2\nq.Reference-Type: Edit", "Invalid Reference-ID"),
    ] {
        let message = message(&format!("NS: q <http://www.gsma.com>\n{headers}"));
        assert_eq!(fault(message.headers.reference()), expected);
        assert!(matches!(Content::from_cpim(&message), Content::Unreadable(bad) if bad.part == message.content));
    }
    let elsewhere = Headers::new().with_reference(&Reference::new(Relation::Reply, "m2"));
    assert_eq!(Content::reaction("m1", "👍").to_cpim(elsewhere).unwrap_err().kind(), ErrorKind::Unwritable);
}

#[test]
fn the_traffic_type_is_found_by_its_namespace() {
    let headers = Headers::new().with_traffic_type("payment");
    assert_eq!(headers.to_string(), "NS: ns <http://www.gsma.com/rcs/maap/>\r\nns.Traffic-Type: payment");
    assert_eq!((headers.traffic_type(), message("Traffic-Type: x").headers.traffic_type()), (Some("payment"), None));
}

#[test]
fn nesting_and_the_documents_of_one_message_are_bounded() {
    let wrap = |part: Part| Message::new(Headers::new(), part).to_part().unwrap();
    let twice = wrap(wrap(Part::plain_text("Hi")));
    assert_eq!(Content::from_part(&twice), "Hi".into());
    assert_eq!(Content::from_part(&wrap(twice)).errors().next().unwrap().kind(), ErrorKind::LimitExceeded);

    let large = Part::new(Chips::MEDIA_TYPE, format!(r#"{{"suggestions":[],"x":"{}"}}"#, "x".repeat(400_000)));
    let content = Content::from_parts([&large, &large, &large, &chips_part()]);
    assert_eq!(Vec::from_iter(content.errors().map(|error| error.kind())), [ErrorKind::LimitExceeded]);
    assert!(content.chips().eq(&chips()));
}

#[test]
fn generated_content_reads_back_equal_from_bytes() {
    for seed in 0..500 {
        let mut bytes = vec![0; 2048];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        let content: Content = Unstructured::new(&bytes).arbitrary().unwrap();
        let entity = content.to_part().unwrap_or_else(|error| panic!("{error}: {content:?}")).to_mime().unwrap();
        assert_eq!(Content::from_part(&Part::from_mime(entity, &Limits::new()).unwrap()), content);
        let message = content.to_cpim(Headers::new()).unwrap().to_bytes().unwrap();
        assert_eq!(Content::from_cpim(&Message::from_bytes(message).unwrap()), content);
    }
}

#[test]
fn a_text_with_a_content_id_is_text_unless_a_sibling_names_it() {
    let text = Part::plain_text("Hi").with_content_id("t 1");
    assert_eq!(Content::from_parts([&text, &chips_part()]), Content::from("Hi").with_chips(chips()));
    for (media_type, body, is_named) in [
        ("text/html", "<a href=\"CID:t%201\">", true),
        ("application/smil", "<text src='cid:t%201'/>", true),
        ("text/html", "t 1 cid:t%2012 cid:", false),
    ] {
        let content = Content::from_parts([&text, &Part::new(media_type, body)]);
        assert_eq!(content.items().next() == Some(&Content::Other(text.clone())), is_named, "{body}");
    }
}

#[test]
fn a_part_that_cannot_be_decoded_does_not_hide_the_others() {
    for bad in [
        "Content-Type: image/png\r\nContent-Transfer-Encoding: base64\r\n\r\n!!!a",
        "Content-Type: multipart/related; boundary=zz\r\n\r\nabc",
        "Content-Type: application/json\r\n{}",
        "Content-Type: a/b\r\nContent-Type: c/d\r\n\r\nx",
    ] {
        let cut = format!("\r\nContent-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\nhi\r\n--b\r\n{bad}");
        let whole = format!("{cut}\r\n--b\r\n\r\nbye\r\n--b--\r\n");
        let content = Content::from_part(&Part::new("message/cpim", whole.clone()));
        let Content::Parts(items) = &content else { panic!("{content:?}") };
        let [first, unreadable @ Content::Unreadable(_), last] = &items[..] else { panic!("{items:?}") };
        assert_eq!((first, last), (&"hi".into(), &"bye".into()));
        for content in [&content, unreadable] {
            let again = content.to_cpim(Headers::new()).unwrap().to_part().unwrap();
            assert!(again.text().unwrap().contains(&format!("\r\n{bad}\r\n--")), "{again:?}");
            assert_eq!(&Content::from_part(&again), content);
        }
        assert!(serde_json::to_string(&content.to_part().unwrap()).is_err());
        assert!(Message::from_bytes(whole).is_err());
        assert!(matches!(Content::from_part(&Part::new("message/cpim", cut)), Content::Unreadable(_)));
    }
}

#[test]
fn a_reference_in_another_letter_case_counts_and_deviates() {
    let message = message("NS: q <http://www.gsma.com>\nq.reference-id: m1\nq.REFERENCE-TYPE: Recall");
    assert_eq!(Content::from_cpim(&message), Content::from("👍").referring(Relation::Recall, "m1"));
    let found = Message::check(message.to_bytes().unwrap()).unwrap().deviations;
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.message())), ["found `reference-id`; expected `Reference-ID`"]);
}
