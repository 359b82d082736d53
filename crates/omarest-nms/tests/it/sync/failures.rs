//! The synchronizer with servers that fail or deviate, and with forged notifications.

use std::time::Duration;

use omarest_nms::common::Link;

use super::*;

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
        ChangedFolder::new(folder_url(&format!("f{level}")), folder_url(&format!("f{}", level + 1)), "x")
    };
    let changes = client.hear(&forged(1, (1..=257).rev().map(|level| folder(level).into())));
    assert_eq!(changes.iter().filter(|change| change.contains(" at ")).count(), 256);
    assert_eq!(
        [client.sync.folder_path("f257"), client.sync.folder_path("f258")],
        [Some("/x".repeat(256).into()), None]
    );
}

#[test]
fn a_forged_list_neither_redirects_a_fetch_nor_blocks_the_stream() {
    let mut client = Client::synchronized();
    let elsewhere = ChangedObject::new(folder_url("f1"), FlagList::new(), "https://evil.example/nms/v1/s/b/objects/o9");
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
    let events = [changed.clone(), EventKind::DeletedObject(DeletedObject::new(object_url("o2"))), changed];
    assert_eq!(client.hear(&NmsEventList::new().with_nms_event(events)), ["changed o2", "deleted o2"]);
    assert!(client.sync.is_synchronized());

    let unknown = NmsEventList::from_json(r#"{"nmsEventList": {"nmsEvent": {"notifyObject": null}}}"#).unwrap();
    assert!(matches!(client.sync.receive_events(unknown, at(0))[..], [Change::UnknownEvent(_)]));
}

#[test]
fn passing_failures_are_retried_with_growing_pauses_and_never_escape() {
    let mut client = Client::synchronized();
    client.sync.refresh();
    for (code, pause) in
        [(503, 1), (401, 2), (429, 4), (500, 8), (0, 16), (502, 32), (503, 64), (503, 128), (503, 256), (503, 300)]
    {
        assert!(client.request().uri().path().ends_with("/subscriptions/s1"));
        if code == 0 {
            client.sync.request_failed(client.store.now);
        } else {
            assert!(matches!(client.receive(status(code)), Err(SyncError::Response(_))));
        }
        let until: Timestamp = client.waits_until();
        assert_eq!(until.saturating_duration_since(client.store.now), Duration::from_secs(pause));
        client.store.now = until;
    }
    client.request();
    client
        .receive(http::Response::builder().status(503).header("retry-after", "900").body(Vec::new()).unwrap())
        .unwrap_err();
    assert_eq!(client.waits_until(), client.store.now.saturating_add(Duration::from_secs(900)));
}

#[test]
fn three_refusals_lead_back_to_a_first_sync() {
    for (refusals, expected) in [(2, &[][..]), (3, &["cleared", "changed f1", "f1 at ", "added o2"])] {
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
fn responses_are_read_under_the_servers_options() {
    let mut client = Client::new(Store::new(), Policy::new());
    let tiny = common::Options::new().with_limits(codec::Limits::new().with_document_bytes(10));
    let Ok(Step::Send(request)) = client.sync.step(&server().with_options(tiny), at(0)) else {
        panic!("expected a request")
    };
    let response = client.store.send(&request);
    assert!(matches!(client.receive(response), Err(SyncError::Response(_))));
}

#[test]
fn unusable_listings_are_errors() {
    let mut client = Client::new(Store::new(), Policy::new().with_retry_delay(Duration::ZERO));
    assert!(matches!(client.receive(status(200)), Err(SyncError::UnexpectedResponse)));
    let request = client.request();
    let response = client.store.send(&request);
    client.receive(response).unwrap();

    client.request();
    assert!(matches!(client.receive(ok(&FolderList::new().with_folder([Folder::new()]))), Err(SyncError::MissingUrl)));
    client.request();
    client.receive(ok(&FolderList::new().with_cursor("c"))).unwrap();
    client.request();
    assert!(matches!(client.receive(ok(&FolderList::new().with_cursor("c"))), Err(SyncError::StuckCursor)));
}

#[test]
fn a_server_that_only_finds_roots_has_its_folders_walked() {
    let mut client = Client::new(Store::new(), Policy::new().with_batch_size(1));
    [("", "a"), ("", "b"), ("/b", "c")].iter().for_each(|(parent, name)| drop(client.store.add_folder(parent, name)));
    let request = client.request();
    let response = client.store.send(&request);
    client.receive(response).unwrap();
    // A folder that is first heard of in an event has to be walked too.
    client.store.call(operations::RenameFolder::new(alice(), "f3", "z"));
    client.hear_all();
    client.request();
    client.receive(status(403)).unwrap();
    client.run();
    assert_eq!(["f2", "f4"].map(|id| client.sync.folder_path(id).unwrap()), ["/a", "/z/c"]);
}

fn page(code: u16) -> http::Response<Vec<u8>> {
    http::Response::builder().status(code).header("content-type", "text/html").body("<h1>Not here</h1>".into()).unwrap()
}

#[test]
fn only_the_servers_own_refusals_lead_back_to_a_first_sync() {
    let refusal = || common::exceptions::POLICY_ERROR.refusal(["no"]).to_http();
    let answers: [(fn() -> _, bool); 6] = [
        (|| page(404), false),
        (|| page(400), true),
        (|| page(200), false),
        (|| status(404), false),
        (|| status(403), false),
        (refusal, true),
    ];
    for (answer, starts_over) in answers {
        let mut client = Client::synchronized();
        client.sync.set_callback(CallbackReference::new("https://client.example.com/other"));
        client.request();
        client.receive(status(204)).unwrap();
        for _ in 0..3 {
            client.request();
            client.receive(answer()).unwrap_err();
            client.store.now = client.waits_until();
        }
        assert_eq!(client.run().contains(&"cleared".into()), starts_over, "{:?}", answer());
    }
}

#[test]
fn a_proxys_404_does_not_pass_for_an_object_that_is_gone() {
    let mut client = Client::synchronized();
    client.store.add(in_folder(""));
    client.hear_all();
    client.request();
    client.receive(page(404)).unwrap_err();
    client.store.now = client.waits_until();
    assert_eq!(client.run(), ["added o3"]);
}

#[test]
fn a_subscription_granted_as_a_reference_is_read_for_its_token_before_the_listing() {
    for is_shown in [true, false] {
        let mut client = Client::new(Store::new(), Policy::new());
        let request = client.request();
        let created = client.store.send(&request);
        let url = created.headers()["location"].to_str().unwrap();
        let body = format!(r#"{{"resourceReference": {{"resourceURL": "{url}"}}}}"#);
        let reference = http::Response::builder().status(201).header("location", url).body(body.into()).unwrap();
        assert_eq!(client.receive(reference).unwrap(), ["cleared"]);

        let request = client.request();
        assert_eq!(format!("{} {}", request.method(), request.uri()), format!("GET {url}"));
        let response = if is_shown { client.store.send(&request) } else { status(405) };
        client.receive(response).unwrap();
        assert_eq!(client.run(), ["changed f1", "f1 at "]);
        assert!(client.sync.is_synchronized());
        client.restart();
        assert_eq!(client.run().is_empty(), is_shown);
    }
}
