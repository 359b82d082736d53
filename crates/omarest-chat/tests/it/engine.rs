//! The engine's rows: what they cost, what they hold, and that they open.

use std::time::Duration;

use omarest_chat::common::bytes::Bytes;
use omarest_chat::common::{Delivery, Link};
use omarest_chat::engine::{Caller, Dispatch, Engine, OutboxPolicy};
use omarest_chat::operations::*;
use omarest_chat::rules::{ChatEngine, Policy, ServiceOperation};
use omarest_chat::store::testing::{Counting, Usage};
use omarest_chat::store::{MemoryStore, Store, StoreError, StoreErrorKind};
use omarest_chat::*;

use crate::world::*;

struct Host<S> {
    engine: ChatEngine,
    store: S,
    now: Timestamp,
    ids: Box<dyn FnMut() -> u128>,
}

impl<S: Store> Host<S> {
    fn new(store: S, policy: Policy) -> Self {
        let mut ids = 1..;
        let engine = ChatEngine::new(server()).with_policy(policy);
        Self { engine, store, now: start(), ids: Box::new(move || ids.next().unwrap()) }
    }

    fn ask<O: ServiceOperation>(&mut self, operation: O) -> Result<O::Response, Refusal> {
        let caller = Caller::anyone();
        self.store.transact(|tx| self.engine.handle(tx, &operation, &caller, self.now, &mut self.ids)).unwrap()
    }

    fn call<O: ServiceOperation>(&mut self, operation: O) -> O::Response {
        self.ask(operation).unwrap()
    }

    fn send(&mut self, from: &str, to: &str, message: impl Into<OutgoingMessage>) -> MessageResource {
        MessageResource::from_url(self.call(SendMessage::adhoc(from, to, message)).location).unwrap()
    }

    fn lease(&mut self) -> Vec<Dispatch> {
        self.store.transact(|tx| self.engine.advance(tx, 99, self.now, &mut self.ids)).unwrap().dispatches
    }

    fn settle(&mut self, dispatch: &Dispatch, was_taken: bool) {
        self.store.transact(|tx| self.engine.settle(tx, dispatch, was_taken, self.now, &mut self.ids)).unwrap();
    }

    fn deliver_all(&mut self) -> Vec<Notification> {
        let mut taken = Vec::new();
        while let dispatches @ [_, ..] = &self.lease()[..] {
            dispatches.iter().for_each(|dispatch| self.settle(dispatch, true));
            taken.extend(dispatches.iter().map(|dispatch| Notification::from_http(dispatch.request()).unwrap()));
        }
        taken
    }

    fn wait(&mut self, seconds: u64) {
        self.now = self.now.saturating_add(Duration::from_secs(seconds));
    }
}

fn picture(bytes: usize) -> OutgoingMessage {
    let thumbnail = ThumbnailInfo::new("image/gif", Link::new(rel::THUMBNAIL, "cid:small"));
    let attachment =
        AttachmentInfo::new("image/png", Link::new(rel::ATTACHMENT, "cid:large")).with_thumbnail(thumbnail);
    OutgoingMessage::new(OutgoingMultimediaChatMessage::new().with_attachment(attachment)).with_attachments([
        Part::new("image/png", vec![b'p'; bytes]).with_content_id("large"),
        Part::new("image/gif", "GIF").with_content_id("small"),
    ])
}

