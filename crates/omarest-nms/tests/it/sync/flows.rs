//! The synchronizer with a server that behaves, one situation at a time.

use omarest_nms::operations::*;

use super::*;

#[test]
fn a_first_sync_subscribes_before_it_lists() {
    let mut client = Client::new(Store::new(), Policy::new().with_batch_size(2));
    (0..3).for_each(|_| drop(client.store.add(in_folder("/a"))));
    assert!(!client.sync.is_synchronized());
    assert_eq!(
        client.run(),
        ["cleared", "changed f1", "f1 at ", "changed f2", "f2 at /a", "added o3", "added o4", "added o5"]
    );
    let objects = "POST /objects/operations/search";
    assert_eq!(client.requests, ["POST /subscriptions", "POST /folders/operations/search", objects, objects]);
    assert!(client.sync.is_synchronized());
    assert_eq!(client.waits_until(), at(15 * 60));
}

#[test]
fn a_new_object_is_fetched_and_a_known_one_is_not() {
    let mut client = Client::synchronized();
    client.store.add(in_folder(""));
    client.store.flag("o2", "x");
    assert_eq!(client.hear_all(), ["changed o2"]);
    assert_eq!(client.run(), ["added o3"]);
    assert_eq!(client.requests, ["GET /objects/o3"]);

    let expiry = client.store.mailbox.expire_object("o3", &server(), at(0)).unwrap();
    assert_eq!(client.hear(&expiry[0].notification), ["expired o3"]);
}

#[test]
fn what_happens_during_a_fetch_wins_over_its_result() {
    let mut client = Client::synchronized();
    for (id, is_deleted, expected) in [("o3", false, &["added o3", "changed o3"][..]), ("o5", true, &[])] {
        assert_eq!(client.store.add(in_folder("")), id);
        client.hear_all();
        let request = client.request();
        let stale = client.store.send(&request);
        if is_deleted {
            client.store.call(DeleteObject::new(alice(), id));
        } else {
            client.store.flag(id, "x");
        }
        client.hear_all();
        assert_eq!(client.receive(stale).unwrap(), expected);
    }
    assert!(client.sync.is_synchronized());
}

#[test]
fn late_and_repeated_lists_change_nothing_and_close_the_gap() {
    let mut client = Client::synchronized();
    client.store.flag("o2", "x");
    client.store.call(DeleteObject::new(alice(), "o2"));
    let lists = client.store.take_sent();
    assert_eq!(client.hear(&lists[1]), ["deleted o2"]);
    assert_eq!(client.waits_until(), at(10));
    for list in [&lists[1], &lists[0], &lists[0]] {
        assert_eq!(client.hear(list), NOTHING);
    }
    assert_eq!(client.waits_until(), at(15 * 60));
}

#[test]
fn a_gap_that_stays_open_is_replayed_from_the_token_before_it() {
    let mut client = Client::synchronized();
    client.store.flag("o2", "x");
    client.store.add_folder("", "lost");
    client.store.flag("o2", "y");
    let lists = client.store.take_sent();
    client.hear(&lists[0]);
    client.hear(&lists[2]);
    assert!(!client.sync.is_synchronized());

    client.store.now = at(10);
    let request = client.request();
    assert_eq!(NmsSubscriptionUpdate::from_json(request.body()).unwrap().restart_token, lists[0].restart_token);
    let response = client.store.send(&request);
    client.receive(response).unwrap();
    assert_eq!(client.hear_all(), ["changed f4", "f4 at /lost"]);
    assert!(client.sync.is_synchronized());
}

#[test]
fn a_lost_last_list_is_recovered_by_a_refresh() {
    let mut client = Client::synchronized();
    client.store.flag("o2", "x");
    client.store.sent.clear();
    client.sync.refresh();
    client.run();
    assert_eq!(client.hear_all(), ["changed o2"]);
}

