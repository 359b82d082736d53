use omarest_nms::engine::OutboxPolicy;

use super::*;

fn index(dispatch: &Dispatch) -> u64 {
    NmsEventList::from_http(dispatch.request()).unwrap().index.unwrap()
}

#[test]
fn a_failing_callback_is_tried_again_in_order_and_holds_up_no_other() {
    let mut host = Host::new();
    host.subscribe(NmsSubscription::new(callback()));
    host.subscribe(NmsSubscription::new(CallbackReference::new("https://other.example.com/")));
    (0..3).for_each(|_| drop(host.add(in_folder(""))));
    let (failing, sound): (Vec<Dispatch>, Vec<Dispatch>) =
        host.advance().dispatches.into_iter().partition(|dispatch| dispatch.request().uri().path() == "/notify");
    host.settle(&failing[0], false);
    host.settle(&sound[0], true);
    let indexes = |lists: Vec<NmsEventList>| Vec::from_iter(lists.iter().map(|list| list.index.unwrap()));
    assert_eq!((index(&failing[0]), index(&sound[0]), indexes(host.drain())), (1, 1, vec![2, 3]));
    host.now = at(1);
    assert_eq!(indexes(host.drain()), [1, 2, 3]);
}

#[test]
fn updating_a_subscription_ends_its_wait() {
    let mut host = Host::new();
    let id: String = last_segment(host.subscribe(NmsSubscription::new(callback())).resource_url.unwrap());
    host.add(in_folder(""));
    let dispatch: Dispatch = host.advance().dispatches.remove(0);
    host.settle(&dispatch, false);
    assert_eq!(host.events(), [""; 0]);
    host.call(UpdateSubscription::new(alice(), id, NmsSubscriptionUpdate::new()));
    assert_eq!(host.events(), ["changedObject o2"]);
}

#[test]
fn nothing_goes_to_a_subscription_after_its_end_or_to_what_is_no_url() {
    let mut host = Host::new();
    let cancelled: String = last_segment(host.subscribe(NmsSubscription::new(callback())).resource_url.unwrap());
    host.subscribe(NmsSubscription::new(callback()).with_duration(5_u32));
    host.subscribe(NmsSubscription::new(CallbackReference::new("nowhere")));
    (0..2).for_each(|_| drop(host.add(in_folder(""))));
    host.call(DeleteSubscription::new(alice(), cancelled));
    host.now = at(5);
    assert_eq!(host.events(), [""; 0]);
    assert!(!tables(&host.store).iter().any(|table| table.starts_with("outbox")));
}

#[test]
fn a_full_queue_loses_no_change_and_leaves_no_gap() {
    let mut policy = OutboxPolicy::new();
    policy.max_queued = 2;
    let mut host = Host::new();
    host.engine = host.engine.with_outbox_policy(policy);
    host.subscribe(NmsSubscription::new(callback()).with_filter(SearchCriterion::created_objects()));
    let created: Vec<String> = (0..6).map(|_| format!("changedObject {}", host.add(in_folder("")))).collect();
    let lists: Vec<NmsEventList> = host.drain();
    assert_eq!(Vec::from_iter(lists.iter().map(|list| list.index.unwrap())), [1, 2, 3]);
    assert_eq!(Vec::from_iter(lists.iter().flat_map(outline)), created);
}

#[test]
fn a_subscriptions_index_stays_ahead_while_changes_wait_for_room() {
    let mut policy = OutboxPolicy::new();
    policy.max_queued = 1;
    let mut host = Host::new();
    host.engine = host.engine.with_outbox_policy(policy);
    let id: String = last_segment(host.subscribe(NmsSubscription::new(callback())).resource_url.unwrap());
    (0..2).for_each(|_| drop(host.add(in_folder(""))));
    let received: u64 = index(&host.advance().dispatches[0]);
    assert_eq!((received, host.call(GetSubscription::new(alice(), &id)).index), (1, Some(3)));
}

#[test]
fn a_long_replay_is_queued_a_little_at_a_time() {
    let mut host = Host::new();
    let first: NmsSubscription = host.subscribe(NmsSubscription::new(callback()));
    host.call(DeleteSubscription::new(alice(), last_segment(first.resource_url.unwrap())));
    let mut created: Vec<String> = (0..30).map(|_| host.add(in_folder(""))).collect();
    host.subscribe(
        NmsSubscription::new(callback()).with_max_events(1_u32).with_restart_token(first.restart_token.unwrap()),
    );
    created.push(host.add(in_folder("")));
    assert_eq!(host.store.rows().iter().filter(|(key, _)| key.starts_with(b"outbox.letter")).count(), 4);
    assert_eq!(host.events(), Vec::from_iter(created.iter().map(|id| format!("changedObject {}", plain(id)))));
}
