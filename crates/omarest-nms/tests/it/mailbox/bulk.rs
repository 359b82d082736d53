use omarest_nms::operations::*;
use omarest_nms::*;

use crate::support::*;

fn listed(ids: &[&str]) -> BulkTarget {
    BulkTarget::objects(ids.iter().map(|id| object_url(id)))
}

#[test]
fn bulk_creation_succeeds_if_any_item_does() {
    let mut store = Store::new();
    store.subscribe(NmsSubscription::new(callback()));
    let uploads =
        [Upload::from((in_folder("/new"), Part::plain_text("one"))), in_folder("//").into(), in_folder("/new").into()];
    let results: BulkResults = store.call(CreateObjects::new(alice(), uploads));
    assert_eq!((results.status().as_u16(), codes(&results.list)), (200, vec![201, 400, 201]));
    assert_eq!(results.list.response[0].reason, "Created");
    assert_eq!(store.call(GetPayload::new(alice(), "o3")), Part::plain_text("one"));
    assert_eq!(
        store.take_sent().iter().map(outline).collect::<Vec<_>>(),
        [["changedFolder f2", "changedObject o3", "changedObject o4"]]
    );

    let response = store.raw(CreateObjects::new(alice(), [in_folder("//")]));
    assert_eq!(response.status(), 400);
    assert_eq!(codes(&CreateObjects::read_response(response).unwrap().list), [400]);
}

#[test]
fn a_failure_that_quotes_a_control_character_can_be_written_as_xml() {
    let target = BulkTarget::objects([AnyUri::from("\u{2}")]);
    let request = DeleteObjects::new(alice(), BulkDelete::new(target));
    let mut request = request.to_http(&server().with_format(Format::Json)).unwrap();
    request.headers_mut().insert("accept", "application/xml".parse().unwrap());
    let results = DeleteObjects::read_response(Store::new().send(&request)).unwrap();
    assert_eq!(results.results().next().unwrap().unwrap_err().variables(), ["\\u{2}"]);
}

#[test]
fn a_bulk_update_answers_for_each_listed_object() {
    let mut store = Store::new();
    let (plain, seen) = (store.add(in_folder("")), store.add(in_folder("").with_flag(Flag::SEEN).with_flag("x")));
    store.subscribe(NmsSubscription::new(callback()));
    let add = BulkUpdate::add_flags(listed(&[&plain, "o99", &seen]), [Flag::SEEN]);
    assert_eq!(codes(&store.call(UpdateObjects::new(alice(), add)).list), [200, 404, 200]);
    assert_eq!(store.take_events(), [format!("changedObject {plain}")]);

    store.call(UpdateObjects::new(alice(), BulkUpdate::remove_flags(listed(&[&seen]), ["\\seen", "y"])));
    assert_eq!(store.object(&seen).flags, Some(["x"].into()));
    assert_eq!(store.raw(UpdateObjects::new(alice(), BulkUpdate::add_flags(listed(&["o99"]), ["x"]))).status(), 404);
    assert_eq!(store.refusal(UpdateObjects::new(alice(), BulkUpdate::new(listed(&[&seen]), "Toggle"))), "400 SVC0003");
    assert_eq!(store.refusal(UpdateObjects::new(alice(), BulkUpdate::add_flags(listed(&[]), ["x"]))), "400 SVC2006");
}

#[test]
fn a_bulk_update_answers_for_each_matching_object() {
    let mut store = Store::new();
    let [first, _, second] = ["a", "b", "a"].map(|from| store.add(in_folder("").with_attribute("From", from)));
    let having = |criterion| SelectionCriteria::new(9_u32).with_search_criteria(criterion);
    let update = BulkUpdate::add_flags(having(SearchCriterion::attribute("From", "a")), [Flag::SEEN]);
    let results: BulkResults = store.call(UpdateObjects::new(alice(), update));
    let answered = Vec::from_iter(results.list.results().map(|result| last_segment(&result.unwrap().resource_url)));
    assert_eq!(answered, [first, second]);
    assert_eq!(store.find(having(SearchCriterion::flag_set(Flag::SEEN))), answered);
}