/// Bob takes nothing meanwhile, so his queue and his waiting messages grow with Alice's history. The first 2,000
/// messages are sent, which would show a row that grows. To save time the rest are copies of one's rows under other ids.
#[test]
fn a_request_touches_no_more_at_100_000_messages_than_at_1_000() {
    let mut host = Host::new(Counting::new(MemoryStore::new()), Policy::new().with_max_waiting_messages(usize::MAX));
    let mut outbox = OutboxPolicy::new();
    outbox.max_queued = usize::MAX;
    host.engine = host.engine.with_outbox_policy(outbox);
    host.call(CreateSubscription::new(BOB, subscription(BOB)));
    let group = GroupResource::from_url(host.call(CreateGroup::new(ALICE, group_of(&[CAROL]))).location).unwrap();

    let mut costs = |copies: usize| -> Vec<Usage> {
        let id = (0..1_000).map(|_| host.send(ALICE, BOB, "hi")).last().unwrap().message_id;
        for key in host.store.take_usage().keys_written {
            let Some(at) = key.windows(id.len()).position(|part| part == id.as_bytes()) else { continue };
            let value = host.store.transact(|tx| tx.get(&key)).unwrap().unwrap();
            for copy in 0..copies {
                let key = [&key[..at], format!("copy{copy}").as_bytes(), &key[at + id.len()..]].concat();
                host.store.transact(|tx| tx.put(&key, value.clone())).unwrap();
            }
        }
        host.store.take_usage();
        let message = host.send(ALICE, BOB, "hi");
        let mut costs = vec![host.store.take_usage()];
        let steps: [&dyn Fn(&mut Host<_>); 5] = [
            &|host| drop(host.call(GetMessageStatus::new(&message))),
            &|host| drop(host.call(SendGroupMessage::new(&group, "hi"))),
            &|host| assert_eq!(host.call(ListGroups::new(ALICE)).group_chat_session_information.len(), 1),
            &|host| assert_eq!(host.call(ListSubscriptions::new(BOB)).chat_notification_subscription.len(), 1),
            &|host| {
                let [dispatch] = &host.lease()[..] else { panic!() };
                host.settle(dispatch, true);
            },
        ];
        for step in steps {
            step(&mut host);
            costs.push(host.store.take_usage());
        }
        costs
    };
    for (few, many) in costs(0).into_iter().zip(costs(98_000)) {
        let rows = |usage: &Usage| (usage.reads, usage.rows_read, usage.keys_written.len());
        assert_eq!(rows(&many), rows(&few));
        // A few counters have more digits.
        assert!(many.bytes_read <= few.bytes_read + 16, "{few:?} {many:?}");
        assert!(many.bytes_written <= few.bytes_written + 16, "{few:?} {many:?}");
    }
}

#[test]
fn unrelated_users_write_no_common_row_and_reading_writes_none() {
    let mut host = Host::new(Counting::new(MemoryStore::new()), Policy::new());
    let [ours, theirs] = [(ALICE, BOB), (CAROL, DAVE)].map(|(user, other)| {
        host.call(CreateSubscription::new(other, subscription(other).with_client_correlator("c")));
        let information = ChatSessionInformation::new(user, other).with_client_correlator("c");
        let invite = CreateSession::invite(information.with_anonymization(AnonymizationFlag::UseToken));
        let session = SessionResource::from_url(host.call(invite).location).unwrap();
        host.call(CreateGroup::new(user, group_of(&[other]).with_client_correlator("c")));
        let message = host.send(user, other, picture(9));
        assert_eq!(host.deliver_all().len(), 3);
        let written = host.store.take_usage().keys_written;

        host.call(GetSession::on(session));
        host.call(GetMessageStatus::new(&message));
        host.call(GetAttachment::new(&message, "1"));
        host.call(ListGroups::new(other));
        host.call(ListSubscriptions::new(other));
        assert_eq!(host.store.take_usage().keys_written, [].into());
        written
    });
    assert_eq!(ours.intersection(&theirs).count(), 0, "{:?}", ours.intersection(&theirs));
}

#[test]
fn media_is_touched_only_to_store_and_to_fetch_it() {
    let mut host = Host::new(Counting::new(MemoryStore::new()), Policy::new());
    host.call(CreateSubscription::new(BOB, subscription(BOB)));
    let message = host.send(ALICE, BOB, picture(1 << 20));
    assert!(host.store.take_usage().bytes_written < (1 << 20) + 10_000);
    host.deliver_all();
    host.call(GetMessageStatus::new(&message));
    assert_eq!(host.call(GetAttachment::new(&message, "2")).content().unwrap(), "GIF");
    host.wait(24 * 3600);
    host.lease();
    let usage = host.store.take_usage();
    assert!(usage.bytes_read + usage.bytes_written < 20_000, "{usage:?}");
}

