use omarest_nms::operations::*;
use omarest_nms::rules::Policy;
use omarest_nms::*;

use crate::support::*;

#[test]
fn an_object_comes_back_with_what_the_server_adds() {
    let mut store = Store::new();
    let object = in_folder("/a/b")
        .with_attribute("Subject", " hi ")
        .with_flag(Flag::SEEN)
        .with_correlation_id("c")
        .with_correlation_tag("");
    let created = store.call(CreateObject::new(alice(), object.clone()));
    let id: String = last_segment(&created.location);
    let path = format!("/a/b/{id}");
    assert_eq!(created.resource, Some(Reference::new(object_url(&id)).with_path(path.as_str()).into()));

    let expected =
        object.with_parent(folder_url(&store.folder_at("/a/b"))).with_resource_url(created.location).with_path(path);
    assert_eq!(store.object(&id), expected.with_last_mod_seq(4_u64));
    assert_eq!(store.refusal(GetPayload::new(alice(), &id)), "404 SVC0004");
}

#[test]
fn unknown_members_come_back_as_they_came_in_either_format() {
    let xml = r#"<object><attributes/><flags/><v:own xmlns:v="urn:v" kind="a">1<b/></v:own></object>"#;
    let json = r#"{"object": {"attributes": {"attribute": []}, "flags": {"flag": []}, "own": [1, true, null]}}"#;
    for text in [xml, json] {
        let (mut mailbox, given) = (Store::new().mailbox, Object::from_slice(text).unwrap());
        mailbox.handle(CreateObject::new(alice(), given.clone().with_parent(Path::root())), &server(), at(0)).unwrap();
        let stored: Object = mailbox.handle(GetObject::new(alice(), "o2"), &server(), at(0)).unwrap().response;
        assert!(!given.extensions.is_empty() && stored.extensions == given.extensions, "{stored:?}");
    }
}

#[test]
fn first_level_parts_are_listed_and_fetched_by_their_links() {
    let mut store = Store::new();
    let image = Part::new("image/png", bytes(2, 500)).with_content_id("<i@x>").with_filename("a.png");
    let nested = Part::mixed([Part::plain_text("one"), Part::plain_text("two")]);
    let payload = Part::multipart("multipart/related; start=s", [image, nested]);
    let id: String = store.add((in_folder(""), payload.clone()));

    let object: Object = store.object(&id);
    assert_eq!(object.attribute("Content-Type"), Some("multipart/related; start=s"));
    assert_eq!(store.call(GetPayload::at(object.payload_url.unwrap())), payload);
    let [first, second] = &object.payload_part[..] else { panic!("expected two parts") };
    assert_eq!(
        (first.content_type.as_str(), first.content_id.as_deref(), first.size),
        ("image/png", Some("i@x"), Some(500))
    );
    assert_eq!(second.content_type, "multipart/mixed");
    for (info, part) in object.payload_part.iter().zip(payload.parts()) {
        let request = GetPayloadPart::at(&info.href).to_http(&server()).unwrap();
        assert_eq!(&GetPayloadPart::read_response(store.send(&request)).unwrap(), part);
    }
    for missing in ["p0", "p3", "p01", "p+1", "1"] {
        assert_eq!(store.refusal(GetPayloadPart::new(alice(), &id, missing)), "404 SVC0004");
    }
}

#[test]
fn a_single_item_has_a_payload_url_and_no_parts() {
    let mut store = Store::new();
    let id: String = store.add((in_folder("").with_attribute("content-type", "mine"), Part::plain_text("hi")));
    let object: Object = store.object(&id);
    assert!(object.payload_url.is_some() && object.payload_part.is_empty());
    assert_eq!(object.attributes.unwrap().values("Content-Type").collect::<Vec<_>>(), ["mine"]);
}

#[test]
fn content_with_no_media_type_is_served_as_plain_text() {
    let mut store = Store::new();
    let [whole, parted] =
        [Part::untyped("hi"), Part::mixed([Part::untyped("hi")])].map(|payload| store.add((in_folder(""), payload)));
    assert_eq!(store.call(GetPayload::new(alice(), whole)), Part::new("text/plain", "hi"));
    assert_eq!(store.call(GetPayloadPart::new(alice(), parted, "p1")), Part::new("text/plain", "hi"));
}

