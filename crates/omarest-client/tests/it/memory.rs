//! The engines in memory as the transport, on Tokio's paused clock: hours pass at once.

use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use futures_util::{FutureExt, StreamExt, TryStreamExt};
use omarest_client::channel::rules::{ChannelEngine, MemoryServer};
use omarest_client::chat::operations::{CreateGroup, CreateSession, CreateSubscription, SendMessage};
use omarest_client::chat::rules::ChatEngine;
use omarest_client::chat::{
    CallbackReference, ChatMessage, ChatNotificationSubscription, ChatSessionInformation, GroupChatSessionInformation,
    MessageStatus, Notification, OutgoingInitialMessage, ParticipantInformation,
};
use omarest_client::common::store::{MemoryStore, Wait};
use omarest_client::common::{Format, Timestamp};
use omarest_client::http::{Request, Response};
use omarest_client::instantcmr::auth::Credentials;
use omarest_client::instantcmr::rules::{Caller, RoomEngine, UpdateLoop};
use omarest_client::instantcmr::{NewPost, RoomKey, RoomUpdate};
use omarest_client::nms::cpm::{Direction, Envelope};
use omarest_client::nms::operations::{CreateObject, DeleteObject};
use omarest_client::nms::rules::NmsEngine;
use omarest_client::nms::sync::Change;
use omarest_client::nms::{BoxId, Flag, Object, Part, SelectionCriteria};
use omarest_client::rcs::Content;
use omarest_client::rcs::bot::{Card, Suggestion};
use omarest_client::transport::{Bytes, TransportError};
use omarest_client::{Changes, Client, ErrorKind, Server, Via, channel, chat};
use tokio::time::{Instant, sleep, timeout};

use crate::{ALICE, BOT, soon};

const ROOT: &str = "http://memory.example";
const SECOND: Duration = Duration::from_secs(1);

/// A client of Chat, NMS and the channel, where no channel or Chat subscription lives longer than `lifetime`.
fn memory(lifetime: Duration, format: Format) -> Client {
    let server = Server::new(ROOT).unwrap();
    let policy = channel::rules::Policy::new().with_max_lifetime(lifetime);
    let chat = ChatEngine::new(server.clone())
        .with_policy(chat::rules::Policy::new().with_max_subscription_duration(lifetime));
    let engine = ChannelEngine::new(server.clone()).with_policy(policy).with_source(chat);
    let memory = Arc::new(Mutex::new(MemoryServer::new(engine.with_source(NmsEngine::new(server.clone())))));
    let start = Instant::now();
    Client::from(server.with_format(format)).with_transport(move |mut request: Request<Bytes>| {
        let memory = memory.clone();
        async move {
            loop {
                let now = Timestamp::UNIX_EPOCH.saturating_add(start.elapsed());
                let mut response = memory.lock().unwrap().handle_http(&request, now);
                let Some(wait) = response.extensions_mut().remove::<Wait>() else {
                    return Ok(response.map(Bytes::from));
                };
                request.extensions_mut().insert(wait);
                sleep(SECOND / 4).await;
            }
        }
    })
}

fn lasting() -> Client {
    memory(SECOND * 3600, Format::Json)
}

/// The sketch of a bot, to the letter.
async fn echo(client: Client, user: &str) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let mut messages = client.chat(user).messages().await?;
    while let Some(message) = messages.next().await {
        let message = message?;
        client.send(message.reply(format!("You said: {}", message.text().unwrap_or("?")))?).await?;
    }
    Ok(())
}

#[tokio::test(start_paused = true)]
async fn a_bot_answers_in_every_kind_of_chat_across_many_lifetimes_in_either_format() {
    for format in [Format::Json, Format::Xml] {
        let client = memory(SECOND * 3, format);
        let bot = tokio::spawn(echo(client.clone(), BOT));
        let mut alice = client.chat(ALICE).messages().await.unwrap();
        // Nobody asks Alice's stream for anything meanwhile, and it is renewed all the same.
        sleep(SECOND * 30).await;

        client.send(SendMessage::adhoc(ALICE, BOT, " 1 < 2 ")).await.unwrap();
        assert_eq!(soon(alice.next()).await.unwrap().unwrap().text(), Some("You said:  1 < 2 "));

        let first = OutgoingInitialMessage::Text(ChatMessage::new("invited"));
        client
            .send(CreateSession::invite(ChatSessionInformation::new(ALICE, BOT).with_initial_message(first)))
            .await
            .unwrap();
        assert_eq!(soon(alice.next()).await.unwrap().unwrap().text(), Some("You said: invited"));

        let members = [ParticipantInformation::new(ALICE).with_is_originator(true), ParticipantInformation::new(BOT)];
        let group = CreateGroup::new(ALICE, GroupChatSessionInformation::new().with_participant(members));
        let group = client.send(group).await.unwrap().location;
        sleep(SECOND * 10).await;
        client.send(SendMessage::at(format!("{group}/messages"), "all")).await.unwrap();
        let answer = soon(alice.next()).await.unwrap().unwrap();
        assert_eq!((answer.text(), answer.sender().unwrap().as_str()), (Some("You said: all"), BOT));
        assert!(!bot.is_finished());
    }
}