/// Leaves a row in every table but the backlog's, and a letter of every kind for Bob.
fn busy() -> Host<MemoryStore> {
    let mut host = Host::new(MemoryStore::new(), Policy::new().with_buffer_during_setup(true));
    let (owner, list) = (DAVE, "sip:bots@example.com");
    host.store.transact(|tx| host.engine.set_list(tx, owner, list, [BOT], host.now, &mut host.ids)).unwrap();
    host.call(CreateSubscription::new(BOB, subscription(BOB)));
    host.call(CreateSubscription::new(CAROL, subscription(CAROL).with_duration(1)));

    let information = (ChatSessionInformation::new(ALICE, BOB).with_initial_message(tracked("first")))
        .with_anonymization(AnonymizationFlag::TokenLink)
        .with_client_correlator("c1");
    let session = SessionResource::from_url(host.call(CreateSession::invite(information)).location).unwrap();
    host.call(SendMessage::new(session, "held"));
    host.send(ALICE, BOB, picture(3));
    let id = GroupResource::from_url(host.call(CreateGroup::new(ALICE, group_of(&[BOB]))).location).unwrap().session_id;
    let own = ParticipantResource::new(GroupResource::new(BOB, &id), BOB);
    host.call(AcceptGroup::new(own, ParticipantStatus::Connected));
    host.call(SendGroupMessage::new(GroupResource::new(ALICE, id), "all"));
    host.call(set_status(SessionResource::adhoc(BOB, ALICE), "never", MessageStatus::RevokeRequested));
    host.wait(1);
    let progress = host.store.transact(|tx| host.engine.advance(tx, 0, host.now, &mut host.ids)).unwrap();
    assert!(progress.dispatches.is_empty());
    host
}

/// Takes all that [`busy`] left, and accepts its invitation.
fn hear_out(host: &mut Host<MemoryStore>) -> Vec<Notification> {
    let mut heard = host.deliver_all();
    let invitation = heard.iter().find_map(|heard| heard.links().href(rel::PARTICIPANT_SESSION_STATUS));
    let status = SessionStatusResource::from_url(invitation.unwrap()).unwrap();
    host.call(AcceptSession::on(status, ParticipantStatus::Connected));
    heard.extend(host.deliver_all());
    heard
}

#[test]
fn rows_hold_no_server_root_so_a_server_can_move() {
    let (mut here, mut moved) = (busy(), busy());
    assert!(!format!("{:?}", here.store.rows()).contains("chat.example"));
    moved.engine = ChatEngine::new(Server::new("http://moved.example").unwrap());
    let json = |host: &mut Host<MemoryStore>| hear_out(host).iter().map(Document::to_json).collect::<String>();
    assert_eq!(json(&mut moved), json(&mut here).replace(ROOT, "http://moved.example"));
}

fn stored(fixture: &str) -> MemoryStore {
    // Each character stands for the byte with its number.
    let bytes = |text: String| text.chars().map(|c| u8::try_from(c).unwrap()).collect::<Bytes>();
    let rows: Vec<(String, String)> = serde_json::from_str(fixture).unwrap();
    rows.into_iter().map(|(key, value)| (bytes(key), bytes(value))).collect()
}

#[test]
fn a_backlog_and_a_receipt_of_version_1_open_whole() {
    let mut host = with_small_queues(Policy::new());
    let invite = CreateSession::invite(ChatSessionInformation::new(CAROL, DAVE).with_client_correlator("c"));
    let id = SessionResource::from_url(host.call(invite.clone()).location).unwrap().session_id;
    host.call(DeleteSession::new(DAVE, CAROL, id));
    host.call(CreateSubscription::new(BOB, subscription(BOB)));
    (0..4).for_each(|number| drop(host.send(ALICE, BOB, number.to_string())));

    host.store = stored(include_str!("../fixtures/backlog-v1.json"));
    assert!(host.call(invite).is_repeat);
    assert_eq!(texts(&host.deliver_all()), "0123");
}

