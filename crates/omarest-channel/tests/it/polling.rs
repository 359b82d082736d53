//! Long polling, and the two ways into a channel's queue.

use omarest_channel::engine::Engine;
use omarest_channel::operations::{DeleteChannel, Poll};
use omarest_channel::rules::{ChannelEngine, MemoryServer};
use omarest_channel::store::testing::Counting;
use omarest_channel::store::{MemoryStore, Store};
use omarest_channel::*;

use crate::host::*;

const XML: &str = r#"<?xml version="1.0"?><w:weatherNotification xmlns:w="urn:weather"><text> a&amp;b </text><link rel="r"/></w:weatherNotification>"#;

/// The example of 5.3.6, with a host that asks again only when it is signalled or the time is up.
#[test]
fn a_poll_is_answered_when_the_list_is_full_the_first_has_waited_or_the_poll_times_out() {
    let mut host = Host::new(Counting::new(MemoryStore::new()), |it| it.poll_timeout = it.poll_timeout * 3 / 2);
    let channel = host.create(polling(3, 5));
    let events = [(55, "A"), (56, "B"), (58, "C"), (70, "D"), (118, "E")];
    let (mut wait, mut until, mut answers) = (None::<store::Wait>, 0, Vec::new());
    for second in 0..=120 {
        host.at(second).store.take_usage();
        events.iter().filter(|(at, _)| *at == second).for_each(|(_, text)| _ = host.post(&channel, note(text)));
        let signals = host.store.take_usage().signals;
        while wait.as_ref().is_none_or(|wait| second == until || signals.contains(wait.topic())) {
            let response = host.poll(&channel, wait.as_ref());
            wait = wait_of(&response);
            if let Some(wait) = &wait {
                until = second + wait.timeout().as_secs();
                break;
            }
            answers.push(format!("{second}: {}", texts(response.body()).concat()));
        }
    }
    assert_eq!(answers, ["45: ", "58: ABC", "75: D", "120: E"]);
}

#[test]
fn a_second_poll_replaces_the_first_and_a_deletion_ends_the_second() {
    let mut host = Host::new(Counting::new(MemoryStore::new()), |_| ());
    let channel = host.create(polling(1, 0));
    let first = wait_of(&host.poll(&channel, None)).unwrap();
    assert!(host.store.take_usage().signals.is_empty());
    let second = wait_of(&host.poll(&channel, None)).unwrap();
    assert!(host.store.take_usage().signals.contains(first.topic()));
    host.poll(&channel, Some(&second));
    assert!(host.store.take_usage().keys_written.is_empty());

    host.post(&channel, note("a"));
    let replaced = host.poll(&channel, Some(&first));
    assert!(replaced.status() == 409 && String::from_utf8_lossy(replaced.body()).contains("SVC1012"));
    host.store.take_usage();
    host.send(DeleteChannel::new(ADA, resource(&channel).channel_id)).unwrap();
    assert!(host.store.take_usage().signals.contains(second.topic()));
    assert_eq!(host.poll(&channel, Some(&second)).status(), 404);
}

#[test]
fn a_channel_outlasts_a_poll_that_is_longer_than_its_lifetime() {
    let mut host = host(|_| ());
    let channel = host.create(polling(1, 0).with_channel_lifetime(2));
    let wait = wait_of(&host.poll(&channel, None));
    host.at(29).finish_work();
    assert_eq!(host.at(30).poll(&channel, wait.as_ref()).status(), 200);
    assert_eq!(host.at(32).poll(&channel, None).status(), 404);
}