#[test]
fn a_restart_catches_up_without_listing_even_after_the_subscription_ended() {
    for (second, requests) in
        [(60, &["POST /subscriptions/s1"][..]), (200_000, &["POST /subscriptions/s1", "POST /subscriptions"])]
    {
        let mut client = Client::synchronized();
        client.store.now = at(second);
        client.store.flag("o2", "x");
        client.store.sent.clear();
        client.restart();
        assert_eq!(client.run(), NOTHING);
        assert_eq!(client.requests, requests);
        assert_eq!(client.hear_all(), ["changed o2"]);
    }
}

#[test]
fn stopping_cancels_the_subscription_and_keeps_the_place() {
    let mut client = Client::synchronized();
    client.sync.stop();
    client.run();
    assert!(matches!(client.step(), Step::Done));
    client.store.flag("o2", "x");
    client.restart();
    client.run();
    assert_eq!(client.requests, ["DELETE /subscriptions/s1", "POST /subscriptions"]);
    assert_eq!(client.hear_all(), ["changed o2"]);
}

#[test]
fn a_new_callback_replaces_the_subscription_and_old_lists_are_ignored() {
    let mut client = Client::synchronized();
    client.store.flag("o2", "x");
    let old = client.store.take_sent();
    client.sync.set_callback(CallbackReference::new("https://client.example.com/new").with_callback_data("mine"));
    client.run();
    assert_eq!(client.requests, ["DELETE /subscriptions/s1", "POST /subscriptions"]);
    assert_eq!(client.hear(&old[0]), NOTHING);
    assert_eq!(client.hear_all(), ["changed o2"]);
}

#[test]
fn lists_that_outrun_the_subscriptions_answer_are_held_or_else_replayed() {
    for (count, is_replayed) in [(2, false), (3, true)] {
        let mut client = Client::new(Store::new(), Policy::new().with_max_early_lists(2));
        let request = client.request();
        let response = client.store.send(&request);
        (0..count).for_each(|number| drop(client.store.add_folder("", &number.to_string())));
        assert_eq!(client.hear_all(), NOTHING);
        assert_eq!(client.receive(response).unwrap(), ["cleared", "changed f2", "changed f3"]);
        client.run();
        assert_eq!(client.requests[0] == "POST /subscriptions/s1", is_replayed);
    }
}

#[test]
fn a_reset_clears_the_cache_once_and_voids_what_was_under_way() {
    let mut client = Client::synchronized();
    client.store.add(in_folder(""));
    client.store.add_folder("", "old");
    let before = client.store.take_sent();
    client.hear(&before[0]);
    let request = client.request();
    let stale = client.store.send(&request);
    let reset: NmsEventList = client.store.mailbox.reset(&server(), at(0)).remove(0).notification;

    assert_eq!(client.hear(&reset), ["cleared"]);
    assert_eq!([client.receive(stale).unwrap(), client.hear(&before[1]), client.hear(&reset)].concat(), NOTHING);
    assert_eq!(client.run(), ["changed f5", "f5 at "]);
    assert!(client.sync.is_synchronized());
}

#[test]
fn renaming_or_moving_a_folder_gives_new_paths_below_it() {
    let mut client = Client::synchronized();
    let [a, b, _] = [("", "a"), ("/a", "b"), ("/a/b", "c")].map(|(parent, name)| client.store.add_folder(parent, name));
    client.hear_all();
    client.store.call(RenameFolder::new(alice(), &a, "z"));
    assert_eq!(client.hear_all(), ["changed f3", "f3 at /z", "f4 at /z/b", "f5 at /z/b/c"]);

    // Heard in the wrong order, these two moves make a cycle for a while.
    for (folder, target) in [(&b, "f1"), (&a, &b)] {
        client.store.call(MoveToFolder::new(
            alice(),
            TargetSourceRef::to_folder(folder_url(target)).with_folders([folder_url(folder)]),
        ));
    }
    let lists = client.store.take_sent();
    assert_eq!(client.hear(&lists[1]), ["changed f3"]);
    assert_eq!(client.sync.folder_path(&a), None);
    assert_eq!(client.hear(&lists[0]), ["changed f4", "f4 at /b", "f5 at /b/c", "f3 at /b/z"]);
}
