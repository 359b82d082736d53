//! Chat 5.3.4 to 5.3.6, and extending a session (6.7).

use omarest_chat::AnonymizationFlag::{TokenLink, TokenUsed, UseToken};
use omarest_chat::MessageStatus::{Displayed, RevokeRequested};
use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use crate::world::*;

const TOKEN: &str = "sip:sess001@anonymous.invalid;user=rcstk";

fn dinner() -> ChatSessionInformation {
    ChatSessionInformation::new(ALICE, BOB)
        .with_subject("Dinner")
        .with_originator_name("Alice")
        .with_t_participant_name("Bob")
        .with_client_correlator("c1")
        .with_service_capability([ServiceCapability::new("Chatbot")])
}

fn read(world: &mut World, resource: SessionResource) -> ChatSessionInformation {
    match world.call(GetSession::on(resource)).unwrap() {
        SessionLookup::Found(session) => session,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_normal_flow() {
    let mut world = World::with(Policy::new());
    let created = world.call(CreateSession::invite(dinner())).unwrap();
    assert_eq!(short(created.location.as_str()), "/alice/oneToOne/bob/sess001");
    let expected = dinner().with_status(ParticipantStatus::Invited).with_resource_url(created.location);
    assert_eq!(created.resource, Some(expected));
    assert_eq!(
        world.heard_with_links(),
        ["bob: invited by alice ChatSessionInformation=/bob/oneToOne/alice/sess001 \
          ParticipantSessionStatus=/bob/oneToOne/alice/sess001/status"]
    );

    assert_eq!(world.ask(accept_session(BOB, ALICE)), "204");
    let accepted = "alice: Accepted ChatSessionInformation=/alice/oneToOne/bob/sess001";
    assert_eq!(world.heard_with_links(), [accepted]);
    let expected =
        dinner().with_status(ParticipantStatus::Connected).with_resource_url(session(BOB, ALICE).url(&server()));
    assert_eq!(read(&mut world, session(BOB, ALICE)), expected);

    let sent = world.ask(SendMessage::new(session(ALICE, BOB), tracked("At eight?")));
    assert_eq!(sent, "201 /alice/oneToOne/bob/sess001/messages/msg001");
    assert_eq!(world.heard(), ["bob: At eight? from alice", "alice: Delivered"]);
    assert_eq!(world.ask(set_status(session(BOB, ALICE), "msg001", Displayed)), "204");
    assert_eq!(world.heard(), ["alice: Displayed"]);
    world.ask(SendMessage::new(session(BOB, ALICE), IsComposing::new(ComposingState::Active)));
    assert_eq!(world.heard(), ["alice: composing from bob"]);
    world.ask(SendMessage::new(session(BOB, ALICE), tracked("Yes")));
    assert_eq!(world.heard(), ["alice: Yes from bob", "bob: Delivered"]);

    assert_eq!(world.ask(DeleteSession::on(session(BOB, ALICE))), "204");
    assert_eq!(
        world.heard_with_links(),
        [
            "alice: SessionEnded ChatSessionInformation=/alice/oneToOne/bob/sess001",
            "bob: SessionEnded ChatSessionInformation=/bob/oneToOne/alice/sess001",
        ]
    );
    assert_eq!(world.ask(GetSession::on(session(ALICE, BOB))), "404 SVC0004");
    assert_eq!(world.ask(set_status(session(ALICE, BOB), "msg003", Displayed)), "204");
    assert_eq!(world.heard(), ["bob: Displayed"]);
}

#[test]
fn declining_tells_the_originator() {
    let mut world = World::with(Policy::new()).invited();
    assert_eq!(world.ask(DeleteSession::on(session(BOB, ALICE))), "204");
    let declined = "alice: Declined ChatSessionInformation=/alice/oneToOne/bob/sess001";
    assert_eq!(world.heard_with_links(), [declined]);
    assert_eq!(world.ask(accept_session(BOB, ALICE)), "404 SVC0004");
}

#[test]
fn cancelling_tells_both() {
    let mut world = World::with(Policy::new()).invited();
    assert_eq!(world.ask(DeleteSession::on(session(ALICE, BOB))), "204");
    assert_eq!(world.heard(), ["alice: SessionCancelled", "bob: SessionCancelled"]);
}

#[test]
fn an_unanswered_invitation_times_out_or_was_unreachable() {
    for (subscribed, expected) in [([ALICE, BOB], "alice: Timeout"), ([ALICE, DAVE], "alice: Unreachable")] {
        let mut world = World::new(Policy::new(), &subscribed).invited();
        world.wait(179);
        assert_eq!(world.heard(), NOTHING);
        world.wait(1);
        assert_eq!(world.heard(), [expected]);
        assert_eq!(world.ask(accept_session(BOB, ALICE)), "404 SVC0004");
    }
}

#[test]
fn a_session_ends_a_day_after_its_last_message() {
    let mut world = World::with(Policy::new()).connected();
    world.wait(1000);
    world.ask(SendMessage::new(session(ALICE, BOB), "still here"));
    world.heard();
    world.wait(24 * 3600 - 1);
    assert_eq!(world.heard(), NOTHING);
    world.wait(1);
    assert_eq!(world.heard(), ["alice: SessionEnded", "bob: SessionEnded"]);
}

#[test]
fn a_correlator_makes_inviting_safe_to_repeat() {
    let mut world = World::with(Policy::new());
    world.ask(CreateSession::invite(dinner()));
    assert_eq!(world.ask(CreateSession::invite(dinner())), "200 /alice/oneToOne/bob/sess001");
    assert_eq!(world.ask(CreateSession::invite(dinner().with_subject("Lunch"))), "409 SVC0005");
    assert_eq!(world.heard(), ["bob: invited by alice"]);
    world.ask(DeleteSession::on(session(ALICE, BOB)));
    assert_eq!(world.ask(CreateSession::invite(dinner())), "201 /alice/oneToOne/bob/sess002");
}

#[test]
fn the_initial_message_travels_in_the_invitation_and_is_reported_on() {
    let mut world = World::with(Policy::new());
    world.ask(CreateSession::invite(dinner().with_initial_message(tracked("Hungry?"))));
    let deliveries = world.deliveries();
    assert_eq!(summary(&deliveries[1]), "alice: Delivered");
    let Notification::Invitation(invitation) = &deliveries[0].notification else { panic!() };
    let url = invitation.link.href(rel::CHAT_MESSAGE).unwrap().clone();
    assert_eq!(invitation.initial_message, Some(tracked("Hungry?").with_resource_url(url).into()));
    assert_eq!(invitation.subject.as_deref(), Some("Dinner"));
    assert_eq!(invitation.service_capability, dinner().service_capability);

    let report = invitation.report_displayed().unwrap().to_http(&server()).unwrap();
    assert_eq!(outcome(&world.exchange(&report)), "204");
    assert_eq!(world.heard(), ["alice: Displayed"]);
}

fn buffering() -> World {
    let policy = Policy::new().with_buffer_during_setup(true).with_max_waiting_messages(3);
    let mut world = World::with(policy).invited();
    for text in ["one", "two", "three"] {
        world.call(SendMessage::new(session(ALICE, BOB), tracked(text))).unwrap();
    }
    assert_eq!(world.heard(), NOTHING);
    world
}

#[test]
fn buffered_messages_follow_the_acceptance_unless_revoked() {
    let mut world = buffering();
    let error = world.call(SendMessage::new(session(ALICE, BOB), "four")).unwrap_err();
    assert!(error.to_string().contains("set-up (the limit is 3)"), "{error}");
    assert_eq!(world.ask(set_status(session(ALICE, BOB), "msg002", RevokeRequested)), "200");
    assert_eq!(world.heard(), ["alice: Revoked"]);
    world.ask(accept_session(BOB, ALICE));
    assert_eq!(world.heard()[..3], ["alice: Accepted", "bob: one from alice", "bob: three from alice"]);
}

#[test]
fn a_buffered_message_that_is_displayed_no_longer_waits() {
    let mut world = buffering();
    assert_eq!(world.ask(set_status(session(BOB, ALICE), "msg002", Displayed)), "204");
    assert_eq!(world.heard(), ["alice: Delivered", "alice: Displayed"]);
    world.ask(accept_session(BOB, ALICE));
    let heard = world.heard();
    assert_eq!(heard[..3], ["alice: Accepted", "bob: one from alice", "bob: three from alice"]);
    assert_eq!(heard[3..], ["alice: Delivered", "alice: Delivered"]);
}

#[test]
fn buffered_messages_fail_when_the_invitation_is_declined() {
    let mut world = buffering();
    world.ask(DeleteSession::on(session(BOB, ALICE)));
    assert_eq!(world.heard(), ["alice: Failed", "alice: Failed", "alice: Failed", "alice: Declined"]);
}

#[test]
fn extending_invites_everybody_and_ends_the_session_once_the_partner_answers() {
    let mut world = World::with(Policy::new()).connected();
    assert_eq!(world.ask(extend(session(ALICE, BOB), CAROL)), "303 /alice/group/sess001");
    let invitation = "invited to alice Connected, bob Invited, carol Invited";
    assert_eq!(world.heard(), [format!("bob: {invitation}"), format!("carol: {invitation}")]);

    world.ask(accept_group(CAROL, "part003"));
    assert!(!world.heard().concat().contains("SessionEnded"));
    world.ask(accept_group(BOB, "part002"));
    assert_eq!(world.heard()[3..], ["alice: SessionEnded", "bob: SessionEnded"]);

    let request = SendMessage::new(session(BOB, ALICE), "hi").to_http(&server()).unwrap();
    let response = world.exchange(&request);
    let reference = common::ResourceReference::from_slice(response.body()).unwrap();
    assert_eq!(reference.resource_url, group(BOB).url(&server()));
    assert_eq!(SendMessage::read_response(response).unwrap_err().location(), Some(reference.resource_url));
    let report = set_status(session(BOB, ALICE), "msg001", Displayed);
    assert_eq!(world.ask(report), "303 /bob/group/sess001");

    world.wait(3599);
    assert_eq!(world.ask(GetSession::on(session(BOB, ALICE))), "303 /bob/group/sess001");
    world.wait(1);
    assert_eq!(world.ask(GetSession::on(session(BOB, ALICE))), "404 SVC0004");
}

#[test]
fn an_extended_session_also_ends_when_the_partner_declines_or_times_out() {
    for declines in [true, false] {
        let mut world = World::with(Policy::new()).connected();
        world.ask(extend(session(BOB, ALICE), CAROL));
        world.heard();
        match declines {
            true => drop(world.ask(DeleteParticipant::new(group(ALICE), "part002"))),
            false => world.wait(180),
        }
        let heard = world.heard();
        assert_eq!(heard[usize::from(declines)..], ["alice: SessionEnded", "bob: SessionEnded"]);
    }
}

#[test]
fn an_adhoc_chat_extends_with_either_body_and_can_be_closed() {
    let mut world = World::with(Policy::new());
    let listed = [ALICE, BOB, CAROL].map(ParticipantInformation::new);
    let adhoc = SessionResource::adhoc(ALICE, BOB);
    let closed = ExtensionParameters::new(listed.clone()).with_is_closed(true);
    assert_eq!(world.ask(ExtendSession::new(&adhoc, closed)), "303 /alice/group/sess001");
    assert_eq!(world.ask(add(ALICE, DAVE)), "403 POL1029");
    let list = ParticipantList::new(listed);
    assert_eq!(world.ask(ExtendSession::new(&adhoc, list)), "303 /alice/group/sess002");
    assert_eq!(world.heard().len(), 4);
}

#[test]
fn a_refused_extension_leaves_the_session_as_it_was() {
    let mut world = World::with(Policy::new().with_max_participants(2)).connected();
    assert_eq!(world.ask(extend(session(ALICE, BOB), CAROL)), "403 POL1017");
    assert_eq!(world.ask(GetSession::on(session(ALICE, BOB))), "200");
}

#[test]
fn a_token_hides_the_user_from_the_bot_everywhere() {
    let mut world = World::new(Policy::new(), &[ALICE, BOT]);
    let request = ChatSessionInformation::new(ALICE, BOT)
        .with_originator_name("Alice")
        .with_client_correlator("Alice's phone")
        .with_initial_message(tracked("Weather?"))
        .with_anonymization(UseToken);
    let created = world.call(CreateSession::invite(request)).unwrap().resource.unwrap();
    assert_eq!((created.originator_address, created.anonymization), (ALICE.into(), Some(TokenUsed)));

    assert_eq!(world.ask(accept_session(BOT, ALICE)), "404 SVC0004");
    assert_eq!(world.ask(accept_session(BOT, TOKEN)), "204");
    world.ask(SendMessage::new(session(ALICE, BOT), tracked("Montreal")));
    world.ask(SendMessage::new(session(BOT, TOKEN), tracked("Cold")));
    assert_eq!(world.ask(extend(session(BOT, TOKEN), CAROL)), "403 POL1040");
    let mut seen = read(&mut world, session(BOT, TOKEN)).to_json();
    world.ask(DeleteSession::on(session(ALICE, BOT)));

    let (to_bot, to_alice): (Vec<_>, Vec<_>) =
        (world.deliveries().into_iter()).partition(|delivery| delivery.notification.callback_data() == Some("bot"));
    assert!(to_alice.iter().any(|delivery| summary(delivery) == "alice: Cold from bot"));
    assert_eq!(summary(&to_bot[0]), format!("bot: invited by {TOKEN}"));
    assert_eq!(summary(&to_bot[1]), format!("bot: Montreal from {TOKEN}"));
    assert_eq!(to_bot.len(), 4);
    seen.extend(to_bot.iter().map(|delivery| delivery.notification.to_json()));
    assert!(!seen.contains("9585550100") && !seen.contains("Alice"), "{seen}");
}

#[test]
fn without_tokens_hiding_is_refused_but_linking_is_not() {
    let invite = |flag| CreateSession::invite(ChatSessionInformation::new(ALICE, BOB).with_anonymization(flag));
    let mut world = World::with(Policy::new());
    world.ask(invite(TokenLink));
    assert_eq!(world.heard(), [format!("bob: invited by alice, {TOKEN}")]);
    assert_eq!(world.ask(invite(AnonymizationFlag::from("HideMe"))), "400 SVC0003");

    let mut world = World::with(Policy::new().with_anonymization(false));
    assert_eq!(world.ask(invite(UseToken)), "403 POL1040");
    world.ask(invite(TokenLink));
    assert_eq!(world.heard(), ["bob: invited by alice"]);
}
