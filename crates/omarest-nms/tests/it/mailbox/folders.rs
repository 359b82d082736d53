use omarest_nms::operations::*;
use omarest_nms::rules::Policy;
use omarest_nms::*;

use crate::support::*;

fn child(parent: &str) -> Folder {
    Folder::new().with_parent(Path::from(parent))
}

#[test]
fn there_is_one_root_and_it_stays() {
    let mut store = Store::new();
    let root: String = last_segment(store.call(ResolveFolderPath::new(alice())).resource_url);
    let folder: Folder = store.call(GetFolder::new(alice(), &root).with_path(true));
    assert!(folder.is_root() && folder.parent.is_none());
    assert_eq!((folder.name.as_deref(), folder.path), (Some(""), Some(Path::root())));

    let into_child =
        TargetSourceRef::to_folder(folder_url(&store.add_folder("", "a"))).with_folders([folder_url(&root)]);
    assert_eq!(store.refusal(MoveToFolder::new(alice(), into_child)), "403 POL0001");
    assert_eq!(store.refusal(DeleteFolder::new(alice(), &root)), "403 POL0001");
    assert_eq!(store.refusal(RenameFolder::new(alice(), &root, "x")), "403 POL1030");
    assert_eq!(store.refusal(CreateFolder::new(alice(), child("").with_attribute("root", "Yes"))), "400 SVC2005");
}

#[test]
fn a_folder_needs_an_existing_parent_and_a_free_name() {
    let mut store = Store::new();
    let (_, b) = (store.add_folder("", "a"), store.add_folder("", "b"));
    assert_eq!(store.refusal(CreateFolder::new(alice(), child("/missing").with_name("x"))), "400 SVC0002");
    assert_eq!(store.refusal(CreateFolder::new(alice(), child("").with_name("a"))), "409 SVC0002");
    assert_eq!(store.refusal(RenameFolder::new(alice(), &b, "a")), "409 SVC0002");
    assert_eq!(store.refusal(RenameFolder::new(alice(), &b, "")), "400 SVC0002");
    assert_eq!(store.refusal(CreateFolder::new(alice(), child("").with_attribute("MsgCount", "9"))), "400 SVC2005");
}

#[test]
fn the_server_names_a_nameless_folder_uniquely() {
    let mut store = Store::new();
    assert_eq!(store.add_folder("", "f3"), "f2");
    let id: String = last_segment(store.call(CreateFolder::new(alice(), child(""))).location);
    assert_eq!((id.as_str(), store.call(GetFolderName::new(alice(), &id))), ("f3", "f3_".into()));
    assert_eq!(store.add_folder("", ""), store.folder_at("/f4"));
}

#[test]
fn renaming_changes_the_name_attribute_and_only_that_folder() {
    let mut store = Store::new();
    store.add(in_folder("/a/b"));
    let a: String = store.folder_at("/a");
    store.subscribe(NmsSubscription::new(callback()));
    for _ in 0..2 {
        assert_eq!(store.call(RenameFolder::new(alice(), &a, "z")), "z".into());
    }
    assert_eq!(store.take_events(), [format!("changedFolder {a}")]);
    assert_eq!(store.call(GetFolder::new(alice(), &a)).attribute("Name"), Some("z"));
    store.folder_at("/z/b");
    assert_eq!(store.refusal(ResolveFolderPath::new(alice()).with_path("/a")), "404 SVC0004");
}

#[test]
fn lists_paths_and_counts_come_only_when_asked_for() {
    let mut store = Store::new();
    store.add((in_folder("/a").with_flag(Flag::SEEN), Part::plain_text("12")));
    store.add((in_folder("/a"), Part::plain_text("345")));
    store.add((in_folder("/a/b"), Part::plain_text("6789")));
    let get = GetFolder::new(alice(), store.folder_at("/a"));
    let names = ["MsgCount", "UnreadMsgCount", "Size", "subtreemsgcount", "SubtreeUnreadMsgCount", "SubtreeSize"];

    let plain: Folder = store.call(get.clone().with_max_entries(1_u32));
    assert_eq!((&plain.path, &plain.sub_folders, &plain.objects, &plain.cursor), (&None, &None, &None, &None));
    assert_eq!(names.map(|name| plain.attribute(name)), [None; 6]);
    assert_eq!(plain.attribute("Date"), Some("2030-01-01T00:00:00Z"));

    let counted: Folder = store.call(get.clone().with_attr_filter(names));
    assert_eq!(names.map(|name| counted.attribute(name).unwrap()), ["2", "1", "5", "3", "2", "9"]);
    for (filter, expected) in [
        (ListFilter::Subfolders, (Some(1), None)),
        (ListFilter::Objects, (None, Some(2))),
        (ListFilter::All, (Some(1), Some(2))),
    ] {
        let folder: Folder = store.call(get.clone().with_list_filter(filter));
        let sizes = (
            folder.sub_folders.map(|list| list.folder_reference.len()),
            folder.objects.map(|list| list.object_reference.len()),
        );
        assert_eq!(sizes, expected);
    }
}

