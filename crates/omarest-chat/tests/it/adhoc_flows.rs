//! Chat 5.3.3 and 5.3.7.

use omarest_chat::MessageStatus::*;
use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use crate::world::*;

fn report(user: &str, other: &str, status: MessageStatus) -> SetMessageStatus {
    set_status(SessionResource::adhoc(user, other), "msg001", status)
}

fn status(world: &mut World, id: &str) -> MessageStatus {
    let message = MessageResource::new(SessionResource::adhoc(ALICE, BOB), id);
    world.call(GetMessageStatus::new(message)).unwrap().status
}

#[test]
fn the_normal_flow() {
    let mut world = World::with(Policy::new());
    let sent = world.ask(SendMessage::adhoc(ALICE, BOB, tracked("hello")));
    assert_eq!(sent, "201 /alice/oneToOne/bob/adhoc/messages/msg001");
    assert_eq!(status(&mut world, "msg001"), Sent);
    assert_eq!(
        world.heard_with_links(),
        [
            "bob: hello from alice ChatSessionInformation=/bob/oneToOne/alice/adhoc \
             ChatMessage=/bob/oneToOne/alice/adhoc/messages/msg001 \
             MessageStatusReport=/bob/oneToOne/alice/adhoc/messages/msg001/status",
            "alice: Delivered ChatSessionInformation=/alice/oneToOne/bob/adhoc \
             ChatMessage=/alice/oneToOne/bob/adhoc/messages/msg001",
        ]
    );

    assert_eq!(world.ask(report(BOB, ALICE, Displayed)), "204");
    assert_eq!(world.heard(), ["alice: Displayed"]);
    assert_eq!(status(&mut world, "msg001"), Displayed);

    let composing = world.ask(SendMessage::adhoc(BOB, ALICE, IsComposing::new(ComposingState::Active)));
    assert_eq!(composing, "201 /bob/oneToOne/alice/adhoc/messages/msg002");
    assert_eq!(world.heard(), ["alice: composing from bob"]);

    world.ask(SendMessage::adhoc(BOB, ALICE, tracked("hi")));
    assert_eq!(world.heard(), ["alice: hi from bob", "bob: Delivered"]);
}

#[test]
fn the_receiver_gets_the_message_whole_with_its_url_and_time() {
    let mut world = World::with(Policy::new());
    let message = tracked(" a\r\nb ").with_traffic_type("payment");
    world.ask(SendMessage::adhoc(ALICE, BOB, message.clone()));
    let Notification::Message(got) = world.deliveries().remove(0).notification else { panic!() };
    let url = got.link.href(rel::CHAT_MESSAGE).unwrap().clone();
    assert_eq!(got.content, IncomingContent::Text(message.with_resource_url(url)));
    assert_eq!(got.date_time, Some(start()));
}

#[test]
fn only_the_reports_asked_for_are_sent() {
    for (requested, expected) in [
        (vec![], vec![]),
        (vec![Delivered], vec!["alice: Delivered"]),
        (vec![Displayed], vec!["alice: Displayed"]),
        (vec![Displayed, Delivered, Displayed], vec!["alice: Delivered", "alice: Displayed"]),
    ] {
        let mut world = World::with(Policy::new());
        world.ask(SendMessage::adhoc(ALICE, BOB, ChatMessage::new("x").with_report_request(requested)));
        // The display overtakes the news of the delivery.
        world.ask(report(BOB, ALICE, Displayed));
        assert_eq!(world.heard()[1..], expected);
        assert_eq!(status(&mut world, "msg001"), Displayed);
    }
}

#[test]
fn the_policy_can_confirm_typing_indications() {
    let mut world = World::with(Policy::new().with_report_composing_delivered(true));
    world.ask(SendMessage::adhoc(BOB, ALICE, IsComposing::new(ComposingState::Idle)));
    assert_eq!(world.heard(), ["alice: composing from bob", "bob: Delivered"]);
}

