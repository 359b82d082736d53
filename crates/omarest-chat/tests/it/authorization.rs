//! Access tokens at the reference service. Chat G.1.

use omarest_chat::common::Scopes;
use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use crate::world::*;

fn ask_as(world: &mut World, owner: &str, scope: &str, request: impl Into<Request>) -> String {
    let request = request.into().to_http(&server()).unwrap();
    outcome(&world.service.handle_http_authorized(&request, &owner.into(), &Scopes::from(scope), world.now))
}

#[test]
fn a_token_acts_for_its_owner_and_the_owners_bots_only() {
    let mut world = World::with(Policy::new());
    world.service.set_list(ALICE, "sip:bots@example.com", [BOT]);
    let mut send = |sender: &str| ask_as(&mut world, ALICE, scopes::ALL, SendMessage::adhoc(sender, BOB, "hi"));
    assert!(send("acr:auth").starts_with("201"));
    assert!(send(BOT).starts_with("201"));
    assert_eq!(send(CAROL), "403 POL2003");
    assert_eq!(world.heard(), ["bob: hi from alice", "bob: hi from bot"]);
    assert!(world.ask(SendMessage::adhoc("acr:auth", BOB, "hi")).starts_with('4'));
}

#[test]
fn acr_auth_in_a_body_is_the_tokens_owner() {
    let mut world = World::with(Policy::new());
    let mut ask = |request: Request| ask_as(&mut world, ALICE, scopes::ALL, request);
    ask(CreateSession::invite(ChatSessionInformation::new("acr:auth", BOB)).into());
    ask(CreateGroup::new("acr:auth", group_of(&["acr:auth", BOB])).into());
    let impostor = CreateSession::new("acr:auth", BOB, ChatSessionInformation::new(CAROL, BOB));
    assert_eq!(ask(impostor.into()), "400 SVC2004");
    assert_eq!(world.heard(), ["bob: invited by alice", "bob: invited to alice Connected, bob Invited"]);
}

#[test]
fn a_subscription_hears_only_of_chats_within_its_scopes() {
    let mut world = World::new(Policy::new(), &[]).grouped(&[BOB]);
    for (scope, name) in [(scopes::ONE_TO_ONE, "1-1"), (scopes::GROUP, "group")] {
        ask_as(&mut world, BOB, scope, CreateSubscription::new(BOB, subscription(name)));
    }
    world.ask(SendMessage::adhoc(ALICE, BOB, "private"));
    world.ask(SendGroupMessage::new(group(ALICE), "public"));
    assert_eq!(world.heard(), ["1-1: private from alice", "group: public from alice"]);
    assert!(ask_as(&mut world, BOB, scopes::ONE_TO_ONE, ListGroups::new(BOB)).starts_with("403"));
}

#[test]
fn a_typed_operation_is_checked_and_admitted_as_its_request_would_be() {
    let mut world = World::with(Policy::new());
    let (service, now) = (&mut world.service, world.now);
    let sent = service.handle(SendMessage::adhoc(ALICE, BOB, "hi"), now).unwrap();
    assert_eq!(short(sent.location.as_str()), "/alice/oneToOne/bob/adhoc/messages/msg001");
    assert_eq!(service.handle(ListGroups::new("acr:auth"), now).unwrap_err().status(), 403);
    let declined = AcceptSession::new(session(BOB, ALICE), ParticipantStatus::Disconnected);
    assert_eq!(service.handle(declined, now).unwrap_err().status(), 400);
    assert_eq!(world.heard(), ["bob: hi from alice"]);

    world.wait(31 * 24 * 60 * 60);
    let list = world.service.handle(ListSubscriptions::new(BOB), world.now).unwrap();
    assert_eq!(list.chat_notification_subscription, []);
}
