//! The rules that a server with its own database calls.

use std::time::Duration;

use omarest_nms::rules::*;
use omarest_nms::*;

use crate::support::*;

fn message() -> Object {
    Object::new()
        .with_attribute("Subject", "Straße nach ΟΔΟΣ, football!")
        .with_attribute("To", "tel:+1")
        .with_attribute("To", "sip:Bob@example.com")
        .with_attribute("Direction", "IN")
        .with_flag(Flag::SEEN)
        .with_correlation_id("id-1")
        .with_correlation_tag("tag")
}

fn matches(criteria: impl Into<SearchCriteria>) -> bool {
    let (object, latin1) = (message(), Part::new("text/plain; charset=iso-8859-1", &b"un caf\xe9 noir"[..]));
    let payload = Part::mixed([latin1, Part::new("image/png", "hidden").with_filename("a.png")]);
    let item = Item::object(&object, at(10)).with_payload(&payload).with_creation_number(5);
    Filter::for_search(Some(&criteria.into())).unwrap().matches(&item)
}

#[test]
fn each_kind_of_criterion_matches_what_it_should() {
    use SearchCriterion as C;
    let cases = [
        (C::date(DateRange::since(at(10))), C::date(DateRange::before(at(10)))),
        (C::attribute("to", "sip:Bob@example.com"), C::attribute("To", "sip:bob@example.com")),
        (C::attribute("To", "tel:+1"), C::attribute("To", "tel:+")),
        (C::attribute("Direction", "In"), C::attribute("Direction", "Out")),
        (C::attribute("correlationId", "id-1"), C::attribute("correlationId", "tag")),
        (C::attribute("correlationtag", "tag"), C::attribute("Missing", "")),
        (C::all_text_attributes("FOOT"), C::all_text_attributes("Subject")),
        (C::all_text_attributes("strasse nach οδος"), C::all_text_attributes("café")),
        (C::whole_word("Football"), C::whole_word("foot")),
        (C::whole_word("café noir"), C::whole_word("hidden")),
        (C::flag_set("\\SEEN"), C::flag_set(Flag::DRAFT)),
        (C::flag_unset(Flag::DRAFT), C::flag_unset(Flag::SEEN)),
        (C::new(SearchType::Flag, "").with_name("\\Seen"), C::new(SearchType::Flag, "0").with_name("\\Seen")),
        (C::file_name("a.png"), C::file_name("a")),
        (C::created_since("4"), C::created_since("5")),
        (C::created_objects(), C::vanished_objects()),
    ];
    for (hit, miss) in cases {
        assert!(matches(hit.clone()), "{hit:?}");
        assert!(!matches(miss.clone()), "{miss:?}");
    }
}

#[test]
fn not_negates_the_conjunction() {
    let [yes, no] = [SearchCriterion::flag_set(Flag::SEEN), SearchCriterion::flag_unset(Flag::SEEN)];
    let pairs = [[&yes, &yes], [&yes, &no], [&no, &no]].map(|pair| pair.map(Clone::clone));
    assert_eq!(pairs.clone().map(|pair| matches(SearchCriteria::new(pair))), [true, false, false]);
    assert_eq!(pairs.clone().map(|pair| matches(SearchCriteria::any(pair))), [true, true, false]);
    assert_eq!(pairs.map(|pair| matches(SearchCriteria::not_all(pair))), [false, true, true]);
}

#[test]
fn faulty_criteria_are_refused() {
    let (vanished, seen) = (SearchCriterion::vanished_objects(), SearchCriterion::flag_set(Flag::SEEN));
    let cases: [(SearchCriteria, u16); 10] = [
        (SearchCriterion::new(SearchType::Date, "yesterday").into(), 400),
        (SearchCriterion::new(SearchType::Attribute, "nameless").into(), 400),
        (SearchCriterion::new(SearchType::Flag, "perhaps").with_name("x").into(), 400),
        (SearchCriterion::new("PurgedObject", "").into(), 400),
        (SearchCriterion::whole_word("?").into(), 400),
        (SearchCriterion::created_since("x").into(), 400),
        (SearchCriteria::all([vanished.clone(), seen.clone()]), 400),
        (SearchCriteria::not_all([vanished]), 400),
        (SearchCriteria::from(seen).with_operator("Xor"), 400),
        (SearchCriterion::preset("RemoteParty", "").into(), 403),
    ];
    for (criteria, status) in cases {
        assert_eq!(Filter::for_search(Some(&criteria)).unwrap_err().status(), status, "{criteria:?}");
    }
    assert!(Filter::for_subscription(Some(&SearchCriterion::created_since("4").into())).is_err());
}