#[test]
fn an_adhoc_session_can_be_read_but_not_managed() {
    let mut world = World::with(Policy::new());
    let adhoc = SessionResource::adhoc(ALICE, BOB);
    let expected = ChatSessionInformation::new(ALICE, BOB)
        .with_status(ParticipantStatus::Connected)
        .with_resource_url(adhoc.url(&server()));
    assert_eq!(world.call(GetSession::on(&adhoc)).unwrap(), SessionLookup::Found(expected));
    assert_eq!(world.ask(DeleteSession::on(&adhoc)), "403 POL2006");
    assert_eq!(world.ask(AcceptSession::new(&adhoc, ParticipantStatus::Connected)), "403 POL2006");
    assert_eq!(world.ask(SendMessage::adhoc(ALICE, ALICE, "me")), "400 SVC0004");
}

#[test]
fn messages_wait_in_order_for_a_subscription_but_typing_indications_do_not() {
    let mut world = World::new(Policy::new(), &[ALICE]);
    world.ask(SendMessage::adhoc(ALICE, BOB, tracked("one")));
    world.ask(SendMessage::adhoc(ALICE, BOB, IsComposing::new(ComposingState::Active)));
    world.ask(SendMessage::adhoc(ALICE, BOB, "two"));
    assert_eq!(world.heard(), NOTHING);
    world.subscribe(BOB);
    assert_eq!(world.heard(), ["bob: one from alice", "bob: two from alice", "alice: Delivered"]);
    world.subscribe(BOB);
    assert_eq!(world.heard(), NOTHING);
}

#[test]
fn a_message_that_a_callback_did_not_take_is_offered_again_on_refresh() {
    let mut world = World::new(Policy::new(), &[BOB, ALICE]);
    world.ask(SendMessage::adhoc(ALICE, BOB, tracked("hi")));
    let dispatch = world.service.next_dispatch().unwrap();
    world.service.acknowledge(dispatch, false, world.now);
    assert_eq!(world.heard(), NOTHING);
    assert_eq!(status(&mut world, "msg001"), Sent);
    world.ask(SetSubscriptionDuration::new(SubscriptionResource::new(BOB, "sub001"), 60));
    assert_eq!(world.heard(), ["bob: hi from alice", "alice: Delivered"]);
}

#[test]
fn a_message_fails_when_too_many_wait_or_it_has_waited_too_long() {
    let mut world = World::new(Policy::new().with_max_waiting_messages(2), &[ALICE]);
    for _ in 0..3 {
        world.ask(SendMessage::adhoc(ALICE, BOB, tracked("hi")));
    }
    assert_eq!(world.heard(), ["alice: Failed"]);
    assert_eq!([status(&mut world, "msg002"), status(&mut world, "msg003")], [Sent, Failed]);

    world.wait(24 * 3600 - 1);
    assert_eq!(world.heard(), NOTHING);
    world.wait(1);
    assert_eq!(world.heard(), ["alice: Failed"; 2]);
    world.subscribe(BOB);
    assert_eq!(world.heard(), NOTHING);
    assert_eq!(world.ask(report(BOB, ALICE, Displayed)), "404 SVC0004");
}

#[test]
fn an_undelivered_message_is_revoked_and_never_arrives() {
    let mut world = World::new(Policy::new(), &[ALICE]);
    world.ask(SendMessage::adhoc(ALICE, BOB, "oops"));
    let answer = world.call(report(ALICE, BOB, RevokeRequested)).unwrap();
    assert_eq!(answer, Some(MessageStatusReport::new(RevokeRequested)));
    assert_eq!(world.heard(), ["alice: Revoked"]);
    assert_eq!(status(&mut world, "msg001"), Revoked);
    assert_eq!(world.ask(report(ALICE, BOB, RevokeRequested)), "409 POL1039");
    world.subscribe(BOB);
    assert_eq!(world.heard(), NOTHING);
}