#[test]
fn a_content_location_is_unfolded_and_decoded() {
    let mut store = Store::new();
    for (written, expected) in [
        ("=?utf-8?b?w6kucG5n?=", "é.png"),
        ("=?us-ascii?q?a=2F?= =?us-ascii?q?b?=", "a/b"),
        ("https://example.com/a/\t b.png", "https://example.com/a/b.png"),
        ("my photo.png", "my photo.png"),
        ("=?utf-8?q?a=01?=", "=?utf-8?q?a=01?="),
    ] {
        let part = Part::plain_text("x").with_header("Content-Location", written);
        let [whole, parted] = [part.clone(), Part::mixed([part])].map(|payload| {
            let created = store.mailbox.handle(CreateObject::new(alice(), (in_folder(""), payload)), &server(), at(0));
            store.object(&last_segment(created.unwrap().response.location))
        });
        assert_eq!(whole.attribute("Content-Location"), Some(expected));
        assert_eq!(parted.payload_part[0].content_location, Some(expected.into()));
    }
}

#[test]
fn a_file_is_deposited_by_a_link_that_is_kept_as_given() {
    let mut store = Store::new();
    let file = |href: &str| {
        let part = PayloadPartInfo::new("video/mp4", href).with_size(9_u64).with_href_expiry(at(5));
        in_folder("").with_payload_part([part.with_content_disposition("attachment; filename=a.mp4")])
    };
    let given: Object = file("https://files.example.com/v?id=1");
    let id: String = store.add(given.clone());
    let items = TargetSourceRef::to_folder(folder_url("f1")).with_objects([object_url(&id)]);
    store.call(CopyToFolder::new(alice(), items));
    store.mailbox = serde_json::from_value(serde_json::to_value(&store.mailbox).unwrap()).unwrap();

    let found = store.search(SelectionCriteria::new(9_u32).with_search_criteria(SearchCriterion::file_name("a.mp4")));
    assert_eq!(found.object.len(), 2);
    for object in found.object {
        assert_eq!((&object.payload_part, object.payload_url), (&given.payload_part, None));
    }
    assert_eq!(store.refusal(GetPayloadPart::new(alice(), &id, "p1")), "404 SVC0004");

    let others = ["/relative", "javascript:alert(1)", "file:///a.mp4"].map(|href| Upload::from(file(href)));
    for upload in others.into_iter().chain([(given, Part::plain_text("and content")).into()]) {
        let refusal = store.mailbox.handle(CreateObject::new(alice(), upload), &server(), at(0)).unwrap_err();
        assert_eq!(refusal.request_error().unwrap().variables(), ["element", "payloadPart"]);
    }
}

#[test]
fn short_text_is_inlined_if_the_policy_says_so() {
    let mut store = Store::with(Policy::new().with_inline_text_bytes(5));
    for (text, is_inlined) in [("12345", true), ("123456", false), ("\u{c}", false)] {
        let id: String = store.add((in_folder(""), Part::plain_text(text)));
        let object: Object = store.object(&id);
        assert_eq!(
            (object.attribute("TextContent"), object.payload_url.is_none()),
            (is_inlined.then_some(text), is_inlined)
        );
    }
}

#[test]
fn a_creation_under_a_wrong_parent_is_refused() {
    let mut store = Store::new();
    let foreign = AnyUri::from(format!("{ROOT}/nms/v1/base/tel%3A%2B999/folders/f1"));
    let parents: [Parent; 6] = [
        Path::from("/a//b").into(),
        Path::from("a/b").into(),
        folder_url("f9").into(),
        object_url("f1").into(),
        foreign.into(),
        AnyUri::from("?").into(),
    ];
    for parent in parents {
        assert_eq!(store.refusal(CreateObject::new(alice(), Object::new().with_parent(parent))), "400 SVC0002");
    }
    assert_eq!(store.refusal(CreateObject::new(alice(), in_folder("/a").with_payload_url("/x"))), "400 SVC2005");
}

#[test]
fn a_parent_url_may_be_spelt_in_any_way() {
    let mut store = Store::new();
    for url in ["/nms/v1/base/tel:+12025550100/folders/f1", "http://other/x/nms/v1/base/acr%3Aauth/folders/f1"] {
        let id: String = store.add(Object::new().with_parent(AnyUri::from(url)));
        assert_eq!(store.object(&id).parent_folder(), Some(&folder_url("f1")));
    }
}

