//! The synchronizer, one situation at a time.

use std::time::Duration;

use omarest_nms::common::Link;
use omarest_nms::operations::*;
use omarest_nms::sync::*;
use omarest_nms::*;

use crate::support::*;

struct Client {
    store: Store,
    sync: Synchronizer,
    /// The requests since it was last looked at, such as `GET /objects/o2`.
    requests: Vec<String>,
}

fn brief(changes: Vec<Change>) -> Vec<String> {
    let brief = |change: Change| match change {
        Change::Cleared => "cleared".into(),
        Change::ObjectAdded { id, .. } => format!("added {id}"),
        Change::ObjectChanged { id, .. } | Change::FolderChanged { id, .. } => {
            format!("changed {id}")
        }
        Change::ObjectRemoved { id, is_expiry, .. }
        | Change::FolderRemoved { id, is_expiry, .. } => {
            format!("{} {id}", if is_expiry { "expired" } else { "deleted" })
        }
        Change::PathChanged { id, path, .. } => format!("{id} at {path}"),
        other => format!("{other:?}"),
    };
    changes.into_iter().map(brief).collect()
}

fn status(code: u16) -> http::Response<Vec<u8>> {
    http::Response::builder()
        .status(code)
        .body(Vec::new())
        .unwrap()
}

fn ok(document: &impl Document) -> http::Response<Vec<u8>> {
    http::Response::new(document.to_json().into())
}

const NOTHING: [&str; 0] = [];

impl Client {
    fn new(store: Store, policy: Policy) -> Self {
        Self {
            store,
            sync: Synchronizer::new(alice(), callback()).with_policy(policy),
            requests: Vec::new(),
        }
    }

    /// In step with a box whose root is `f1` and holds `o2`.
    fn synchronized() -> Self {
        let mut client = Self::new(Store::new(), Policy::new());
        client.store.add(in_folder(""));
        client.run();
        client.requests.clear();
        client
    }

    fn step(&mut self) -> Step {
        self.sync.step(&server(), self.store.now).unwrap()
    }

    fn request(&mut self) -> http::Request<Vec<u8>> {
        let Step::Send(request) = self.step() else {
            panic!("expected a request")
        };
        request
    }

    fn waits_until(&mut self) -> Timestamp {
        let Step::Wait(until) = self.step() else {
            panic!("expected to wait")
        };
        until
    }

    fn receive(&mut self, response: http::Response<Vec<u8>>) -> Result<Vec<String>, SyncError> {
        self.sync
            .receive_response(response, self.store.now)
            .map(brief)
    }

    /// Exchanges requests until the client waits.
    fn run(&mut self) -> Vec<String> {
        let mut changes: Vec<String> = Vec::new();
        while let Step::Send(request) = self.step() {
            self.requests
                .push(format!("{} {}", request.method(), request.uri()).replace(BASE, ""));
            let response = self.store.send(&request);
            changes.extend(self.receive(response).unwrap());
        }
        changes
    }

    fn hear(&mut self, list: &NmsEventList) -> Vec<String> {
        brief(self.sync.receive_events(list.clone(), self.store.now))
    }

    fn hear_all(&mut self) -> Vec<String> {
        self.store
            .take_sent()
            .iter()
            .flat_map(|list| self.hear(list))
            .collect()
    }

    fn restart(&mut self) {
        self.sync = serde_json::from_str(&serde_json::to_string(&self.sync).unwrap()).unwrap();
    }
}

#[test]
fn a_first_sync_subscribes_before_it_lists() {
    let mut client = Client::new(Store::new(), Policy::new().with_batch_size(2));
    (0..3).for_each(|_| drop(client.store.add(in_folder("/a"))));
    assert!(!client.sync.is_synchronized());
    assert_eq!(
        client.run(),
        [
            "cleared",
            "changed f1",
            "f1 at ",
            "changed f2",
            "f2 at /a",
            "added o3",
            "added o4",
            "added o5"
        ]
    );
    let objects = "POST /objects/operations/search";
    assert_eq!(
        client.requests,
        [
            "POST /subscriptions",
            "POST /folders/operations/search",
            objects,
            objects
        ]
    );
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

    let expiry = client
        .store
        .mailbox
        .expire_object("o3", &server(), at(0))
        .unwrap();
    assert_eq!(client.hear(&expiry[0].notification), ["expired o3"]);
}