#[tokio::test(start_paused = true)]
async fn displayed_is_reported_when_the_message_is_taken_and_not_before() {
    let client = lasting();
    let mut bot = client.chat(BOT).messages().await.unwrap();
    let mut alice = client.chat(ALICE).notifications().await.unwrap();
    let message = ChatMessage::new("Hello").with_report_request([MessageStatus::Displayed]);
    client.send(SendMessage::adhoc(ALICE, BOT, message)).await.unwrap();
    timeout(SECOND * 10, alice.next()).await.unwrap_err();
    bot.next().await.unwrap().unwrap();
    let news = soon(alice.next()).await.unwrap().unwrap();
    assert!(matches!(news, Notification::MessageStatus(news) if news.status == MessageStatus::Displayed));
}

#[tokio::test(start_paused = true)]
async fn dropping_next_at_every_turn_and_closing_lose_no_message() {
    let client = lasting();
    let mut bot = client.chat(BOT).messages().await.unwrap();
    let mut texts = Vec::new();
    for number in 0..60 {
        if number % 3 == 0 {
            let first = OutgoingInitialMessage::Text(ChatMessage::new(number.to_string()));
            let session = ChatSessionInformation::new(format!("tel:+1958555{number:04}"), BOT);
            client.send(CreateSession::invite(session.with_initial_message(first))).await.unwrap();
        } else {
            client.send(SendMessage::adhoc(ALICE, BOT, number.to_string())).await.unwrap();
        }
        if number < 30 {
            sleep(SECOND / 5).await;
            texts.extend(bot.next().now_or_never().map(Option::unwrap));
        }
    }
    bot.close().await;
    texts.extend(bot.collect::<Vec<_>>().await);

    let subscriptions = client.send(chat::operations::ListSubscriptions::new(BOT)).await.unwrap();
    assert_eq!(subscriptions.chat_notification_subscription, []);
    assert_eq!(client.send(channel::operations::ListChannels::new(BOT)).await.unwrap().notification_channel, []);

    // The server keeps for the next subscription what no poll had taken.
    let rest = client.chat(BOT).messages().await.unwrap().take(60 - texts.len());
    texts.extend(soon(rest.collect::<Vec<_>>()).await);
    let numbers = texts.into_iter().map(|message| message.unwrap().text().unwrap().parse::<u32>().unwrap());
    assert_eq!(Vec::from_iter(numbers), Vec::from_iter(0..60));
}

#[tokio::test(start_paused = true)]
async fn one_channel_carries_several_subscriptions() {
    let client = memory(SECOND * 3, Format::Json);
    let subscriptions = [ALICE, BOT].map(|user| {
        let pattern = ChatNotificationSubscription::new(CallbackReference::new("").with_callback_data(user));
        CreateSubscription::new(user, pattern)
    });
    let mut both = client.listen::<Notification>(BOT, Via::LongPolling, subscriptions).await.unwrap();
    sleep(SECOND * 10).await;
    for user in [ALICE, BOT] {
        client.send(SendMessage::adhoc("tel:+19585550109", user, "Hello")).await.unwrap();
        assert_eq!(soon(both.next()).await.unwrap().unwrap().callback_data(), Some(user));
    }
}

/// The objects that are added and removed until the copy has caught up, with every `next` dropped unless it is ready.
async fn catch_up(changes: &mut Changes) -> (usize, usize) {
    let (mut added, mut removed, start) = (0, 0, Instant::now());
    while start.elapsed() < SECOND * 120 {
        let Some(batch) = changes.next().now_or_never().map(|batch| batch.unwrap().unwrap()) else {
            sleep(SECOND / 10).await;
            continue;
        };
        added += batch.changes.iter().filter(|change| matches!(change, Change::ObjectAdded { .. })).count();
        removed += batch.changes.iter().filter(|change| matches!(change, Change::ObjectRemoved { .. })).count();
        if batch.is_caught_up {
            return (added, removed);
        }
    }
    panic!("it never caught up");
}

