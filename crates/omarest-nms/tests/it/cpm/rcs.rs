//! What RCS carries in stored objects.

use omarest_nms::codec::Format;
use omarest_nms::cpm::cpim::Headers;
use omarest_nms::cpm::{AnyObject, FileTransferHistory, Message};
use omarest_nms::rcs::bot::{Card, Suggestion};
use omarest_nms::rcs::file::{FileInfo, FileTransfer};
use omarest_nms::rcs::{self, Content, Payload, Relation};
use omarest_nms::{Object, Part};

use super::{envelope, time, uploaded};

fn photo() -> FileTransfer {
    FileTransfer::new(
        FileInfo::new("https://f.example/1", "image/png", 70, time("2031-01-01T00:00:00Z")).with_name("a.png"),
    )
}

fn history(object: Object, payload: Option<&Part>) -> FileTransferHistory {
    let object = object.with_attribute("Message-Context", "file-message").with_attribute("Direction", "In");
    FileTransferHistory::from_object(&object, payload).expect("a history")
}

#[test]
fn the_released_paths_name_the_same_types() {
    let _: fn(rcs::Error, rcs::cpim::Headers) -> (omarest_nms::cpm::Error, Headers) = |error, headers| (error, headers);
    assert_eq!(omarest_nms::cpm::imdn::Disposition::DELIVERED, rcs::imdn::Disposition::DELIVERED);
}

#[test]
fn content_survives_an_upload() {
    let card = Content::from(Card::new().with_title("T")).with_chips([Suggestion::reply("Yes", "y")]);
    for content in [card.clone(), card.referring(Relation::Edit, "m1"), photo().into(), "Hi".into()] {
        let upload = Message::from_content(envelope(), &content).unwrap().to_upload().unwrap();
        let AnyObject::Message(read) = AnyObject::from_upload(&uploaded(upload, Format::Json)).unwrap() else {
            panic!()
        };
        assert_eq!(read.envelope.cpim.is_some(), matches!(content, Content::Referring { .. }));
        assert_eq!(read.to_content(), Ok(content));
    }
}

#[test]
fn a_reference_in_both_the_attribute_and_the_payload_counts_once() {
    let wrapped = Content::reaction("m1", "👍").to_cpim(Headers::new()).unwrap();
    let message = Message::chat(envelope().with_cpim(wrapped.headers.clone()), wrapped.to_part().unwrap());
    assert_eq!(message.to_content(), Ok(Content::reaction("m1", "👍")));
}

#[test]
fn a_file_sent_over_http_is_listed_however_it_was_stored() {
    let part = photo().to_part().unwrap();
    let wrapped = Content::from(photo()).to_cpim(Headers::new()).unwrap().to_part().unwrap();
    let inlined = Object::new().with_attribute("TextContent", part.text().unwrap());
    for history in [history(Object::new(), Some(&part)), history(Object::new(), Some(&wrapped)), history(inlined, None)]
    {
        assert_eq!(history.to_content(), Ok(photo().into()));
        let [file] = &history.files().unwrap()[..] else { panic!() };
        assert_eq!(
            (file.attributes.name.as_deref(), file.attributes.size, file.content),
            (Some("a.png"), Some(70), None)
        );
    }
    assert_eq!(history(Object::new(), None).files(), Ok(Vec::new()));
    assert!(history(Object::new(), Some(&Part::new(FileTransfer::MEDIA_TYPE, "<file>"))).files().is_err());
}
