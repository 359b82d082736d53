//! The channel's engine with the real engines of other APIs as its sources.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

use std::time::Duration;

use omarest_channel::engine::{Caller, Engine};
use omarest_channel::operations::{ChannelResource, CreateChannel, DeleteChannel, Poll};
use omarest_channel::rules::{ChannelEngine, MemoryServer, Policy};
use omarest_channel::store::testing::Flaky;
use omarest_channel::store::{MemoryStore, Store};
use omarest_channel::{ChannelType, NotificationChannel, NotificationList};
use omarest_chat::operations::*;
use omarest_chat::rules::ChatEngine;
use omarest_chat::*;
use omarest_nms::rules::NmsEngine;
use omarest_nms::{self as nms, BoxId, Folder, NmsEventList, NmsSubscription};

const ADA: &str = "tel:+19585550100";
const BOB: &str = "tel:+19585550101";
const NOW: Timestamp = Timestamp::UNIX_EPOCH;

fn server() -> Server {
    Server::new("https://example.com/api").unwrap()
}

fn memory() -> MemoryServer {
    let engine = ChannelEngine::new(server()).with_source(ChatEngine::new(server()));
    MemoryServer::new(engine.with_source(NmsEngine::new(server())))
}

fn send<O: Operation>(memory: &mut MemoryServer, operation: O) -> O::Response {
    O::read_response(memory.handle_http(&operation.to_http(&server()).unwrap(), NOW)).unwrap()
}

fn create(user: &str) -> CreateChannel {
    CreateChannel::new(user, NotificationChannel::new(ChannelType::LongPolling))
}

fn subscribe(user: &str, channel: &NotificationChannel, format: Format) -> CreateSubscription {
    let callback = channel.callback_reference().unwrap().with_notification_format(format);
    CreateSubscription::new(user, ChatNotificationSubscription::new(callback))
}

fn listen(memory: &mut MemoryServer, user: &str, format: Format) -> NotificationChannel {
    let channel = send(memory, create(user)).resource.unwrap();
    send(memory, subscribe(user, &channel, format));
    channel
}

fn poll(channel: &NotificationChannel, format: Format) -> http::Request<Vec<u8>> {
    Poll::new(channel.channel_url().unwrap()).to_http(&server().with_format(format)).unwrap()
}

/// Each message's text and each report's status, read strictly.
fn gist(response: &http::Response<Vec<u8>>) -> Vec<String> {
    let list: NotificationList<Notification> =
        codec::ReadOptions::new().with_strict(true).read(response.body()).unwrap();
    let gist = |notification: &Notification| match notification {
        Notification::Message(ChatMessageNotification { content: IncomingContent::Text(it), .. }) => it.text.clone(),
        Notification::MessageStatus(report) => report.status.to_string(),
        other => panic!("{other:?}"),
    };
    list.known().map(gist).collect()
}

fn hear(memory: &mut MemoryServer, channel: &NotificationChannel) -> Vec<String> {
    gist(&memory.handle_http(&poll(channel, Format::Xml), NOW))
}

fn tracked(text: &str) -> SendMessage {
    SendMessage::adhoc(ADA, BOB, ChatMessage::new(text).with_report_request([MessageStatus::Delivered]))
}

#[test]
fn a_message_is_delivered_when_a_poll_takes_it_and_can_be_revoked_until_then() {
    let memory = &mut memory();
    let [ada, bob] = [ADA, BOB].map(|user| listen(memory, user, Format::Xml));
    let [oops, hello] =
        ["oops", "hello"].map(|text| MessageResource::from_url(send(memory, tracked(text)).location).unwrap());
    assert_eq!(send(memory, GetMessageStatus::new(hello.clone())).status, MessageStatus::Sent);
    send(memory, SetMessageStatus::new(oops, MessageStatusReport::new(MessageStatus::RevokeRequested)));
    assert_eq!(hear(memory, &ada), ["Revoked"]);

    assert_eq!(hear(memory, &bob), ["hello"]);
    assert_eq!(send(memory, GetMessageStatus::new(hello)).status, MessageStatus::Delivered);
    assert_eq!(hear(memory, &ada), ["Delivered"]);
    assert!(memory.take_posts().is_empty());
}

#[test]
fn a_message_in_a_channel_that_ends_reaches_the_next_one() {
    let memory = &mut memory();
    let first = listen(memory, BOB, Format::Xml);
    send(memory, tracked("one"));
    send(memory, DeleteChannel::new(BOB, ChannelResource::from_url(first.resource_url.unwrap()).unwrap().channel_id));
    send(memory, tracked("two"));
    let second = listen(memory, BOB, Format::Xml);
    assert_eq!(hear(memory, &second), ["one", "two"]);
}