#[test]
fn rows_of_version_1_open_whole() {
    let mut host = busy();
    host.store = stored(include_str!("../fixtures/engine-v1.json"));

    let callback = |heard: &Notification| subscription(heard.callback_data().unwrap()).callback_reference;
    let heard = hear_out(&mut host).into_iter().map(|heard| summary(&Delivery::new(callback(&heard), heard)));
    let token = "sip:00000000000000000000000000000004@anonymous.invalid;user=rcstk";
    assert_eq!(
        heard.collect::<Vec<_>>(),
        [
            &format!("bob: invited by alice, {token}"),
            "carol: expired",
            "bob: media from alice",
            "bob: invited to alice Connected, bob Invited",
            "bob: bob Connected (you), alice Connected",
            "bob: all from alice",
            "bob: RevokeFailed",
            &format!("bob: held from alice, {token}"),
        ]
    );
    let picture = MessageResource::new(SessionResource::adhoc(BOB, ALICE), format!("{:032x}", 6));
    assert_eq!(host.call(GetAttachment::new(picture, "1")).content().unwrap(), "ppp");
    host.send(BOB, token, "the token routes");
    host.call(CreateSubscription::new(DAVE, subscription(DAVE).with_list_id("sip:bots@example.com")));

    host.wait(40 * 24 * 3600);
    host.deliver_all();
    let table = |(key, _): &(Bytes, Bytes)| key.split(|byte| *byte == 0).next().unwrap().escape_ascii().to_string();
    let left: Vec<String> = host.store.rows().iter().map(table).collect();
    assert_eq!(left, ["list", "listed", "member", "token", "token_user", "usage"].map(|name| format!("chat.{name}")));
}

#[test]
fn a_row_from_a_later_release_gives_503_and_is_left_as_it_is() {
    let mut host = busy();
    let later = |(key, value): (Bytes, Bytes)| match key.starts_with(b"chat.inbox") {
        true => (key, [&[2], &value[1..]].concat().into()),
        false => (key, value),
    };
    host.store = host.store.rows().into_iter().map(later).collect();
    let before = host.store.rows();
    let request = SendMessage::adhoc(ALICE, BOB, "hi").to_http(&server()).unwrap().map(Bytes::from);
    let response = host.engine.serve(&host.store, &request, &Caller::user(ALICE), host.now, &mut host.ids);
    assert_eq!(outcome(&response), "503 SVC2001");
    assert_eq!(response.extensions().get::<StoreError>().unwrap().kind(), StoreErrorKind::LaterVersion);
    assert_eq!(host.store.rows(), before);
}

#[test]
fn a_message_outlasts_the_attempts_that_end_other_notifications() {
    let mut host = Host::new(MemoryStore::new(), Policy::new());
    host.call(CreateSubscription::new(BOB, subscription(BOB)));
    host.call(set_status(SessionResource::adhoc(BOB, ALICE), "never", MessageStatus::RevokeRequested));
    host.send(ALICE, BOB, "one");
    host.send(ALICE, BOB, "two");
    for _ in 0..50 {
        host.lease().iter().for_each(|dispatch| host.settle(dispatch, false));
        host.wait(300);
    }
    assert_eq!(texts(&host.deliver_all()), "onetwo");
}

fn with_small_queues(policy: Policy) -> Host<MemoryStore> {
    let (mut host, mut outbox) = (Host::new(MemoryStore::new(), policy), OutboxPolicy::new());
    outbox.max_queued = 3;
    host.engine = host.engine.with_outbox_policy(outbox);
    host
}

fn texts(heard: &[Notification]) -> String {
    let text = |heard: &Notification| match heard {
        Notification::Message(message) => message.text().unwrap().to_owned(),
        other => panic!("{other:?}"),
    };
    heard.iter().map(text).collect()
}

#[test]
fn messages_that_a_queue_cannot_hold_wait_their_turn() {
    for sent_before in [0, 2, 5] {
        let mut host = with_small_queues(Policy::new());
        for number in 0..8 {
            if number == sent_before {
                host.call(CreateSubscription::new(BOB, subscription(BOB)));
            }
            let message = host.send(ALICE, BOB, number.to_string());
            if number == 6 {
                host.call(SetMessageStatus::new(message, MessageStatus::RevokeRequested));
            }
        }
        host.lease().iter().for_each(|dispatch| host.settle(dispatch, false));
        host.send(ALICE, BOB, "8");
        host.wait(1);
        assert_eq!(texts(&host.deliver_all()), "01234578");
        assert!(!host.store.rows().iter().any(|(key, _)| key.starts_with(b"chat.backlog")));
    }
}

#[test]
fn only_a_newcomer_fails_because_too_many_wait() {
    let mut host = with_small_queues(Policy::new().with_max_waiting_messages(2));
    host.call(CreateSubscription::new(BOB, subscription(BOB)));
    host.send(ALICE, BOB, "0");
    let slow = host.lease();
    (1..5).for_each(|number| drop(host.send(ALICE, BOB, number.to_string())));
    host.settle(&slow[0], false);
    let late = host.send(ALICE, BOB, "5");
    assert_eq!(host.call(GetMessageStatus::new(late)).status, MessageStatus::Failed);
    host.wait(1);
    assert_eq!(texts(&host.deliver_all()), "01234");
}

