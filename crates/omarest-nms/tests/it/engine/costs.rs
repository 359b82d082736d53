//! What a request reads and writes.

use omarest_nms::store::testing::{Counting, Usage};

use super::*;

type Counted = Host<Counting<MemoryStore>>;

fn counted() -> Counted {
    Host::over(Counting::new(MemoryStore::new()), Policy::new())
}

fn usage<T>(host: &mut Counted, work: impl FnOnce(&mut Counted) -> T) -> Usage {
    host.store.take_usage();
    work(host);
    host.store.take_usage()
}

/// The cost of each everyday request. Numbers get longer in a larger box, so bytes are compared apart.
fn costs(host: &mut Counted, oldest: &str, round: u64) -> Vec<(&'static str, [usize; 3], usize)> {
    let granted: NmsSubscription = host.subscribe(NmsSubscription::new(callback()));
    let [small, large] = ["/top/small", "/top/large"].map(|path| host.folder_at(path));
    let message = (in_folder("/top/large").with_correlation_id(round.to_string()), Part::plain_text("See you"));
    let (page, by_date) = (SelectionCriteria::new(20_u32), SortCriterion::date);
    let newest: SelectionCriteria = page.clone().with_sort_criteria(by_date(SortOrder::Descending));
    let listing = GetFolder::new(alice(), last_segment(&large)).with_list_filter(ListFilter::All);
    let two_pages = |selection: SelectionCriteria| {
        move |host: &mut Counted| {
            let cursor: String = host.search(selection.clone()).cursor.unwrap();
            assert_eq!(host.search(selection.with_from_cursor(cursor)).object.len(), 20);
        }
    };
    let mut id = String::new();
    let usages = [
        ("create", usage(host, |host| id = host.add(message))),
        ("flag", usage(host, |host| host.call(ReplaceFlags::new(alice(), oldest, [round.to_string()])))),
        ("mark as seen", usage(host, |host| host.call(AddFlag::new(alice(), &id, Flag::SEEN)))),
        ("delete", usage(host, |host| host.call(DeleteObject::new(alice(), &id)))),
        ("notify", usage(host, |host| assert_eq!(host.drain().len(), 4))),
        ("pages", usage(host, two_pages(page.clone()))),
        ("pages, oldest first", usage(host, two_pages(page.with_sort_criteria(by_date(SortOrder::Ascending))))),
        ("pages, newest first", usage(host, two_pages(newest.clone()))),
        ("pages of a small folder", usage(host, two_pages(newest.clone().with_search_scope(small)))),
        ("pages of a large folder", usage(host, two_pages(newest.with_search_scope(large)))),
        ("list", usage(host, |host| host.call(listing.with_max_entries(20_u32).with_attr_filter(["MsgCount"])))),
    ];
    host.call(DeleteSubscription::new(alice(), last_segment(granted.resource_url.unwrap())));
    let summary = |(name, used): (_, Usage)| {
        (name, [used.reads, used.rows_read, used.keys_written.len()], used.bytes_read + used.bytes_written)
    };
    usages.into_iter().map(summary).collect()
}

#[test]
fn a_request_touches_no_more_in_a_box_of_100_000_than_in_one_of_1_000() {
    let mut host: Counted = counted();
    let oldest: String = host.add(in_folder("/top/small"));
    host.call(CreateObjects::new(alice(), vec![in_folder("/top/small"); 49]));
    host.call(CreateObjects::new(alice(), vec![in_folder("/top/large"); 950]));
    let few = costs(&mut host, &oldest, 1);

    // Copying is the quickest way to many objects.
    let [small, large] = ["/top/small", "/top/large"].map(|path| host.folder_at(path));
    for number in 0..99 {
        host.now = at(number);
        let folder = Folder::new().with_parent(Path::root()).with_name(number.to_string());
        let target = TargetSourceRef::to_folder(host.call(CreateFolder::new(alice(), folder)).location);
        host.call(CopyToFolder::new(alice(), target.with_folders([&small, &large])));
        host.store.take_usage();
    }
    let root = GetFolder::new(alice(), last_segment(host.folder_at(""))).with_attr_filter(["SubtreeMsgCount"]);
    assert_eq!(host.call(root).attribute("SubtreeMsgCount"), Some("100000"));

    for ((name, rows, bytes), (_, many_rows, many_bytes)) in few.into_iter().zip(costs(&mut host, &oldest, 2)) {
        assert!(many_rows.iter().zip(rows).all(|(&many, few)| many <= few), "{name}: {rows:?}, then {many_rows:?}");
        // An id or a mod-sequence takes a digit or two more.
        assert!(many_bytes <= bytes + 8 * (rows[1] + rows[2]), "{name}: {bytes} bytes, then {many_bytes}");
    }
}