#[test]
fn a_poll_gets_its_own_format_whatever_the_subscription_asked_for() {
    use Format::{Json, Xml};
    let text = " <a> &\r\n";
    for (subscribed, polled) in [(Xml, Json), (Json, Xml), (Json, Json), (Xml, Xml)] {
        let memory = &mut memory();
        let channel = listen(memory, BOB, subscribed);
        for _ in 0..2 {
            memory.handle_http(&tracked(text).to_http(&server().with_format(Json)).unwrap(), NOW);
        }
        let response = memory.handle_http(&poll(&channel, polled), NOW);
        assert_eq!((Format::detect(response.body()), gist(&response)), (Some(polled), vec![text.to_owned(); 2]));
    }
}

#[test]
fn one_channel_carries_chat_and_a_mailboxs_events_in_either_format() {
    #[derive(Debug, Document)]
    enum Carried {
        Chat(Notification),
        Store(NmsEventList),
    }
    for (subscribed, polled) in [(Format::Xml, Format::Json), (Format::Json, Format::Xml)] {
        let (memory, mailbox) = (&mut memory(), BoxId::new("base", BOB));
        let channel = listen(memory, BOB, subscribed);
        let callback = channel.callback_reference().unwrap().with_notification_format(subscribed);
        send(memory, nms::operations::CreateSubscription::new(&mailbox, NmsSubscription::new(callback)));
        let folder = |name| Folder::new().with_parent(nms::Path::root()).with_name(name);
        send(memory, nms::operations::CreateFolder::new(&mailbox, folder("a")));
        send(memory, tracked("hello"));
        send(memory, nms::operations::CreateFolder::new(&mailbox, folder("b")));

        let response = memory.handle_http(&poll(&channel, polled), NOW);
        assert_eq!(Format::detect(response.body()), Some(polled));
        let list: NotificationList<Carried> =
            codec::ReadOptions::new().with_strict(true).read(response.body()).unwrap();
        let known: Vec<&Carried> = list.known().collect();
        let [Carried::Store(first), Carried::Chat(_), Carried::Store(second)] = known[..] else { panic!("{list:?}") };
        assert_eq!([first.index, second.index], [Some(1), Some(2)]);
    }
}

#[test]
fn on_a_failing_store_each_message_arrives_once_and_in_order_and_is_reported_once() {
    for seed in 0..std::env::var("SEEDS").map_or(20, |seeds| seeds.parse().unwrap()) {
        let (store, mut random) = (Flaky::new(MemoryStore::new(), seed), fastrand::Rng::with_seed(seed));
        let (chat, mut policy) = (ChatEngine::new(server()), Policy::new());
        policy.max_queued = 3;
        let channels = ChannelEngine::new(server()).with_policy(policy).with_source(chat.clone());
        let serve = |engine: &dyn Engine, request: http::Request<Vec<u8>>, now| {
            let mut attempts = std::iter::repeat_with(|| {
                engine
                    .serve(&store, &request.clone().map(Into::into), &Caller::anyone(), now, &mut || fastrand::u128(..))
            });
            attempts.find(|response| response.status() != 503).unwrap()
        };
        fastrand::seed(seed);
        let listeners = [ADA, BOB].map(|user| {
            let created = serve(&channels, create(user).to_http(&server()).unwrap(), NOW);
            let channel = CreateChannel::read_response(created).unwrap().resource.unwrap();
            serve(&chat, subscribe(user, &channel, Format::Json).to_http(&server()).unwrap(), NOW);
            channel
        });

        let texts: Vec<String> = (0..10).map(|number| number.to_string()).collect();
        let mut heard = [Vec::new(), Vec::new()];
        for turn in 0..4_000 {
            // Faults in a row lengthen the pauses between attempts, so a few seeds need longer.
            if turn >= 400 && heard[0].len() >= texts.len() {
                break;
            }
            let (now, ids) = (NOW.saturating_add(Duration::from_secs(turn as u64 * 2)), &mut || fastrand::u128(..));
            if let Some(text) = texts.get(turn) {
                assert_eq!(serve(&chat, tracked(text).to_http(&server()).unwrap(), now).status(), 201);
            }
            for dispatch in store.transact(|tx| chat.advance(tx, 9, now, ids)).map_or(Vec::new(), |it| it.dispatches) {
                // A failure here is a worker that has crashed, and whose lease must lapse.
                _ = store.transact(|tx| channels.accept(tx, &chat, &dispatch, now, ids));
            }
            if let Some(channel) = listeners.get(random.usize(..8)) {
                let list = gist(&serve(&channels, poll(channel, Format::Json), now));
                heard[usize::from(*channel == listeners[1])].extend(list);
            }
            assert!(heard[0].len() <= heard[1].len(), "seed {seed}: a report came before its message");
        }
        assert_eq!(heard, [vec!["Delivered".to_owned(); 10], texts], "seed {seed}");
    }
}
