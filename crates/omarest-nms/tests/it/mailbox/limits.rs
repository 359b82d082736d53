//! Each limit of the policy, just under and just over.

use omarest_nms::operations::*;
use omarest_nms::rules::Policy;
use omarest_nms::*;

use crate::support::*;

/// Sends what `request` makes for a count of 2 and of 3, each to a new store, where the limit is 2.
fn check<O: Operation>(policy: Policy, named: &str, request: impl Fn(&mut Store, usize) -> O) {
    let mut store = Store::with(policy.clone());
    let under: O = request(&mut store, 2);
    assert!(store.raw(under).status().is_success(), "{named}");

    let mut store = Store::with(policy);
    let over: O = request(&mut store, 3);
    let error = store.error(over);
    assert_eq!(error.status(), 403);
    assert_eq!(error.request_error().unwrap().variables(), [format!("the limit is 2 {named}")]);
}

fn names(count: usize) -> impl Iterator<Item = String> {
    (0..count).map(|number| number.to_string())
}

#[test]
fn flags_attributes_and_names_are_limited() {
    let flags = Policy::new().with_max_flags(2);
    check(flags.clone(), "flags", |_, count| {
        CreateObject::new(alice(), in_folder("/a").with_flags(FlagList::from_iter(names(count))))
    });
    check(flags, "flags", |store, count| {
        AddFlag::new(alice(), store.add(in_folder("").with_flags(FlagList::from_iter(names(count - 1)))), "x")
    });

    let (policy, attributes) =
        (Policy::new().with_max_attributes(2), |count| AttributeList::from_iter(names(count).map(Attribute::new)));
    check(policy.clone(), "attributes", |_, count| {
        CreateObject::new(alice(), in_folder("").with_attributes(attributes(count)))
    });
    check(policy, "attributes", |_, count| {
        CreateFolder::new(alice(), Folder::new().with_parent(Path::root()).with_attributes(attributes(count)))
    });

    let policy = Policy::new().with_max_name_bytes(2);
    check(policy.clone(), "bytes in a name", |_, count| {
        CreateObject::new(alice(), in_folder(&format!("/a/{}", "x".repeat(count))))
    });
    check(policy, "bytes in a name", |store, count| AddFlag::new(alice(), store.add(in_folder("")), "x".repeat(count)));
}

#[test]
fn metadata_is_limited_by_its_size_as_xml() {
    let object = |text: &str| Object::new().with_attribute("Subject", text);
    let limit: usize = object("12").to_xml().unwrap().len();
    let mut store = Store::with(Policy::new().with_max_metadata_bytes(limit));
    store.add(object("12"));
    let error = store.error(CreateObject::new(alice(), object("123")));
    assert_eq!(error.request_error().unwrap().variables(), [format!("the limit is {limit} bytes of metadata")]);
}

#[test]
fn depth_and_size_are_limited() {
    check(Policy::new().with_max_depth(2), "levels of folders", |_, count| {
        CreateObject::new(alice(), in_folder(&"/a".repeat(count)))
    });
    check(Policy::new().with_max_items(2), "objects and folders", |_, count| {
        CreateObject::new(alice(), in_folder(&"/a".repeat(count - 1)))
    });
}

#[test]
fn copies_and_moves_obey_depth_and_size() {
    for (depth, items, moved, copied) in [(3, 7, 200, 200), (2, 7, 403, 403), (3, 6, 200, 403)] {
        let mut store = Store::with(Policy::new().with_max_depth(depth).with_max_items(items));
        store.add(in_folder("/a/b"));
        let request =
            TargetSourceRef::to_folder(folder_url(&store.add_folder("", "t"))).with_folders([folder_url("f2")]);
        let before = store.mailbox.clone();
        assert_eq!(codes(&store.call(MoveToFolder::new(alice(), request.clone()))), [moved]);
        store.mailbox = before;
        assert_eq!(codes(&store.call(CopyToFolder::new(alice(), request))), [copied]);
    }
}

#[test]
fn the_quota_counts_payloads_metadata_and_copies_and_a_deletion_frees_it() {
    let mut store = Store::with(Policy::new().with_max_stored_bytes(25_000));
    let file = |path: &str| Upload::from((in_folder(path), Part::new("image/png", bytes(1, 10_000))));
    let note: Object = in_folder("").with_attribute("TextContent", "x".repeat(10_000));
    let results: BulkResults =
        store.call(CreateObjects::new(alice(), [file(""), note.clone().into(), file("/new"), in_folder("").into()]));
    assert_eq!(codes(&results.list), [201, 201, 403, 201]);
    assert_eq!(store.refusal(ResolveFolderPath::new(alice()).with_path("/new")), "404 SVC0004");

    let error = store.error(CreateObject::new(alice(), note));
    assert_eq!(error.request_error().unwrap().variables(), ["the limit is 25000 stored bytes"]);
    let folder = Folder::new().with_parent(Path::root()).with_attribute("X-Note", "x".repeat(10_000));
    assert_eq!(store.refusal(CreateFolder::new(alice(), folder)), "403 POL2008");
    let copy =
        CopyToFolder::new(alice(), TargetSourceRef::to_folder(folder_url("f1")).with_objects([object_url("o2")]));
    assert_eq!(codes(&store.call(copy.clone())), [403]);

    store.call(DeleteObject::new(alice(), "o3"));
    store.mailbox = serde_json::from_value(serde_json::to_value(&store.mailbox).unwrap()).unwrap();
    assert_eq!([codes(&store.call(copy.clone())), codes(&store.call(copy))], [[200], [403]]);
}