#[test]
fn revoking_a_message_under_way_depends_on_whether_it_arrives() {
    let table: [(bool, &[&str]); 2] =
        [(true, &["alice: RevokeFailed", "alice: Delivered"]), (false, &["alice: Revoked"])];
    for (arrives, expected) in table {
        let mut world = World::with(Policy::new());
        world.ask(SendMessage::adhoc(ALICE, BOB, tracked("oops")));
        let dispatch = world.service.next_dispatch().unwrap();
        assert_eq!(world.ask(report(ALICE, BOB, RevokeRequested)), "200");
        assert_eq!(world.heard(), NOTHING);
        world.service.acknowledge(dispatch, arrives, world.now);
        assert_eq!(world.heard(), expected);
    }
}

#[test]
fn revoking_an_unknown_message_is_accepted_and_then_fails() {
    let mut world = World::with(Policy::new());
    assert_eq!(world.ask(report(ALICE, BOB, RevokeRequested)), "200");
    assert_eq!(world.heard(), ["alice: RevokeFailed"]);
    assert_eq!(world.ask(report(ALICE, BOB, RevokeRequested)), "409 POL1039");
    let sent = world.ask(SendMessage::adhoc(ALICE, BOB, "real"));
    assert_eq!(sent, "201 /alice/oneToOne/bob/adhoc/messages/msg002");
}

#[test]
fn a_stranger_cannot_revoke_a_message_by_its_id() {
    let mut world = World::new(Policy::new(), &[]);
    world.ask(SendMessage::adhoc(ALICE, BOB, "hi"));
    world.ask(report(CAROL, BOB, RevokeRequested));
    world.subscribe(BOB);
    assert_eq!(world.heard(), ["bob: hi from alice"]);
}

#[test]
fn a_server_without_revocation_says_so() {
    let mut world = World::new(Policy::new().with_revocation(false), &[]);
    assert_eq!(world.ask(report(ALICE, BOB, RevokeRequested)), "403 POL2006");
    world.ask(SendMessage::adhoc(ALICE, BOB, "hi"));
    assert_eq!(world.ask(report(ALICE, BOB, RevokeRequested)), "403 POL2006");
}

#[test]
fn text_that_xml_cannot_hold_is_refused_before_it_reaches_a_receiver_of_xml() {
    let mut world = World::with(Policy::new()).grouped(&[BOB]);
    world.server = server().with_format(Format::Json);
    let bad = "a\u{1}";
    let requests: [Request; 6] = [
        SendMessage::adhoc(ALICE, BOB, bad).into(),
        SendGroupMessage::new(group(ALICE), bad).into(),
        CreateSession::invite(ChatSessionInformation::new(ALICE, BOB).with_subject(bad)).into(),
        CreateGroup::new(ALICE, group_of(&[BOB]).with_subject(bad)).into(),
        AddParticipants::new(group(ALICE), ParticipantInformation::new(DAVE).with_name(bad)).into(),
        CreateSubscription::new(ALICE, subscription(ALICE).with_client_correlator(bad)).into(),
    ];
    for request in requests {
        let response = world.exchange(&request.to_http(&world.server).unwrap());
        assert_eq!(outcome(&response), "400 SVC2004");
        assert!(String::from_utf8_lossy(response.body()).contains("U+0001"));
    }
    assert_eq!(world.heard(), NOTHING);
}

#[test]
fn what_is_passed_on_to_others_is_at_most_a_mebibyte() {
    let mut world = World::with(Policy::new()).grouped(&[BOB]);
    let sized = |bytes: usize| CreateGroup::new(ALICE, group_of(&[BOB]).with_subject("x".repeat(bytes)));
    assert_eq!(world.ask(sized(1_030_000)), "201 /alice/group/sess002");
    let error = world.call(sized(1_032_000)).unwrap_err();
    assert!(error.to_string().contains("1048576 bytes"), "{error}");

    let long = "x".repeat(1 << 20);
    assert_eq!(world.ask(SendMessage::adhoc(ALICE, BOB, long.as_str())), "413 POL2004");
    assert_eq!(world.ask(SendGroupMessage::new(group(ALICE), long)), "413 POL2004");
}
