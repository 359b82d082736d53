use std::time::Duration;

use omarest_nms::operations::*;
use omarest_nms::rules::{Mailbox, Policy};
use omarest_nms::*;

use crate::support::*;

fn plain() -> NmsSubscription {
    NmsSubscription::new(callback())
}

fn from(token: &str) -> NmsSubscriptionUpdate {
    NmsSubscriptionUpdate::new().with_restart_token(token)
}

#[test]
fn a_response_fits_the_schema_although_its_request_did_not() {
    let no_value = r#"{"criterion": [{"type": "Flag", "name": "a"}]}"#;
    for (filter, shown) in [(r#"{"operator": "And"}"#, 0), (no_value, 1)] {
        let callback = r#"{"notifyURL": "https://example.com/", "notificationFormat": "YAML"}"#;
        let json = format!(r#"{{"nmsSubscription": {{"callbackReference": {callback}, "filter": {filter}}}}}"#);
        let granted = Store::new().subscribe(NmsSubscription::from_json(json).unwrap());
        assert_eq!(codec::ReadOptions::new().with_strict(true).read(granted.to_json()), Ok(granted.clone()));
        assert_eq!(granted.callback_reference.notification_format, Some(Format::Xml.into()));
        assert_eq!(granted.filter.map_or(0, |filter| filter.criterion.len()), shown);
    }
}

#[test]
fn a_subscription_starts_from_now_and_numbers_its_lists() {
    let mut store = Store::new();
    let id: String = store.add(in_folder("").with_correlation_id("c").with_correlation_tag("t"));
    let granted = store.subscribe(NmsSubscription::new(callback().with_callback_data("d")).with_duration(0_u32));
    assert_eq!((granted.index, granted.duration, &granted.client_correlator), (Some(1), Some(86_400), &None));
    assert!(store.sent.is_empty());

    store.flag(&id, Flag::SEEN);
    store.call(DeleteObject::new(alice(), &id));
    let changed = ChangedObject::new(folder_url("f1"), [Flag::SEEN], object_url(&id))
        .with_correlation_id("c")
        .with_correlation_tag("t");
    let deleted = DeletedObject::new(object_url(&id)).with_correlation_id("c").with_correlation_tag("t");
    let events = [
        EventKind::ChangedObject(changed.with_last_mod_seq(3_u64)),
        EventKind::DeletedObject(deleted.with_last_mod_seq(4_u64)),
    ];
    let lists: Vec<NmsEventList> = store.take_sent();
    assert_eq!(lists.len(), 2);
    for ((list, event), index) in lists.iter().zip(events).zip(1..) {
        assert_eq!(
            (&list.nms_event[..], list.index, list.callback_data.as_deref()),
            (&[event.into()][..], Some(index), Some("d"))
        );
        assert_eq!(list.subscription_url(), granted.resource_url.as_ref());
    }
    let current: NmsSubscription = store.call(GetSubscription::new(alice(), "s1"));
    assert_eq!((current.index, &current.restart_token), (Some(3), &lists[1].restart_token));
}

#[test]
fn a_token_replays_the_latest_state_of_what_changed_since() {
    let mut store = Store::new();
    store.add(in_folder(""));
    let token: String = store.subscribe(plain()).restart_token.unwrap();
    let (kept, deleted) = (store.add(in_folder("")), store.add(in_folder("")));
    store.call(DeleteObject::new(alice(), &deleted));
    store.flag(&kept, "x");
    let latest: String = store.take_sent().pop().unwrap().restart_token.unwrap();
    let expected = [format!("deletedObject {deleted}"), format!("changedObject {kept}")];

    let updated = store.call(UpdateSubscription::new(alice(), "s1", from(&token)));
    let created = store.subscribe(plain().with_restart_token(&token));
    for ((response, list), index) in [updated, created].into_iter().zip(store.take_sent()).zip([5, 1]) {
        assert_eq!((response.index, response.restart_token), (Some(index), Some(token.clone())));
        assert_eq!(
            (list.index, outline(&list), list.restart_token),
            (Some(index), expected.to_vec(), Some(latest.clone()))
        );
    }
    assert_eq!(store.call(UpdateSubscription::new(alice(), "s1", from(&latest))).index, Some(6));
    assert!(store.sent.is_empty());
    assert_eq!(
        store.refusal(UpdateSubscription::new(alice(), "s1", from("nonsense").with_duration(5_u32))),
        "400 SVC0002"
    );
    assert_eq!(store.subscribe(plain().with_restart_token("")).restart_token, Some(latest));
}

#[test]
fn each_list_of_a_split_replay_has_a_token_that_resumes_after_it() {
    let mut store = Store::new();
    store.subscribe(plain().with_max_events(2_u32));
    store.call(CreateObjects::new(alice(), vec![in_folder(""); 5]));
    let lists: Vec<NmsEventList> = store.take_sent();
    assert_eq!(lists.iter().map(|list| list.nms_event.len()).collect::<Vec<_>>(), [2, 2, 1]);
    store.call(UpdateSubscription::new(alice(), "s1", from(lists[0].restart_token.as_ref().unwrap())));
    assert_eq!(store.take_events(), [outline(&lists[1]), outline(&lists[2])].concat());
}

#[test]
fn a_filter_leaves_no_gap_in_the_indexes_and_applies_to_deletions() {
    let mut store = Store::new();
    store.subscribe(plain().with_filter(SearchCriterion::attribute("From", "a")).with_object_attribute_names(["from"]));
    let [wanted, other] =
        ["a", "b"].map(|from| store.add(in_folder("/new").with_attribute("From", from).with_attribute("To", "c")));
    store.call(DeleteObject::new(alice(), other));
    store.call(DeleteObject::new(alice(), &wanted));
    let lists: Vec<NmsEventList> = store.take_sent();
    let seen: Vec<_> = lists.iter().map(|list| (list.index.unwrap(), outline(list).concat())).collect();
    assert_eq!(seen, [(1, format!("changedObject {wanted}")), (2, format!("deletedObject {wanted}"))]);
    let EventKind::DeletedObject(deleted) = &lists[1].nms_event[0].kind else { panic!("expected a deletion") };
    assert_eq!(deleted.attributes, Object::new().with_attribute("From", "a").attributes);
}

#[test]
fn creations_pass_their_filter_once_and_are_not_replayed() {
    let mut store = Store::new();
    let token: String = store.subscribe(plain().with_filter(SearchCriterion::created_objects())).restart_token.unwrap();
    let id: String = store.add(in_folder("/new"));
    store.call(UpdateSubscription::new(alice(), "s1", from(&token)));
    store.flag(&id, "x");
    assert_eq!(store.take_events(), [format!("changedObject {id}")]);
}

#[test]
fn a_client_correlator_tells_a_retry_from_a_conflict() {
    let mut store = Store::new();
    let create = CreateSubscription::new(alice(), plain().with_client_correlator("k"));
    let [first, again] = [(); 2].map(|()| store.raw(create.clone()));
    assert_eq!((first.status().as_u16(), again.status().as_u16(), first.body()), (201, 200, again.body()));
    let other = NmsSubscription::new(CallbackReference::new("https://other.example.com")).with_client_correlator("k");
    assert_eq!(store.refusal(CreateSubscription::new(alice(), other)), "409 SVC0005");
    assert_eq!(store.call(ListSubscriptions::new(alice())).subscription.len(), 1);
}

#[test]
fn an_ended_or_cancelled_subscription_is_silent_and_not_found() {
    let mut store = Store::new();
    (0..3).for_each(|_| drop(store.subscribe(plain().with_duration(60_u32))));
    store.now = at(59);
    store.call(DeleteSubscription::new(alice(), "s2"));
    assert_eq!(
        store.call(UpdateSubscription::new(alice(), "s3", NmsSubscriptionUpdate::new().with_duration(9_u32))).duration,
        Some(9)
    );
    store.now = at(60);
    for id in ["s1", "s2"] {
        assert_eq!(store.refusal(GetSubscription::new(alice(), id)), "404 SVC0004");
        assert_eq!(store.refusal(UpdateSubscription::new(alice(), id, NmsSubscriptionUpdate::new())), "404 SVC0004");
        assert_eq!(store.refusal(DeleteSubscription::new(alice(), id)), "404 SVC0004");
    }
    store.add(in_folder(""));
    assert_eq!(
        store.take_sent().iter().map(|list| last_segment(list.subscription_url().unwrap())).collect::<Vec<_>>(),
        ["s3"]
    );
}

#[test]
fn a_reset_is_one_event_that_passes_any_filter_and_is_replayed() {
    let mut store = Store::new();
    let token: String = store.subscribe(plain().with_filter(SearchCriterion::flag_set("x"))).restart_token.unwrap();
    let old: String = store.add(in_folder("/a"));
    let reset: NmsEventList = store.mailbox.reset(&server(), at(0)).remove(0).notification;
    assert_eq!((outline(&reset), reset.index), (vec!["resetBox".to_owned()], Some(1)));
    assert!(!store.has(&old));

    let new: String = store.add(in_folder(""));
    store.subscribe(plain().with_restart_token(token));
    assert_eq!(store.take_events(), ["resetBox".to_owned(), format!("changedObject {new}")]);
    store.subscribe(plain().with_restart_token(reset.restart_token.unwrap()));
    assert_eq!(store.take_events(), [format!("changedObject {new}")]);
}

#[test]
fn a_token_that_cannot_be_honoured_brings_a_reset() {
    let mut store = Store::with(Policy::new().with_deletion_retention(Duration::from_secs(10)));
    let id: String = store.add(in_folder(""));
    let token: String = store.subscribe(plain()).restart_token.unwrap();
    store.call(DeleteObject::new(alice(), &id));
    for (second, expected) in [(10, format!("deletedObject {id}")), (11, "resetBox".into())] {
        store.sent.clear();
        store.mailbox.advance(&server(), at(second));
        store.call(UpdateSubscription::new(alice(), "s1", from(&token)));
        assert_eq!(store.take_events(), [expected]);
    }
    store.mailbox = Mailbox::new(alice(), at(20));
    (0..3).for_each(|_| drop(store.add(in_folder(""))));
    store.subscribe(plain().with_restart_token(token));
    assert_eq!(store.take_events()[0], "resetBox");
}