#[tokio::test(start_paused = true)]
async fn changes_catch_up_follow_the_box_and_resume_with_only_what_was_missed() {
    let (client, box_id) = (lasting(), BoxId::new("base", ALICE));
    let (mailbox, create) = (client.mailbox(&box_id), || client.send(CreateObject::new(&box_id, Object::new())));
    let oldest = create().await.unwrap().location;
    let mut changes = mailbox.changes(None).await.unwrap();
    assert_eq!(catch_up(&mut changes).await, (1, 0));
    create().await.unwrap();
    assert_eq!(catch_up(&mut changes).await, (1, 0));
    changes.close().await;
    assert!(changes.next().await.is_none());
    let saved = serde_json::to_string(changes.state()).unwrap();
    let subscriptions = client.send(omarest_client::nms::operations::ListSubscriptions::new(&box_id)).await.unwrap();
    assert_eq!(subscriptions.subscription, []);

    let resume = || mailbox.changes(Some(serde_json::from_str(&saved).unwrap()));
    assert_eq!(catch_up(&mut resume().await.unwrap()).await, (0, 0));
    for _ in 0..3 {
        create().await.unwrap();
    }
    client.send(DeleteObject::at(oldest)).await.unwrap();
    assert_eq!(catch_up(&mut resume().await.unwrap()).await, (3, 1));

    let other = client.mailbox(BoxId::new("base", BOT));
    assert_eq!(other.changes(Some(changes.state().clone())).await.unwrap_err().kind(), ErrorKind::Request);
}

#[tokio::test(start_paused = true)]
async fn a_messages_content_is_fetched_in_one_call() {
    let client = lasting();
    let chat = client.chat(BOT);
    let mut messages = chat.messages().await.unwrap();
    let card = Content::from(Card::new().with_title("Lunch")).with_chips([Suggestion::reply("Yes", "y")]);
    for content in [card, "Hi".into()] {
        let message = chat::operations::OutgoingMessage::from_content(&content).unwrap();
        client.send(SendMessage::adhoc(ALICE, BOT, message)).await.unwrap();
        assert_eq!(chat.content(&soon(messages.next()).await.unwrap().unwrap()).await.unwrap(), content);
    }
    let refused = client.send(DeleteObject::new(BoxId::new("base", ALICE), "none")).await.unwrap_err();
    assert_eq!(refused.status().unwrap(), 404);
}

#[tokio::test(start_paused = true)]
async fn a_found_object_is_flagged_and_deleted() {
    let mailbox = lasting().mailbox(BoxId::new("base", ALICE));
    mailbox.store_text(Envelope::new(Direction::Out, ALICE, [BOT]), "At one?").await.unwrap();
    let found = async || mailbox.search(SelectionCriteria::new(1)).next().await.map(Result::unwrap);
    let object = found().await.unwrap();
    mailbox.add_flag(&object, Flag::FLAGGED).await.unwrap();
    assert!(found().await.unwrap().has_flag(&Flag::FLAGGED));
    mailbox.remove_flag(&object, Flag::FLAGGED).await.unwrap();
    assert!(!found().await.unwrap().has_flag(&Flag::FLAGGED));
    mailbox.delete(&object).await.unwrap();
    assert_eq!(found().await, None);
    assert_eq!(mailbox.add_flag(&object, Flag::SEEN).await.unwrap_err().status().unwrap(), 404);
    assert!(mailbox.delete(&Object::new()).await.unwrap_err().to_string().contains("no resourceURL"));
}