#[test]
fn a_filter_passes_events_by_their_item_and_kind() {
    let changed = EventKind::ChangedObject(ChangedObject::new("/f", FlagList::new(), "/o"));
    let events = [
        (changed.clone(), true),
        (changed, false),
        (EventKind::DeletedObject(DeletedObject::new("/o")), false),
        (EventKind::ExpiredObject(DeletedObject::new("/o")), false),
        (EventKind::ResetBox(ResetBox::new()), false),
    ];
    let cases = [
        (SearchCriterion::attribute("To", "tel:+1"), [true, true, true, true, true]),
        (SearchCriterion::attribute("To", "tel:+2"), [false, false, false, false, true]),
        (SearchCriterion::vanished_objects(), [false, false, true, true, true]),
        (SearchCriterion::created_objects(), [true, false, false, false, true]),
        (SearchCriterion::whole_word("payload"), [false, false, true, true, true]),
    ];
    let object: Object = message();
    for (criterion, expected) in cases {
        let filter = Filter::for_subscription(Some(&criterion.clone().into())).unwrap();
        let passed = events
            .each_ref()
            .map(|(event, is_creation)| filter.passes(event, &Item::object(&object, at(0)), *is_creation));
        assert_eq!(passed, expected, "{criterion:?}");
    }
}

#[test]
fn the_first_sort_criterion_weighs_most_and_descending_is_the_default() {
    let object = |from: &str, date: &str| Object::new().with_attribute("From", from).with_attribute("Date", date);
    let objects = [
        object("b", "2030-01-01T05:00:00+05:00"),
        object("a", "2030-01-01T02:00:00Z"),
        object("b", "2030-01-01T01:00:00Z"),
        Object::new(),
    ];
    let sorted = |criteria: Vec<SortCriterion>| {
        let order = Order::new(Some(&SortCriteria::new(criteria))).unwrap();
        let item =
            |&index: &usize| Item::object(&objects[index], at([7, 5, 7, 6][index])).with_creation_number(index as u64);
        let mut indexes = [3, 1, 0, 2];
        indexes.sort_by(|a, b| order.compare(&item(a), &item(b)));
        indexes
    };
    let by_from = SortCriterion::attribute("from", SortOrder::Ascending);
    assert_eq!(sorted(vec![]), [0, 1, 2, 3]);
    assert_eq!(sorted(vec![SortCriterion::new(SortType::Date)]), [2, 0, 3, 1]);
    assert_eq!(sorted(vec![SortCriterion::date(SortOrder::Ascending)]), [1, 3, 0, 2]);
    assert_eq!(sorted(vec![SortCriterion::attribute("Date", SortOrder::Ascending)]), [3, 0, 2, 1]);
    assert_eq!(sorted(vec![by_from, SortCriterion::attribute("Date", SortOrder::Descending)]), [3, 1, 2, 0]);
}

#[test]
fn faulty_sort_criteria_are_refused() {
    for criterion in
        [SortCriterion::new(SortType::Attribute), SortCriterion::new("Size"), SortCriterion::date("Sideways".into())]
    {
        assert_eq!(Order::new(Some(&criterion.into())).unwrap_err().status(), 400);
    }
}

#[test]
fn only_an_items_own_parent_flags_and_name_are_changes() {
    let object: Object = message().with_parent(folder_url("f1"));
    assert!(is_object_change(&object, &object.clone().with_flag(Flag::DRAFT)));
    assert!(is_object_change(&object, &object.clone().with_parent(folder_url("f2"))));
    assert!(!is_object_change(&object, &object.clone().with_flags(["\\seen"]).with_path("/renamed/o1")));

    let folder: Folder = Folder::new().with_parent(folder_url("f1")).with_name("a");
    assert!(is_folder_change(&folder, &folder.clone().with_name("b")));
    assert!(is_folder_change(&folder, &folder.clone().with_parent(folder_url("f2"))));
    assert!(!is_folder_change(&folder, &folder.clone().with_path("/x/a").with_objects(ObjectReferenceList::new())));
}

