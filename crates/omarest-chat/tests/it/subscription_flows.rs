//! Chat 5.3.1 and 5.3.2.

use std::time::Duration;

use omarest_chat::common::exceptions::SERVICE_ERROR;
use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use crate::world::*;

fn first(user: &str) -> SubscriptionResource {
    SubscriptionResource::new(user, "sub001")
}

#[test]
fn an_unknown_format_is_granted_as_xml() {
    let (mut world, mut asked) = (World::new(Policy::new(), &[]), subscription(BOB));
    asked.callback_reference.notification_format = Some("YAML".into());
    world.call(CreateSubscription::new(BOB, asked)).unwrap();
    let granted = world.call(GetSubscription::on(first(BOB))).unwrap();
    assert_eq!(granted.callback_reference.notification_format, Some(Format::Xml.into()));
}

#[test]
fn notifications_come_from_subscribing_until_unsubscribing() {
    let mut world = World::new(Policy::new(), &[]);
    let subscribe = CreateSubscription::new(BOB, subscription(BOB).with_duration(7200));
    assert_eq!(world.ask(subscribe), "201 /bob/subscriptions/sub001");

    world.wait(200);
    let list = world.call(ListSubscriptions::new(BOB)).unwrap();
    assert_eq!(short(list.resource_url.as_str()), "/bob/subscriptions");
    let expected = subscription(BOB).with_duration(7000).with_resource_url(first(BOB).url(&server()));
    assert_eq!(list.chat_notification_subscription, std::slice::from_ref(&expected));
    assert_eq!(world.call(GetSubscription::on(first(BOB))).unwrap(), expected);
    assert_eq!(world.ask(GetSubscription::on(first(ALICE))), "404 SVC0004");

    world.ask(SendMessage::adhoc(ALICE, BOB, "one"));
    let deliveries = world.deliveries();
    assert_eq!(summary(&deliveries[0]), "bob: one from alice");
    let link = deliveries[0].notification.links().href(rel::CHAT_NOTIFICATION_SUBSCRIPTION);
    assert_eq!(link, expected.resource_url.as_ref());

    assert_eq!(world.ask(DeleteSubscription::on(first(BOB))), "204");
    assert_eq!(world.ask(DeleteSubscription::on(first(BOB))), "404 SVC0004");
    world.ask(SendMessage::adhoc(ALICE, BOB, "two"));
    world.wait(10_000);
    assert_eq!(world.heard(), NOTHING);
}

#[test]
fn a_refreshed_subscription_expires_later_and_says_so() {
    let mut world = World::new(Policy::new(), &[]);
    world.ask(CreateSubscription::new(BOB, subscription(BOB).with_duration(60)));
    world.wait(59);
    assert_eq!(world.call(GetSubscriptionDuration::new(first(BOB))).unwrap().seconds, 1);
    assert_eq!(world.call(SetSubscriptionDuration::new(first(BOB), 100)).unwrap().seconds, 100);
    world.wait(99);
    assert_eq!(world.heard(), NOTHING);

    world.wait(1);
    let deliveries = world.deliveries();
    assert_eq!(deliveries.iter().map(summary).collect::<Vec<_>>(), ["bob: expired"]);
    assert_eq!(deliveries[0].notification.links()[0].href, first(BOB).url(&server()));
    assert_eq!(world.ask(GetSubscription::on(first(BOB))), "404 SVC0004");
    assert_eq!(world.ask(SetSubscriptionDuration::new(first(BOB), 100)), "404 SVC0004");
    assert_eq!(world.service.deadline(), None);
}

#[test]
fn zero_is_the_default_duration_and_none_the_longest() {
    let policy = Policy::new()
        .with_default_subscription_duration(Duration::from_secs(10))
        .with_max_subscription_duration(Duration::from_secs(50));
    for (wanted, granted) in [(Some(0), 10), (None, 50), (Some(50), 50), (Some(51), 50), (Some(i32::MAX), 50)] {
        let mut request = subscription(BOB);
        request.duration = wanted;
        let created = World::new(policy.clone(), &[]).call(CreateSubscription::new(BOB, request));
        assert_eq!(created.unwrap().resource.unwrap().duration, Some(granted), "{wanted:?}");
    }
}

#[test]
fn the_kinds_of_chat_are_negotiated() {
    let (yes, no) = (Some(true), Some(false));
    // The server's confirmed and ad-hoc, the client's, and the answer.
    let table = [
        ((true, true), (None, None), Ok((None, None))),
        ((true, true), (yes, yes), Ok((yes, yes))),
        ((true, true), (yes, no), Ok((yes, no))),
        ((false, true), (yes, None), Ok((no, None))),
        ((false, true), (yes, no), Err("POL1013")),
        ((true, false), (yes, None), Ok((yes, no))),
        ((true, false), (None, None), Err("POL1014")),
        ((true, true), (no, no), Err("POL1014")),
    ];
    for ((confirmed, adhoc), wanted, expected) in table {
        let policy = Policy::new().with_confirmed_chat(confirmed).with_adhoc_chat(adhoc);
        let mut request = subscription(BOB);
        (request.confirmed_chat_supported, request.adhoc_chat_supported) = wanted;
        let answer = match World::new(policy, &[]).call(CreateSubscription::new(BOB, request)) {
            Ok(created) => Ok(created.resource.unwrap()),
            Err(error) => Err(error.request_error().unwrap().message_id().unwrap().to_owned()),
        };
        let answer = answer.map(|s| (s.confirmed_chat_supported, s.adhoc_chat_supported));
        assert_eq!(answer, expected.map_err(str::to_owned), "{confirmed} {adhoc} {wanted:?}");
    }
}