#[test]
fn a_list_is_in_the_polls_format_unless_a_notification_would_lose_by_it() {
    let mut host = host(|_| ());
    let channel = host.create(polling(9, 0));
    let poll = |host: &mut Host, format| {
        let request = Poll::new(channel.channel_url().unwrap()).to_http(&server().with_format(format)).unwrap();
        let response = host.serve(request);
        let format = Format::detect(response.body()).unwrap();
        assert!(response.headers()["content-type"].to_str().unwrap().starts_with(format.media_type()));
        (format, texts(response.body()).join("|"), response.into_body())
    };
    let fill = |host: &mut Host| [XML, XML, &note("c"), XML].map(|body| host.post(&channel, body.to_owned()));
    assert_eq!(fill(&mut host), [204; 4]);
    let (format, all, _) = poll(&mut host, Format::Json);
    assert_eq!((format, &*all), (Format::Json, " a&b | a&b |c| a&b "));

    fill(&mut host);
    let [first, second, third] = [(); 3].map(|()| poll(&mut host, Format::Xml));
    assert_eq!([first.0, second.0, third.0], [Format::Xml, Format::Json, Format::Xml]);
    assert_eq!([first.1, second.1, third.1], [" a&b | a&b ", "c", " a&b "]);
    let entry = Entry::Unknown(codec::Tree::from_xml(XML).unwrap().root().unwrap().clone());
    let list = NotificationList::<ConnAck>::new().with_entries([entry]);
    assert_eq!(third.2, list.to_xml().unwrap().into_bytes());
}

#[test]
fn a_callback_refuses_what_could_spoil_a_list() {
    let mut host = host(|policy| policy.max_queued_bytes = 2_000);
    let channel = host.create(polling(9, 0));
    let before = host.store.rows();
    let depth = codec::Limits::new().depth();
    let deep = format!("{}{}", "<a>".repeat(depth), "</a>".repeat(depth));
    for body in ["", "<a>", "{}", r#"{"a":1,"b":2}"#, r#"{"ncListComplete":"x"}"#, r#"{"$t":"x"}"#, "text", &deep] {
        assert!([400, 413, 415].contains(&host.post(&channel, body.to_owned())), "{body}");
    }
    assert_eq!(host.post(&channel, note(&"x".repeat(2_000))), 413);
    for url in [channel.callback_url.as_ref(), channel.channel_url()] {
        let response = host.serve(http::Request::get(url.unwrap().as_str()).body("").unwrap());
        assert!(response.status() == 405 && response.headers()["allow"] == "POST");
    }
    assert_eq!(host.store.rows(), before);
}

#[test]
fn a_full_queue_has_senders_try_again_and_a_list_stays_small() {
    let mut host = host(|policy| (policy.max_queued, policy.max_queued_bytes) = (3, 1_200_000));
    let (channel, large) = (host.create(polling(9, 0)), "x".repeat(600_000));
    assert_eq!([&large, &large, "a"].map(|text| host.post(&channel, note(text))), [204, 204, 503]);
    assert_eq!([(); 2].map(|()| texts(host.poll(&channel, None).body()).len()), [1, 1]);

    assert_eq!(["a", "b", "c", "d"].map(|text| host.post(&channel, note(text))), [204, 204, 204, 503]);
    host.tell(Some(&channel), "e");
    host.finish_work();
    assert_eq!(texts(host.poll(&channel, None).body()), ["a", "b", "c"]);
    host.at(1).finish_work();
    assert_eq!((texts(host.poll(&channel, None).body()), fates(&host.store, "e")), (vec!["e".into()], "LFLHT".into()));
}

#[test]
fn a_letter_is_taken_only_by_a_poll_and_can_be_revoked_until_then() {
    let mut host = host(|_| ());
    let channel = host.create(polling(1, 0));
    let revoked: Vec<_> = (0..70).map(|number| number.to_string()).collect();
    revoked.iter().map(String::as_str).chain(["a", "b"]).for_each(|text| _ = host.tell(Some(&channel), text));
    host.finish_work();
    revoked.iter().for_each(|text| _ = host.tell(None, text));

    let wait = wait_of(&host.poll(&channel, None)).unwrap();
    assert!(wait.timeout().is_zero());
    assert_eq!(texts(host.poll(&channel, Some(&wait)).body()), ["a"]);
    assert_eq!(["69", "a", "b"].map(|text| fates(&host.store, text)), ["LHD", "LHT", "LH"]);
}

