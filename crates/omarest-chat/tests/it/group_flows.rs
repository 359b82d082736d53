//! Chat 5.3.8 to 5.3.10.

use omarest_chat::MessageStatus::{Delivered, Displayed};
use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use crate::world::*;

fn message(user: &str) -> GroupMessageResource {
    GroupMessageResource::new(group(user), "msg001")
}

fn leave(user: &str) -> DeleteParticipant {
    DeleteParticipant::new(group(user), user)
}

#[test]
fn the_normal_flow() {
    let mut world = World::with(Policy::new().with_group_ends_with_originator(true));
    assert_eq!(world.ask(CreateGroup::new(ALICE, group_of(&[ALICE, BOB]))), "201 /alice/group/sess001");
    assert_eq!(
        world.heard_with_links(),
        ["bob: invited to alice Connected, bob Invited GroupChatSessionInformation=/bob/group/sess001 \
          ParticipantInformation=/bob/group/sess001/participants/part002 \
          ParticipantSessionStatus=/bob/group/sess001/participants/part002/status"]
    );
    assert_eq!(world.ask(accept_group(BOB, "part002")), "204");
    assert_eq!(
        world.heard_with_links(),
        [
            "alice: bob Connected GroupChatSessionInformation=/alice/group/sess001",
            "bob: bob Connected (you), alice Connected GroupChatSessionInformation=/bob/group/sess001",
        ]
    );

    assert_eq!(world.ask(add(ALICE, CAROL)), "201 /alice/group/sess001/participants/part003");
    assert_eq!(world.heard(), ["carol: invited to alice Connected, bob Connected, carol Invited"]);
    world.ask(accept_group(CAROL, "part003"));
    assert_eq!(world.heard()[..2], ["alice: carol Connected", "bob: carol Connected"]);

    let hello = ChatMessage::new("hello").with_report_request([Displayed]);
    let sent = world.ask(SendGroupMessage::new(group(ALICE), hello));
    assert_eq!(sent, "201 /alice/group/sess001/messages/msg001");
    assert_eq!(world.ask(GetGroupMessageStatus::new(message(ALICE), "part002")), "404 SVC0004");
    let notified = |name: &str, id: &str| {
        format!(
            "{name}: hello from alice GroupChatSessionInformation=/{name}/group/sess001 \
             ChatMessage=/{name}/group/sess001/messages/msg001 \
             MessageStatusReport=/{name}/group/sess001/messages/msg001/status/{id}"
        )
    };
    assert_eq!(world.heard_with_links(), [notified("bob", "part002"), notified("carol", "part003")]);

    assert_eq!(world.ask(SetGroupMessageStatus::new(message(BOB), "part002", Displayed)), "204");
    assert_eq!(
        world.heard_with_links(),
        ["alice: Displayed ChatSessionInformation=/alice/group/sess001 \
          ChatMessage=/alice/group/sess001/messages/msg001 \
          Participant=/alice/group/sess001/participants/part002"]
    );
    for (participant, expected) in [("part002", Displayed), (CAROL, Delivered)] {
        let report = world.call(GetGroupMessageStatus::new(message(ALICE), participant)).unwrap();
        assert_eq!(report.status, expected);
    }

    assert_eq!(world.ask(DeleteParticipant::new(group(CAROL), "part003")), "204");
    let left = "carol Disconnected-Departed";
    assert_eq!(world.heard(), [format!("alice: {left}"), format!("bob: {left}")]);
    assert_eq!(world.ask(GetParticipant::new(group(ALICE), "part003")), "404 SVC0004");

    let back = ParticipantInformation::new(CAROL).with_status(ParticipantStatus::Connected);
    let rejoined = world.ask(AddParticipants::new(group(CAROL), back));
    assert_eq!(rejoined, "201 /carol/group/sess001/participants/part004");
    assert_eq!(
        world.heard(),
        [
            "alice: carol Connected",
            "bob: carol Connected",
            "carol: carol Connected (you), alice Connected, bob Connected",
        ]
    );

    assert_eq!(world.ask(DeleteParticipant::new(group(ALICE), "part001")), "204");
    assert_eq!(
        world.heard(),
        [
            "bob: alice Disconnected-Departed",
            "carol: alice Disconnected-Departed",
            "bob: SessionEnded",
            "carol: SessionEnded",
        ]
    );
    assert_eq!(world.ask(GetGroup::on(group(BOB))), "404 SVC0004");
}

