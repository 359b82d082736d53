//! Channels, their lifetimes and their rows.

use std::time::Duration;

use omarest_channel::engine::Caller;
use omarest_channel::operations::*;
use omarest_channel::rules::Policy;
use omarest_channel::store::testing::Counting;
use omarest_channel::store::{Bytes, MemoryStore, Store, StoreError, StoreErrorKind};
use omarest_channel::*;
use serde_json::json;

use crate::host::*;

const BOB: &str = "tel:+19585550101";

fn plain() -> NotificationChannel {
    NotificationChannel::new(ChannelType::LongPolling)
}

#[test]
fn a_channel_gets_what_the_policy_grants_and_urls_from_the_hosts_ids() {
    let mut host = host(|_| ());
    let granted = host.create(polling(500, 900).with_channel_lifetime(999_999).with_application_tag("bot"));
    let base = "https://example.com/api/notificationchannel/v1";
    let url = format!("{base}/tel%3A%2B19585550100/channels/{:032x}", 1);
    let mut expected = polling(100, 30).with_channel_lifetime(86_400).with_application_tag("bot");
    expected.channel_data.as_mut().unwrap().channel_url = Some(format!("{url}/notifications").into());
    assert_eq!(granted, expected.with_callback_url(format!("{base}/callbacks/{:032x}", 2)).with_resource_url(url));

    let default = host.create(plain());
    let data = default.channel_data.clone().unwrap();
    assert_eq!([default.channel_lifetime, data.max_notifications, data.max_wait_time], [7200, 100, 0].map(Some));
    let listed = host.send(ListChannels::new("tel:+1-958-555-0100")).unwrap().notification_channel;
    assert_eq!((listed.len(), host.send(ListChannels::new(BOB)).unwrap().notification_channel.len()), (2, 0));
    assert_eq!(host.send(GetChannel::new(ADA, resource(&granted).channel_id)), Ok(granted));
}

#[test]
fn a_channels_unknown_members_come_back_as_they_were_sent() {
    let (mut host, mut wish) = (host(|_| ()), plain());
    wish.extensions.push(codec::Node::attribute("tier", "gold").with_namespace("urn:vendor"));
    let create = Operation::to_http(&CreateChannel::new(ADA, wish.clone()), &server().with_format(Format::Xml));
    assert_eq!(NotificationChannel::from_xml(host.serve(create.unwrap()).body()).unwrap().extensions, wish.extensions);
}

#[test]
fn what_cannot_be_granted_is_refused_and_leaves_no_row() {
    let mut host = host(|_| ());
    for (channel, status) in [
        (NotificationChannel::new(ChannelType::OmaPush), 403),
        (plain().with_channel_lifetime(-1), 400),
        (polling(-1, 0), 400),
        (polling(1, -1), 400),
        (plain().with_application_tag("x".repeat(5000)), 400),
    ] {
        assert_eq!(host.send(CreateChannel::new(ADA, channel)).err(), Some(status));
    }
    assert!(host.store.rows().is_empty());
}