#[test]
fn a_large_folder_or_a_narrow_span_of_time_is_paged_without_reading_the_rest() {
    let mut host: Counted = counted();
    for second in 0..10 {
        host.now = at(second);
        host.call(CreateObjects::new(alice(), vec![in_folder("/a"); 100]));
    }
    let newest = SelectionCriteria::new(10_u32).with_sort_criteria(SortCriterion::date(SortOrder::Descending));
    let span = SearchCriterion::date(DateRange::between(at(4), at(5)));
    let since = SelectionCriteria::new(10_u32).with_search_criteria(SearchCriterion::created_since("995"));
    for selection in [newest.clone().with_search_scope(host.folder_at("/a")), newest.with_search_criteria(span), since]
    {
        let used: Usage = usage(&mut host, |host| assert!(!host.search(selection).object.is_empty()));
        assert!(used.rows_read < 30, "{used:?}");
    }
}

#[test]
fn a_payload_is_read_only_to_be_served_and_written_once() {
    let mut host: Counted = counted();
    host.subscribe(NmsSubscription::new(callback()));
    let video = Part::mixed([Part::new("video/mp4", bytes(1, 100_000))]);
    let mut id = String::new();
    assert!(usage(&mut host, |host| id = host.add((in_folder("/a"), video.clone()))).bytes_written < 103_000);
    assert!(usage(&mut host, |host| assert!(host.call(GetPayload::new(alice(), &id)) == video)).bytes_read > 100_000);

    let to_root = TargetSourceRef::to_folder(host.folder_at("")).with_objects([object_url(&id)]);
    let used: Usage = usage(&mut host, |host| {
        assert_eq!(host.call(GetObject::new(alice(), &id)).payload_part[0].size, Some(100_000));
        host.call(AddFlag::new(alice(), &id, Flag::SEEN));
        host.call(MoveToFolder::new(alice(), to_root));
        host.search(SelectionCriteria::new(9_u32).with_search_criteria(SearchCriterion::whole_word("x")));
        host.call(DeleteObject::new(alice(), &id));
        host.drain()
    });
    assert!(used.bytes_read + used.bytes_written < 30_000, "{used:?}");
}

#[test]
fn reading_writes_nothing() {
    let mut host: Counted = counted();
    let id: String = host.add((in_folder("/a"), Part::plain_text("x")));
    host.subscribe(NmsSubscription::new(callback()));
    let used: Usage = usage(&mut host, |host| {
        host.call(GetPayload::new(alice(), &id));
        host.call(RemoveFlag::new(alice(), &id, "unset"));
        host.call(ListSubscriptions::new(alice()));
        host.search(SelectionCriteria::new(9_u32))
    });
    assert!(used.keys_written.is_empty());
}

#[test]
fn two_users_write_no_common_row() {
    let mut host: Counted = counted();
    let [alices, bobs] = [alice(), BoxId::new("base", "tel:+12025550101")].map(|b| {
        let live = |host: &mut Counted| {
            host.call(CreateSubscription::new(&b, NmsSubscription::new(callback())));
            let message = (in_folder("/a").with_correlation_id("m"), Part::plain_text("x"));
            let id: String = last_segment(host.call(CreateObject::new(&b, message)).location);
            host.call(AddFlag::new(&b, &id, Flag::SEEN));
            host.call(DeleteObject::new(&b, &id));
            assert_eq!(host.drain().len(), 3);
        };
        usage(&mut host, live).keys_written
    });
    assert!(alices.len() > 10 && alices.is_disjoint(&bobs));
}
