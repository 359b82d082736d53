//! `is_synchronized` after changes were missed.

use std::time::Duration;

use super::*;

/// A client that was down while objects were added. The replay takes a list for each two.
fn restarted(added: usize, second: u32) -> Client {
    let mailbox = rules::Mailbox::new(alice(), at(0)).with_policy(rules::Policy::new().with_max_events(2));
    let store = Store { mailbox, ..Store::new() };
    let mut client = Client::new(store, Policy::new());
    client.run();
    client.store.now = at(second.into());
    (0..added).for_each(|_| drop(client.store.add(in_folder(""))));
    client.store.sent.clear();
    client.restart();
    client.requests.clear();
    client
}

impl Client {
    fn sleep(&mut self) -> Duration {
        let (before, until) = (self.store.now, self.waits_until());
        self.store.now = until;
        until.saturating_duration_since(before)
    }
}

#[test]
fn it_has_caught_up_only_once_the_whole_replay_is_applied() {
    // The later restart finds its subscription ended.
    for (second, is_slow) in [(60, false), (60, true), (200_000, false), (200_000, true)] {
        let mut client = restarted(5, second);
        let mut added = client.run().len();
        let lists = client.store.take_sent();
        assert_eq!(lists.len(), 3);
        for list in lists {
            if is_slow {
                client.store.now = client.store.now.saturating_add(Duration::from_secs(8));
                client.run();
            }
            assert!(!client.sync.is_synchronized());
            client.hear(&list);
            added += client.run().len();
        }
        assert!(client.sync.is_synchronized());
        assert_eq!(added, 5);
    }
}

#[test]
fn with_nothing_to_replay_it_has_caught_up_after_a_second_and_one_inquiry() {
    let mut client = restarted(0, 60);
    client.run();
    assert!(!client.sync.is_synchronized());
    assert_eq!(client.sleep(), Duration::from_secs(1));
    client.run();
    assert!(client.sync.is_synchronized());
    assert_eq!(client.requests, ["POST /subscriptions/s1", "GET /subscriptions/s1"]);
}

#[test]
fn a_replay_that_is_lost_is_asked_for_again_with_growing_patience() {
    let mut client = restarted(1, 60);
    for patience in [10, 20] {
        client.run();
        client.store.sent.clear();
        client.sleep();
        client.run();
        assert_eq!(client.sleep(), Duration::from_secs(patience));
        assert!(!client.sync.is_synchronized());
    }
    client.run();
    client.hear_all();
    assert_eq!(client.run().len(), 1);
    assert!(client.sync.is_synchronized());
}

#[test]
fn where_the_server_does_not_say_a_silence_ends_the_replay() {
    let mut client = restarted(0, 60);
    client.run();
    client.sleep();
    client.request();
    client.receive(status(405)).unwrap();
    assert_eq!(client.sleep(), Duration::from_secs(10));
    assert!(!client.sync.is_synchronized());
    assert_eq!(client.sleep(), Duration::ZERO);
    assert!(client.sync.is_synchronized());
}

#[test]
fn a_stored_empty_token_is_none() {
    let mut client = Client::synchronized();
    let mut stored = serde_json::to_value(&client.sync).unwrap();
    stored["stream"]["restart_token"] = "".into();
    client.sync = serde_json::from_value(stored).unwrap();
    assert_eq!(client.run(), ["cleared", "changed f1", "f1 at ", "added o2"]);
}
