//! Which text a search looks at, and what a word is.

use omarest_nms::operations::*;
use omarest_nms::*;

use crate::support::*;

const HEADERS: &str = "From: <sip:carol@example.com>\r\nSubject: Picnic\r\nimdn.Message-ID: zebra";

fn wrapped() -> String {
    format!("{HEADERS}\r\n\r\nContent-Type: text/plain\r\n\r\nBring lemonade")
}

/// Whether a search for a substring, and one for a word, finds the upload.
fn finds(upload: impl Into<Upload>, text: &str) -> [bool; 2] {
    let mut store = Store::new();
    store.add(upload);
    [SearchCriterion::all_text_attributes(text), SearchCriterion::whole_word(text)]
        .map(|criterion| !store.find(SelectionCriteria::new(1_u32).with_search_criteria(criterion)).is_empty())
}

#[test]
fn attributes_that_people_write_are_searched_and_those_of_protocols_are_not() {
    for name in ["Subject", "transcript", "TextContent", "Device-Name", "X-Album", "Update"] {
        assert_eq!(finds(with_attributes(&[(name, "a needle")]), "Needle"), [true; 2], "{name}");
    }
    let protocols = "Message-Context direction Date From To Cc Bcc Content-Type Content-Location Conversation-Id \
        InReplyTo-Contribution-ID P-Asserted-Service Accept-Contact Is-CPM-Group DispositionStatus CPIM Call-Type \
        Message-Correlator ClientCorrelator importance";
    for name in protocols.split(' ') {
        assert_eq!(finds(with_attributes(&[(name, "a needle")]), "Needle"), [false; 2], "{name}");
    }
}

#[test]
fn inside_cpim_the_subject_and_the_content_are_searched_and_no_other_header() {
    let uploads: [(Upload, bool); 4] = [
        ((Object::new(), Part::new("message/cpim", wrapped())).into(), false),
        ((Object::new(), Part::mixed([Part::new("message/cpim", wrapped())])).into(), false),
        ((with_attributes(&[("CPIM", HEADERS)]), Part::plain_text("Bring lemonade")).into(), false),
        (with_attributes(&[("CPIM", HEADERS), ("TextContent", &wrapped())]).into(), true),
    ];
    for (upload, is_inlined) in uploads {
        assert_eq!(finds(upload.clone(), "lemonade"), [is_inlined, true]);
        assert!(finds(upload.clone(), "picnic")[1]);
        for protocol in ["zebra", "carol", "plain", "From"] {
            assert_eq!(finds(upload.clone(), protocol), [false; 2], "{protocol}");
        }
    }
    let xml = [("Message-Context", "session-info-message"), ("TextContent", "<session-type>Group</session-type>")];
    assert_eq!(finds(with_attributes(&xml), "group"), [false; 2]);
}

#[test]
fn words_are_those_of_unicode() {
    for (text, word, fragment) in [
        ("cafe\u{301} noir", "CAFE\u{301}", "cafe"),
        ("வணக்கம் நண்பா", "வணக்கம்", "வணக"),
        ("I don\u{2019}t know", "don't", "don"),
        ("pi is 3.14.", "3.14", "14"),
        ("明天去北京吧", "北京", "京北"),
    ] {
        let finds = |word| finds((Object::new(), Part::plain_text(text)), word)[1];
        assert_eq!((finds(word), finds(fragment)), (true, false), "{text}");
    }
}

#[test]
fn a_bulk_deletion_by_text_spares_what_only_a_protocol_wrote() {
    let mut store = Store::new();
    let [spared, meant] = ["Lunch", "Old age"]
        .map(|subject| store.add(with_attributes(&[("Message-Context", "pager-message"), ("Subject", subject)])));
    let selection = SelectionCriteria::new(9_u32).with_search_criteria(SearchCriterion::all_text_attributes("age"));
    store.call(DeleteObjects::new(alice(), BulkDelete::new(selection)));
    assert_eq!((store.has(&spared), store.has(&meant)), (true, false));
}
