//! Callbacks that fail, hang or come late, at a service that hands out all it has.

use omarest_chat::MessageStatus::RevokeRequested;
use omarest_chat::operations::*;
use omarest_chat::rules::{Dispatch, Policy};
use omarest_chat::*;

use crate::world::*;

fn hand_out<const N: usize>(world: &mut World) -> [Dispatch; N] {
    std::iter::from_fn(|| world.service.next_dispatch()).collect::<Vec<_>>().try_into().unwrap()
}

fn say(world: &mut World, texts: &[&str]) {
    texts.iter().for_each(|text| drop(world.call(SendMessage::adhoc(ALICE, BOB, *text)).unwrap()));
}

#[test]
fn after_a_failure_the_later_dispatches_are_not_wanted_and_all_come_again_in_order() {
    let mut world = World::new(Policy::new(), &[BOB]);
    say(&mut world, &["one", "two"]);
    let [one, two] = hand_out(&mut world);
    assert!(world.service.is_wanted(&two, world.now));
    world.service.acknowledge(one, false, world.now);
    assert!(!world.service.is_wanted(&two, world.now));
    world.service.acknowledge(two, false, world.now);
    say(&mut world, &["three"]);
    assert_eq!(world.heard(), NOTHING);
    world.wait(1);
    assert_eq!(world.service.deadline(), Some(world.now));
    assert_eq!(world.heard(), ["bob: one from alice", "bob: two from alice", "bob: three from alice"]);
}

#[test]
fn a_new_subscription_gets_what_an_old_one_hangs_on_and_the_old_one_nothing_more() {
    let mut world = World::new(Policy::new(), &[BOB]);
    say(&mut world, &["one", "two"]);
    let [_hanging, two] = hand_out(&mut world);
    say(&mut world, &["three"]);
    world.ask(DeleteSubscription::new(BOB, "sub001"));
    assert!(!world.service.is_wanted(&two, world.now));
    world.ask(CreateSubscription::new(BOB, subscription("new")));
    assert_eq!(world.heard(), ["new: one from alice", "new: two from alice", "new: three from alice"]);
}

#[test]
fn behind_a_failing_callback_the_newest_message_fails_when_too_many_wait() {
    let mut world = World::new(Policy::new().with_max_waiting_messages(2), &[BOB]);
    say(&mut world, &["one"]);
    let [one] = hand_out(&mut world);
    world.service.acknowledge(one, false, world.now);
    world.ask(SendMessage::adhoc(ALICE, BOB, IsComposing::new(ComposingState::Active)));
    say(&mut world, &["two", "three"]);
    world.wait(1);
    assert_eq!(world.heard(), ["bob: one from alice", "bob: two from alice"]);
}

#[test]
fn a_late_subscriber_gets_the_invitations_that_are_open_without_a_revoked_message() {
    let mut world = World::new(Policy::new(), &[ALICE]);
    for text in ["kept", "revoked", "cancelled"] {
        world.ask(CreateSession::invite(ChatSessionInformation::new(ALICE, BOB).with_initial_message(tracked(text))));
    }
    world.ask(set_status(SessionResource::new(ALICE, BOB, "sess002"), "sess002-initial", RevokeRequested));
    world.ask(DeleteSession::new(ALICE, BOB, "sess003"));
    world.ask(CreateGroup::new(ALICE, group_of(&[BOB])));
    assert_eq!(world.heard(), ["alice: Revoked", "alice: Failed", "alice: SessionCancelled"]);

    world.subscribe(BOB);
    let deliveries = world.deliveries();
    assert_eq!(
        deliveries.iter().map(summary).collect::<Vec<_>>(),
        [
            "bob: invited by alice",
            "bob: invited by alice",
            "bob: invited to alice Connected, bob Invited",
            "alice: Delivered"
        ]
    );
    let [kept, revoked] = [0, 1].map(|index| deliveries[index].notification.to_json());
    assert!(kept.contains("kept") && !revoked.contains("revoked") && !revoked.contains("/messages/"), "{revoked}");
    world.wait(180);
    assert_eq!(world.heard(), ["alice: Timeout"; 2]);
}

#[test]
fn a_bot_that_is_put_on_a_list_brings_its_waiting_messages_along() {
    let mut world = World::new(Policy::new(), &[]);
    let subscribe = |user, list: &str| CreateSubscription::new(user, subscription(user).with_list_id(list));
    world.service.set_list(DAVE, "sip:bots@example.com", [""; 0]);
    assert_eq!(world.ask(subscribe(DAVE, "sip:other@example.com")), "400 SVC2004");
    assert_eq!(world.ask(subscribe(CAROL, "sip:bots@example.com")), "400 SVC2004");
    assert!(world.ask(subscribe(DAVE, "sip:bots@example.com")).starts_with("201"));
    world.ask(SendMessage::adhoc(ALICE, BOT, "early"));
    world.service.set_list(DAVE, "sip:bots@example.com", [BOT]);
    assert_eq!(world.heard(), ["dave: early from alice"]);
}