#[test]
fn criteria_select_the_objects_of_a_bulk_request_in_batches() {
    let mut store = Store::new();
    let kept: String = store.add(in_folder("").with_flag(Flag::SEEN));
    (0..3).for_each(|_| drop(store.add(in_folder(""))));
    let unread = SelectionCriteria::new(2_u32).with_search_criteria(SearchCriterion::flag_unset(Flag::SEEN));
    let mut delete = |selection: SelectionCriteria| store.call(DeleteObjects::new(alice(), BulkDelete::new(selection)));
    let first: BulkResults = delete(unread.clone());
    let second: BulkResults = delete(unread.clone().with_from_cursor(first.list.cursor.clone().unwrap()));
    assert_eq!((codes(&first.list), codes(&second.list), second.list.cursor), (vec![200, 200], vec![200], None));
    assert_eq!(delete(unread).status(), 204);
    assert_eq!(store.find(SelectionCriteria::new(9_u32)), [kept]);
}

#[test]
fn a_copy_is_recursive_with_new_ids_and_reports_only_what_was_named() {
    let mut store = Store::new();
    let original: String =
        store.add((in_folder("/a/b").with_flag("x").with_correlation_id("c"), Part::plain_text("hi")));
    let (a, target) = (store.folder_at("/a"), store.add_folder("", "t"));
    store.subscribe(NmsSubscription::new(callback()));
    let items = TargetSourceRef::to_folder(folder_url(&target))
        .with_folders([folder_url(&a)])
        .with_objects([object_url(&original), object_url("o99")]);
    let list: BulkResponseList = store.call(CopyToFolder::new(alice(), items.clone()));
    assert_eq!(codes(&list), [200, 200, 400]);
    assert_eq!(list.results().flatten().map(|copy| copy.path.clone().unwrap()).collect::<Vec<_>>(), ["/t/a", "/t/o9"]);
    assert_eq!(store.take_events(), ["changedFolder f6", "changedFolder f7", "changedObject o8", "changedObject o9"]);

    store.call(DeleteFolder::new(alice(), a));
    let copy: Object = store.object("o8");
    assert!(
        copy.has_flag(&"x".into())
            && copy.correlation_id.as_deref() == Some("c")
            && copy.path == Some("/t/a/b/o8".into())
    );
    assert_eq!(store.call(GetPayload::new(alice(), "o8")), Part::plain_text("hi"));
}

#[test]
fn a_move_keeps_ids_and_changes_only_what_was_named() {
    let mut store = Store::new();
    let (inner, loose) = (store.add(in_folder("/a/b")), store.add(in_folder("")));
    let (a, target) = (store.folder_at("/a"), store.add_folder("", "t"));
    store.subscribe(NmsSubscription::new(callback()));
    let items = TargetSourceRef::to_folder(folder_url(&target))
        .with_folders([folder_url(&a)])
        .with_objects([object_url(&loose)]);
    for _ in 0..2 {
        assert_eq!(codes(&store.call(MoveToFolder::new(alice(), items.clone()))), [200, 200]);
    }
    assert_eq!(store.take_events(), [format!("changedFolder {a}"), format!("changedObject {loose}")]);
    assert_eq!(store.object(&inner).path.unwrap().as_str(), format!("/t/a/b/{inner}"));
}

#[test]
fn a_folder_goes_neither_into_itself_nor_onto_a_namesake() {
    let mut store = Store::new();
    store.add(in_folder("/a/b"));
    store.add(in_folder("/t/a"));
    let a: String = store.folder_at("/a");
    for (target, code) in [("/a", 400), ("/a/b", 400), ("/t", 409)] {
        let items = TargetSourceRef::to_folder(folder_url(&store.folder_at(target))).with_folders([folder_url(&a)]);
        assert_eq!(codes(&store.call(MoveToFolder::new(alice(), items.clone()))), [code]);
        assert_eq!(codes(&store.call(CopyToFolder::new(alice(), items))), [code]);
    }
    let nowhere = TargetSourceRef::to_folder(folder_url("f99")).with_folders([folder_url(&a)]);
    assert_eq!(store.refusal(MoveToFolder::new(alice(), nowhere)), "400 SVC0002");
    assert_eq!(store.refusal(CopyToFolder::new(alice(), TargetSourceRef::to_folder(folder_url("f1")))), "400 SVC2006");
}
