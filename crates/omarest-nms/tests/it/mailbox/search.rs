use omarest_nms::operations::*;
use omarest_nms::rules::{Filter, Item, Order};
use omarest_nms::*;

use crate::support::*;

fn all(max: u32) -> SelectionCriteria {
    SelectionCriteria::new(max)
}

fn folders(store: &mut Store, selection: SelectionCriteria) -> Vec<Folder> {
    match store.call(SearchFolders::new(alice(), selection)) {
        FoundFolders::Folders(list) => list.folder,
        other => panic!("expected folders, got {other:?}"),
    }
}

/// Follows the cursors, and calls `between` with what has been found after each batch.
fn batches(
    store: &mut Store,
    selection: SelectionCriteria,
    mut between: impl FnMut(&mut Store, &[String]),
) -> Vec<Vec<String>> {
    let mut batches: Vec<Vec<String>> = Vec::new();
    let mut next = Some(SearchObjects::new(alice(), selection));
    while let Some(search) = next {
        let list: ObjectList = store.search(search.selection.clone());
        between(store, &ids(&list));
        batches.push(ids(&list));
        next = search.next_batch(&list.into());
    }
    batches
}

#[test]
fn a_search_gives_each_object_as_a_get_does() {
    let mut store = Store::new();
    let object: Object = in_folder("/a").with_attribute("Subject", "s").with_flag("x").with_correlation_id("c");
    let ids = [store.add((object, Part::mixed([Part::plain_text("x")]))), store.add(in_folder(""))];
    assert_eq!(store.search(all(9)).object, ids.map(|id| store.object(&id)));
}

#[test]
fn batches_join_exactly_in_any_order() {
    let mut store = Store::new();
    let ids: Vec<String> =
        ["c", "a", "b", "a"].map(|from| store.add(in_folder("").with_attribute("From", from))).into();
    let cases = [
        (None, [0, 1, 2, 3]),
        (Some(SortCriterion::new(SortType::Date)), [3, 2, 1, 0]),
        (Some(SortCriterion::attribute("From", SortOrder::Ascending)), [1, 3, 2, 0]),
    ];
    for (sort, order) in cases {
        for size in 1..=5 {
            let mut selection: SelectionCriteria = all(size);
            selection.sort_criteria = sort.clone().map(Into::into);
            let expected: Vec<String> = order.map(|index| ids[index].clone()).into();
            assert_eq!(batches(&mut store, selection, |_, _| ()), expected.chunks(size as usize).collect::<Vec<_>>());
        }
    }
}

#[test]
fn any_search_pages_through_what_the_rules_alone_would_give() {
    let (mut store, mut random) = (Store::new(), fastrand::Rng::with_seed(1));
    // Times repeat and go backwards, and one scope has too many folders to be walked one by one.
    let paths = Vec::from_iter((0..20).map(|n| format!("/wide/{n}")).chain(["/a", "/a/b", "/a/c"].map(String::from)));
    let stored = Vec::from_iter(paths.iter().chain(paths[20..].iter().cycle().take(15)).map(|path| {
        store.now = at(random.u64(..5));
        let object: Object = in_folder(path).with_attribute("From", random.u8(..3).to_string());
        (store.add(object.clone()), object, store.now, path)
    }));
    let (up, down) = (SortCriterion::date(SortOrder::Ascending), SortCriterion::date(SortOrder::Descending));
    let from = SortCriterion::attribute("From", SortOrder::Ascending);
    let sorts =
        [vec![], vec![up.clone()], vec![down.clone()], vec![up, from.clone()], vec![down, from.clone()], vec![from]];
    let span = SearchCriterion::date(DateRange::between(at(1), at(4)));
    let filters = [None, Some(span.clone().into()), Some(SearchCriteria::not_all([span]))];
    for (sort, scope) in sorts.iter().flat_map(|sort| ["", "/a", "/wide"].map(|scope| (sort, scope))) {
        for criteria in &filters {
            let mut selection: SelectionCriteria = all(random.u32(1..8));
            selection.search_scope = (!scope.is_empty()).then(|| folder_url(&store.folder_at(scope)).into());
            selection.sort_criteria = (!sort.is_empty()).then(|| SortCriteria::new(sort.clone()));
            selection.search_criteria = criteria.clone();
            let (filter, order) = (Filter::for_search(criteria.as_ref()), Order::new(selection.sort_criteria.as_ref()));
            let (filter, order) = (filter.unwrap(), order.unwrap());
            let items = stored.iter().zip(1..).filter(|((.., path), _)| path.starts_with(scope));
            let items =
                items.map(|((id, object, time, _), n)| (id, Item::object(object, *time).with_creation_number(n)));
            let mut expected = Vec::from_iter(items.filter(|(_, item)| filter.matches(item)));
            expected.sort_by(|a, b| order.compare(&a.1, &b.1));
            let expected = Vec::from_iter(expected.into_iter().map(|(id, _)| id.clone()));
            assert_eq!(batches(&mut store, selection.clone(), |_, _| ()).concat(), expected, "{selection:?}");
        }
    }
}

#[test]
fn deleting_what_was_listed_makes_no_batch_skip() {
    for selection in [all(2), all(2).with_sort_criteria(SortCriterion::date(SortOrder::Ascending))] {
        let mut store = Store::new();
        let ids: Vec<String> = (0..5).map(|_| store.add(in_folder(""))).collect();
        let delete = |store: &mut Store, found: &[String]| {
            found.iter().for_each(|id| store.call(DeleteObject::new(alice(), id)))
        };
        assert_eq!(batches(&mut store, selection, delete).concat(), ids);
    }
}

