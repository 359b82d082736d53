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
        Message-Correlator ClientCorrelator importance imdn.Disposition-Notification IMDN-Record-Route NS User-Agent";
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

#[test]
fn a_null_value_is_an_empty_one_which_no_search_for_text_takes() {
    let mut store = Store::new();
    let id: String = store.add(with_attributes(&[("Subject", "Lunch"), ("X-Album", "")]));
    let mut send = |operation: &str, criterion: String| {
        let selection = format!(
            r#"{{"selectionCriteria": {{"maxEntries": 9, "searchCriteria": {{"criterion": {{{criterion}}}}}}}}}"#
        );
        let body = if operation == "search" { selection } else { format!(r#"{{"bulkDelete": {selection}}}"#) };
        let response = store.send(&raw("POST", &format!("/objects/operations/{operation}"), "application/json", &body));
        (response.status().as_u16(), String::from_utf8(response.into_body()).unwrap())
    };
    let kinds = [
        ("Date", 400),
        ("Attribute", 200),
        ("AllTextAttributes", 400),
        ("WholeWord", 400),
        ("Flag", 200),
        ("VanishedObjects", 200),
        ("CreatedObjects", 200),
    ];
    for (kind, status) in kinds {
        let criterion = format!(r#""type": "{kind}", "name": "X-Album""#);
        let with_null = send("search", format!(r#"{criterion}, "value": null"#));
        assert_eq!(with_null.0, status, "{kind}");
        assert_eq!(with_null, send("search", format!(r#"{criterion}, "value": """#)));
    }
    for value in ["null", r#""""#] {
        let (status, body) =
            send("bulkDelete", format!(r#""type": "AllTextAttributes", "name": null, "value": {value}"#));
        assert!(status == 400 && body.contains("value of the AllTextAttributes criterion"), "{body}");
    }
    assert_eq!(
        store.find(SelectionCriteria::new(9_u32).with_search_criteria(SearchCriterion::attribute("X-Album", ""))),
        [id]
    );
}

#[test]
fn an_empty_value_opens_as_the_first_release_wrote_it_and_a_missing_one_deviates() {
    let text = |kind: &str| {
        format!(
            r#"{{"selectionCriteria": {{"maxEntries": 1, "searchCriteria": {{"criterion": [{{"type": {kind}}}]}}}}}}"#
        )
    };
    let read = SelectionCriteria::from_json(text(r#""VanishedObjects", "value": null"#)).unwrap();
    assert_eq!(read.search_criteria, Some(SearchCriterion::vanished_objects().into()));
    let attribute = SelectionCriteria::from_json(text(r#""Attribute", "name": "X-Album", "value": null"#)).unwrap();
    assert_eq!(attribute.search_criteria, Some(SearchCriterion::attribute("X-Album", "").into()));
    let strict = codec::ReadOptions::new().with_strict(true);
    assert_eq!(strict.read::<SelectionCriteria>(read.to_json().as_bytes()), Ok(read));
    assert!(strict.read::<SelectionCriteria>(text(r#""WholeWord""#).as_bytes()).is_err());
}

#[test]
fn of_a_document_only_what_a_person_sees_is_searched_in_the_payload_or_inlined() {
    let card = r#"{"message": {"generalPurposeCard": {"layout": {"cardOrientation": "VERTICAL"}, "content": {"title": "Mango",
        "description": "Ripe", "suggestions": [{"reply": {"displayText": "Buy", "postback": {"data": "sku"}}}]}}}}"#;
    let response = r#"{"response": {"reply": {"displayText": "Mango", "postback": {"data": "sku"}}}}"#;
    let html = "<!-- secret --><STYLE>p {color: red}</style><p title='a>hidden'>Caf&eacute; <b>man</b>go</p><p>1 < 2&nbsp;&#x6b;iwi AT&T";
    let contact = "BEGIN:VCARD\r\nVERSION:2.1\r\nN:Doe;Ja\r\n ne\r\nTEL;TYPE=cell:555\r\nPHOTO:abcd\r\nNOTE:one\\ntwo\r\n\
        ORG;ENCODING=QUOTED-PRINTABLE:M=C3=BC=\r\nller\r\nEND:VCARD";
    for (kind, text, seen, unseen) in [
        ("application/vnd.gsma.botmessage.v1.0+json", card, "mango ripe buy", "title vertical sku"),
        ("application/vnd.gsma.botsuggestion.response.v1.0+json", response, "mango", "reply sku"),
        ("text/html", html, "café mango 2 kiwi at", "secret style color title hidden eacute nbsp man"),
        ("text/x-vcard", contact, "doe jane 555 two müller", "begin vcard tel cell abcd note"),
    ] {
        let inlined: Object = with_attributes(&[("Content-Type", kind), ("TextContent", text)]);
        for (words, is_found) in [(seen, true), (unseen, false)] {
            for word in words.split(' ') {
                assert_eq!(finds((Object::new(), Part::new(kind, text)), word)[1], is_found, "{word}");
                assert_eq!(finds(inlined.clone(), word)[1], is_found, "{word}, inlined");
            }
        }
    }
}

#[test]
fn a_cut_character_or_another_composition_hides_no_word() {
    assert!(finds((Object::new(), Part::new("text/plain", &b"mango \xf0\x9f"[..])), "mango")[1]);
    for (text, wanted) in
        [("cafe\u{301}", "CAF\u{c9}"), ("caf\u{e9}", "cafe\u{301}"), ("\u{1112}\u{1161}\u{11ab}", "한")]
    {
        assert_eq!(finds(with_attributes(&[("Subject", text)]), wanted), [true; 2], "{text}");
    }
}