#[tokio::test(start_paused = true)]
async fn a_text_and_a_file_are_stored_in_one_call_and_read_as_a_conversation() {
    let client = lasting();
    let mailbox = client.mailbox(BoxId::new("base", ALICE));
    let (incoming, outgoing) =
        (Envelope::new(Direction::In, BOT, [ALICE]), Envelope::new(Direction::Out, ALICE, [BOT]));
    mailbox.store_text(outgoing.clone(), "At one?").await.unwrap();
    let photo = Part::new("image/png", &b"\x89PNG\r\n"[..]).with_filename("cat \"1\".png");
    mailbox.store_file(incoming.clone(), photo.clone()).await.unwrap();
    mailbox.store_text(incoming.with_date(Timestamp::UNIX_EPOCH), "Long ago").await.unwrap();
    mailbox.store_text(outgoing.with_to(["tel:+19585550109"]), "Elsewhere").await.unwrap();

    let messages: Vec<_> = mailbox.conversation(BOT).await.unwrap().try_collect().await.unwrap();
    let lines = messages.iter().map(|message| (message.sender.as_ref().unwrap().as_str(), message.text.as_deref()));
    assert_eq!(Vec::from_iter(lines), [(BOT, Some("Long ago")), (ALICE, Some("At one?")), (BOT, None)]);
    assert!(messages.iter().all(|message| message.time.is_some()));

    let [file] = &mailbox.files(&messages[2].object).await.unwrap()[..] else { panic!() };
    assert_eq!((file.filename(), file.content()), (photo.filename(), photo.content()));
    assert_eq!(mailbox.files(&messages[1].object).await.unwrap()[0].text().unwrap(), "At one?");

    assert_eq!(mailbox.search(SelectionCriteria::new(1)).try_collect::<Vec<_>>().await.unwrap().len(), 4);
    let folders = mailbox.search_folders(SelectionCriteria::new(1)).try_collect::<Vec<_>>().await.unwrap();
    assert_eq!(folders.iter().filter(|folder| folder.name.as_deref() == Some(BOT)).count(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_refusal_of_instantcmrs_has_its_status_whether_or_not_it_was_repeated() {
    for status in [404, 503] {
        let answer = move |_| async move { Ok(Response::builder().status(status).body(Bytes::new()).unwrap()) };
        let rooms = Client::new(ROOT).unwrap().with_transport(answer).rooms(Credentials::new("kid", "key").unwrap());
        let error = rooms.unwrap().update(RoomKey::new("acme", "yard"), |_| {}).await.unwrap_err();
        assert_eq!(error.status().unwrap(), status);
    }
}

#[tokio::test(start_paused = true)]
async fn posts_reach_the_feed_once_and_in_order_although_requests_and_responses_are_lost() {
    for seed in 0..10 {
        let credentials = Credentials::new("kid", "key").unwrap();
        let caller = Caller::key(credentials.clone(), "acme");
        let policy = omarest_client::instantcmr::rules::Policy::new().with_endpoints(["erp"]);
        let (engine, store) = (RoomEngine::new().with_policy(policy), MemoryStore::new());
        let (random, wall, start) = (Mutex::new(fastrand::Rng::with_seed(seed)), SystemTime::now(), Instant::now());
        let answer = move |request: Request<Bytes>| -> Result<Response<Bytes>, TransportError> {
            let (fate, now) = (random.lock().unwrap().u8(..10), (wall + start.elapsed()).try_into().unwrap());
            let response =
                (fate != 0).then(|| engine.serve(&store, &request, &caller, now, &mut || fastrand::u128(..)));
            response.filter(|_| fate != 1).map(|own| own.map(Bytes::from)).ok_or(TransportError::unanswered("lost"))
        };
        let client = Client::new(ROOT).unwrap().with_transport(move |request| std::future::ready(answer(request)));
        let (rooms, yard) = (client.rooms(credentials).unwrap(), RoomKey::new("acme", "yard"));
        let create = |room: &mut RoomUpdate| room.add_member("ada");
        rooms.run(&mut UpdateLoop::new(&yard, create).or_create("depot")).await.unwrap();
        assert_eq!(rooms.update(&yard, |room| room.add_member("bob")).await.unwrap().members.len(), 2);
        let (poster, room) = (rooms.clone(), yard.clone());
        let posting = tokio::spawn(async move {
            for number in 0..20 {
                poster.post(&room, NewPost::new("ada", number.to_string())).await.unwrap();
            }
        });

        let (mut feed, mut texts) = (rooms.feed("acme", "erp"), Vec::new());
        while start.elapsed() < SECOND * 90 {
            match timeout(SECOND / 10, feed.next()).await.map(Option::unwrap) {
                Ok(Ok(update)) => {
                    texts.extend(update.posts().iter().filter_map(|post| post.payload.text()?.parse::<u32>().ok()))
                }
                Ok(Err(error)) => assert!(error.is_transient(), "{error}"),
                Err(_) => {}
            }
        }
        posting.await.unwrap();
        assert_eq!(texts, Vec::from_iter(0..20), "seed {seed}");
    }
}