#[test]
fn text_that_xml_cannot_hold_is_refused_wherever_it_stands() {
    let mut store = Store::new();
    let (id, folder, bad) = (store.add(in_folder("/a")), store.folder_at("/a"), "x\u{1}");
    let in_part = Part::mixed([Part::plain_text("").with_content_id("\u{ffff}")]);
    let refusals = [
        store.refusal(CreateObject::new(alice(), in_folder("/new").with_attribute("Subject", bad))),
        store.refusal(CreateObject::new(alice(), in_folder(&format!("/new/{bad}")))),
        store.refusal(CreateObject::new(alice(), (in_folder(""), in_part))),
        store.refusal(AddFlag::new(alice(), id, bad)),
        store.refusal(RenameFolder::new(alice(), folder, bad)),
        store.refusal(CreateFolder::new(alice(), Folder::new().with_parent(Path::root()).with_attribute(bad, ""))),
        store.refusal(CreateSubscription::new(alice(), NmsSubscription::new(callback().with_callback_data(bad)))),
    ];
    assert_eq!(refusals, ["400 SVC2004"; 7]);
}

#[test]
fn a_deleted_object_is_gone_and_its_id_is_never_reused() {
    let mut store = Store::new();
    let first: String = store.add((in_folder(""), Part::plain_text("x")));
    store.call(DeleteObject::new(alice(), &first));
    let refusals = [
        store.refusal(GetObject::new(alice(), &first)),
        store.refusal(DeleteObject::new(alice(), &first)),
        store.refusal(GetPayload::new(alice(), &first)),
        store.refusal(GetFlags::new(alice(), &first)),
        store.refusal(GetFlag::new(alice(), &first, "x")),
        store.refusal(RemoveFlag::new(alice(), &first, "x")),
    ];
    assert_eq!(refusals, ["404 SVC0004"; 6]);
    let second: String = store.add(in_folder(""));
    store.mailbox.reset(&server(), at(0));
    let third: String = store.add(in_folder(""));
    assert!(first != second && first != third && second != third);
}

#[test]
fn each_flag_of_cpm_is_set_found_and_cleared() {
    let mut store = Store::new();
    let id: String = store.add(in_folder(""));
    for flag in r"\Seen \Answered \Flagged \Deleted \Draft \Recent $Forwarded \read-report-sent Archived".split(' ') {
        let having = SelectionCriteria::new(9_u32).with_search_criteria(SearchCriterion::flag_set(flag));
        assert_eq!(store.raw(ReplaceFlags::new(alice(), &id, [flag])).status(), 200);
        assert_eq!(store.find(having.clone()), [id.as_str()]);
        store.call(RemoveFlag::new(alice(), &id, flag));
        assert!(store.find(having).is_empty());
    }
}

#[test]
fn a_request_for_another_box_is_not_found() {
    assert_eq!(Store::new().refusal(GetFolder::new(BoxId::new("other", alice().id), "f1")), "404 SVC0004");
}

#[test]
fn last_mod_seq_rises_with_each_flag_change_and_with_nothing_else() {
    let mut store = Store::new();
    let (b, id) = (&alice(), &store.add(in_folder("/a")));
    let mut last: u64 = store.object(id).last_mod_seq.unwrap();
    let mut rose = |store: &mut Store| std::mem::replace(&mut last, store.object(id).last_mod_seq.unwrap()) < last;

    let added = Some(format!("{BASE}/objects/{id}/flags/%5CSeen").into());
    assert_eq!((store.call(AddFlag::new(b, id, Flag::SEEN)), rose(&mut store)), (FlagAddition::Added(added), true));
    assert_eq!((store.call(AddFlag::new(b, id, "\\SEEN")), rose(&mut store)), (FlagAddition::AlreadySet, false));
    assert_eq!(store.call(GetFlag::new(b, id, "\\seen")), FlagState::Set);
    assert_eq!((store.call(RemoveFlag::new(b, id, "x")), rose(&mut store)), (FlagRemoval::NotSet, false));

    let both = FlagList::from(["x", "y"]).with_resource_url(format!("{BASE}/objects/{id}/flags"));
    assert_eq!((store.call(ReplaceFlags::new(b, id, ["x", "y"])), rose(&mut store)), (both.clone(), true));
    assert_eq!((store.call(ReplaceFlags::new(b, id, ["Y", "x"])), rose(&mut store)), (both, false));
    assert_eq!((store.call(RemoveFlag::new(b, id, "X")), rose(&mut store)), (FlagRemoval::Removed, true));
    assert_eq!(store.call(GetFlag::new(b, id, "x")), FlagState::NotSet);

    let folder: String = store.folder_at("/a");
    store.call(RenameFolder::new(b, folder, "b"));
    assert!(!rose(&mut store));
    assert_eq!(store.object(id).path.unwrap().as_str(), format!("/b/{id}"));
    assert_eq!(store.refusal(ReplaceFlags::new(b, id, [""])), "400 SVC0002");
}