#[test]
fn what_happens_during_a_fetch_wins_over_its_result() {
    let mut client = Client::synchronized();
    for (id, is_deleted, expected) in [
        ("o3", false, &["added o3", "changed o3"][..]),
        ("o5", true, &[]),
    ] {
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
    assert_eq!(
        NmsSubscriptionUpdate::from_json(request.body())
            .unwrap()
            .restart_token,
        lists[0].restart_token
    );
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
    for (second, requests) in [
        (60, &["POST /subscriptions/s1"][..]),
        (200_000, &["POST /subscriptions/s1", "POST /subscriptions"]),
    ] {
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
    assert_eq!(
        client.requests,
        ["DELETE /subscriptions/s1", "POST /subscriptions"]
    );
    assert_eq!(client.hear_all(), ["changed o2"]);
}

#[test]
fn a_new_callback_replaces_the_subscription_and_old_lists_are_ignored() {
    let mut client = Client::synchronized();
    client.store.flag("o2", "x");
    let old = client.store.take_sent();
    client.sync.set_callback(
        CallbackReference::new("https://client.example.com/new").with_callback_data("mine"),
    );
    client.run();
    assert_eq!(
        client.requests,
        ["DELETE /subscriptions/s1", "POST /subscriptions"]
    );
    assert_eq!(client.hear(&old[0]), NOTHING);
    assert_eq!(client.hear_all(), ["changed o2"]);
}

#[test]
fn lists_that_outrun_the_subscriptions_answer_are_held_up_to_a_limit() {
    for (count, has_gap) in [(2, false), (3, true)] {
        let mut client = Client::new(Store::new(), Policy::new().with_max_early_lists(2));
        let request = client.request();
        let response = client.store.send(&request);
        (0..count).for_each(|number| drop(client.store.add_folder("", &number.to_string())));
        assert_eq!(client.hear_all(), NOTHING);
        assert_eq!(client.receive(response).unwrap().len(), 3);
        client.run();
        assert_eq!(client.sync.is_synchronized(), !has_gap);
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
    let reset: NmsEventList = client
        .store
        .mailbox
        .reset(&server(), at(0))
        .remove(0)
        .notification;

    assert_eq!(client.hear(&reset), ["cleared"]);
    assert_eq!(
        [
            client.receive(stale).unwrap(),
            client.hear(&before[1]),
            client.hear(&reset)
        ]
        .concat(),
        NOTHING
    );
    assert_eq!(client.run(), ["changed f5", "f5 at "]);
    assert!(client.sync.is_synchronized());
}

#[test]
fn renaming_or_moving_a_folder_gives_new_paths_below_it() {
    let mut client = Client::synchronized();
    let [a, b, _] = [("", "a"), ("/a", "b"), ("/a/b", "c")]
        .map(|(parent, name)| client.store.add_folder(parent, name));
    client.hear_all();
    client.store.call(RenameFolder::new(alice(), &a, "z"));
    assert_eq!(
        client.hear_all(),
        ["changed f3", "f3 at /z", "f4 at /z/b", "f5 at /z/b/c"]
    );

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
    assert_eq!(
        client.hear(&lists[0]),
        ["changed f4", "f4 at /b", "f5 at /b/c", "f3 at /b/z"]
    );
}

fn forged(index: u64, events: impl IntoIterator<Item = EventKind>) -> NmsEventList {
    NmsEventList::new()
        .with_nms_event(events)
        .with_index(index)
        .with_link([Link::new("NmsSubscription", "/subscriptions/s1")])
}

#[test]
fn paths_are_derived_down_to_256_levels() {
    let mut client = Client::synchronized();
    let folder = |level: usize| {
        ChangedFolder::new(
            folder_url(&format!("f{level}")),
            folder_url(&format!("f{}", level + 1)),
            "x",
        )
    };
    let changes = client.hear(&forged(
        1,
        (1..=257).rev().map(|level| folder(level).into()),
    ));
    assert_eq!(
        changes
            .iter()
            .filter(|change| change.contains(" at "))
            .count(),
        256
    );
    assert_eq!(
        [
            client.sync.folder_path("f257"),
            client.sync.folder_path("f258")
        ],
        [Some("/x".repeat(256).into()), None]
    );
}

#[test]
fn a_forged_list_neither_redirects_a_fetch_nor_blocks_the_stream() {
    let mut client = Client::synchronized();
    let elsewhere = ChangedObject::new(
        folder_url("f1"),
        FlagList::new(),
        "https://evil.example/nms/v1/s/b/objects/o9",
    );
    client.hear(&forged(1, [elsewhere.into()]));
    client.run();
    assert_eq!(client.requests, ["GET /objects/o9"]);

    client.hear(&forged(u64::MAX, [ResetBox::new().into()]).with_restart_token("0-0"));
    client.sync.refresh();
    client.run();
    client.hear_all();
    client.run();
    client.store.flag("o2", "x");
    assert_eq!(client.hear_all(), ["changed o2"]);
}

#[test]
fn without_numbers_the_last_event_wins_except_over_a_deletion() {
    let mut client = Client::synchronized();
    let changed = EventKind::ChangedObject(ChangedObject::new(
        folder_url("f1"),
        FlagList::new(),
        "/nms/v1/base/acr:auth/objects/o2",
    ));
    let events = [
        changed.clone(),
        EventKind::DeletedObject(DeletedObject::new(object_url("o2"))),
        changed,
    ];
    assert_eq!(
        client.hear(&NmsEventList::new().with_nms_event(events)),
        ["changed o2", "deleted o2"]
    );
    assert!(client.sync.is_synchronized());

    let unknown =
        NmsEventList::from_json(r#"{"nmsEventList": {"nmsEvent": {"notifyObject": null}}}"#)
            .unwrap();
    assert!(matches!(
        client.sync.receive_events(unknown, at(0))[..],
        [Change::UnknownEvent(_)]
    ));
}

#[test]
fn passing_failures_are_retried_with_growing_pauses_and_never_escape() {
    let mut client = Client::synchronized();
    client.sync.refresh();
    for (code, pause) in [
        (503, 1),
        (401, 2),
        (429, 4),
        (500, 8),
        (0, 16),
        (502, 32),
        (503, 64),
        (503, 128),
        (503, 256),
        (503, 300),
    ] {
        assert!(client.request().uri().path().ends_with("/subscriptions/s1"));
        if code == 0 {
            client.sync.request_failed(client.store.now);
        } else {
            assert!(matches!(
                client.receive(status(code)),
                Err(SyncError::Response(_))
            ));
        }
        let until: Timestamp = client.waits_until();
        assert_eq!(
            until.saturating_duration_since(client.store.now),
            Duration::from_secs(pause)
        );
        client.store.now = until;
    }
    client.request();
    client
        .receive(
            http::Response::builder()
                .status(503)
                .header("retry-after", "900")
                .body(Vec::new())
                .unwrap(),
        )
        .unwrap_err();
    assert_eq!(
        client.waits_until(),
        client.store.now.saturating_add(Duration::from_secs(900))
    );
}

#[test]
fn three_refusals_lead_back_to_a_first_sync() {
    for (refusals, expected) in [
        (2, &[][..]),
        (3, &["cleared", "changed f1", "f1 at ", "added o2"]),
    ] {
        let mut client = Client::synchronized();
        client.sync.refresh();
        for _ in 0..refusals {
            client.request();
            client.receive(status(400)).unwrap_err();
            client.store.now = client.waits_until();
        }
        assert_eq!(client.run(), expected);
    }
}

#[test]
fn unusable_listings_are_errors() {
    let mut client = Client::new(Store::new(), Policy::new().with_retry_delay(Duration::ZERO));
    assert!(matches!(
        client.receive(status(200)),
        Err(SyncError::UnexpectedResponse)
    ));
    let request = client.request();
    let response = client.store.send(&request);
    client.receive(response).unwrap();

    client.request();
    assert!(matches!(
        client.receive(ok(&FolderList::new().with_folder([Folder::new()]))),
        Err(SyncError::MissingUrl)
    ));
    client.request();
    client
        .receive(ok(&FolderList::new().with_cursor("c")))
        .unwrap();
    client.request();
    assert!(matches!(
        client.receive(ok(&FolderList::new().with_cursor("c"))),
        Err(SyncError::StuckCursor)
    ));
}

#[test]
fn a_server_that_only_finds_roots_has_its_folders_walked() {
    let mut client = Client::new(Store::new(), Policy::new().with_batch_size(1));
    [("", "a"), ("", "b"), ("/b", "c")]
        .iter()
        .for_each(|(parent, name)| drop(client.store.add_folder(parent, name)));
    let request = client.request();
    let response = client.store.send(&request);
    client.receive(response).unwrap();
    client.request();
    client.receive(status(403)).unwrap();
    client.run();
    assert_eq!(
        ["f2", "f4"].map(|id| client.sync.folder_path(id).unwrap()),
        ["/a", "/b/c"]
    );
}

#[test]
fn messages_pair_by_id_first_and_then_by_tag_in_order() {
    let (id, tag) = (
        |id: &str| Correlators::new().with_correlation_id(id),
        |tag: &str| Correlators::new().with_correlation_tag(tag),
    );
    let local = [
        ("first ok", tag("ok")),
        ("second ok", tag("ok")),
        ("chat", id("1").with_correlation_tag("ok")),
        ("other id", id("2").with_correlation_tag("hi")),
        ("other party", tag("yo").with_scope("bob")),
        ("blank", id("")),
    ];
    let stored = [
        (
            "o1",
            Correlators::from(
                &Object::new()
                    .with_correlation_id("1")
                    .with_correlation_tag("ok"),
            ),
        ),
        ("o2", id("9").with_correlation_tag("ok")),
        ("o3", id("3").with_correlation_tag("hi")),
        ("o4", tag("yo").with_scope("carol")),
        ("o5", id("")),
    ];
    let matches = match_messages(local, stored);
    assert_eq!(matches.pairs, [("first ok", "o2"), ("chat", "o1")]);
    assert_eq!(
        matches.to_upload,
        ["second ok", "other id", "other party", "blank"]
    );
    assert_eq!(matches.to_download, ["o3", "o4", "o5"]);
}

/// Searching the candidates for each message would take minutes here.
#[test]
fn very_many_messages_with_one_tag_are_paired() {
    let side = || (0..30_000).map(|number| (number, Correlators::new().with_correlation_tag("ok")));
    assert!(
        match_messages(side(), side())
            .pairs
            .into_iter()
            .eq((0..30_000).map(|number| (number, number)))
    );
}