#[test]
fn a_server_without_a_kind_of_chat_refuses_to_start_one() {
    let mut world = World::with(Policy::new().with_adhoc_chat(false));
    assert_eq!(world.ask(SendMessage::adhoc(ALICE, BOB, "hi")), "403 POL1014");
    let mut world = World::with(Policy::new().with_confirmed_chat(false));
    let invitation = CreateSession::invite(ChatSessionInformation::new(ALICE, BOB));
    assert_eq!(world.ask(invitation), "403 POL1013");
}

#[test]
fn a_client_hears_nothing_of_a_kind_of_chat_that_it_ruled_out() {
    let mut world = World::new(Policy::new(), &[]);
    world.ask(CreateSubscription::new(BOB, subscription(BOB).with_adhoc_chat_supported(false)));
    world.ask(CreateSubscription::new(CAROL, subscription(CAROL).with_confirmed_chat_supported(false)));
    for user in [BOB, CAROL] {
        world.ask(SendMessage::adhoc(ALICE, user, "hi"));
        world.ask(CreateSession::invite(ChatSessionInformation::new(ALICE, user)));
    }
    assert_eq!(world.heard(), ["bob: invited by alice", "carol: hi from alice"]);
}

#[test]
fn a_correlator_makes_subscribing_safe_to_repeat() {
    let mut world = World::new(Policy::new(), &[]);
    let tagged = subscription(BOB).with_client_correlator("c1");
    let request = CreateSubscription::new(BOB, tagged.clone());
    assert_eq!(world.ask(request.clone()), "201 /bob/subscriptions/sub001");
    assert_eq!(world.ask(request), "200 /bob/subscriptions/sub001");
    let other = tagged.with_duration(5);
    assert_eq!(world.ask(CreateSubscription::new(BOB, other.clone())), "409 SVC0005");
    assert_eq!(world.ask(CreateSubscription::new(ALICE, other)), "201 /alice/subscriptions/sub002");
}

#[test]
fn the_number_of_subscriptions_is_limited_and_each_is_notified() {
    let mut world = World::new(Policy::new().with_max_subscriptions(2), &[BOB, BOB]);
    let error = world.call(CreateSubscription::new(BOB, subscription(BOB))).unwrap_err();
    assert!(error.to_string().contains("subscriptions (the limit is 2)"), "{error}");
    world.ask(SendMessage::adhoc(ALICE, BOB, "hi"));
    assert_eq!(world.heard(), ["bob: hi from alice"; 2]);
}

#[test]
fn the_provider_can_cancel_with_a_reason() {
    let mut world = World::new(Policy::new(), &[BOB]);
    let reason = || SERVICE_ERROR.details(["42"]);
    assert!(world.service.cancel_subscription(&first(BOB), reason(), world.now));
    assert_eq!(world.heard(), [format!("bob: cancelled: {}", reason())]);
    assert!(!world.service.cancel_subscription(&first(BOB), reason(), world.now));
}

#[test]
fn a_platform_hears_for_the_bots_on_its_list() {
    const PLATFORM: &str = "sip:platform@example.com";
    const LIST: &str = "sip:bots@example.com";
    let mut world = World::new(Policy::new(), &[]);
    world.service.set_list(PLATFORM, LIST, [BOT]);
    world.ask(SendMessage::adhoc(ALICE, BOT, "early"));
    world.ask(CreateSubscription::new(PLATFORM, subscription("platform").with_list_id(LIST)));
    world.ask(CreateSubscription::new(PLATFORM, subscription("without the list")));
    world.service.set_list(DAVE, LIST, [CAROL; 0]);
    world.call(CreateSubscription::new(DAVE, subscription("not the owner").with_list_id(LIST))).unwrap();

    world.ask(SendMessage::adhoc(ALICE, BOB, "not listed"));
    world.ask(CreateGroup::new(ALICE, group_of(&[BOT])));
    assert_eq!(
        world.heard_with_links(),
        ["platform: early from alice ChatSessionInformation=/bot/oneToOne/alice/adhoc \
          ChatMessage=/bot/oneToOne/alice/adhoc/messages/msg001"]
    );

    world.service.set_list(PLATFORM, LIST, [CAROL]);
    world.ask(SendMessage::adhoc(ALICE, BOT, "delisted"));
    world.ask(SendMessage::adhoc(ALICE, CAROL, "listed"));
    assert_eq!(world.heard(), ["platform: listed from alice"]);
}