#[test]
fn a_box_past_its_quota_can_be_flagged_and_tidied() {
    let mut store = Store::new();
    let id: String = store.add((in_folder("/a"), Part::plain_text("x")));
    store.mailbox = store.mailbox.with_policy(Policy::new().with_max_stored_bytes(1));
    store.flag(&id, Flag::SEEN);
    let to_root = TargetSourceRef::to_folder(folder_url("f1")).with_objects([object_url(&id)]);
    assert_eq!(codes(&store.call(MoveToFolder::new(alice(), to_root))), [200]);
    store.call(DeleteObject::new(alice(), id));
}

#[test]
fn bulk_requests_criteria_and_subscriptions_are_limited() {
    let (policy, named) = (Policy::new().with_max_bulk_items(2), "items in a request");
    let objects = |store: &mut Store, count| vec![object_url(&store.add(in_folder(""))); count];
    check(policy.clone(), named, |_, count| CreateObjects::new(alice(), vec![Object::new(); count]));
    check(policy.clone(), named, |_, count| ResolveFolderPaths::new(alice(), PathList::new(names(count))));
    check(policy.clone(), named, |store, count| {
        DeleteObjects::new(alice(), BulkDelete::new(BulkTarget::objects(objects(store, count))))
    });
    check(policy, named, |store, count| {
        CopyToFolder::new(alice(), TargetSourceRef::to_folder(folder_url("f1")).with_objects(objects(store, count)))
    });

    let (policy, criteria) =
        (Policy::new().with_max_criteria(2), |count| SearchCriteria::any(names(count).map(SearchCriterion::flag_set)));
    let keys = |count| SortCriteria::new(vec![SortCriterion::new(SortType::Date); count]);
    check(policy.clone(), "criteria", |_, count| {
        SearchObjects::new(alice(), SelectionCriteria::new(1_u32).with_search_criteria(criteria(count)))
    });
    check(policy.clone(), "criteria", |_, count| {
        SearchFolders::new(alice(), SelectionCriteria::new(1_u32).with_sort_criteria(keys(count)))
    });
    check(policy, "criteria", |_, count| {
        CreateSubscription::new(alice(), NmsSubscription::new(callback()).with_filter(criteria(count)))
    });

    check(Policy::new().with_max_subscriptions(2), "subscriptions", |store, count| {
        (1..count).for_each(|_| drop(store.subscribe(NmsSubscription::new(callback()))));
        CreateSubscription::new(alice(), NmsSubscription::new(callback()))
    });
}

#[test]
fn batches_and_event_lists_are_cut_to_the_policy() {
    for (count, has_more) in [(2, false), (3, true)] {
        let mut store = Store::with(Policy::new().with_max_entries(2).with_max_events(2));
        store.subscribe(NmsSubscription::new(callback()));
        store.call(CreateObjects::new(alice(), vec![in_folder(""); count]));
        assert_eq!(store.sent.len(), 1 + usize::from(has_more));
        let list: ObjectList = store.search(SelectionCriteria::new(u32::MAX));
        assert_eq!((list.object.len(), list.cursor.is_some()), (2, has_more));
        assert_eq!(
            store.call(GetFolder::new(alice(), "f1").with_list_filter(ListFilter::All)).cursor.is_some(),
            has_more
        );
    }
}

#[test]
fn a_batch_ends_at_four_mebibytes_and_its_cursor_leads_to_the_rest() {
    let mut store = Store::with(Policy::new().with_max_metadata_bytes(5 << 20));
    let stored =
        Vec::from_iter([1500, 1500, 1500, 4200, 1, 1].into_iter().zip(0..).map(|(kibibytes, rank): (usize, u8)| {
            let object = in_folder("/a")
                .with_attribute("Rank", rank.to_string())
                .with_attribute("X", "x".repeat(kibibytes << 10));
            let outcome = store.mailbox.handle(CreateObject::new(alice(), object), &server(), at(rank.into()));
            last_segment(outcome.unwrap().response.location)
        }));
    let all = SelectionCriteria::new(100_u32);
    let sorts = [SortCriterion::date(SortOrder::Ascending), SortCriterion::attribute("Rank", SortOrder::Ascending)];
    for mut selection in sorts.map(|sort| all.clone().with_sort_criteria(sort)).into_iter().chain([all]) {
        for expected in [0..2, 2..3, 3..4, 4..6] {
            let outcome = store.mailbox.handle(SearchObjects::new(alice(), selection.clone()), &server(), at(9));
            let FoundObjects::Objects(list) = outcome.unwrap().response else { panic!("expected objects") };
            assert_eq!((ids(&list), list.cursor.is_some()), (stored[expected.clone()].to_vec(), expected.end < 6));
            selection.from_cursor = list.cursor;
        }
    }
}