#[test]
fn a_batch_of_nothing_and_a_foreign_cursor_are_handled() {
    let mut store = Store::new();
    let id: String = store.add(in_folder(""));
    let list: ObjectList = store.search(all(0));
    assert!(list.object.is_empty());
    assert_eq!(store.find(all(1).with_from_cursor(list.cursor.unwrap())), [id.as_str()]);
    assert_eq!(store.find(all(1).with_from_cursor("")), [id]);
    for cursor in ["x", "c1", "c99-1", "c18446744073709551616-1"] {
        assert_eq!(store.refusal(SearchObjects::new(alice(), all(1).with_from_cursor(cursor))), "400 SVC0002");
    }
}

#[test]
fn a_scope_covers_a_subtree_or_one_folder() {
    let mut store = Store::new();
    let [inside, below, _] = ["/a", "/a/b/c", "/z"].map(|path| store.add(in_folder(path)));
    let scoped: SelectionCriteria = all(9).with_search_scope(folder_url(&store.folder_at("/a")));
    let shallow: SelectionCriteria = scoped.clone().with_non_recursive_scope(true);
    assert_eq!(store.find(scoped.clone()), [inside.clone(), below]);
    assert_eq!(store.find(shallow.clone()), [inside]);
    let mut paths =
        |selection| folders(&mut store, selection).into_iter().map(|folder| folder.path.unwrap()).collect::<Vec<_>>();
    assert_eq!(paths(scoped), ["/a/b", "/a/b/c"]);
    assert_eq!(paths(shallow), ["/a/b"]);
    assert_eq!(store.refusal(SearchObjects::new(alice(), all(9).with_search_scope(folder_url("f99")))), "400 SVC0002");
}

#[test]
fn a_date_criterion_tests_the_time_of_storing() {
    let mut store = Store::new();
    store.add(in_folder("").with_attribute("Date", at(60).to_string()));
    store.now = at(60);
    let late: String = store.add(in_folder(""));
    assert_eq!(store.find(all(9).with_search_criteria(SearchCriterion::date(DateRange::since(at(60))))), [late]);
}

#[test]
fn a_creation_cursor_divides_the_objects_exactly() {
    let mut store = Store::new();
    let old: Vec<String> = (0..3).map(|_| store.add(in_folder(""))).collect();
    let first: SelectionCriteria = all(2).with_search_criteria(SearchCriterion::created_objects());
    let cursor: String = store.search(first.clone()).cursor.unwrap();
    let new: String = store.add(in_folder(""));
    let last: ObjectList = store.search(first.with_from_cursor(cursor));
    assert_eq!(ids(&last), old[2..]);

    store.flag(&old[0], Flag::SEEN);
    let since = SearchCriterion::created_since(last.creation_cursor.unwrap());
    assert_eq!(store.find(all(9).with_search_criteria(since)), [new]);
    assert_eq!(store.search(all(9)).creation_cursor, None);
}

#[test]
fn vanished_objects_are_those_that_users_deleted() {
    let mut store = Store::new();
    let [first, second, expired, _] = ["/a", "/b", "", ""].map(|path| store.add(in_folder(path)));
    let b: String = store.folder_at("/b");
    store.call(DeleteObject::new(alice(), &first));
    store.call(DeleteFolder::new(alice(), b));
    store.mailbox.expire_object(&expired, &server(), at(0)).unwrap();
    let mut vanished = |max| {
        store.call(SearchObjects::new(alice(), all(max).with_search_criteria(SearchCriterion::vanished_objects())))
    };
    assert_eq!(vanished(9), ObjectReferenceList::from_iter([object_url(&second), object_url(&first)]).into());
    assert_eq!(vanished(1), ObjectReferenceList::from_iter([object_url(&second)]).into());
}

#[test]
fn the_root_is_found_with_its_contents_and_others_by_name() {
    let mut store = Store::new();
    store.add(in_folder("/projects/QoS"));
    let roots = folders(&mut store, all(9).with_search_criteria(SearchCriterion::attribute("root", "Yes")));
    let [root] = &roots[..] else { panic!("expected one root") };
    assert_eq!(root.sub_folders.as_ref().unwrap().folder_reference[0].path, Some("/projects".into()));
    assert_eq!(root.objects, Some(ObjectReferenceList::new()));
    for criterion in [SearchCriterion::attribute("Name", "QoS"), SearchCriterion::all_text_attributes("qo")] {
        let found = folders(&mut store, all(9).with_search_criteria(criterion));
        assert_eq!(found.iter().map(|folder| folder.name.as_deref()).collect::<Vec<_>>(), [Some("QoS")]);
    }
}

#[test]
fn paths_resolve_one_by_one_and_in_lists() {
    let mut store = Store::new();
    let id: String = store.add(in_folder("/a"));
    store.add_folder("/a", &id);
    let path = format!("/a/{id}");
    assert_eq!(store.call(ResolveObjectPath::new(alice(), path.as_str())).resource_url, object_url(&id));
    let wrong: [String; 4] = [format!("/{id}"), format!("/a//{id}"), "/a".into(), String::new()];
    for path in &wrong {
        assert_eq!(store.refusal(ResolveObjectPath::new(alice(), path.as_str())), "404 SVC0004");
    }
    let objects = store.call(ResolveObjectPaths::new(alice(), PathList::new([path].into_iter().chain(wrong))));
    assert_eq!(codes(&objects), [200, 400, 400, 400, 400]);
    let folders = store.call(ResolveFolderPaths::new(alice(), PathList::new(["/a", "", "/a//b", "/b"])));
    assert_eq!(codes(&folders), [200, 200, 400, 404]);
    assert_eq!(folders.response[3].result().unwrap_err().variables(), ["path", "/b"]);
}