#[test]
fn a_channel_that_xml_cannot_hold_is_refused() {
    let mut host = host(|_| ());
    for members in [r#""applicationTag": "\u0002""#, r#""not a name": 1"#] {
        let json = format!(r#"{{"notificationChannel": {{"channelType": "LongPolling", {members}}}}}"#);
        let server = server().with_format(Format::Json);
        let request = CreateChannel::new(ADA, NotificationChannel::from_json(json).unwrap()).to_http(&server);
        assert_eq!(host.serve(request.unwrap()).status(), 400);
    }
    assert!(host.store.rows().is_empty());
}

#[test]
fn a_correlator_creates_once_and_a_user_has_only_so_many_channels() {
    let mut host = host(|policy| policy.max_channels = 3);
    let create = |user, correlator| CreateChannel::new(user, plain().with_client_correlator(correlator));
    let first = host.send(create(ADA, "c")).unwrap();
    assert!(
        [create(ADA, ""), create(ADA, ""), create(BOB, "c")].into_iter().all(|it| !host.send(it).unwrap().is_repeat)
    );
    let again = host.send(create(ADA, "c")).unwrap();
    assert!(again.is_repeat && again.resource == first.resource);
    assert_eq!(host.send(CreateChannel::new(ADA, polling(1, 1).with_client_correlator("c"))).err(), Some(409));
    assert_eq!(host.send(create(ADA, "d")).err(), Some(403));

    // No timer has fired.
    assert!(!host.at(7200).send(create(ADA, "c")).unwrap().is_repeat);
    assert_eq!(own_rows(&host.store), 2 * 3);
}

#[test]
fn a_channel_lasts_from_its_last_refresh_or_poll_however_late_the_timers_are() {
    for has_worker in [false, true] {
        let mut host = host(|_| ());
        let channel = host.create(plain().with_channel_lifetime(100));
        let id = resource(&channel).channel_id;
        let left = |host: &mut Host, seconds| {
            host.at(seconds);
            has_worker.then(|| host.finish_work());
            host.send(GetLifetime::new(ADA, &id)).map(|lifetime| lifetime.channel_lifetime.unwrap())
        };
        assert_eq!(left(&mut host, 40), Ok(60));
        assert_eq!(host.send(SetLifetime::new(ADA, &id, 200)), Ok(200.into()));
        assert_eq!(left(&mut host, 230), Ok(10));
        host.post(&channel, note("a"));
        host.poll(&channel, None);
        assert_eq!([left(&mut host, 429), left(&mut host, 430)], [Ok(1), Err(404)]);
        assert_eq!((host.post(&channel, note("b")), host.poll(&channel, None).status().as_u16()), (404, 404));
        assert_eq!(host.store.rows().is_empty(), has_worker);
    }
}

#[test]
fn a_token_reaches_only_its_owners_channels_within_its_scopes_and_a_callback_needs_none() {
    let mut host = host(|_| ());
    host.caller = Caller::user(ADA);
    let create = CreateChannel::new(Address::auth(), plain());
    let created = host.store.transact(|tx| host.engine.handle(tx, &create, &host.caller, host.now, &mut host.ids));
    let channel = created.unwrap().unwrap().resource.unwrap();
    let id = resource(&channel).channel_id;

    host.caller = Caller::user(BOB);
    assert_eq!(
        [host.send(DeleteChannel::new(ADA, &id)), host.send(DeleteChannel::new(BOB, &id))],
        [Err(403), Err(404)]
    );
    assert_eq!((host.poll(&channel, None).status().as_u16(), host.post(&channel, note("a"))), (403, 204));
    host.caller = Caller::user(ADA).with_scopes(scopes::WEBSOCKETS);
    assert_eq!(host.poll(&channel, None).status(), 403);
    host.caller = Caller::user(ADA).with_scopes(scopes::LONG_POLL);
    assert_eq!(texts(host.poll(&channel, None).body()), ["a"]);

    let is_callback = |url: &AnyUri| host.engine.is_callback(&http::Request::post(url.as_str()).body(()).unwrap());
    assert!(is_callback(channel.callback_url.as_ref().unwrap()) && !is_callback(channel.channel_url().unwrap()));
    assert!(!is_callback(&ChannelsResource::new("callbacks").url(&server())));
}

#[test]
fn a_request_touches_the_same_at_any_length_of_queue_and_no_row_of_another_user() {
    let mut host = Host::new(Counting::new(MemoryStore::new()), |policy| policy.max_queued = 9_999);
    let [short, long] = [(ADA, 20), (BOB, 2_000)].map(|(user, waiting)| {
        let channel = host.send(CreateChannel::new(user, polling(10, 0))).unwrap().resource.unwrap();
        (0..waiting).for_each(|_| assert_eq!(host.post(&channel, note("a")), 204));
        let all = host.store.take_usage().keys_written;
        host.post(&channel, note("a"));
        host.poll(&channel, None);
        (all, host.store.take_usage())
    });
    assert!(short.0.is_disjoint(&long.0) && short.1.keys_written.is_disjoint(&long.1.keys_written));
    assert_eq!((short.1.rows_read, short.1.keys_written.len()), (long.1.rows_read, long.1.keys_written.len()));
}

/// A channel with a POSTed notification, a source's letter, and a poll that waits for a third.
fn busy_host() -> (Host, NotificationChannel) {
    let mut host = host(|_| ());
    let channel = host.create(polling(3, 5).with_client_correlator("c"));
    host.post(&channel, note("a"));
    host.tell(Some(&channel), "b");
    host.finish_work();
    host.poll(&channel, None);
    (host, channel)
}

#[test]
fn a_row_from_a_later_release_is_a_503_and_is_never_overwritten() {
    for table in ["channel.head", "channel.callback", "channel.item"] {
        let (mut host, channel) = busy_host();
        let later = |(key, value): (Bytes, Bytes)| match key.starts_with(table.as_bytes()) {
            true => (key, Bytes::from([&[2], &value[1..]].concat())),
            false => (key, value),
        };
        host.store = host.store.rows().into_iter().map(later).collect();
        let before = host.store.rows();
        let response = match table {
            "channel.callback" => {
                host.serve(http::Request::post(channel.callback_url.as_ref().unwrap().as_str()).body("").unwrap())
            }
            _ => host.poll(&channel, None),
        };
        assert_eq!(response.status(), 503, "{table}");
        assert_eq!(response.extensions().get::<StoreError>().unwrap().kind(), StoreErrorKind::LaterVersion);
        assert_eq!(host.send(DeleteChannel::new(ADA, resource(&channel).channel_id)), Err(503), "{table}");
        assert_eq!(host.store.rows(), before);
    }
}

#[test]
fn version_1_rows_open_whole() {
    let (mut host, channel) = busy_host();
    // Each character of the fixture is one byte.
    let bytes = |text: String| text.chars().map(|byte| u8::try_from(byte).unwrap()).collect::<Bytes>();
    let rows: Vec<(String, String)> = serde_json::from_str(include_str!("../fixtures/engine-rows-v1.json")).unwrap();
    host.store = rows.into_iter().map(|(key, value)| (bytes(key), bytes(value))).collect();

    assert_eq!(host.send(GetChannel::new(ADA, resource(&channel).channel_id)).as_ref(), Ok(&channel));
    host.post(&channel, note("c"));
    assert_eq!(texts(host.poll(&channel, None).body()), ["a", "b", "c"]);
    host.at(7200).finish_work();
    assert_eq!((fates(&host.store, "b"), own_rows(&host.store)), ("LHT".into(), 0));
}

#[test]
fn a_policy_takes_seconds_and_defaults_and_refuses_unknown_fields() {
    let mut expected = Policy::new();
    (expected.poll_timeout, expected.max_queued) = (Duration::from_millis(1500), 7);
    let read = serde_json::from_value::<Policy>;
    assert_eq!(read(json!({"poll_timeout": 1.5, "max_queued": 7})).unwrap(), expected);
    assert_eq!(read(json!(expected)).unwrap(), expected);
    assert!(read(json!({"max_queue": 7})).unwrap_err().to_string().contains("max_queue"));
}