#[test]
fn each_user_reads_the_group_under_its_own_urls() {
    let mut world = World::with(Policy::new());
    let request = group_of(&[BOB]).with_subject("Dinner").with_client_correlator("c1");
    world.ask(CreateGroup::new(ALICE, request.clone()));
    let participant = |address: &str, id: &str, status: ParticipantStatus| {
        let url = ParticipantResource::new(group(BOB), id).url(&server());
        ParticipantInformation::new(address).with_status(status).with_resource_url(url)
    };
    let participants = [
        participant(ALICE, "part001", ParticipantStatus::Connected).with_is_originator(true),
        participant(BOB, "part002", ParticipantStatus::Invited),
    ];
    let expected = (request.with_participant(participants.clone())).with_resource_url(group(BOB).url(&server()));

    assert_eq!(world.call(GetGroup::on(group(BOB))).unwrap().as_ref(), Some(&expected));
    let list = world.call(ListParticipants::new(group(BOB))).unwrap().unwrap();
    assert_eq!(list.participant, participants);
    assert_eq!(world.call(GetParticipant::new(group(BOB), "part001")).unwrap(), participants[0]);
    let groups = |world: &mut World| world.call(ListGroups::new(BOB)).unwrap().group_chat_session_information;
    assert_eq!(groups(&mut world), [expected]);
    world.ask(leave(BOB));
    assert_eq!(groups(&mut world), []);
}

#[test]
fn declining_tells_those_connected_and_the_group_goes_on() {
    let mut world = World::with(Policy::new()).grouped(&[]);
    assert_eq!(world.ask(DeleteParticipant::new(group(BOB), "part002")), "204");
    assert_eq!(world.heard(), ["alice: bob Disconnected-Departed"]);
    assert_eq!(world.ask(accept_group(CAROL, "part003")), "204");
}

#[test]
fn cancelling_needs_no_support_for_termination() {
    let policy = Policy::new().with_group_termination(false);
    let mut world = World::with(policy.clone()).grouped(&[]);
    assert_eq!(world.ask(DeleteGroup::on(group(ALICE))), "204");
    let cancelled = |name| format!("{name}: SessionCancelled GroupChatSessionInformation=/{name}/group/sess001");
    assert_eq!(world.heard_with_links(), ["alice", "bob", "carol"].map(cancelled));

    let mut world = World::with(policy).grouped(&[BOB]);
    assert_eq!(world.ask(DeleteGroup::on(group(ALICE))), "403 POL1018");
    assert_eq!(world.heard(), NOTHING);
}

#[test]
fn an_invitation_times_out_in_silence() {
    let mut world = World::with(Policy::new()).grouped(&[BOB]);
    world.wait(179);
    assert_eq!(world.ask(GetGroup::on(group(CAROL))), "200");
    world.wait(1);
    assert_eq!(world.heard(), NOTHING);
    assert_eq!(world.ask(accept_group(CAROL, "part003")), "403 POL2003");
    assert_eq!(world.call(ListGroups::new(CAROL)).unwrap().group_chat_session_information, []);
    world.wait(24 * 3600 - 180);
    assert_eq!(world.heard(), ["alice: SessionEnded", "bob: SessionEnded"]);
}

#[test]
fn a_former_participant_becomes_a_stranger_after_an_hour() {
    let mut world = World::with(Policy::new()).grouped(&[BOB, CAROL]);
    world.ask(leave(BOB));
    world.wait(3599);
    assert_eq!(world.ask(ListParticipants::new(group(BOB))), "204");
    world.wait(1);
    let error = world.call(ListParticipants::new(group(BOB))).unwrap_err();
    assert!(error.is(&common::exceptions::ACCESS_DENIED));
    let link = error.request_error().unwrap().link.href(rel::PARTICIPANT_LIST).unwrap();
    assert_eq!(short(link.as_str()), "/bob/group/sess001/participants");
    assert_eq!(world.ask(add(BOB, BOB)), "403 POL2003");
}

#[test]
fn a_group_remembers_as_many_former_participants_as_it_can_hold() {
    let mut world = World::with(Policy::new().with_max_participants(3)).grouped(&[]);
    for (user, bob_reads) in [(BOB, "204"), (CAROL, "204"), (DAVE, "204"), (BOT, "403 POL2003")] {
        world.ask(add(ALICE, user));
        assert_eq!(world.ask(leave(user)), "204");
        assert_eq!(world.ask(GetGroup::on(group(BOB))), bob_reads);
    }
}

#[test]
fn a_group_outlives_its_originator_but_not_its_last_participant() {
    let mut world = World::with(Policy::new()).grouped(&[BOB, CAROL]);
    world.ask(leave(ALICE));
    world.ask(SendGroupMessage::new(group(BOB), "hi"));
    assert_eq!(world.heard()[2..], ["carol: hi from bob"]);
    world.ask(leave(BOB));
    world.ask(leave(CAROL));
    assert_eq!(world.ask(GetGroup::on(group(CAROL))), "204");
    assert_eq!(world.ask(add(CAROL, CAROL)), "404 SVC0004");
    world.wait(3600);
    assert_eq!(world.ask(GetGroup::on(group(CAROL))), "404 SVC0004");
}

#[test]
fn a_removed_participant_is_told_and_comes_back_only_by_invitation() {
    let mut world = World::with(Policy::new()).grouped(&[BOB]);
    assert_eq!(world.ask(DeleteParticipant::new(group(ALICE), "part002")), "204");
    assert_eq!(world.heard(), ["alice: bob Disconnected-Booted", "bob: bob Disconnected-Booted (you)"]);
    assert_eq!(world.ask(add(BOB, BOB)), "403 POL2003");
    assert_eq!(world.ask(add(ALICE, BOB)), "201 /alice/group/sess001/participants/part004");
}

