//! The data types.

use omarest_nms::codec::ReadOptions;
use omarest_nms::*;

use crate::support::at;

fn deviations<D: Document>(text: &str) -> usize {
    ReadOptions::new().check::<D>(text).unwrap().deviations.len()
}

#[test]
fn flags_are_a_set_that_ignores_case_and_order() {
    let flags = FlagList::from_json(r#"{"flagList": {"flag": ["\\SEEN", "$Mine", "\\Seen", "$mine"]}}"#).unwrap();
    assert_eq!(flags.iter().map(Flag::as_str).collect::<Vec<_>>(), ["\\SEEN", "$Mine"]);
    assert!(flags.contains(&Flag::SEEN));
    assert_eq!(flags, FlagList::from(["$MINE", "\\seen"]));
    assert_ne!(flags, FlagList::from(["$MINE", "\\Draft"]));
}

#[test]
fn inserting_and_removing_a_flag_say_whether_anything_changed() {
    let mut flags = FlagList::new();
    assert_eq!([flags.insert(Flag::SEEN), flags.insert("\\seen")], [true, false]);
    assert_eq!([flags.remove(&"\\SEEN".into()), flags.remove(&Flag::SEEN)], [true, false]);
}

#[test]
fn an_unknown_attribute_stays_on_its_flag_when_others_go() {
    let xml = r#"<flagList><flag>a</flag><flag>A</flag><flag x="1">b</flag><flag y="2">a</flag><flag>c</flag>
        <flag z="3">d</flag><resourceURL w="4">u</resourceURL></flagList>"#;
    let list = |flags: &str| format!(r#"{{"flagList":{{"flag":[{flags}],"resourceURL":{{"$t":"u","w":"4"}}}}}}"#);
    let [a, b, d] = [r#"{"$t":"a","y":"2"}"#, r#"{"$t":"b","x":"1"}"#, r#"{"$t":"d","z":"3"}"#];
    let expect = |flags: &FlagList, items: String| {
        assert_eq!(flags.to_json(), list(&items));
        assert_eq!(&FlagList::from_xml(flags.to_xml().unwrap()).unwrap(), flags);
    };
    let mut flags = FlagList::from_xml(xml).unwrap();
    expect(&flags, format!(r#"{a},{b},"c",{d}"#));
    flags.remove(&"a".into());
    expect(&flags, format!(r#"{b},"c",{d}"#));
    flags.remove_all(&["b", "c"].into());
    flags.insert("e");
    expect(&flags, format!(r#"{d},"e""#));
}

/// Comparing each pair would take minutes here.
#[test]
fn very_many_flags_are_deduplicated_and_compared() {
    let names = || (0..30_000).map(|number| format!("flag{number}"));
    let mut flags: FlagList = names().chain(names().map(|name| name.to_uppercase())).collect();
    let reversed: FlagList = names().rev().collect();
    assert_eq!(flags.len(), 30_000);
    assert!(flags == reversed);
    flags.remove_all(&reversed);
    assert!(flags.is_empty());
}

#[test]
fn attributes_are_found_in_any_case_and_across_repeated_names() {
    let object = Object::from_json(
        r#"{"object": {"attributes": {"attribute": [
            {"name": "to", "value": ["a", "b"]}, {"name": "Marker"}, {"name": "TO", "value": "c"}]}}}"#,
    )
    .unwrap();
    assert_eq!(object.attribute(AttributeName::TO), Some("a"));
    let mut attributes: AttributeList = object.attributes.unwrap();
    assert!(attributes.contains("marker") && attributes.first("marker").is_none());
    attributes.append("To", "d");
    assert_eq!(attributes.values("tO").collect::<Vec<_>>(), ["a", "b", "c", "d"]);
    assert_eq!(attributes.attribute[0].name.as_str(), "to");
    attributes.set("To", ["e"]);
    assert_eq!(attributes.remove("to"), ["e"]);
    assert_eq!(attributes.iter().count(), 1);
}

#[test]
fn a_path_is_taken_apart_and_put_together_by_names() {
    let path: Path = Path::root().join("main").unwrap().join("a b").unwrap();
    assert_eq!((path.as_str(), path.name(), path.root_name()), ("/main/a b", "a b", ""));
    assert_eq!(path.names().unwrap().collect::<Vec<_>>(), ["main", "a b"]);
    assert_eq!(path.parent().unwrap().parent(), Some(Path::root()));
    assert_eq!(Path::root().parent(), None);
    assert!(path.starts_with(&"/main".into()) && path.starts_with(&Path::root()));
    assert!(!path.starts_with(&"/mai".into()));
    assert_eq!(Path::from("top/x").root_name(), "top");
    assert!(Path::from("/").is_root());
    assert_eq!(Path::from("/").join("x").unwrap(), "/x");
}

#[test]
fn a_name_cannot_add_a_level_to_a_path() {
    assert_eq!(Path::root().join("a/b"), Err(PathError::SlashInName));
    assert_eq!(Path::root().join(""), Err(PathError::EmptyName));
}

#[test]
fn a_malformed_path_is_kept_and_has_no_names() {
    for text in ["/a//b", "/a/", "//"] {
        let list = PathList::from_json(PathList::new([text]).to_json()).unwrap();
        assert_eq!(list.path[0], text);
        assert_eq!(list.path[0].names().err(), Some(PathError::EmptyName));
    }
}

#[test]
fn the_old_sort_criterion_is_read_and_the_new_one_written() {
    let old = r#"{"selectionCriteria": {"maxEntries": 3, "sortCriterion": {"type": "Date", "order": "Ascending"}}}"#;
    let selection = SelectionCriteria::from_json(old).unwrap();
    assert_eq!(selection, SelectionCriteria::new(3_u32).with_sort_criteria(SortCriterion::date(SortOrder::Ascending)));
    assert!(selection.to_xml().unwrap().contains("<sortCriteria><criterion><type>Date</type>"));
    assert_eq!(deviations::<SelectionCriteria>(old), 1);
}

#[test]
fn criteria_have_the_names_and_values_that_their_types_define() {
    let criteria = SearchCriteria::any([
        SearchCriterion::date(DateRange::between(at(0), "2030-01-02T02:00:00+02:00".parse().unwrap())),
        SearchCriterion::flag_unset(Flag::SEEN),
        SearchCriterion::root_folder(),
        SearchCriterion::created_since("17"),
    ]);
    let expected = serde_json::json!({"operator": "Or", "criterion": [
        {"type": "Date", "value": "minDate=2030-01-01T00:00:00Z&maxDate=2030-01-02T00:00:00Z"},
        {"type": "Flag", "name": "\\Seen", "value": "false"},
        {"type": "Attribute", "name": "Root", "value": "Yes"},
        {"type": "CreatedObjects", "value": "17"},
    ]});
    assert_eq!(serde_json::to_value(criteria).unwrap(), expected);
}

#[test]
fn a_date_range_includes_its_start_and_excludes_its_end() {
    let range = DateRange::between(at(10), at(20));
    assert_eq!([9, 10, 19, 20].map(|second| range.contains(at(second))), [false, true, true, false]);
    assert!(DateRange::since(at(10)).contains(at(1 << 30)) && DateRange::before(at(10)).contains(at(0)));
}

#[test]
fn a_date_range_is_read_in_each_spelling() {
    for text in [
        "minDate=2030-01-01T01:00:00+01:00",
        "minDate=2030-01-01T01%3A00%3A00%2B01%3A00",
        " minDate=2030-01-01T00:00Z ",
    ] {
        assert_eq!(text.parse(), Ok(DateRange::since(at(0))), "{text}");
    }
    assert_eq!(
        "maxDate=2030-01-01T00:00:09Z&minDate=2030-01-01T00:00:00Z".parse(),
        Ok(DateRange::between(at(0), at(9)))
    );
}

#[test]
fn a_faulty_date_range_is_refused() {
    let twice = "minDate=2030-01-01T00:00:00Z&minDate=2030-01-01T00:00:00Z";
    for text in
        ["", "minDate=", "minDate=2030-01-01T00:00:00", "date=2030-01-01T00:00:00Z", "minDate=2030-01-01T00:0é", twice]
    {
        assert!(text.parse::<DateRange>().is_err(), "{text}");
    }
}

#[test]
fn an_object_without_flags_or_attributes_is_read_as_a_deviation() {
    let text = r#"{"object": {"lastModSeq": "7", "payloadPart": {"contentType": "a/b", "href": "/x", "size": "12"}}}"#;
    let object = Object::from_json(text).unwrap();
    assert_eq!((&object.flags, &object.attributes, object.last_mod_seq), (&None, &None, Some(7)));
    assert_eq!(object.payload_part[0].size, Some(12));
    assert_eq!(deviations::<Object>(text), 2);
    assert_eq!(deviations::<Object>(&Object::new().to_xml().unwrap()), 0);
}

#[test]
fn an_object_cannot_name_its_parent_both_ways() {
    let error = Object::from_json(r#"{"object": {"parentFolder": "/f", "parentFolderPath": "/p"}}"#).unwrap_err();
    assert_eq!(error.kind(), codec::ErrorKind::ConflictingChoice);
}

#[test]
fn unknown_event_kinds_and_members_are_kept() {
    let list = NmsEventList::from_json(
        r#"{"nmsEventList": {"nmsEvent": [
            {"notifyObject": {"id": "1"}},
            {"message": {"id": "2"}, "deletedObject": {"resourceURL": "/o"}},
            {"resetBox": null}],
            "link": {"rel": "nmsSubscription", "href": "/s"}}}"#,
    )
    .unwrap();
    let kinds: Vec<&EventKind> = list.nms_event.iter().map(|event| &event.kind).collect();
    assert!(matches!(kinds[..], [EventKind::Other(_), EventKind::DeletedObject(_), EventKind::ResetBox(_)]));
    assert!(list.nms_event[1].extensions.get("message").is_some());
    assert_eq!(list.subscription_url().unwrap().as_str(), "/s");
    assert_eq!(NmsEventList::from_xml(list.to_xml().unwrap()).unwrap(), list);
}

#[test]
fn a_failure_is_read_with_or_without_a_wrapper() {
    let exception = r#"{"serviceException": {"messageId": "SVC3000", "text": "no", "variables": "/o"}}"#;
    for failure in [exception.to_owned(), format!(r#"{{"requestError": {exception}}}"#)] {
        let text = format!(
            r#"{{"bulkResponseList": {{"response": {{"code": "400", "reason": "Bad", "failure": {failure}}}}}}}"#
        );
        let list = BulkResponseList::from_json(text).unwrap();
        assert_eq!(list.results().next().unwrap().unwrap_err().message_id(), Some("SVC3000"));
    }
}

#[test]
fn later_members_stand_where_implementations_put_them() {
    let update = BulkUpdate::add_flags(BulkTarget::objects([Reference::new("/o")]), [Flag::SEEN]);
    let expected = r#"{"bulkUpdate":{"objects":{"objectReference":[{"resourceURL":"/o"}]},"operation":"AddFlag","flags":{"flag":["\\Seen"]}}}"#;
    assert_eq!(update.to_json(), expected);

    let imdns = ImdnList::new().with_imdn([Imdn::new("tel:+1").with_imdn_info([ImdnInfo::new("displayed", at(0))])]);
    let part = PayloadPartInfo::new("image/png", "/p").with_size(1_u64).with_content_disposition("inline");
    let xml: String = Object::new().with_imdns(imdns).with_payload_part([part]).to_xml().unwrap();
    assert!(
        xml.contains("<flags/><imdns><imdn><originalTo>tel:+1</originalTo><imdnInfo><type>displayed</type>"),
        "{xml}"
    );
    assert!(xml.contains("</contentType><contentDisposition>inline</contentDisposition><size>"), "{xml}");
}

/// A client could take `null` for a list that is not reported.
#[test]
fn an_empty_list_is_an_empty_array_in_json() {
    assert_eq!(Object::new().to_json(), r#"{"object":{"attributes":{"attribute":[]},"flags":{"flag":[]}}}"#);
    assert_eq!(ObjectList::new().to_json(), r#"{"objectList":{"object":[]}}"#);
    let items: String = TargetSourceRef::to_folder(Reference::new("/f")).to_json();
    assert!(items.contains(r#"{"folders":{"folderReference":[]},"objects":{"objectReference":[]}}"#));
}

#[test]
fn scalar_and_empty_roots_are_documents() {
    assert_eq!(FolderName::new("Trip").to_json(), r#"{"name":"Trip"}"#);
    assert_eq!(Empty::new().to_json(), r#"{"empty":null}"#);
    assert_eq!(AnyDocument::from_json(r#"{"flag": "\\Seen"}"#).unwrap(), FlagDocument::new(Flag::SEEN).into());
}

#[test]
fn the_exceptions_have_their_ids_and_statuses() {
    let all: Vec<(&str, u16)> = exceptions::ALL.iter().map(|kind| (kind.id(), kind.status().as_u16())).collect();
    assert_eq!(all, [("SVC1009", 400), ("POL1030", 403), ("POL1031", 403)]);
}