#[test]
fn what_is_overdue_is_gone_although_no_timer_has_fired() {
    let mut host = Host::new(MemoryStore::new(), Policy::new().with_max_subscriptions(1));
    let subscribe = CreateSubscription::new(BOB, subscription(BOB).with_duration(9).with_client_correlator("c"));
    let invite = CreateSession::invite(ChatSessionInformation::new(ALICE, BOB).with_client_correlator("c"));
    let create = CreateGroup::new(ALICE, group_of(&[BOB]).with_client_correlator("c"));
    for _ in 0..2 {
        assert_eq!(host.call(ListGroups::new(BOB)).group_chat_session_information, []);
        assert!(!host.call(subscribe.clone()).is_repeat);
        assert!(!host.call(invite.clone()).is_repeat);
        assert!(!host.call(create.clone()).is_repeat);
        host.call(set_status(SessionResource::adhoc(BOB, ALICE), "never", MessageStatus::RevokeRequested));
        let message = host.send(ALICE, BOB, picture(1));
        host.wait(24 * 3600);
        assert_eq!(host.ask(GetAttachment::new(message, "1")).unwrap_err().status(), 404);
    }
}

#[test]
fn a_users_sessions_and_bytes_are_limited_and_are_given_back() {
    let mut world = World::with(Policy::new().with_max_sessions(2).with_max_stored_bytes(50_000)).connected();
    let create = |user| CreateGroup::new(user, group_of(&[CAROL]));
    assert_eq!(world.ask(create(ALICE)), "201 /alice/group/sess002");
    assert!(world.call(create(ALICE)).unwrap_err().to_string().contains("sessions (the limit is 2)"));
    assert_eq!(world.ask(extend(session(ALICE, BOB), CAROL)), "403 POL2008");
    assert!(world.ask(create(BOB)).starts_with("201"));
    world.ask(DeleteSession::on(session(ALICE, BOB)));
    assert!(world.ask(create(ALICE)).starts_with("201"));

    let send = |user| SendMessage::adhoc(user, BOT, picture(30_000));
    assert_eq!(world.ask(send(ALICE)), "201 /alice/oneToOne/bot/adhoc/messages/msg001");
    assert!(world.call(send(ALICE)).unwrap_err().to_string().contains("stored bytes (the limit is 50000)"));
    assert_eq!(world.ask(SendMessage::adhoc(ALICE, BOT, "x".repeat(30_000))), "403 POL2008");
    let large = ParticipantInformation::new(DAVE).with_name("x".repeat(30_000));
    assert_eq!(world.ask(AddParticipants::new(GroupResource::new(ALICE, "sess002"), large)), "403 POL2008");
    assert!(!world.heard().concat().contains("dave"));
    assert!(world.ask(send(BOB)).starts_with("201"));
    world.ask(set_status(SessionResource::adhoc(ALICE, BOT), "msg001", MessageStatus::RevokeRequested));
    assert!(world.ask(send(ALICE)).starts_with("201"));
    world.wait(24 * 3600);
    assert!(world.ask(send(ALICE)).starts_with("201"));
}

#[test]
fn a_policy_and_a_delivery_can_be_kept_with_serde() {
    let read = |json: &str| serde_json::from_str::<Policy>(json);
    let policy = Policy::new().with_max_sessions(7).with_idle_timeout(Duration::from_millis(1500));
    assert_eq!(read(r#"{"max_sessions": 7, "idle_timeout": 1.5}"#).unwrap(), policy);
    assert_eq!(read(&serde_json::to_string(&policy).unwrap()).unwrap(), policy);
    assert!(read(r#"{"max_session": 7}"#).unwrap_err().to_string().contains("unknown field `max_session`"));

    let mut world = World::with(Policy::new());
    world.ask(SendMessage::adhoc(ALICE, BOB, tracked("hi")));
    let deliveries = world.deliveries();
    let json = serde_json::to_string(&deliveries).unwrap();
    assert_eq!(serde_json::from_str::<Vec<Delivery<Notification>>>(&json).unwrap(), deliveries);
}