#[test]
fn the_policy_can_forbid_removing_and_inviting() {
    let policy = Policy::new().with_participant_removal(false).with_participants_may_invite(false);
    let mut world = World::with(policy).grouped(&[BOB]);
    assert_eq!(world.ask(DeleteParticipant::new(group(ALICE), "part002")), "403 POL2006");
    assert_eq!(world.ask(add(BOB, DAVE)), "403 POL2003");
    assert!(world.ask(add(ALICE, DAVE)).starts_with("201"));
}

#[test]
fn a_closed_group_takes_back_its_own_and_nobody_else() {
    let mut world = World::with(Policy::new());
    world.ask(CreateGroup::new(ALICE, group_of(&[BOB]).with_is_closed(true)));
    let Notification::GroupInvitation(invitation) = world.deliveries().remove(0).notification else { panic!() };
    assert!(invitation.is_closed());
    assert_eq!(world.ask(add(ALICE, DAVE)), "403 POL1029");
    assert_eq!(world.ask(add(DAVE, DAVE)), "403 POL1029");
    world.ask(leave(BOB));
    assert!(world.ask(add(BOB, BOB)).starts_with("201"));
}

#[test]
fn a_group_holds_a_hundred_and_no_more() {
    let users: Vec<String> = (0..100).map(|n| format!("tel:+1958555{n:04}9")).collect();
    let users: Vec<&str> = users.iter().map(String::as_str).collect();
    let mut world = World::new(Policy::new(), &[]);
    assert_eq!(world.ask(CreateGroup::new(ALICE, group_of(&users[..2]))), "201 /alice/group/sess001");
    assert_eq!(world.ask(CreateGroup::new(ALICE, group_of(&users))), "403 POL1017");
    assert!(world.ask(CreateGroup::new(ALICE, group_of(&users[1..]))).starts_with("201"));

    let list = |users| AddParticipants::new(group(ALICE), ParticipantList::new(group_of(users).participant));
    assert_eq!(world.ask(list(&users[2..])), "403 POL1017");
    assert_eq!(world.ask(list(&users[3..])), "200 /alice/group/sess001/participants");
    assert_eq!(world.ask(add(ALICE, BOB)), "403 POL1017");
}

#[test]
fn adding_several_is_all_or_nothing_and_answers_with_everybody() {
    let mut world = World::with(Policy::new()).grouped(&[]);
    let list = |users| AddParticipants::new(group(ALICE), ParticipantList::new(group_of(users).participant));
    assert_eq!(world.ask(list(&[DAVE, BOB])), "400 POL0013");
    assert_eq!(world.heard(), NOTHING);
    let AddedParticipants::Many(all) = world.call(list(&[DAVE, BOT])).unwrap() else { panic!() };
    assert_eq!(all.participant.len(), 5);
    assert_eq!(world.ask(list(&["tel:+19585550104"])), "201 /alice/group/sess001/participants/part006");
}

#[test]
fn correlators_make_creating_and_adding_safe_to_repeat() {
    let mut world = World::with(Policy::new());
    let create = |users| CreateGroup::new(ALICE, group_of(users).with_client_correlator("c1"));
    world.ask(create(&[BOB]));
    assert_eq!(world.ask(create(&[BOB])), "200 /alice/group/sess001");
    assert_eq!(world.ask(create(&[CAROL])), "409 SVC0005");

    let add =
        |user: &str| AddParticipants::new(group(ALICE), ParticipantInformation::new(user).with_client_correlator("c1"));
    world.ask(add(CAROL));
    let AddedParticipants::One(again) = world.call(add(CAROL)).unwrap() else { panic!() };
    assert!(again.is_repeat && again.location.as_str().ends_with("/part003"));
    assert_eq!(world.ask(add(DAVE)), "409 SVC0005");
    assert_eq!(world.heard().len(), 2);
}

#[test]
fn a_group_needs_somebody_to_invite() {
    let mut world = World::with(Policy::new());
    for users in [&[ALICE][..], &["acr:auth"], &[BOB, ""], &[".."]] {
        assert_eq!(world.ask(CreateGroup::new(ALICE, group_of(users))), "400 SVC0004", "{users:?}");
    }
}

#[test]
fn only_a_receiver_reports_and_only_it_and_the_sender_read_its_status() {
    let mut world = World::with(Policy::new()).grouped(&[BOB, CAROL]);
    world.ask(SendGroupMessage::new(group(ALICE), "hi"));
    world.heard();
    let denied = "403 POL2003";
    for (user, reads, reports) in
        [(ALICE, "200", denied), (BOB, "200", "204"), (CAROL, denied, denied), (DAVE, denied, denied)]
    {
        assert_eq!(world.ask(GetGroupMessageStatus::new(message(user), "part002")), reads);
        assert_eq!(world.ask(SetGroupMessageStatus::new(message(user), "part002", Displayed)), reports);
    }
    assert_eq!(world.heard(), NOTHING);
}