#[test]
fn both_lists_of_a_folder_share_its_batches() {
    let mut store = Store::new();
    let mut expected: Vec<String> =
        (0..3).flat_map(|n| [store.add(in_folder("")), store.add_folder("", &format!("n{n}"))]).collect();
    let mut get = GetFolder::new(alice(), "f1").with_list_filter(ListFilter::All).with_max_entries(3_u32);
    let mut listed: Vec<String> = Vec::new();
    for has_more in [true, false] {
        let folder: Folder = store.call(get.clone());
        let batch = [folder.sub_folders.unwrap().folder_reference, folder.objects.unwrap().object_reference].concat();
        assert_eq!((batch.len(), folder.cursor.is_some()), (3, has_more));
        listed.extend(batch.iter().map(|reference| last_segment(&reference.resource_url)));
        get.from_cursor = folder.cursor;
    }
    listed.sort();
    expected.sort();
    assert_eq!(listed, expected);
    assert_eq!(store.refusal(get.with_from_cursor("nonsense")), "400 SVC0002");
}

#[test]
fn deleting_a_folder_reports_each_item_in_it() {
    let mut store = Store::new();
    let (inner, outer) = (store.add(in_folder("/a/b")), store.add(in_folder("/a")));
    let (a, b) = (store.folder_at("/a"), store.folder_at("/a/b"));
    store.subscribe(NmsSubscription::new(callback()));
    assert_eq!(store.raw(DeleteFolder::new(alice(), &a)).status(), 204);
    let expected = [
        format!("deletedObject {inner}"),
        format!("deletedFolder {b}"),
        format!("deletedObject {outer}"),
        format!("deletedFolder {a}"),
    ];
    assert_eq!(store.take_events(), expected);
    assert!(!store.has(&inner));
    let error = store.error(GetFolder::new(alice(), &b));
    assert_eq!(error.request_error().unwrap().link.href("folder"), Some(&folder_url(&b)));
    assert_ne!(store.add_folder("", "a"), a);
}

#[test]
fn only_the_server_files_into_a_reserved_folder() {
    let mut store = Store::with(Policy::new().with_reserved_folders([Path::from("/Default")]));
    let id: String = store.add(Object::new().with_attribute("Conversation-ID", "c"));
    let (default, conversation) = (store.folder_at("/Default"), store.folder_at("/Default/c"));
    let into_default = TargetSourceRef::to_folder(folder_url(&default)).with_objects([object_url(&id)]);
    let refusals = [
        store.refusal(CreateObject::new(alice(), in_folder("/Default/new"))),
        store.refusal(CreateObject::new(alice(), Object::new().with_parent(folder_url(&conversation)))),
        store.refusal(CreateFolder::new(alice(), child("/Default"))),
        store.refusal(CopyToFolder::new(alice(), into_default.clone())),
        store.refusal(MoveToFolder::new(alice(), into_default)),
    ];
    assert_eq!(refusals, ["403 POL1031"; 5]);
    assert_eq!(store.refusal(RenameFolder::new(alice(), &default, "x")), "403 POL1030");
    assert_eq!(store.refusal(DeleteFolder::new(alice(), &default)), "403 POL0001");
    let away = TargetSourceRef::to_folder(folder_url(&store.add_folder("", "t"))).with_folders([folder_url(&default)]);
    assert_eq!(store.refusal(MoveToFolder::new(alice(), away)), "403 POL0001");
    store.call(DeleteFolder::new(alice(), conversation));
    store.add(in_folder("/Defaults"));
}