#[test]
fn session_info_and_the_latest_state_stay_while_there_are_messages() {
    let of = |context: &str, second: u64| {
        Object::new().with_attribute("Message-Context", context).with_attribute("Date", at(second).to_string())
    };
    let conference = Object::new().with_attribute("Content-Type", "Application/Conference-Info+XML; charset=utf-8");
    let folder = [
        of("Session-Info-Message", 0),
        of("group-state-message", 9),
        of("group-state-message", 1),
        conference,
        of("chat-message", 2),
    ];
    let may_go = |held: &[Object]| -> Vec<bool> {
        let items = || held.iter().map(|object| Item::object(object, at(50)));
        items().map(|item| check_removal(&item, items()).is_ok()).collect()
    };
    assert_eq!(may_go(&folder), [false, false, true, false, true]);
    assert_eq!(may_go(&folder[..4]), [true; 4]);
}

#[test]
fn an_object_with_no_parent_is_filed_by_conversation_or_other_party() {
    let cases: [(&[(&str, &str)], &str); 9] = [
        (&[("Conversation-Id", "c"), ("Contribution-Id", "s")], "/Default/c"),
        (&[("Conversation-ID", "c"), ("Contribution-ID", "s"), ("Is-CPM-Group", "yes")], "/Default/c/s"),
        (&[("Conversation-ID", "c"), ("Contribution-ID", "s"), ("Is-CPM-Group", "false")], "/Default/c"),
        (
            &[("Conversation-ID", "c"), ("Contribution-ID", "s"), ("Message-Context", "group-state-message")],
            "/Default/c/s",
        ),
        (&[("Conversation-ID", "a/%2F")], "/Default/a%2F%252F"),
        (&[("Direction", "IN"), ("From", "tel:+1"), ("To", "tel:+2")], "/Default/tel:+1"),
        (&[("Direction", "Out"), ("From", "tel:+1"), ("To", "tel:+2")], "/Default/tel:+2"),
        (&[("Direction", "Out"), ("To", "tel:+1"), ("To", "tel:+2")], "/Default"),
        (&[("Conversation-ID", " ")], "/Default"),
    ];
    for (attributes, expected) in cases {
        let object = attributes.iter().fold(Object::new(), |object, &(name, value)| object.with_attribute(name, value));
        assert_eq!(default_parent(&object, &"/Default".into()), expected);
    }
}

#[test]
fn a_subscription_counts_lists_and_ends_when_its_time_is_up() {
    let policy = Policy::new().with_max_subscription_duration(Duration::from_secs(100));
    let request = NmsSubscription::new(callback().with_callback_data("d")).with_duration(500_u32);
    let mut subscription = Subscription::new(request, "t0", &policy, at(0)).unwrap();
    let state = |subscription: &Subscription, now| {
        let described: NmsSubscription = subscription.describe("/s", now);
        (described.duration.unwrap(), described.index.unwrap(), described.restart_token.unwrap())
    };
    assert_eq!(state(&subscription, at(0)), (100, 1, "t0".into()));

    let list = subscription.notify([EventKind::ResetBox(ResetBox::new())], "t1", "/s").notification;
    assert_eq!(
        (list.index, list.restart_token.as_deref(), list.callback_data.as_deref()),
        (Some(1), Some("t1"), Some("d"))
    );
    assert_eq!(state(&subscription, at(99).saturating_add(Duration::from_millis(999))), (1, 2, "t1".into()));

    subscription.update(&NmsSubscriptionUpdate::new().with_restart_token("t0"), &policy, at(40)).unwrap();
    assert_eq!(state(&subscription, at(40)), (60, 2, "t0".into()));

    let (before, longer) = (subscription.clone(), NmsSubscriptionUpdate::new().with_duration(9_u32));
    assert_eq!(subscription.update(&longer, &policy, at(100)).unwrap_err().status(), 404);
    assert_eq!(subscription, before);
}