#[test]
fn the_letters_of_a_channel_that_ends_are_dropped_a_few_at_a_time() {
    let mut host = host(|_| ());
    let channel = host.create(polling(1, 0));
    (0..100).for_each(|number| _ = host.tell(Some(&channel), &number.to_string()));
    host.finish_work();
    host.send(DeleteChannel::new(ADA, resource(&channel).channel_id)).unwrap();
    assert_eq!(["0", "99"].map(|text| fates(&host.store, text)), ["LHD", "LH"]);
    host.tell(Some(&channel), "late");
    host.at(1).finish_work();
    assert_eq!(["99", "late"].map(|text| fates(&host.store, text)), ["LHD", "LF"]);
    assert_eq!(own_rows(&host.store), 0);
}

#[test]
fn only_a_sources_dispatch_for_this_very_server_is_accepted() {
    let mut host = host(|_| ());
    let channel = host.create(polling(1, 0));
    let elsewhere = channel.callback_url.as_ref().unwrap().as_str().replace("example.com", "example.org");
    host.tell(Some(&channel.clone().with_callback_url(elsewhere)), "far");
    host.tell(Some(&channel), "near");
    let Host { engine, weather, store, now, ids, .. } = &mut host;
    let dispatches = store.transact(|tx| weather.advance(tx, 9, *now, ids)).unwrap().dispatches;
    let (near, far): (Vec<_>, Vec<_>) = dispatches.iter().partition(|dispatch| engine.is_local(dispatch));
    let mut accept =
        |engine: &ChannelEngine, it| store.transact(|tx| engine.accept(tx, weather, it, *now, ids)).unwrap();
    assert!(!accept(engine, far[0]) && !accept(&ChannelEngine::new(server()), near[0]));
    assert!(accept(engine, near[0]) && accept(engine, near[0]));
    assert_eq!([(); 2].map(|()| texts(host.poll(&channel, None).body()).concat()), ["near", ""]);
}

#[test]
fn the_server_in_memory_routes_to_sources_and_keeps_what_goes_elsewhere() {
    let (mut memory, now) = (MemoryServer::new(host(|_| ()).engine), Timestamp::UNIX_EPOCH);
    let create = operations::CreateChannel::new(ADA, polling(9, 0)).to_http(&server()).unwrap();
    let channel = NotificationChannel::from_json(memory.handle_http(&create, now).body()).unwrap();
    for url in [channel.callback_url.as_ref().unwrap().as_str(), "https://example.org/hook"] {
        memory.handle_http(&http::Request::post("/api/weather/v1").body(format!("{url} rain")).unwrap(), now);
    }
    let poll = Poll::new(channel.channel_url().unwrap()).to_http(&server()).unwrap();
    assert_eq!(texts(memory.handle_http(&poll, now).body()), ["rain"]);
    assert_eq!(
        memory.take_posts().iter().map(|post| post.uri().to_string()).collect::<Vec<_>>(),
        ["https://example.org/hook"]
    );
    assert_eq!(memory.advance(now).unwrap(), Timestamp::from_unix_seconds(7200));
}

#[test]
fn a_letter_follows_soon_after_a_poll_however_long_the_channel_was_full() {
    let mut host = host(|policy| policy.max_queued = 1);
    let channel = host.create(polling(9, 0));
    ["a", "b"].iter().for_each(|text| _ = host.tell(Some(&channel), text));
    (0..=40).for_each(|second| host.at(second).finish_work());
    assert_eq!(texts(host.poll(&channel, None).body()), ["a"]);
    host.at(41).finish_work();
    assert_eq!(texts(host.poll(&channel, None).body()), ["b"]);
}
